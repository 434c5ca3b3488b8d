"""The Debian package, unpacked into a temporary folder and used from there."""
import json
import os
import re
import shlex
import sys
import tempfile
from pathlib import Path

from consumer_harness import ConsumerTest, run
from harness import ROOT
from test_mpi import MODULE, MPIRUN

BUILD = Path(os.environ.get("PARLEY_BUILD", ROOT / "build"))


def files_under(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


class Deb(ConsumerTest):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder.name, cwd=folder.name)
        [cls.deb] = Path(folder.name).glob("*.deb")
        run("dpkg", "-x", cls.deb, Path(folder.name, "un packed"))
        cls.prefix = Path(folder.name, "un packed", "usr")
        cls.tool = cls.prefix / "bin/parley"
        cls.scenarios = cls.prefix / "share/parley/scenarios"
        cls.completion = cls.prefix / "share/bash-completion/completions/parley"

    def result(self, *args, code=0, launcher=()):
        command = ["env", "-u", "PYTHONPATH", "-u", "NODE_PATH", *launcher, self.tool, *args, "--json"]
        return json.loads(self.execute(command, code).stdout)["result"]

    def options_by_command(self):
        commands = re.findall(r"(?m)^  (\w+)  ", run(self.tool, "--help"))
        self.assertIn("fuzz", commands)
        return {command: set(re.findall(r"(?m)^  (--[\w-]+)", run(self.tool, command, "--help")))
                for command in commands}

    def complete(self, *words):
        script = 'source "$0"; COMP_WORDS=(parley "$@") COMP_CWORD=$#; _parley; printf "%s\\n" "${COMPREPLY[@]}"'
        return set(self.execute(["bash", "-c", script, self.completion, *words]).stdout.splitlines()) - {""}

    def test_depends_names_what_is_loaded_and_linked(self):
        names = {each.split()[0] for each in run("dpkg-deb", "--field", self.deb, "Depends").split(",")}
        self.assertLessEqual({"libc6", "libstdc++6", "libz3-4", "libz3-dev", "libcadical-dev"}, names)

    def test_cmake_install_gives_the_same_files(self):
        run("cmake", "--install", BUILD, "--prefix", self.folder)
        self.assertEqual(files_under(self.folder), files_under(self.prefix))

    def test_only_public_headers_and_all_data(self):
        public = set().union(*map(files_under, ROOT.glob("*/include")))
        self.assertEqual(files_under(self.prefix / "include"), public)
        self.assertEqual(files_under(self.prefix / "share/parley/schemas"), files_under(ROOT / "schemas"))
        self.assertTrue((self.prefix / "share/doc/parley/docs/tutorial.md").is_file())

    def test_checks_and_runs(self):
        self.assertEqual(self.result("check", self.scenarios / "two-bidders.json"), "implementable")
        self.assertEqual(self.result("check", self.scenarios / "checkout.scr", code=1), "not-implementable")
        self.assertEqual(self.result("run", self.scenarios / "checkout-fixed.scr", "--seed", 1), "pass")

    def test_fuzzes_programs_that_import_the_modules(self):
        programs = self.scenarios / "programs"
        for protocol, role, interpreter, program, result in [
                ("quote.scr", "Shop", [sys.executable, "-B"], "shop.py", "pass"),
                ("quote.scr", "Shop", [sys.executable, "-B"], "shop_buggy.py", "fail"),
                ("auction.nuscr", "Bidder", ["node"], "bidder.js", "pass")]:
            impl = f"{role}={shlex.join([*interpreter, str(programs / program)])}"
            self.assertEqual(self.result("fuzz", programs / protocol, "--impl", impl, "--seed", 1, "--runs", 100,
                                         code=int(result == "fail")), result)

    def test_finds_its_mpi_module(self):
        if not MODULE.exists():
            self.skipTest("built without MPI")
        self.assertEqual(self.result("simulate", self.scenarios / "polling.scr", "--seed", 1, "--runs", 20,
                                     launcher=[*MPIRUN, "-n", 2]), "pass")

    def test_the_manual_page_has_every_option_under_its_command(self):
        done = self.execute(["env", "LC_ALL=C.UTF-8", "MANWIDTH=120", "man", "--warnings", "-M",
                             self.prefix / "share/man", "parley"])
        self.assertEqual(done.stderr, "")
        sections = {text.split()[0]: text for text in done.stdout.split("\n   parley ")[1:]}
        for command, options in self.options_by_command().items():
            self.assertLessEqual(options, set(re.findall(r"--[\w-]+", sections[command])))
        self.assertIn("--impl 'Seller=", sections["fuzz"])

    def test_completion(self):
        run("shellcheck", "--shell=bash", self.completion)
        for command, options in self.options_by_command().items():
            self.assertIn(command, self.complete(command[:2]))
            self.assertEqual(self.complete(command, "--"), options | {"--help"})
        self.write("my shop.scr", "")
        self.assertEqual(self.complete("check", "my"), {"my shop.scr"})
        self.assertEqual(self.complete("synth", "--format", "d"), {"dot"})
        self.assertEqual(self.complete("synth", "--format", "=", "m"), {"mermaid"})
        self.assertEqual(self.complete("run", "--seed", ""), set())

    def test_find_package(self):
        self.configure_consumer(f"-DCMAKE_PREFIX_PATH={self.prefix}", without=["Boost", "nlohmann_json", "CLI11"])
        self.assertIn(f"parley_DIR:PATH={self.prefix}", (self.build / "CMakeCache.txt").read_text())
        self.assert_consumer_works()
