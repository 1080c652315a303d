"""Listing the cases of the CTS, and choosing among them."""

import fnmatch
import hashlib
import itertools
import os
import re
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

PACKAGE = "dEQP-VK"


class UsageError(Exception):
    """A problem that the user can put right."""


def group_of(case: str) -> str:
    return case.split(".", 2)[1]


def qualify(pattern: str) -> str:
    return pattern if pattern.startswith(PACKAGE) else f"{PACKAGE}.{pattern}"


def matcher(patterns: Iterable[str]) -> Callable[[str], object]:
    """A pattern matches a case, or a group and so all that is in it."""
    forms = [fnmatch.translate(qualify(pattern) + suffix) for pattern in patterns for suffix in ("", ".*")]
    return re.compile("|".join(forms) or "(?!)").match


def named_groups(patterns: list[str]) -> set[str] | None:
    """The top-level groups that the patterns are confined to, or None if they may match any."""
    groups = {group_of(qualify(pattern) + ".*") for pattern in patterns}
    return groups if groups and all(re.fullmatch(r"\w+", group) for group in groups) else None


def default_cache(deqp: Path) -> Path:
    status = deqp.stat()
    key = hashlib.sha256(f"{deqp} {status.st_size} {status.st_mtime_ns}".encode()).hexdigest()[:16]
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "extrema" / f"cts-{key}"


class CaseLists:
    """A folder with a file for each top-level group, filled on demand, since deqp-vk is slow to list its cases."""

    def __init__(self, deqp: Path, folder: Path, environment: dict[str, str]) -> None:
        self.deqp = deqp
        self.folder = folder
        self.environment = environment

    def cases(self, groups: set[str] | None) -> Iterator[str]:
        index = self.folder / "groups"
        if groups is None:
            if not index.exists():
                index.write_text("\n".join(self._list(f"{PACKAGE}.*")) + "\n")
            groups = set(index.read_text().split())
        for group in sorted(groups):
            path = self.folder / f"{group}.txt"
            if not path.exists() and not index.exists():
                self._list(f"{PACKAGE}.{group}.*")
            if path.exists():
                yield from read_cases(path)

    def _list(self, pattern: str) -> list[str]:
        print(f"listing {pattern} into {self.folder}", file=sys.stderr)
        self.folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            command = [str(self.deqp), "--deqp-runmode=stdout-caselist", f"--deqp-case={pattern}",
                       f"--deqp-log-filename={scratch}/list.qpa"]
            with subprocess.Popen(command, cwd=self.deqp.parent, env=self.environment, stdout=subprocess.PIPE,
                                  text=True) as process:
                lines = (line.removeprefix("TEST: ") for line in process.stdout or []
                         if line.startswith(f"TEST: {PACKAGE}."))
                for group, cases in itertools.groupby(lines, group_of):
                    with open(f"{scratch}/{group}.txt", "a") as file:
                        file.writelines(cases)
            if process.returncode != 0:
                raise UsageError(f"{self.deqp} could not list its cases (exit status {process.returncode})")
            lists = sorted(Path(scratch).glob("*.txt"))
            for path in lists:
                path.replace(self.folder / path.name)
            return [path.stem for path in lists]


def read_cases(path: Path) -> Iterator[str]:
    with path.open() as file:
        for line in file:
            case = line.removeprefix("TEST: ").strip()
            if case.startswith(PACKAGE + "."):
                yield case


def sample(cases: Iterable[str], one_in: int, seed: int) -> Iterator[str]:
    """Whether a case is chosen depends only on its name and the seed, so a sample of a group is part of the whole's."""
    # A CRC is linear, so alone it would choose related names together.
    multiplier = int.from_bytes(hashlib.sha256(str(seed).encode()).digest()[:8], "little") | 1
    limit = 2**64 // one_in
    for case in cases:
        mixed = (zlib.crc32(case.encode()) + 1) * multiplier % 2**64
        if (mixed ^ mixed >> 32) * 0x9E3779B97F4A7C15 % 2**64 < limit:
            yield case
