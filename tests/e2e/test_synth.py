import json
import xml.etree.ElementTree as xml

from harness import GOOD, SCENARIOS, ParleyTest, path_of

CHECKOUT = SCENARIOS / "checkout-fixed.scr"


class Synth(ParleyTest):
    def synth(self, protocol, format_name, *args):
        return self.parley("synth", protocol, "--format", format_name, *args).stdout

    def drawn_text(self, protocol):
        svg = self.execute(["dot", "-Tsvg"], stdin=self.synth(protocol, "dot"))
        self.assertEqual(svg.stderr, "")
        return "\n".join(node.text or "" for node in xml.fromstring(svg.stdout).findall(".//{*}text"))

    def test_every_format_has_every_role_and_message(self):
        for format_name in ("text", "json", "dot", "mermaid"):
            with self.subTest(format_name):
                output = self.synth(CHECKOUT, format_name)
                for word in ("Buyer", "Shop", "Bank", "buy", "quit", "charge", "release", "charged", "released"):
                    self.assertRegex(output, rf"\b{word}\b")

    def test_a_role_sees_only_its_own_messages(self):
        for format_name in ("text", "json", "dot", "mermaid"):
            with self.subTest(format_name):
                output = self.synth(CHECKOUT, format_name, "--role", "Bank")
                self.assertIn("charged", output)
                self.assertNotIn("quit", output)

    def test_machines_are_minimal(self):
        # The coordinator sends abort after many different votes, and these states merge.
        self.assertEqual(self.synth(SCENARIOS / "twopc3.scr", "text", "--role", "C").count("abort"), 3)

    def test_every_good_scenario_gives_json_and_a_picture(self):
        for entry in GOOD:
            with self.subTest(entry["file"]):
                self.assertIsInstance(json.loads(self.synth(path_of(entry), "json")), dict)
                self.assertNotEqual(self.drawn_text(path_of(entry)), "")

    def test_names_stay_text_in_a_picture(self):
        label = 'say "hi" <b>&amp; \\N'
        protocol = self.write("odd.json", json.dumps({
            "format": "parley-protocol/1", "roles": ["A {", "B"], "initial": "s", "final": ["t"],
            "transitions": [{"from": "s", "to": "t", "sender": "A {", "receiver": "B", "label": label}]}))
        self.assertIn("<b>&amp;", self.drawn_text(protocol))

    def test_an_unknown_role_is_named(self):
        self.assertIn("Bnak", self.expect("error", "synth", CHECKOUT, "--role", "Bnak")["message"])
