"""Builds and runs consumer/, a separate project that uses the library."""
import json
import os
import shutil
import subprocess
from pathlib import Path

from harness import ParleyTest


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, encoding="utf-8", **options)
    if done.returncode != 0:
        raise AssertionError(f"{done.args}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}")
    return done.stdout


class ConsumerTest(ParleyTest):
    def configure_consumer(self, *options, without=()):
        """`without` names the packages that the project must not need."""
        source = shutil.copytree(Path(__file__).parent / "consumer", self.folder / "consumer")
        self.build = self.folder / "build"
        launcher = ["-DCMAKE_CXX_COMPILER_LAUNCHER=ccache"] if shutil.which("ccache") else []
        run("cmake", "-S", source, "-B", self.build, "-G", "Ninja", *launcher, *options,
            *(f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in without))

    def assert_consumer_works(self):
        # Relative paths let the compiler cache serve a later run, whose folder is another.
        run("cmake", "--build", self.build, "--parallel", os.cpu_count(),
            env={**os.environ, "CCACHE_BASEDIR": str(self.folder)})
        checked, right, wrong = map(json.loads, filter(None, run(self.build / "consumer").splitlines()))
        self.assertEqual((checked["result"], right["result"], wrong["result"]), ("implementable", "pass", "fail"))
        self.assertEqual((wrong["failure"]["kind"], wrong["failure"]["role"]), ("violation", "B"))
