#!/usr/bin/env python3
"""Runs cases of the Vulkan CTS on Extrema.

Exits with 0 if every case ran and each failure is expected, with 1 if not, and with 2 if the run could not start.
"""

import argparse
import concurrent.futures
import itertools
import math
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path

from cts_runner import cases
from cts_runner.cases import UsageError
from cts_runner.execute import Runner, StartError
from cts_runner.report import Expectations, Report

ROOT = Path(__file__).resolve().parent.parent
PROFILES = ["conformance", "default", "minimum", "weakest"]
QUIET_LOG = ["--deqp-log-images=disable", "--deqp-log-shader-sources=disable", "--deqp-log-decompiled-spirv=disable"]


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above zero")
    return int(text)


def shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+)/(\d+)", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form I/N, with I from 1 to N")
    return int(match[1]), int(match[2])


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("deqp", type=Path, help="the deqp-vk program")
    add("patterns", nargs="*", help="cases or groups, with * for any text, as in 'api.info' (default: all)")
    add("--exclude", action="append", default=[], metavar="PATTERN", help="leave these out; may be repeated")
    add("--case-list", type=Path, metavar="FILE", help="choose among the cases in this file")
    add("--sample", type=positive, default=1, metavar="N", help="run one case in N")
    add("--seed", type=int, default=0, help="chooses the sample (default: 0)")
    add("--shard", type=shard, default=(1, 1), metavar="I/N", help="run the I-th of N equal parts")
    add("--list", action="store_true", help="print the chosen cases and run nothing")
    add("--lists", type=Path, metavar="DIR", help="the cache of case lists (default: under ~/.cache/extrema)")
    add("--driver", type=Path, default=ROOT / "build/icd.json", metavar="FILE", help="default: build/icd.json")
    add("--profile", type=str.lower, choices=PROFILES,
        help="the driver's profile (default: EXTREMA_PROFILE if it is set, else conformance)")
    add("--jobs", "-j", type=positive, default=len(os.sched_getaffinity(0)), help="default: all cores")
    add("--batch", type=positive, default=1000, metavar="N", help="the most cases to a process (default: 1000)")
    add("--timeout", type=float, default=120, metavar="S", help="seconds for one case (default: 120)")
    add("--time-limit", type=float, metavar="S", help="stop after this many seconds and report what ran")
    add("--expected", type=Path, metavar="FILE", help="the expected failures (default: those of the profile)")
    add("--output", type=Path, default=ROOT / "build/cts", metavar="DIR",
        help="for results.tsv, failures.txt and the logs of failed cases (default: build/cts)")
    add("--junit", type=Path, metavar="FILE", help="write JUnit XML")
    add("--full-log", action="store_true", help="keep images and shader sources in the logs")
    return parser.parse_intermixed_args()


def choose_cases(options: argparse.Namespace, environment: dict[str, str]) -> list[str]:
    chosen: Iterable[str]
    if options.case_list:
        chosen = cases.read_cases(options.case_list)
    else:
        lists = cases.CaseLists(options.deqp, (options.lists or cases.default_cache(options.deqp)).resolve(),
                                environment)
        chosen = lists.cases(cases.named_groups(options.patterns))
    if options.sample > 1:
        chosen = cases.sample(chosen, options.sample, options.seed)
    if options.patterns:
        chosen = filter(cases.matcher(options.patterns), chosen)
    everything = sorted(set(itertools.filterfalse(cases.matcher(options.exclude), chosen)))
    if not everything:
        raise UsageError("no case matches")
    index, count = options.shard
    return everything[index - 1::count]


def make_batches(chosen: list[str], jobs: int, limit: int) -> list[list[str]]:
    """Neighbours stay together, since deqp-vk builds the whole of each group that a process enters."""
    size = max(1, min(limit, math.ceil(len(chosen) / (1 if jobs == 1 else 4 * jobs))))
    return [chosen[start:start + size] for start in range(0, len(chosen), size)]


def expected_failures(options: argparse.Namespace, profile: str) -> list[Path]:
    """Outside the conformance profile, the device has the format features that the CTS mishandles."""
    if options.expected:
        return [options.expected]
    mishandled = [] if profile.strip(" \t\r\n\"'").lower() == "conformance" else ["cts_mishandled_formats.txt"]
    return [ROOT / "scripts" / name for name in ["cts_expected_failures.txt", *mishandled]]


def run_cases(chosen: list[str], options: argparse.Namespace, environment: dict[str, str]) -> Report:
    report = Report(len(chosen), Expectations(expected_failures(options, environment["EXTREMA_PROFILE"])))
    logs = options.output / "logs"
    options.output.mkdir(parents=True, exist_ok=True)
    for stale in logs.glob("*.qpa"):
        stale.unlink()
    arguments = ["--deqp-shadercache=disable", "--deqp-log-flush=disable", *([] if options.full_log else QUIET_LOG)]
    runner = Runner(options.deqp, arguments, environment, options.timeout, max(600, options.timeout), logs, report.add)
    with concurrent.futures.ThreadPoolExecutor(options.jobs) as pool:
        futures = [pool.submit(runner.run_batch, batch) for batch in make_batches(chosen, options.jobs, options.batch)]
        try:
            for future in concurrent.futures.as_completed(futures, options.time_limit):
                future.result()
        except (concurrent.futures.TimeoutError, KeyboardInterrupt):
            print("\nstopped early", file=sys.stderr)
        finally:
            runner.stop.set()
    return report


def run(options: argparse.Namespace) -> int:
    options.deqp = options.deqp.resolve()
    if not options.deqp.is_file() or not os.access(options.deqp, os.X_OK):
        raise UsageError(f"{options.deqp} is not a program")
    manifest = str(options.driver.resolve())
    profile = options.profile or os.environ.get("EXTREMA_PROFILE", "").strip() or "conformance"
    environment = {**os.environ, "VK_DRIVER_FILES": manifest, "VK_ICD_FILENAMES": manifest, "EXTREMA_PROFILE": profile,
                   "VK_LOADER_LAYERS_DISABLE": "~implicit~", "NODEVICE_SELECT": "1"}
    if not options.list and not options.driver.is_file():
        raise UsageError(f"there is no driver manifest at {manifest}: build the driver, or pass --driver")
    chosen = choose_cases(options, environment)
    if options.list:
        print("\n".join(chosen))
        return 0
    report = run_cases(chosen, options, environment)
    report.print_summary()
    print(f"with EXTREMA_PROFILE={profile}")
    report.write_files(options.output)
    if options.junit:
        report.write_junit(options.junit)
    if report.failures():
        print(f"the failed cases and their logs are in {options.output}")
    return 1 if report.failures() or len(report.results) < len(chosen) else 0


def main() -> int:
    try:
        return run(parse_arguments())
    except BrokenPipeError:
        return 1
    except (UsageError, StartError, OSError) as error:
        print(f"cts.py: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
