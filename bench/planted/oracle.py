"""The judge that both tools share, so that they differ only in the requests that they generate."""
import json
from typing import Any, ClassVar

INT64_MIN, INT64_MAX = -2**63, 2**63 - 1

Request = tuple[Any, ...]  # a label, then its values


class Server:
    """Has one method for each request of its protocol."""

    # Each bug's name, with requests that expose it: the proof that it can be found. No tool sees them.
    BUGS: ClassVar[dict[str, list[Request]]]

    def __init__(self, bug: str | None) -> None:
        self.bug = bug

    def has(self, bug: str) -> bool:
        return self.bug == bug


class Mismatch(Exception):
    pass


class Oracle:
    def __init__(self, server: type[Server], bug: str | None) -> None:
        self.tested, self.reference = server(bug), server(None)

    def ask(self, label: str, *values: Any) -> Any:
        try:
            got, wanted = [getattr(server, label)(*values) for server in (self.tested, self.reference)]
        except Exception as error:
            raise Mismatch(f"{label} raised {error!r}") from error
        # As text, because Python holds 0, 0.0 and False to be equal.
        if json.dumps(got, sort_keys=True) != json.dumps(wanted, sort_keys=True):
            raise Mismatch(f"{label} answered {got!r}, not {wanted!r}")
        return wanted


def wrap(number: int, bits: int) -> int:
    """What a signed integer of that width would hold."""
    half = 1 << (bits - 1)
    return (number + half) % (2 * half) - half
