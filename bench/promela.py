"""Writes the models on which SPIN is timed, from the machines that `parley synth --json` prints.

`synth --format promela` is made for finding deadlocks. It has a judge process and a jump after every event, which slow
SPIN's simulator down and would flatter parley. Here a role is one loop of nested choices, as one would write by hand.
"""
import json
from typing import TypedDict

from measure import Failed

CHANNEL_BOUND = 2

Edge = TypedDict("Edge", {"from": int, "to": int, "event": str, "sender": str, "receiver": str, "label": str})


class Machine(TypedDict):
    role: str
    initial: int
    transitions: list[Edge]


def channel(edge: Edge) -> str:
    return f"{edge['sender']}_to_{edge['receiver']}"


def options(machine: Machine, path: tuple[int, ...]) -> list[str]:
    """For each edge from the last state of `path`, the statements that take it and finish the round."""
    edges = [edge for edge in machine["transitions"] if edge["from"] == path[-1]]
    if not edges or path[-1] in path[:-1]:
        raise Failed(f"{machine['role']} does not always come back to its first state")
    found = []
    for edge in edges:
        text = f"{channel(edge)}{'!' if edge['event'] == 'send' else '?'}{edge['label']}"
        if edge["to"] != machine["initial"]:
            rest = options(machine, (*path, edge["to"]))
            text += f"; {rest[0]}" if len(rest) == 1 else f"; if :: {' :: '.join(rest)} fi"
        found.append(text)
    return found


def process(machine: Machine) -> str:
    return f"active proctype {machine['role']}() {{ do :: {' :: '.join(options(machine, (machine['initial'],)))} od }}"


def model(synth_output: str) -> str:
    """For an endless protocol without data, whose roles and labels are Promela identifiers."""
    machines: list[Machine] = json.loads(synth_output)["machines"]
    edges = [edge for machine in machines for edge in machine["transitions"]]
    return "\n".join([
        f"mtype = {{ {', '.join(dict.fromkeys(edge['label'] for edge in edges))} }};",
        *(f"chan {name} = [{CHANNEL_BOUND}] of {{ mtype }};" for name in dict.fromkeys(map(channel, edges))),
        *map(process, machines), ""])
