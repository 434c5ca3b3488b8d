"""Passes numbered messages between two `parley node` processes on loopback."""
import json
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measure import Bench, Failed, Sample, run_limited


def numbered_stream() -> str:
    """A counts upwards for ever, and B takes only the next number."""
    return json.dumps({
        "format": "parley-protocol/1", "roles": ["A", "B"], "registers": {"n": 0}, "initial": "s", "final": [],
        "transitions": [{"from": "s", "to": "s", "sender": "A", "receiver": "B", "label": "item",
                         "payload": [{"name": "x", "type": "int"}], "guard": "x == n + 1 && n' == x"}]})


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def write_peers(path: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        path.write_text(json.dumps({role: f"127.0.0.1:{each.getsockname()[1]}" for role, each in zip("AB", (a, b))}))


def stream(bench: Bench, messages: int, *receiver_flags: str) -> Sample:
    """The receiver's sample, start-up and handshake included. Its step limit ends the run."""
    peers = bench.scratch / "peers.json"
    write_peers(peers)
    node = ["node", str(bench.file("numbered.json", numbered_stream())), f"--peers={peers}", "--seed=1"]
    with ThreadPoolExecutor(1) as pool:
        sender = pool.submit(run_limited, [str(bench.executable), *node, "--role=A"], bench.scratch)
        receiver = bench.parley(*node, "--role=B", f"--max-steps={messages}", *receiver_flags)
    if sender.result().returncode != 0 or receiver.events != messages:
        raise Failed(f"{receiver.events} of {messages} messages arrived: {sender.result().stdout[:160]}")
    return receiver


def verify_order(bench: Bench, messages: int) -> None:
    """Reads the receiver's log, so that the check does not rest on parley's own guards."""
    log = bench.scratch / "received.jsonl"
    stream(bench, messages, f"--trace={log}")
    with log.open() as lines:
        numbers = [json.loads(line)["values"][0] for line in lines]
    if numbers != list(range(1, messages + 1)):
        raise Failed("a message was lost, repeated or reordered")
