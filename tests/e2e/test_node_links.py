"""`parley node`: lost peers, strangers and full channels."""
import contextlib
import hmac
import json
import os
import re
import select
import signal
import socket
import threading
import time
import unittest
from pathlib import Path

from harness import PATIENCE_SECONDS, read_trace
from node_harness import LOOPBACK, NodeTest, Run, connect, eventually, free_ports

SILENCE_SECONDS = 5
CHANNEL_MEGABYTES = 8


class Relay(threading.Thread):
    """Carries one connection to `port`, and keeps what passes."""

    def __init__(self, port, change=lambda data: data):
        super().__init__(daemon=True)
        self.server = socket.create_server((LOOPBACK, 0))
        self.server.settimeout(PATIENCE_SECONDS)
        self.port, self.target = self.server.getsockname()[1], port
        self.heard = [b"", b""]  # from the dialler, and from the listener
        self.cut, self.change = False, change
        self.start()

    def run(self):
        with self.server, connect(self.target) as far, self.server.accept()[0] as near, \
                contextlib.suppress(ConnectionError):
            ends = [near, far]
            while not self.cut:
                for end in select.select(ends, [], [], 0.05)[0]:
                    if not (data := end.recv(65536)):
                        return
                    self.heard[ends.index(end)] += data
                    ends[1 - ends.index(end)].sendall(self.change(data))


def answer_to(port, data):
    """All that a node says to a stranger before it hangs up."""
    answer = b""
    with connect(port) as link, contextlib.suppress(ConnectionError):
        link.sendall(data)
        while more := link.recv(4096):
            answer += more
    return answer


class Losses(NodeTest):
    def ring(self):
        body = "rec L { t() from A to B; t() from B to C; t() from C to A; continue L; }"
        return Run(self, self.scribble("Ring", "ABC", body), "ABC")

    def assert_logs_are_whole(self, run):
        for role in run.ports:
            self.assertTrue(run.log(role).read_text().endswith("\n"))
        self.assertEqual(run.monitor()["events"], sum(len(read_trace(run.log(role))) for role in run.ports))

    def test_a_killed_node_is_named(self):
        for flags in ([], self.impl("b", "while True: receive('A'); send('C', 't')")):
            run = self.ring()
            run.start("B", *flags)
            run.start_rest().await_events(*"ABC")
            run.nodes["B"].kill()
            run.blames("AC", "crash", "B")
            self.assert_logs_are_whole(run)

    def test_a_stopped_node_is_lost_and_a_slow_program_is_not(self):
        # The two runs share one wait.
        slow = self.ask()
        slow.start("B", *self.impl("b", "receive()", f"time.sleep({SILENCE_SECONDS + 1})", "send('A', 'ok')"))
        slow.start_rest()
        run = self.ring().start_rest()
        run.await_events(*"ABC")
        run.nodes["B"].send_signal(signal.SIGSTOP)
        run.blames("AC", "timeout", "B")
        self.assert_logs_are_whole(run)
        slow.finishes()

    def test_a_cut_link_ends_the_run(self):
        run = self.ring()
        relay = Relay(run.ports["A"])
        run.start("B", A=relay.port)
        run.start_rest().await_events(*"ABC")
        relay.cut = True
        for report in run.reports("fail").values():
            self.assertRegex(report["failure"]["message"], "A lost B|B lost A")

    def test_an_unusable_frame_from_a_peer_is_named(self):
        run = self.ask()
        relay = Relay(run.ports["A"], lambda data: data.replace(b'"label":"ok"', b'"label":ok'))
        run.start("B", A=relay.port)
        run.start_rest().blames("AB", "bad-output", "B")


