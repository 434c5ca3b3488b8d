"""`parley` for asyncio: several tasks may await `receive` at once, and handlers can be registered by label.

parley hears that the role waits only when its event loop has nothing else to do, so a run depends on the seed alone.
"""
import asyncio
import contextvars
import selectors
import time
from typing import Any, Awaitable, Callable, Optional, Sequence

import parley
from _parley_waits import Timer, Wait, guarded_by, timers_around
from parley import Message, Start, Stop, Timeout, choose

__all__ = ["Message", "Start", "Stop", "Timeout", "choose", "off", "on", "receive", "run", "send"]

Handler = Callable[[Message], object]

# A task that only ever sleeps, such as a heartbeat, must not keep the role from listening.
_MOST_SLEEPS_IN_A_ROW = 200
_MOST_RACES_IN_A_ROW = 20
_MOST_LIVE_SECONDS_ASLEEP = 2
# An open socket does not show whether anybody waits for it.
_QUIET_SECONDS = 0.25
_ASYNCIO_TIMERS = ("asyncio.tasks", "asyncio.timeouts")


class _Selector(selectors.PollSelector):
    def __init__(self, when_idle: Callable[[], float]) -> None:
        super().__init__()
        self.when_idle = when_idle

    def select(self, timeout: Optional[float] = None) -> list[tuple[selectors.SelectorKey, int]]:
        events = super().select(0)
        return events if events or timeout == 0 else super().select(self.when_idle())


