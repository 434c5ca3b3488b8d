"""The programs of scenarios/programs, and the Python and Node.js modules that they use."""
import json
import shlex
from pathlib import Path

from harness import PARLEY, ROOT, SCENARIOS, ParleyTest

PROGRAMS = SCENARIOS / "programs"
SAMPLES = json.loads((PROGRAMS / "expected.json").read_text())


def impl(role, path):
    if path.suffix == ".cpp":
        words = [Path(PARLEY).parent / "programs" / path.stem]
    else:
        words = ["python3" if path.suffix == ".py" else "node", path]
    return "--impl", f"{role}={shlex.join(map(str, words))}"


class Samples(ParleyTest):
    def test_correct_programs_pass(self):
        for sample in SAMPLES:
            with self.subTest(sample["correct"]):
                call = (PROGRAMS / sample["protocol"], *impl(sample["role"], PROGRAMS / sample["correct"]), "--seed", 1,
                        *sample.get("flags", []))
                coverage = self.expect("pass", "fuzz", *call, "--runs", 200)["coverage"]
                self.assertEqual(coverage["covered"], coverage["total"])
                self.expect("pass", "run", *call)

    def test_bugs_are_found_and_replay_until_they_are_fixed(self):
        for sample in SAMPLES:
            with self.subTest(sample["buggy"]):
                buggy, correct = (impl(sample["role"], PROGRAMS / sample[key]) for key in ("buggy", "correct"))
                found = self.expect("fail", "fuzz", PROGRAMS / sample["protocol"], *buggy, "--seed", 1,
                                    "--save", "bug.json", *sample.get("flags", []))["failure"]
                self.assertEqual(found["kind"], sample["kind"])
                self.assertEqual(self.expect("fail", "replay", "bug.json", *buggy)["failure"]["trace"], found["trace"])
                self.expect("pass", "replay", "bug.json", *correct)


class Modules(ParleyTest):
    RACE = "global protocol Race(role A, role B, role C) { a() from A to C; b() from B to C; ok() from C to A; }"
    ECHO = """global protocol Echo(role A, role C) {
      n(x: int{x > 9007199254740992 && x < 9007199254741000}) from A to C; n(y: int{y = x}) from C to A; }"""

    def fuzz(self, result, protocol, name, source):
        return self.expect(result, "fuzz", self.write("p.scr", protocol), *impl("C", self.write(name, source)),
                           "--seed", 1, "--runs", 50)

    def python(self, result, protocol, body):
        return self.fuzz(result, protocol, "c.py",
                         f"from parley import *\nprint('loading')\ndef role(start):\n    {body}\nrun(role)\n")

    def node(self, result, protocol, body):
        return self.fuzz(result, protocol, "c.js", "const { receive, run, send } = require('parley');\n"
                         f"console.log('loading');\nrun((start) => {{ {body} }});\n")

    def test_predicates_prints_and_may_end(self):
        self.python("pass", self.RACE, "print(receive(only=lambda m: m.sender == 'A')); receive(); "
                    "send('A', 'ok'); receive(may_end=True)")
        self.node("pass", self.RACE, "process.stdout.write(receive({ only: (m) => m.from === 'A' }).label); "
                  "receive(); send('A', 'ok'); receive({ mayEnd: true });")

    def test_a_crash_shows_the_send_before_it_and_the_prints(self):
        for language, body in ((self.python, "receive('A'); receive('B'); send('A', 'ok'); print('tea' * 2); oops"),
                               (self.node, "receive('A'); receive('B'); send('A', 'ok'); throw 'tea'.repeat(2);")):
            failure = language("fail", self.RACE, body)["failure"]
            self.assertEqual((failure["kind"], failure["trace"][-1]["label"]), ("crash", "ok"))
            self.assertIn("teatea", json.dumps(failure))

    def test_large_integers_are_never_rounded(self):
        self.python("pass", self.ECHO, "send('A', 'n', receive().values[0])")
        self.node("pass", self.ECHO, "send('A', 'n', receive().values[0]);")
        rounded = self.node("fail", self.ECHO, "send('A', 'n', Number(receive().values[0]));")
        self.assertEqual(rounded["failure"]["kind"], "violation")

    def test_an_es_module_imports_by_name(self):
        module = json.dumps((ROOT / "helpers" / "node" / "parley.js").as_uri())
        self.fuzz("pass", self.RACE, "c.mjs", f"import {{ receive, run, send }} from {module};\n"
                  "run(async () => { receive('A'); await null; receive('B'); send('A', 'ok'); });\n")
