from fuzz_harness import FuzzTest, impl
from harness import SCENARIOS

ORDER = SCENARIOS / "order.nuscr"


class Shards(FuzzTest):
    def assert_shards_add_up(self, count, *args):
        whole = self.expect("pass", *args)
        parts = [self.expect("pass", *args, "--shard", f"{index + 1}/{count}") for index in range(count)]
        for key in ("runs", "events", "finished_runs"):
            self.assertEqual(sum(part[key] for part in parts), whole[key], key)
        numbers = [run for part in parts for run in range(part["shard"]["first_run"], part["shard"]["last_run"] + 1)]
        self.assertEqual(numbers, list(range(1, whole["runs"] + 1)))
        self.assertEqual([each for each in parts[0]["uncovered"] if all(each in part["uncovered"] for part in parts)],
                         whole["uncovered"])

    def test_the_shards_together_are_the_whole(self):
        for runs, count in ((5003, 3), (10, 1), (2, 4)):
            with self.subTest(runs=runs, count=count):
                self.assert_shards_add_up(count, "simulate", ORDER, "--seed", 7, "--runs", runs)
        self.assert_shards_add_up(2, "fuzz", self.double, *impl("good"), "--seed", 7, "--runs", 9)

    def test_a_failing_run_has_its_number_in_the_whole_campaign(self):
        rare = self.chain("rare", ("A", "B", "x", "x >= 0 && x < 50 && last' == x"),
                          ("C", "B", "y", "x == 0 && last != 23 || x == 1 && last == 23"), registers={"last": 0})
        args = ("simulate", rare, "--seed", 1, "--shrink-time", 0)
        whole = self.expect("fail", *args)
        number = whole["runs"]
        self.assertGreater(number, 1)
        shard = (*args, "--runs", number, "--shard", f"{number}/{number}")
        part = self.expect("fail", *shard)
        self.assertEqual((part["runs"], part["shard"]["failed_run"], part["failure"]), (1, number, whole["failure"]))
        text = " ".join(self.parley(*shard, code=1).stdout.split())
        self.assertIn(f"(run {number}, seed 1)", text)
        self.assertIn(f"Shard {number}/{number}", text)

    def test_bad_calls(self):
        for shard in ("0/2", "3/2", "1/0", "1", "1/", "-1/2", "1/2/3", "a/b"):
            with self.subTest(shard):
                self.assertIn("I/N", self.expect("error", "simulate", ORDER, "--seed", 1, f"--shard={shard}")["message"])
        args = ("simulate", ORDER, "--shard", "1/2")
        self.assertIn("needs --seed", self.expect("error", *args)["message"])
        self.assertIn("exhaustive", self.expect("error", *args, "--seed", 1, "--strategy", "exhaustive")["message"])
