"""Findings as the launcher counts them, as SARIF, and under a file of suppressions."""

import json
from pathlib import Path

from launching import BUILD, LauncherTest

EXAMPLE = BUILD / "example_hidden_bugs"
CHECKS = ["bounds", "races", "barriers", "uninitialized"]


class CheckTest(LauncherTest):
    def check(self, *command, options=()):
        return self.extrema("run", "--check", "all", *options, "--", *command)

    def runs(self):
        return [json.loads(path.read_text("utf-8"))["runs"][0] for path in sorted(self.folder.glob("out/deep/*.sarif"))]


class CountTest(CheckTest):
    def test_each_bug_fails_the_run_and_its_fix_passes(self):
        for check in CHECKS:
            faulty, fixed = self.check(EXAMPLE, check), self.check(EXAMPLE, check, "--fixed")
            self.assertEqual(faulty.returncode, 1)
            self.assertRegex(faulty.stderr, rf"(?s)^extrema: {check}: .*\nextrema: 1 finding\n$")
            self.assertEqual((fixed.returncode, fixed.stderr), (0, "extrema: 0 findings\n"))
            self.assertEqual(faulty.stdout, fixed.stdout)

    def test_the_bugs_are_silent_without_the_checks(self):
        for check in CHECKS:
            self.assert_quiet_success(self.extrema("run", "--", EXAMPLE, check))

    def test_the_count_takes_in_every_process_and_a_failure_keeps_its_status(self):
        result = self.check("sh", "-c", '"$0" races; "$0" bounds; exit 7', EXAMPLE)
        self.assertEqual((result.returncode, result.stderr.splitlines()[-1]), (7, "extrema: 2 findings"))

    def test_an_unknown_check_is_refused(self):
        result = self.extrema("run", "--check", "race", "--", "echo", "ran")
        self.assertEqual((result.returncode, result.stdout), (2, ""))
        self.assertIn("uninitialized", result.stderr)

    def test_the_manual_shows_what_the_example_prints(self):
        manual = (Path(__file__).resolve().parents[2] / "docs" / "checks.md").read_text("utf-8")
        for check in CHECKS:
            self.assertIn(self.check(EXAMPLE, check).stderr.removesuffix("extrema: 1 finding\n"), manual)


class SarifTest(CheckTest):
    OPTIONS = ("--report", "out/deep")

    def test_a_finding_has_its_rule_and_both_lines(self):
        self.check("env", "-C", "/", EXAMPLE, "races", options=self.OPTIONS)
        [run] = self.runs()
        [result] = run["results"]
        self.assertEqual((result["ruleId"], run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"]), ("races",) * 2)
        places = [each["physicalLocation"] for each in result["relatedLocations"] + result["locations"]]
        self.assertEqual([(each["artifactLocation"]["uri"], each["region"]["startLine"]) for each in places],
                         [("shader.glsl", 4), ("shader.glsl", 6)])

    def test_each_process_has_a_file_even_without_findings(self):
        self.check("sh", "-c", '"$0" bounds; "$0" bounds --fixed', EXAMPLE, options=self.OPTIONS)
        self.assertEqual(sorted(len(run["results"]) for run in self.runs()), [0, 1])

    def test_the_applications_text_stays_text(self):
        output = self.check(BUILD / "test_checks", "Hostile text", options=self.OPTIONS).stderr
        self.assertEqual([line.split(":")[1] for line in output.splitlines() if line.startswith("extrema")],
                         [" races", " 1 finding"])
        self.assertNotIn("\x1b", output)
        [result] = self.runs()[0]["results"]
        self.assertIn("forged {{0}} [x\\](y) <i>", result["message"]["text"])
        place = result["locations"][0]["physicalLocation"]
        self.assertEqual((place["artifactLocation"]["uri"], place["region"]["startLine"]),
                         ("my%20shaders/%25%231.comp", 7))

    def test_a_folder_that_cannot_be_written_is_named(self):
        (self.folder / "out").write_text("a file")
        result = self.check(EXAMPLE, "races", options=self.OPTIONS)
        self.assertRegex(result.stderr, r"(?s)EXTREMA_REPORT: cannot write .*out/deep.*extrema: races: ")


class SuppressionTest(CheckTest):
    def suppress(self, contents):
        (self.folder / "known").write_bytes(contents)
        return self.check(EXAMPLE, "races", options=("--suppressions", "known"))

    def test_a_matching_line_silences_a_finding_however_the_file_was_saved(self):
        text = "# Known\n\nbounds: *\n  Races : shader.glsl:6  \n"
        for contents in (text.encode(), text.replace("\n", "\r\n").encode("utf-8-sig"), text.encode("utf-16"),
                         b'all: pipeline "sw*"', b"extrema: races: write and read at"):
            result = self.suppress(contents)
            self.assertEqual((result.returncode, result.stderr), (0, "extrema: 0 findings, and 1 suppressed\n"))

    def test_another_check_line_or_name_silences_nothing(self):
        for contents in (b"bounds: shader.glsl:6", b"races: shader.glsl:61", b"races: other", b"races: barrier()", b""):
            self.assertEqual(self.suppress(contents).returncode, 1)

    def test_a_wrong_line_is_named_before_the_command_starts(self):
        for line, cause in ((b"race: tile", "is no check"), (b"tile", "is not of the form"), (b"races:", "is empty")):
            result = self.suppress(b"# Known\n" + line)
            self.assertEqual((result.returncode, result.stdout), (2, ""))
            self.assertRegex(result.stderr, "known:2: .*" + cause)

    def test_without_the_launcher_the_other_lines_still_count(self):
        (self.folder / "known").write_text("race: tile\nraces: tile\n")
        result = self.call(EXAMPLE, "races", VK_ICD_FILENAMES=str(BUILD / "icd.json"), EXTREMA_CHECK="all",
                           EXTREMA_SUPPRESSIONS="known", NODEVICE_SELECT="1")
        self.assertRegex(result.stderr, r"^extrema: EXTREMA_SUPPRESSIONS: known:1: [^\n]*\n$")
