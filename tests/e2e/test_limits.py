"""The limits in docs/limits.md, under a cap on memory and processor time."""
import json
import os
import resource
import signal
import subprocess
import unittest

from harness import PARLEY, PATIENCE_SECONDS, SCENARIOS, ParleyTest, event

CHECKOUT = SCENARIOS / "checkout-fixed.scr"
MIB = 2**20
# A sanitizer reserves terabytes of address space, and is several times slower.
SANITIZED = "ASAN_OPTIONS" in os.environ or "TSAN_OPTIONS" in os.environ
heavy = unittest.skipIf(SANITIZED, "too heavy under a sanitizer")


def scribble(body, roles=("A", "B"), name="P"):
    return f"global protocol {name}({', '.join('role ' + role for role in roles)}) {{\n{body}\n}}\n"


def ring(count):
    roles = [f"R{i}" for i in range(count)]
    return scribble("\n".join(f"m() from {a} to {b};" for a, b in zip(roles, roles[1:] + roles[:1])), roles)


def step(source="s", target="t", **more):
    return {"from": source, "to": target, "sender": "A", "receiver": "B", "label": "m", **more}


def graph(*transitions, **more):
    return json.dumps({"format": "parley-protocol/1", "roles": ["A", "B"], "initial": "s", "final": ["t"],
                       "transitions": transitions, **more})


def guarded(guard):
    return graph(step(payload=[{"name": "x", "type": "int"}], guard=guard))


def sprout(guard):
    return f"Initial state: (0)\nInitial register assignments:\n(0) p->q:x{{{guard}}} (1)\nFinal states: (1)\n"


class CappedTest(ParleyTest):
    def capped(self, *args, code, stdout=subprocess.PIPE, file_bytes=None):
        """Returns all that was printed."""
        def cap():
            resource.setrlimit(resource.RLIMIT_CPU, (100 if SANITIZED else 20,) * 2)
            if not SANITIZED:
                resource.setrlimit(resource.RLIMIT_AS, (1024 * MIB,) * 2)
            if file_bytes:
                signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
                resource.setrlimit(resource.RLIMIT_FSIZE, (file_bytes,) * 2)
        done = subprocess.run([PARLEY, *map(str, args)], cwd=self.folder, stdin=subprocess.DEVNULL, stdout=stdout,
                              stderr=subprocess.PIPE, encoding="utf-8", timeout=PATIENCE_SECONDS, preexec_fn=cap)
        printed = (done.stdout or "") + done.stderr
        self.assertEqual(done.returncode, code, f"{args} {printed[-1000:]}")
        return printed

    def assert_refused(self, text, words, command=("check",)):
        self.write("big", text)
        message = self.capped(*command, "big", code=2)
        self.assertLess(len(message), 2000)
        self.assertRegex(message, f"big:.*{words}")


class Reading(CappedTest):
    @heavy
    def test_file_size(self):
        self.assert_refused(("//" + "x" * 1021 + "\n") * 65537, "limit of 67,108,864 bytes")
        self.assertIn("limit of 67,108,864 bytes", self.capped("check", "/dev/zero", code=2))

    def test_line_length(self):
        line = json.dumps(event("send", "Buyer", "Shop", "buy"))
        self.capped("monitor", CHECKOUT, self.write("full", line.ljust(MIB) + "\n"), code=0)
        self.assert_refused(line.ljust(MIB + 1) + "\n", "limit of 1,048,576 bytes", ("monitor", CHECKOUT))

    def test_a_million_nested_brackets(self):
        million = 10**6
        deep = "(" * million + "x > 0" + ")" * million
        for number, text in enumerate((
                scribble("choice at A {" * million), scribble("rec X {" * million), "[" * million, '{"a":' * million,
                guarded(deep), sprout(deep), scribble(f'm(x: int) from A to B; @"{deep}"'),
                scribble(f"m(x: int{{{deep}}}) from A to B;"))):
            with self.subTest(number):
                self.assert_refused(text, "limit of 256")
        for command in (("monitor", CHECKOUT), ("replay",), ("node", CHECKOUT, "--role", "Shop", "--peers")):
            with self.subTest(command):
                self.assert_refused('{"values":' + "[" * million, "limit of 256", command)

    def test_a_million_nested_comments(self):
        self.assert_refused("(* " * 10**6, "comment")

    def test_a_million_operators(self):
        for guard in ("!" * 10**6 + "true", "- " * 10**6 + "x > 0", "x + " * 10**6 + "x > 0",
                      "x > 0 && " * 10**6 + "true"):
            with self.subTest(guard[:9]):
                self.assert_refused(guarded(guard), "limit")

    @heavy
    def test_json_values(self):
        self.assert_refused("[" + "0," * 4_000_000 + "0]", "limit of 4,000,000 JSON values")

    def test_a_huge_name_is_cut_short_in_a_message(self):
        huge = "N" * MIB
        self.assert_refused(scribble(f"m() from A to {huge};"), r"NNN\.\.\.")
        self.assert_refused(graph(step(**{huge: 1})), r"NNN\.\.\.")
        self.assert_refused(scribble("do Q(A, B);") + "aux " + scribble("", name=huge), "no protocol 'Q'")
        self.assert_refused(f"import {huge};\n" + scribble(""), "cannot find")
        self.assert_refused(scribble("") + scribble("", name=huge), "several protocols")

    def test_very_many_warnings_are_summed_up(self):
        self.write("many", graph(step(), *(step(f"lost{i}") for i in range(20_000))))
        printed = self.capped("check", "many", code=0)
        self.assertIn("warning", printed)
        self.assertLess(len(printed), 20_000)


