"""The receives and the timers of `parley_asyncio`, and which timer is around which receive."""
import asyncio
import contextvars
from dataclasses import dataclass
from typing import Callable, Optional, Sequence

from parley import Message


@dataclass(eq=False)
class Timer:
    handle: asyncio.TimerHandle
    callback: Callable[..., object]
    arguments: tuple[object, ...]
    context: contextvars.Context
    task: Optional["asyncio.Task[object]"]  # that set it, if it did so through asyncio
    has_fired: bool = False

    def when(self) -> float:
        return self.handle.when()

    def is_sleep(self) -> bool:
        return getattr(self.callback, "__module__", None) == "asyncio.futures"

    def is_set(self) -> bool:
        return not self.has_fired and not self.handle.cancelled()


@dataclass(eq=False)
class Wait:
    future: "asyncio.Future[Message]"
    senders: Sequence[str]
    may_end: bool
    only: Optional[Callable[[Message], bool]]
    deadline: Optional[float]
    timers: list[Timer]  # those of the `wait_for`, `wait` and `timeout` around it
    given_up_on: str = ""

    def hears(self, sender: str) -> bool:
        return not self.senders or any(sender == name or sender.startswith(name + "[") for name in self.senders)

    def timer(self) -> Optional[Timer]:
        """The one that ends the wait, unless its own deadline comes first."""
        first = min((each for each in self.timers if each.is_set()), key=Timer.when, default=None)
        return first if first and (self.deadline is None or first.when() < self.deadline) else None

    def ends_at(self) -> Optional[float]:
        timer = self.timer()
        return timer.when() if timer else self.deadline


# The timers that the current task has set, or that the tasks which started it had.
timers_around: contextvars.ContextVar[tuple[Timer, ...]] = contextvars.ContextVar("timers", default=())


def awaited_by(future: object, found: set[object]) -> set[object]:
    """The futures that a task or a `gather` is waiting for, at any depth. asyncio has no public way to ask."""
    if not asyncio.isfuture(future) or future in found:
        return found
    found.add(future)
    inner = [getattr(future, "_fut_waiter", None), *getattr(future, "_children", ())]
    call = future.get_coro() if isinstance(future, asyncio.Task) else None
    while frame := getattr(call, "cr_frame", None):
        if frame.f_code in (asyncio.wait_for.__code__, asyncio.wait.__code__):
            inner += [frame.f_locals.get("fut"), *frame.f_locals.get("fs", ())]
        call = getattr(call, "cr_await", None)
    for each in inner:
        awaited_by(each, found)
    return found


def guarded_by(timer: Timer) -> set[object]:
    """The futures for which the timer limits the wait."""
    found = awaited_by(timer.task, set())
    # `as_completed` keeps them with its callback: in a closure, and from Python 3.13 in an object.
    cells = getattr(timer.callback, "__closure__", None) or ()
    owner = getattr(timer.callback, "__self__", None)
    for kept in [getattr(owner, "_todo", None), *(cell.cell_contents for cell in cells)] if timer.task else ():
        for future in kept if isinstance(kept, set) else ():
            awaited_by(future, found)
    return found
