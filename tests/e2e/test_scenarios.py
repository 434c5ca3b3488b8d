"""Every scenario through every command that judges it."""
from harness import BAD, EXPECTED, GOOD, SCENARIOS, ParleyTest, path_of, read_trace


class Scenarios(ParleyTest):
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
                self.assertRegex(text, entry["file"] + r":\d+")
                for violation in self.expect("not-implementable", "check", path_of(entry))["violations"]:
                    self.assertIn(violation["role"], text)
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
                self.assertIn(failure["kind"], ("violation", "deadlock"))
                self.expect("fail", "monitor", path_of(entry), self.write_trace(failure["trace"]), "--complete")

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
                chart = self.parley("demo", path_of(entry), "--delay", 0, "--trace", trace).stdout
                self.assertIn(read_trace(trace)[0]["label"], chart)
                self.expect("pass", "monitor", path_of(entry), trace)

    def test_demo_runs_into_the_fault(self):
        for entry in BAD:
            with self.subTest(entry["file"]):
                trace = self.folder / "demo.jsonl"
                chart = self.parley("demo", path_of(entry), "--delay", 0, "--trace", trace, code=1).stdout
                events = read_trace(trace)
                self.assertIn(events[-1]["label"], chart)
                self.assert_fails_at_last_event(path_of(entry), events)
