#!/usr/bin/env python3
"""Runs unmodified programs on Extrema and on lavapipe, under an X server of its own, and compares their pictures.

Exits with 1 if a program fails on Extrema, or if its picture differs from lavapipe's.
"""

import argparse
import contextlib
import os
import platform
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ["xvfb", "vulkan-tools", "mesa-vulkan-drivers", "libgl1-mesa-dri", "mesa-utils", "glmark2-x11", "ffmpeg",
            "chromium"]
ZINK = {"LIBGL_ALWAYS_SOFTWARE": "1", "MESA_LOADER_DRIVER_OVERRIDE": "zink", "GALLIUM_DRIVER": "zink"}
FFMPEG = ["ffmpeg", "-nostdin", "-y", "-loglevel", "error"]
GREATEST_MEAN_DIFFERENCE = 1.5


class Failure(Exception):
    """A program did not do what it should."""


@dataclass
class Trial:
    """One program on one driver."""

    stem: Path
    device: str
    environment: dict[str, str]
    screen: Path
    options: argparse.Namespace
    picture: Path = field(init=False)

    def __post_init__(self) -> None:
        self.picture = Path(f"{self.stem}.png")
        self.picture.unlink(missing_ok=True)
        Path(f"{self.stem}.log").write_text("")

    @contextlib.contextmanager
    def started(self, command: list[str], output: IO[str], **variables: str) -> Iterator["subprocess.Popen[bytes]"]:
        with subprocess.Popen(command, env={**self.environment, **variables}, cwd=self.stem.parent, stdout=output,
                              stderr=output, stdin=subprocess.DEVNULL, start_new_session=True) as process:
            try:
                yield process
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

    def run(self, command: list[str], **variables: str) -> str:
        """Returns what the command printed, which is also added to the log."""
        with open(f"{self.stem}.log", "a+", errors="replace") as log:
            start = log.tell()
            with self.started(command, log, **variables) as process:
                try:
                    status = process.wait(self.options.timeout)
                except subprocess.TimeoutExpired:
                    raise Failure(f"{command[0]} did not end in time") from None
            if status != 0:
                raise Failure(f"{command[0]} ended with status {status}")
            log.seek(start)
            return log.read()

    def on_device(self, text: str) -> str:
        """Guards against a silent fall-back to another renderer."""
        if self.device not in text.lower():
            raise Failure(f"it did not run on {self.device}")
        return text

    def grab_screen(self, command: list[str], **variables: str) -> None:
        with open(f"{self.stem}.log", "a") as log, self.started(command, log, **variables) as process:
            deadline = time.monotonic() + self.options.timeout
            while len(set(self.screen.read_bytes()[8192::7])) < 50:
                if process.poll() is not None or time.monotonic() > deadline:
                    raise Failure("nothing appeared on the screen")
                time.sleep(0.2)
            self.run([*FFMPEG, "-f", "xwd_pipe", "-i", str(self.screen), "-pix_fmt", "rgb24", str(self.picture)])


def find(pattern: str, text: str) -> str:
    match = re.search(pattern, text)
    if not match:
        raise Failure(f"its output lacks /{pattern}/")
    return match[1]


def vulkaninfo(trial: Trial) -> str:
    output = trial.on_device(trial.run(["vulkaninfo"]))
    if re.search(r"^(ERROR|WARNING)", output, re.MULTILINE):
        raise Failure("it printed an error or a warning")
    return "Vulkan " + find(r"apiVersion += ([\d.]+)", output)


def vkcube(trial: Trial) -> str:
    trial.on_device(trial.run(["vkcube", "--c", "100"]))
    trial.grab_screen(["vkcube"])
    return "100 frames"


def glxinfo(trial: Trial) -> str:
    output = trial.run(["glxinfo", "-B"], **ZINK)
    trial.on_device(find(r"renderer string: (zink.*)", output))
    version = find(r"core profile version string: ([\d.]+)", output)
    if version != "4.6":
        raise Failure(f"only OpenGL {version} core")
    return f"OpenGL {version} core"


def glmark2_validate(trial: Trial) -> str:
    output = trial.run(["glmark2", "--validate", "--off-screen"], **ZINK)
    trial.on_device(find(r"GL_RENDERER: +(zink.*)", output))
    successes, failures = output.count("Validation: Success"), output.count("Validation: Failure")
    if failures or successes < 27:
        raise Failure(f"{successes} successes, {failures} failures")
    return f"{successes} successes"


def glmark2_score(trial: Trial) -> str:
    output = trial.run(["glmark2", "--off-screen", "-b", f":duration={trial.options.seconds}"], **ZINK)
    trial.on_device(find(r"GL_RENDERER: +(zink.*)", output))
    return "score " + find(r"glmark2 Score: (\d+)", output)


def ffmpeg(trial: Trial) -> str:
    filters = "format=yuv420p,hwupload,libplacebo=w=960:h=540:upscaler=ewa_lanczos,hwdownload,format=yuv420p"
    trial.on_device(trial.run([*FFMPEG, "-loglevel", "verbose", "-init_hw_device", "vulkan", "-f", "lavfi", "-i",
                               "testsrc2=size=640x360", "-vf", filters, "-frames:v", "5", "-update", "1",
                               str(trial.picture)]))
    return "5 frames scaled"


def dawn(trial: Trial) -> str:
    packages = trial.options.output / "dawn"
    if not (packages / "node_modules/webgpu").exists():
        trial.run(["npm", "install", "--no-audit", "--no-fund", "--ignore-scripts", "--prefix", str(packages),
                   "webgpu@0.6"])
    pixels = f"{trial.stem}.rgba"
    output = trial.run(["node", str(ROOT / "scripts/programs/webgpu.mjs"), str(packages), pixels])
    trial.on_device(find(r"checked on (.*)", output))
    trial.run([*FFMPEG, "-f", "rawvideo", "-pix_fmt", "rgba", "-s", "128x128", "-i", pixels, str(trial.picture)])
    return "draw and compute checked"


def chromium(trial: Trial) -> str:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        output = trial.run([
            "chromium", "--headless", "--enable-gpu", "--use-angle=vulkan", "--ignore-gpu-blocklist",
            "--disable-gpu-watchdog", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
            *(["--no-sandbox"] if os.geteuid() == 0 else []), f"--user-data-dir={profile}", "--window-size=512,512",
            "--dump-dom", f"--screenshot={trial.picture}", (ROOT / "scripts/programs/webgl.html").as_uri()])
    verdict = find(r"<pre hidden[^>]*>([^<]*)", output)
    if not verdict.startswith("checked on"):
        raise Failure(verdict)
    trial.on_device(verdict)
    return "WebGL 2 checked"


PROGRAMS: dict[str, Callable[[Trial], str]] = {
    "vulkaninfo": vulkaninfo, "vkcube": vkcube, "glxinfo": glxinfo, "glmark2-validate": glmark2_validate,
    "glmark2-score": glmark2_score, "ffmpeg": ffmpeg, "dawn": dawn, "chromium": chromium}
# The cube turns, so its pictures are for the eye only.
COMPARED = {"ffmpeg", "dawn", "chromium"}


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
