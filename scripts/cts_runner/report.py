"""Expected failures, progress, the summary and JUnit XML."""

import re
import sys
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

from .cases import UsageError, group_of, matcher
from .execute import GOOD, NOT_SUPPORTED, Result

COLUMNS = ["pass", "not supported", "expected failure", "fail"]
SHOWN_CLUSTERS = 40


class Expectations:
    """Each line of the files is `pattern: reason`."""

    def __init__(self, paths: list[Path]) -> None:
        self.entries: list[tuple[Callable[[str], object], str]] = []
        for path in paths:
            self._read(path)

    def _read(self, path: Path) -> None:
        for number, line in enumerate(path.read_text().splitlines(), 1):
            if not line.strip() or line.lstrip().startswith("#"):
                continue
            pattern, _, reason = line.partition(":")
            if not reason.strip():
                raise UsageError(f"{path}:{number}: an expected failure needs a reason, as in `pattern: reason`")
            self.entries.append((matcher([pattern.strip()]), reason.strip()))

    def reason(self, case: str) -> str:
        return next((reason for matches, reason in self.entries if matches(case)), "")


class Report:
    def __init__(self, total: int, expectations: Expectations) -> None:
        self.total = total
        self.expectations = expectations
        self.results: list[Result] = []
        self.counts: Counter[str] = Counter()
        self.start = self.last_progress = time.monotonic()
        self.lock = threading.Lock()

    def verdict(self, result: Result) -> str:
        if result.failed:
            return "expected failure" if self.expectations.reason(result.case) else "fail"
        return "not supported" if result.status == NOT_SUPPORTED else "pass"

    def failures(self) -> list[Result]:
        return sorted((result for result in self.results if self.verdict(result) == "fail"), key=lambda r: r.case)

    def add(self, result: Result) -> None:
        with self.lock:
            self.results.append(result)
            self.counts[self.verdict(result)] += 1
            now, terminal = time.monotonic(), sys.stderr.isatty()
            if now - self.last_progress > (0.5 if terminal else 30):
                self.last_progress = now
                left = (now - self.start) * (self.total / len(self.results) - 1)
                print(f"{self._totals()}; about {left:.0f} s left", end="\x1b[K\r" if terminal else "\n",
                      file=sys.stderr, flush=True)

    def _totals(self) -> str:
        counts = ", ".join(f"{self.counts[column]} {column}" for column in COLUMNS)
        return f"{len(self.results)} of {self.total} cases: {counts}"

    def _by_group(self) -> dict[str, list[Result]]:
        groups = defaultdict(list)
        for result in sorted(self.results, key=lambda result: result.case):
            groups[group_of(result.case)].append(result)
        return groups

    def print_summary(self) -> None:
        if sys.stderr.isatty():
            print("\x1b[K", end="", file=sys.stderr, flush=True)
        print(f"{'group':32}" + "".join(f"{column:>18}" for column in COLUMNS))
        for group, results in self._by_group().items():
            counts = Counter(map(self.verdict, results))
            print(f"{group:32}" + "".join(f"{counts[column]:18}" for column in COLUMNS))
        self._print_clusters()
        for result in self.results:
            if result.status in GOOD and self.expectations.reason(result.case):
                print(f"passes, but is listed as an expected failure: {result.case}")
        share = 100 * self.counts["pass"] / max(len(self.results), 1)
        print(f"\n{self._totals()} ({share:.1f}% pass) in {time.monotonic() - self.start:.0f} s")

    def _print_clusters(self) -> None:
        clusters = defaultdict(list)
        for result in self.failures():
            subgroup = ".".join(result.case.split(".")[1:-1][:3])
            clusters[subgroup, result.status, re.sub(r"\d+", "", result.message)].append(result)
        largest = sorted(clusters, key=lambda key: -len(clusters[key]))[:SHOWN_CLUSTERS]
        for key in sorted(largest):
            first = clusters[key][0]
            print(f"\n{len(clusters[key])} in {key[0]}: {first.status} ({first.message[:200]})\n    {first.case}")
            for line in first.output.splitlines()[-2:]:
                print(f"    | {line[:200]}")
        if len(clusters) > len(largest):
            print(f"\nand {len(clusters) - len(largest)} smaller clusters of failures")

    def write_files(self, folder: Path) -> None:
        (folder / "failures.txt").write_text("".join(result.case + "\n" for result in self.failures()))
        with (folder / "results.tsv").open("w") as file:
            for results in self._by_group().values():
                file.writelines(f"{r.case}\t{r.status}\t{r.seconds:.3f}\t{r.message}\n" for r in results)

    def write_junit(self, path: Path) -> None:
        root = ElementTree.Element("testsuites")
        for group, results in self._by_group().items():
            counts = Counter(map(self.verdict, results))
            suite = ElementTree.SubElement(root, "testsuite", name=group, tests=str(len(results)),
                                           failures=str(counts["fail"]),
                                           skipped=str(counts["not supported"] + counts["expected failure"]))
            for result in results:
                self._add_junit_case(suite, result)
        ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)

    def _add_junit_case(self, suite: ElementTree.Element, result: Result) -> None:
        group, _, name = result.case.rpartition(".")
        element = ElementTree.SubElement(suite, "testcase", classname=group, name=name, time=f"{result.seconds:.3f}")
        verdict = self.verdict(result)
        if verdict == "fail":
            failure = ElementTree.SubElement(element, "failure", type=result.status, message=for_xml(result.message))
            failure.text = for_xml(result.output)
        elif verdict != "pass":
            why = f"expected failure: {self.expectations.reason(result.case)}" if result.failed else result.message
            ElementTree.SubElement(element, "skipped", message=for_xml(why))


def for_xml(text: str) -> str:
    return re.sub("[\x00-\x08\x0b-\x1f\ufffe\uffff]", "?", text)
