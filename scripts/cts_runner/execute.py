"""Running batches of cases in deqp-vk processes, and carrying on after a crash or a hang."""

import os
import re
import select
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

GOOD = {"Pass", "QualityWarning", "CompatibilityWarning", "Waiver"}
NOT_SUPPORTED = "NotSupported"
BAD = {"Fail", "ResourceError", "InternalError", "DeviceLost", "Crash", "Timeout"}
STARTED = re.compile(r"Test case '(.+)'\.\.$")
ENDED = re.compile(rf"  ({'|'.join(GOOD | BAD | {NOT_SUPPORTED})}) \((.*?)\)?$")
KEPT_LINES = 20


class StartError(Exception):
    """deqp-vk ended or hung before its first case."""


@dataclass
class Result:
    case: str
    status: str
    message: str = ""
    seconds: float = 0
    output: str = ""

    @property
    def failed(self) -> bool:
        return self.status not in GOOD and self.status != NOT_SUPPORTED


@dataclass
class Runner:
    deqp: Path
    arguments: list[str]
    environment: dict[str, str]
    timeout: float
    start_timeout: float
    log_folder: Path
    report: Callable[[Result], None]
    stop: threading.Event = field(default_factory=threading.Event)

    def run_batch(self, cases: list[str]) -> None:
        """Reports one result for each case, unless it is stopped."""
        remaining = set(cases)
        while remaining and not self.stop.is_set():
            results = self._run_process(remaining)
            remaining -= {result.case for result in results}
            if not results and not self.stop.is_set():
                for case in sorted(remaining):
                    self.report(Result(case, "Missing", "this deqp-vk has no such case"))
                return

    def _run_process(self, cases: set[str]) -> list[Result]:
        with tempfile.TemporaryDirectory(prefix="extrema-cts-") as scratch:
            case_list, log = Path(scratch, "cases.txt"), Path(scratch, "log.qpa")
            case_list.write_text("".join(case + "\n" for case in sorted(cases)))
            command = [str(self.deqp), f"--deqp-caselist-file={case_list}", f"--deqp-log-filename={log}",
                       *self.arguments]
            results = []
            with subprocess.Popen(command, cwd=self.deqp.parent, env=self.environment, stdin=subprocess.DEVNULL,
                                  stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
                try:
                    for result in Session(self, process).results():
                        if result.case in cases:
                            results.append(result)
                            self.report(result)
                finally:
                    process.kill()
            self._keep_logs(log, {result.case for result in results if result.failed})
            return results

    def _keep_logs(self, log: Path, cases: set[str]) -> None:
        if not cases or not log.exists():
            return
        self.log_folder.mkdir(parents=True, exist_ok=True)
        for section in log.read_text(errors="replace").split("#beginTestCaseResult ")[1:]:
            case = section.partition("\n")[0].strip()
            if case in cases:
                (self.log_folder / f"{case[:240]}.qpa").write_text("#beginTestCaseResult " + section)


class Session:
    """Follows the output of one process."""

    def __init__(self, runner: Runner, process: "subprocess.Popen[bytes]") -> None:
        self.runner = runner
        self.process = process
        self.deadline = time.monotonic() + runner.start_timeout
        self.timed_out = False

    def results(self) -> Iterator[Result]:
        case, start = "", 0.0
        output: list[str] = []
        # A result is held until the next case starts, so that a crash in its teardown is laid at its door.
        held: Result | None = None
        for line in self._lines():
            if started := STARTED.search(line):
                if held:
                    yield held
                case, start, output, held = started[1], time.monotonic(), [], None
                self.deadline = start + self.runner.timeout
            elif case and not held and (ended := ENDED.match(line)):
                held = Result(case, ended[1], ended[2], time.monotonic() - start, "\n".join(output))
                self.deadline = time.monotonic() + self.runner.start_timeout
            elif line:
                output = output[1 - KEPT_LINES:] + [line]
        fault = None if self.runner.stop.is_set() else self._fault()
        if held and (held.failed or not fault or fault[0] == "Exit"):
            yield held
        elif case and not self.runner.stop.is_set():
            status, message = fault or ("Exit", "the process ended")
            yield Result(case, "Crash" if status == "Exit" else status, message + (" after the case" if held else ""),
                         time.monotonic() - start, "\n".join(output))
        elif fault:
            raise StartError(f"{self.runner.deqp} ran no case: {fault[1]}\n" + "\n".join(output))

    def _fault(self) -> tuple[str, str] | None:
        try:
            status = self.process.wait(0 if self.timed_out else self.runner.timeout)
        except subprocess.TimeoutExpired:
            return "Timeout", "no result in time"
        if status < 0:
            return "Crash", signal.strsignal(-status) or f"signal {-status}"
        return ("Exit", f"exit status {status}") if status else None

    def _lines(self) -> Iterator[str]:
        assert self.process.stdout
        pipe, pending = self.process.stdout.fileno(), b""
        while not self.runner.stop.is_set():
            if time.monotonic() > self.deadline:
                self.timed_out = True
                break
            if select.select([pipe], [], [], 0.1)[0]:
                block = os.read(pipe, 1 << 16)
                if not block:
                    break
                *lines, pending = (pending + block).split(b"\n")
                yield from (line.decode(errors="replace").rstrip() for line in lines)
        yield pending.decode(errors="replace")
