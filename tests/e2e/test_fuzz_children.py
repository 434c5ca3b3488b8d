import json
import os
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from fuzz_harness import FuzzTest, impl
from harness import PARLEY, PATIENCE_SECONDS


class Children(FuzzTest):
    def pids(self):
        path = self.folder / "pids"
        return path.read_text().split() if path.exists() else []

    def survivors(self):
        self.assertGreaterEqual(len(self.pids()), 3)
        return [pid for pid in self.pids() if Path("/proc", pid).exists()]

    def wait_until(self, condition):
        give_up = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            self.assertLess(time.monotonic(), give_up)
            time.sleep(0.01)

    def signal_while_waiting(self, *signals):
        command = [PARLEY, "fuzz", self.ask, *impl("orphans-hang"), "--reply-timeout", "1000", "--json"]
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, start_new_session=True) as process:
            try:
                self.wait_until(self.pids)
                for number in signals:
                    os.killpg(process.pid, number)
                return process.communicate(timeout=PATIENCE_SECONDS)[0]
            finally:
                process.kill()

    def test_nothing_but_a_request_holds_off_the_timeout(self):
        def play(mode):
            return self.expect("fail", "run", self.ask, *impl(mode), "--reply-timeout", 1)["failure"]

        modes = ["hang", "trickle", "blank-flood", "error-flood", "close-output", "close-input"]
        with ThreadPoolExecutor(3) as pool:
            for mode, failure in zip(modes, pool.map(play, modes)):
                with self.subTest(mode):
                    self.assertEqual((failure["kind"], failure["role"]), ("timeout", "B"))
                    self.assertLessEqual(len(failure.get("stderr", "")), 4096)

    def test_a_program_inherits_no_descriptor_and_no_ignored_signal(self):
        with open(self.ask) as extra:
            script = "B=sh -c 'ls /proc/$$/fd >&2; grep SigIgn /proc/$$/status >&2; exit 1'"
            held = os.dup2(extra.fileno(), 77)
            self.addCleanup(os.close, held)
            done = subprocess.run([PARLEY, "run", self.ask, "--impl", script, "--json"], capture_output=True,
                                  pass_fds=[held], timeout=PATIENCE_SECONDS)
        *descriptors, _, ignored = json.loads(done.stdout)["failure"]["stderr"].split()
        # The shell keeps descriptors of its own from 10 on.
        self.assertEqual([fd for fd in descriptors if fd not in ("10", "11")], ["0", "1", "2"])
        self.assertEqual(int(ignored, 16) & 0x7FFFFFFF, 0)

    def test_no_orphan_outlives_a_pass_or_a_crash(self):
        self.fuzz("pass", self.ask, *impl("orphans"), "--runs", 2)
        self.assertEqual(self.fuzz("fail", self.ask, *impl("orphans-crash"))["failure"]["kind"], "crash")
        self.assertEqual(self.survivors(), [])

    def test_ctrl_c(self):
        report = json.loads(self.signal_while_waiting(signal.SIGINT))
        self.assertEqual((report["result"], report["interrupted"]), ("unknown", True))
        self.assertEqual((report["runs"], report["interrupted_runs"], report["finished_runs"]), (1, 1, 0))
        self.assertEqual(self.survivors(), [])

    def test_a_second_signal(self):
        self.signal_while_waiting(signal.SIGINT, signal.SIGTERM)
        self.wait_until(lambda: not self.survivors())

    def test_sigkill(self):
        self.signal_while_waiting(signal.SIGKILL)
        self.wait_until(lambda: not self.survivors())
