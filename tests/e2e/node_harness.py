"""Starts `parley node` processes on free loopback ports."""
import json
import os
import shlex
import socket
import subprocess
import sys
import time

from harness import EXIT_CODES, PARLEY, PATIENCE_SECONDS, ParleyTest

LOOPBACK = "127.0.0.1"


def free_ports(count):
    servers = [socket.create_server((LOOPBACK, 0)) for _ in range(count)]
    ports = [server.getsockname()[1] for server in servers]
    for server in servers:
        server.close()
    return ports


def eventually(attempt):
    """Repeats `attempt` until it gives something true."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := attempt()):
        if time.monotonic() > deadline:
            raise AssertionError("it never happened")
        time.sleep(0.01)
    return result


def connect(port):
    def attempt():
        try:
            return socket.create_connection((LOOPBACK, port), PATIENCE_SECONDS)
        except ConnectionRefusedError:
            return None
    return eventually(attempt)


class Run:
    """The nodes of one distributed run."""

    def __init__(self, test, protocol, roles, token=""):
        self.test, self.protocol, self.token = test, protocol, token
        self.ports = dict(zip(roles, free_ports(len(roles))))
        self.nodes = {}

    def log(self, role):
        return self.test.folder / f"{role}-{self.ports[role]}.jsonl"

    def peers(self, **moved):
        ports = {**self.ports, **moved}
        return self.test.write("peers-" + "-".join(map(str, ports.values())) + ".json",
                               json.dumps({role: f"{LOOPBACK}:{port}" for role, port in ports.items()}))

    def start(self, role, *flags, seed=1, logged=True, **moved):
        # Each node reads a file of its own, which no later start writes again.
        peers = self.peers(**moved).rename(self.log(role).with_suffix(".peers"))
        words = [PARLEY, "node", self.protocol, "--role", role, "--peers", peers, "--seed", seed, "--json", *flags,
                 *(["--trace", self.log(role)] if logged else [])]
        node = subprocess.Popen([str(word) for word in words], cwd=self.test.folder, encoding="utf-8",
                                env={**os.environ, "PARLEY_TOKEN": self.token}, stdin=subprocess.DEVNULL,
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.test.addCleanup(node.__exit__, None, None, None)
        self.test.addCleanup(node.kill)
        self.nodes[role] = node
        return node

    def start_rest(self, *flags, **options):
        for role in self.ports:
            if role not in self.nodes:
                self.start(role, *flags, **options)
        return self

    def await_events(self, *roles):
        eventually(lambda: all(self.log(role).exists() and self.log(role).stat().st_size for role in roles))

    def report(self, role, result):
        """Waits for the node. Its standard error is under "warnings"."""
        output, errors = self.nodes[role].communicate(timeout=PATIENCE_SECONDS)
        self.test.assertEqual(self.nodes[role].returncode, EXIT_CODES[result], f"{role}: {output}\n{errors}")
        report = json.loads(output)
        self.test.assertEqual(report["result"], result)
        return {**report, "warnings": errors}

    def reports(self, result):
        return {role: self.report(role, result) for role in self.nodes}

    def blames(self, witnesses, kind, culprit):
        for role in witnesses:
            failure = self.report(role, "fail")["failure"]
            self.test.assertEqual((failure["kind"], failure["role"]), (kind, culprit), failure)
            self.test.assertIn(culprit, failure["message"])

    def monitor(self, *flags):
        return self.test.expect("pass", "monitor", self.protocol, *map(self.log, self.ports), *flags)

    def finishes(self):
        reports = self.reports("pass")
        self.test.assertEqual({report["ending"] for report in reports.values()}, {"finished"})
        self.test.assertEqual(self.monitor("--complete")["events"], sum(each["events"] for each in reports.values()))
        return reports


class NodeTest(ParleyTest):
    def scribble(self, name, roles, body):
        return self.write(f"{name}.scr", f"global protocol {name}({', '.join('role ' + r for r in roles)}) {{{body}}}")

    def ask(self, **options):
        return Run(self, self.scribble("Ask", "AB", "ask(string) from A to B; ok() from B to A;"), "AB", **options)

    def impl(self, name, *lines):
        """The flags for a Python program whose role is these lines."""
        body = "".join(f"    {line}\n" for line in lines)
        source = f"import os, sys, time\nfrom parley import *\ndef play(_):\n{body}run(play)\n"
        program = self.write(f"{name}.py", source)
        return ["--impl", shlex.join([sys.executable, "-S", str(program)]), "--reply-timeout", PATIENCE_SECONDS]

    def gate(self, file="open"):
        """A line that holds a program until the file exists."""
        return f"while not os.path.exists({file!r}) and os.path.isdir({str(self.folder)!r}): time.sleep(0.01)"

    def open_gate(self):
        self.write("open", "")
