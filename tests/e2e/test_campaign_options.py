"""--time, --traces, --only-run, and what a pass says of its depth."""
import shlex
import sys

from harness import PARLEY, ParleyTest, read_trace

SERVER = """import parley, sys
def serve(_):
    size = 0
    while (m := parley.receive("C")).label != "close":
        size += 1
        parley.send("C", "got", -1 if size > int(sys.argv[1]) else m.values[0] + 1)
parley.run(serve)
"""


class CampaignOptions(ParleyTest):
    def setUp(self):
        super().setUp()
        self.protocol = self.write("p.scr", """protocol P(role C, role S) {
            rec L { choice at C { put(x: int) from C to S; got(y: int{y > x}) from S to C; continue L; }
                    or { close() from C to S; } } }""")

    def fuzz(self, result, limit, *flags):
        command = shlex.join([sys.executable, "-S", str(self.write("s.py", SERVER)), str(limit)])
        return self.expect(result, "fuzz", self.protocol, "--impl", f"S={command}", "--seed", 1, *flags)

    def test_the_traces_bear_out_the_figures(self):
        report = self.expect("pass", "simulate", self.protocol, "--seed", 1, "--runs", 70, "--traces", "a/b")
        files = sorted((self.folder / "a/b").iterdir())
        traces = [read_trace(file) for file in files]
        self.assertEqual((len(traces), files[0].name, sum(map(len, traces))), (70, "run-000001.jsonl", report["events"]))
        rounds = max(sum(each["event"] == "send" and each["label"] == "got" for each in trace) for trace in traces)
        self.assertGreaterEqual(rounds, 100)
        self.assertEqual(report["depth"], {"longest_run": max(map(len, traces)),
                                           "loops": [{"file": str(self.protocol), "line": 2, "rounds": rounds}]})
        self.assertLess(max(map(len, traces[:6])), 40, "short runs come first")
        self.expect("pass", "monitor", self.protocol, files[-1], "--complete")
        self.expect("error", "simulate", self.protocol, "--traces", self.protocol)

    def test_shards_that_part_a_chain_make_the_same_runs(self):
        flags = ("--runs", 90, "--max-steps", 60)
        self.fuzz("pass", 1000, *flags, "--traces", "whole")
        for shard in ("1/2", "2/2"):
            self.fuzz("pass", 1000, *flags, "--traces", "parts", "--shard", shard, "--jobs", 2)
        whole, parts = ({file.name: file.read_text() for file in (self.folder / name).iterdir()} for name in ("whole", "parts"))
        self.assertEqual(whole, parts)

    def test_a_reply_past_64_bits_stops_a_run_and_blames_nobody(self):
        self.assertGreater(self.fuzz("pass", 1000, "--runs", 100)["overflowed_runs"], 0)

    def test_the_printed_command_repeats_just_the_failing_run(self):
        found = self.fuzz("fail", 70, "--shrink-time", 0)
        self.assertGreater(found["runs"], 1)
        again = self.expect("fail", *shlex.split(found["repeat"])[1:])
        self.assertEqual((again["runs"], again["failure"]), (1, found["failure"]))
        for flags in (["0"], ["1-2"], ["1.2"], ["1-0-99"], ["1."], ["x"], ["1", "--shard", "1/2"], ["1", "--strategy", "exhaustive"]):
            self.fuzz("error", 70, "--only-run", *flags)
        self.assertIn("--seed", self.execute([PARLEY, "simulate", self.protocol, "--only-run", 1], 2).stderr)

    def test_a_budget_ends_a_campaign_that_passes_only_with_a_whole_run(self):
        report = self.expect("pass", "simulate", self.protocol, "--time", 1)
        self.assertTrue(report["out_of_time"])
        self.assertFalse(self.expect("pass", "simulate", self.protocol, "--time", 600, "--runs", 5)["out_of_time"])
        endless = self.write("e.scr", "protocol P(role A, role B) { rec L { m() from A to B; n() from B to A; continue L; } }")
        self.expect("unknown", "simulate", endless, "--time", 0.05, "--max-steps", 10**15)
        self.expect("unknown", "simulate", self.protocol, "--time", 0.05, "--strategy", "exhaustive")
