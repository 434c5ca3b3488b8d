"""Protocols, formulas and traces of any size."""
import json
import random
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

Transition = tuple[str, str, str, str, str]  # from, to, sender, receiver, label
Message = tuple[str, str, str]  # sender, receiver, label
Event = tuple[str, Message]
Formula = list[list[int]]

PING, PONG, LOG = ("A", "B", "ping"), ("B", "A", "pong"), ("A", "C", "log")


def protocol(transitions: Sequence[Transition], final: Sequence[str] = (), payload: bool = False) -> str:
    """The first transition starts at the initial state. With `payload`, each message carries an integer."""
    extra = {"payload": [{"name": "x", "type": "int"}]} if payload else {}
    return json.dumps({
        "format": "parley-protocol/1", "initial": transitions[0][0], "final": final,
        "roles": list(dict.fromkeys(role for transition in transitions for role in transition[2:4])),
        "transitions": [{**dict(zip(("from", "to", "sender", "receiver", "label"), transition)), **extra}
                        for transition in transitions]})


def cycle(*messages: Message) -> str:
    return protocol([(str(i), str((i + 1) % len(messages)), *message) for i, message in enumerate(messages)],
                    payload=True)


def ping_pong() -> str:
    return cycle(PING, PONG)


def logged_ping_pong() -> str:
    """Nobody waits for C, so A and B can run any distance ahead of it."""
    return cycle(PING, PONG, LOG)


def two_phase_commit(workers: int) -> str:
    transitions: list[Transition] = []
    for i in range(workers):
        worker, last = f"W{i}", i == workers - 1
        transitions.append((f"p{i}", "y0" if last else f"p{i + 1}", "C", worker, "prepare"))
        transitions += [(f"y{i}", f"{to}{i + 1}", worker, "C", vote) for to, vote in (("y", "yes"), ("n", "no"))]
        if i:
            transitions += [(f"n{i}", f"n{i + 1}", worker, "C", vote) for vote in ("yes", "no")]
        transitions += [(f"{side}{workers + i}", "a0" if last else f"{side}{workers + i + 1}", "C", worker, decision)
                        for side, decision in (("y", "commit"), ("n", "abort"))]
        transitions.append((f"a{i}", f"a{i + 1}", worker, "C", "ack"))
    return protocol(transitions, [f"a{workers}"])


def looping_scatter() -> str:
    return """global protocol Scatter(role C, role W) {
  rec Round {
    par foreach W[I:1,N] { job() from C to W[I]; result() from W[I] to C; }
    continue Round;
  }
}
"""


def silent_role(size: int) -> str:
    chatter = [(str(i), str(i + 1), *(PONG if i % 2 else PING)) for i in range(size - 1)]
    return protocol([*chatter, (str(size - 1), "end", *LOG)], ["end"])


def exponential_machine(bits: int) -> str:
    """C is not told when the last `bits` letters begin, so it has to remember that many."""
    transitions = [("0", "stay", "A", "B", "stay"), ("stay", "0", "A", "C", "a"), ("stay", "0", "A", "C", "b"),
                   ("0", "go", "A", "B", "go"), ("go", "1", "A", "C", "a")]
    transitions += [(str(i), str(i + 1), "A", "C", letter) for i in range(1, bits) for letter in "ab"]
    return protocol(transitions, [str(bits)])


def random_formula(variables: int, clauses: int, seed: int) -> Formula:
    draw = random.Random(seed)
    return [[draw.choice((1, -1)) * variable for variable in draw.sample(range(1, variables + 1), 3)]
            for _ in range(clauses)]


def dimacs(variables: int, formula: Formula) -> str:
    return f"p cnf {variables} {len(formula)}\n" + "".join(f"{a} {b} {c} 0\n" for a, b, c in formula)


