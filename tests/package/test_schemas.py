"""The schemas accept what parley reads and writes, and refuse what it refuses."""
import json
import shlex
import sys

from harness import EXPECTED, ROOT, SCENARIOS, ParleyTest, path_of, read_trace
from jsonschema import Draft202012Validator

SCHEMAS = {path.name.split(".")[0]: json.loads(path.read_text()) for path in (ROOT / "schemas").glob("*.json")}
PROGRAMS = SCENARIOS / "programs"
SAVED = ROOT / "tests" / "formats" / "failure-1.json"


class Schemas(ParleyTest):
    def accepts(self, name, *documents):
        self.assertTrue(documents)
        for document in documents:
            Draft202012Validator(SCHEMAS[name]).validate(document)

    def refuses(self, name, *documents):
        for document in documents:
            self.assertFalse(Draft202012Validator(SCHEMAS[name]).is_valid(document), document)

    def both_refuse(self, name, command, *documents):
        self.refuses(name, *documents)
        for document in documents:
            self.parley(*command, self.write("wrong.json", json.dumps(document) + "\n"), code=2)

    def test_the_schemas_are_valid(self):
        self.assertEqual(set(SCHEMAS), {"protocol", "event", "failure", "peers", "line", "result"})
        for schema in SCHEMAS.values():
            Draft202012Validator.check_schema(schema)

    def test_scenarios_and_their_verdicts(self):
        for entry in EXPECTED:
            with self.subTest(entry["file"]):
                path = path_of(entry)
                if path.suffix == ".json":
                    self.accepts("protocol", json.loads(path.read_text()))
                self.accepts("result", self.expect(entry["result"], "check", path))

    def test_files_of_earlier_releases(self):
        for path in SAVED.parent.glob("*.json"):
            self.accepts(path.stem.split("-")[0], json.loads(path.read_text()))

    def test_what_the_commands_write(self):
        good, bad = SCENARIOS / "two-bidders.json", SCENARIOS / "checkout.scr"
        self.accepts("result",
                     self.expect("pass", "run", good, "--seed", 1, "--trace", "trace.jsonl"),
                     self.expect("pass", "monitor", good, "trace.jsonl"),
                     self.expect("fail", "simulate", bad, "--seed", 1, "--save", "saved.json"),
                     self.expect("fail", "replay", "saved.json"),
                     self.expect("error", "check", "missing.scr"),
                     json.loads(self.parley("synth", good, "--json").stdout),
                     json.loads(self.parley("demo", bad, "--json", code=1).stdout))
        self.accepts("event", *read_trace(self.folder / "trace.jsonl"))
        self.accepts("failure", json.loads((self.folder / "saved.json").read_text()))
        exported = self.parley("synth", SCENARIOS / "order.nuscr", "--global", "--format", "json").stdout
        self.accepts("protocol", json.loads(exported))

    def test_results_on_other_networks(self):
        race = SCENARIOS / "subscribe-race.scr"
        self.accepts("result",
                     self.expect("not-implementable", "check", race, "--network", "all"),
                     self.expect("not-implementable", "check", race, "--network", "mailbox"),
                     self.expect("pass", "run", race, "--arrivals"),
                     self.expect("fail", "simulate", race, "--network", "mailbox", "--seed", 1, "--save", "saved.json"))
        self.accepts("failure", json.loads((self.folder / "saved.json").read_text()))

    def test_conversations_with_programs(self):
        for protocol, role, program in [("quote.scr", "Shop", [sys.executable, PROGRAMS / "shop_buggy.py"]),
                                        ("auction.nuscr", "Bidder", ["node", PROGRAMS / "bidder_buggy.js"])]:
            tapped = shlex.join(["sh", "-c", 'tee -a answers | "$@" | tee -a requests', "sh", *map(str, program)])
            self.accepts("result", self.expect("fail", "fuzz", PROGRAMS / protocol, "--impl", f"{role}={tapped}",
                                               "--seed", 1, "--shrink-time", 0, "--save", "saved.json"))
            self.accepts("failure", json.loads((self.folder / "saved.json").read_text()))
        lines = read_trace(self.folder / "answers") + read_trace(self.folder / "requests")
        self.accepts("line", *lines)
        self.assertLessEqual({"start", "send", "receive", "message", "choose", "choice"},
                             {line["type"] for line in lines})

    def test_wrong_protocols(self):
        good = json.loads((SCENARIOS / "two-bidders.json").read_text())
        step = good["transitions"][0]
        changes = [{"format": "parley-protocol/3"}, {"role": []}, {"roles": "A"}, {"registers": {"r": 1.5}},
                   {"registers": {"r": 2**63}}, {"transitions": [{**step, "gaurd": "true"}]},
                   {"transitions": [{**step, "payload": [{"name": "x"}]}]}]
        self.both_refuse("protocol", ["check"], *({**good, **change} for change in changes))

    def test_wrong_events(self):
        good = {"event": "send", "from": "B1", "to": "S"}
        self.accepts("event", {**good, "time": 3})
        self.both_refuse("event", ["monitor", SCENARIOS / "two-bidders.json"],
                         {**good, "event": "sent"}, {**good, "values": 3}, {"event": "send", "from": "B1"})

    def test_wrong_saved_failures(self):
        good = json.loads(SAVED.read_text())
        changes = [{"seed": -1}, {"sources": []}, {"failure": {"kind": "bug", "role": "B"}},
                   {"moves": [{"move": "send", "role": "A", "from": "B"}]}, {"moves": [{"move": "choose", "role": "A"}]}]
        self.both_refuse("failure", ["replay"], *({**good, **change} for change in changes))

    def test_peers(self):
        self.accepts("peers", {"A": "127.0.0.1:1", "B": "[::1]:65535", "C": "localhost:7001"})
        self.refuses("peers", [], *({"A": address} for address in
                                    [7001, "localhost", "localhost:0", "localhost:65536", "::1:7001", ":7001"]))

    def test_wrong_lines_and_results(self):
        self.refuses("line", {}, {"type": "sned"}, {"type": "send"}, {"type": "receive", "from": "A"},
                     {"type": "choose", "min": 0}, {"type": "choice", "value": "4"})
        self.refuses("result", {}, {"result": "ok"}, {"result": "fail"}, {"result": "error"},
                     {"result": "not-implementable", "violations": []}, {"result": "pass", "seed": 2**53})
