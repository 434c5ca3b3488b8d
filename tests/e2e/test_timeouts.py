"""`try ... timeout`: in traces, for programs, in saved failures, and as real timers."""
import json

from concurrency_harness import ConcurrencyTest
from harness import PATIENCE_SECONDS, SCENARIOS, event, exchange, read_trace, timeout
from node_harness import Run

GIVES_UP = timeout("S", "C")
ASK = exchange("C", "S", "ask")
REPLY = exchange("S", "C", "reply")
RAW_ASK = {"type": "send", "to": "S", "label": "ask"}
RAW_WAIT = {"type": "receive", "from": ["S"], "timeout": ["S"]}


def client(seconds, handler="send('S', 'late')"):
    return ["send('S', 'ask')", "try:", f"    receive('S', timeout={seconds})", "    send('S', 'thanks')",
            "except Timeout as late:", "    assert late.sender == 'S'", f"    {handler}",
            "assert receive('S').label == 'bye'"]


class TimeoutTest(ConcurrencyTest):
    def setUp(self):
        super().setUp()
        self.call = self.scribble("Call", "CS", """ask() from C to S;
            try { reply() from S to C; thanks() from C to S; } timeout at C { late() from C to S; }
            bye() from S to C;""")
        self.once = self.scribble("Once", "CS", "ask() from C to S; try { reply() from S to C; } timeout at C { }")

    def slow_server(self):
        """It replies only when the client has given up, and says so by making a file."""
        return ["receive('C')", self.gate(), "send('C', 'reply')", "receive('C')", "send('C', 'bye')"]

    def impatient_client(self):
        return client(0.05, "open('open', 'w').close(); send('S', 'late')")

    def seen_by_client(self, trace):
        return [each.get("label", "timeout") for each in read_trace(trace)
                if each["from" if each["event"] == "send" else "to"] == "C"]


class Traces(TimeoutTest):
    def test_a_timeout_may_come_before_or_after_the_send(self):
        rest = exchange("C", "S", "late") + exchange("S", "C", "bye")
        for opening in ([*ASK, REPLY[0], GIVES_UP], [*ASK, GIVES_UP, REPLY[0]], [ASK[0], GIVES_UP, ASK[1], REPLY[0]]):
            self.expect("pass", "monitor", self.call, self.write_trace(opening + rest), "--complete")

    def test_wrong_traces(self):
        for name, events in {"too early": [GIVES_UP],
                             "after the receive": [*ASK, *REPLY, GIVES_UP],
                             "twice": [*ASK, GIVES_UP, GIVES_UP],
                             "by the other role": [ASK[0], timeout("C", "S")],
                             "a lost message is received": [*ASK, GIVES_UP, *REPLY],
                             "the body goes on": [*ASK, GIVES_UP, event("send", "C", "S", "thanks")],
                             "the handler runs without one": [*ASK, event("send", "C", "S", "late")]}.items():
            with self.subTest(name):
                self.assert_fails_at_last_event(self.call, events)

    def test_the_message_is_sent_all_the_same(self):
        report = self.expect("fail", "monitor", self.once, self.write_trace([*ASK, GIVES_UP]), "--complete")
        self.assertEqual((report["failure"]["kind"], report["failure"]["role"]), ("incomplete", "S"))

    def test_a_protocol_without_try_allows_none(self):
        self.assert_fails_at_last_event(self.scribble("Plain", "CS", "reply() from S to C;"), [GIVES_UP])

    def test_charts_show_it(self):
        trace = self.write_trace([*ASK, GIVES_UP, GIVES_UP])
        text = self.parley("monitor", self.call, trace, "--mermaid", "out.mmd", code=1).stdout
        self.assertRegex(text, r"2 +⊘·+│ +C gives up on S\n +3 +✗.* C gives up on S  <- not allowed")
        self.assertIn("2. timeout at C", self.read("out.mmd"))


