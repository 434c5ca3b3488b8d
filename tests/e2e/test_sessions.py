"""`monitor` on logs with many sessions, with some roles only, and with damage."""
import gzip
import json
import re
import shlex
from xml.etree import ElementTree

from harness import PARLEY, ROOT, event, exchange
from jsonschema import Draft202012Validator
from log_harness import EARLY, GOOD, LOGS, ORDER, SHOP_MAP, LogTest, counts, lines, many_orders


class Sessions(LogTest):
    def test_the_how_to_prints_what_it_quotes(self):
        page = (ROOT / "docs" / "logs.md").read_text()
        for name in ("order.scr", "shop.log", "shop.toml"):
            self.write(name, (LOGS / name).read_text())
        blocks = re.findall(r"^```(\w+)\n(.*?)^```", page, re.M | re.S)
        self.assertEqual([language for language, _ in blocks][:5], ["scribble", "text", "toml", "console", "console"])
        for (_, block), name in zip(blocks, ("order.scr", "shop.log", "shop.toml", None, None)):
            quoted = [line for line in block.splitlines() if line != "..."]
            text = (LOGS / name).read_text() if name else self.execute([PARLEY, *shlex.split(quoted.pop(0))[2:]], 1).stdout
            self.assertLessEqual(set(quoted), set(text.splitlines()))

    def test_a_reply_to_the_wrong_request_fails_both(self):
        protocol = self.write("p.scr", "protocol P(role A, role B) { ask(x: int) from A to B; is(y: int{y == x}) from B to A; }")
        events = [{**each, "request": {"id": number}} for number in (1, 2, 3) for each in exchange("A", "B", "ask", number)]
        events += [{**each, "request": {"id": number}} for number, reply in ((1, 2), (2, 1), (3, 3))
                   for each in exchange("B", "A", "is", reply)]
        report = self.expect("fail", "monitor", protocol, self.write_trace(events).name, "--session", "request.id")
        self.assertEqual(report["sessions"], counts(finished=1, failed=2))
        self.assertEqual([(each["session"], each["role"], each["failed_at"]) for each in report["failures"]],
                         [("1", "B", "trace.jsonl:7"), ("2", "B", "trace.jsonl:9")])
        self.assertEqual(report["failure"], report["failures"][0])
        Draft202012Validator(json.loads((ROOT / "schemas" / "result.schema.json").read_text())).validate(report)

    def test_failures_are_grouped_by_cause_in_every_report(self):
        text = lines("a", EARLY) + lines("b", "charge declined ship") + lines("<c&>", EARLY) + lines("d", "charge")
        report = self.shop("fail", text, "--junit", "out.xml", "--mermaid", "out.mmd")
        self.assertEqual([(each["count"], each["example"]["lines"]) for each in report["causes"]],
                         [(2, ["shop.log:1", "shop.log:2"]), (1, ["shop.log:3", "shop.log:4", "shop.log:5"])])
        failures = [each.text for each in ElementTree.parse(self.folder / "out.xml").iter("failure")]
        self.assertEqual([each.split(":")[0] for each in failures], ["2 sessions failed", "1 session failed"])
        self.assertIn("session '<c&>', shop.log:7", failures[0])
        self.assertIn("ship", (self.folder / "out.mmd").read_text())
        self.assertEqual([each["label"] for each in report["uncovered"]], ["confirmed", "ship", "shipped"])

    def test_complete_fails_the_open_sessions(self):
        text = lines("a", GOOD) + lines("b", "charge")
        self.assertEqual(self.shop("pass", text)["sessions"], counts(finished=1, open=1))
        self.assertEqual(self.shop("fail", text, "--complete")["failure"]["kind"], "incomplete")

    def test_sessions_that_began_before_the_log(self):
        text = lines("old", "confirmed ship shipped") + lines("new", GOOD)
        self.assertEqual(self.shop("fail", text)["failure"]["session"], "old")
        self.assertEqual(self.shop("pass", text, "--skip-started")["sessions"], {**counts(finished=1), "skipped": 1})
        self.shop("fail", text + lines("bad", EARLY), "--skip-started")

    def test_past_the_limit_on_open_sessions_the_answer_is_unknown(self):
        text = "".join(lines(order, "charge") for order in range(6))
        self.shop("pass", text, "--max-sessions", 6)
        self.assertIn("--max-sessions", self.shop("unknown", text, "--max-sessions", 5)["message"])
        self.shop("pass", "".join(lines(order, GOOD) for order in range(50)), "--max-sessions", 1)

    def test_threads_shards_and_gzip_change_nothing(self):
        text = many_orders(5000)
        whole = self.shop("fail", text, "--jobs", 1)
        self.assertEqual(whole["sessions"], counts(finished=3895, open=390, failed=715))
        self.assertEqual(self.shop("fail", text, "--jobs", 3), whole)
        parts = [self.shop("fail", text, "--shard", f"{index}/3") for index in (1, 2, 3)]
        self.assertEqual(sorted((each for part in parts for each in part["failures"]), key=lambda each: each["line"]),
                         whole["failures"])
        self.assertEqual(sum(part["sessions"]["total"] for part in parts), 5000)
        (self.folder / "shop.log").write_bytes(gzip.compress(text[:999].encode()) + gzip.compress(text[999:].encode()))
        self.assertEqual(self.expect("fail", "monitor", ORDER, "shop.log", "--map", SHOP_MAP), whole)


