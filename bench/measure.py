"""Events per CPU second of one program. An event is one send or one receive."""
import json
import re
import resource
import subprocess
import tempfile
from pathlib import Path


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(*command: str | Path) -> tuple[str, float]:
    """The output and the CPU seconds of a command that has to succeed, start-up included."""
    with tempfile.TemporaryDirectory() as folder:  # SPIN leaves files where it runs
        before = children_cpu_seconds()
        output = subprocess.check_output(command, cwd=folder, text=True)
        return output, children_cpu_seconds() - before


def simulate_rate(parley: Path, protocol: Path, strategy: str, steps: int) -> float:
    run_length = min(steps, 10_000)
    output, seconds = timed(parley, "simulate", protocol, "--json", "--seed=1", "--jobs=1", f"--strategy={strategy}",
                            f"--runs={steps // run_length}", f"--max-steps={run_length}")
    return int(json.loads(output)["events"]) / seconds


def spin_rate(model: Path, steps: int) -> float:
    # Not every step of SPIN is an event. Printing slows it down, so events are counted in a short, untimed run.
    sample = min(steps, 50_000)
    log, _ = timed("spin", "-n1", f"-u{sample}", "-s", "-r", model)
    events_per_step = len(re.findall(r"\b(?:Send|Recv) ", log)) / sample
    output, seconds = timed("spin", "-n1", f"-u{steps}", model)
    if not events_per_step or "depth-limit" not in output:
        raise RuntimeError(f"SPIN did not exchange messages for {steps} steps of {model}")
    return steps * events_per_step / seconds
