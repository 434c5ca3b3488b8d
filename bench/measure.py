"""Times one program. An event is one send, receive or time-out."""
import json
import os
import re
import resource
import signal
import subprocess
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

import generate

ROOT = Path(__file__).resolve().parents[1]
TIME_LIMIT = 60


class Skipped(Exception):
    """An input from outside the project is missing."""


class Failed(Exception):
    """A program gave a wrong answer or none, so its time means nothing."""


@dataclass(frozen=True)
class Sample:
    output: str
    status: int
    wall: float
    cpu: float
    megabytes: float

    @property
    def events(self) -> int:
        return int(json.loads(self.output)["events"])

    @property
    def cpu_rate(self) -> float:
        return self.events / self.cpu

    @property
    def wall_rate(self) -> float:
        return self.events / self.wall


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_limited(words: list[str], folder: Path, limit: int = TIME_LIMIT) -> subprocess.CompletedProcess[str]:
    with subprocess.Popen(words, cwd=folder, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          start_new_session=True) as process:
        try:
            output, errors = process.communicate(timeout=limit)
        except subprocess.TimeoutExpired:
            raise Failed(f"no answer in {limit} s") from None
        finally:
            if process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)
    return subprocess.CompletedProcess(words, process.wait(), output, errors)


@dataclass
class Bench:
    executable: Path
    baselines: Path
    shared: Path
    scratch: Path
    short: bool
    repeats: int
    taken: dict[tuple[object, ...], Sample] = field(default_factory=dict)

    def size(self, usual: int) -> int:
        return usual // 100 if self.short else usual

    def outside(self, name: str) -> Path:
        if not (self.shared / name).exists():
            raise Skipped(f"no {name}")
        return self.shared / name

    def file(self, name: str, text: str | Iterable[str]) -> Path:
        path = self.scratch / name
        return path if path.exists() else generate.write(path, text)

    def timed(self, *command: object, expect: tuple[int, ...] = (0,), limit: int = TIME_LIMIT) -> Sample:
        # GNU time reads the peak memory: a direct child would start with the peak of this interpreter.
        peak = self.scratch / "peak"
        words = ["time", "-qf%M", f"-o{peak}", *map(str, command)]
        cpu, start = children_cpu_seconds(), time.perf_counter()
        done = run_limited(words, self.scratch, limit)
        wall, cpu = time.perf_counter() - start, children_cpu_seconds() - cpu
        if done.returncode not in expect:
            raise Failed(f"exit {done.returncode} after {wall:.1f} s: {(done.stderr or done.stdout)[:160]}")
        return Sample(done.stdout, done.returncode, wall, cpu, int(peak.read_text()) / 1024)

    def parley(self, *arguments: object, expect: tuple[int, ...] = (0,)) -> Sample:
        return self.timed(self.executable, *arguments, "--json", expect=expect)

    def bare(self, name: str, *arguments: object) -> Sample:
        return self.timed(self.baselines / f"bare_{name}", *arguments)

    def in_turns(self, *sides: Callable[[], Sample]) -> list[Sample]:
        """Each side's sample of median time. They take turns, so that a change in load falls on all."""
        turns = [[side() for side in sides] for _ in range(self.repeats)]
        by_side: list[list[Sample]] = [list(samples) for samples in zip(*turns)]
        return [sorted(samples, key=lambda sample: sample.wall)[self.repeats // 2] for samples in by_side]

    def simulate(self, protocol: Path, steps: int, *flags: str, length: int = 10_000, jobs: int = 1) -> Sample:
        return self.parley("simulate", protocol, "--seed=1", f"--jobs={jobs}", f"--runs={max(1, steps // length)}",
                           f"--max-steps={length}", *flags)

    def monitor(self, events: int, starved: bool = False) -> Sample:
        """Taken once for both tables, because it is slow."""
        key = ("monitor", events, starved)
        if key not in self.taken:
            protocol = self.file(f"traced{starved}.json",
                                 generate.logged_ping_pong() if starved else generate.ping_pong())
            self.taken[key] = self.parley("monitor", protocol, self.trace(events, starved))
        return self.taken[key]

    def trace(self, events: int, starved: bool = False) -> Path:
        lines = generate.trace_starved if starved else generate.trace_in_step
        return self.file(f"{lines.__name__}{events}.jsonl", lines(events))

    def spin_events_per_step(self, model: Path) -> float:
        # Printing slows SPIN down, so events are counted in a short run of their own.
        steps = 20_000
        log = self.timed("spin", "-n1", f"-u{steps}", "-s", "-r", model).output
        return len(re.findall(r"\b(?:Send|Recv) ", log)) / steps

    def spin(self, model: Path, steps: int) -> Sample:
        sample = self.timed("spin", "-n1", f"-u{steps}", model)
        if "depth-limit" not in sample.output:
            raise Failed(f"SPIN did not take {steps} steps of {model.name}")
        return sample
