#!/usr/bin/env python3
"""Runs clang-tidy on the C++ sources of configured build folders, and fails if a tracked source is in none of them.

The first folder is linted whole. The others, which are cross builds, give the sources that it lacks and those that test
for their platform. Most of the time goes to the standard headers, so a unity build's sources are linted as one.
"""

import argparse
import bisect
import functools
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# By a word of the target's name, the macros that show a source to differ there.
PLATFORM_MACROS = {"aarch64": ["__aarch64__", "__ARM_NEON", "__x86_64__"], "mingw": ["_WIN32"]}
MEANINGFUL_FLAGS = re.compile(r"-[DIU]|-W(?!no-subobject|invalid-pch)|-std=|-march=|--sysroot")


@dataclass
class Unit:
    sources: list[Path]
    flags: list[str]


@functools.cache
def target_flags(compiler: str) -> list[str]:
    """Clang does not find a cross compiler's C++ library by itself."""
    report = subprocess.run([compiler, "-xc++", "-E", "-v", "-"], input="", capture_output=True, text=True).stderr
    target = re.findall(r"^Target: (\S+)", report, re.MULTILINE)
    folders = re.findall(r"^ (/\S*/c\+\+\S*)$", report, re.MULTILINE)
    return [f"--target={target[0]}", *(f"-isystem{folder}" for folder in folders)]


def read_units(folder: Path) -> list[Unit]:
    units = []
    for entry in json.loads((folder / "compile_commands.json").read_text()):
        sources = [Path(entry["file"])]
        if sources[0].parent.name == "Unity":
            sources = [Path(name) for name in re.findall(r'#include "(.*)"', sources[0].read_text())]
        compiler, *words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
        flags = [word for word in words if MEANINGFUL_FLAGS.match(word) or word.startswith("-isystem")]
        sources = [source for source in sources if source.suffix == ".cpp" and folder not in source.parents]
        if sources:
            units.append(Unit(sources, target_flags(compiler) + flags))
    return units


def differs_on(target: str, source: Path) -> bool:
    return any(macro in source.read_text() for word, macros in PLATFORM_MACROS.items() if word in target
               for macro in macros)


def choose_units(folders: list[Path]) -> list[Unit]:
    chosen: list[Unit] = []
    seen: set[Path] = set()
    for folder in folders:
        for unit in read_units(folder):
            unit.sources = [path for path in unit.sources if path not in seen or differs_on(unit.flags[0], path)]
            seen.update(unit.sources)
            if unit.sources:
                chosen.append(unit)
    return sorted(chosen, key=lambda unit: -len(unit.sources))


def lint(unit: Unit) -> bool:
    """The sources are joined, not included, since some checks look only at the main file."""
    texts = [source.read_text() for source in unit.sources]
    starts = [sum(text.count("\n") for text in texts[:index]) for index in range(len(texts))]
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as joined:
        joined.write("".join(texts))
        joined.flush()
        result = subprocess.run(["clang-tidy-14", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", joined.name, "--",
                                 "-fno-caret-diagnostics", *unit.flags],
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    def original_place(match: re.Match[str]) -> str:
        index = bisect.bisect_left(starts, int(match[1])) - 1
        return f"{unit.sources[index]}:{int(match[1]) - starts[index]}"

    print(re.sub(re.escape(joined.name) + r":(\d+)", original_place, result.stdout), end="", flush=True)
    return result.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--partial", action="store_true", help="allow sources that are in none of the folders")
    parser.add_argument("-j", "--jobs", type=int, default=len(os.sched_getaffinity(0)))
    options = parser.parse_args()
    units = choose_units([folder.resolve() for folder in options.folders])
    with ThreadPoolExecutor(options.jobs) as pool:
        passed = all(list(pool.map(lint, units)))
    tracked = subprocess.check_output(["git", "ls-files", "-z", "*.cpp"], cwd=ROOT, text=True).split("\0")[:-1]
    missed = {ROOT / name for name in tracked} - {source for unit in units for source in unit.sources}
    for source in sorted(missed):
        print(f"{source}: not linted, as no folder builds it")
    return 0 if passed and (options.partial or not missed) else 1


if __name__ == "__main__":
    sys.exit(main())
