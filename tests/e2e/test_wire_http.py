"""Unmodified programs on HTTP, and parley as a proxy."""
import json
import signal
import socket
import subprocess
import time

from harness import PARLEY, PATIENCE_SECONDS
from node_harness import free_ports
from wire_harness import ASK, POSTS, WireTest, link, program


class Http(WireTest):
    def endless(self):
        return self.files(f"rec L {{ {ASK} continue L; }}", link("http", POSTS))

    def test_good_servers_pass(self):
        for habit in ("good", "chunked", "old"):
            with self.subTest(habit):
                self.passes(*self.endless(), *program("S", "http_server", habit))

    def test_faults(self):
        for habit, kind, words in (("wrong", "violation", "guard"), ("big-header", "bad-output", "a header that is longer"),
                                   ("big-body", "bad-output", "a body that is longer"), ("hangs-up", "early-exit", "closed")):
            with self.subTest(habit):
                self.assertIn(words, self.fails(kind, "S", *self.endless(), *program("S", "http_server", habit))["message"])

    def test_requests_at_once_get_their_own_responses(self):
        other = ASK.replace("double(n", "again(k").replace(" n ", " k ").replace("* n", "* k").replace("is(m: int{m", "also(j: int{j")
        messages = POSTS + POSTS.replace("double =", "again =").replace("is = { s", "also = { s")
        for habit in ("good", "single"):
            self.passes(*self.files(f"par {{ {ASK} }} and {{ {other} }}", link("http", messages)), *program("S", "http_server", habit))

    def test_a_client_with_chunked_bodies(self):
        files = self.files(ASK + ASK, link("http", POSTS))
        for more in ([], program("S", "http_server", "chunked")):
            self.assertEqual(self.passes(*files, *program("C", "http_client"), *more, runs=4)["finished_runs"], 4)
        self.fails("violation", "S", *files, *program("C", "http_client"), *program("S", "http_server", "wrong"))

    def test_a_pool_outlives_runs_even_those_that_are_cut(self):
        body = """rec L { double(n: int{n > 0 && n < 99}) from C to S; double(k: int{k == n}) from S to B;
                          is(m: int) from B to S; is(j: int{j == m}) from S to C; continue L; }"""
        files = self.files(body, link("http", POSTS), link("http", POSTS, 'ignore = [{ path = "/health" }]', "S", "B"),
                           roles="role C, role S, role B")
        self.passes(*files, *program("S", "http_server", ports=["S", "B"]), runs=20)


class Proxy(WireTest):
    def test_each_connection_is_a_session_and_all_frames_pass(self):
        port = free_ports(1)[0]
        proxy = self.enterContext(subprocess.Popen(
            [PARLEY, "run", *self.doubling(), *program("S", "tcp_server", "wrong"), "--at", f"C=127.0.0.1:{port}", "--json"],
            cwd=self.folder, stdout=subprocess.PIPE))
        self.addCleanup(proxy.kill)

        def connect():
            give_up = time.monotonic() + PATIENCE_SECONDS
            while True:
                try:
                    return self.enterContext(socket.create_connection(("127.0.0.1", port), PATIENCE_SECONDS))
                except ConnectionRefusedError:
                    self.assertLess(time.monotonic(), give_up)
                    time.sleep(0.01)

        def ask(connection, line):
            connection.sendall(line)
            return connection.recv(100)

        good, wronged, leaving, waiting = (connect() for _ in range(4))
        self.assertEqual([ask(good, b"double 1\n"), ask(wronged, b"double 6\n"), ask(leaving, b"double 2\n"),
                          ask(wronged, b"double 3\n"), ask(good, b"stop\n"), good.recv(1), ask(waiting, b"double 0\n")],
                         [b"is 2\n", b"is 13\n", b"is 4\n", b"is 6\n", b"bye\n", b"", b"is 0\n"])
        probe = connect()
        probe.shutdown(socket.SHUT_WR)
        self.assertEqual(probe.recv(1), b"")
        leaving.shutdown(socket.SHUT_WR)
        self.assertEqual(leaving.recv(1), b"")
        proxy.send_signal(signal.SIGINT)
        report = json.loads(proxy.communicate(timeout=PATIENCE_SECONDS)[0])
        self.assertEqual(report["sessions"], {"total": 4, "finished": 1, "open": 1, "failed": 2, "unknown": 0})
        self.assertEqual([(each["session"], each["kind"], each["role"], each["trace"][0]["bytes"]) for each in report["failures"]],
                         [("2", "violation", "S", "double 6\n"), ("3", "early-exit", "C", "double 2\n")])

    def test_it_ends_with_a_client_that_it_started(self):
        files = self.files(ASK + ASK, link("http", POSTS))
        for habit, result in (("good", "pass"), ("old", "pass"), ("wrong", "fail")):
            report = self.expect(result, "run", *files, *program("C", "http_client"), *program("S", "http_server", habit))
            self.assertEqual(report["sessions"]["total"], 1)
