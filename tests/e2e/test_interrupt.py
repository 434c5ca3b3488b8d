import json
import signal
import subprocess
import time

from harness import PARLEY, PATIENCE_SECONDS, SCENARIOS, ParleyTest, read_trace


class Interrupt(ParleyTest):
    def test_ctrl_c_ends_an_endless_run_with_its_trace_whole(self):
        protocol, trace = SCENARIOS / "twopc3.scr", self.folder / "run.jsonl"
        command = [PARLEY, "run", protocol, "--max-steps", str(10**7), "--threads", "2", "--trace", trace, "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            try:
                give_up = time.monotonic() + PATIENCE_SECONDS
                # The trace has another name until it is whole.
                while not any(path.stat().st_size for path in self.folder.iterdir()):
                    self.assertIsNone(process.poll(), "the run ended by itself")
                    self.assertLess(time.monotonic(), give_up, "no event reached the trace")
                    time.sleep(0.005)
                process.send_signal(signal.SIGINT)
                output, _ = process.communicate(timeout=PATIENCE_SECONDS)
            finally:
                process.kill()
        report = json.loads(output)
        self.assertEqual((process.returncode, report["result"]), (0, "pass"))
        self.assertLess(report["events"], 10**7)
        self.assertEqual(len(read_trace(trace)), report["events"])
        self.expect("pass", "monitor", protocol, trace)
