"""Plays the role Server for parley. Usage: adapter.py SERVER [BUG]"""
import sys

import parley
from oracle import Mismatch, Oracle
from servers import SERVERS


def serve(_: parley.Start) -> None:
    oracle = Oracle(SERVERS[sys.argv[1]], sys.argv[2] if len(sys.argv) > 2 else None)
    while True:
        request = parley.receive("Client")
        try:
            answer = oracle.ask(request.label, *request.values)
        except Mismatch as mismatch:
            # No protocol has this label, so parley reports a violation.
            parley.send("Client", "MISMATCH", ascii(str(mismatch)))
            return
        parley.send("Client", "opened" if request.label == "open" else "answer", answer)
        if request.label == "close":
            return


if __name__ == "__main__":
    parley.run(serve)