def sat_reduction(variables: int, formula: Formula) -> str:
    """Implementable exactly when the formula is unsatisfiable. Each literal is a role."""
    def role(literal: int) -> str:
        return f"x{literal}" if literal > 0 else f"n{-literal}"

    transitions = [("0", "q2", "r", "p", "m1"), ("q2", "s0", "r", "q", "m"),
                   ("0", "q4", "r", "p", "m2"), ("q4", "q5", "p", "q", "m")]
    for i in range(variables):
        for literal in (i + 1, -i - 1):
            false, true = role(literal), role(-literal)
            transitions += [(f"s{i}", f"{false}_1", "r", false, "bot"), (f"{false}_1", f"{false}_2", "r", true, "top"),
                            (f"{false}_2", f"{false}_3", "r", "q", f"m{false}"),
                            (f"{false}_3", f"s{i + 1}", "q", false, "m")]
    for i, clause in enumerate(formula, variables):
        for j, name in enumerate(map(role, clause)):
            transitions += [(f"s{i}", f"c{i}_{j}", "r", name, f"m{j}"),
                            (f"c{i}_{j}", f"d{i}_{j}", "r", "p", f"m{name}"),
                            (f"d{i}_{j}", f"s{i + 1}", name, "p", "m")]
    transitions.append((f"s{variables + len(formula)}", "end", "p", "q", "m"))
    return protocol(transitions, ["q5", "end"])


def rounds(events: Sequence[Event], count: int) -> Iterator[str]:
    """No two lines are alike: each has its own time, and each round its own value."""
    template = "".join(f'{{"time":#.{i},"event":"{kind}","from":"{sender}","to":"{receiver}",'
                       f'"label":"{label}","values":[#]}}\n'
                       for i, (kind, (sender, receiver, label)) in enumerate(events))
    return (template.replace("#", str(number)) for number in range(count))


EXCHANGE = [("send", PING), ("receive", PING), ("send", PONG), ("receive", PONG)]


RETRY = """global protocol Retry(role A, role B) { rec X {
  ping(int) from A to B;
  try { pong(x: int) from B to A; use(y: int{y == x}) from A to B; } timeout at A { }
  continue X; } }"""

QUORUM = """global protocol Rounds(role A, role B, role W) { rec X {
  par foreach W[I:1,7] { ping(int) from A to W[I]; try { pong(x: int) from W[I] to A; } timeout at A { } }
  choice at A { done(int) from A to B; @'count(x) > 3' } or { failed(int) from A to B; @'count(x) <= 3' }
  continue X; } }"""


def exchanges(*messages: tuple[str, str, str]) -> list[Event]:
    return [(kind, message) for message in messages for kind in ("send", "receive")]


def trace_of_retry(events: int) -> Iterator[str]:
    return rounds(exchanges(("A", "B", "ping"), ("B", "A", "pong"), ("A", "B", "use")), events // 6)


def trace_of_quorum(events: int) -> Iterator[str]:
    workers = [f"W[{index}]" for index in range(1, 8)]
    return rounds(exchanges(*(("A", each, "ping") for each in workers), *((each, "A", "pong") for each in workers),
                            ("A", "B", "done")), events // 30)


def trace_in_step(events: int) -> Iterator[str]:
    """A trace of ping_pong."""
    return rounds(EXCHANGE, events // 4)


def trace_starved(events: int) -> Iterator[str]:
    """A trace of logged_ping_pong in which C reads nothing until the others have stopped."""
    yield from rounds([*EXCHANGE, ("send", LOG)], events // 6)
    yield from rounds([("receive", LOG)], events // 6)


def write(path: Path, text: str | Iterable[str]) -> Path:
    with path.open("w") as file:
        file.writelines([text] if isinstance(text, str) else text)
    return path


def untold_choices(count: int) -> str:
    """After each of A's choices, C and D have to act on it, though only B hears of it."""
    def branch(name: str) -> str:
        return f"{{\n    {name}() from A to B;\n    did_{name}() from C to B;\n    saw_{name}() from D to A;\n  }}"
    body = "".join(f"  choice at A {branch(f'yes{i}')} or {branch(f'no{i}')}\n" for i in range(count))
    return f"global protocol Untold(role A, role B, role C, role D) {{\n{body}}}\n"
