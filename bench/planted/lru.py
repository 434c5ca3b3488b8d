"""A cache of counters that evicts the least recently used one."""
from collections import OrderedDict

from oracle import INT64_MAX, INT64_MIN, Request, Server, wrap

CAPACITY = 8
FILL: list[Request] = [("put", str(i), 1) for i in range(CAPACITY)]


class Lru(Server):
    BUGS = {
        "get-keeps-age": [*FILL, ("get", "0"), ("put", "new", 1)],
        "overwrite-keeps-age": [*FILL, ("put", "0", 2), ("put", "new", 1)],
        "overwrite-evicts": [*FILL, ("put", "1", 2)],
        "drop-leaks-slot": [*FILL, ("drop", "0"), ("put", "new", 1)],
        "zero-is-miss": [("put", "k", 0), ("get", "k")],
        "32-bit-sum": [("put", "k", 2**31 - 1), ("add", "k", 1)],
        "key-trimmed": [("put", "k ", 1), ("get", "k")],
        "hits-reset-at-100": [("put", "k", 1), *[("get", "k")] * 99, ("stats",)],
    }

    def __init__(self, bug: str | None) -> None:
        super().__init__(bug)
        self.entries: OrderedDict[str, int] = OrderedDict()
        self.used = self.hits = self.requests = 0

    def put(self, key: str, value: int) -> str | None:
        """Answers with the key that was evicted."""
        key = self._begin(key)
        evicted = None
        if self.used >= CAPACITY and self.entries and (key not in self.entries or self.has("overwrite-evicts")):
            evicted, _ = self.entries.popitem(last=False)
            self.used -= 1
        self.used += key not in self.entries
        self.entries[key] = value
        if not self.has("overwrite-keeps-age"):
            self.entries.move_to_end(key)
        return evicted

    def get(self, key: str) -> int | None:
        key = self._begin(key)
        value = self.entries.get(key)
        if value is None or (value == 0 and self.has("zero-is-miss")):
            return None
        self.hits += 1
        if not self.has("get-keeps-age"):
            self.entries.move_to_end(key)
        return value

    def add(self, key: str, step: int) -> int | None:
        key = self._begin(key)
        if key not in self.entries or not INT64_MIN <= (total := self.entries[key] + step) <= INT64_MAX:
            return None
        self.entries[key] = wrap(total, 32) if self.has("32-bit-sum") else total
        self.entries.move_to_end(key)
        return self.entries[key]

    def drop(self, key: str) -> bool:
        found = self.entries.pop(self._begin(key), None) is not None
        if found and not self.has("drop-leaks-slot"):
            self.used -= 1
        return found

    def stats(self) -> list[int]:
        return [len(self.entries), self.hits]

    def close(self) -> list[int]:
        return self.stats()

    def _begin(self, key: str) -> str:
        self.requests += 1
        if self.requests % 100 == 0 and self.has("hits-reset-at-100"):
            self.hits = 0
        return key.strip() if self.has("key-trimmed") else key
