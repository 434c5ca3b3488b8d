"""Unmodified programs on tcp, stdio and websocket."""
import json
import os
import signal
import socket
import subprocess
import time
import tomllib

from harness import PARLEY, PATIENCE_SECONDS, ROOT, SCENARIOS
from jsonschema import Draft202012Validator
from wire_harness import ASK, DOUBLING, LINES, WireTest, link, program

SAVED = json.loads((ROOT / "schemas" / "failure.schema.json").read_text())


class Servers(WireTest):
    def test_good_ones_pass(self):
        for transport, kind, habit in (("tcp", "tcp_server", "good"), ("tcp", "tcp_server", "pieces"), ("tcp", "tcp_server", "slow"),
                                       ("stdio", "stdio_server", "pieces"), ("websocket", "ws_server", "good")):
            with self.subTest((kind, habit)):
                call = [*self.doubling(transport), *program("S", kind, habit, [] if transport == "stdio" else ["S"])]
                self.assertEqual(self.passes(*call)["uncovered"], [])
                self.expect("pass", "run", *call, "--trace", "run.jsonl")
                self.expect("pass", "monitor", "p.scr", "run.jsonl", "--arrivals", "--complete")

    def test_each_fault_has_its_kind_and_its_words(self):
        for habit, kind, key, words in (
                ("babbles", "bad-output", "pending", "what?"), ("floods", "bad-output", "message", "limit of 1,048,576 bytes"),
                ("hangs-up", "early-exit", "message", "closed its connection with C"), ("crashes", "crash", "stderr", "out of luck"),
                ("mumbles", "timeout", "pending", "is "), ("extra", "bad-output", "pending", "extra")):
            with self.subTest(habit):
                failure = self.fails(kind, "S", *self.doubling(), *program("S", "tcp_server", habit), "--reply-timeout", 1)
                self.assertIn(words, failure[key])
                self.assertEqual(failure["recurrence"]["came_back"], failure["recurrence"]["tries"])
        self.assertIn("limit", self.fails("bad-output", "S", *self.doubling("websocket"), *program("S", "ws_server", "floods"))["message"])

    def test_a_failure_shrinks_and_is_saved_with_its_wire_but_no_command(self):
        wrong = program("S", "tcp_server", "wrong")
        failure = self.fails("violation", "S", *self.doubling(), *wrong, "--save", "saved.json", shrink=60)
        self.assertEqual([each.get("bytes") for each in failure["trace"]], ["double 6\n", None, "is 13\n"])
        saved = (self.folder / "saved.json").read_text()
        self.assertNotIn("wire_program", saved)
        self.assertNotIn("127.0.0.1", saved)
        Draft202012Validator(SAVED).validate(json.loads(saved))
        (self.folder / "wire.toml").unlink()
        self.assertRegex(self.parley("replay", "saved.json", *wrong, code=1).stdout, r"not allowed\n.*is 13\\n\n[^$]*came back in \d")
        self.assertFalse(self.expect("pass", "replay", "saved.json", *program("S", "tcp_server"))["reproduced"])
        self.assertIn("--impl", self.expect("error", "replay", "saved.json")["message"])

    def test_the_stored_sample(self):
        report = self.expect("fail", "replay", ROOT / "tests" / "formats" / "failure-2-wire.json", *program("S", "tcp_server", "wrong"))
        self.assertTrue(report["reproduced"])

    def test_a_failure_that_does_not_come_back_keeps_its_kind(self):
        failure = self.fails("violation", "S", *self.doubling(), *program("S", "tcp_server", "flaky"), "--save", "saved.json")
        self.assertEqual(failure["recurrence"]["came_back"], 0)
        Draft202012Validator(SAVED).validate(json.loads((self.folder / "saved.json").read_text()))
        self.expect("unknown", "replay", "saved.json", *program("S", "tcp_server", "flaky"))

    def test_a_fixed_port_that_is_taken_is_not_mistaken_for_the_program(self):
        with socket.create_server(("127.0.0.1", 0)) as other:
            report = self.expect("error", "fuzz", *self.doubling(), *program("S", "tcp_server"), "--at", "S=%s:%d" % other.getsockname())
        self.assertIn("already", report["message"])

    def test_restart_and_reset(self):
        once = [*self.files(ASK + "stop() from C to S; bye() from S to C;", link("tcp", LINES)), *program("S", "tcp_server", "tires")]
        self.fails("violation", "S", *once)
        self.passes(*once, "--restart", runs=6)
        self.passes(*once, "--reset", "sh -c 'echo {port:S} >> resets'", runs=3)
        self.assertEqual([line.isdigit() for line in (self.folder / "resets").read_text().split()], [True] * 3)
        self.assertIn("--reset exited with code 1", self.expect("error", "fuzz", *once, "--reset", "false")["message"])

    def test_a_closed_connection_as_a_message(self):
        body = ASK.replace("is(m: int{m == 2 * n})", "gone()")
        files = self.files(body, link("tcp", 'double = { text = "double {0}" }\ngone = { close = true }'))
        self.assertEqual(self.passes(*files, *program("S", "tcp_server", "hangs-up"))["finished_runs"], 12)

    def test_each_member_of_a_family_has_its_port(self):
        body = "par foreach S[I:1,3] { %s }" % ASK.replace(" S", " S[I]")
        self.passes(*self.files(body, link("tcp", "\n".join(LINES.splitlines()[:2]))), *program("S", "tcp_server"))
        self.assertEqual(len((self.folder / "pids").read_text().split()), 3)

    def test_no_process_outlives_an_interrupt(self):
        with subprocess.Popen([PARLEY, "fuzz", *self.doubling(), *program("S", "tcp_server"), "--runs", str(10**9)],
                              cwd=self.folder, stdout=subprocess.DEVNULL) as parley:
            give_up = time.monotonic() + PATIENCE_SECONDS
            while not (self.folder / "pids").exists() or not (self.folder / "pids").read_text():
                self.assertLess(time.monotonic(), give_up)
                time.sleep(0.01)
            parley.send_signal(signal.SIGINT)
        self.assertEqual(parley.returncode, 3)
        self.assertRaises(ProcessLookupError, os.kill, int((self.folder / "pids").read_text()), 0)


