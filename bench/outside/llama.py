"""llama.cpp's Vulkan kernels, one operation at a time."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from drivers import Variables, print_table

Results = dict[str, dict[str, Any]]

# The sum of squared differences, as a part of the sum of squares. Sums in half floats differ by about 1e-5.
TOLERANCE = 5e-4


def measure(libraries: Path, variables: Variables, arguments: list[str]) -> Results:
    command = [sys.executable, str(Path(__file__).with_name("ggml_kernels.py")), str(libraries), *arguments]
    finished = subprocess.run(command, env={**os.environ, **variables}, capture_output=True, text=True)
    if finished.returncode != 0:
        raise SystemExit(f"{' '.join(command)} failed:\n{finished.stderr}")
    rows = [json.loads(line) for line in finished.stdout.splitlines() if line.startswith("{")]
    return {row["name"]: row for row in rows}


def agree(first: list[float], second: list[float]) -> bool:
    return sum((a - b) ** 2 for a, b in zip(first, second)) <= TOLERANCE * sum(a * a for a in first)


def compare(drivers: dict[str, Variables], options: argparse.Namespace) -> bool:
    if options.libraries is None:
        raise SystemExit("llama needs --libraries")
    chosen = ["--kernels", options.only] if options.only else []
    # ggml passes over a device of type CPU unless it is named.
    results = {driver: measure(options.libraries, variables | {"GGML_VK_VISIBLE_DEVICES": "0"}, chosen)
               for driver, variables in drivers.items()}
    threads = str(len(os.sched_getaffinity(0)))
    native = measure(options.native or options.libraries, {},
                     [*chosen, "--back-end", "cpu", "--threads", threads, "--warm-up", "0.2"])
    ours, *peers = results.values()
    agrees = {name: all(agree(own["sample"], other[name]["sample"]) for other in [*peers, native])
              for name, own in ours.items()}
    print_table({driver: {name: row["median"] for name, row in own.items()} for driver, own in results.items()},
                {"First run": {name: f"{row['first']:.0f}" for name, row in ours.items()},
                 "CPU back end": {name: f"{row['median']:.2f}" for name, row in native.items()},
                 "Results": {name: "agree" if each else "differ" for name, each in agrees.items()}})
    return all(agrees.values())
