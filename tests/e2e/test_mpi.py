"""Three ranks on this host, over shared memory and loopback only."""
import json
import os
import shlex
import shutil
import subprocess
import unittest
from pathlib import Path

import log_harness
from fuzz_harness import FuzzTest, impl
from harness import EXIT_CODES, PARLEY, SCENARIOS


def on_loopback():
    """Open MPI 5 refuses loopback for the link between its launchers, which one host does not use."""
    version = subprocess.getoutput("mpirun --version")
    if "(Open MPI) 4." in version:
        return ["--mca", "oob_tcp_if_include", "lo"]
    return ["--pmixmca", "ptl_base_if_include", "lo"]


MPIRUN = ["mpirun", "--oversubscribe", "--bind-to", "none", "--host", "localhost:3", "--mca", "pml", "ob1",
          "--mca", "btl", "self,vader", *on_loopback(), "--mca", "odls_base_sigkill_timeout", "0",
          *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]
MODULE = Path(PARLEY).parent / "lib" / "parley" / "mpi.so"
ORDER = SCENARIOS / "order.nuscr"
ENDLESS = 10**15


@unittest.skipUnless(shutil.which("mpirun") and MODULE.exists(), "built without MPI")
class Ranks(FuzzTest):
    def launch(self, result, *calls):
        """Each call is one rank's. Standard output must be one JSON object."""
        # A script picks the call, since Debian 13's mpirun crashes on "-n 1 A : -n 1 B".
        cases = "".join(f"{rank}) exec {shlex.join(map(str, call))} --json;;\n" for rank, call in enumerate(calls))
        script = self.write("rank.sh", f"case $OMPI_COMM_WORLD_RANK in\n{cases}esac\n")
        self.done = self.execute([*MPIRUN, "-n", len(calls), "sh", script], EXIT_CODES[result])
        report = json.loads(self.done.stdout)
        self.assertEqual(report["result"], result)
        return report

    def spread(self, result, *args):
        return self.launch(result, *[(PARLEY, *args)] * 3)

    def assert_same(self, result, *args):
        report = self.spread(result, *args)
        self.assertEqual(report, self.expect(result, *args))
        return report

    def assert_one_error(self, words, *calls):
        self.assertIn(words, self.launch("error", *calls)["message"])
        self.assertEqual(self.done.stderr.count(words), 1, self.done.stderr)

    def test_passing_campaigns(self):
        for more in (("--runs", 20011), ("--runs", 2), ("--jobs", 2, "--shard", "2/3")):
            with self.subTest(more):
                self.assert_same("pass", "simulate", ORDER, "--seed", 7, *more)
        self.assert_same("pass", "fuzz", self.double, *impl("good"), "--seed", 7, "--runs", 30)

    def test_the_sessions_of_a_log(self):
        log = self.write("shop.log", log_harness.many_orders(500))
        report = self.assert_same("fail", "monitor", log_harness.ORDER, log, "--map", log_harness.SHOP_MAP)
        self.assertEqual(report["sessions"]["total"], 500)

    def test_a_wire_is_refused(self):
        mail = SCENARIOS / "wires" / "mail"
        self.assert_one_error("--shard", *[(PARLEY, "fuzz", f"{mail}.scr", "--wire", f"{mail}.toml", "--impl", "S=true {port:S}")] * 3)

    def test_the_drawn_seed_is_shared(self):
        report = self.spread("pass", "simulate", ORDER)
        self.assertEqual(report, self.expect("pass", "simulate", ORDER, "--seed", report["seed"]))

    def test_the_first_failure_is_the_same_whichever_rank_finds_it(self):
        finders = set()
        for seed in range(100):
            # Each of the first runs is a block, and the ranks take them in turn.
            args = ("simulate", SCENARIOS / "audit-log.scr", "--seed", seed, "--runs", 300)
            finder = (self.expect("fail", *args)["runs"] - 1) % 3
            if finder not in finders:
                finders.add(finder)
                self.assert_same("fail", *args)
            if len(finders) == 3:
                return
        self.fail(f"only ranks {finders} found a failure")

    def test_a_failing_program_is_saved(self):
        args = ("fuzz", self.double, *impl("off-by-one"), "--seed", 1, "--runs", ENDLESS, "--shrink-time", 60)
        report = self.spread("fail", *args, "--save", "saved.json")
        self.assertTrue(self.expect("fail", *shlex.split(report["replay"])[1:])["reproduced"])
        self.assertEqual(report, self.expect("fail", *args, "--save", "saved.json"))

    def test_a_failure_on_one_rank_alone_stops_the_others_and_does_not_repeat(self):
        calls = [(PARLEY, "fuzz", self.ask, *impl(mode), "--runs", ENDLESS, "--save", f"{rank}.json",
                  "--html", f"{rank}.html", "--mermaid", f"{rank}.mmd")
                 for rank, mode in enumerate(("good", "good", "exit-3"))]
        failure = self.launch("fail", *calls)["failure"]
        self.assertEqual(failure["kind"], "nondeterministic")
        self.assertIn("crash on rank 2", failure["message"])
        self.assertEqual({path.stem for path in self.folder.glob("[012].*")}, {"0"})

    def test_an_error_on_any_rank_is_told_once(self):
        good = (PARLEY, "simulate", ORDER, "--runs", ENDLESS)
        self.assert_one_error("absent.scr", good, good, (PARLEY, "simulate", "absent.scr"))
        self.assert_one_error("other options", good, (*good, "--max-steps", 5), good)
        self.assert_one_error("unknown option", *[(*good, "--nonsense")] * 3)
        self.assert_one_error("exhaustive", *[(*good, "--strategy", "exhaustive")] * 3)
        fuzz = (PARLEY, "fuzz", self.ask, "--runs", ENDLESS)
        self.assert_one_error("cannot be started", (*fuzz, *impl("good")), (*fuzz, "--impl", "B=./absent"))

    def test_a_program_may_start_a_parley_of_its_own(self):
        nested = shlex.join([PARLEY, "simulate", str(ORDER), "--runs", "5"])
        script = self.write("nested.sh", f"{nested} >&2 && exec {impl('good')[1].removeprefix('B=')}\n")
        self.spread("pass", "fuzz", self.ask, "--impl", f"B=sh {script.name}", "--runs", 6)

    def test_the_module_is_found_once_installed_and_missed_clearly(self):
        (self.folder / "bin").mkdir()
        call = (shutil.copy(PARLEY, self.folder / "bin"), "simulate", ORDER)
        self.assertIn("built without MPI", self.launch("error", call)["message"])
        self.assertEqual(self.launch("pass", (*call, "--seed", 1, "--shard", "2/2"))["shard"]["index"], 2)
        shutil.copytree(MODULE.parent, self.folder / "lib" / "parley")
        self.launch("pass", call, call)