class Clients(WireTest):
    def test_good_ones_pass_alone_and_against_a_program(self):
        for transport, client, habit, server in (("tcp", "tcp_client", "good", "tcp_server"), ("websocket", "ws_client", "good", "ws_server"),
                                                 ("tcp", "tcp_client", "half-closes", "tcp_server")):
            with self.subTest((client, habit)):
                call = [*self.doubling(transport), *program("C", client, habit)]
                self.assertEqual(self.passes(*call, runs=6)["finished_runs"], 6)
                self.assertEqual(self.passes(*call, *program("S", server), runs=3)["finished_runs"], 3)

    def test_faults(self):
        for habit, kind in (("hasty", "violation"), ("leaves", "early-exit"), ("crashes", "crash")):
            with self.subTest(habit):
                self.fails(kind, "C", *self.doubling(), *program("C", "tcp_client", habit))

    def test_a_late_reply_goes_to_the_connection_that_asked(self):
        ask, got = "double(int) from C to S;", "is(m: int) from S to C; got(k: int{k == m}) from C to S;"
        files = self.files(f"{ask} try {{ {got} }} timeout at C {{ {ask} {got} }}",
                           link("tcp", "\n".join(LINES.splitlines()[:2]) + '\ngot = { text = "got {0}" }'))
        self.assertEqual(self.passes(*files, *program("C", "retrying_client"), runs=16)["uncovered"], [])
        warnings = self.parley("fuzz", *files, *program("C", "retrying_client", "patient"), "--seed", 1, "--runs", 16,
                               "--reply-timeout", 1).stderr
        self.assertEqual(warnings.count("C showed no sign of giving up on S"), 1)


