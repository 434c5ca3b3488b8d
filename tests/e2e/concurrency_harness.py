"""What the tests of families, branches, time-outs and assertions share."""
import shlex
import sys

from harness import PATIENCE_SECONDS
from node_harness import NodeTest

# Each message that C awaits can be behind one of the other branch.
STUCK = "par { a() from B to C; a() from A to C; } and { b() from A to C; b() from B to C; }"
# B may hear z first, and take it for the z of the second case.
ASTRAY = """choice at A { par { x() from A to B; } and { y() from A to C; z() from C to B; } }
    or { n() from A to C; z() from C to B; w() from B to A; }"""


class ConcurrencyTest(NodeTest):
    def abc(self, body):
        return self.scribble("P", "ABC", body)

    def python(self, role, *lines, name="program"):
        """The flags that give `role` to a Python program, in which `_` is the start."""
        return ["--impl", f"{role}={self.impl(name, *lines)[1]}", "--reply-timeout", PATIENCE_SECONDS]

    def javascript(self, role, body):
        program = self.write("program.js", "const { Timeout, receive, run, send } = require('parley');\n"
                             f"run(() => {{ {body} }});\n")
        return ["--impl", f"{role}={shlex.join(['node', str(program)])}", "--reply-timeout", PATIENCE_SECONDS]

    def raw(self, role, *requests):
        """A program that makes these requests in each run, and appends every answer to the file `answers`."""
        program = self.write("raw.py", f"""import json, sys
def hear():
    line = sys.stdin.readline() or sys.exit()
    with open("answers", "a") as answers:
        answers.write(line)
    return json.loads(line)["type"]
while hear():
    for request in {[*requests, {"type": "done"}]!r}:
        print(json.dumps(request), flush=True)
        if request["type"] == "receive" and hear() == "stop":
            break
""")
        return ["--impl", f"{role}={shlex.join([sys.executable, '-S', str(program)])}",
                "--reply-timeout", PATIENCE_SECONDS]

    def fuzz(self, result, protocol, *args):
        return self.expect(result, "fuzz", protocol, "--seed", 1, "--runs", 60, *args)

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")
