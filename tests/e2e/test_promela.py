"""SPIN's compiled verifier on the exported models, against a search of our own over the same machines."""
import json
import re

from concurrency_harness import STUCK
from harness import SCENARIOS, ParleyTest


def can_deadlock(machines, bound):
    """Whether a deadlock is reached with at most `bound` messages in each channel."""
    channels = sorted({(edge["sender"], edge["receiver"]) for each in machines for edge in each["transitions"]})
    start = (tuple(each["initial"] for each in machines), ((),) * len(channels))
    seen, work = {start}, [start]
    while work:
        states, queues = work.pop()
        stuck = True
        for role, machine in enumerate(machines):
            for edge in (edge for edge in machine["transitions"] if edge["from"] == states[role]):
                channel = channels.index((edge["sender"], edge["receiver"]))
                message = (edge["label"], *(item["type"] for item in edge["payload"]))
                if edge["event"] == "receive" and queues[channel][:1] != (message,):
                    continue
                stuck = False
                queue = queues[channel] + (message,) if edge["event"] == "send" else queues[channel][1:]
                after = (states[:role] + (edge["to"],) + states[role + 1:],
                         queues[:channel] + (queue,) + queues[channel + 1:])
                if len(queue) <= bound and after not in seen:
                    seen.add(after)
                    work.append(after)
        finished = not any(queues) and all(state in each["final"] for state, each in zip(states, machines))
        if stuck and not finished:
            return True
    return False


