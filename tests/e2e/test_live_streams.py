"""`monitor` on streams that are still being written, and interrupts while work is under way."""
import json
import os
import signal
import subprocess
import time
from pathlib import Path

from harness import EXIT_CODES, PARLEY, PATIENCE_SECONDS, ParleyTest, event
from node_harness import free_ports


class Background(ParleyTest):
    def start(self, *args, **options):
        process = subprocess.Popen([PARLEY, *map(str, args), "--json"], cwd=self.folder, stdout=subprocess.PIPE,
                                   **options)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def wait_until(self, condition):
        give_up = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            self.assertLess(time.monotonic(), give_up)
            time.sleep(0.005)

    def await_handlers(self, process):
        def catches_sigterm():
            status = Path(f"/proc/{process.pid}/status").read_text()
            return int(status.split("SigCgt:")[1].split()[0], 16) >> (signal.SIGTERM - 1) & 1
        self.wait_until(catches_sigterm)

    def report(self, process, result):
        report = json.loads(process.communicate(timeout=PATIENCE_SECONDS)[0])
        self.assertEqual((report["result"], process.returncode), (result, EXIT_CODES[result]), report)
        return report


class Streams(Background):
    def monitor(self, *flags):
        """One pipe for each of three roles, which stays open until the test ends."""
        protocol = self.write("p.scr", "protocol P(role A, role B, role C) {"
                                       "rec L { m() from A to B; n() from A to C; continue L; } }")
        pipes = {role: os.pipe() for role in "ABC"}
        self.streams = {role: self.enterContext(open(ends[1], "w")) for role, ends in pipes.items()}
        readers = [ends[0] for ends in pipes.values()]
        process = self.start("monitor", protocol, *(f"/dev/fd/{fd}" for fd in readers), *flags, pass_fds=readers)
        for fd in readers:
            os.close(fd)
        return process

    def log(self, role, *events):
        self.streams[role].write("".join(json.dumps(each) + "\n" for each in events))
        self.streams[role].flush()

    def interrupt_with_backlog(self, process, logs):
        """The signal is pending before the monitor can see the lines."""
        self.await_handlers(process)
        process.send_signal(signal.SIGSTOP)
        for role, events in logs.items():
            self.log(role, *events)
        process.send_signal(signal.SIGTERM)
        process.send_signal(signal.SIGCONT)

    def test_a_fault_in_any_stream_is_reported_while_the_others_are_silent(self):
        for role in "ABC":
            with self.subTest(role):
                process = self.monitor()
                self.log(role, event("send", role, "B" if role == "A" else "A", "wrong"))
                self.assertEqual(self.report(process, "fail")["failure"]["role"], role)

    def test_a_receive_waits_for_its_send_until_the_senders_log_ends(self):
        process = self.monitor()
        self.log("B", *[event("receive", "A", "B", "m")] * 2)
        self.log("A", event("send", "A", "B", "m"))
        self.streams["A"].close()
        self.assertEqual(self.report(process, "fail")["failure"]["index"], 2)

    def test_a_named_pipe_without_a_writer_holds_nothing_up(self):
        os.mkfifo(self.folder / "later")
        protocol = self.write("p.scr", "protocol P(role A, role B) { m() from A to B; }")
        self.expect("fail", "monitor", protocol, "later", self.write_trace([event("send", "A", "B", "x")]))

    def test_an_interrupt_judges_what_has_arrived(self):
        rounds = [event("send", "A", "B", "m"), event("send", "A", "C", "n")] * 200
        receive = event("receive", "A", "B", "m")
        for result, flags, logs in (("pass", [], {"A": rounds, "B": [receive]}),
                                    ("fail", [], {"A": [*rounds, rounds[1]]}),
                                    ("unknown", [], {"B": [receive]}),
                                    ("unknown", ["--complete"], {"A": rounds})):
            with self.subTest(result=result, flags=flags):
                process = self.monitor(*flags)
                self.interrupt_with_backlog(process, logs)
                self.assertEqual(self.report(process, result)["events"], 401 - (result == "unknown") if "A" in logs else 0)

    def test_an_interrupt_judges_a_whole_event_that_lacks_its_line_end(self):
        wrong = json.dumps(event("send", "A", "B", "wrong"))
        for result, text in (("fail", wrong), ("pass", wrong[:-9])):
            process = self.monitor()
            self.streams["A"].write(text)
            self.interrupt_with_backlog(process, {"A": []})
            self.report(process, result)


