"""Bad input and bad calls: exit 2, a message that says where and why, and one object under --json."""
from harness import SCENARIOS, ParleyTest

CHECKOUT = SCENARIOS / "checkout-fixed.scr"


def scribble(body, name="P"):
    return f"global protocol {name}(role A, role B, role C) {{\n{body}\n}}\n"


class Errors(ParleyTest):
    def test_a_syntax_error_has_its_place_line_and_caret(self):
        line = "  hello() form A to B;"
        self.write("typo.scr", scribble(line))
        done = self.parley("check", "typo.scr", code=2)
        self.assertEqual(done.stdout, "")
        self.assertIn("typo.scr:2:11", done.stderr)
        lines = done.stderr.splitlines()
        quoted = next(number for number, text in enumerate(lines) if text.endswith(line))
        self.assertEqual(lines[quoted + 1].index("^"), lines[quoted].index("form"))

    def test_a_json_error_has_its_place(self):
        self.write("broken.json", '{"format": "parley-protocol/1",\n "roles": [,]}')
        self.assertIn("broken.json:2:", self.expect("error", "check", "broken.json")["message"])

    def test_every_command_refuses_ill_formed_protocols(self):
        trace = self.write_trace([])
        for body in ("m() from A to A;", "m() from A to Nobody;", "continue Nowhere;",
                     "choice at A { m() from A to B; } or { n() from C to B; }"):
            self.write("bad.scr", scribble(body))
            for command, *rest in (["check"], ["synth"], ["run"], ["demo"], ["simulate"], ["monitor", trace]):
                with self.subTest(body=body, command=command):
                    self.assertIn("bad.scr:2:", self.expect("ill-formed", command, "bad.scr", *rest)["message"])

    def test_an_unsupported_construct_is_named(self):
        self.write("p.scr", scribble("interruptible { m() from A to B; } with { n() by A; }"))
        self.assertRegex(self.expect("unsupported", "check", "p.scr")["message"], r"p\.scr:2:.*interruptible")

    def test_a_missing_file_is_named(self):
        self.assertIn("absent.scr", self.expect("error", "check", "absent.scr")["message"])
        self.assertIn("absent.jsonl", self.expect("error", "monitor", CHECKOUT, "absent.jsonl")["message"])
        self.assertIn("absent/t", self.expect("error", "run", CHECKOUT, "--trace", "absent/t")["message"])

    def test_bad_calls(self):
        for args in (["frobnicate"], ["check"], ["check", CHECKOUT, "--bogus"], ["run", CHECKOUT, "--threads", 0],
                     ["simulate", CHECKOUT, "--runs", "many"], ["simulate", CHECKOUT, "--strategy", "lucky"],
                     ["simulate", CHECKOUT, "--seed", 2**53], ["synth", CHECKOUT, "--format", "png"]):
            with self.subTest(args):
                self.assertNotEqual(self.parley(*args, code=2).stderr, "")
                self.assertNotEqual(self.expect("error", *args)["message"], "")

    def test_the_format_is_told_from_standard_input(self):
        for name in ("oauth.scr", "order.nuscr", "cache.json"):
            with self.subTest(name):
                self.expect("implementable", "check", "-", stdin=(SCENARIOS / name).read_text())

    def test_a_protocol_is_picked_by_name(self):
        self.write("two.scr", scribble("m() from A to B;", "Good") + (SCENARIOS / "checkout.scr").read_text())
        self.expect("implementable", "check", "two.scr", "--protocol", "Good")
        self.expect("not-implementable", "check", "two.scr", "--protocol", "Checkout")
        self.assertIn("Third", self.expect("error", "check", "two.scr", "--protocol", "Third")["message"])
