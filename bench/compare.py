"""Print parley's speed beside that of a baseline, in events per CPU second, as a Markdown table."""
import argparse
import statistics
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from measure import simulate_rate, spin_rate

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Row:
    name: str
    parley: Callable[[], float]
    baseline_name: str
    baseline: Callable[[], float] | None


def simulation_rows(options: argparse.Namespace) -> Iterator[Row]:
    for name in ("ring8", "twopc3"):
        protocol = ROOT / "scenarios" / f"{name}.scr"
        model = options.spin_models.resolve() / f"{name}.pml"
        spin = partial(spin_rate, model, options.steps) if model.exists() else None
        for strategy in ("uniform", "mixed"):
            parley = partial(simulate_rate, options.parley.resolve(), protocol, strategy, options.steps)
            yield Row(f"simulate {name}, {strategy}", parley, "SPIN", spin)


SUITES = [simulation_rows]


def table_line(row: Row, repeats: int) -> str:
    # The two sides take turns, so that a change in the machine's load falls on both.
    samples = [(row.parley(), row.baseline() if row.baseline else 0.0) for _ in range(repeats)]
    ours, theirs = (statistics.median(side) for side in zip(*samples))
    comparison = f"{theirs / 1e6:.2f}M | {ours / theirs:.1f}x" if row.baseline else "no model | -"
    return f"| {row.name} | {ours / 1e6:.2f}M | {row.baseline_name} | {comparison} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parley", type=Path, default=ROOT / "build" / "parley", help="the executable")
    parser.add_argument("--spin-models", type=Path, default=ROOT.parent / "shared" / "spin", metavar="FOLDER",
                        help="where ring8.pml and twopc3.pml are; without them only parley is measured")
    parser.add_argument("--steps", type=int, default=5_000_000, help="steps in one measurement")
    parser.add_argument("--repeats", type=int, default=3, help="measurements of which the median is taken")
    parser.add_argument("--only", default="", metavar="TEXT", help="only rows whose name holds this text")
    options = parser.parse_args()
    if options.steps < 1 or options.repeats < 1:
        parser.error("--steps and --repeats must be positive")
    print("| Benchmark | parley, events/s | Baseline | Baseline, events/s | Ratio |\n| --- | --- | --- | --- | --- |")
    for suite in SUITES:
        for row in suite(options):
            if options.only in row.name:
                print(table_line(row, options.repeats), flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
