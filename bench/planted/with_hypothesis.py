"""One search by Hypothesis."""
import hypothesis
from hypothesis.stateful import run_state_machine_as_test

from machines import MACHINES, Machine
from oracle import Mismatch, Oracle
from servers import SERVERS


def search(steps: int, server: str, bug: str | None, seed: int, runs: int) -> int | None:
    """The number of the run that failed. Runs that Hypothesis abandons count here, but not against `runs`."""
    started = 0

    @hypothesis.seed(seed)
    def start() -> Machine:
        nonlocal started
        started += 1
        return MACHINES[server](Oracle(SERVERS[server], bug))

    settings = hypothesis.settings(
        max_examples=runs, stateful_step_count=steps, database=None, deadline=None, phases=[hypothesis.Phase.generate],
        suppress_health_check=hypothesis.HealthCheck.all(), report_multiple_bugs=False,
        verbosity=hypothesis.Verbosity.quiet)
    try:
        run_state_machine_as_test(start, settings=settings)  # type: ignore[no-untyped-call]
    except Mismatch:
        return started - 1  # Hypothesis repeats the failing run to report it
    return None
