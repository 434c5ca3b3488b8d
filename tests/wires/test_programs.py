"""The unmodified programs of scenarios/wires. PARLEY_WIRE_RUNS sets the runs of those that are slow to start."""
import json
import os
import shlex
import socket
import subprocess
import sys

from harness import ROOT, SCENARIOS, ParleyTest

WIRES = SCENARIOS / "wires"
SLOW_RUNS = int(os.environ.get("PARLEY_WIRE_RUNS", 60))


def command(*words):
    return shlex.join(map(str, words))


class WireTest(ParleyTest):
    patience_seconds = 1500

    def fuzz(self, result, name, *flags, protocol=None):
        return self.expect(result, "fuzz", protocol or WIRES / f"{name}.scr", "--wire", WIRES / f"{name}.toml", "--seed", 1, *flags)

    def assert_passes(self, name, runs, *flags, missed=()):
        report = self.fuzz("pass", name, "--runs", runs, *flags)
        self.assertEqual((report["runs"], {each["label"] for each in report["uncovered"]}), (runs, set(missed)))


class Mail(WireTest):
    server = ["--impl", "S=" + command(sys.executable, "-m", "aiosmtpd", "-n", "-l", "127.0.0.1:{port:S}")]
    client = ["--impl", "C=" + command(sys.executable, WIRES / "send_mail.py", "{port:S}")]

    def test_aiosmtpd(self):
        self.assert_passes("mail", 1000, *self.server, missed=["refused"])

    def test_smtplib(self):
        self.assert_passes("mail", SLOW_RUNS, *self.client)

    def test_both(self):
        self.assert_passes("mail", 5, *self.server, *self.client, missed=["refused", "reset", "ok"])
        report = self.expect("pass", "run", WIRES / "mail.scr", "--wire", WIRES / "mail.toml", *self.server, *self.client)
        self.assertEqual((report["sessions"]["total"], report["sessions"]["finished"]), (1, 1))


class Redis(WireTest):
    server = ["--impl", 'S=redis-server --bind 127.0.0.1 --port {port:S} --save ""']

    def test_the_model_holds(self):
        self.assert_passes("redis", 1000, *self.server)

    def test_a_wrong_model_is_caught_and_shrunk(self):
        """In this one, DISCARD keeps what was queued."""
        text = (WIRES / "redis.scr").read_text().replace("          continue Idle [value, exists];", "continue Idle [start + incrs, exists];")
        failure = self.fuzz("fail", "redis", *self.server, "--shrink-time", 60, "--save", "saved.json",
                            protocol=self.write("wrong.scr", text))["failure"]
        requests = [each["label"] for each in failure["trace"] if each["event"] == "send" and each["from"] == "C"]
        self.assertEqual((failure["kind"], failure["role"], requests[0], requests[2]), ("violation", "S", "multi", "discard"))
        self.assertLessEqual(len(requests), 6)
        self.assertTrue(self.expect("fail", "replay", "saved.json", *self.server)["reproduced"])

    def test_a_running_server_is_reset(self):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        server = self.enterContext(subprocess.Popen(["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""],
                                                    cwd=self.folder, stdout=subprocess.DEVNULL))
        self.addCleanup(server.kill)
        wire = self.write("one-key.toml", (WIRES / "redis.toml").read_text().replace("{session}", "key"))
        call = ["fuzz", WIRES / "redis.scr", "--wire", wire, "--at", f"S=127.0.0.1:{port}", "--seed", 1, "--runs", 30]
        self.expect("pass", *call, "--reset", "redis-cli -h 127.0.0.1 -p {port:S} flushall")
        self.expect("fail", *call, "--shrink-time", 0)


class Tools(WireTest):
    def test_the_handshake_calls_and_notices(self):
        self.assert_passes("mcp", SLOW_RUNS, "--impl", "Server=" + command("node", WIRES / "mcp_server.mjs"), "--jobs", 2,
                           "--traces", "traces")
        orders = ["".join({"add": "(", "total": ")", "progress": "p"}.get(json.loads(line)["label"], "")
                          for line in path.read_text().splitlines() if '"send"' in line)
                  for path in (self.folder / "traces").iterdir()]
        self.assertTrue(any("(p" in order for order in orders), "no notice crossed a call")


class Shop(WireTest):
    def shop(self, bug=""):
        return ["--impl", "Shop=" + command("node", WIRES / "shop.mjs", "{port:Shop}", "{port:Prices}", "{port:Stock}", bug)]

    def test_it_passes(self):
        self.assert_passes("offer", 1000, *self.shop())

    def test_its_twins_fail_and_replay(self):
        for bug, least_asked in (("race", 1), ("stale", 2)):
            with self.subTest(bug):
                failure = self.fuzz("fail", "offer", *self.shop(bug), "--save", "saved.json")["failure"]
                self.assertEqual((failure["kind"], failure["role"], failure["trace"][-1]["label"]), ("violation", "Shop", "offer"))
                asked = [each for each in failure["trace"] if (each["event"], each["to"]) == ("send", "Stock")]
                self.assertGreaterEqual(len(asked), least_asked)
                self.assertFalse(self.expect("pass", "replay", "saved.json", *self.shop())["reproduced"])

    def test_the_manual_quotes_its_files(self):
        page = (ROOT / "docs" / "wires.md").read_text()
        for language, name in (("scribble", "offer.scr"), ("toml", "offer.toml")):
            self.assertIn(page.split(f"```{language}\n")[1].split("```")[0], (WIRES / name).read_text())
