"""Plays a role under `parley fuzz`, `run`, `replay` or `node`: write a function and pass it to `run`."""
import json
import os
import sys
import types as _types
from typing import Any, Awaitable, Callable, NamedTuple, Optional, Sequence

__all__ = ["Message", "Start", "Stop", "Timeout", "choose", "receive", "run", "send"]

# Standard output carries the line protocol, so from the import on, whatever is printed goes to standard error.
_output = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
sys.stdout.flush()
sys.stdout = sys.stderr


class Start(NamedTuple):
    role: str
    roles: list[str]
    seed: int


class Message(NamedTuple):
    sender: str
    label: str
    values: list[Any]


class Stop(BaseException):
    """Unwinds the role when its run is over. `except Exception` lets it through."""


class Timeout(TimeoutError):
    """The role has given up on `sender`, whose next message is lost to it."""

    def __init__(self, sender: str) -> None:
        super().__init__(f"gave up on {sender}")
        self.sender = sender


class _Link:
    """Takes standard input for itself, so that nothing else in the process can disturb the lines."""

    def __init__(self) -> None:
        self.input = os.fdopen(os.dup(0), "rb")
        self.stopped = False
        self.is_live = False
        self.has_arrivals = False
        self.others: list[str] = []
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)

    def say(self, request: dict[str, Any]) -> None:
        if self.stopped:
            raise Stop
        _output.write(_encode(request).encode() + b"\n")
        _output.flush()

    def hear(self) -> Any:
        line = self.input.readline()
        return _decode(line.decode()) if line else None

    def ask(self, request: dict[str, Any]) -> Any:
        self.say(request)
        answer = self.hear()
        if answer is None or answer["type"] == "stop":
            self.stopped = True
            raise Stop
        return answer


_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode
_decode = json.JSONDecoder().decode
_link: Optional[_Link] = None


def _current() -> _Link:
    if _link is None:
        raise RuntimeError("send, receive and choose work only inside parley.run")
    return _link


def send(to: str, label: str = "", *values: Any, types: Sequence[str] = ()) -> None:
    """Never waits. `types` is needed only where two messages differ by types that the values do not show."""
    request: dict[str, Any] = {"type": "send", "to": to, "label": label, "values": values}
    if types:
        request["types"] = list(types)
    _current().say(request)


def receive(*senders: str, may_end: bool = False, only: Optional[Callable[[Message], bool]] = None,
            timeout: Optional[float] = None) -> Message:
    """The next message from one of `senders`, or with none named from anyone.

    With `may_end` the role is content if nothing more comes. A message that `only` refuses stays at the head of
    its channel, and the wait goes on without that channel. With a `timeout`, in seconds, the role is ready to give
    up on any one of the senders, which raises `Timeout`. A family's name stands for its members.
    """
    request: dict[str, Any] = {"type": "receive"}
    if senders:
        request["from"] = senders
    if may_end:
        request["may_end"] = True
    if timeout is not None:
        request.update(timeout=senders or _current().others, seconds=timeout)
    while True:
        answer = _current().ask(request)
        if answer["type"] == "timeout":
            raise Timeout(answer["from"])
        message = Message(answer["from"], answer["label"], answer["values"])
        if only is None or only(message):
            return message
        request = {"type": "defer"}


def choose(low: int, high: int) -> int:
    """A number that parley picks, replays and shrinks. Both ends are included."""
    if low > high:
        raise ValueError(f"choose({low}, {high}) has nothing to choose from")
    return int(_current().ask({"type": "choose", "min": low, "max": high})["value"])


def _refuse_generator(result: object) -> None:
    if isinstance(result, (_types.GeneratorType, _types.AsyncGeneratorType)):
        raise TypeError("parley.run cannot run a generator; give it a plain or an async function")


def _refuse_coroutine(role: object) -> None:
    if isinstance(role, _types.CoroutineType):
        raise TypeError("parley.run was given a coroutine; give it the async function itself, without calling it")


def _finish(result: object) -> None:
    """An async function or a generator has done nothing yet when it returns."""
    _refuse_generator(result)
    if isinstance(result, Awaitable):
        import asyncio  # only here, as it is slow to load

        async def wait(work: Awaitable[object]) -> None:
            await work

        asyncio.run(wait(result))


def run(role: Callable[[Start], object]) -> None:
    """Calls `role`, which may be async, once for each run, until parley has no more."""
    global _link
    _refuse_coroutine(role)
    link = _link = _link or _Link()
    while (start := link.hear()) is not None:
        link.stopped = False
        link.is_live = start.get("live", False)
        link.has_arrivals = start.get("arrivals", False)
        link.others = [name for name in start["roles"] if name != start["role"]]
        try:
            _finish(role(Start(start["role"], start["roles"], start["seed"])))
            link.say({"type": "done"})
        except Stop:
            pass
