"""Correct programs and traces that are merely unusual."""
import json
import shlex
import sys

from harness import ParleyTest, event


class Unusual(ParleyTest):
    def setUp(self):
        super().setUp()
        self.ping = self.write("ping.scr", "protocol P(role A, role B) { m(int) from A to B; r(Any) from B to A; }")

    def fuzz(self, result, name, source, *flags):
        runner = ["node"] if name.endswith(".js") else [sys.executable, "-S"]
        command = shlex.join([*runner, str(self.write(name, source))])
        return self.expect(result, "fuzz", self.ping, "--impl", f"B={command}", "--runs", 3, "--seed", 1, *flags)

    def in_node(self, result, body):
        return self.fuzz(result, "b.js", 'const p = require("parley");'
                                         f'p.run(() => {{ p.receive("A"); {body} }});')

    def test_node_sends_large_floats(self):
        self.in_node("pass", 'p.send("A", "r", [6.02e23, -1e20, 2 ** 53, 1e300]);')

    def test_descriptor_1_is_a_node_programs_own(self):
        noise = ('require("fs").writeSync(1, "one\\n"); console.log("two");'
                 'require("child_process").execSync("cat; echo three", { stdio: "inherit" });')
        self.in_node("pass", noise + 'p.send("A", "r", 1);')
        self.assertEqual(self.in_node("fail", noise)["failure"]["stderr"].split(), ["one", "two", "three"])

    def test_python_runs_an_async_function_and_refuses_the_rest_by_name(self):
        source = ("import asyncio, parley\nasync def b(_):\n parley.receive('A')\n await asyncio.sleep(0)\n"
                  " parley.send('A', 'r', 1)\ndef g(_):\n yield\n")
        self.fuzz("pass", "b.py", source + "parley.run(b)")
        self.fuzz("pass", "b.py", source + "parley.run(b)", "--max-steps", 1)
        for call, name in (("b(None)", "coroutine"), ("g", "generator")):
            failure = self.fuzz("fail", "b.py", source + f"parley.run({call})")["failure"]
            self.assertRegex(failure["stderr"], f"TypeError: parley.run .* {name}")

    def test_a_start_may_take_longer_than_a_reply(self):
        source = "import parley, time\ntime.sleep(1.2)\nparley.run(lambda _: (parley.receive(), parley.send('A', 'r', 1)))"
        self.fuzz("pass", "b.py", source, "--reply-timeout", 1)

    def test_being_slow_once_is_a_timeout_and_not_nondeterminism(self):
        source = ("import os, parley, time\ndef b(_):\n parley.receive()\n if not os.path.exists('warm'):\n"
                  "  open('warm', 'w')\n  time.sleep(60)\n parley.send('A', 'r', 1)\nparley.run(b)")
        failure = self.fuzz("fail", "b.py", source, "--reply-timeout", 1)["failure"]
        self.assertEqual(failure["kind"], "timeout")
        self.assertIn("--reply-timeout", failure["message"])

    def test_an_exit_is_not_quoted_as_done(self):
        failure = self.fuzz("fail", "b.py", "import os, parley\nparley.run(lambda _: (parley.receive(), os._exit(0)))")["failure"]
        self.assertEqual(failure["kind"], "early-exit")
        self.assertIn("process ended", failure["message"])

    def monitor(self, result, *lines):
        return self.expect(result, "monitor", self.ping, self.write("t.jsonl", "".join(f"{line}\n" for line in lines)))

    def test_spellings_of_one_number_are_one_value(self):
        opening = [json.dumps(event(kind, "A", "B", "m", 1)) for kind in ("send", "receive")]
        for result, sent, received in (("pass", "1e+20", "100000000000000000000"), ("pass", "1E20", "1e+20"),
                                       ("pass", '{"a":[10000000000000000]}', '{"a":[1e+16]}'),
                                       ("pass", "1.2345678901234568e+18", "1234567890123456800"),
                                       ("fail", "100000000000000000001", "100000000000000000000"),
                                       ("fail", "1e+20", "1e+21"), ("fail", '["1e+20"]', "[1e+20]")):
            with self.subTest(sent=sent, received=received):
                self.monitor(result, *opening, *(json.dumps(event(kind, "B", "A", "r", "?")).replace('"?"', value)
                                                 for kind, value in (("send", sent), ("receive", received))))

    def test_any_json_may_stand_under_an_ignored_key(self):
        members = json.dumps(event("send", "A", "B", "m", 1))[1:-1]
        for extra in ('"t":1,"t":2', '"t":{"a":1,"a":[]}', '"t":-1.5e999', r'"t":"\ud800"', r'"\udc00":null',
                      '"t":' + "[" * 5000 + "]" * 5000):
            with self.subTest(extra[:30]):
                for line in (f"{{{extra}, {members}}}", f" {{ {members},{extra} }} "):
                    self.assertEqual(self.monitor("pass", line)["events"], 1)
        for extra in ('"label":"m"', '"t":1,"t":01', '"t":1,"t":[1,]', '"t":1,"t":{"a"}', r'"t":1,"t":"\x"'):
            with self.subTest(extra):
                self.monitor("error", f"{{{members},{extra}}}")
        program = ('read s; echo \'{"type":"receive","t":1,"t":1e999}\'; read m;'
                   'echo \'{"type":"send","to":"A","label":"r","values":[1],"t":{"a":1,"a":1}}\'')
        self.expect("pass", "run", self.ping, "--impl", "B=" + shlex.join(["sh", "-c", program]))