class Strangers(NodeTest):
    def test_strangers_do_not_harm_the_run(self):
        run = self.ask(token="right")
        run.start("A", *self.impl("a", "send('B', 'ask', '')", self.gate(), "receive()"))
        silent = connect(run.ports["A"])
        self.addCleanup(silent.close)
        run.start_rest().await_events("B")
        other = self.scribble("Other", "AB", "hello() from A to B;")
        strangers = {"PARLEY_TOKEN": Run(self, run.protocol, "AB", "wrong"),
                     "same protocol": Run(self, other, "AB", "right"),
                     "taken": Run(self, run.protocol, "AB", "right")}
        for stranger, port in zip(strangers.values(), free_ports(len(strangers))):
            stranger.ports = {"A": run.ports["A"], "B": port}
            stranger.start("B")
        for line in (b"GET / HTTP/1.1\r\n\r\n", b"\xff\x00\n", b"{}\n", b"[" * 4000 + b"\n"):
            self.assertIn(b"refused", answer_to(run.ports["A"], line))
        self.assertNotIn(b"proof", answer_to(run.ports["A"], b"x" * 3_000_000))
        for words, stranger in strangers.items():
            self.assertIn(words, stranger.report("B", "error")["message"])
        self.open_gate()
        warnings = run.finishes()["A"]["warnings"]
        for words in (*strangers, "too long", "does not speak"):
            self.assertIn(words, warnings)

    def test_the_token_is_proved_but_never_sent(self):
        token = b"correct horse battery staple"
        run = self.ask(token=token.decode())
        relay = Relay(run.ports["A"])
        run.start("B", A=relay.port)
        run.start_rest().finishes()
        relay.join()
        self.assertIn(b'"label":"ask"', relay.heard[1])
        for spelling in (token, token.hex().encode()):
            self.assertNotIn(spelling, b"".join(relay.heard))
        hello, challenge = (json.loads(side.splitlines()[0]) for side in relay.heard)
        signed = "\n".join(["parley-peer/1", "dial",
                            *map(json.dumps, (hello["protocol"], "B", "A", hello["nonce"], challenge["nonce"]))])
        self.assertEqual(hello["proof"], hmac.new(token, signed.encode(), "sha256").hexdigest())

        again = self.ask(token=token.decode())
        again.start("A")
        self.assertIn(b"refused", answer_to(again.ports["A"], json.dumps(hello).encode() + b"\n"))
        again.start_rest().finishes()


class FullChannels(NodeTest):
    @unittest.skipUnless(os.path.exists("/proc/self/status"), "needs /proc")
    def test_a_slow_reader_holds_back_its_sender(self):
        run = Run(self, self.scribble("Flood", "AB", "rec L { put(string) from A to B; continue L; }"), "AB")
        run.start("B", *self.impl("b", self.gate(), "while True: receive()"), logged=False)
        run.start("A", "--max-steps", 200, *self.impl("a", "while True: send('B', 'put', 'x' * 2**17)"))
        run.await_events("A")
        eventually(lambda: run.log("A").stat().st_size > CHANNEL_MEGABYTES * 2**20)
        time.sleep(0.5)
        self.assertLess(run.log("A").stat().st_size, (CHANNEL_MEGABYTES + 2) * 2**20)
        for node in run.nodes.values():
            if "asan" not in Path(f"/proc/{node.pid}/maps").read_text():
                peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{node.pid}/status").read_text())
                self.assertLess(int(peak[1]), 64 * 1024)
        self.open_gate()
        self.assertEqual(run.reports("pass")["A"]["events"], 200)

    def test_a_two_way_exchange_that_fits_the_limit_finishes(self):
        count = 4 * CHANNEL_MEGABYTES
        body = "put(string) from A to B;" * count + "put(string) from B to A;" * count
        run = Run(self, self.scribble("Cross", "AB", body), "AB")
        sends = f"for _ in range({count}): send(%r, 'put', 'x' * (2**18 - 64))"
        receives = f"for _ in range({count}): receive()"
        # Neither side reads before the other has written everything.
        run.start("A", *self.impl("a", sends % "B", "open('sent', 'w').close()", self.gate(), receives))
        run.start("B", *self.impl("b", self.gate("sent"), receives, sends % "A", "open('open', 'w').close()"))
        run.finishes()

    def test_a_full_channel_that_stops_the_run_is_a_limit(self):
        body = "put(string) from A to B;" * 4 * (CHANNEL_MEGABYTES + 2) + "go() from A to C; go() from C to B;"
        run = Run(self, self.scribble("Jam", "ABC", body), "ABC")
        run.start("A", *self.impl("a", "while True: send('B', 'put', 'x' * 2**18)"))
        run.start("B", *self.impl("b", "receive('C')"))
        for report in run.start_rest().reports("unknown").values():
            self.assertIn("the channel from A to B is at its limit", report["message"])
