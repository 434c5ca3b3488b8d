"""Accounts under ids that the server hands out."""
from oracle import INT64_MAX, Request, Server, wrap

A, B = 70001, 70002  # the first ids
OPEN: Request = ("open", "owner")
PAGE = 10


class Ledger(Server):
    BUGS = {
        "negative-deposit": [OPEN, ("deposit", A, -1)],
        "exact-balance-refused": [OPEN, ("deposit", A, 5), ("withdraw", A, 5)],
        "self-transfer-mints": [OPEN, ("deposit", A, 5), ("transfer", A, A, 1)],
        "transfer-to-retired": [OPEN, OPEN, ("deposit", A, 5), ("retire", B), ("transfer", A, B, 1)],
        "id-reused": [OPEN, OPEN, ("retire", A), OPEN],
        "16-bit-statement": [OPEN, ("deposit", A, 2**15), ("statement", A)],
        "64-bit-overflow": [OPEN, ("deposit", A, INT64_MAX), ("deposit", A, 1)],
        "statement-keeps-oldest": [OPEN, *[("deposit", A, i + 1) for i in range(PAGE + 1)], ("statement", A)],
        "close-counts-retired": [OPEN, ("deposit", A, 5), ("retire", A), ("close",)],
    }

    def __init__(self, bug: str | None) -> None:
        super().__init__(bug)
        self.owners: dict[int, str] = {}  # of the accounts that are open
        self.balances: dict[int, int] = {}
        self.history: dict[int, list[int]] = {}

    def open(self, owner: str) -> int:
        account = A + (len(self.owners) if self.has("id-reused") else len(self.balances))
        self.owners[account], self.balances[account], self.history[account] = owner, 0, []
        return account

    def deposit(self, account: int, amount: int) -> int | None:
        valid = amount != 0 if self.has("negative-deposit") else amount > 0
        if account not in self.owners or not valid or not self._fits(account, amount):
            return None
        return self._book(account, amount)

    def withdraw(self, account: int, amount: int) -> int | None:
        if not self._covers(account, amount):
            return None
        if self.has("exact-balance-refused") and amount == self.balances[account]:
            return None
        return self._book(account, -amount)

    def transfer(self, source: int, target: int, amount: int) -> int | None:
        known = target in self.balances if self.has("transfer-to-retired") else target in self.owners
        if not known or not self._covers(source, amount) or not self._fits(target, amount):
            return None
        before = self.balances[target]
        self._book(source, -amount)
        if self.has("self-transfer-mints"):
            self.balances[target] = before
        self._book(target, amount)
        return self.balances[source]

    def statement(self, account: int) -> tuple[str, list[int]] | None:
        if account not in self.owners:
            return None
        history = self.history[account]
        page = history[:PAGE] if self.has("statement-keeps-oldest") else history[-PAGE:]
        return self.owners[account], [wrap(amount, 16) for amount in page] if self.has("16-bit-statement") else page

    def retire(self, account: int) -> int | None:
        """Answers with the balance that is paid out."""
        return None if self.owners.pop(account, None) is None else self.balances[account]

    def close(self) -> str:
        """The money still held, as text because the sum can pass 64 bits."""
        return str(sum(balance for account, balance in self.balances.items()
                       if account in self.owners or self.has("close-counts-retired")))

    def _covers(self, account: int, amount: int) -> bool:
        return account in self.owners and 0 < amount <= self.balances[account]

    def _fits(self, account: int, amount: int) -> bool:
        return self.has("64-bit-overflow") or self.balances[account] + amount <= INT64_MAX

    def _book(self, account: int, amount: int) -> int:
        self.history[account].append(amount)
        self.balances[account] = wrap(self.balances[account] + amount, 64)
        return self.balances[account]