class JsonRpc(WireTest):
    def call(self, habit, in_par):
        asks = [f"ask{name}({name}: int{{{name} == {number}}}) from C to S;" for name, number in (("a", 1), ("b", 2))]
        answers = [f"is{name}(m{name}: int{{m{name} == 2 * {name}}}) from S to C;" for name in "ab"]
        messages = "".join(f'ask{name}.json = {{ id = "{{id}}", method = "double", params = ["{{0}}"] }}\n'
                           f'is{name}.json = {{ id = "{{id}}", result = "{{0}}" }}\n' for name in "ab")
        body = f"par {{ {asks[0]} {answers[0]} }} and {{ {asks[1]} {answers[1]} }}" if in_par else " ".join(asks + answers)
        return [*self.files(body, link("stdio", messages, 'framing = "content-length"')), *program("S", "rpc_server", habit, [])]

    def test_ids_say_which_request_is_answered(self):
        for in_par in (True, False):
            with self.subTest(in_par):
                self.passes(*self.call("good", in_par), runs=6)
                self.fails("violation", "S", *self.call("swaps", in_par))
                self.assertIn("no open request", self.fails("bad-output", "S", *self.call("invents", in_par))["message"])


class CanonicalMachines(WireTest):
    def test_each_passes_over_a_drafted_wire(self):
        """Its sends to several roles take separate connections."""
        for name in ("oauth.scr", "two-phase-commit.scr", "checkout-fixed.scr"):
            draft = self.parley("wire", SCENARIOS / name, "--transport", "tcp").stdout
            for machine in self.expect("pass", "synth", SCENARIOS / name)["machines"]:
                role = machine["role"]
                links = [each for each in tomllib.loads(draft)["link"] if role in (each["client"], each["server"])]
                if sum(each["server"] == role for each in links) > 1:
                    continue  # its clients would not be told apart
                machine["links"] = [(each["client"], True) if each["server"] == role else (each["server"], False) for each in links]
                self.write("machine.json", json.dumps(machine))
                with self.subTest((name, role)):
                    self.passes(SCENARIOS / name, "--wire", self.write("draft.toml", draft), "--restart",
                                *program(role, "machine", "machine.json", [each["server"] for each in links]), runs=4)


class BadInput(WireTest):
    def test_a_mistake_in_a_wire_has_its_line_and_column(self):
        for text, place, words in (
                (link("udp", LINES), "5:13", "websocket"), (link("tcp", LINES, client="X"), "3:10", "unknown role"),
                (link("http", LINES, 'framing = "lf"'), "6:1", "only for tcp and stdio"),
                (link("tcp", LINES + 'stp = { text = "x" }'), "12:1", "did you mean 'stop'"),
                (link("tcp", LINES.replace("is {0}", "is {1}")), "9:19", "unknown hole"),
                (link("tcp", LINES.replace("is {0}", "is")), "9:6", "needs {0}"),
                (link("tcp", LINES.replace('text = "bye"', "status = 200")), "11:9", "only for the transport http"),
                (link("http", LINES.replace('text = "stop"', "status = 200")), "10:8", "has no status"),
                (link("tcp", LINES.replace('bye = { text = "bye" }', "")), "3:1", "no pattern for 'bye'"),
                (link("tcp", LINES) * 2, "13:1", "have a link already")):
            with self.subTest(text):
                errors = self.parley("fuzz", *self.files(DOUBLING, text), *program("S", "tcp_server"), code=2).stderr
                self.assertIn(f"wire.toml:{place}:", errors)
                self.assertIn(words, errors)

    def test_calls_that_are_refused(self):
        server = program("S", "tcp_server")
        for flags, words in (([], "--impl"), (["--impl", "S=true"], "needs {port:S}"), (["--impl", "S=true {port:C}"], "{port:C}"),
                             ([*server, "--network", "mailbox"], "fifo"), ([*server, "--strategy", "exhaustive"], "exhaustive"),
                             (["--at", "S=127.0.0.1"], "HOST:PORT"), (["--at", "S=127.0.0.1:1", "--restart"], "--restart"),
                             (["--at", "S=127.0.0.1:1", "--jobs", 2], "--jobs"), (["--impl", "C=true", "--listen", "S=0.0.0.0:1"], "loopback")):
            with self.subTest(flags):
                self.assertIn(words, self.expect("error", "fuzz", *self.doubling(), *flags)["message"])
        self.assertIn("--wire", self.expect("error", "fuzz", "p.scr", *server, "--restart")["message"])
