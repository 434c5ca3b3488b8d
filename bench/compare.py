"""Measure parley beside its baselines, and print Markdown tables. Exits 1 on a wrong answer, not on a slow one."""
import argparse
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import everyday
import growth
import repairs
from measure import ROOT, Bench, Failed, Sample, Skipped
from rows import Result, rows, seconds


def speed_cells(bench: Bench, measure: Callable[[Bench], Result]) -> list[str]:
    result = measure(bench)
    verdict = "not judged" if bench.short else "met" if result.met else "**short**"
    ratio = "" if result.ratio is None else f"{result.ratio:.2f}x"
    return [result.figure, result.baseline, ratio, result.target, verdict]


def growth_cells(bench: Bench, usual: int, measure: Callable[[Bench, int], Sample]) -> list[str]:
    size = bench.size(usual)
    small, large = measure(bench, size), measure(bench, 10 * size)
    return [f"{size:,}", *(f"{seconds(sample.cpu)}, {sample.megabytes:.0f} MB" for sample in (small, large)),
            f"{large.cpu / small.cpu:.1f}x", f"{large.megabytes / small.megabytes:.1f}x"]


def print_table(heads: Sequence[str], lines: Sequence[tuple[str, Callable[[], list[str]]]]) -> bool:
    """Whether every answer was right."""
    def print_line(*cells: str) -> None:
        print("| " + " | ".join(" ".join(cell.replace("|", r"\|").split()) for cell in cells) + " |", flush=True)

    print_line(*heads)
    print_line(*["---"] * len(heads))
    right = True
    for name, cells in lines:
        try:
            print_line(name, *cells())
        except (Skipped, Failed) as reason:
            print_line(name, str(reason), *[""] * (len(heads) - 3), type(reason).__name__.lower())
            right = right and isinstance(reason, Skipped)
    print()
    return right


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parley", type=Path, default=ROOT / "build" / "parley", help="the executable")
    parser.add_argument("--baselines", type=Path, metavar="FOLDER", help="default: bench/ beside the executable")
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", metavar="FOLDER",
                        help="holds corpus/ and cases/; without it, the rows that read them are skipped")
    parser.add_argument("--repeats", type=int, default=3, help="measurements of which the median is taken")
    parser.add_argument("--only", action="append", metavar="TEXT", help="rows whose name holds this; may be repeated")
    parser.add_argument("--short", action="store_true", help="a smoke test: runs and traces a hundredth as long, once")
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be positive")
    with tempfile.TemporaryDirectory() as scratch:
        parley = options.parley.resolve()
        bench = Bench(parley, (options.baselines or parley.parent / "bench").resolve(), options.shared.resolve(),
                      Path(scratch), options.short, 1 if options.short else options.repeats)
        tables: list[tuple[list[str], list[tuple[str, Callable[[], list[str]]]]]] = [
            (["Work", "Figure", "Baseline", "Ratio", "Target", "Verdict"],
             [(name, partial(speed_cells, bench, measure)) for name, measure in rows()]),
            (everyday.HEADS, everyday.lines(bench)),
            (repairs.HEADS, [(name, partial(measure, bench)) for name, measure in repairs.rows()]),
            (["Work", "Usual size", "At that size", "At ten times", "Time", "Memory"],
             [(name, partial(growth_cells, bench, usual, measure)) for name, usual, measure in growth.ROWS])]
        chosen = [(heads, [line for line in lines if any(text in line[0] for text in options.only or [""])])
                  for heads, lines in tables]
        outcomes = [print_table(heads, lines) for heads, lines in chosen if lines]
    if not outcomes:
        parser.error("--only matches no row")
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
