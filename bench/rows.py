"""The rows of the speed table. To add one, write a function that returns a Result and name it in `rows`."""
import csv
import json
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import generate
import nodes
import promela
import service_log
from measure import ROOT, Bench, Failed, Sample

SCENARIOS = ROOT / "scenarios"


@dataclass(frozen=True)
class Result:
    figure: str
    baseline: str
    ratio: float | None
    target: str
    met: bool


def rate(value: float) -> str:
    return f"{value / 1e6:.1f}M/s" if value >= 1e6 else f"{value / 1e3:.0f}k/s" if value >= 1e3 else f"{value:.0f}/s"


def seconds(value: float) -> str:
    return f"{value:.2f} s" if value >= 1 else f"{value * 1e3:.0f} ms"


def versus(ours: float, name: str, theirs: float, target: float) -> Result:
    return Result(rate(ours), f"{name} {rate(theirs)}", ours / theirs, f"{target:g}x", ours >= target * theirs)


def against_spin(name: str, target: float, bench: Bench) -> Result:
    protocol, steps = SCENARIOS / f"{name}.scr", bench.size(2_000_000)
    model = bench.file(f"{name}.pml", promela.model(bench.parley("synth", protocol).output))
    ours, spin = bench.in_turns(lambda: bench.simulate(protocol, 5 * steps), lambda: bench.spin(model, steps))
    return versus(ours.cpu_rate, "SPIN", steps * bench.spin_events_per_step(model) / spin.cpu, target)


def against_loop(name: str, bench: Bench) -> Result:
    steps = bench.size(10_000_000)
    ours, loop = bench.in_turns(lambda: bench.simulate(SCENARIOS / f"{name}.scr", steps),
                                lambda: bench.bare("loop", name, 2 * steps, 1))
    return versus(ours.cpu_rate, "bare loop", loop.cpu_rate, 0.5)


def two_jobs(name: str, bench: Bench) -> Result:
    steps = bench.size(20_000_000)
    one, two, bare_one, bare_two = bench.in_turns(
        *(partial(bench.simulate, SCENARIOS / f"{name}.scr", steps, jobs=jobs) for jobs in (1, 2)),
        *(partial(bench.bare, "loop", name, 2 * steps, threads) for threads in (1, 2)))
    if one.output != two.output:
        raise Failed("two jobs give another result than one")
    ours, theirs = one.wall / two.wall, bare_one.wall / bare_two.wall
    return Result(f"{ours:.2f}x one job", f"bare loop {theirs:.2f}x", ours / theirs, "1.7x one job, or the loop's gain",
                  ours >= min(1.7, theirs))


def with_data(file: str, bench: Bench) -> Result:
    ours, ring = bench.in_turns(lambda: bench.simulate(SCENARIOS / file, bench.size(500_000) * 1000, length=1000),
                                lambda: bench.simulate(SCENARIOS / "ring8.scr", bench.size(10_000_000)))
    return versus(ours.cpu_rate, "ring8", ring.cpu_rate, 0.15)


def live_ring(bench: Bench) -> Result:
    steps = bench.size(5_000_000)
    ours, bare = bench.in_turns(
        lambda: bench.parley("run", SCENARIOS / "ring8.scr", "--seed=1", "--threads=1", f"--max-steps={steps}"),
        lambda: bench.bare("strands", steps))
    return versus(ours.wall_rate, "Asio strands", bare.wall_rate, 0.25)


def fuzz_python(bench: Bench) -> Result:
    runs, protocol = bench.size(100), bench.file("ping-pong.json", generate.ping_pong())
    program = shlex.join(["env", f"PYTHONPATH={ROOT / 'helpers/python'}", sys.executable, str(ROOT / "bench/pong.py")])
    ours, bare = bench.in_turns(
        lambda: bench.parley("fuzz", protocol, f"--impl=B={program}", "--seed=1", f"--runs={runs}", "--max-steps=1000"),
        lambda: bench.bare("pipes", runs * 250, sys.executable, ROOT / "bench/bare/echo.py"))
    return versus(ours.wall_rate / 4, "bare round trips", bare.wall_rate / 4, 0.7)


