"""What the protocols are to parley, these state machines are to Hypothesis: one rule for each request."""
from typing import Any

from hypothesis import strategies as st
from hypothesis.stateful import Bundle, RuleBasedStateMachine, rule

from oracle import INT64_MAX, INT64_MIN, Oracle

TEXT = st.text()
INTEGER = st.integers(INT64_MIN, INT64_MAX)
JSON = st.recursive(st.none() | st.booleans() | INTEGER | st.floats(allow_nan=False, allow_infinity=False) | TEXT,
                    lambda inner: st.lists(inner) | st.dictionaries(TEXT, inner), max_leaves=10)

KEYS: Any = Bundle("keys")
IDS: Any = Bundle("ids")
KEY = KEYS | TEXT


class Machine(RuleBasedStateMachine):
    def __init__(self, oracle: Oracle) -> None:
        super().__init__()
        self.ask = oracle.ask

    def teardown(self) -> None:
        self.ask("close")


class StoreMachine(Machine):
    @rule(target=KEYS, key=KEY, value=JSON)
    def put(self, key: str, value: Any) -> Any:
        self.ask("put", key, value)
        return key

    @rule(key=KEY)
    def get(self, key: str) -> None:
        self.ask("get", key)

    @rule(target=KEYS, key=KEY, patch=JSON)
    def merge(self, key: str, patch: Any) -> Any:
        self.ask("merge", key, patch)
        return key

    @rule(key=KEY)
    def drop(self, key: str) -> None:
        self.ask("drop", key)

    @rule()
    def reload(self) -> None:
        self.ask("reload")


class RingMachine(Machine):
    @rule(message=TEXT)
    def push(self, message: str) -> None:
        self.ask("push", message)

    @rule()
    def pop(self) -> None:
        self.ask("pop")

    @rule(length=INTEGER)
    def peek(self, length: int) -> None:
        self.ask("peek", length)

    @rule(capacity=INTEGER)
    def resize(self, capacity: int) -> None:
        self.ask("resize", capacity)

    @rule()
    def size(self) -> None:
        self.ask("size")


class LruMachine(Machine):
    @rule(target=KEYS, key=KEY, value=INTEGER)
    def put(self, key: str, value: int) -> Any:
        self.ask("put", key, value)
        return key

    @rule(key=KEY)
    def get(self, key: str) -> None:
        self.ask("get", key)

    @rule(key=KEY, step=INTEGER)
    def add(self, key: str, step: int) -> None:
        self.ask("add", key, step)

    @rule(key=KEY)
    def drop(self, key: str) -> None:
        self.ask("drop", key)

    @rule()
    def stats(self) -> None:
        self.ask("stats")


class LedgerMachine(Machine):
    @rule(target=IDS, owner=TEXT)
    def open(self, owner: str) -> Any:
        return self.ask("open", owner)

    @rule(account=IDS, amount=INTEGER)
    def deposit(self, account: int, amount: int) -> None:
        self.ask("deposit", account, amount)

    @rule(account=IDS, amount=INTEGER)
    def withdraw(self, account: int, amount: int) -> None:
        self.ask("withdraw", account, amount)

    @rule(source=IDS, to=IDS, amount=INTEGER)
    def transfer(self, source: int, to: int, amount: int) -> None:
        self.ask("transfer", source, to, amount)

    @rule(account=IDS)
    def statement(self, account: int) -> None:
        self.ask("statement", account)

    # The id stays in its bundle, so that it is also tried after its account is gone.
    @rule(account=IDS)
    def retire(self, account: int) -> None:
        self.ask("retire", account)


MACHINES: dict[str, type[Machine]] = {
    "store": StoreMachine, "ring": RingMachine, "lru": LruMachine, "ledger": LedgerMachine}
