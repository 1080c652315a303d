#!/usr/bin/env python3
"""Times llama.cpp's Vulkan kernels on several drivers, each in a new process, and compares the results.

    micromamba create -y -p DIR -c conda-forge 'llama.cpp=*=*vulkan*'
    bench/outside/compare.py DIR/lib build/icd.json:EXTREMA_ISA=avx2 lavapipe.json

Ratios are of the fastest other driver's time to the first driver's.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

Results = dict[str, dict[str, Any]]

# The sum of squared differences, as a part of the sum of squares. Sums in half floats differ by about 1e-5.
TOLERANCE = 5e-4


def measure(libraries: Path, variables: dict[str, str], arguments: list[str]) -> Results:
    command = [sys.executable, str(Path(__file__).with_name("ggml_kernels.py")), str(libraries), *arguments]
    finished = subprocess.run(command, env={**os.environ, **variables}, capture_output=True, text=True)
    if finished.returncode != 0:
        raise SystemExit(f"{' '.join(command)} failed:\n{finished.stderr}")
    rows = [json.loads(line) for line in finished.stdout.splitlines() if line.startswith("{")]
    return {row["name"]: row for row in rows}


def variables_of(driver: str) -> dict[str, str]:
    manifest, *assignments = driver.split(":")
    if not Path(manifest).is_file() or not all("=" in each for each in assignments):
        raise SystemExit(f"{driver!r} is not a manifest, followed by any number of :NAME=value")
    # ggml passes over a device of type CPU unless it is named.
    variables = {"VK_ICD_FILENAMES": str(Path(manifest).resolve()), "GGML_VK_VISIBLE_DEVICES": "0"}
    return variables | dict(each.split("=", 1) for each in assignments)


def agree(first: list[float], second: list[float]) -> bool:
    return sum((a - b) ** 2 for a, b in zip(first, second)) <= TOLERANCE * sum(a * a for a in first)


def report(drivers: dict[str, Results], native: Results) -> bool:
    """Prints a table, and says whether all results agree."""
    ours, *peers = drivers.values()
    print("| Kernel | " + " | ".join(drivers) + " | Ratio | First run | CPU back end |")
    print("|---|" + "--:|" * (len(drivers) + 3))
    ratios = []
    agreeing = True
    for name, own in ours.items():
        ratios.append(min(results[name]["median"] for results in peers or [ours]) / own["median"])
        times = " | ".join(f"{results[name]['median']:.1f}" for results in drivers.values())
        agrees = all(agree(own["sample"], results[name]["sample"]) for results in [*peers, native])
        agreeing = agreeing and agrees
        print(f"| {name}{'' if agrees else ' (differs)'} | {times} | {ratios[-1]:.1f} | {own['first']:.0f} "
              f"| {native[name]['median']:.1f} |")
    print(f"| Geometric mean |{' |' * len(drivers)} {statistics.geometric_mean(ratios):.1f} | | |")
    return agreeing


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("libraries", type=Path, help="the folder of libggml-vulkan.so")
    parser.add_argument("drivers", nargs="+", metavar="MANIFEST[:NAME=value]")
    parser.add_argument("--native", type=Path, help="the folder of a libggml-cpu.so that was built for this machine")
    parser.add_argument("--kernels", help="such as vector-q4_0,attention (default: all)")
    options = parser.parse_args()
    chosen = ["--kernels", options.kernels] if options.kernels else []
    variables = {driver: variables_of(driver) for driver in options.drivers}
    drivers = {driver: measure(options.libraries, own, chosen) for driver, own in variables.items()}
    threads = str(len(os.sched_getaffinity(0)))
    native = measure(options.native or options.libraries, {},
                     [*chosen, "--back-end", "cpu", "--threads", threads, "--warm-up", "0.2"])
    sys.exit(0 if report(drivers, native) else 1)


if __name__ == "__main__":
    main()
