from harness import SCENARIOS, ParleyTest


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
