"""`repair` edits the user's own file, and the other commands suggest only what was checked."""
import gzip
import json
import re

from harness import BAD, EXPECTED, SCENARIOS, ParleyTest, path_of

ENOUGH = ("--timeout", 100)
UNTOLD = """global protocol T(role A, role B, role C) {
  choice at A { // first
    yes() from A to B; /* one comment
      on two lines */
    // about go
    go() from C to B;
  } or {
    no() from A to B;
  }
}
"""


class Repair(ParleyTest):
    def repaired(self, path, *flags):
        """The report and the new text, which passes `check` and is what the diff gives."""
        before = path.read_bytes()
        report = self.expect("repaired", "repair", path, *flags, *ENOUGH, "--output", "new")
        self.assertEqual(path.read_bytes(), before)
        self.expect("implementable", "check", "new", *flags)
        (self.folder / "old").write_bytes(before)
        self.execute(["patch", "--binary", "old"], stdin=report["diff"])
        after = (self.folder / "new").read_bytes()
        self.assertEqual((self.folder / "old").read_bytes(), after)
        for added in report["added"]:
            self.assertIn(added["label"], after.decode().splitlines()[added["line"] - 1])
            self.assertNotRegex(before.decode(), rf"\b{added['label']}\b")
            self.assertIn("Without it", added["message"])
        return report, after.decode()

    def scribble(self, body, roles="role A, role B, role C"):
        return self.write("p.scr", f"global protocol T({roles}) {{\n{body}\n}}\n")

    def routes(self, report):
        return [(added["sender"], added["receiver"]) for added in report["added"]]

    def test_every_scenario_is_repaired_with_one_message_and_then_runs(self):
        cases = [(entry, "fifo") for entry in BAD]
        cases += [(entry, name) for entry in EXPECTED for name, faults in entry.get("networks", {}).items() if faults]
        for entry, network in cases:
            with self.subTest(f"{entry['file']} on {network}"):
                report, _ = self.repaired(path_of(entry), "--network", network)
                self.assertEqual((len(report["added"]), report["minimal"]), (1, True))
                self.expect("pass", "simulate", "new", "--network", network, "--seed", 1, "--runs", 10, "--max-steps", 30)

    def test_comments_layout_and_line_ends_are_kept(self):
        wanted = UNTOLD.replace("    // about", "    chose_yes() from B to C;\n    // about")
        for name, spell in (("plain", str), ("crlf", lambda text: text.replace("\n", "\r\n")),
                            ("marked", lambda text: "\ufeff" + text.rstrip()), ("tabs", lambda text: text.replace("  ", "\t")),
                            ("arrows", lambda text: re.sub(r"(\w+\(\)) from (\w) to (\w)", r"\2 -> \3: \1", text))):
            with self.subTest(name):
                path = self.folder / "a file.scr"
                path.write_bytes(spell(UNTOLD).encode())
                self.assertEqual(self.repaired(path)[1], spell(wanted))
        line = "\ufeffglobal protocol T(role A, role B, role C) { choice at A { a() from A to B;%s b() from C to B; } or { c() from A to B; } }"
        self.assertEqual(self.repaired(self.write("line.scr", line % ""))[1], line % " chose_a() from B to C;")

    def test_other_encodings_come_back_as_utf8(self):
        for stored in (UNTOLD.encode("utf-16"), gzip.compress(UNTOLD.encode())):
            (self.folder / "p.scr").write_bytes(stored)
            self.assertIn("plain UTF-8", self.parley("repair", "p.scr", "--output", "new").stderr)
            self.expect("implementable", "check", "new")

    def test_a_value_is_told_in_the_dialect_of_the_file(self):
        self.assertIn("tell_x(told_x: int{told_x = x}) from q to r;", self.repaired(SCENARIOS / "bound-hidden.nuscr")[1])
        annotated = self.scribble("""a(x: string) from A to B;\nb() from B to C;\nc(y: string) from C to A; @'y == x'""")
        report, text = self.repaired(annotated)
        self.assertIn("tell_x(told_x: string) from B to C; @'told_x == x'", text)
        self.assertEqual(report["added"][0]["value"], "x")
        sprout = "Initial state: (0)\nInitial register assignments: n=0\n(0) p->q:v{n'=v} (1)\n(1) r->p:v{v=n} (2)\nFinal states: (2)\n"
        self.assertIn("(3) p->r:tell_n{tell_n=n} (1)\n", self.repaired(self.write("p.sprout", sprout))[1])

    def test_every_scenario_can_be_repaired_in_json_too(self):
        for name in ("late-receipt.scr", "parity-hidden.nuscr"):
            exported = json.loads(self.parley("synth", SCENARIOS / name, "--global", "--format", "json").stdout)
            for indent in (None, 1):
                self.repaired(self.write("p.json", json.dumps(exported, indent=indent)))

    def test_called_repeated_and_merged_text_counts_once(self):
        called = self.write("called.scr", """global protocol T(role A, role B, role C) { do Ask(A, B, C); do Ask(C, A, B); }
            aux global protocol Ask(role X, role Y, role Z) {
              choice at X { yes() from X to Y; go() from Z to Y; } or { no() from X to Y; stop() from Y to Z; } }""")
        self.assertEqual([receiver for _, receiver in self.routes(self.repaired(called)[0])], ["Z"])
        family = self.scribble("foreach W[I:1,N] { choice at M { a() from M to L; b() from W[I] to L; } or { c() from M to L; d() from M to W[I]; } }",
                               "role M, role L, role W[N]")
        self.assertEqual(self.routes(self.repaired(family, "--set", "N=3")[0]), [("M", "W[I]")])
        merged = self.scribble("""choice at A { a() from A to B; b() from C to B; yes() from B to A; }
            or { a() from A to B; b() from C to B; no() from B to A; }""")
        report, text = self.repaired(merged, "--network", "mailbox")
        self.assertEqual((len(report["added"]), text.count(report["added"][0]["label"])), (1, 2))

    def test_a_family_is_told_as_a_whole_and_then_fits_other_sizes(self):
        for network in ("fifo", "unordered"):
            for answer in ("{}() from W[1,N] to L;", "par foreach W[I:1,N] {{ {}() from W[I] to L; }}"):
                path = self.scribble(f"choice at M {{ a() from M to L; {answer.format('x')} }} or {{ b() from M to L; {answer.format('y')} }}",
                                     "role M, role L, role W")
                report = self.expect("repaired", "repair", path, "--set", "N=2", "--network", network, "--output", "new", *ENOUGH)
                self.assertEqual((len(report["added"]), report["minimal"]), (2, True))
                self.expect("implementable", "check", "new", "--set", "N=4", "--network", network)

    def test_it_prefers_old_pairs_and_messages_outside_loops(self):
        for teller in "AB":
            path = self.scribble(f"hello() from {teller} to C; choice at A {{ a() from A to B; b() from C to D; }} or {{ c() from A to B; }}",
                                 "role A, role B, role C, role D")
            self.assertEqual(self.routes(self.repaired(path)[0]), [(teller, "C")])
        path = self.scribble("a(x: int) from A to B; rec X { ask() from B to C; answer(y: int{y == x}) from C to B; continue X; }")
        self.assertEqual([added["in_loop"] for added in self.repaired(path)[0]["added"]], [False])

    def test_alternatives_differ_and_each_works(self):
        path = self.write("p.scr", UNTOLD)
        report = self.expect("repaired", "repair", path, "--alternatives", 2, *ENOUGH)
        diffs = [report["diff"]] + [other["diff"] for other in report["alternatives"]]
        self.assertEqual(len(set(diffs)), 3)
        self.write("copy", UNTOLD)
        self.execute(["patch", "copy"], stdin=self.parley("repair", path, "--alternatives", 2, *ENOUGH).stdout)
        self.assertEqual((self.folder / "copy").read_text(), self.repaired(path)[1])
        for diff in diffs:
            self.write("copy", UNTOLD)
            self.execute(["patch", "copy"], stdin=diff)
            self.expect("implementable", "check", "copy")

    def test_it_says_whether_there_is_none_or_none_was_found(self):
        path = self.write("p.scr", UNTOLD)
        self.assertIn("there is no repair", self.expect("not-implementable", "repair", path, "--existing-channels", "--output", "new")["message"])
        self.assertFalse((self.folder / "new").exists())
        self.expect("fail", "repair", self.scribble("a(x: int) from A to B; assert 'x > 0';"))
        self.write("Part.scr", "module Part;\n" + UNTOLD.replace("protocol T", "protocol Inner"))
        outer = self.write("outer.scr", "module outer; import Part;\nglobal protocol T(role A, role B, role C) { do Part.Inner(A, B, C); }")
        self.assertIn("was found", self.expect("unknown", "repair", outer)["message"])

    def test_a_good_protocol_is_copied_and_a_bad_call_is_refused(self):
        good = SCENARIOS / "oauth.scr"
        report = self.expect("implementable", "repair", good, "--output", "new")
        self.assertEqual((report["added"], report["minimal"], (self.folder / "new").read_bytes()), ([], True, good.read_bytes()))
        path = self.write("p.scr", UNTOLD)
        self.expect("error", "repair", path, "--output", path)
        self.assertEqual(path.read_text(), UNTOLD)
        for flags in (("--network", "all"), ("--html", "p.html"), ("--alternatives", "-1"), ("--output", "missing/new")):
            self.expect("error", "repair", path, *flags)
        self.expect("ill-formed", "repair", self.scribble("a() from A to A;"))
        self.expect("implementable", "check", "-", stdin=self.parley("repair", "-", "--output", "-", stdin=UNTOLD).stdout)

    def test_check_and_demo_show_a_checked_repair_or_no_advice(self):
        path = self.write("p.scr", UNTOLD.replace("first", "\x1b[31m"))
        wanted = self.expect("repaired", "repair", path)
        for command in ("check", "demo"):
            report = self.expect("not-implementable", command, path, "--repair-time", 100)
            self.assertEqual(report["repair"], {key: wanted[key] for key in ("added", "diff", "minimal")})
            self.assertIn("B tells C that A chose to send yes to B", report["violations"][0]["advice"])
            text = self.parley(command, path, "--repair-time", 100, code=1).stdout
            self.assertIn("+    chose_yes() from B to C;", text)
            self.assertNotIn("\x1b", text)
            report = self.expect("not-implementable", command, path, "--repair-time", 0)
            self.assertNotIn("repair", report)
            self.assertEqual(report["violations"][0]["advice"], "'parley repair' searches for messages to add.")
