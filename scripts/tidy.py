"""Run clang-tidy from the project's root, skipping files whose input and configuration have passed before."""
import argparse
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TIDY = "clang-tidy-19"
ROOT = Path.cwd()
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "parley" / "tidy"


@functools.cache
def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def fingerprint(entry: dict[str, str], version: str) -> str | None:
    """Covers the flags, the configuration and each file that the preprocessor reads, but not the clone's place."""
    command = shlex.split(entry["command"])
    output = command.index("-o")
    del command[output:output + 2]
    rule = subprocess.run([*command, "-M"], cwd=entry["directory"], capture_output=True, text=True)
    if rule.returncode != 0:
        return None
    words = re.findall(r"(?:\\ |[^\s\\])+", rule.stdout)[1:]
    inputs = [Path(entry["directory"], word.replace("\\ ", " ")) for word in words]
    inputs += [config for folder in Path(entry["file"]).parents if (config := folder / ".clang-tidy").exists()]
    text = "\n".join([version, *command, *(f"{path} {digest(path)}" for path in inputs)])
    return hashlib.sha256(text.replace(str(ROOT), ".").encode()).hexdigest()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder that holds compile_commands.json")
    parser.add_argument("files", nargs="+", type=Path)
    args = parser.parse_args()
    database = json.loads((args.build / "compile_commands.json").read_text())
    entries = {Path(entry["file"]).resolve(): entry for entry in database}
    version = subprocess.check_output([TIDY, "--version"], text=True).splitlines()[0]
    CACHE.mkdir(parents=True, exist_ok=True)

    def lint(file: Path) -> str:
        # A file of a separate project, such as the fuzzers' main, gets plain flags and is never cached.
        entry = entries.get(file.resolve())
        key = fingerprint(entry, version) if entry else None
        if key and (CACHE / key).exists():
            return "unchanged"
        plain = ["--", "-std=c++20", "-I.", *map("-I{}".format, Path().glob("*/include"))]
        flags = ["-p", str(args.build)] if entry else plain
        done = subprocess.run([TIDY, "--quiet", file, *flags], capture_output=True, text=True)
        if done.returncode != 0:
            print(done.stdout + done.stderr, end="", flush=True)
            return "faulty"
        if key:
            (CACHE / key).touch()
        return "clean"

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = list(pool.map(lint, args.files))
    print("clang-tidy:", ", ".join(f"{outcomes.count(name)} {name}" for name in ("clean", "unchanged", "faulty")))
    return 1 if "faulty" in outcomes else 0


if __name__ == "__main__":
    sys.exit(main())
