#!/usr/bin/env python3
"""Checks that ELF files need nothing that RHEL 9 or Ubuntu 22.04 lacks. Exits with 1, and says what, if they do."""

import argparse
import re
import subprocess
import sys
from pathlib import Path

# RHEL 9's glibc and GCC 11, which are the older of the two.
NEWEST = {"GLIBC": "2.34", "GLIBCXX": "3.4.29", "CXXABI": "1.3.13", "GCC": "11.0", "ZLIB": "1.2.9"}
# The package managers of both need all of these.
ALWAYS_THERE = r"ld-linux-.*|lib(c|m)\.so\.6|libstdc\+\+\.so\.6|lib(gcc_s|z|zstd)\.so\.1"


def numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".")]


def is_too_new(version: str) -> bool:
    family, _, number = version.partition("_")
    return family in NEWEST and (not re.fullmatch(r"[\d.]+", number) or numbers(number) > numbers(NEWEST[family]))


def unmet_needs(path: Path, allowed: list[str]) -> list[str]:
    text = subprocess.run(["readelf", "--wide", "--dynamic", "--dyn-syms", "--version-info", path],
                          capture_output=True, text=True, check=True, errors="replace").stdout
    libraries = [name for name in re.findall(r"\(NEEDED\).*\[(.*)\]", text)
                 if not re.fullmatch(ALWAYS_THERE, name) and name not in allowed]
    versions = filter(is_too_new, re.findall(r"Name: (\S+) +Flags", text))
    return libraries + [" ".join([version, *re.findall(rf"UND (\S+)@{version}\b", text)]) for version in versions]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--allow", action="append", default=[], metavar="LIBRARY", help="a library that may be needed")
    options = parser.parse_args()
    try:
        faults = [f"{path} needs {need}" for path in options.files for need in unmet_needs(path, options.allow)]
    except subprocess.CalledProcessError as error:
        faults = [error.stderr.strip()]
    print(*faults, sep="\n", end="\n" if faults else "", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
