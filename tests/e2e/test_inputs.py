"""Files as people save them give the clean file's result; wrong ones get a place, a cause and a near name."""
import json
import re

from harness import ROOT, SCENARIOS, ParleyTest
from node_harness import free_ports

FORMATS = ROOT / "tests" / "formats"
PROTOCOL = FORMATS / "protocol-1.json"
TRACE = (FORMATS / "trace-1.jsonl").read_text()
STRING_OR_SPACE = re.compile(r'("(?:\\.|[^"\\])*")| ')


def with_blanks(text, blank):
    return STRING_OR_SPACE.sub(lambda found: found[1] or blank, text.replace('":', '": '))


def resaved(text):
    """Each way to save `text`, as bytes."""
    windows = text.replace("\n", "\r\n")
    ways = {f"{name} with a mark": ("\ufeff" + windows).encode(name) for name in ("utf-8", "utf-16-le", "utf-16-be")}
    ways.update({name: text.encode(name) for name in ("utf-16-le", "utf-16-be", "cp1252")})
    ways.update({name: changed.encode() for name, changed in {
        "CRLF": windows, "CR": text.replace("\n", "\r"), "tabs": with_blanks(text, "\t"),
        "no-break spaces": with_blanks(text, "\xa0"), "blank lines": "\n" + text.replace("\n", "\n \t\n\n"),
        "no last newline": text.rstrip()}.items()})
    ways["no-break spaces in cp1252"] = with_blanks(text, "\xa0").encode("cp1252")
    return ways


class InputTest(ParleyTest):
    def saved_failure(self):
        protocol = self.write("checkout.scr", (SCENARIOS / "checkout.scr").read_text().replace("Buyer", "Käufer"))
        self.expect("fail", "simulate", protocol, "--seed", 1, "--save", "failure.json")
        return (self.folder / "failure.json").read_text(encoding="utf-8")

    def peers(self):
        text = (FORMATS / "peers-1.json").read_text()
        for old, new in zip(("7401", "7402"), free_ports(2)):
            text = text.replace(f':{old}"', f':{new}"')
        return text


class Resaved(InputTest):
    def assert_all_alike(self, text, role, command, code=0):
        """`command` takes the file last. `role` is renamed, here and in protocol.json, to need more than ASCII."""
        path = self.folder / "my files" / "a copy.TXT"
        path.parent.mkdir(exist_ok=True)

        def result(content):
            path.write_bytes(content)
            done = self.parley(*command, path, code=code)
            return done.stdout, done.stderr

        def renamed(name):
            self.write("protocol.json", PROTOCOL.read_text().replace(role, name))
            return text.replace(role, name)

        western = renamed("Käufer")
        clean = result(western.encode())
        for way, content in resaved(western).items():
            with self.subTest(way):
                self.assertEqual(result(content), clean)
        for name in ("Покупатель", "买家", "مشتري", "खरीदार"):
            with self.subTest(name):
                self.assertEqual(result(renamed(name).encode("utf-16")), result(renamed(name).encode()))
        return "".join(clean)

    def test_protocols(self):
        for name, role in (("checkout-fixed.scr", "Buyer"), ("order.nuscr", "Customer"), ("cache.json", "Client")):
            with self.subTest(name):
                self.assertIn("Käufer", self.assert_all_alike((SCENARIOS / name).read_text(), role, ["synth"]))

    def test_sprout(self):
        text = "Initial state: (0)\nInitial register assignments:\n(0) Asker->q:n{True} (1)\nFinal states: (1)\n"
        self.assertIn("Käufer", self.assert_all_alike(text, "Asker", ["synth"]))

    def test_trace(self):
        self.assertIn("4 events", self.assert_all_alike(TRACE, "Asker", ["monitor", "--complete", "protocol.json"]))

    def test_saved_failure(self):
        self.assertIn("Käufer", self.assert_all_alike(self.saved_failure(), "Käufer", ["replay"], code=1))

    def test_peers(self):
        port = free_ports(1)[0]
        protocol = self.write("p.scr", "global protocol P(role Käufer, role B) { m() from Käufer to B; }")
        # The complaint is the last check on the file, and shows that both names and addresses were read.
        text = f'{{\n  "B": "127.0.0.1:{port}",\n  "Käufer": "127.0.0.1:{port}"\n}}\n'
        for way, content in resaved(text).items():
            with self.subTest(way):
                (self.folder / "my peers").write_bytes(content)
                report = self.expect("error", "node", protocol, "--role", "B", "--peers", "my peers")
                self.assertIn(f"two roles have the address 127.0.0.1:{port}", report["message"])


