"""Every scenario through every command that judges it."""
import json
import re

from harness import BAD, EXPECTED, GOOD, SCENARIOS, ParleyTest, path_of, read_trace

CHART_ROW = re.compile(r"^ +(\d+) +[│●○⊘✗├┤╌─·<> ]+ (\w.*)$", re.M)


def sentence(event):
    """What a chart says of an event of a trace, but for the names that it gives to the values of Sprout's format."""
    if event["event"] == "timeout":
        return f"{event['to']} gives up on {event['from']}"
    values = ", ".join(json.dumps(value, ensure_ascii=False, separators=(",", ":")) for value in event["values"])
    message = event["label"] + (f"({values})" if values else "")
    if event["event"] == "send":
        return f"{event['from']} sends {message} to {event['to']}"
    return f"{event['to']} receives {message} from {event['from']}"


def chart_rows(text):
    """Without the branches, which a trace does not name. test_branches.py checks those."""
    return [(int(index), re.sub(r"(?<= \()\w+=| \[branch \S+\]", "", words))
            for index, words in CHART_ROW.findall(text)]


def rows_of_good_run(events):
    return list(enumerate(map(sentence, events)))


def rows_of_bad_run(events):
    return [*rows_of_good_run(events[:-1]), (len(events) - 1, sentence(events[-1]) + "  <- not allowed")]


class Scenarios(ParleyTest):
    def test_there_are_good_and_bad_protocols(self):
        self.assertTrue(GOOD)
        self.assertTrue(BAD)

    def test_every_protocol_file_is_listed(self):
        files = {path.name for path in SCENARIOS.iterdir() if path.is_file()} - {"README.md", "expected.json"}
        self.assertLessEqual(files, {entry["file"] for entry in EXPECTED})

    def test_check_gives_the_expected_result_and_conditions(self):
        for entry in EXPECTED:
            with self.subTest(entry["file"]):
                report = self.expect(entry["result"], "check", path_of(entry))
                found = {violation["condition"] for violation in report.get("violations", [])}
                self.assertEqual(found, set(entry["conditions"]))

    def test_a_verdict_is_explained_and_the_monitor_confirms_it(self):
        for entry in BAD:
            with self.subTest(entry["file"]):
                text = self.parley("check", path_of(entry), code=1).stdout
                violations = self.expect("not-implementable", "check", path_of(entry))["violations"]
                self.assertTrue(violations)
                for violation in violations:
                    self.assertIn(f"{path_of(entry)}:{violation['line']}: {violation['role']} cannot tell two "
                                  f"situations apart ({violation['condition']})", text.splitlines())
                    self.assertIn(rows_of_bad_run(violation["trace"])[-1], chart_rows(text))
                    self.assert_fails_at_last_event(path_of(entry), violation["trace"])

    def test_simulation_passes_and_covers_good_protocols(self):
        for entry in GOOD:
            with self.subTest(entry["file"]):
                report = self.expect("pass", "simulate", path_of(entry), "--seed", 1, "--runs", 200, "--max-steps", 200)
                self.assertEqual(report["runs"], 200)
                self.assertGreater(report["coverage"]["total"], 0)
                self.assertEqual(report["coverage"]["covered"], report["coverage"]["total"])

    def test_simulation_finds_the_fault_of_bad_protocols(self):
        for entry in BAD:
            with self.subTest(entry["file"]):
                failure = self.expect("fail", "simulate", path_of(entry), "--seed", 1)["failure"]
                self.assertEqual(failure["kind"], "violation")
                self.assert_fails_at_last_event(path_of(entry), failure["trace"])

    def test_live_runs_of_good_protocols_conform(self):
        for entry in GOOD:
            with self.subTest(entry["file"]):
                trace = self.folder / "run.jsonl"
                self.expect("pass", "run", path_of(entry), "--seed", 1, "--threads", 4, "--max-steps", 500,
                            "--trace", trace)
                if entry.get("endless"):
                    self.assertEqual(len(read_trace(trace)), 500)
                    self.expect("pass", "monitor", path_of(entry), trace)
                else:
                    self.expect("pass", "monitor", path_of(entry), trace, "--complete")

    def test_demo_shows_a_good_run(self):
        for entry in GOOD:
            with self.subTest(entry["file"]):
                trace = self.folder / "demo.jsonl"
                chart = self.parley("demo", path_of(entry), "--seed", 1, "--delay", 0, "--trace", trace).stdout
                events = read_trace(trace)
                self.assertTrue(events)
                self.assertEqual(chart_rows(chart), rows_of_good_run(events))
                self.expect("pass", "monitor", path_of(entry), trace)

    def test_demo_runs_into_the_fault(self):
        for entry in BAD:
            with self.subTest(entry["file"]):
                trace = self.folder / "demo.jsonl"
                chart = self.parley("demo", path_of(entry), "--seed", 1, "--delay", 0, "--trace", trace, code=1).stdout
                events = read_trace(trace)
                self.assertEqual(chart_rows(chart), rows_of_bad_run(events))
                self.assert_fails_at_last_event(path_of(entry), events)
