"""`parley node`: how a distributed run starts and ends."""
import json
import signal

from harness import SCENARIOS, read_trace
from node_harness import LOOPBACK, NodeTest, Run, connect, free_ports

RING = [f"R{index}" for index in range(8)]


class Endings(NodeTest):
    def test_scenarios_finish_in_any_start_order(self):
        for file, roles in (("two-bidders.json", ["S", "B1", "B2"]),
                            ("two-phase-commit.scr", ["Coordinator", "Orders", "Stock"])):
            for seed, order in enumerate([roles, roles[::-1], roles[1:] + roles[:1]]):
                with self.subTest(file=file, order=order):
                    run = Run(self, SCENARIOS / file, roles)
                    for role in order[:-1]:
                        run.start(role, seed=seed)
                        connect(run.ports[role]).close()
                    run.start_rest(seed=seed).finishes()

    def test_a_role_that_is_never_told_the_end_exits(self):
        protocol = self.scribble("Maybe", "ABC", """hello() from A to C;
            choice at A { stop() from A to B; } or { go() from A to B; note() from B to C; }""")
        run = Run(self, protocol, "ABC")
        run.start("A", *self.impl("a", "send('C', 'hello')", "send('B', 'stop')"))
        self.assertEqual(run.start_rest().finishes()["C"]["events"], 1)

    def test_a_program_plays_and_is_not_given_the_token(self):
        run = self.ask(token="secret")
        run.start("A", *self.impl("a", "send('B', 'ask', os.environ.get('PARLEY_TOKEN', 'unset'))", "receive()"))
        run.start_rest().finishes()
        self.assertEqual(read_trace(run.log("B"))[0]["values"], ["unset"])

    def test_a_faulty_program_is_blamed_by_all(self):
        for kind, line in (("violation", "send('A', 'no')"), ("crash", "sys.exit('broken')"), ("early-exit", "pass")):
            with self.subTest(kind):
                run = self.ask()
                run.start("B", *self.impl("b", "receive()", line))
                run.start_rest().blames("A", kind, "B")
                failure = run.report("B", "fail")["failure"]
                self.assertEqual((failure["kind"], "broken" in failure.get("stderr", "")), (kind, kind == "crash"))

    def test_a_deadlock_is_reported_by_all(self):
        run = Run(self, SCENARIOS / "failover.scr", ["Router", "Primary", "Standby", "Client"])
        run.start("Router", *self.impl("router", "send('Primary', 'serve')", "send('Standby', 'rest')",
                                       "send('Client', 'ready')"))
        run.start("Client", *self.impl("client", "receive('Router')", "send('Standby', 'query')", "receive('Standby')"))
        for report in run.start_rest().reports("fail").values():
            self.assertEqual(report["failure"]["kind"], "deadlock")
            self.assertIn("Primary waits for a message from Client", report["failure"]["message"])
            self.assertIn("not implementable", report["warnings"])

    def test_one_step_limit_ends_the_ring(self):
        run = Run(self, SCENARIOS / "ring8.scr", RING)
        run.start("R3", "--max-steps", 100)
        reports = run.start_rest().reports("pass")
        self.assertEqual({report["ending"] for report in reports.values()}, {"step-limit"})
        self.assertEqual(reports["R3"]["events"], 100)
        self.assertGreaterEqual(run.monitor()["events"], 790)

    def test_an_interrupt_passes_here_and_fails_there(self):
        run = Run(self, SCENARIOS / "twopc3.scr", ["C", "W1", "W2", "W3"]).start_rest()
        run.await_events(*run.ports)
        run.nodes["W2"].send_signal(signal.SIGINT)
        self.assertEqual(run.report("W2", "pass")["ending"], "interrupted")
        run.blames(["C", "W1", "W3"], "crash", "W2")
        run.monitor()

    def test_missing_peers_are_named(self):
        run = Run(self, SCENARIOS / "two-phase-commit.scr", ["Coordinator", "Orders", "Stock"])
        run.start("Orders", "--wait", 0.2)
        report = run.report("Orders", "unknown")
        self.assertEqual(report["missing"], ["Coordinator", "Stock"])
        self.assertIn(str(run.ports["Stock"]), report["message"])


class Calls(NodeTest):
    def test_unusable_calls(self):
        run = self.ask()
        peers = run.peers()
        usual = ["--role", "A", "--peers", peers]
        for flags, words in ((usual[:2], "--peers"), (usual[2:], "--role"), ([*usual, "--role", "Z"], "Z"),
                             ([*usual, "--trace", peers], "is an input"),
                             ([*usual, "--trace", run.protocol], "is an input")):
            self.assertIn(words, self.expect("error", "node", run.protocol, *flags)["message"])

    def test_unusable_peers(self):
        run = self.ask()
        own = f"127.0.0.1:{run.ports['A']}"
        # A is the first role, so it dials nobody.
        for others, words in (({}, "no address"), ({"B": own}, "two roles"), ({"B": "127.0.0.1"}, "HOST:PORT"),
                              ({"B": "peer.invalid:7002"}, "PARLEY_TOKEN")):
            peers = self.write("peers.json", json.dumps({"A": own, **others}))
            self.assertIn(words, self.expect("error", "node", run.protocol, "--role", "A", "--peers", peers)["message"])

    def test_a_second_start_leaves_the_log_alone(self):
        run = self.ask()
        run.start("B", *self.impl("b", self.gate(), "receive()", "send('A', 'ok')"))
        run.start_rest().await_events("A")
        again = ["node", run.protocol, "--role", "A", "--peers", run.peers(), "--trace", run.log("A")]
        report = self.expect("error", *again)
        self.assertIn("cannot listen", report["message"])
        self.open_gate()
        run.finishes()

    def test_a_node_listens_elsewhere_than_its_entry_says(self):
        run = self.ask()
        run.start("A", "--listen", f"{LOOPBACK}:{run.ports['A']}", A=free_ports(1)[0])
        run.start_rest().finishes()
        refused = self.ask()
        refused.start("A", "--listen", "0.0.0.0:1")
        self.assertIn("PARLEY_TOKEN", refused.report("A", "error")["message"])
