"""`monitor --follow` and `--idle` on logs that are still being written."""
import json
import signal
import subprocess
import threading

from harness import EXIT_CODES, PARLEY, PATIENCE_SECONDS
from log_harness import EARLY, GOOD, ORDER, SHOP_MAP, LogTest, counts, lines


class Follow(LogTest):
    def start(self, log, *flags):
        self.process = self.enterContext(subprocess.Popen(
            [PARLEY, "monitor", ORDER, log, "--map", SHOP_MAP, "--json-lines", *flags], cwd=self.folder, text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL))
        self.addCleanup(self.process.kill)
        watchdog = threading.Timer(PATIENCE_SECONDS, self.process.kill)
        watchdog.start()
        self.addCleanup(watchdog.cancel)

    def next_failure(self):
        return json.loads(self.process.stdout.readline())

    def summary(self, result):
        self.process.send_signal(signal.SIGINT)
        report = json.loads(self.process.stdout.read())
        self.assertEqual((report["result"], self.process.wait()), (result, EXIT_CODES[result]))
        return report

    def put(self, file, text, failing):
        """The failure that is printed shows that the text has been read."""
        file.write(text + lines(failing, EARLY))
        file.flush()
        failure = self.next_failure()
        self.assertEqual(failure["session"], failing)
        return failure

    def test_a_session_goes_on_across_rotation_and_truncation(self):
        path = self.write("shop.log", "")
        self.start(path.name, "--follow")
        with path.open("a") as old:
            self.put(old, lines("long", "charge"), "first")
            path.rename(self.folder / "shop.log.1")
            self.put(old, lines("long", "confirmed"), "late")
        with path.open("a") as new:
            self.assertEqual(self.put(new, lines("long", "ship"), "rotated")["failed_at"], "shop.log:3")
            new.truncate(0)
            # It is longer than what was there before.
            self.put(new, lines("long", "shipped") + lines("other", GOOD), "truncated")
        self.assertEqual(self.summary("fail")["sessions"], counts(finished=2, failed=4))

    def test_truncation_under_a_writer_that_does_not_append(self):
        with (self.folder / "shop.log").open("w") as log:
            self.start("shop.log", "--follow")
            self.put(log, lines("long", "charge"), "first")
            log.truncate(0)
            self.put(log, lines("long", "declined"), "second")
        report = self.summary("fail")
        self.assertEqual((report["sessions"], report["damaged_lines"]), (counts(finished=1, failed=2), 0))

    def test_a_line_that_is_half_written_is_waited_for(self):
        line = lines("slow", "charge")
        with self.write("shop.log", lines("first", EARLY) + line[:20]).open("a") as log:
            self.start("shop.log", "--follow")
            self.next_failure()
            self.put(log, line[20:], "second")
        report = self.summary("fail")
        self.assertEqual((report["sessions"], report["damaged_lines"]), (counts(open=1, failed=2), 0))

    def test_a_silent_session_is_stalled(self):
        self.start("-", "--idle", "0.2")
        self.process.stdin.write(lines("done", GOOD) + lines("stuck", "charge confirmed ship"))
        self.process.stdin.flush()
        failure = self.next_failure()
        self.assertEqual((failure["session"], failure["kind"]), ("stuck", "stalled"))
        self.assertEqual([(wait["role"], wait["from"], wait["expected"][0]["label"]) for wait in failure["waits"]],
                         [("Shop", ["Shipping"], "shipped")])
        self.assertEqual(self.summary("fail")["sessions"], counts(finished=1, failed=1))
