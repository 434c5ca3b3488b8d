"""Version 2 of the protocol and failure formats: when it is written, its schemas, and its stored samples."""
import json

from concurrency_harness import ASTRAY, STUCK, ConcurrencyTest
from harness import ROOT, SCENARIOS, event, read_trace
from jsonschema import Draft202012Validator

FORMATS = ROOT / "tests" / "formats"
QUORUM = SCENARIOS / "quorum.scr"
BROKEN_CLAIM = "a(x: int) from A to B; assert 'x != 3'; b() from B to C;"


class FormatTest(ConcurrencyTest):
    def assert_valid(self, name, *documents):
        validator = Draft202012Validator(json.loads((ROOT / "schemas" / f"{name}.schema.json").read_text()))
        self.assertTrue(documents)
        for document in documents:
            validator.validate(document)


class Written(FormatTest):
    def export(self, protocol):
        text = self.parley("synth", protocol, "--global", "--format", "json").stdout
        self.assert_valid("protocol", json.loads(text))
        return json.loads(text)["format"], self.write("exported.json", text)

    def test_only_par_try_and_assert_need_version_2(self):
        for version, result, body in (
                (1, "implementable", "a(x: int{x > 0}) from A to B; b() from B to C;"),
                (1, "implementable", "foreach B[I:1,N] { a() from A to B[I]; } b() from A to C;"),
                (2, "implementable", "par { a() from A to B; } and { b() from A to C; }"),
                (2, "implementable", "try { a() from A to B; } timeout at B { } b() from B to C;"),
                (2, "implementable", "a(x: int{x > 3}) from A to B; assert 'x != 3'; b() from B to C;"),
                (2, "fail", BROKEN_CLAIM), (2, "not-implementable", STUCK), (2, "not-implementable", ASTRAY)):
            with self.subTest(body):
                written, exported = self.export(self.abc(body))
                self.assertEqual(written, f"parley-protocol/{version}")
                before, after = (self.expect(result, "check", path) for path in (self.abc(body), exported))
                self.assert_valid("result", before, after)
                self.assertEqual(*([each["condition"] for each in report.get("violations", [])]
                                   for report in (before, after)))

    def test_an_export_has_the_same_runs(self):
        for name in ("quorum.scr", "commit-lost-votes.scr", "agent-tools.scr", "duplex.scr", "retry.scr"):
            with self.subTest(name):
                _, exported = self.export(SCENARIOS / name)
                for player, judge in ((SCENARIOS / name, exported), (exported, SCENARIOS / name)):
                    for seed in range(3):
                        self.expect("pass", "run", player, "--seed", seed, "--trace", "run.jsonl")
                        self.expect("pass", "monitor", judge, "run.jsonl", "--complete")

    def test_results_traces_and_saved_failures_keep_to_their_schemas(self):
        hasty = self.python("Leader", "value = receive('Client').values[0]", "send('Replica[1]', 'store', value)",
                            "try: receive('Replica', timeout=1)", "except Timeout: send('Client', 'written')",
                            "else: send('Client', 'failed')")
        one = (QUORUM, "--set", "N=1")
        self.assert_valid("result", self.expect("pass", "synth", *one), self.expect("pass", "simulate", *one),
                          self.expect("pass", "run", *one, "--trace", "run.jsonl"),
                          self.expect("pass", "monitor", *one, "run.jsonl"),
                          self.expect("not-implementable", "demo", SCENARIOS / "late-receipt.scr"),
                          self.expect("not-implementable", "demo", self.abc(STUCK)))
        for call, flags in ((("fuzz", *one), hasty), (("simulate", SCENARIOS / "late-receipt.scr"), []),
                            (("simulate", self.abc(BROKEN_CLAIM.replace("x != 3", "x < 3"))), [])):
            with self.subTest(call):
                found = self.expect("fail", *call, *flags, "--seed", 1, "--save", "saved.json")
                self.assert_valid("result", found, self.expect("fail", "replay", "saved.json", *flags))
                self.assert_valid("event", *found["failure"]["trace"])
                self.assert_valid("failure", json.loads(self.read("saved.json")))

    def test_a_failure_that_needs_nothing_new_is_saved_as_version_1(self):
        self.expect("fail", "simulate", SCENARIOS / "checkout.scr", "--seed", 1, "--save", "saved.json")
        self.assertEqual(json.loads(self.read("saved.json"))["format"], "parley-failure/1")


class Samples(FormatTest):
    """The samples in tests/formats never change."""

    def test_they_keep_to_their_schemas(self):
        for name in ("protocol", "failure"):
            self.assert_valid(name, json.loads((FORMATS / f"{name}-2.json").read_text()))
        self.assert_valid("event", *read_trace(FORMATS / "trace-2.jsonl"))

    def test_protocol_and_trace(self):
        protocol, trace = FORMATS / "protocol-2.json", FORMATS / "trace-2.jsonl"
        self.assertEqual(self.expect("implementable", "check", protocol)["parameters"], {"N": 2})
        self.assertEqual(self.expect("pass", "monitor", protocol, trace, "--complete")["events"], 10)
        # The vote that was lost does not count.
        both = event("send", "Chair", "Clerk", "tally", 2)
        self.assert_fails_at_last_event(protocol, [*read_trace(trace)[:-2], both])

    def test_the_assertion_of_the_protocol_is_read(self):
        text = (FORMATS / "protocol-2.json").read_text().replace("votes <= 2", "votes <= 1")
        self.assertEqual(self.expect("fail", "check", "-", stdin=text)["failure"]["kind"], "assertion")

    def test_failure(self):
        report = self.expect("fail", "replay", FORMATS / "failure-2.json")
        self.assertEqual((report["reproduced"], report["parameters"], report["failure"]["kind"]),
                         (True, {"N": 2}, "assertion"))
        self.assertIn("timeout", [each["event"] for each in report["failure"]["trace"]])
