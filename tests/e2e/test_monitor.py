from harness import SCENARIOS, ParleyTest, event, exchange

CHECKOUT = SCENARIOS / "checkout-fixed.scr"
PURCHASE = exchange("Buyer", "Shop", "buy") + exchange("Shop", "Bank", "charge") + exchange("Bank", "Buyer", "charged")


class Monitor(ParleyTest):
    def test_a_prefix_conforms_but_is_not_complete(self):
        trace = self.write_trace(PURCHASE[:-1])
        self.expect("pass", "monitor", CHECKOUT, trace)
        self.assertEqual(self.expect("fail", "monitor", CHECKOUT, trace, "--complete")["failure"]["kind"], "incomplete")

    def test_a_trace_from_standard_input_may_log_more(self):
        trace = self.write_trace([{**each, "host": "web-1"} for each in PURCHASE])
        self.expect("pass", "monitor", CHECKOUT, "-", "--complete", stdin=trace.read_text())

    def test_the_first_wrong_event_is_reported_with_what_was_allowed(self):
        trace = self.write_trace(PURCHASE[:4] + exchange("Bank", "Buyer", "released"))
        failure = self.expect("fail", "monitor", CHECKOUT, trace)["failure"]
        self.assertEqual((failure["kind"], failure["role"], failure["index"]), ("violation", "Bank", 4))
        self.assertIn("charged", self.parley("monitor", CHECKOUT, trace, code=1).stdout)

    def test_a_receive_needs_its_send(self):
        self.assert_fails_at_last_event(CHECKOUT, [event("receive", "Buyer", "Shop", "buy")])

    def test_a_broken_line_is_located(self):
        trace = self.write_trace(PURCHASE[:2])
        trace.write_text(trace.read_text() + '{"event": oops}\n')
        self.assertIn("trace.jsonl:3:", self.expect("error", "monitor", CHECKOUT, trace)["message"])
