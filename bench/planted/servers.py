"""The servers by name, and the check that their bugs can be found."""
from ledger import Ledger
from lru import Lru
from oracle import Mismatch, Oracle, Server
from ring import Ring
from store import Store

SERVERS: dict[str, type[Server]] = {"store": Store, "ring": Ring, "lru": Lru, "ledger": Ledger}
MOST_REQUESTS = 200


def reachable(server: str, bug: str) -> bool:
    requests = SERVERS[server].BUGS[bug][:MOST_REQUESTS]

    def fails(planted: str | None) -> bool:
        oracle = Oracle(SERVERS[server], planted)
        try:
            for request in requests:
                oracle.ask(*request)
        except Mismatch:
            return True
        return False

    return fails(bug) and not fails(None)
