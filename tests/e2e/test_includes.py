"""The build's check that a folder includes only those that it may use."""
import subprocess

from harness import ROOT, ParleyTest


class Includes(ParleyTest):
    def check(self, line):
        for name, text in (("upper/a.hpp", ""), ("lower/deep/b.cpp", line + "\n")):
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(text)
        return subprocess.run(["cmake", f"-DROOT={self.folder}", "-DFOLDER=lower", "-DALLOWED=base|lower",
                               "-P", ROOT / "cmake/CheckIncludes.cmake"], capture_output=True, text=True)

    def test_every_spelling_of_an_upward_include_is_refused(self):
        for line in ('#include "upper/a.hpp"', "#include <upper/a.hpp>", '# include "lower/../upper/a.hpp"',
                     '#include "../../upper/a.hpp"'):
            with self.subTest(line):
                done = self.check(line)
                self.assertNotEqual(done.returncode, 0)
                self.assertIn("lower/deep/b.cpp includes", done.stderr)

    def test_allowed_folders_and_system_headers_pass(self):
        for line in ('#include "base/x.hpp"', '#include "lower/y.hpp"', "#include <vector>", "#include <sys/stat.h>"):
            with self.subTest(line):
                self.assertEqual(self.check(line).returncode, 0)
