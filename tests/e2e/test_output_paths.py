"""Where output goes when its path is no plain file."""
import fcntl
import json
import os
import subprocess

from harness import PARLEY, PATIENCE_SECONDS, ParleyTest, read_trace


class OutputPaths(ParleyTest):
    def setUp(self):
        super().setUp()
        self.write("p.scr", "protocol P(role A, role B) { rec L { m() from A to B; continue L; } }")

    def shell(self, rest, code=0):
        return self.execute(["bash", "-c", f'"$0" run p.scr --max-steps 4 {rest}', PARLEY], code)

    def test_a_named_descriptor_is_written_to_and_its_file_is_kept(self):
        os.symlink("/dev/fd/7", self.folder / "link")
        for path in ("/dev/fd/7", "/proc/self/fd/7", "link"):
            with self.subTest(path):
                log = self.write("log", "{}\n")
                self.shell(f"--trace {path} 7>>log")
                self.assertEqual([bool(line) for line in read_trace(log)], [False] + [True] * 4)

    def test_a_descriptor_that_was_not_given_for_writing_is_refused(self):
        for rest in ("--trace /dev/fd/7", "--trace /dev/fd/7 7</dev/null", "--trace t --html /dev/fd/3"):
            with self.subTest(rest):
                self.assertIn("cannot be written", self.shell(rest, 2).stderr)

    def test_two_outputs_cannot_share_a_file(self):
        self.assertIn("two outputs", self.shell("--trace out --html ./out", 2).stderr)
        self.shell("--trace /dev/null --html /dev/null")

    def test_dangling_links_are_followed_and_kept(self):
        (self.folder / "sub").mkdir()
        os.symlink("sub/second", self.folder / "first")
        os.symlink("trace", self.folder / "sub/second")
        self.shell("--trace first")
        self.assertTrue((self.folder / "first").is_symlink())
        self.assertEqual(len(read_trace(self.folder / "sub/trace")), 4)
        os.symlink("loop", self.folder / "loop")
        self.shell("--trace loop", 2)

    def test_a_closed_standard_stream_is_not_reused_for_the_trace(self):
        for closing, code in ((">&-", 2), ("<&- >&- 2>&-", 2), ("2>&-", 0)):
            with self.subTest(closing):
                self.shell(f"--trace t {closing}", code)
                self.assertEqual(len(read_trace(self.folder / "t")), 4)

    def test_a_non_blocking_pipe_is_waited_for(self):
        reader, writer = os.pipe()
        fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)
        os.set_blocking(writer, False)
        with subprocess.Popen([PARLEY, "run", "p.scr", "--trace", "-"], cwd=self.folder, stdout=writer,
                              stderr=subprocess.DEVNULL) as process, open(reader) as lines:
            os.close(writer)
            self.assertEqual(len([json.loads(line) for line in lines]), 10_000)
            self.assertEqual(process.wait(PATIENCE_SECONDS), 0)
