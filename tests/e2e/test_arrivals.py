"""`--arrivals` through every command that takes it."""
import json

from concurrency_harness import ConcurrencyTest
from node_harness import Run
from harness import SCENARIOS, event, exchange, read_trace, timeout

GATHER = "ask() from A to B, C; n(x: int) from B to A; n(y: int) from C to A; d(z: int{z == x - y}) from A to B;"
ASK = "send('B', 'ask'); send('C', 'ask')"
KEYED = (ASK, "got = {m.sender: m.values[0] for m in (receive(), receive())}", "send('B', 'd', got['B'] - got['C'])")
SWAPPING = (ASK, "send('B', 'd', receive().values[0] - receive().values[0])")
RETRY = """ask() from A to B; try { n(x: int) from B to A; use(a: int{a == x}) from A to B; } timeout at A {
    ask() from A to B; try { n(y: int) from B to A; use(b: int{b == y}) from A to B; } timeout at A { bye() from A to B; } }"""
ASKING, REPLY = exchange("A", "B", "ask"), exchange("B", "A", "n", 1)


def retrier(drops_stale):
    return ("late = 0", "for _ in range(2):", "    send('B', 'ask')", "    try:",
            f"        while late and {drops_stale}: receive('B', timeout=0.05); late -= 1",
            "        return send('B', 'use', receive('B', timeout=0.05).values[0])", "    except TimeoutError: late += 1", "send('B', 'bye')")


class Programs(ConcurrencyTest):
    def test_the_order_of_arrivals_is_no_fault_and_the_strict_failure_says_so(self):
        protocol, program = self.abc(GATHER), self.python("A", *KEYED)
        self.assertTrue(self.fuzz("fail", protocol, *program, "--save", "bug.json")["passes_with_arrivals"])
        self.assertIn("With --arrivals", self.parley("replay", "bug.json", *program, code=1).stdout)
        self.expect("pass", "replay", "bug.json", *program, "--arrivals")
        self.assertTrue(self.fuzz("pass", protocol, *program, "--arrivals")["arrivals"])
        self.expect("pass", "run", protocol, *program, "--arrivals", "--html", "page.html")

    def test_swapped_values_fail_either_way_and_nothing_is_promised(self):
        protocol, program = self.abc(GATHER), self.python("A", *SWAPPING)
        self.assertNotIn("passes_with_arrivals", self.fuzz("fail", protocol, *program))
        failure = self.fuzz("fail", protocol, *program, "--arrivals", "--save", "bug.json", "--html", "page.html")["failure"]
        self.assertIn("{z == x - y}", failure["message"])
        self.assertTrue(json.loads(self.read("bug.json"))["arrivals"])
        self.assertEqual(self.expect("fail", "replay", "bug.json", *program)["failure"]["trace"], failure["trace"])

    def test_acting_too_early_is_a_violation(self):
        program = self.python("A", ASK, "send('B', 'd', receive('B').values[0]); receive()")
        failure = self.fuzz("fail", self.abc(GATHER), *program, "--arrivals")["failure"]
        self.assertEqual((failure["kind"], failure["trace"][-1]["label"]), ("violation", "d"))
        self.assertEqual([(each["event"], each["sender"]) for each in failure["allowed"]], [("receive", "C")])

    def test_a_role_that_has_all_it_needs_and_is_silent_is_blamed(self):
        for protocol, steps in ((GATHER, ASK), (RETRY, "send('B', 'ask')")):
            for last, kind in (("while True: receive()", "deadlock"), ("receive()", "early-exit")):
                with self.subTest((protocol, kind)):
                    failure = self.fuzz("fail", self.abc(protocol), *self.python("A", steps, last), "--arrivals")["failure"]
                    self.assertEqual((failure["kind"], failure["role"]), (kind, "A"))

    def test_a_program_that_leaves_an_endless_run_early_fails(self):
        protocol = self.abc("rec X { m() from A to B; try { log() from A to C; } timeout at C { } must() from A to C; continue X; }")
        failure = self.fuzz("fail", protocol, *self.python("C", "receive()"), "--arrivals", "--max-steps", 50)["failure"]
        self.assertEqual((failure["kind"], failure["role"]), ("early-exit", "C"))

    def test_a_stale_reply_is_handed_to_the_program(self):
        protocol = self.abc(RETRY)
        self.fuzz("pass", protocol, *self.python("A", *retrier(False)))
        failure = self.fuzz("fail", protocol, *self.python("A", *retrier(False)), "--arrivals")["failure"]
        self.assertEqual((failure["kind"], failure["trace"][-1]["label"]), ("violation", "use"))
        self.fuzz("pass", protocol, *self.python("A", *retrier(True)), "--arrivals", "--traces", "runs")
        self.expect("pass", "fuzz", protocol, *self.python("A", *retrier(True)), "--arrivals", "--strategy", "exhaustive")
        for trace in sorted((self.folder / "runs").iterdir())[:20]:
            self.expect("pass", "monitor", protocol, trace, "--arrivals", "--complete")

    def test_a_program_may_go_on_without_a_timer_and_leave_late_replies_unread(self):
        leader = self.python("Leader", "v = receive().values[0]", "for i in (1, 2, 3): send(f'Replica[{i}]', 'put', v)", "oks = 0",
                             "for _ in range(3):", "    oks += receive().values[0]", "    if oks == 2: return send('Client', 'done')",
                             "send('Client', 'failed')")
        protocol = self.write("q.scr", """global protocol Q(role Client, role Leader, role Replica) { write(int) from Client to Leader;
            par foreach Replica[I:1,3] { put(int) from Leader to Replica[I];
              try { ack(ok: bool) from Replica[I] to Leader; } timeout at Leader { } }
            choice at Leader { done() from Leader to Client; @'count(ok) > 1' } or { failed() from Leader to Client; @'count(ok) < 2' } }""")
        self.assertTrue(self.fuzz("fail", protocol, *leader)["passes_with_arrivals"])
        self.fuzz("pass", protocol, *leader, "--arrivals")
        for seed in range(4):
            self.expect("pass", "run", protocol, *leader, "--arrivals", "--seed", seed, "--trace", "run.jsonl")
            self.assertEqual(len(read_trace(self.folder / "run.jsonl")), 16)


