"""Families of roles: their sizes through every command, and the programs that play or hear their members."""
import json
import shlex

from concurrency_harness import ConcurrencyTest
from harness import PARLEY, SCENARIOS, exchange, read_trace
from node_harness import Run

POLL = "par foreach W[I:1,N] { ask() from C to W[I]; answer(int) from W[I] to C; }"
MEMBERS = ["W[1]", "W[2]"]
TWO = ("--set", "N=2")


class FamilyTest(ConcurrencyTest):
    def setUp(self):
        super().setUp()
        self.poll = self.write("poll.scr", f"const N = 4;\nglobal protocol Poll(role C, role W) {{ {POLL} }}")

    def worker(self, role, number):
        return self.python(role, "receive('C')", f"send('C', 'answer', {number})", name=f"worker{len(role)}")


class Sizes(FamilyTest):
    def test_every_result_names_the_sizes(self):
        trace = self.write_trace(exchange("C", "W[2]", "ask"))
        for result, command, *flags in (
                ("implementable", "check"), ("pass", "synth"), ("pass", "synth", "--global"), ("pass", "run"),
                ("pass", "demo", "--delay", 0), ("pass", "simulate", "--runs", 5),
                ("pass", "fuzz", "--runs", 5, *self.worker("W", 0)), ("pass", "monitor", trace)):
            for sizes, value in (((), 4), (TWO, 2)):
                with self.subTest(command=command, flags=flags, N=value):
                    call = (command, self.poll, *flags, *sizes)
                    self.assertEqual(self.expect(result, *call)["parameters"], {"N": value})
                    self.assertIn(f"N = {value}", self.parley(*call).stdout)

    def test_every_failure_names_the_sizes(self):
        mute = self.python("W", "receive('C')")
        guess = self.write("guess.scr", """const N = 4; global protocol Guess(role C, role W) { choice at C
            { a() from C to W[1]; a() from W[N] to W[1]; } or { b() from C to W[1]; b() from W[N] to W[1]; } }""")
        trace = self.write_trace(exchange("W[2]", "C", "answer", 0))
        for result, *call in (("not-implementable", "check", guess), ("not-implementable", "demo", guess, "--delay", 0),
                              ("fail", "simulate", guess, "--seed", 1), ("fail", "fuzz", self.poll, *mute),
                              ("fail", "run", self.poll, *mute), ("fail", "monitor", self.poll, trace)):
            with self.subTest(call[0]):
                self.assertEqual(self.expect(result, *call, *TWO)["parameters"], {"N": 2})
                self.assertIn("N = 2", self.parley(*call, *TWO, code=1).stdout)

    def test_every_format_of_synth_has_the_members_and_the_sizes(self):
        for flags in (*(["--format", name] for name in ("text", "json", "dot", "mermaid", "promela")),
                      *(["--global", "--format", name] for name in ("text", "json", "dot", "mermaid"))):
            with self.subTest(flags):
                text = self.parley("synth", self.poll, *flags, *TWO).stdout.replace("#91;", "[").replace("#93;", "]")
                self.assertRegex(text, r'N = 2|"parameters": ?\{"N":2\}')
                self.assertIn("W[2]", text)
                self.assertNotIn("W[3]", text)

    def test_a_run_has_just_the_members(self):
        self.expect("pass", "run", self.poll, *TWO, "--trace", "run.jsonl")
        self.assertEqual({each["from"] for each in read_trace(self.folder / "run.jsonl")}, {"C", *MEMBERS})
        self.expect("pass", "monitor", self.poll, "run.jsonl", "--complete", *TWO)
        self.assertEqual(self.expect("fail", "monitor", self.poll, "run.jsonl", "--complete")["failure"]["kind"],
                         "incomplete")

    def test_a_failure_repeats_and_replays_at_its_sizes(self):
        mute = self.python("W[2]", "receive('C')")
        found = self.fuzz("fail", self.poll, *TWO, *mute, "--save", "saved.json")
        command = shlex.split(found["repeat"])
        self.assertIn("--set N=2", found["repeat"])
        repeated = json.loads(self.execute([PARLEY, *command[1:], "--json"], code=1).stdout)
        for again in (repeated, self.expect("fail", "replay", "saved.json", *mute)):
            self.assertEqual((again["parameters"], again["failure"]["trace"]), ({"N": 2}, found["failure"]["trace"]))
        self.assertIn("N = 2", self.parley("replay", "saved.json", *mute, code=1).stdout)
        self.assertIn("N = 2", self.parley("replay", "saved.json", *self.worker("W[2]", 0)).stdout)

    def test_a_parameter_without_a_value_is_three_with_a_warning(self):
        protocol = self.scribble("Poll", "CW", POLL)
        done = self.parley("check", protocol, "--json")
        self.assertEqual(json.loads(done.stdout)["parameters"], {"N": 3})
        self.assertIn("N has no value", done.stderr)
        self.assertEqual(self.parley("check", protocol, *TWO).stderr, "")

    def test_a_protocol_without_parameters_names_none(self):
        self.assertNotIn("parameters", self.expect("implementable", "check", SCENARIOS / "oauth.scr"))

    def test_unusable_settings(self):
        for result, setting, words in (("error", "M=2", "no parameter 'M'"), ("error", "N=two", "NAME=NUMBER"),
                                       ("error", "N", "NAME=NUMBER"), ("unsupported", "N=100000000", "limit")):
            with self.subTest(setting):
                self.assertIn(words, self.expect(result, "check", self.poll, "--set", setting)["message"])

    def test_the_scenarios_hold_at_other_sizes(self):
        for name in ("commit-lost-votes.scr", "quorum.scr", "agent-tools.scr"):
            for size in (1, 2, 5):
                with self.subTest(name=name, N=size):
                    self.expect("implementable", "check", SCENARIOS / name, "--set", f"N={size}")


