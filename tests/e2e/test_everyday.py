"""Protocols with guards of the everyday kind are decided, and run without the solver."""
from harness import ROOT, ParleyTest, event

EVERYDAY = ROOT / "bench" / "everyday"
COUNT = "global protocol T(role A, role B, role C) {{ rec X [i: int = 0] {{ choice at A {{ {} continue X [i + 1]; }} or {{ {} }} }} }}"


class Everyday(ParleyTest):
    def test_each_is_implementable_and_asks_the_solver_once_at_most(self):
        files = sorted(EVERYDAY.glob("*.scr"))
        self.assertEqual(len(files), 40)
        for path in files:
            with self.subTest(path.stem):
                self.expect("implementable", "check", path)
                report = self.expect("pass", "simulate", path, "--seed", 1, "--runs", 30, "--max-steps", 200, "--stats")
                self.assertLessEqual(report["solver_calls"], 1)

    def test_a_sum_that_no_guard_names_is_followed(self):
        fees = """fund(x: int{x >= 0}) from C to A; rec L [a: int = x, b: int = 0, f: int = 0] { choice at A {
            pay(m: int{m > 0 && m < a}) from A to B; continue L [a - m - 1, b + m, f + 1]; } or {
            end() from A to B; fees(g: int{g == f}) from B to C; confirm(s: int{s == a + b}) from C to A; } }"""
        stock = """rec L [left: int = 100, sold: int = 0] { choice at A { take(q: int{1 <= q && q <= 10}) from A to B; choice at B {
            ok() from B to A; @'left - q >= 20' continue L [left - q, sold + q]; } or {
            low(r: int{left - q < 20 && r == 100 - left + q}) from B to C; filled() from C to A; continue L [100, sold + q]; } } or {
            end() from A to B; rest(l: int{l == left}) from B to C; bill(v: int{v == sold}) from C to A; } }"""
        for body in (fees, stock):
            path = self.write("sum.scr", "global protocol T(role A, role B, role C) {" + body + "}")
            self.assertLessEqual(self.expect("pass", "simulate", path, "--seed", 1, "--runs", 300, "--stats")["solver_calls"], 1)

    def test_synth_says_which_expressions_a_role_knows(self):
        self.assertIn("knows amount * rate / 10000", self.parley("synth", EVERYDAY / "exchange.scr", "--role", "Clearing").stdout)
        machine, = self.expect("pass", "synth", EVERYDAY / "ballot.scr", "--role", "Press")["machines"]
        self.assertEqual(machine["known_expressions"], [[], ["ayes - noes"]])

    def test_the_monitor_passes_a_loop_of_any_count(self):
        for name, opening, last, value in (
                ("offset-pages", ("App", "Client", "fetch", 10**15, 7), ("App", "Server", "release"), 10**15 + 1),
                ("tiles", ("User", "Worker", "render", 10**15, 13), ("User", "Store", "pay"), 13 * 10**15)):
            with self.subTest(name):
                path = EVERYDAY / f"{name}.scr"
                self.expect("pass", "monitor", path, self.write_trace([event("send", *opening), event("send", *last, value)]))
                self.assert_fails_at_last_event(path, [event("send", *opening), event("send", *last, value + 1)])

    def test_a_history_of_any_length_can_be_asked_about(self):
        path = self.write("long.scr", """global protocol T(role A, role B, role C) {
            set(v: int) from A to B; half(h: int{h == v / 2}) from B to C;
            rec X [i: int = 0] { choice at B { tick() from B to C; @'i < 12000' continue X [i + 1]; }
              or { stop() from B to C; @'i >= 12000' quarter(q: int{q == v / 4}) from C to A; } } }""")
        report = self.expect("pass", "simulate", path, "--seed", 1, "--runs", 1, "--max-steps", 30000, "--stats")
        self.assertEqual(report["events"], 24008)
        self.assertIn(report["solver_calls"], range(2, 20))

    def test_jobs_do_not_change_what_the_solver_gives(self):
        path = self.write("guess.scr", """global protocol T(role A, role B, role C) { rec X {
            set(v: int) from A to B; half(h: int{h == v / 2}) from B to C; below(q: int{q <= v / 4}) from C to A; continue X; } }""")
        for jobs in (1, 2):
            self.expect("pass", "simulate", path, "--seed", 1, "--runs", 6, "--max-steps", 24, "--jobs", jobs, "--traces", f"by{jobs}")
        one, two = ({each.name: each.read_text() for each in (self.folder / name).iterdir()} for name in ("by1", "by2"))
        self.assertEqual(one, two)

    def test_a_fault_behind_a_long_count_is_reached(self):
        path = self.write("stuck.scr", COUNT.format("t(x: int{x == i && i < 100000}) from A to B; t() from B to C;", "stop() from A to B; @'i > 100000'"))
        self.assertIn("i = 100000", self.expect("ill-formed", "check", path)["message"])

    def test_a_large_ring_buffer_is_proved(self):
        text = (EVERYDAY / "ring-buffer.scr").read_text().replace("8", "1000")
        self.expect("implementable", "check", self.write("ring.scr", text))
