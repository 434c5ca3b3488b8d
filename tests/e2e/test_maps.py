"""Maps for a service's own log, and OpenTelemetry's spans."""
import json

from harness import ROOT
from log_harness import GOOD, LOGS, ORDER, SHOP_MAP, LogTest, counts, lines

FORMATS = ROOT / "tests" / "formats"
HEAD = 'format = "parley-log/1"\n[[event]]\n'
CHARGE = HEAD + 'send = "Shop -> Payments: charge"\n'


class Maps(LogTest):
    def test_the_stored_sample(self):
        report = self.expect("fail", "monitor", FORMATS / "protocol-2.json", FORMATS / "log-1.txt",
                             "--map", FORMATS / "log-1.toml")
        self.assertEqual((report["sessions"], report["failure"]["session"], report["failure"]["line"], report["only"]),
                         (counts(finished=1, failed=1), "v2", 12, ["Chair"]))

    def test_a_mistake_has_its_line_and_column(self):
        for text, line, column, words in (
                ('format = "parley-log/2"\n', 1, 10, "parley-log/1"), ("[[event]\n", 1, 9, ""),
                (HEAD + 'send = "Shop -> Paymnts: charge"\ntext = "x"\n', 3, 17, "Payments"),
                (HEAD + 'send = "Shop -> Payments: charg"\ntext = "x"\n', 3, 27, "charge"),
                (CHARGE + 'txt = "x"\n', 4, 1, "text"), (CHARGE + 'text = "é {1}"\n', 4, 11, "{cents}"),
                (CHARGE + 'json = { a = "x {session" }\n', 4, 17, "not closed"), (CHARGE + "json = 3\n", 4, 8, "table")):
            with self.subTest(text):
                done = self.parley("monitor", ORDER, LOGS / "shop.log", "--map", self.write("m.toml", text).name, code=2)
                self.assertIn(f"m.toml:{line}:{column}:", done.stderr)
                self.assertIn("^", done.stderr)
                self.assertIn(words, done.stderr)

    def test_an_item_that_a_guard_reads_cannot_be_left_out(self):
        protocol = self.write("p.scr", ORDER.read_text().replace("cents: int", "cents: int{cents > 0}"))
        report = self.expect("error", "monitor", protocol, LOGS / "shop.log", "--map", self.write("m.toml", CHARGE + 'text = "x"'))
        self.assertIn("needs {0}", report["message"])

    def test_a_log_in_which_nothing_matches_is_an_error(self):
        self.assertIn("nothing in the log matches", self.shop("error", "hello\n")["message"])

    def test_entries_that_never_or_nearly_matched_get_warnings(self):
        log = self.write("shop.log", lines("a", GOOD) + '{"msg": "asking for delivery"}\n')
        warnings = self.parley("monitor", ORDER, log.name, "--map", SHOP_MAP).stderr
        self.assertIn("shop.toml:12: this entry never matched", warnings)
        self.assertIn("shop.toml:16: skipped 1 line that nearly matched this entry; at shop.log:5, there is no key 'order.id'", warnings)
        text_map = self.write("m.toml", CHARGE + 'text = "{session} pays {0}"')
        self.assertIn("'None' is not of its hole's type",
                      self.parley("monitor", ORDER, "-", "--map", text_map, stdin="a pays 3\nb pays None\n").stderr)

    def test_explain_names_the_entry_or_the_nearest(self):
        matched, missed = self.shop("pass", lines("a", "charge") + lines("a", "confirmed").replace("200", "500"),
                                    "--explain")["explained"]
        self.assertEqual((matched["session"], matched["event"]["values"], matched["entry"][-11:]), ("a", [5], "shop.toml:4"))
        self.assertIn("'status' is 500", missed["skipped"])


def batch(*spans):
    """Each span is its trace, service, kind, name, and start in seconds."""
    return {"resourceSpans": [{
        "resource": {"attributes": [{"key": "service.name", "value": {"stringValue": service}}]},
        "scopeSpans": [{"spans": [{"traceId": trace, "spanId": f"{service}{name}", "name": name, "kind": kind,
                                   "startTimeUnixNano": f"{start}000000000", "endTimeUnixNano": f"{start}500000000"}]}],
    } for trace, service, kind, name, start in spans]}


PRODUCER, CONSUMER = 4, 5


def relay(trace, forwards_at=20):
    return [(trace, "web-api", PRODUCER, "job", 900), (trace, "queue", CONSUMER, "job", 10),
            (trace, "queue", PRODUCER, "work", forwards_at), (trace, "worker", CONSUMER, "work", 1)]


class Spans(LogTest):
    def judge(self, result, text, *flags):
        protocol = self.write("p.scr", "protocol P(role WebApi, role Queue, role Worker) {"
                                       "job(int) from WebApi to Queue; work() from Queue to Worker[1]; }")
        return self.expect(result, "monitor", protocol, self.write("spans.json", text), *flags)

    def as_lines(self, spans):
        return "".join(json.dumps(batch(span)) + "\n" for span in spans)

    def test_without_a_map_in_any_order_and_with_any_clocks(self):
        spans = relay("good") + relay("early", forwards_at=5)
        for text in (json.dumps(batch(*spans), indent=1), self.as_lines(reversed(spans)), self.as_lines(spans * 2),
                     "collector started\n" + self.as_lines(spans)):
            report = self.judge("fail", text)
            self.assertEqual((report["sessions"], report["failure"]["session"], report["failure"]["role"]),
                             (counts(finished=1, failed=1), "early", "Queue"))

    def test_a_trace_that_lacks_a_service_is_unknown(self):
        text = self.as_lines(relay("t")[1:])
        self.assertEqual(self.judge("unknown", text)["sessions"], counts(unknown=1))
        self.judge("pass", text, "--only", "Queue,Worker")

    def test_a_line_that_is_cut_blames_no_trace(self):
        whole = self.as_lines(relay("first") + relay("second")[:1] + relay("second")[2:])
        lost = self.as_lines(relay("second")[1:2])
        for text in (whole + lost[:60], lost[-90:] + whole):
            report = self.judge("unknown", text)
            self.assertEqual((report["sessions"], report["damaged_lines"]), (counts(finished=1, unknown=1), 1))
        self.assertEqual(self.judge("fail", self.as_lines(relay("early", 5)) + lost[:60])["failure"]["session"], "early")

    def test_what_spans_cannot_tell_is_refused(self):
        text = self.as_lines(relay("t"))
        self.assertIn("--sends-only", self.judge("error", text, "--sends-only")["message"])
        self.assertIn("judge them apart", self.judge("error", text, LOGS / "shop.log")["message"])
