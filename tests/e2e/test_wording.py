"""What a report tells its reader."""
from harness import ParleyTest, event, exchange


class Wording(ParleyTest):
    def protocol(self, body):
        return self.write("p.scr", f"protocol P(role A, role B, role C) {{ {body} }}")

    def test_the_headline_says_what_was_expected(self):
        protocol = self.protocol("go() from A to B; choice at B { refund() from B to C; } or { pay(int) from B to C; }")
        opening = exchange("A", "B", "go")
        for events, headline in (
                ([*opening, event("send", "B", "C", "go")],
                 "at event 2, B sent go, but had to send refund to C or send pay(int) to C"),
                ([opening[0], event("send", "B", "C", "refund")],
                 "at event 1, B sent refund to C, but had to receive go from A"),
                ([opening[1]], "at event 0, B received go from A, but no such message was on its way"),
                ([opening[0]], "the trace is incomplete after 1 event: B had to receive go from A")):
            with self.subTest(headline):
                text = self.parley("monitor", protocol, self.write_trace(events), "--complete", code=1).stdout
                self.assertTrue(text.startswith("fail: " + headline), text)

    def test_the_failing_event_is_not_listed_as_allowed(self):
        protocol = self.protocol("a(x: int) from A to B; b() from B to A; choice at C { yes(y: int{y > 0}) from C to A; "
                                 "@'x > 0' } or { no(int) from C to A; @'x <= 0' }")
        for events, labels in (([event("send", "A", "B", "a", 1), event("send", "C", "A", "no", 5)], ["yes"]),
                               ([event("receive", "A", "B", "a", 1)], [])):
            failure = self.expect("fail", "monitor", protocol, self.write_trace(events))["failure"]
            self.assertEqual([each["label"] for each in failure["allowed"]], labels)

    def test_two_senders_get_advice_that_works(self):
        message = self.expect("ill-formed", "check", self.protocol(
            "choice at A { a() from A to B; } or { b() from B to A; }"))["message"]
        self.assertIn("start that branch with a message from A to B", message)
        for mended in ("choice at A { a() from A to B; } or { go() from A to B; b() from B to A; }",
                       "ask() from A to B; choice at B { b() from B to A; } or { go() from B to A; a() from A to B; }",
                       "a() from A to B; b() from B to A;"):
            self.expect("implementable", "check", self.protocol(mended))

    def test_a_payload_is_not_printed_under_a_registers_name(self):
        protocol = self.protocol("a(x: int, x_2: int) from A to B; b(y: int{y > x}) from B to A;")
        for form in ("text", "dot"):
            self.assertIn("a(x_3: int, x_2: int) {x' == x_3}", self.parley("synth", protocol, "--global", "--format", form).stdout)

    def test_a_diagram_past_mermaids_limit_gets_a_warning(self):
        for messages, flags, is_warned in ((499, ["--global"], False), (500, ["--global"], True),
                                           (248, [], False), (249, [], True)):
            done = self.parley("synth", self.protocol("m() from A to B;" * messages), "--format", "mermaid", *flags)
            self.assertEqual("501 edges" in done.stderr, is_warned, done.stderr)
