"""A key-value store of JSON documents, with a read cache, and a snapshot that `reload` writes and reads back."""
import json
from typing import Any

from oracle import Server


class Store(Server):
    BUGS = {
        "stale-after-drop": [("put", "k", 1), ("get", "k"), ("drop", "k"), ("get", "k")],
        "falsy-is-missing": [("put", "k", 0), ("get", "k")],
        "case-folded": [("put", "k", 1), ("get", "K")],
        "growth-loses-entry": [("put", str(i), i) for i in range(25)],
        "quote-unescaped": [("put", '"', 1), ("reload",)],
        "backslash-unescaped": [("put", "\\", 1), ("reload",)],
        "line-end-unescaped": [("put", "\n", 1), ("reload",)],
        "long-key-cut": [("put", "k" * 65, 1), ("reload",), ("get", "k" * 65)],
        "53-bit-rounding": [("put", "k", 2**53 + 1), ("reload",), ("get", "k")],
        "nested-array-flattened": [("put", "k", [[1], 2]), ("get", "k")],
        "shallow-merge": [("put", "k", {"a": {"x": 1}}), ("merge", "k", {"a": {"y": 2}})],
    }

    def __init__(self, bug: str | None) -> None:
        super().__init__(bug)
        self.table: dict[str, Any] = {}
        self.cache: dict[str, Any] = {}
        self.slots = 32

    def put(self, key: str, value: Any) -> int:
        key = self._slot(key)
        if self.has("nested-array-flattened") and isinstance(value, list):
            value = [leaf for item in value for leaf in (item if isinstance(item, list) else [item])]
        self.cache.pop(key, None)
        self.table[key] = value
        if len(self.table) > self.slots * 3 // 4:
            self.slots *= 2
            if self.has("growth-loses-entry"):
                del self.table[key]
        return len(self.table)

    def get(self, key: str) -> list[Any]:
        key = self._slot(key)
        if self.table.get(key) if self.has("falsy-is-missing") else key in self.table:
            self.cache.setdefault(key, self.table[key])
        return [self.cache[key]] if key in self.cache else []

    def merge(self, key: str, patch: Any) -> Any:
        merged = self._merged(self.table.get(self._slot(key)), patch)
        self.put(key, merged)
        return merged

    def drop(self, key: str) -> int:
        key = self._slot(key)
        if not self.has("stale-after-drop"):
            self.cache.pop(key, None)
        self.table.pop(key, None)
        return len(self.table)

    def reload(self) -> int:
        snapshot = "".join(f'["{self._escaped(key)}",{json.dumps(value)}]\n' for key, value in self.table.items())
        reader = json.JSONDecoder(strict=False, parse_int=self._integer)
        self.table = dict(reader.decode(line) for line in snapshot.split("\n")[:-1])
        self.cache.clear()
        return len(self.table)

    def close(self) -> int:
        return len(self.table)

    def _slot(self, key: str) -> str:
        return key.lower() if self.has("case-folded") else key

    def _integer(self, text: str) -> int:
        return int(float(text)) if self.has("53-bit-rounding") else int(text)

    def _escaped(self, key: str) -> str:
        if self.has("long-key-cut"):
            key = key[:64]
        if not self.has("backslash-unescaped"):
            key = key.replace("\\", "\\\\")
        if not self.has("quote-unescaped"):
            key = key.replace('"', '\\"')
        return key if self.has("line-end-unescaped") else key.replace("\n", "\\n")

    def _merged(self, old: Any, new: Any) -> Any:
        if not (isinstance(old, dict) and isinstance(new, dict)):
            return new
        if self.has("shallow-merge"):
            return old | new
        return old | {name: self._merged(old.get(name), value) for name, value in new.items()}
