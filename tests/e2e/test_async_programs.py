"""`parley_asyncio` and "parley/promises"."""
import shlex
import sys

from concurrency_harness import ConcurrencyTest
from harness import PATIENCE_SECONDS, read_trace

# Both requests must be out before a reply is taken, so a receive that blocks its sibling fails.
CALLS = """par { ask() from A to B; } and { ask() from A to C; }
    par { n(x: int{x >= 0 && x < 99}) from B to A; } and { n(y: int{y >= 0 && y < 99}) from C to A; }
    d(z: int{z == x - y}) from A to B;"""
TRIES = """par { ask() from A to B; try { n() from B to A; } timeout at A { } }
    and { ask() from A to C; try { n() from C to A; } timeout at A { } } end() from A to B;"""
PATIENT = "ask() from A to B; try { n() from B to A; fine() from A to B; } timeout at A { late() from A to B; }"
SERVER = "rec X { choice at B { get(x: int{x > 0 && x < 9}) from B to A; got(y: int{y == x}) from A to B; continue X; } or { bye() from B to A; } }"


class Async(ConcurrencyTest):
    def py(self, *lines, name="a.py"):
        body = "".join(f"    {line}\n" for line in lines)
        path = self.write(name, "import asyncio\nfrom parley_asyncio import *\n"
                          "async def call(peer, **options):\n    send(peer, 'ask')\n    return (await receive(peer, **options)).values\n"
                          f"async def role(_):\n{body}run(role)\n")
        return ["--impl", f"A={shlex.join([sys.executable, str(path)])}", "--reply-timeout", PATIENCE_SECONDS]

    def js(self, body, name="a.js"):
        names = "{ Timeout, off, on, receive, run, send }"
        head = f"import {names} from 'parley/promises';" if name.endswith("mjs") else f"const {names} = require('parley/promises');"
        path = self.write(name, f"""{head}
            const call = async (peer, options = {{}}) => {{ send(peer, 'ask'); return (await receive(peer, options)).values; }};
            const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
            run(async () => {{ {body} }});""")
        return ["--impl", f"A={shlex.join(['node', str(path)])}", "--reply-timeout", PATIENCE_SECONDS]

    def passes(self, body, program, *flags):
        coverage = self.fuzz("pass", self.abc(body), *program, *flags)["coverage"]
        self.assertEqual(coverage["covered"], coverage["total"])
        self.expect("pass", "run", self.abc(body), *program, *flags)

    def test_several_tasks_wait_at_once(self):
        self.passes(CALLS, self.py("x, y = await asyncio.gather(call('B'), call('C'))", "send('B', 'd', x[0] - y[0])"))
        for name in ("a.js", "a.mjs"):
            self.passes(CALLS, self.js("const [x, y] = await Promise.all([call('B'), call('C')]); send('B', 'd', x[0] - y[0]);", name))

    def test_the_role_waits_only_once_timers_and_other_threads_are_done(self):
        for pause in ("asyncio.sleep(0.002)", "asyncio.to_thread(sum, range(20000))"):
            self.passes(CALLS, self.py("first = asyncio.create_task(call('B'))", f"await {pause}", "y = await call('C')",
                                       "send('B', 'd', (await first)[0] - y[0])"))
        for pause in ("sleep(2)", "require('node:fs/promises').stat('.')"):
            self.passes(CALLS, self.js(f"const first = call('B'); await {pause}; const y = await call('C');"
                                       "send('B', 'd', (await first)[0] - y[0]);"))

    def test_a_long_sleep_takes_no_time_and_a_heartbeat_does_not_stop_the_listening(self):
        self.fuzz("pass", self.abc(CALLS), *self.py(
            "async def beat():", "    while True: await asyncio.sleep(1)", "heart = asyncio.create_task(beat())",
            "await asyncio.sleep(150)", "x, y = await asyncio.gather(call('B'), call('C'))", "send('B', 'd', x[0] - y[0])"))

    def test_the_scheduler_fires_each_time_out(self):
        for flags in ([], ["--arrivals"]):
            self.passes(TRIES, self.py("await asyncio.gather(call('B', timeout=60), call('C', timeout=90), return_exceptions=True)",
                                       "send('B', 'end')"), *flags)
            for wait in ("await asyncio.wait_for(asyncio.gather(call('B'), call('C')), 60)",
                         "[await each for each in asyncio.as_completed([call('B'), call('C')], timeout=60)]",
                         "await asyncio.wait([asyncio.create_task(call(peer)) for peer in 'BC'], timeout=60)",
                         "await asyncio.gather(*(asyncio.wait_for(call(peer), 60) for peer in 'BC'), return_exceptions=True)"):
                self.passes(TRIES, self.py(f"try: {wait}", "except asyncio.TimeoutError: pass", "send('B', 'end')"), *flags)
            self.passes(TRIES, self.js("await Promise.allSettled(['B', 'C'].map((peer) => call(peer, { timeoutMs: 6e4 })));"
                                       "send('B', 'end');"), *flags)

    def loose_timers(self, patience):
        """Each gives up on B by a timer that is around no receive, and then says whether the reply had come."""
        verdict = "send('B', 'late' if late else 'fine')"
        return [self.py("box = asyncio.Queue(); on('n', box.put_nowait); send('B', 'ask'); late = False",
                        f"try: await asyncio.wait_for(box.get(), {patience})", "except asyncio.TimeoutError: late = True",
                        verdict, "off()"),
                self.py("got = asyncio.Future(); on('n', lambda _: got.set_result(False)); send('B', 'ask')",
                        f"asyncio.get_running_loop().call_later({patience}, got.set_result, True)", "late = await got",
                        verdict, "off()", name="b.py"),
                self.js(f"send('B', await Promise.race([call('B').then(() => 'fine'), sleep({patience}e3).then(() => 'late')]));",
                        "race.js"),
                self.js("send('B', 'ask'); send('B', await new Promise((resolve) => {"
                        f"const timer = setTimeout(() => resolve('late'), {patience}e3);"
                        "on('n', () => { clearTimeout(timer); resolve('fine'); }); })); off();", "clear.js")]

    def test_a_timer_that_is_around_no_receive_races_under_arrivals_and_is_unknown_otherwise(self):
        for program in self.loose_timers(600):
            with self.subTest(program):
                self.passes(PATIENT, program, "--arrivals")
                self.assertIn("--arrivals", self.fuzz("unknown", self.abc(PATIENT), *program)["message"])
                self.fuzz("fail", self.abc("ask() from A to B; n() from B to A; fine() from A to B;"), *program, "--arrivals")

    def test_a_heartbeat_hides_neither_a_time_out_nor_a_deadlock(self):
        beat = ("async def beat():", "    while True: await asyncio.sleep(1)", "heart = asyncio.create_task(beat())")
        pulse = "(async () => { for (;;) await sleep(1000); })();"
        for flags in ([], ["--arrivals"]):
            for program in (self.py(*beat, "try: await call('B', timeout=60); send('B', 'fine')", "except Timeout: send('B', 'late')"),
                            self.js(pulse + "send('B', await call('B', { timeoutMs: 6e4 }).then(() => 'fine', () => 'late'));")):
                coverage = self.fuzz("pass", self.abc(PATIENT), *program, *flags)["coverage"]
                self.assertEqual(coverage["covered"], coverage["total"])
            for program in (self.py(*beat, "await receive('C')"), self.js(pulse + "await receive('C');")):
                self.assertEqual(self.fuzz("fail", self.abc(PATIENT), *program, *flags)["failure"]["kind"], "deadlock")

    def test_a_live_time_out_ends_the_wait_that_is_due_first(self):
        slow = self.python("B", "import time", "receive(); time.sleep(0.6); send('A', 'n'); receive()", name="slow")[:2]
        for program in (self.py("await asyncio.gather(call('C', timeout=60), call('B', timeout=0.05), return_exceptions=True)", "send('B', 'end')"),
                        self.js("await Promise.allSettled([call('C', { timeoutMs: 6e4 }), call('B', { timeoutMs: 50 })]); send('B', 'end');")):
            self.expect("pass", "run", self.abc(TRIES), *program, *slow, "--threads", 3, "--trace", "run.jsonl")
            self.assertEqual([each["from"] for each in read_trace(self.folder / "run.jsonl") if each["event"] == "timeout"], ["B"])

    def test_handlers_go_on_until_they_are_removed(self):
        self.passes(SERVER, self.py("async def get(m): await asyncio.sleep(0); send('B', 'got', m.values[0])",
                                    "on('get', get); on('bye', lambda _: off())"), "--max-steps", 40)
        self.passes(SERVER, self.js("on('get', async (m) => { await null; send('B', 'got', m.values[0]); });"
                                    "await receive({ only: (m) => m.label === 'bye' }); off('get');"), "--max-steps", 40)

    def test_faults_of_tasks_and_handlers_are_failures(self):
        for kind, words, python, javascript in (
                ("crash", "teatea", "on('get', lambda _: {}['tea' * 2]); on('bye', lambda _: off())",
                 "on('get', async () => { throw new Error('tea'.repeat(2)); }); on('bye', () => off());"),
                ("deadlock", "does not take", "on('other', print)", "on('other', () => {});"),
                ("deadlock", "does not take", "await asyncio.Future()", "await new Promise(() => {});")):
            for program in (self.py(python), self.js(javascript)):
                with self.subTest(program):
                    failure = self.fuzz("fail", self.abc(SERVER), *program)["failure"]
                    self.assertEqual(failure["kind"], kind)
                    self.assertIn(words, str(failure))

    def test_a_seed_gives_the_same_runs(self):
        for program in (self.py("await asyncio.gather(call('B', timeout=1), call('C', timeout=1), return_exceptions=True)", "send('B', 'end')"),
                        self.js("await Promise.allSettled(['B', 'C'].map((peer) => call(peer, { timeoutMs: 1 }))); send('B', 'end');")):
            for folder, jobs in (("one", 1), ("two", 2)):
                self.fuzz("pass", self.abc(TRIES), *program, "--traces", folder, "--jobs", jobs)
            one, two = ([path.read_text() for path in sorted((self.folder / name).iterdir())] for name in ("one", "two"))
            self.assertEqual(one, two)
            self.assertGreater(len(set(one)), 10)

    def test_an_es_module_imports_the_blocking_calls_by_their_bare_name(self):
        path = self.write("b.mjs", "import { receive, run } from 'parley';\nrun(() => { receive(); });\n")
        self.fuzz("pass", self.abc("m() from B to A;"), "--impl", f"A={shlex.join(['node', str(path)])}")
