"""`--network` through every command."""
import json

from concurrency_harness import ConcurrencyTest
from harness import EXPECTED, SCENARIOS, event, exchange, path_of, read_trace

RACE = SCENARIOS / "subscribe-race.scr"
SUBSCRIBE, PUBLISH = exchange("Reader", "Broker", "subscribe"), exchange("Writer", "Broker", "publish", "")
ROWS = [(entry, network, conditions) for entry in EXPECTED for network, conditions in entry.get("networks", {}).items()]


class Scenarios(ConcurrencyTest):
    def test_every_command_agrees_with_the_verdict(self):
        self.assertGreaterEqual(len(ROWS), 8)
        for entry, network, conditions in ROWS:
            call = path_of(entry), "--network", network
            with self.subTest(call):
                verdict = "not-implementable" if conditions else "implementable"
                report = self.expect(verdict, "check", *call, "--html", "page.html", "--mermaid", "out.mmd")
                self.assertEqual((report["network"], [each["condition"] for each in report["violations"]]),
                                 (network, conditions))
                self.expect(verdict if conditions else "pass", "demo", *call, "--seed", 1, "--trace", "demo.jsonl")
                self.expect("fail" if conditions else "pass", "monitor", *call, "demo.jsonl")
                for strategy in ("mixed", "exhaustive"):
                    self.expect("fail" if conditions else "pass", "simulate", *call, "--seed", 1, "--strategy", strategy)

    def test_live_runs_on_several_threads_keep_the_order_of_a_mailbox(self):
        protocol = self.abc("""rec X { go() from A to B[1,6]; par foreach B[I:1,6] { m(int) from B[I] to A; }
            continue X; }""")
        for network in ("mailbox", "unordered"):
            self.expect("pass", "run", protocol, "--network", network, "--threads", 4, "--trace", "run.jsonl")
            self.expect("pass", "monitor", protocol, "--network", network, "run.jsonl")


class Reports(ConcurrencyTest):
    def test_all_gives_a_row_for_each_network(self):
        rows = self.expect("not-implementable", "check", RACE, "--network", "all")["networks"]
        self.assertEqual([(row["network"], row["result"], len(row["violations"])) for row in rows],
                         [("fifo", "implementable", 0), ("mailbox", "not-implementable", 1), ("unordered", "implementable", 0)])
        self.assertIn("  mailbox    not implementable: mailbox-race for Broker",
                      self.parley("check", RACE, "--network", "all", code=1).stdout.splitlines())
        self.expect("implementable", "check", SCENARIOS / "subscribe-race-fixed.scr", "--network", "all")

    def test_guards_with_branches_are_unknown_unless_a_run_fails(self):
        rows = self.expect("unknown", "check", SCENARIOS / "quorum.scr", "--network", "all")["networks"]
        self.assertEqual([row["result"] for row in rows], ["implementable", "unknown", "unknown"])

    def test_a_pass_that_needs_a_message_held_back_says_so(self):
        self.assertEqual(self.expect("implementable", "check", RACE)["holds_back"], "Broker")
        self.assertIn("--network mailbox", self.parley("check", RACE).stdout.splitlines()[1])
        self.assertNotIn("holds_back", self.expect("implementable", "check", SCENARIOS / "subscribe-race-fixed.scr"))

    def test_the_send_that_jumps_the_queue_is_the_violation(self):
        trace = self.write_trace([PUBLISH[0], SUBSCRIBE[0]])
        self.expect("pass", "monitor", RACE, trace)
        failure = self.expect("fail", "monitor", RACE, trace, "--network", "mailbox")["failure"]
        self.assertEqual((failure["index"], failure["role"]), (0, "Writer"))
        self.assertIn("oldest message in its mailbox", failure["message"])

    def test_separate_logs_take_the_order_of_the_sends_from_the_receiver(self):
        logs = [self.write_trace(events, name) for name, events in (
            ("writer", PUBLISH[:1]), ("reader", SUBSCRIBE[:1]), ("broker", [SUBSCRIBE[1], PUBLISH[1]]))]
        self.expect("pass", "monitor", RACE, *logs, "--network", "mailbox")

    def test_a_message_that_was_never_sent_is_named(self):
        trace = self.write_trace([event("send", "Sensor", "Hub", "reading", 1), event("receive", "Sensor", "Hub", "reading", 2)])
        failure = self.expect("fail", "monitor", SCENARIOS / "two-readings.scr", trace, "--network", "unordered")["failure"]
        self.assertIn("reading(2) is not among", failure["message"])

    def test_what_a_command_cannot_do_is_refused(self):
        self.assertIn("fifo", self.expect("unsupported", "node", RACE, "--role", "Broker", "--peers", "p", "--network", "mailbox")["message"])
        for call in (["simulate", RACE, "--network", "all"], ["check", RACE, "--network", "udp"], ["check", RACE, "--arrivals"],
                     ["run", RACE, "--network", "mailbox", "--arrivals"], ["synth", RACE, "--network", "mailbox"]):
            with self.subTest(call):
                self.expect("error", *call)


class Programs(ConcurrencyTest):
    NUMBERED = SCENARIOS / "two-readings-numbered.scr"

    def test_a_program_that_trusts_the_order_fails_shrinks_and_replays(self):
        buggy = self.python("Hub", "a, b = receive(), receive()", "send('Sensor', 'trend', b.values[1] - a.values[1])")
        fixed = self.python("Hub", "a, b = receive(only=lambda m: m.values[0] == 1), receive()",
                            "send('Sensor', 'trend', b.values[1] - a.values[1])", name="fixed")
        self.fuzz("pass", self.NUMBERED, *buggy, "--values", "plain")
        self.fuzz("pass", self.NUMBERED, *fixed, "--network", "unordered", "--values", "plain")
        found = self.fuzz("fail", self.NUMBERED, *buggy, "--network", "unordered", "--save", "bug.json")
        self.assertEqual([each["values"] for each in found["failure"]["trace"]], [[1, 0], [2, 0], [2, 0]])
        self.assertIn("--network unordered", found["repeat"])
        self.assertEqual(json.loads(self.read("bug.json"))["network"], "unordered")
        self.assertEqual(self.expect("fail", "replay", "bug.json", *buggy)["failure"]["trace"], found["failure"]["trace"])
        self.expect("pass", "replay", "bug.json", *fixed)
        self.expect("pass", "replay", "bug.json", *buggy, "--network", "fifo")

    def test_a_program_that_skips_the_head_of_its_mailbox_is_stuck(self):
        protocol = self.abc("par { x() from A to C; } and { y() from B to C; }")
        choosy = self.python("C", "receive('A'); receive('B')")
        self.fuzz("pass", protocol, *choosy)
        self.assertEqual(self.fuzz("fail", protocol, *choosy, "--network", "mailbox")["failure"]["kind"], "deadlock")
        self.expect("pass", "run", protocol, *self.python("C", "receive(); receive()"), "--network", "mailbox", "--trace", "run.jsonl")
        self.assertEqual(len(read_trace(self.folder / "run.jsonl")), 4)