class Wrong(InputTest):
    def assert_refused(self, command, text, cases):
        """Each case replaces the first `old` by `new`, and the message must name that line and say `words`."""
        for old, new, words in cases:
            with self.subTest(new):
                line = text[:text.index(old)].count("\n") + 1
                self.write("wrong", text.replace(old, new, 1))
                message = self.parley(*command, "wrong", code=2).stderr
                self.assertRegex(message, rf"wrong:{line}:\d+: .*{words}")

    def test_scribble(self):
        self.assert_refused(["check"], (SCENARIOS / "checkout-fixed.scr").read_text(), [
            ("to Shop", "to shop", "did you mean 'Shop'"), ("role Bank", "role Shop", "twice"),
            ("from Shop", "form Shop", "'from'"), ("choice at", "Choice at", "'choice'")])

    def test_sprout(self):
        self.assert_refused(["check"], (SCENARIOS / "counting-ends.sprout").read_text(), [
            ("count<limit", "count<Limit", "did you mean 'limit'"), ("n>0", f"n>{2**64}", "64"),
            ("count=0", "limit=0", "twice"), ("Initial state", "Initial State", "'state'")])

    def test_json_protocol(self):
        self.assert_refused(["check"], PROTOCOL.read_text(), [
            ('"guard"', '"gaurd"', "did you mean 'guard'"), ('"label"', '"to"', "'to'.*twice"),
            ('"sender": "Asker"', '"sender": "asker"', "did you mean 'Asker'"), (": 0}", f": {2**63}}}", "64"),
            ("2 * last", "2 * lats", "did you mean 'last'"), ("protocol/1", "protocol/3", "parley-protocol/1"),
            ('"Doubler"]', '"Doubler",]', "comma"), ('"name"', '// a note\n"name"', "comments"),
            ('"name"', "“name”", "straight")])

    def test_trace(self):
        self.assert_refused(["monitor", PROTOCOL], TRACE, [
            ('"label"', '"lable"', "did you mean 'label'"), ('"label"', '"to"', "'to'.*twice"),
            ('"from":"Doubler"', '"from":"doubler"', "did you mean 'Doubler'"), ("[10]", f"[{2**64}]", "64"),
            ("receive", "recieve", "did you mean 'receive'")])

    def test_a_log_cut_in_mid_line(self):
        for tail in (b'{"event":"se', '{"label":"买家'.encode()[:-1]):
            with self.subTest(tail):
                (self.folder / "log").write_bytes(TRACE.encode() + tail)
                self.assertRegex(self.parley("monitor", PROTOCOL, "log", code=2).stderr, "log:5:.* cut ")

    def test_saved_failure(self):
        self.assert_refused(["replay"], self.saved_failure(), [
            ('"seed"', '"sead"', "did you mean 'seed'"), ('"max_steps"', '"seed"', "'seed'.*twice"),
            ('"role":"Shop"', '"role":"SHOP"', "did you mean 'Shop'"), ("1000,", f"{2**64},", "64"),
            ("failure/1", "failure/3", "parley-failure/1")])

    def test_peers(self):
        self.assert_refused(["node", PROTOCOL, "--role", "Asker", "--wait", 0.1, "--peers"], self.peers(), [
            ("Doubler", "doubler", "did you mean 'Doubler'"), ("Doubler", "Asker", "'Asker'.*twice"),
            ("127.0.0.1:", "127.0.0.1:99", "65535")])

    def test_an_encoding_is_not_guessed_against_the_evidence(self):
        for content in ("Покупатель".encode("cp1251"), "购买的人".encode("gbk"), "Lôbé-Meçgä".encode() + b"\xeb"):
            with self.subTest(content):
                (self.folder / "log").write_bytes(TRACE.encode().replace(b"answer", content))
                self.assertRegex(self.parley("monitor", PROTOCOL, "log", code=2).stderr, "log:3: .*as UTF-8")


class Versions(InputTest):
    """The samples in tests/formats never change. test_fuzz.py replays failure-1.json against a program."""

    def test_protocol_and_trace(self):
        self.expect("implementable", "check", PROTOCOL)
        self.expect("pass", "monitor", PROTOCOL, FORMATS / "trace-1.jsonl", "--complete")

    def test_peers(self):
        peers = self.write("peers.json", self.peers())
        done = self.parley("node", PROTOCOL, "--role", "Asker", "--peers", peers, "--wait", 0.1, "--json", code=3)
        self.assertIn(json.loads(peers.read_text())["Doubler"], done.stdout)
