"""Running a program on a driver, with a log."""

import argparse
import contextlib
import os
import re
import shutil
import signal
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

FOLDER = Path(__file__).resolve().parent
FFMPEG = ["ffmpeg", "-nostdin", "-y", "-loglevel", "error"]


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

    def from_conda(self, program: str, package: str) -> str:
        """The program in PATH, or else from a package of conda-forge."""
        prefix = self.options.output / package
        found = shutil.which(program) or shutil.which(program, path=prefix / "bin")
        if not found and not shutil.which("micromamba"):
            raise Failure(f"it needs {program}, or micromamba to install it")
        if not found:
            self.run(["micromamba", "create", "--yes", "--prefix", str(prefix), "--channel", "conda-forge", package])
        return found or str(prefix / "bin" / program)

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
