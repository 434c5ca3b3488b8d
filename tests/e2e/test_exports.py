"""The global protocol in each format, and traces as Mermaid sequence diagrams."""
import html
import json
import re
import xml.etree.ElementTree as xml

from harness import EXPECTED, SCENARIOS, ParleyTest, event, exchange, path_of, read_trace

ODD_ROLE = 'A "{ <i>;'
ODD_LABEL = 'end; %%{init}%% "hi" <b>&amp; #35; direction TB'
ARROW = re.compile(r" *r(\d+)(--?(?:>>|\)|x))r(\d+): (\d+)(?:, (\d+))?\. (.*)")


def unescaped(text):
    return html.unescape(re.sub(r"#(\d+);", r"&#\1;", text))


class ExportTest(ParleyTest):
    def odd_protocol(self):
        return self.write("odd.json", json.dumps({
            "format": "parley-protocol/1", "roles": [ODD_ROLE, "B"], "initial": "s\"]", "final": [""],
            "transitions": [{"from": "s\"]", "to": "", "sender": ODD_ROLE, "receiver": "B", "label": ODD_LABEL}]}))


class Global(ExportTest):
    def export(self, protocol, format_name):
        return self.parley("synth", protocol, "--global", "--format", format_name).stdout

    def drawn(self, dot):
        """The text of each node and edge, by its id."""
        svg = self.execute(["dot", "-Tsvg"], stdin=dot)
        self.assertEqual(svg.stderr, "")
        return {group.get("id"): group.findtext("{*}text") for group in xml.fromstring(svg.stdout).findall(".//{*}g")}

    def test_json_reads_back_to_the_same_verdict(self):
        for entry in EXPECTED:
            with self.subTest(entry["file"]):
                text = self.export(path_of(entry), "json")
                report = self.expect(entry["result"], "check", "-", stdin=text)
                self.assertEqual({each["condition"] for each in report.get("violations", [])}, set(entry["conditions"]))

    def test_with_json_the_protocol_is_a_field(self):
        report = self.expect("pass", "synth", SCENARIOS / "oauth.scr", "--global", "--format", "json")
        self.assertEqual(report["protocol"], json.loads(self.export(SCENARIOS / "oauth.scr", "json")))

    def test_every_transition_is_shown(self):
        protocol = SCENARIOS / "two-bidders.json"
        transitions = json.loads(self.export(protocol, "json"))["transitions"]
        drawn = self.drawn(self.export(protocol, "dot"))
        text, mermaid = self.export(protocol, "text"), unescaped(self.export(protocol, "mermaid"))
        self.assertEqual(len(transitions), len(json.loads(protocol.read_text())["transitions"]))
        for number, each in enumerate(transitions):
            label = drawn[f"t{number}"]
            self.assertIn(f"{each['sender']} -> {each['receiver']}: {each['label']}", label)
            self.assertIn(each.get("guard", ""), label)
            self.assertIn(label, text)
            self.assertIn(label, mermaid)

    def test_machine_states_have_ids(self):
        drawn = self.drawn(self.parley("synth", self.odd_protocol(), "--format", "dot").stdout)
        self.assertEqual([drawn[name] for name in ("r0s0", "r0s1", "r1s0", "r1s1")], ["0", "1", "0", "1"])

    def test_names_stay_text(self):
        protocol, label = self.odd_protocol(), f"{ODD_ROLE} -> B: {ODD_LABEL}"
        drawn = self.drawn(self.export(protocol, "dot"))
        self.assertEqual((drawn["s0"], drawn["t0"]), ('s"]', label))
        written = re.search(r'-->\|"([^"<>%]*)"\|', self.export(protocol, "mermaid"))[1]
        self.assertEqual(unescaped(written), label)
        self.assertNotIn("direction TB", written)


class Sequence(ExportTest):
    def diagram(self, result, *args):
        report = self.expect(result, *args, "--mermaid", "out.mmd")
        text = (self.folder / "out.mmd").read_text()
        self.assertTrue(text.startswith("sequenceDiagram\n"))
        return report, text

    def assert_shows(self, text, trace, wrong):
        roles = {number: unescaped(name) for number, name in re.findall(r"participant r(\d+) as (.*)", text)}
        shown = []
        for sender, arrow, receiver, first, second, words in ARROW.findall(text):
            kinds = ["send", "receive"] if second else [words.split()[0]]
            self.assertEqual(int(first), len(shown))
            shown += [(kind, roles[sender], roles[receiver]) for kind in kinds]
            self.assertIn(trace[int(first)]["label"], unescaped(words))
            self.assertEqual(arrow.endswith("x"), wrong and len(shown) == len(trace))
        self.assertEqual(shown, [(each["event"], each["from"], each["to"]) for each in trace])

    def test_a_counterexample(self):
        for command in ("check", "demo"):
            with self.subTest(command):
                report, text = self.diagram("not-implementable", command, SCENARIOS / "audit-log.scr")
                self.assert_shows(text, report["violations"][0]["trace"], True)

    def test_a_run_and_its_log(self):
        protocol = SCENARIOS / "two-bidders.json"
        _, text = self.diagram("pass", "run", protocol, "--seed", 1, "--max-steps", 50, "--trace", "run.jsonl")
        self.assert_shows(text, read_trace(self.folder / "run.jsonl"), False)
        _, text = self.diagram("pass", "monitor", protocol, "run.jsonl")
        self.assert_shows(text, read_trace(self.folder / "run.jsonl"), False)

    def test_a_failure_and_its_replay(self):
        report, text = self.diagram("fail", "simulate", SCENARIOS / "checkout.scr", "--seed", 1, "--save", "f.json")
        self.assert_shows(text, report["failure"]["trace"], True)
        self.assertEqual(self.diagram("fail", "replay", "f.json")[1], text)

    def test_a_program_that_leaves_early(self):
        report, text = self.diagram("fail", "fuzz", SCENARIOS / "checkout-fixed.scr", "--impl", "Bank=false")
        self.assert_shows(text, report["failure"]["trace"], False)
        self.assertRegex(text, "Note over .*Bank")

    def test_a_result_with_no_trace_replaces_the_last_diagram(self):
        self.diagram("not-implementable", "check", SCENARIOS / "checkout.scr")
        _, text = self.diagram("implementable", "check", SCENARIOS / "checkout-fixed.scr")
        self.assertIn("no counterexample", text)
        self.assertIsNone(ARROW.search(text))

    def test_a_long_trace_keeps_its_end_within_mermaids_limit(self):
        _, text = self.diagram("pass", "run", SCENARIOS / "ring8.scr", "--max-steps", 10000)
        self.assertLess(len(text), 50000)
        self.assertIn("earlier events left out", text)
        self.assertIn(" 9999. ", text)

    def test_names_stay_text(self):
        trace = exchange(ODD_ROLE, "B", ODD_LABEL) + [event("send", ODD_ROLE, "B", "x", "\nNote <br>;")]
        _, text = self.diagram("fail", "monitor", self.odd_protocol(), self.write_trace(trace))
        self.assert_shows(text, trace, True)
        self.assertNotRegex(re.sub(r"#\d+;", "", text), "[<;#%]|\nNote")

    def test_an_input_is_not_overwritten(self):
        protocol = self.odd_protocol()
        self.assertIn("is an input", self.expect("error", "check", protocol, "--mermaid", protocol)["message"])
