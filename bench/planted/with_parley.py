"""One search by `parley fuzz`."""
import json
import shlex
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent


class Broken(Exception):
    """parley gave no verdict on the server."""


def search(parley: Path, server: str, bug: str | None, seed: int, runs: int) -> int | None:
    """The number of the run that failed."""
    adapter = shlex.join([sys.executable, str(HERE / "adapter.py"), server, *([bug] if bug else [])])
    command = [str(parley), "fuzz", str(HERE / "protocols" / f"{server}.scr"), "--impl", f"Server={adapter}",
               "--seed", str(seed), "--runs", str(runs), "--shrink-time", "0", "--json"]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode == 0:
        return None
    if done.returncode == 1:
        report = json.loads(done.stdout)
        # Only the oracle's verdict finds a bug, but any failure is a false alarm.
        if bug is None or "MISMATCH" in report["failure"]["message"]:
            return int(report["runs"])
    raise Broken(f"{shlex.join(command)} exited with {done.returncode}:\n{done.stdout[:2000]}{done.stderr}")
