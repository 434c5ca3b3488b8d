import csv
import unittest

from harness import CORPUS, SCENARIOS, ParleyTest

# No run can take the other transitions of these files.
TAKEABLE = {"sprout/symbolic-receive-validity-yes": 6}


class Simulate(ParleyTest):
    def outcome(self, result, name, *args):
        report = self.expect(result, "simulate", SCENARIOS / name, "--runs", 200, "--max-steps", 100, *args)
        return {key: report.get(key) for key in ("seed", "runs", "events", "coverage", "failure")}

    def test_the_result_is_the_same_for_any_number_of_jobs(self):
        for result, name in (("pass", "order.nuscr"), ("fail", "audit-log.scr"), ("fail", "failover.scr")):
            alone = self.outcome(result, name, "--seed", 7, "--jobs", 1)
            for jobs in (2, 5):
                with self.subTest(name=name, jobs=jobs):
                    self.assertEqual(self.outcome(result, name, "--seed", 7, "--jobs", jobs), alone)

    def test_the_reported_seed_repeats_a_campaign(self):
        first = self.outcome("pass", "order.nuscr")
        self.assertEqual(self.outcome("pass", "order.nuscr", "--seed", first["seed"]), first)

    def test_seeds_give_different_runs(self):
        self.assertGreater(len({self.outcome("pass", "order.nuscr", "--seed", seed)["events"] for seed in range(3)}), 1)

    def test_each_strategy_finds_a_race_and_accepts_its_repair(self):
        for strategy in ("uniform", "pct", "starve"):
            with self.subTest(strategy):
                self.outcome("fail", "audit-log.scr", "--seed", 1, "--strategy", strategy)
                self.outcome("pass", "audit-log-fixed.scr", "--seed", 1, "--strategy", strategy)

    def test_endless_runs_are_cut_at_the_step_limit(self):
        self.assertEqual(self.outcome("pass", "ring8.scr", "--seed", 1)["events"], 200 * 100)

    def test_the_send_that_leads_to_a_deadlock_is_blamed(self):
        failure = self.outcome("fail", "failover.scr", "--seed", 1)["failure"]
        self.assertEqual((failure["role"], failure["trace"][failure["index"]]["label"]), ("Client", "query"))

    def test_a_run_goes_on_after_a_violation_to_show_the_deadlock(self):
        for command in ("run", "simulate"):
            with self.subTest(command):
                args = (command, SCENARIOS / "failover.scr", "--seed", 1)
                failure = self.expect("fail", *args)["failure"]
                asked = failure["trace"][failure["index"]]["to"]
                (serving,) = {"Primary", "Standby"} - {asked}
                self.assertEqual({wait["role"]: wait["from"] for wait in failure["waits"]},
                                 {"Client": [asked], serving: ["Client"]})
                self.assertEqual([(each["from"], each["to"], each["label"]) for each in failure["unread"]],
                                 [("Client", asked, "query")])
                text = self.parley(*args, code=1).stdout
                self.assertIn(f"Client waits for rows from {asked}", text)
                self.assertRegex(text, rf"Unread:\s+query from Client to {asked}")

    @unittest.skipUnless(CORPUS.is_dir(), "no corpus beside the checkout")
    def test_implementable_corpus_files_with_data_pass_and_are_covered(self):
        rows = csv.DictReader((CORPUS / "expected.tsv").read_text().splitlines(), delimiter="\t")
        names = [row["file"] for row in rows if (row["set"], row["result"]) == ("data", "implementable")]
        self.assertTrue(names)
        for name in names:
            with self.subTest(name):
                report = self.expect("pass", "simulate", CORPUS / name, "--seed", 1, "--runs", 200, "--max-steps", 200)
                self.assertEqual(report["coverage"]["covered"], TAKEABLE.get(name, report["coverage"]["total"]))
