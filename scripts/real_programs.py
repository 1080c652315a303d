#!/usr/bin/env python3
"""Runs unmodified programs on Extrema and on lavapipe, under an X server of its own, and compares their pictures.

Exits with 1 if a program fails on Extrema, or if its picture differs from lavapipe's.
"""

import argparse
import contextlib
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from programs import llama, native, web
from programs.trial import FFMPEG, Failure, Trial

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ["xvfb", "vulkan-tools", "mesa-vulkan-drivers", "libgl1-mesa-dri", "mesa-utils", "glmark2-x11", "ffmpeg",
            "chromium"]
GREATEST_MEAN_DIFFERENCE = 1.5

PROGRAMS: dict[str, Callable[[Trial], str]] = {
    "vulkaninfo": native.vulkaninfo, "vkcube": native.vkcube, "glxinfo": native.glxinfo,
    "glmark2-validate": native.glmark2_validate, "glmark2-score": native.glmark2_score, "ffmpeg": native.ffmpeg,
    "dawn": web.dawn, "wgpu": web.wgpu, "chromium": web.chromium_webgl, "chromium-webgpu": web.chromium_webgpu,
    "llama": llama.llama}
# The cube turns, so its pictures are for the eye only.
COMPARED = {"ffmpeg", "dawn", "wgpu", "chromium", "chromium-webgpu"}


@contextlib.contextmanager
def x_server() -> Iterator[tuple[str, Path]]:
    """Gives the name of the display, and the file that holds its screen."""
    with tempfile.TemporaryDirectory() as folder, subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "800x600x24", "-fbdir", folder],
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            number = server.stdout.readline().strip() if server.stdout else ""
            if not number:
                raise OSError("Xvfb did not start")
            yield f":{number}", Path(folder, "Xvfb_screen0")
        finally:
            server.terminate()


def mean_difference(pictures: list[Path]) -> float:
    first, second = (subprocess.run([*FFMPEG, "-i", str(path), "-f", "rawvideo", "-pix_fmt", "rgb24", "-"],
                                    capture_output=True, check=True).stdout for path in pictures)
    return sum(abs(a - b) for a, b in zip(first, second)) / len(first) if len(first) == len(second) else 255


def children_cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def try_program(name: str, options: argparse.Namespace, display: str, screen: Path) -> bool:
    drivers = {"extrema": ("extrema", options.driver), "lavapipe": ("llvmpipe", options.lavapipe)}
    sound, pictures = True, []
    for label in [options.only] if options.only else drivers:
        device, manifest = drivers[label]
        environment = {**os.environ, "DISPLAY": display, "VK_DRIVER_FILES": str(manifest.resolve()),
                       "VK_ICD_FILENAMES": str(manifest.resolve()), "NODEVICE_SELECT": "1",
                       "MESA_SHADER_CACHE_DISABLE": "true", "XDG_RUNTIME_DIR": str(screen.parent)}
        for variable in ("WAYLAND_DISPLAY", "DBUS_SESSION_BUS_ADDRESS"):
            environment.pop(variable, None)
        trial = Trial(options.output / f"{name}.{label}", device, environment, screen, options)
        start, cpu_start = time.monotonic(), children_cpu_seconds()
        try:
            verdict = "ok, " + PROGRAMS[name](trial)
            pictures.append(trial.picture)
        except (Failure, OSError) as error:
            verdict = f"FAILED: {error}; see {trial.stem}.log"
            sound = sound and label != "extrema"
        wall, cpu = time.monotonic() - start, children_cpu_seconds() - cpu_start
        print(f"{name:17} {label:9} {wall:6.1f} s {cpu:6.1f} s CPU  {verdict}", flush=True)
    if name in COMPARED and len(pictures) == 2:
        difference = mean_difference(pictures)
        sound = difference <= GREATEST_MEAN_DIFFERENCE
        print(f"{name:17} the pictures {'agree' if sound else 'DIFFER'}: mean difference {difference:.2f} of 255")
    return sound


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("programs", nargs="*", help=f"out of {', '.join(PROGRAMS)} (default: all)")
    add("--driver", type=Path, default=ROOT / "build/icd.json", metavar="FILE", help="default: build/icd.json")
    add("--lavapipe", type=Path, default=Path(f"/usr/share/vulkan/icd.d/lvp_icd.{platform.machine()}.json"),
        metavar="FILE", help="default: Debian's")
    add("--only", choices=["extrema", "lavapipe"], help="run one driver")
    add("--output", type=Path, default=ROOT / "build/programs", metavar="DIR", help="for logs and pictures")
    add("--seconds", type=float, default=1, help="the length of each scene of glmark2's score (default: 1)")
    add("--timeout", type=float, default=300, help="seconds for one command (default: 300)")
    options = parser.parse_args()
    if unknown := set(options.programs) - set(PROGRAMS):
        parser.error(f"no such program: {', '.join(sorted(unknown))}")
    if options.only != "lavapipe" and not options.driver.is_file():
        parser.error(f"there is no driver manifest at {options.driver}: build the driver, or pass --driver")
    options.output = options.output.resolve()
    try:
        subprocess.run([ROOT / "scripts/install-packages", *PACKAGES], check=True)
        options.output.mkdir(parents=True, exist_ok=True)
        with x_server() as (display, screen):
            results = [try_program(name, options, display, screen) for name in options.programs or PROGRAMS]
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"real_programs.py: {error}", file=sys.stderr)
        return 2
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