class Size(CappedTest):
    @heavy
    def test_1024_roles_work(self):
        self.write("ring", ring(1024))
        self.capped("check", "ring", code=0)
        self.capped("run", "ring", "--threads", 2, "--trace", "log", code=0)
        self.assertIn("2,048 events", self.capped("monitor", "ring", "log", "--complete", code=0))
        self.capped("simulate", "ring", "--runs", 2, "--jobs", 1, "--max-steps", 3000, code=0)

    def test_too_many_roles(self):
        for count in (2049, 50_000):
            self.assert_refused(ring(count), "limit of 2,048 roles")
            self.assert_refused(graph(roles=[f"R{i}" for i in range(count)]), "limit of 2,048 roles")

    def test_too_many_registers(self):
        self.assert_refused(graph(step(), registers={f"r{i}": 0 for i in range(100_000)}), "limit of 1,024 registers")

    def test_too_many_payload_items(self):
        names = [f"x{i}" for i in range(20_000)]
        for text in (graph(step(payload=[{"name": name, "type": "int"} for name in names])),
                     scribble(f"m({': int, '.join(names)}: int) from A to B;")):
            self.assert_refused(text, "limit of 1,024 payload items")

    def test_too_many_imports(self):
        for i in range(257):
            self.write(f"M{i}.scr", f"module M{i};")
        self.assert_refused("".join(f"import M{i};\n" for i in range(257)) + scribble(""), "limit of 256 imports")

    @heavy
    def test_forty_subprotocols_that_each_call_the_next_twice(self):
        calls = [scribble(f"do P{i + 1}(A, B); do P{i + 1}(A, B);", name=f"P{i}") for i in range(40)]
        for last in ("m() from A to B;", ""):
            self.assert_refused("aux ".join([*calls, scribble(last, name="P40")]), "limit of 1,000,000 states")

    @heavy
    def test_the_monitor_gives_up_on_a_search_that_explodes(self):
        # Unseen, A picks which worker reports next, so every subset of the reports may have come first.
        workers = [f"W{i}" for i in range(24)]
        steps = [step("s", "t", receiver="Z"), step("t", "u", sender="Z", label="end")]
        for worker in workers:
            steps += [step("s", worker, receiver="X" + worker), step(worker, "s", sender=worker, receiver="Y" + worker)]
        roles = ["A", "B", "Z", *(prefix + worker for worker in workers for prefix in ("", "X", "Y"))]
        self.write("wide", graph(*steps, roles=roles, final=["u"]))
        sends = [event("send", worker, "Y" + worker, "m") for worker in workers]
        trace = self.write_trace([*sends, event("send", "Z", "B", "end"), event("send", "Z", "B", "end")])
        report = json.loads(self.capped("monitor", "wide", trace, "--json", code=3))
        self.assertEqual(report["result"], "unknown")
        self.assertIn("reached its limit", str(report))


class Writing(CappedTest):
    OUTPUTS = [("check", CHECKOUT, "--html"), ("check", CHECKOUT, "--junit"),
               ("run", CHECKOUT, "--mermaid"), ("simulate", SCENARIOS / "checkout.scr", "--seed", 1, "--save")]
    PRINTERS = [("check", CHECKOUT), ("check", CHECKOUT, "--json"), ("synth", CHECKOUT), ("--help",),
                ("run", CHECKOUT, "--trace", "-")]

    def test_a_file_that_cannot_be_finished_leaves_the_old_one(self):
        for command in self.OUTPUTS:
            with self.subTest(command):
                old = self.write("out", "old")
                self.assertIn("out: cannot be written", self.capped(*command, "out", code=2, file_bytes=50))
                self.assertEqual((list(self.folder.iterdir()), old.read_text()), ([old], "old"))

    def test_a_full_disk(self):
        for command in (*self.OUTPUTS, ("run", CHECKOUT, "--trace")):
            with self.subTest(command):
                self.assertIn("No space left", self.capped(*command, "/dev/full", code=2))
        for command in self.PRINTERS:
            with self.subTest(command), open("/dev/full", "w") as full:
                self.assertIn("No space left", self.capped(*command, code=2, stdout=full))

    def test_a_closed_pipe(self):
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        for command in self.PRINTERS:
            with self.subTest(command):
                self.assertIn("Broken pipe", self.capped(*command, code=2, stdout=writer))