class UnfinishedWork(Background):
    def test_an_interrupted_campaign_is_unknown_with_its_figures(self):
        protocol = self.write("p.scr", "protocol P(role A, role B) { rec L {"
                                       "choice at A { m() from A to B; } or { n() from A to B; } continue L; } }")
        for strategy in ("mixed", "exhaustive"):
            with self.subTest(strategy):
                process = self.start("simulate", protocol, "--runs", 10**12, "--strategy", strategy)
                self.await_handlers(process)
                process.send_signal(signal.SIGINT)
                report = self.report(process, "unknown")
                self.assertTrue(report["interrupted"])
                self.assertIn("coverage", report)

    def test_a_node_that_never_had_its_peers_is_unknown(self):
        protocol = self.write("p.scr", "protocol P(role A, role B) { m() from A to B; }")
        peers = self.write("peers.json", json.dumps({role: f"127.0.0.1:{port}" for role, port in zip("AB", free_ports(2))}))
        process = self.start("node", protocol, "--role", "A", "--peers", peers)
        self.await_handlers(process)
        process.send_signal(signal.SIGINT)
        self.assertEqual(self.report(process, "unknown")["missing"], ["B"])

    def test_a_campaign_of_nothing_but_overflows_is_unknown(self):
        protocol = self.write("p.scr", "protocol P(role A, role B) { rec X [v<A>: int = 2] {"
                                       "m(x: int{x = v}) from A to B; continue X [v * 1000]; } }")
        self.assertEqual(self.expect("unknown", "simulate", protocol, "--runs", 3)["overflowed_runs"], 3)

    def test_a_solver_that_never_answers_does_not_outlast_an_interrupt(self):
        protocol = self.write("p.scr", "protocol P(role A, role B, role C) { rec L {"
                                       "a(x: int) from A to B; b(z: int{z = x / 2}) from B to C;"
                                       "c(w: int{w = x / 4}) from C to A; continue L; } }")
        self.interrupt_the_solver(self.start("simulate", protocol, "--jobs", 1, "--seed", 1, "--runs", 10**9))

    def test_an_interrupted_question_of_the_monitor_is_no_fault(self):
        protocol = self.write("p.scr", "protocol P(role A, role B, role C) { a(x: int, y: int, z: int) from A to B;"
                                       "b(n: int{n = x*x*x + y*y*y + z*z*z}) from B to C; }")
        trace = self.write_trace([event("receive", "B", "C", "b", 33)])
        self.interrupt_the_solver(self.start("monitor", protocol, trace, "--only", "C"))

    def interrupt_the_solver(self, process):
        self.await_handlers(process)

        def stop_a_solver():
            try:
                children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
                return [os.kill(int(child), signal.SIGSTOP) for child in children]
            except ProcessLookupError:
                return False
        self.wait_until(stop_a_solver)
        process.send_signal(signal.SIGTERM)
        self.assertIn("interrupted", self.report(process, "unknown")["message"])

    def test_a_reader_that_never_reads_does_not_either_and_no_file_is_left(self):
        protocol = self.write("p.scr", "protocol P(role A, role B) { rec L { m() from A to B; continue L; } }")
        reader, writer = os.pipe()
        self.addCleanup(os.close, reader)
        process = self.start("run", protocol, "--max-steps", 10**9, "--trace", f"/dev/fd/{writer}", pass_fds=[writer],
                             stderr=subprocess.DEVNULL)
        os.close(writer)
        os.read(reader, 1)
        process.send_signal(signal.SIGTERM)
        self.assertEqual(process.wait(PATIENCE_SECONDS), 3)
        self.assertEqual(list(self.folder.iterdir()), [protocol])
