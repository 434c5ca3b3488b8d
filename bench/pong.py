"""Plays B of generate.ping_pong with the Python helper, as a user's program would."""
import parley


def answer(_: parley.Start) -> None:
    while True:
        parley.send("A", "pong", *parley.receive("A").values)


parley.run(answer)
