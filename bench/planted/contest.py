"""Let `parley fuzz` and Hypothesis look for the same planted bugs, and print a Markdown table.

With both tools, exits 1 if parley misses a bug that Hypothesis finds, finds no more bugs, or raises a false alarm.
"""
import argparse
import os
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import with_parley
from servers import SERVERS, reachable

ROOT = Path(__file__).resolve().parents[2]
# Hypothesis's default, and as many requests as fit in parley's default of 1,000 events a run.
STEP_COUNTS = (50, 250)


@dataclass
class Column:
    name: str
    search: Callable[[str, str | None, int, int], int | None]
    found: dict[str, int] = field(default_factory=dict)  # on how many seeds, for the bugs found at all
    false_alarms: int = 0
    cpu: float = 0

    def measure(self, server: str, bug: str | None, seeds: int, runs: int) -> str:
        before = sum(os.times()[:4])  # with children, so that parley pays for its adapter
        failed = [run for seed in range(1, seeds + 1) if (run := self.search(server, bug, seed, runs)) is not None]
        self.cpu += sum(os.times()[:4]) - before
        if bug is None:
            self.false_alarms += len(failed)
            return f"**false alarm** {len(failed)}/{seeds}" if failed else "clean"
        if not failed:
            return f"0/{seeds}"
        self.found[row_name(server, bug)] = len(failed)
        return f"{len(failed)}/{seeds}, {statistics.median(failed):g}"


def row_name(server: str, bug: str | None) -> str:
    return f"{server}/{bug or 'no-bug'}"


def print_row(name: str, cells: Iterable[object]) -> None:
    print("| " + " | ".join([name, *map(str, cells)]) + " |", flush=True)


def print_table(columns: list[Column], rows: list[tuple[str, str | None]], seeds: int, runs: int) -> None:
    print(f"Seeds 1 to {seeds}, {runs:,} runs each. A cell gives the seeds that found the bug, and their median run.\n")
    print_row("Bug", (column.name for column in columns))
    print_row("---", ["--:"] * len(columns))
    for server, bug in rows:
        print_row(row_name(server, bug), (column.measure(server, bug, seeds, runs) for column in columns))
    bugs = sum(bug is not None for _, bug in rows)
    print_row(f"**Found on some seed**, of {bugs}", (len(column.found) for column in columns))
    print_row("**Found on every seed**", (list(column.found.values()).count(seeds) for column in columns))
    print_row("**False alarms**", (column.false_alarms for column in columns))
    print_row("**CPU seconds**", (f"{column.cpu:.1f}" for column in columns))


def shortfalls(parley: Column, *rivals: Column) -> list[str]:
    theirs = {bug for rival in rivals for bug in rival.found}
    reasons = [f"parley misses {bug}, which Hypothesis finds." for bug in sorted(theirs - parley.found.keys())]
    if len(parley.found) <= len(theirs):
        reasons.append(f"parley finds no more bugs than Hypothesis: {len(parley.found)} against {len(theirs)}.")
    if parley.false_alarms:
        reasons.append("parley raises a false alarm.")
    return reasons


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parley", type=Path, default=ROOT / "build" / "parley", help="the executable")
    parser.add_argument("--runs", type=int, default=1000, help="for each bug, column and seed (default 1000)")
    parser.add_argument("--seeds", type=int, default=3, metavar="N", help="use the seeds 1 to N (default 3)")
    parser.add_argument("--only", action="append", metavar="TEXT", help="rows whose name holds this; may be repeated")
    parser.add_argument("--tool", choices=["parley", "hypothesis", "both"], default="both")
    parser.add_argument("--steps", type=int, action="append", metavar="N",
                        help="a column for Hypothesis with runs of N requests; may be repeated (default 50 and 250)")
    options = parser.parse_args()
    if options.runs < 1 or options.seeds < 1:
        parser.error("--runs and --seeds must be positive")
    rows = [(name, bug) for name, server in SERVERS.items() for bug in (*server.BUGS, None)
            if any(text in row_name(name, bug) for text in options.only or [""])]
    if not rows:
        parser.error("--only matches no row")
    with tempfile.TemporaryDirectory() as scratch:
        columns = []
        if options.tool != "hypothesis":
            columns.append(Column("parley", partial(with_parley.search, options.parley.resolve())))
        if options.tool != "parley":
            # Even without a database, Hypothesis would cache its Unicode tables in the current folder.
            os.environ["HYPOTHESIS_STORAGE_DIRECTORY"] = scratch
            import with_hypothesis  # only here, so that parley can be measured without it
            columns += [Column(f"Hypothesis, {n} steps", partial(with_hypothesis.search, n))
                        for n in options.steps or STEP_COUNTS]
        try:
            for server, bug in rows:
                if bug and not reachable(server, bug):
                    parser.exit(2, f"contest: the requests listed for {row_name(server, bug)} do not expose it\n")
            print_table(columns, rows, options.seeds, options.runs)
        except (with_parley.Broken, OSError) as error:
            parser.exit(2, f"contest: {error}\n")
    reasons = shortfalls(*columns) if options.tool == "both" else []
    if reasons:
        print("", *reasons, sep="\n")
    return 1 if reasons else 0


if __name__ == "__main__":
    sys.exit(main())
