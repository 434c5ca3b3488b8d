"""Runs the executable that the environment variable PARLEY names, as a user would."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PARLEY = str(Path(os.environ.get("PARLEY", ROOT / "build" / "parley")).resolve())
SCENARIOS = ROOT / "scenarios"
CORPUS = ROOT.parent / "shared" / "corpus"
EXPECTED = json.loads((SCENARIOS / "expected.json").read_text())
GOOD = [entry for entry in EXPECTED if entry["result"] == "implementable"]
BAD = [entry for entry in EXPECTED if entry["result"] == "not-implementable"]
EXIT_CODES = {"implementable": 0, "pass": 0, "repaired": 0, "not-implementable": 1, "fail": 1,
              "ill-formed": 2, "unsupported": 2, "error": 2, "unknown": 3}
# Only there to end a hung test.
PATIENCE_SECONDS = 120


def path_of(entry):
    return SCENARIOS / entry["file"]


def read_trace(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def event(kind, sender, receiver, label, *values):
    return {"event": kind, "from": sender, "to": receiver, "label": label, "values": list(values)}


def timeout(sender, receiver):
    return {"event": "timeout", "from": sender, "to": receiver}


def exchange(*message):
    return [event("send", *message), event("receive", *message)]


class ParleyTest(unittest.TestCase):
    """Each test has a folder of its own, in which parley runs."""

    patience_seconds = PATIENCE_SECONDS

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, text):
        path = self.folder / name
        path.write_text(text, encoding="utf-8")
        return path

    def write_trace(self, events, name="trace.jsonl"):
        return self.write(name, "".join(json.dumps(each) + "\n" for each in events))

    def execute(self, command, code=0, stdin=""):
        done = subprocess.run([str(word) for word in command], input=stdin, cwd=self.folder, capture_output=True,
                              encoding="utf-8", timeout=self.patience_seconds)
        self.assertEqual(done.returncode, code, f"{done.args}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}")
        return done

    def parley(self, *args, code=0, stdin=""):
        return self.execute([PARLEY, *args], code, stdin)

    def expect(self, result, *args, stdin=""):
        """Runs with --json, checks the result and its exit code, and returns the object."""
        report = json.loads(self.parley(*args, "--json", code=EXIT_CODES[result], stdin=stdin).stdout)
        self.assertEqual(report["result"], result, report)
        return report

    def assert_fails_at_last_event(self, protocol, events):
        report = self.expect("fail", "monitor", protocol, self.write_trace(events, "failing.jsonl"))
        self.assertEqual((report["failure"]["kind"], report["failure"]["index"]), ("violation", len(events) - 1))