class _Loop(asyncio.SelectorEventLoop):
    """Keeps its own timers, so that parley can let them race with the messages."""

    def __init__(self, link: parley._Link) -> None:
        self.selector = _Selector(self.when_idle)
        self.link, self.is_live = link, link.is_live
        self.skipped = 0.0
        self.expiring: Optional[Wait] = None  # given up, and waiting for the earlier timers to fire
        self.timers: list[Timer] = []
        self.waits: list[Wait] = []
        self.handlers: dict[str, Handler] = {}
        self.work: set["asyncio.Future[object]"] = set()  # the role's function and the handlers that still run
        self.jobs = 0  # in other threads
        self.fault: Optional[BaseException] = None
        self.note_progress()
        super().__init__(self.selector)
        self.own_descriptors = len(self.selector.get_map())

    def note_progress(self) -> None:
        self.sleeps = 0
        self.last_progress = time.monotonic()

    def time(self) -> float:
        return self.skipped + (time.monotonic() if self.is_live else 0)

    def call_at(self, when: float, callback: Callable[..., object], *args: Any,
                context: Optional[contextvars.Context] = None) -> asyncio.TimerHandle:
        task = asyncio.current_task(self) if getattr(callback, "__module__", None) in _ASYNCIO_TIMERS else None
        timer = Timer(asyncio.TimerHandle(when, callback, args, self), callback, args,
                       context or contextvars.copy_context(), task)
        self.timers.append(timer)
        if task is not None:
            timers_around.set((*filter(Timer.is_set, timers_around.get()), timer))
        return timer.handle

    def run_in_executor(self, executor: Any, func: Callable[..., Any], *args: Any) -> "asyncio.Future[Any]":
        def count_off(_: object) -> None:
            self.jobs -= 1

        job = super().run_in_executor(executor, func, *args)
        self.jobs += 1
        job.add_done_callback(count_off)
        return job

    def fire(self, timer: Timer) -> None:
        timer.has_fired = True
        self.sleeps += 1
        self.skipped += max(0, timer.when() - self.time())
        self.call_soon(timer.callback, *timer.arguments, context=timer.context)

    def begin(self, function: Callable[[Any], object], argument: object) -> None:
        async def call() -> object:
            result = function(argument)
            parley._refuse_generator(result)
            return await result if isinstance(result, Awaitable) else result

        def finish(task: "asyncio.Future[object]") -> None:
            self.work.discard(task)
            if self.fault is None and not self.link.stopped:
                self.fault = RuntimeError("the role was cancelled") if task.cancelled() else task.exception()

        task = self.create_task(call())
        self.work.add(task)
        task.add_done_callback(finish)

    def when_idle(self) -> float:
        """Finds the loop something to do, or gives the seconds for which it is to wait for its files."""
        self.timers = [timer for timer in self.timers if timer.is_set()]
        self.waits = [wait for wait in self.waits if not wait.future.done()]
        if self.fault is not None or not (self.work or self.handlers):
            self.stop()
            return 0
        listens = bool(self.waits or self.handlers)
        has_files = len(self.selector.get_map()) > self.own_descriptors
        free = self.free_timers()
        sleep = free[0] if free else None
        if self.expiring is not None:
            self.catch_up(self.expiring, sleep)
            return 0
        left = max(0, sleep.when() - self.time()) if sleep else None
        if self.jobs or (has_files and not listens and (left is None or left > 0)):
            step = min(_QUIET_SECONDS, left or _QUIET_SECONDS)
            if not selectors.PollSelector.select(self.selector, step) and not self.is_live and not self.jobs:
                self.skipped += step
            return 0
        if has_files and selectors.PollSelector.select(self.selector, _QUIET_SECONDS if listens else 0):
            return 0
        if listens:
            racing = self.racing_timer(free)
            if racing is not None or sleep is None or self.is_restless():
                self.listen(racing)
                return 0
        if sleep is None:
            self.listen(None)
        elif self.is_live and left:
            return left
        else:
            self.fire(sleep)
        return 0

    def is_restless(self) -> bool:
        return (time.monotonic() - self.last_progress > _MOST_LIVE_SECONDS_ASLEEP if self.is_live
                else self.sleeps >= _MOST_SLEEPS_IN_A_ROW)

    def free_timers(self) -> list[Timer]:
        """Those around no wait, the next first. One may have been set after the waits inside it had begun."""
        for timer in self.timers:
            inside = guarded_by(timer)
            for wait in self.waits:
                if wait.future in inside and timer not in wait.timers:
                    wait.timers.append(timer)
        around = {timer for wait in self.waits for timer in wait.timers}
        return sorted((timer for timer in self.timers if timer not in around), key=Timer.when)

    def racing_timer(self, free: list[Timer]) -> Optional[Timer]:
        """The timer that parley is to fire. Without arrivals that loses a message, so a sleep is never one."""
        if self.link.has_arrivals:
            return free[0] if free and self.sleeps < _MOST_RACES_IN_A_ROW else None
        if free and free[0].is_sleep() and not self.is_restless():
            return None
        return next((timer for timer in free if not timer.is_sleep()), None)

    def request(self, timed: list[tuple[float, Wait]], racing: Optional[Timer]) -> dict[str, Any]:
        request: dict[str, Any] = {"type": "receive", "may_end": all(wait.may_end for wait in self.waits)}
        if not self.handlers and all(wait.senders for wait in self.waits):
            request["from"] = [name for wait in self.waits for name in wait.senders]
            request["may_end"] = request["may_end"] and bool(self.waits)
        if timed:
            request["timeout"] = [name for _, wait in timed for name in wait.senders or self.link.others]
            request["seconds"] = max(0, timed[0][0] - self.time())
        elif racing:
            request["timeout"] = (request.get("from") or self.link.others)[:1]
            request.update(seconds=max(0, racing.when() - self.time()), unnamed_timeout=True)
        return request

    def listen(self, racing: Optional[Timer]) -> None:
        timed = sorted(((end, wait) for wait in self.waits if (end := wait.ends_at()) is not None),
                       key=lambda each: each[0])
        if self.is_live:  # only the first to end can fire
            timed = [each for each in timed[:1] if racing is None or each[0] < racing.when()]
            racing = None if timed else racing
        elif racing and not self.link.has_arrivals:
            timed = []
        answer = self.link.ask(self.request(timed, racing))
        while answer["type"] == "message":
            if self.hand_out(Message(answer["from"], answer["label"], answer["values"])):
                return self.note_progress()
            answer = self.link.ask({"type": "defer"})
        if racing and (not timed or choose(0, 1) == 1):
            return self.fire(racing)
        self.note_progress()
        wait = next(wait for _, wait in timed if wait.hears(answer["from"]))
        wait.given_up_on = answer["from"]
        if racing:
            self.expiring = wait
        else:
            self.give_up(wait)

    def catch_up(self, wait: Wait, sleep: Optional[Timer]) -> None:
        end = None if wait.future.done() else wait.ends_at()
        if end is not None and sleep is not None and sleep.when() < end:
            return self.fire(sleep)
        self.expiring = None
        self.note_progress()
        if end is not None:
            self.give_up(wait)

    def hand_out(self, message: Message) -> bool:
        for wait in self.waits:
            if wait.hears(message.sender) and (wait.only is None or wait.only(message)):
                wait.future.set_result(message)
                return True
        if message.label in self.handlers:
            self.begin(self.handlers[message.label], message)
        return message.label in self.handlers

    def give_up(self, wait: Wait) -> None:
        timer = wait.timer()
        if timer is None:
            wait.future.set_exception(Timeout(wait.given_up_on))
            return
        # The timer cancels every wait inside it, and each of those gives up on a message.
        for other in self.waits:
            if other is not wait and timer in other.timers:
                senders = other.senders or self.link.others
                self.link.ask({"type": "receive", "from": [], "timeout": senders, "seconds": 0})
        self.fire(timer)

    def wind_up(self) -> None:
        """Cancels the tasks that are left, and lets them clean up without a word to parley."""
        self.link.stopped = True
        self.selector.when_idle = self.stop_at_once
        for task in (tasks := asyncio.all_tasks(self)):
            task.cancel()
        self.set_exception_handler(lambda _loop, _context: None)
        if tasks:
            self.run_forever()
        self.close()

    def stop_at_once(self) -> float:
        self.stop()
        return 0