class Programs(TimeoutTest):
    def assert_takes_both_paths(self, *flags):
        coverage = self.fuzz("pass", self.call, *flags)["coverage"]
        self.assertEqual(coverage["covered"], coverage["total"])

    def answers(self):
        return [each for each in read_trace(self.folder / "answers") if each["type"] not in ("start", "stop")]

    def test_the_line_protocol(self):
        self.fuzz("pass", self.once, *self.raw("C", RAW_ASK, {**RAW_WAIT, "seconds": 0.2}))
        self.assertEqual({json.dumps(each) for each in self.answers()}, {
            '{"type": "timeout", "from": "S"}', '{"type": "message", "from": "S", "label": "reply", "values": []}'})

    def test_a_program_that_does_not_offer_to_give_up_never_does(self):
        self.fuzz("pass", self.once, *self.raw("C", RAW_ASK, {"type": "receive", "from": ["S"]}))
        self.assertEqual({each["type"] for each in self.answers()}, {"message"})

    def test_unusable_requests(self):
        for change, words in (({"seconds": -1}, "seconds"), ({"seconds": "1"}, "seconds"), ({"timeout": ["Z"]}, "Z")):
            with self.subTest(change):
                failure = self.fuzz("fail", self.once, *self.raw("C", RAW_ASK, {**RAW_WAIT, **change}))["failure"]
                self.assertEqual(failure["kind"], "bad-output")
                self.assertIn(words, failure["message"])

    def test_python_and_no_real_time_passes(self):
        self.assert_takes_both_paths(*self.python("C", *client(86400)))

    def test_javascript(self):
        self.assert_takes_both_paths(*self.javascript("C", """send('S', 'ask');
            try { receive('S', { timeoutMs: 200 }); send('S', 'thanks'); }
            catch (error) { if (!(error instanceof Timeout) || error.from !== 'S') throw error; send('S', 'late'); }
            receive('S');"""))

    def test_giving_up_where_the_protocol_has_no_try_is_a_violation(self):
        plain = self.scribble("Plain", "CS", "ask() from C to S; reply() from S to C;")
        failure = self.fuzz("fail", plain, *self.raw("C", RAW_ASK, RAW_WAIT))["failure"]
        self.assertEqual((failure["kind"], failure["role"], failure["trace"][-1]), ("violation", "C", GIVES_UP))

    def test_a_timeout_on_a_family_names_the_member(self):
        first = self.write("first.scr", "global protocol First(role C, role W) { par foreach W[I:1,1] {"
                                        " try { vote() from W[I] to C; } timeout at C { } } }")
        self.fuzz("pass", first, *self.raw("C", {"type": "receive", "from": ["W"], "timeout": ["W"]}))
        self.assertIn({"type": "timeout", "from": "W[1]"}, self.answers())

    def test_a_failure_is_shrunk_saved_and_replayed(self):
        def retrier(last_word):
            return self.python("Client", "for n in range(2):", "    send('Server', 'request')",
                               "    try: receive('Server', timeout=1); return send('Server', 'thanks')",
                               "    except Timeout: pass", f"send('Server', {last_word!r})", name=last_word)

        found = self.fuzz("fail", SCENARIOS / "retry.scr", *retrier("thanks"), "--save", "saved.json")["failure"]
        attempt = [event("send", "Client", "Server", "request"), timeout("Server", "Client")]
        self.assertEqual(found["trace"], [*attempt, *attempt, event("send", "Client", "Server", "thanks")])
        saved = json.loads(self.read("saved.json"))
        self.assertEqual(saved["format"], "parley-failure/2")
        self.assertEqual(saved["moves"].count({"move": "timeout", "role": "Client", "from": "Server"}), 2)
        replayed = self.expect("fail", "replay", "saved.json", *retrier("thanks"))
        self.assertEqual((replayed["reproduced"], replayed["failure"]["trace"]), (True, found["trace"]))
        self.expect("pass", "replay", "saved.json", *retrier("never_mind"))


class Timers(TimeoutTest):
    def live(self, protocol, *flags):
        self.expect("pass", "run", protocol, "--trace", "run.jsonl", *flags)
        self.expect("pass", "monitor", protocol, "run.jsonl", "--complete")
        return self.seen_by_client(self.folder / "run.jsonl")

    def test_a_slow_peer_makes_the_timer_fire_and_its_message_is_lost(self):
        seen = self.live(self.call, *self.python("C", *self.impatient_client()),
                         *self.python("S", *self.slow_server(), name="server")[:2])
        self.assertEqual(seen, ["ask", "timeout", "late", "bye"])

    def test_a_reply_in_time_stops_the_timer(self):
        seen = self.live(self.call, *self.python("C", *client(10 * PATIENCE_SECONDS)))
        self.assertEqual(seen, ["ask", "reply", "thanks", "bye"])

    def test_a_timer_without_seconds_fires_too(self):
        server = self.python("S", "receive('C')", "while 'timeout' not in open('answers').read(): time.sleep(0.01)",
                             "send('C', 'reply')")
        self.assertEqual(self.live(self.once, *self.raw("C", RAW_ASK, RAW_WAIT), *server[:2]), ["ask", "timeout"])

    def test_a_node_gives_up_on_a_slow_peer(self):
        run = Run(self, self.call, "CS")
        run.start("C", *self.impl("client", *self.impatient_client()))
        run.start("S", *self.impl("server", *self.slow_server()))
        run.finishes()
        self.assertEqual(self.seen_by_client(run.log("C")), ["ask", "timeout", "late", "bye"])

    def test_nodes_end_cleanly_when_the_last_message_is_lost(self):
        run = Run(self, self.once, "CS")
        run.start("C", *self.impl("client", "send('S', 'ask')", "try: receive('S', timeout=0.05)",
                                  "except Timeout: open('open', 'w').close()"))
        run.start("S", *self.impl("server", "receive('C')", self.gate(), "send('C', 'reply')"))
        run.finishes()
        self.assertEqual(self.seen_by_client(run.log("C")), ["ask", "timeout"])

    def test_a_node_takes_a_reply_in_time(self):
        run = Run(self, self.call, "CS")
        run.start("C", *self.impl("client", *client(10 * PATIENCE_SECONDS)))
        run.start_rest().finishes()
        self.assertEqual(self.seen_by_client(run.log("C")), ["ask", "reply", "thanks", "bye"])

    def test_nodes_without_programs_finish_the_scenarios(self):
        for name, roles in (("retry.scr", ["Client", "Server"]), ("duplex.scr", ["Editor", "Server"]),
                            ("quorum.scr", ["Client", "Leader", "Replica[1]", "Replica[2]", "Replica[3]"])):
            for seed in range(3):
                with self.subTest(name=name, seed=seed):
                    Run(self, SCENARIOS / name, roles).start_rest(seed=seed).finishes()