def fuzz_redis(bench: Bench) -> Result:
    """Each reply is one round trip, or a part of that of a transaction. So it is requests that are counted."""
    wires, port = SCENARIOS / "wires", nodes.free_port()
    with subprocess.Popen(["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""],
                          cwd=bench.scratch, stdout=subprocess.DEVNULL) as server:
        try:
            def fuzz(*flags: object) -> Sample:
                return bench.parley("fuzz", wires / "redis.scr", "--wire", wires / "redis.toml", f"--at=S=127.0.0.1:{port}",
                                    "--seed=1", f"--runs={bench.size(1000)}", *flags)

            folder = bench.scratch / "redis-traces"
            fuzz("--traces", folder)
            requests = sum(event["event"] == "send" and event["from"] == "C"
                           for trace in folder.iterdir() for event in map(json.loads, trace.read_text().splitlines()))
            ours, bare = bench.in_turns(fuzz, lambda: bench.bare("redis", requests, port))
        finally:
            server.kill()
    return versus(requests / ours.wall, "bare round trips", requests / bare.wall, 0.5)


def over_tcp(bench: Bench) -> Result:
    messages = bench.size(1_000_000)
    nodes.verify_order(bench, messages)
    ours, bare = bench.in_turns(lambda: nodes.stream(bench, messages), lambda: bench.bare("tcp", messages))
    return versus(messages / ours.wall, "bare JSON lines", messages / bare.wall, 0.5)


def monitor(bench: Bench) -> Result:
    events = bench.size(10_000_000)
    ours, bare = bench.monitor(events), bench.bare("parse", bench.trace(events))
    if ours.events != bare.events:
        raise Failed(f"{ours.events} of {bare.events} events were judged")
    return Result(f"{rate(ours.cpu_rate)}, {ours.megabytes:.0f} MB", f"nlohmann_json {rate(bare.cpu_rate)}",
                  bare.cpu / ours.cpu, "1x, 100 MB", ours.cpu <= bare.cpu and ours.megabytes < 100)


def mapped_log(bench: Bench) -> Result:
    lines = bench.size(10_000_000)
    ours, jq = bench.in_turns(partial(service_log.judge, bench, lines), partial(service_log.extract, bench, lines))
    still_open = json.loads(ours.output)["sessions"]["open"]
    return Result(f"{rate(lines / ours.cpu)}, {ours.megabytes:.0f} MB, {still_open:,} open", f"jq {rate(lines / jq.cpu)}",
                  jq.cpu / ours.cpu, "5x, 500 MB", 5 * ours.cpu <= jq.cpu and ours.megabytes < 500)


def arrivals(text: str, lines: Callable[[int], Iterator[str]], bench: Bench) -> Result:
    events = bench.size(1_000_000)
    protocol = generate.write(bench.scratch / "arrivals.protocol", text)
    trace = bench.file(f"{lines.__name__}{events}.jsonl", lines(events))
    ours, strict = bench.in_turns(lambda: bench.parley("monitor", protocol, trace, "--arrivals"),
                                  lambda: bench.parley("monitor", protocol, trace))
    return versus(ours.cpu_rate, "strict", strict.cpu_rate, 0.5)


def corpus(bench: Bench) -> Result:
    table = bench.outside("corpus/expected.tsv")
    cases = [case for case in csv.DictReader(table.read_text().splitlines(), delimiter="\t") if case["set"] == "data"]
    times = [sample.wall for sample in bench.in_turns(*(
        partial(bench.parley, "check", table.parent / case["file"], "--repair-time=0",
                expect=(int(case["result"] != "implementable"),))
        for case in cases))]
    return Result(f"{seconds(sum(times))} for {len(times)}, slowest {seconds(max(times))}", "", None,
                  "3 s, slowest 500 ms", sum(times) <= 3 and max(times) <= 0.5)


def within(limit: float, command: str, text: Callable[[], str], bench: Bench, megabytes: int | None = None) -> Result:
    protocol = generate.write(bench.scratch / "protocol.json", text())
    flags = ["--seed=1"] if command == "simulate" else []
    ours, = bench.in_turns(lambda: bench.parley(command, protocol, *flags))
    return Result(f"{seconds(ours.wall)}, {ours.megabytes:.0f} MB", "", None,
                  seconds(limit) + (f", {megabytes} MB" if megabytes else ""),
                  ours.wall <= limit and (megabytes is None or ours.megabytes <= megabytes))


def check_family(file: Callable[[Bench], Path], members: int, limit: float, bench: Bench) -> Result:
    ours, = bench.in_turns(lambda: bench.parley("check", file(bench), f"--set=N={members}"))
    return Result(seconds(ours.wall), "", None, seconds(limit), ours.wall <= limit)


def scatter(bench: Bench) -> Path:
    return bench.file("scatter.scr", generate.looping_scatter())


def simulate_scatter(bench: Bench) -> Result:
    ours, = bench.in_turns(lambda: bench.simulate(scatter(bench), bench.size(3_000_000), "--set=N=64"))
    return Result(rate(ours.cpu_rate), "", None, rate(1e6), ours.cpu_rate >= 1e6)


def synth_refuses(bench: Bench) -> Result:
    ours = bench.parley("synth", bench.file("exponential.json", generate.exponential_machine(30)), expect=(3,))
    return Result(f"refused in {seconds(ours.wall)}", "", None, "says why", "too large" in ours.output)


def three_sat(variables: int, clause_counts: tuple[int, ...], bench: Bench) -> Result:
    times, solver_times, satisfiable = [], [], 0
    for seed, clauses in enumerate(clause_counts):
        formula = generate.random_formula(variables, clauses, seed)
        name = f"sat{variables}-{seed}"
        solver = bench.timed("cadical", "-q", bench.file(f"{name}.cnf", generate.dimacs(variables, formula)),
                             expect=(10, 20))
        verdict = int(solver.status == 10)
        protocol = bench.file(f"{name}.json", generate.sat_reduction(variables, formula))
        times.append(bench.parley("check", protocol, "--repair-time=0", expect=(verdict,)).wall)
        solver_times.append(solver.wall)
        satisfiable += verdict
    if satisfiable in (0, len(times)):
        raise Failed("the formulas are all of one kind")
    return Result(f"slowest {seconds(max(times))}; {satisfiable} satisfiable, {len(times) - satisfiable} not",
                  f"CaDiCaL on the formula {seconds(max(solver_times))}", None, "5 s each, same verdicts",
                  max(times) <= 5)


def rows() -> Iterator[tuple[str, Callable[[Bench], Result]]]:
    for name, times_spin in (("ring8", 10), ("twopc3", 5)):
        yield f"simulate {name}, against SPIN", partial(against_spin, name, times_spin)
        yield f"simulate {name}, against a bare loop (aim)", partial(against_loop, name)
        yield f"simulate {name}, --jobs 2", partial(two_jobs, name)
    yield "simulate two-bidders", partial(with_data, "two-bidders.json")
    yield "simulate higher-lower", partial(with_data, "higher-lower.scr")
    yield "run ring8, one thread", live_ring
    yield "fuzz a Python program", fuzz_python
    yield "fuzz Redis over its wire", fuzz_redis
    yield "node, a million messages over TCP", over_tcp
    yield "monitor 10 million events", monitor
    yield "monitor --map, 10 million lines", mapped_log
    for name, text, lines in (("ping-pong", generate.ping_pong(), generate.trace_in_step),
                              ("a retry with guards", generate.RETRY, generate.trace_of_retry),
                              ("a quorum of 7 with guards", generate.QUORUM, generate.trace_of_quorum)):
        yield f"monitor --arrivals, {name}", partial(arrivals, text, lines)
    yield "check the corpus's data files", corpus
    for workers, limit in ((8, 0.02), (64, 1)):
        yield (f"check two-phase commit, {workers} workers",
               partial(within, limit, "check", partial(generate.two_phase_commit, workers)))
    yield "check a looping par foreach, 64 workers", partial(check_family, scatter, 64, 1)
    yield "simulate a looping par foreach, 64 workers", simulate_scatter
    yield "check the quorum with guards, N = 7", partial(check_family, lambda _: SCENARIOS / "quorum.scr", 7, 5)
    yield ("check 100,000 transitions, a silent role",
           partial(within, 2, "check", partial(generate.silent_role, 100_000), megabytes=500))
    for command in ("check", "simulate"):
        yield (f"{command} a machine of 2^30 states",
               partial(within, 1, command, partial(generate.exponential_machine, 30)))
    yield "synth a machine of 2^30 states", synth_refuses
    yield "check 3-SAT, 50 variables", partial(three_sat, 50, (180, 200, 220, 240, 260))
    yield "check 3-SAT, 100 variables (aim)", partial(three_sat, 100, (360, 430, 520))
