"""The tables of protocols with guards: each one's verdict, time, rate and calls of the solver, whatever they are."""
import json
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from measure import ROOT, Bench, Skipped
from rows import rate, seconds

HEADS = ["Protocol", "Verdict", "Time of check", "Simulation", "Rate", "Solver calls"]
ANY_RESULT = (0, 1, 3)


@dataclass(frozen=True)
class Figures:
    verdict: str
    check_seconds: float
    simulation: str
    rate: float
    solver_calls: int


def measure(bench: Bench, path: Path) -> Figures:
    if ("check", path) not in bench.taken:
        bench.taken["check", path] = bench.parley("check", path, "--timeout=30", expect=ANY_RESULT)
        bench.taken["simulate", path] = bench.parley("simulate", path, "--seed=1", "--jobs=1", "--max-steps=1000", "--stats",
                                                     f"--time={0.1 if bench.short else 1}", expect=ANY_RESULT)
    check, runs = bench.taken["check", path], bench.taken["simulate", path]
    report = json.loads(runs.output)
    return Figures(json.loads(check.output)["result"], check.wall, report["result"], runs.wall_rate, report["solver_calls"])


def cells(bench: Bench, path: Path) -> list[str]:
    each = measure(bench, path)
    return [each.verdict, seconds(each.check_seconds), each.simulation, rate(each.rate), str(each.solver_calls)]


def summary_cells(bench: Bench, paths: list[Path]) -> list[str]:
    if not paths:
        raise Skipped("no such files")
    figures = [measure(bench, path) for path in paths]

    def spread(numbers: list[float], shown: Callable[[float], str]) -> str:
        return f"{shown(min(numbers))} to {shown(max(numbers))}, median {shown(statistics.median(numbers))}"

    return [f"{sum(each.verdict == 'implementable' for each in figures)} of {len(figures)} implementable",
            spread([each.check_seconds for each in figures], seconds),
            f"{sum(each.simulation == 'pass' for each in figures)} pass", spread([each.rate for each in figures], rate),
            f"up to {max(each.solver_calls for each in figures)}"]


def lines(bench: Bench) -> list[tuple[str, Callable[[], list[str]]]]:
    made: list[tuple[str, Callable[[], list[str]]]] = []
    for name, folder in (("everyday", ROOT / "bench/everyday"), ("cases/data", bench.shared / "cases/data"),
                         ("slow", ROOT / "bench/slow")):
        paths = sorted(path for path in folder.glob("*") if path.suffix in (".scr", ".json"))
        made += [(f"{name}: {path.stem}", partial(cells, bench, path)) for path in paths]
        if name != "slow":
            made.append((f"{name}: all", partial(summary_cells, bench, paths)))
    return made
