"""The protocols that fuzz_program.py plays."""
import json
import shlex
import sys
from pathlib import Path

from harness import ParleyTest


def impl(*words):
    program = Path(__file__).resolve().with_name("fuzz_program.py")
    return ["--impl", "B=" + shlex.join([sys.executable, "-S", str(program), *words])]


class FuzzTest(ParleyTest):
    def setUp(self):
        super().setUp()
        self.ask = self.chain("ask", ("A", "B", "ask"), ("B", "A", "ok"))
        self.gather = self.chain("gather", ("A", "B", "left"), ("C", "B", "right"))
        self.double = self.chain("double", ("A", "B", "ask", "x >= 0 && x < 100 && last' == x"),
                                 ("B", "A", "ok", "x == 2 * last"), registers={"last": 0})

    def chain(self, name, *steps, **more):
        transitions = []
        for index, (sender, receiver, label, *guard) in enumerate(steps):
            data = {"payload": [{"name": "x", "type": "int"}], "guard": guard[0]} if guard else {}
            transitions.append({"from": f"s{index}", "to": f"s{index + 1}", "sender": sender, "receiver": receiver,
                                "label": label, **data})
        roles = sorted({role for step in steps for role in step[:2]})
        return self.write(f"{name}.json", json.dumps({
            "format": "parley-protocol/1", "name": name, "roles": roles, "initial": "s0",
            "final": [f"s{len(steps)}"], "transitions": transitions, **more}))

    def fuzz(self, result, protocol, *args):
        return self.expect(result, "fuzz", protocol, "--seed", 1, "--runs", 30, "--shrink-time", 0.1, *args)
