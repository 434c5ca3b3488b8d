import json
import subprocess
from xml.etree import ElementTree

from fuzz_harness import FuzzTest, impl
from harness import PARLEY, PATIENCE_SECONDS, event, exchange


class JUnit(FuzzTest):
    def case(self, result, *args):
        self.expect(result, *args, "--junit", "junit.xml")
        suite = ElementTree.parse(self.folder / "junit.xml").find("testsuite")
        for count, tag in [("tests", "testcase"), ("failures", "*/failure"), ("errors", "*/error")]:
            self.assertEqual(int(suite.get(count)), len(suite.findall(tag)))
        return suite.find("testcase")[0]

    def test_passes(self):
        self.assertEqual(self.case("implementable", "check", self.ask).tag, "system-out")
        self.assertIn("Never taken", self.case("pass", "simulate", self.ask, "--max-steps", 1).text)
        self.assertEqual(self.case("pass", "monitor", self.ask, self.write_trace([])).tag, "system-out")

    def test_failures_hold_any_bytes(self):
        for mode, words in [("bytes", "]]>"), ("wrong-label", "<&")]:
            failure = self.case("fail", "fuzz", self.ask, *impl(mode))
            self.assertEqual(failure.tag, "failure")
            self.assertIn(words, failure.text)

    def test_errors(self):
        error = self.case("error", "check", 'no "such" <file>')
        self.assertEqual(error.tag, "error")
        self.assertIn('no "such" <file>', error.get("message"))


class Logs(FuzzTest):
    def test_separate_logs_are_merged_and_complete_wants_the_end(self):
        ask, asked = exchange("A", "B", "ask")
        reply, replied = exchange("B", "A", "ok")
        logs = [self.write_trace([asked, reply], "b.jsonl"), self.write_trace([ask, replied], "a.jsonl")]
        self.assertEqual(self.expect("pass", "monitor", self.ask, *logs, "--complete")["events"], 4)
        self.write_trace([ask], "a.jsonl")
        self.expect("pass", "monitor", self.ask, *logs)
        self.assertEqual(self.expect("fail", "monitor", self.ask, *logs, "--complete")["failure"]["kind"], "incomplete")

    def test_a_stream_is_judged_while_it_is_still_open(self):
        command = [PARLEY, "monitor", self.ask, "-", "--json"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
            try:
                print(json.dumps(event("send", "B", "A", "ok")), file=process.stdin, flush=True)
                self.assertEqual(process.wait(PATIENCE_SECONDS), 1)
                self.assertEqual(json.load(process.stdout)["failure"]["kind"], "violation")
            finally:
                process.kill()
