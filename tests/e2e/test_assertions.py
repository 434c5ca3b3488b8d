"""`assert` through every command, and the warnings of `check`."""
import json

from concurrency_harness import ConcurrencyTest
from harness import GOOD, SCENARIOS, event, exchange, path_of, read_trace


class Assertions(ConcurrencyTest):
    def doubling(self, claim):
        return self.scribble("Double", "AB", "ask(x: int{0 <= x && x < 10}) from A to B;\n"
                             f"answer(y: int{{y == 2 * x}}) from B to A;\nassert '{claim}';\nbye() from A to B;")

    def assert_broken(self, report, claim):
        self.assertEqual(report["failure"]["kind"], "assertion")
        self.assertRegex(report["failure"]["message"], rf"'{claim}' at .*Double.scr:3 does not hold")
        return report["failure"]

    def test_one_that_holds_changes_nothing(self):
        protocol = self.doubling("y < 20")
        self.expect("implementable", "check", protocol)
        self.expect("pass", "simulate", protocol, "--seed", 1, "--runs", 50)
        self.expect("pass", "run", protocol, "--trace", "run.jsonl")
        self.expect("pass", "monitor", protocol, "run.jsonl", "--complete")

    def test_check_and_demo_find_the_one_value_that_breaks_it(self):
        protocol = self.doubling("y != 14")
        for command in ("check", "demo"):
            with self.subTest(command):
                failure = self.assert_broken(self.expect("fail", command, protocol), "y != 14")
                self.assertEqual(failure["trace"][-1], event("send", "B", "A", "answer", 14))
                confirmed = self.expect("fail", "monitor", protocol, self.write_trace(failure["trace"]))
                self.assertEqual(self.assert_broken(confirmed, "y != 14")["index"], failure["index"])
                flags = ["--delay", 0] if command == "demo" else []
                self.assertIn("the assertion 'y != 14' fails", self.parley(command, protocol, *flags, code=1).stdout)

    def test_the_monitor_passes_a_run_that_keeps_it(self):
        trace = exchange("A", "B", "ask", 1) + exchange("B", "A", "answer", 2) + exchange("A", "B", "bye")
        self.expect("pass", "monitor", self.doubling("y != 14"), self.write_trace(trace), "--complete")

    def test_a_live_run_stops_at_it(self):
        self.assert_broken(self.expect("fail", "run", self.doubling("y < 0"), "--trace", "run.jsonl"), "y < 0")
        self.assertEqual(read_trace(self.folder / "run.jsonl")[-1]["label"], "answer")

    def test_a_campaign_shrinks_saves_and_replays_it(self):
        doubler = self.python("B", "send('A', 'answer', 2 * receive().values[0])", "receive()")
        for command, flags in (("simulate", []), ("fuzz", doubler)):
            with self.subTest(command):
                report = self.expect("fail", command, self.doubling("y < 6"), "--seed", 1, "--save", "f.json", *flags)
                trace = self.assert_broken(report, "y < 6")["trace"]
                self.assertEqual(trace[-1]["values"], [6])
                self.assertEqual(self.expect("fail", "replay", "f.json", *flags)["failure"]["trace"], trace)

    def test_all_ranges_over_the_votes_that_were_received(self):
        text = (SCENARIOS / "commit-lost-votes.scr").read_text()
        for old, new in (("assert 'all(yes)'", "assert 'count(yes) >= N'"), ("'count(yes) == N'", "'all(yes)'"),
                         ("'count(yes) < N'", "'!all(yes)'")):
            self.assertIn(old, text)
            text = text.replace(old, new)
        failure = self.expect("fail", "check", self.write("hasty.scr", text))["failure"]
        self.assertEqual(failure["kind"], "assertion")
        self.assertIn("timeout", [each["event"] for each in failure["trace"]])


class Warnings(ConcurrencyTest):
    def assert_warns(self, body, line, words):
        protocol = self.scribble("P", "AB", body)
        done = self.parley("check", protocol, "--json")
        (warning,) = json.loads(done.stdout)["warnings"]
        self.assertIn(f"{protocol}:{line}: {words}", warning)
        self.assertEqual(done.stderr, f"warning: {warning}\n")
        self.assertEqual(self.parley("check", protocol).stderr, done.stderr)

    def test_a_message_that_no_run_can_send(self):
        self.assert_warns("""a(x: int{x > 0}) from A to B;
            choice at B { yes() from B to A; }
            or { never() from B to A; @'x < 0' }""", 3, "no run can send this message: B -> A: never")

    def test_an_end_that_can_no_longer_be_reached(self):
        self.assert_warns("""choice at A { stop() from A to B; } or { go() from A to B;
            rec X { more() from A to B; continue X; } }""", 2, "the protocol can no longer reach its end")

    def test_scenarios_in_scribble_get_none_even_if_they_are_endless(self):
        for entry in (entry for entry in GOOD if entry["file"].endswith(".scr")):
            with self.subTest(entry["file"]):
                done = self.parley("check", path_of(entry), "--json")
                self.assertEqual((done.stderr, json.loads(done.stdout).get("warnings", [])), ("", []))