class Programs(FamilyTest):
    def answers(self, *flags):
        self.expect("pass", "run", self.poll, "--set", "N=3", "--trace", "run.jsonl", *flags)
        return {each["from"]: each["values"][0] for each in read_trace(self.folder / "run.jsonl") if each["to"] == "C"}

    def test_each_member_is_a_process_that_knows_its_name(self):
        self.assertEqual(self.answers(*self.worker("W", "int(_.role[2])")), {"W[1]": 1, "W[2]": 2, "W[3]": 3})
        self.assertEqual(len(set(self.answers(*self.worker("W", "os.getpid()")).values())), 3)

    def test_a_members_own_program_wins_in_either_order(self):
        family, member = self.worker("W", 1)[:2], self.worker("W[2]", 2)[:2]
        for flags in (family + member, member + family):
            self.assertEqual(self.answers(*flags), {"W[1]": 1, "W[2]": 2, "W[3]": 1})

    def test_a_member_past_the_size_is_refused(self):
        self.assertIn("W[3]", self.expect("error", "fuzz", self.poll, *TWO, *self.worker("W[3]", 0))["message"])

    def test_a_familys_name_in_receive_stands_for_its_members(self):
        asks = [{"type": "send", "to": member, "label": "ask"} for member in MEMBERS]
        self.fuzz("pass", self.poll, *TWO, *self.raw("C", *asks, *[{"type": "receive", "from": ["W"]}] * 2))
        heard = [each["from"] for each in read_trace(self.folder / "answers") if each["type"] == "message"]
        self.assertEqual(set(zip(heard[::2], heard[1::2])), {("W[1]", "W[2]"), ("W[2]", "W[1]")})
        self.fuzz("pass", self.poll, *TWO, *self.python(
            "C", "send('W[2]', 'ask')", "send('W[1]', 'ask')", "receive('W')", "receive('W')"))
        self.fuzz("pass", self.poll, *TWO, *self.javascript(
            "C", "send('W[2]', 'ask'); send('W[1]', 'ask'); receive('W'); receive('W');"))


class Nodes(FamilyTest):
    def test_each_member_is_a_node(self):
        run = Run(self, self.poll, ["C", *MEMBERS]).start_rest(*TWO)
        for report in run.reports("pass").values():
            self.assertEqual((report["parameters"], report["ending"]), ({"N": 2}, "finished"))
        self.assertEqual(run.monitor("--complete", *TWO)["events"], 8)

    def test_the_text_of_a_node_names_the_sizes(self):
        run = Run(self, self.poll, ["C", "W[1]"])
        run.start("W[1]", "--set", "N=1")
        self.assertIn("N = 1", self.parley("node", self.poll, "--role", "C", "--peers", run.peers(),
                                           "--set", "N=1").stdout)
