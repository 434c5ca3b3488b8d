"""A service's own JSON log for scenarios/logs/shop.toml, and its rows in both tables."""
import json
import random
from collections.abc import Iterator
from pathlib import Path

from measure import ROOT, Bench, Failed, Sample

LOGS = ROOT / "scenarios" / "logs"
FIELDS = "[.msg, .order.id, .cents, .status]"


def lines(count: int, open_sessions: int) -> Iterator[str]:
    """Each line is the next of a random open order. One that ends makes room for another. A fifth are unrelated."""
    draw = random.Random(1)
    waiting: list[list[str]] = [[] for _ in range(open_sessions)]
    for number in range(count):
        head = f'{{"time":"2026-01-05T09:{number // 60000 % 60:02}:{number % 60000 / 1000:06.3f}Z","level":"info","host":"web-3",'
        if number % 5 == 4:
            yield head + f'"msg":"cache miss for \\"item {number}\\"","took_ms":{number % 97}}}\n'
            continue
        slot = number * 4 // 5 if number < open_sessions * 5 // 4 else draw.randrange(open_sessions)
        if not waiting[slot]:
            order = f'"order":{{"id":"{draw.getrandbits(64):016x}"}}'
            rest = ([f'"msg":"payment answered",{order},"status":402'] if draw.random() < 0.1 else
                    [f'"msg":"parcel P-{number} is on its way",{order}', f'"msg":"asking for delivery",{order}',
                     f'"msg":"payment answered",{order},"status":200'])
            waiting[slot] = [*rest, f'"msg":"charging card",{order},"cents":{number % 9973}']
        yield head + waiting[slot].pop() + "}\n"


def log(bench: Bench, count: int) -> Path:
    # About a quarter of the slots stand between two orders.
    return bench.file(f"shop{count}.log", lines(count, bench.size(140_000)))


def judge(bench: Bench, count: int) -> Sample:
    sample = bench.parley("monitor", LOGS / "order.scr", log(bench, count), "--map", LOGS / "shop.toml", "--jobs=1")
    report = json.loads(sample.output)
    if report["lines"] != count or report["skipped_lines"] != count // 5:
        raise Failed(f"{report['lines']} lines were read, and {report['skipped_lines']} skipped")
    return sample


def extract(bench: Bench, count: int) -> Sample:
    return bench.timed("sh", "-c", 'jq -c "$0" "$1" >/dev/null', FIELDS, log(bench, count), limit=300)
