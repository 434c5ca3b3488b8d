"""The rows of the growth table: a name, the usual size, and how to measure at a size."""
from collections.abc import Callable
from functools import partial

import generate
import service_log
from measure import ROOT, Bench, Failed, Sample

RING = ROOT / "scenarios" / "ring8.scr"


def check(bench: Bench, size: int) -> Sample:
    return bench.parley("check", bench.file(f"silent{size}.json", generate.silent_role(size)))


def simulate(bench: Bench, size: int) -> Sample:
    return bench.simulate(RING, size, length=size)


def run(bench: Bench, size: int) -> Sample:
    return bench.parley("run", RING, "--seed=1", "--threads=1", f"--max-steps={size}")


def simulate_starved(bench: Bench, size: int) -> Sample:
    # Several runs, because each draws the role that it starves.
    protocol = bench.file("logged.json", generate.logged_ping_pong())
    sample = bench.simulate(protocol, 8 * size, "--strategy=starve", length=size)
    if sample.events != 8 * size:
        raise Failed(f"the runs ended after {sample.events} of {8 * size} events")
    return sample


def simulate_guarded(file: str, bench: Bench, size: int) -> Sample:
    sample = bench.simulate(ROOT / "bench" / file, size, length=size)
    if sample.events != size:
        raise Failed(f"the run ended after {sample.events} of {size} events")
    return sample


ROWS: list[tuple[str, int, Callable[[Bench, int], Sample]]] = [
    ("growth of check, transitions", 10_000, check),
    ("growth of monitor, events", 1_000_000, Bench.monitor),
    ("growth of monitor, events, a starved role", 300_000, partial(Bench.monitor, starved=True)),
    ("growth of monitor --map, lines", 2_000_000, service_log.judge),
    ("growth of simulate, run length", 1_000_000, simulate),
    ("growth of simulate, run length, a starved role", 100_000, simulate_starved),
    ("growth of simulate, run length, a threshold", 1_000_000, partial(simulate_guarded, "everyday/quota.scr")),
    ("growth of simulate, run length, a conserved sum", 1_000_000, partial(simulate_guarded, "everyday/transfers.scr")),
    ("growth of simulate, run length, with the solver", 300, partial(simulate_guarded, "slow/quarter.scr")),
    ("growth of run, run length", 1_000_000, run),
]
