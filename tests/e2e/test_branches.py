"""`par`: the orders that it allows, and the faults that only a search of the runs finds."""
import xml.etree.ElementTree as xml

from concurrency_harness import ASTRAY, STUCK, ConcurrencyTest
from harness import event, exchange, read_trace

GATHER = """par { ask() from A to B; left() from B to A; } and { ask() from A to C; right() from C to A; }
    done() from A to B;"""
FAULTS = {"deadlock": STUCK, "violation": ASTRAY}


class Orders(ConcurrencyTest):
    def test_a_program_may_take_the_branches_in_any_order(self):
        for steps in ("send('B', 'ask'); send('C', 'ask'); receive(); receive()",
                      "send('C', 'ask'); send('B', 'ask'); receive('B'); receive('C')",
                      "send('C', 'ask'); receive(); send('B', 'ask'); receive()"):
            with self.subTest(steps):
                self.fuzz("pass", self.abc(GATHER), *self.python("A", steps, "send('B', 'done')"))

    def test_a_program_may_not_leave_before_every_branch_is_over(self):
        failure = self.fuzz("fail", self.abc(GATHER), *self.python(
            "A", "send('B', 'ask'); send('C', 'ask'); receive('B'); send('B', 'done'); receive('C')"))["failure"]
        self.assertEqual((failure["kind"], failure["trace"][-1]), ("violation", event("send", "A", "B", "done")))
        self.assertEqual([(each["label"], each["branch"]) for each in failure["allowed"]], [("right", "2")])

    def test_an_offer_at_the_step_limit_leaves_no_false_standstill(self):
        protocol = self.abc("""par { a() from A to B; try { r() from B to A; ok() from A to B; }
            timeout at A { late() from A to B; lost() from B to C; } } and { x() from A to C; } end() from A to C;""")
        for steps in range(5, 10):
            with self.subTest(steps):
                report = self.expect("fail", "simulate", protocol, "--seed", 1, "--max-steps", steps + 2, "--runs", 5000)
                self.assertNotIn("B", [each["to"] for each in report["failure"].get("unread", [])])

    def test_messages_may_cross(self):
        protocol = self.scribble("Cross", "AB", "par { x() from A to B; } and { y() from B to A; }")
        x, y = exchange("A", "B", "x"), exchange("B", "A", "y")
        self.expect("pass", "monitor", protocol, self.write_trace([x[0], y[0], x[1], y[1]]), "--complete")

    def test_branches_share_the_real_channels(self):
        protocol = self.scribble("Share", "AB", "par { x() from A to B; } and { y() from A to B; }")
        x, y = exchange("A", "B", "x"), exchange("A", "B", "y")
        self.expect("pass", "monitor", protocol, self.write_trace([y[0], x[0], y[1], x[1]]), "--complete")
        self.assert_fails_at_last_event(protocol, [y[0], x[0], x[1]])

    def test_charts_name_the_branch_of_each_event(self):
        text = self.parley("demo", self.abc(GATHER), "--seed", 1, "--delay", 0, "--mermaid", "out.mmd").stdout
        for row in ("A sends ask to B [branch 1]", "A receives left from B [branch 1]", "A sends ask to C [branch 2]",
                    "C receives ask from A [branch 2]", "A sends done to B"):
            self.assertIn(row + "\n", text)
        self.assertIn("left (branch 1)", self.read("out.mmd"))
        self.assertIn("right (branch 2)", self.read("out.mmd"))

    def test_a_machine_grows_linearly_with_the_branches(self):
        protocol = self.scribble("Poll", "CW", "par foreach W[I:1,N] { ask() from C to W[I]; ok() from W[I] to C; }")
        (machine,) = self.expect("pass", "synth", protocol, "--set", "N=40", "--role", "C")["machines"]
        self.assertLess(machine["states"], 4 * 40)


class Faults(ConcurrencyTest):
    def test_check_gives_a_witness_that_the_monitor_confirms(self):
        (stuck,) = self.expect("not-implementable", "check", self.abc(STUCK))["violations"]
        self.assertEqual((stuck["condition"], stuck["role"]), ("deadlock", "C"))
        self.expect("pass", "monitor", self.abc(STUCK), self.write_trace(stuck["trace"]))
        self.expect("fail", "monitor", self.abc(STUCK), self.write_trace(stuck["trace"]), "--complete")
        (astray,) = self.expect("not-implementable", "check", self.abc(ASTRAY))["violations"]
        self.assertEqual((astray["condition"], astray["role"]), ("violation", "B"))
        self.assert_fails_at_last_event(self.abc(ASTRAY), astray["trace"])

    def test_every_report_of_check_has_the_fault(self):
        for condition, body in FAULTS.items():
            with self.subTest(condition):
                (fault,) = self.expect("not-implementable", "check", self.abc(body), "--repair-time", 0)["violations"]
                text = self.parley("check", self.abc(body), "--repair-time", 0, "--junit", "out.xml", "--mermaid", "out.mmd",
                                   "--html", "out.html", code=1).stdout
                self.assertIn(f"({condition})\n", text)
                self.assertIn(fault["advice"], " ".join(text.split()))
                self.assertEqual("<- not allowed" in text, condition == "violation")
                self.assertEqual(xml.parse(self.folder / "out.xml").find(".//failure").text, text)
                self.assertIn(fault["message"], self.read("out.mmd").replace("#58;", ":"))
                self.assertIn(fault["message"], self.read("out.html"))

    def test_demo_runs_into_the_fault(self):
        for condition, body in FAULTS.items():
            with self.subTest(condition):
                report = self.expect("not-implementable", "demo", self.abc(body), "--trace", "demo.jsonl")
                self.assertEqual(report["failure"]["kind"], condition)
                self.assertEqual(read_trace(self.folder / "demo.jsonl"), report["violations"][0]["trace"])
                text = self.parley("demo", self.abc(body), "--delay", 0, code=1).stdout
                self.assertIn("C waits for a from B" if condition == "deadlock" else "<- not allowed", text)

    def test_simulation_finds_the_fault_and_it_replays(self):
        for condition, body in FAULTS.items():
            with self.subTest(condition):
                failure = self.expect("fail", "simulate", self.abc(body), "--seed", 1, "--save", "f.json")["failure"]
                self.assertEqual(failure["kind"], condition)
                self.assertEqual(self.expect("fail", "replay", "f.json")["failure"]["trace"], failure["trace"])