class Promela(ParleyTest):
    def protocol(self, *branches):
        """Each branch is a list of (sender, receiver, label), from the first state to the last."""
        transitions = [
            {"from": f"{b}.{i}" if i else "first", "to": f"{b}.{i + 1}" if i + 1 < len(branch) else "last",
             "sender": sender, "receiver": receiver, "label": label}
            for b, branch in enumerate(branches) for i, (sender, receiver, label) in enumerate(branch)]
        roles = sorted({role for branch in branches for step in branch for role in step[:2]})
        return self.write("protocol.json", json.dumps({
            "format": "parley-protocol/1", "name": "*/ name", "roles": roles, "initial": "first", "final": ["last"],
            "transitions": transitions}))

    def assert_deadlock(self, expected, protocol, bound=2):
        self.assertEqual(can_deadlock(self.expect("pass", "synth", protocol)["machines"], bound), expected)
        self.assert_spin_finds(expected, protocol, bound)

    def assert_spin_finds(self, expected, protocol, bound=2, network="fifo"):
        model = self.parley("synth", protocol, "--format", "promela", "--bound", bound, "--network", network).stdout
        generated = self.execute(["spin", "-a", self.write("model.pml", model).name])
        self.assertEqual(generated.stdout + generated.stderr, "")
        self.execute(["gcc", "-O0", "-w", "-DSAFETY", re.search(r"-DVECTORSZ=\d+", model)[0], "-o", "pan", "pan.c"])
        output = self.execute(["./pan", "-m100000", "-w18"]).stdout
        self.assertNotIn("too small", output)
        self.assertIn(f"errors: {int(expected)}", output)
        self.assertEqual("pan:1: invalid end state" in output, expected, output)

    def test_implementable_protocols_have_no_deadlock(self):
        # Among them are endless ones, and a role that is never told the end.
        for name, bound in (("oauth.scr", 2), ("polling.scr", 1), ("twopc3.scr", 1), ("ring8.scr", 3)):
            with self.subTest(name):
                self.assert_deadlock(False, SCENARIOS / name, bound)

    def scribble(self, body):
        return self.write("p.scr", f"global protocol P(role A, role B, role C) {{ {body} }}")

    def test_implementable_branches_and_timeouts_have_no_deadlock(self):
        for name in ("retry.scr", "late-receipt-fixed.scr"):
            with self.subTest(name):
                self.assert_spin_finds(False, SCENARIOS / name)
        for body in ("par { a() from A to C; a() from B to C; } and { b() from A to C; b() from B to C; }",
                     "par { x() from A to B; } and { y() from B to A; } z() from B to C;",
                     """rec X { par foreach B[I:1,2] {
                          ask() from A to B[I]; try { ok() from B[I] to A; } timeout at A { } }
                        done() from A to C; more() from C to A; continue X; }"""):
            with self.subTest(body):
                self.assert_spin_finds(False, self.scribble(body))

    def test_each_network_has_its_own_deadlocks(self):
        for expected, network, body in (
                (True, "mailbox", "a() from A to C; b() from B to C;"),
                (False, "mailbox", "a() from A to C; go() from C to B; b() from B to C;"),
                (False, "mailbox", "try { a() from A to C; } timeout at C { } go() from C to B; b() from B to C;"),
                (True, "mailbox", "try { a() from A to C; } timeout at C { } x() from A to C; b() from B to C;"),
                (False, "unordered", STUCK),
                (True, "unordered", "choice at A { a() from A to B; b() from A to B; } or { b() from A to B; }")):
            with self.subTest((network, body)):
                self.assert_spin_finds(expected, self.scribble(body), network=network)

    def test_branches_that_block_each_other_deadlock(self):
        self.assert_spin_finds(True, self.scribble(STUCK))

    def test_a_sender_that_has_to_know_of_the_timeout_deadlocks(self):
        # The bank may refund a buyer who has the goods, and who never reads that.
        self.assert_spin_finds(True, SCENARIOS / "late-receipt.scr")

    def test_a_wrong_guess_deadlocks(self):
        self.assert_deadlock(True, SCENARIOS / "failover.scr")

    def test_an_unread_message_at_the_end_is_a_deadlock(self):
        # If r sends after b, every role is in a final state.
        self.assert_deadlock(True, self.protocol([("p", "q", "a"), ("r", "q", "x")], [("p", "q", "b")]))

    def test_a_full_channel_is_no_deadlock_and_the_bound_counts(self):
        # If r guesses wrong, q reads nothing of its three messages.
        protocol = self.protocol([("p", "q", "a")] + [("r", "q", "x")] * 3, [("p", "q", "b")] + [("r", "q", "y")] * 3)
        self.assert_deadlock(False, protocol, 2)
        self.assert_deadlock(True, protocol, 3)

    def test_names_stay_text(self):
        labels = ["if", "timeout", "", "a b", "a_b", "*/ } /*", "\\", "??/", "\n#error", '"', "é", "x" * 5000, "linux"]
        self.assert_deadlock(False, self.protocol(*([("init", "*/ judge", label)] for label in labels)))

    def test_more_messages_than_mtype_holds(self):
        # In a byte, the last of these would be the first, and q would wait for the wrong message.
        self.assert_deadlock(False, self.protocol(
            [("p", "q", "first"), ("p", "q", "more")], *([("p", "q", f"m{i}")] for i in range(256))))

    def test_what_spin_cannot_hold_is_refused(self):
        def refusal(protocol):
            return self.expect("unsupported", "synth", protocol, "--format", "promela")["message"]

        self.assertIn("guard", refusal(SCENARIOS / "rising-bids.json"))
        self.assertIn("255 roles", refusal(self.protocol([(f"r{i}", f"r{i + 1}", "m") for i in range(254)])))
        pairs = [(f"r{i}", f"r{j}", "m") for i in range(17) for j in range(17) if i != j]
        self.assertIn("272 channels", refusal(self.protocol(pairs)))

    def test_options_that_cannot_apply_are_refused(self):
        for options in (["--bound", 2], ["--format", "promela", "--bound", 0], ["--format", "promela", "--global"],
                        ["--format", "promela", "--role", "Bank"], ["--global", "--role", "Bank"]):
            with self.subTest(options):
                self.expect("error", "synth", SCENARIOS / "checkout.scr", *options)
