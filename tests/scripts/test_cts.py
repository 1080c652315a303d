"""Tests of scripts/cts.py, against a mock of deqp-vk."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

HERE = Path(__file__).resolve().parent


class RunnerTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        (self.folder / "icd.json").touch()

    def cts(self, *arguments: str, **variables: str) -> "subprocess.CompletedProcess[str]":
        command = [sys.executable, str(HERE.parent.parent / "scripts/cts.py"), str(HERE / "mock_deqp.py"),
                   "--driver=icd.json", "--lists=lists", "--output=out", *arguments]
        return subprocess.run(command, cwd=self.folder, env={**os.environ, **variables}, capture_output=True,
                              text=True, check=False)

    def chosen(self, *arguments: str) -> list[str]:
        return self.cts("--list", *arguments).stdout.split()

    def statuses(self) -> list[str]:
        return [line.split("\t")[1] for line in (self.folder / "out/results.tsv").read_text().splitlines()]

    def test_every_case_gets_a_result_despite_crashes_and_hangs(self) -> None:
        result = self.cts("mixed", "--timeout=2", "--jobs=1", "--junit=junit.xml")
        self.assertEqual(result.returncode, 1)
        self.assertEqual(self.statuses(), ["Pass", "Crash", "NotSupported", "Timeout", "Fail", "Crash", "DeviceLost",
                                           "Crash", "Pass"])
        self.assertIn("last words", result.stdout)
        self.assertIn("log of", (self.folder / "out/logs/dEQP-VK.mixed.e.fail.qpa").read_text())
        suite = ElementTree.parse(self.folder / "junit.xml").getroot()[0]
        self.assertEqual([suite.get(key) for key in ("tests", "failures", "skipped")], ["9", "6", "1"])
        self.assertEqual(len(suite.findall("testcase/failure")), 6)

    def test_parallel_jobs_run_each_case_once(self) -> None:
        self.assertEqual(self.cts("many", "--jobs=2").returncode, 0)
        self.assertEqual(self.statuses(), ["Pass"] * 2000)

    def test_an_expected_failure_needs_a_reason(self) -> None:
        for line, status in (("mixed.e.*: the case is wrong", 0), ("mixed.a.*: another", 1), ("mixed.e.*", 2)):
            (self.folder / "expected").write_text(line)
            self.assertEqual(self.cts("mixed.e", "--expected=expected").returncode, status)

    def test_the_profile_is_the_option_then_the_variable_then_conformance(self) -> None:
        seen = self.folder / "profile"
        for options, variable, profile in (("", "", "conformance"), ("", "weakest", "weakest"),
                                           ("--profile=Default", "weakest", "default")):
            result = self.cts("mixed.a", *options.split(), EXTREMA_PROFILE=variable, MOCK_PROFILE_FILE=str(seen))
            self.assertEqual(seen.read_text(), profile)
            self.assertIn(f"EXTREMA_PROFILE={profile}", result.stdout)

    def test_the_conformance_profile_excuses_no_failure_on_a_format(self) -> None:
        (self.folder / "cases").write_text("dEQP-VK.texture.swizzle.r8_uscaled.fail\n")
        self.assertEqual(self.cts("--case-list=cases", "--profile=default").returncode, 0)
        self.assertEqual(self.cts("--case-list=cases", "--profile=conformance").returncode, 1)

    def test_a_sample_follows_its_seed(self) -> None:
        first = self.chosen("many", "--sample=10", "--seed=1")
        self.assertTrue(140 < len(first) < 260)
        self.assertEqual(first, self.chosen("--sample=10", "--seed=1", "--exclude=mixed"))
        self.assertLess(len(set(first) & set(self.chosen("many", "--sample=10", "--seed=2"))), 50)

    def test_shards_partition_the_cases(self) -> None:
        shards = [self.chosen(f"--shard={index}/3") for index in (1, 2, 3)]
        self.assertEqual([len(shard) for shard in shards], [670, 670, 669])
        self.assertEqual(len(set().union(*shards)), 2009)

    def test_the_list_of_cases_is_cached(self) -> None:
        self.assertEqual(self.chosen("*.a.pass"), ["dEQP-VK.mixed.a.pass"])
        self.assertEqual(len(self.cts("--list", MOCK_BROKEN="1").stdout.split()), 2009)

    def test_an_unknown_case_fails(self) -> None:
        (self.folder / "cases").write_text("dEQP-VK.mixed.a.pass\ndEQP-VK.mixed.unknown\n")
        self.assertEqual(self.cts("--case-list=cases", "--jobs=1").returncode, 1)
        self.assertEqual(self.statuses(), ["Pass", "Missing"])

    def test_a_run_that_is_cut_short_fails(self) -> None:
        self.assertEqual(self.cts("mixed.d", "--time-limit=0.2").returncode, 1)
        self.assertEqual(self.statuses(), [])

    def test_a_run_that_cannot_start_says_why(self) -> None:
        self.assertIn("no case matches", self.cts("mixed.nothing").stderr)
        broken = self.cts("mixed", MOCK_BROKEN="1")
        self.assertEqual(broken.returncode, 2)
        self.assertIn("FATAL ERROR: no driver", broken.stderr)


if __name__ == "__main__":
    unittest.main()