class Nodes(ConcurrencyTest):
    def start(self, body, program, **others):
        run = Run(self, self.abc(body), "ABC")
        for role, lines in {"A": program, **others}.items():
            run.start(role, "--arrivals", *self.impl(role, *lines))
        return run.start_rest("--arrivals")

    def finishes(self, run):
        self.assertEqual({report["ending"] for report in run.reports("pass").values()}, {"finished"})
        run.monitor("--arrivals", "--complete")

    def test_replies_may_come_in_any_order(self):
        slow = ("receive(); time.sleep(0.2); send('A', 'n', 5); receive()",)
        self.finishes(self.start(GATHER, KEYED, B=slow))
        self.start(GATHER, SWAPPING, B=("receive(); time.sleep(0.5); send('A', 'n', 1234567); receive()",)).blames("ABC", "violation", "A")

    def test_a_late_reply_reaches_the_program(self):
        slow = ("receive(); receive(); send('A', 'n', 1); send('A', 'n', 2); receive()",)
        patient = [line.replace("0.05", "(0.05 if _ == 0 else 60)") for line in retrier(True)]
        self.finishes(self.start(RETRY, patient, B=slow))
        self.start(RETRY, [line.replace("and True", "and False") for line in patient], B=slow).blames("ABC", "violation", "A")

    def test_a_role_may_end_with_late_replies_unread_but_not_with_a_send_due(self):
        self.finishes(self.start(RETRY, ["send('B', 'ask'); send('B', 'ask'); send('B', 'bye')"]))
        self.start(RETRY, ["send('B', 'ask'); send('B', 'ask')"]).blames("ABC", "early-exit", "A")


class Logs(ConcurrencyTest):
    def judge(self, result, events, *flags):
        return self.expect(result, "monitor", self.abc(RETRY), self.write_trace(events), "--arrivals", *flags)

    def test_time_outs_are_inferred_and_their_events_change_nothing(self):
        fresh, use = exchange("B", "A", "n", 2), exchange("A", "B", "use", 2)
        for timer in ([], [timeout("B", "A")]):
            late = [*ASKING, *timer, ASKING[0], *REPLY, ASKING[1]]
            self.judge("pass", [*late, *fresh, *use], "--complete")
            self.assertEqual(self.judge("fail", [*late, event("send", "A", "B", "use", 1)])["failure"]["index"], len(late))

    def test_a_whole_run_has_every_arrival(self):
        bye = exchange("A", "B", "bye")
        events = [*ASKING, REPLY[0], *ASKING, REPLY[0], *bye]
        self.assertEqual(self.judge("fail", events, "--complete")["failure"]["kind"], "incomplete")
        self.judge("pass", [*events, REPLY[1], REPLY[1]], "--complete")

    def test_the_hint_is_about_the_whole_log(self):
        b, c = exchange("B", "A", "n", 5), exchange("C", "A", "n", 2)
        start = [*ASKING, *exchange("A", "C", "ask"), *c, *b]
        for difference, passes in ((3, True), (-3, False)):
            log = self.write_trace([*start, *exchange("A", "B", "d", difference)])
            self.assertEqual("passes_with_arrivals" in self.expect("fail", "monitor", self.abc(GATHER), log), passes)
        piped = self.parley("monitor", self.abc(GATHER), "-", stdin=log.read_text(), code=1).stdout
        self.assertIn("the events so far pass", piped)

    def test_sample_programs_that_never_retry_pass(self):
        self.fuzz("pass", SCENARIOS / "programs" / "quote.scr", "--impl", f"Shop=python3 {SCENARIOS}/programs/shop.py", "--arrivals")
