"""A bounded queue of messages in a ring buffer."""
from oracle import Server, wrap


class Ring(Server):
    BUGS = {
        "head-never-wraps": [("push", "m"), ("pop",)] * 17,
        "full-overwrites": [("push", "m")] * 17,
        "resize-while-wrapped": [("resize", 2), ("push", "a"), ("pop",), ("push", "b"), ("push", "c"), ("resize", 4),
                                 ("close",)],
        "zero-capacity": [("resize", 0)],
        "8-bit-ticket": [("resize", 128), *[("push", "m")] * 128],
        "characters-for-bytes": [("push", "\u00e9"), ("size",)],
        "emoji-split": [("push", "\U0001f600a"), ("peek", 1)],
        "8-bit-length": [("push", "m" * 256), ("pop",)],
        "close-skips-full-queue": [*[("push", "m")] * 16, ("close",)],
    }

    def __init__(self, bug: str | None) -> None:
        super().__init__(bug)
        self.slots = [""] * 16
        self.head = self.count = self.tickets = 0

    def push(self, message: str) -> int | str:
        if self.count >= len(self.slots) + self.has("full-overwrites"):
            return "full"
        if self.has("8-bit-length"):
            data = message.encode()
            message = data[:len(data) % 256].decode()
        self.slots[(self.head + self.count) % len(self.slots)] = message
        self.count += 1
        self.tickets += 1
        return wrap(self.tickets, 8) if self.has("8-bit-ticket") else self.tickets

    def pop(self) -> str | None:
        if not self.count:
            return None
        message = self.slots[self.head]
        self.head += 1
        if not self.has("head-never-wraps"):
            self.head %= len(self.slots)
        self.count -= 1
        return message

    def peek(self, length: int) -> str | None:
        """The first `length` characters of the next message."""
        if not self.count or length < 0:
            return None
        message = self.slots[self.head]
        if self.has("emoji-split"):
            return message.encode("utf-16-le")[:2 * length].decode("utf-16-le")
        return message[:length]

    def resize(self, capacity: int) -> bool:
        if not max(self.count, 0 if self.has("zero-capacity") else 1) <= capacity <= 1024:
            return False
        kept = self.slots[self.head:self.head + self.count] if self.has("resize-while-wrapped") else self._waiting()
        self.slots, self.head = kept + [""] * (capacity - len(kept)), 0
        return True

    def size(self) -> list[int]:
        text = "".join(self._waiting())
        return [self.count, len(text) if self.has("characters-for-bytes") else len(text.encode())]

    def close(self) -> list[str]:
        # In a full ring the tail meets the head, just as in an empty one.
        if self.has("close-skips-full-queue") and self.count == len(self.slots):
            return []
        return self._waiting()

    def _waiting(self) -> list[str]:
        return [self.slots[(self.head + i) % len(self.slots)] for i in range(self.count)]
