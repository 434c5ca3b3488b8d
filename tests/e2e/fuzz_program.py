"""Plays one role for the tests of `fuzz`, well or with the fault that its first argument names."""
import json
import os
import signal
import sys
import time
from pathlib import Path

MODE = sys.argv[1]


class Stop(Exception):
    pass


def say(kind, **fields):
    line = json.dumps({"type": kind, **fields})
    sys.stdout.write(f"\n \r\n{line}\r\n" if MODE == "crlf" else line + "\n")
    sys.stdout.flush()


def ask(kind, **fields):
    say(kind, **fields)
    answer = json.loads(sys.stdin.readline() or sys.exit(0))
    if answer["type"] == "stop":
        raise Stop
    return answer


def hang():
    time.sleep(150)
    os._exit(0)


def flood(fd, data, pause=0):
    while True:
        os.write(fd, data)
        time.sleep(pause)


def leave_orphans():
    """One stays in the process group, and one leaves it. Both hold the pipes."""
    pids = [os.getpid()]
    for leaves in (False, True):
        pid = os.fork()
        if pid == 0:
            if leaves:
                os.setsid()
            hang()
        while leaves and os.getsid(pid) != pid:
            time.sleep(0.001)
        pids.append(pid)
    with open("pids", "a") as file:
        file.write("".join(f"{pid}\n" for pid in pids))


def flake():
    if not Path("flaked").exists():
        Path("flaked").touch()
        os._exit(3)


FAULTS = {
    "exit-3": lambda: os._exit(3),
    "signal": lambda: os.kill(os.getpid(), signal.SIGTERM),
    "exit-0": lambda: os._exit(0),
    "early-done": lambda: (say("done"), sys.stdin.readline(), os._exit(0)),
    "wrong-label": lambda: say("send", to="A", label="<&\x1b\uffff>"),
    "wait": lambda: ask("receive"),
    "hang": hang,
    "no-newline": lambda: (os.write(1, b'{"type":'), hang()),
    "cut-line": lambda: (os.write(1, b'{"type":'), os._exit(0)),
    "trickle": lambda: flood(1, b" ", 0.01),
    "blank-flood": lambda: flood(1, b"\n" * 4096),
    "error-flood": lambda: flood(2, b"e" * 4096),
    "huge-line": lambda: flood(1, b"x" * 65536),
    "send-flood": lambda: flood(1, b'{"type":"send","to":"A","label":"no"}\n' * 100),
    "close-output": lambda: (os.close(1), hang()),
    "close-input": lambda: (os.close(0), say("choose", min=0, max=1), hang()),
    "say": lambda: os.write(1, os.fsencode(sys.argv[2]) + b"\n"),
    "bytes": lambda: (os.write(2, b"\0\xff]]>\x1b[31m\xef\xbf\xbe"), os._exit(1)),
    "arguments": lambda: (os.write(2, json.dumps(sys.argv[2:]).encode()), os._exit(1)),
    "noisy": lambda: os.write(2, b"n" * 300_000),
    "flake": flake,
    "orphans": leave_orphans,
    "orphans-hang": lambda: (leave_orphans(), hang()),
    "orphans-crash": lambda: (leave_orphans(), os._exit(3)),
}


def answer():
    """B of the protocols `ask` and `double`."""
    values = ask("receive", **{"from": ["A", "A"]})["values"]
    os.write(2, b"asked\n")
    FAULTS.get(MODE, lambda: None)()
    if MODE == "choose" and ask("choose", min=0, max=1000)["value"] >= 17:
        os._exit(3)
    say("send", to="A", label="ok", values=[x + (x if MODE != "off-by-one" or x < 5 else x + 1) for x in values])


def gather():
    """B of the protocol `gather`, which has to take A's message before C's."""
    if ask("receive")["from"] == "C" and MODE == "gather-defer":
        ask("defer")
    ask("receive")


with open("starts", "a") as starts:
    starts.write("started\n")
for start in sys.stdin:
    assert json.loads(start)["type"] == "start" and json.loads(start)["seed"] < 2**53
    try:
        gather() if MODE.startswith("gather") else answer()
        say("done")
    except Stop:
        pass
    if MODE == "one-run":
        break
