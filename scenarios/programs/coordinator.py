"""The Coordinator of ../commit-lost-votes.scr."""
import parley


def coordinator(start: parley.Start) -> None:
    workers = [role for role in start.roles if role != start.role]
    for worker in workers:
        parley.send(worker, "prepare")
    votes = []
    for worker in workers:
        try:
            votes.append(parley.receive(worker, timeout=1).values[0])
        except parley.Timeout:
            votes.append(False)
    for worker in workers:
        parley.send(worker, "commit" if all(votes) else "abort")


parley.run(coordinator)