class Damage(LogTest):
    def test_a_damaged_line_is_shown_and_never_passes(self):
        whole = lines("b", "charge")
        for damage in (whole[:20] + "\n", whole[20:], "\0\0\0" + whole, "stdout F " + whole, lines(None, "charge"),
                       whole.replace("5", "5" * 30)):
            with self.subTest(damage):
                report = self.shop("unknown", lines("a", GOOD) + damage + lines("c", GOOD))
                self.assertEqual((report["sessions"], report["damaged_lines"], report["damaged"][0]["line"]),
                                 (counts(finished=2), 1, 5))

    def test_other_lines_are_no_damage(self):
        others = 'Traceback (most recent call last):\n{"loss": NaN, "best": -Infinity}\n{\'a\': 1}\n[1, 2]\n'
        self.assertEqual(self.shop("pass", others + lines("a", GOOD))["skipped_lines"], 4)

    def test_a_session_that_lost_a_line_is_not_blamed(self):
        for padding in (0, 100_000):
            cut = json.dumps({"pad": "x" * padding, "order": {"id": "a1"}, "msg": "payment answered"})[:-9] + "\n"
            report = self.shop("fail", lines("a1", "charge") + cut + lines("a1", "ship") + lines("1", EARLY))
            self.assertEqual((report["sessions"], report["failure"]["session"]), (counts(failed=1, unknown=1), "1"))

    def test_a_gzipped_log_that_is_cut(self):
        (self.folder / "cut.gz").write_bytes(gzip.compress(lines("a", GOOD).encode())[:-4])
        self.assertIn("is cut", self.expect("unknown", "monitor", ORDER, "cut.gz", "--map", SHOP_MAP)["damaged"][0]["message"])


class Partial(LogTest):
    def setUp(self):
        super().setUp()
        self.protocol = self.write("p.scr", """protocol P(role A, role B, role C) {
            ask(x: int) from A to B; add(y: int{y > x}) from B to C; is(z: int{z == 2 * y}) from C to A; }""")

    def judge(self, result, events, *flags):
        return self.expect(result, "monitor", self.protocol, self.write_trace(events), *flags)

    def test_a_value_that_an_unseen_role_chose_is_whatever_fits(self):
        for answer, result in ((12, "pass"), (400, "pass"), (10, "fail"), (13, "fail")):
            self.judge(result, [event("send", "A", "B", "ask", 5), event("receive", "C", "A", "is", answer)],
                       "--only", "A", "--complete")

    def test_the_report_names_the_flag_under_which_it_passes(self):
        ask, add = event("send", "A", "B", "ask", 5), event("send", "B", "C", "add", 6)
        self.assertEqual(self.judge("fail", [ask, event("receive", "C", "A", "is", 12)])["passes_with_only"], ["A"])
        self.assertTrue(self.judge("fail", [ask, add])["passes_with_sends_only"])
        self.judge("pass", [ask, add], "--sends-only")
        self.assertNotIn("passes_with_sends_only", self.judge("fail", [add, ask]))
        self.judge("fail", [add, ask], "--sends-only")

    def test_under_arrivals_no_reply_comes_before_its_request(self):
        self.shop("fail", lines("a", "confirmed charge"), "--arrivals")
        self.assertNotIn("passes_with_arrivals", self.shop("fail", lines("a", "confirmed")))

    def test_calls_that_are_refused(self):
        for flags, words in ((["--only", "D"], "'D'"), (["--sends-only", "--network", "mailbox"], "fifo"),
                             (["--shard", "1/2"], "--session"), (["trace.jsonl", "--sends-only"], "")):
            self.assertIn(words, self.judge("error", exchange("A", "B", "ask", 1), *flags)["message"])
