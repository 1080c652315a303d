#!/usr/bin/env python3
"""Stands in for deqp-vk. The last word of a case's name says how it behaves."""

import fnmatch
import os
import signal
import sys
import time
from pathlib import Path

CASES = [f"dEQP-VK.many.case{number}.pass" for number in range(2000)] + [
    f"dEQP-VK.mixed.{name}" for name in
    ("a.pass", "b.crash", "c.unsupported", "d.hang", "e.fail", "f.exit", "g.lost", "h.teardown", "i.pass")]
SCALED = "dEQP-VK.texture.swizzle.r8_uscaled.fail"
RESULTS = {"unsupported": "NotSupported (no such feature)", "fail": "Fail (got <1> & \x01)", "lost": "DeviceLost (no)"}


def run_case(case: str) -> None:
    behaviour = case.rpartition(".")[2]
    print(f"\nTest case '{case}'..", flush=True)
    if behaviour == "crash":
        print("last words", file=sys.stderr, flush=True)
        os.kill(os.getpid(), signal.SIGKILL)
    if behaviour == "hang":
        time.sleep(60)
    if behaviour == "exit":
        sys.exit(3)
    print("  " + RESULTS.get(behaviour, "Pass (fine)"), flush=True)
    if behaviour == "lost":
        sys.exit(1)
    if behaviour == "teardown":
        os.kill(os.getpid(), signal.SIGKILL)


def main() -> None:
    options = dict(argument.removeprefix("--deqp-").split("=", 1) for argument in sys.argv[1:])
    if "MOCK_BROKEN" in os.environ:
        sys.exit("FATAL ERROR: no driver")
    if options.get("runmode") == "stdout-caselist":
        print("".join(f"TEST: {case}\n" for case in fnmatch.filter(CASES, options["case"])))
        return
    Path(os.environ.get("MOCK_PROFILE_FILE", os.devnull)).write_text(os.environ.get("EXTREMA_PROFILE", ""))
    wanted = set(Path(options["caselist-file"]).read_text().split())
    with open(options["log-filename"], "w") as log:
        for case in filter(wanted.__contains__, [*CASES, SCALED]):
            print(f"#beginTestCaseResult {case}\nlog of {case}", file=log, flush=True)
            run_case(case)


if __name__ == "__main__":
    main()
