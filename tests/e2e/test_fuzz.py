import json
import shlex

from fuzz_harness import FuzzTest, impl
from harness import ROOT, read_trace


class Failures(FuzzTest):
    def assert_replays(self, kind, protocol, program, *flags, fixed="good"):
        found = self.fuzz("fail", protocol, *program, *flags, "--save", "it's saved.json")
        failure = found["failure"]
        self.assertEqual(failure["kind"], kind, failure)
        again = self.expect("fail", *shlex.split(found["replay"])[1:])
        self.assertTrue(again["reproduced"])
        self.assertEqual((again["failure"]["kind"], again["failure"]["trace"]), (kind, failure["trace"]))
        self.expect("pass", "replay", found["saved"], *impl(fixed))
        return failure

    def test_each_kind_is_named_saved_replayed_and_fixed(self):
        for mode, kind, words in [("exit-3", "crash", "code 3"), ("signal", "crash", "SIGTERM"),
                                  ("exit-0", "early-exit", ""), ("early-done", "early-exit", ""),
                                  ("wrong-label", "violation", ""), ("wait", "deadlock", ""),
                                  ("cut-line", "bad-output", "newline"), ("huge-line", "bad-output", "1,048,576"),
                                  ("send-flood", "violation", "")]:
            with self.subTest(mode):
                failure = self.assert_replays(kind, self.ask, impl(mode))
                self.assertIn(words, failure["message"])
                self.assertLessEqual(len(failure.get("pending", "")), 4096)
                if kind != "deadlock":
                    self.assertEqual((failure["role"], failure["stderr"]), ("B", "asked\n"))

    def test_a_timeout_shows_the_pending_bytes(self):
        failure = self.assert_replays("timeout", self.ask, impl("no-newline"), "--reply-timeout", 1,
                                      "--shrink-time", 0)
        self.assertEqual(failure["pending"], '{"type":')

    def test_values_shrink(self):
        failure = self.assert_replays("violation", self.double, impl("off-by-one"), "--shrink-time", 60)
        self.assertEqual([each["values"] for each in failure["trace"]], [[5], [5], [11]])

    def test_a_choice_is_replayed(self):
        self.assert_replays("crash", self.ask, impl("choose"))

    def test_taking_the_first_message_fails_and_deferring_passes(self):
        self.assert_replays("violation", self.gather, impl("gather-first"), fixed="gather-defer")
        self.fuzz("pass", self.gather, *impl("gather-defer"))

    def test_a_failure_that_does_not_repeat(self):
        self.assertEqual(self.fuzz("fail", self.ask, *impl("flake"))["failure"]["kind"], "nondeterministic")

    def test_lines_that_are_not_requests(self):
        for line, words in [("hello", "'hello'"), ("[]", "object"), ('{"type":"sned"}', "'sned'"),
                            ('{"type":"send","to":"Z"}', "'Z'"), ('{"type":"choose","min":2,"max":1}', "'min'"),
                            ('{"type":"receive","fromm":["A"]}', "'from'")]:
            with self.subTest(line):
                failure = self.expect("fail", "run", self.ask, *impl("say", line))["failure"]
                self.assertEqual(failure["kind"], "bad-output")
                self.assertIn(words, failure["message"])

    def test_the_format_sample_still_replays(self):
        sample = ROOT / "tests" / "formats" / "failure-1.json"
        self.assertTrue(self.expect("fail", "replay", sample, *impl("off-by-one"))["reproduced"])
        self.expect("pass", "replay", sample, *impl("good"))
        self.assertIn("program for B", self.expect("error", "replay", sample)["message"])

    def test_simulate_saves_a_failure_that_needs_no_program(self):
        race = self.chain("race", ("A", "B", "x", "x >= 0 && last' == x"), ("C", "B", "y", "x == last"),
                          registers={"last": 0})
        found = self.expect("fail", "simulate", race, "--seed", 1, "--save", "saved.json")
        self.assertEqual(self.expect("fail", "replay", "saved.json")["failure"]["trace"], found["failure"]["trace"])


class GoodPrograms(FuzzTest):
    def starts(self):
        return len((self.folder / "starts").read_text().splitlines())

    def test_one_process_serves_every_run_and_nothing_is_saved(self):
        self.assertEqual(self.fuzz("pass", self.double, *impl("good"), "--save", "saved.json")["finished_runs"], 30)
        self.assertEqual(self.starts(), 1)
        self.assertFalse((self.folder / "saved.json").exists())

    def test_cut_runs_need_no_restart(self):
        for steps in (1, 2, 3):
            self.fuzz("pass", self.ask, *impl("good"), "--max-steps", steps)
        self.assertEqual(self.starts(), 3)

    def test_a_program_may_exit_after_each_run(self):
        for steps in (1, 10):
            self.fuzz("pass", self.ask, *impl("one-run"), "--max-steps", steps, "--runs", 6, "--jobs", 2)
        self.assertEqual(self.starts(), 12)

    def test_blank_lines_crlf_and_noise_are_harmless(self):
        for mode in ("crlf", "noisy"):
            self.fuzz("pass", self.ask, *impl(mode))

    def test_a_live_run(self):
        self.expect("pass", "run", self.double, *impl("good"), "--trace", "run.jsonl")
        self.assertEqual(len(read_trace(self.folder / "run.jsonl")), 4)

    def test_exhaustive_search_says_how_far_it_got(self):
        def search(result, protocol, mode, *flags):
            return self.expect(result, "fuzz", protocol, *impl(mode), "--strategy", "exhaustive", *flags)["exhaustive"]

        self.assertEqual(search("pass", self.gather, "gather-defer"),
                         {"finished": True, "values_sampled": False, "runs_cut": False})
        self.assertTrue(search("pass", self.double, "good")["values_sampled"])
        self.assertTrue(search("pass", self.ask, "good", "--max-steps", 2)["runs_cut"])
        self.assertFalse(search("unknown", self.double, "good", "--runs", 1)["finished"])
        search("fail", self.gather, "gather-first")


class Commands(FuzzTest):
    def test_words_are_split_but_not_expanded(self):
        option, command = impl("arguments")
        command += r""" 'a b' "c\"d\e" f\ g '' $HOME * x'y'z"""
        errors = self.expect("fail", "run", self.ask, option, command)["failure"]["stderr"]
        self.assertEqual(json.loads(errors.splitlines()[1]), ["a b", 'c"d\\e', "f g", "", "$HOME", "*", "xyz"])

    def test_unusable_calls(self):
        for flags, words in [([], "--impl"), (["--impl", "B"], "ROLE=COMMAND"), (["--impl", "B="], "empty"),
                             (["--impl", "Z=true"], "'Z'"), (["--impl", "B='true"], "quote"),
                             (["--impl", "B=./missing"], "cannot be started"), (impl("good") * 2, "twice"),
                             ([*impl("good"), "--save", self.ask], "input"),
                             ([*impl("good"), "--save", "missing/saved.json"], "cannot be written")]:
            with self.subTest(flags):
                self.assertIn(words, self.fuzz("error", self.ask, *flags)["message"])
