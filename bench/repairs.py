"""The table of repairs: every scenario and public file that is not implementable, and generated protocols of growing size."""
import csv
import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TypeVar

import generate
from measure import ROOT, Bench, Failed
from rows import seconds

HEADS = ["Protocols", "Repaired", "Proved smallest", "Messages added", "Time"]
Case = tuple[Path, list[str]]
Cells = list[str]
Number = TypeVar("Number", int, float)


def scenarios(_: Bench) -> list[Case]:
    cases: list[Case] = []
    for entry in json.loads((ROOT / "scenarios/expected.json").read_text()):
        faults = {"fifo": entry["result"] == "not-implementable", **entry.get("networks", {})}
        cases += [(ROOT / "scenarios" / entry["file"], [f"--network={name}"]) for name, fails in faults.items() if fails]
    return cases


def corpus(bench: Bench) -> list[Case]:
    """Where the table accepts any verdict, `check` is asked."""
    table = bench.outside("corpus/expected.tsv")
    cases: list[Case] = [(bench.outside("cases/concurrent/agent.scr"), [])]
    for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t"):
        path, flags = table.parent / row["file"], [] if row["protocol"] == "-" else [f"--protocol={row['protocol']}"]
        if row["result"] == "not-implementable" or (
                row["result"] == "any" and bench.parley("check", path, *flags, "--repair-time=0", expect=(0, 1, 2)).status == 1):
            cases.append((path, flags))
    return cases


def on_network(name: str, bench: Bench) -> list[Case]:
    """The scenarios were written for fifo, so these need more messages."""
    cases: list[Case] = []
    for entry in json.loads((ROOT / "scenarios/expected.json").read_text()):
        path, flags = ROOT / "scenarios" / entry["file"], [f"--network={name}"]
        verdict = bench.parley("check", path, *flags, "--repair-time=0", "--timeout=10", expect=(0, 1, 2, 3))
        if json.loads(verdict.output)["result"] == "not-implementable":
            cases.append((path, flags))
    return cases


def choices(count: int, bench: Bench) -> list[Case]:
    return [(bench.file(f"untold{count}.scr", generate.untold_choices(count)), [])]


def row(find_cases: Callable[[Bench], list[Case]], bench: Bench) -> Cells:
    output = bench.scratch / "repaired"
    times, sizes, smallest = [], [], 0
    cases = find_cases(bench)
    for path, flags in cases:
        sample = bench.timed(bench.executable, "repair", path, *flags, "--json", f"--output={output}", expect=(0, 1, 3), limit=90)
        times.append(sample.wall)
        if sample.status != 0:
            continue
        report = json.loads(sample.output)
        if report["result"] != "repaired":
            raise Failed(f"{path.name} needs no repair")
        bench.parley("check", output, *flags, f"--import-path={path.parent}")
        sizes.append(len(report["added"]))
        smallest += report["minimal"]
    return [f"{len(sizes)} of {len(cases)}", str(smallest), span(sizes, str), span(times, seconds)]


def span(numbers: list[Number], spell: Callable[[Number], str]) -> str:
    return " to ".join(dict.fromkeys(spell(each) for each in (min(numbers), max(numbers)))) if numbers else ""


def rows() -> Iterator[tuple[str, Callable[[Bench], Cells]]]:
    yield "repair: scenarios", partial(row, scenarios)
    yield "repair: corpus", partial(row, corpus)
    for name in ("mailbox", "unordered"):
        yield f"repair: all scenarios that fail on {name}", partial(row, partial(on_network, name))
    for count in (10, 100):
        yield f"repair: {count} choices that two roles miss", partial(row, partial(choices, count))
