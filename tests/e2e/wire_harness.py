"""Protocols and wires for the programs of wire_program.py."""
import shlex
import sys
from pathlib import Path

from harness import ParleyTest

SMALL = "-1000 < {0} && {0} < 1000"
ASK = f"double(n: int{{{SMALL.format('n')}}}) from C to S; is(m: int{{m == 2 * n}}) from S to C;"
DOUBLING = f"rec L {{ choice at C {{ {ASK} continue L; }} or {{ stop() from C to S; bye() from S to C; }} }}"
LINES = 'double = { text = "double {0}" }\nis = { text = "is {0}" }\nstop = { text = "stop" }\nbye = { text = "bye" }\n'
POSTS = 'double = { method = "POST", path = "/double", json = { n = "{0}" } }\nis = { status = 200, json = { is = "{0}" } }\n'


def link(transport, messages, more="", client="C", server="S"):
    return f'[[link]]\nclient = "{client}"\nserver = "{server}"\ntransport = "{transport}"\n{more}\n[link.messages]\n{messages}'


def program(role, kind, habit="good", ports=("S",)):
    words = [sys.executable, str(Path(__file__).with_name("wire_program.py")), kind, habit]
    return ["--impl", f"{role}={shlex.join(words + ['{port:%s}' % port for port in ports])}"]


class WireTest(ParleyTest):
    def files(self, body, *links, roles="role C, role S"):
        return [self.write("p.scr", f"protocol P({roles}) {{ {body} }}").name, "--wire",
                self.write("wire.toml", 'format = "parley-wire/1"\n' + "".join(links)).name]

    def doubling(self, transport="tcp"):
        return self.files(DOUBLING, link(transport, LINES, 'ignore = ["# {*}"]'))

    def passes(self, *args, runs=12):
        return self.expect("pass", "fuzz", *args, "--seed", 1, "--runs", runs, "--max-steps", 60)

    def fails(self, kind, role, *args, shrink=0):
        failure = self.expect("fail", "fuzz", *args, "--seed", 1, "--shrink-time", shrink)["failure"]
        self.assertEqual((failure["kind"], failure["role"]), (kind, role), failure)
        return failure