def _current() -> _Loop:
    try:
        loop = asyncio.get_running_loop()
    except RuntimeError:
        loop = None
    if not isinstance(loop, _Loop):
        raise RuntimeError("this works only on the event loop of parley_asyncio.run")
    return loop


def send(to: str, label: str = "", *values: Any, types: Sequence[str] = ()) -> None:
    """Never waits, so it is not awaited."""
    _current().note_progress()
    parley.send(to, label, *values, types=types)


async def receive(*senders: str, may_end: bool = False, only: Optional[Callable[[Message], bool]] = None,
                  timeout: Optional[float] = None) -> Message:
    """As `parley.receive`. A message goes to the oldest wait that accepts it, and otherwise to its label's handler."""
    loop = _current()
    if loop.link.stopped:
        raise Stop
    wait = Wait(loop.create_future(), senders, may_end, only, None if timeout is None else loop.time() + timeout,
                 [timer for timer in timers_around.get() if timer.is_set()])
    loop.waits.append(wait)
    return await wait.future


def on(label: str, handler: Handler) -> None:
    """For this run, calls `handler`, which may be async, with each such message that no `receive` takes."""
    _current().handlers[label] = handler


def off(label: Optional[str] = None) -> None:
    """Removes one handler, or all. The role is done when its function has returned and no handler is left."""
    handlers = _current().handlers
    for each in [label] if label is not None else list(handlers):
        handlers.pop(each, None)


def run(role: Callable[[Start], object]) -> None:
    """Calls `role`, which may be async, once for each run and on a new event loop, until parley has no more."""
    def play(start: Start) -> None:
        link = parley._current()
        loop = _Loop(link)
        try:
            loop.begin(role, start)
            loop.run_forever()
        finally:
            was_stopped = link.stopped
            loop.wind_up()
            link.stopped = was_stopped
        if loop.fault is not None:
            raise loop.fault

    parley._refuse_coroutine(role)
    parley.run(play)
