"""The shop of scenarios/logs, and lines for its log."""
import json

from harness import SCENARIOS, ParleyTest

LOGS = SCENARIOS / "logs"
ORDER, SHOP_MAP = LOGS / "order.scr", LOGS / "shop.toml"
STEPS = {"charge": {"msg": "charging card", "cents": 5}, "confirmed": {"msg": "payment answered", "status": 200},
         "declined": {"msg": "payment answered", "status": 402}, "ship": {"msg": "asking for delivery"},
         "shipped": {"msg": "parcel P-1 is on its way"}}
GOOD, EARLY = "charge confirmed ship shipped", "charge ship"


def lines(order, steps):
    return "".join(json.dumps({**STEPS[step], "order": {"id": order}}) + "\n" for step in steps.split())


def counts(finished=0, open=0, failed=0, unknown=0):
    return {"total": finished + open + failed + unknown, "finished": finished, "open": open, "failed": failed,
            "unknown": unknown}


def many_orders(count):
    """Mixed together. Every seventh ships early, and every eleventh of the rest is still open."""
    steps = [(EARLY if order % 7 == 0 else "charge" if order % 11 == 0 else GOOD).split() for order in range(count)]
    return "".join(lines(order, own[at]) for at in range(4) for order, own in enumerate(steps) if at < len(own))


class LogTest(ParleyTest):
    def shop(self, result, text, *flags):
        return self.expect(result, "monitor", ORDER, self.write("shop.log", text).name, "--map", SHOP_MAP, *flags)
