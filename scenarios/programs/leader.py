"""The Leader of ../quorum.scr."""
import parley


def leader(start: parley.Start) -> None:
    replicas = [role for role in start.roles if role.startswith("Replica[")]
    value = parley.receive("Client").values[0]
    for replica in replicas:
        parley.send(replica, "store", value)
    pending, copies = list(replicas), 0
    while pending:
        try:
            reply = parley.receive(*pending, timeout=1)
            pending.remove(reply.sender)
            copies += reply.values[0]
        except parley.Timeout as late:
            pending.remove(late.sender)
    parley.send("Client", "written" if copies * 2 > len(replicas) else "failed")


parley.run(leader)
