"""The launcher's options, and the variables that a command gets."""

import re
from pathlib import Path

from launching import BUILD, USE, LauncherTest

DOCUMENTED = re.findall(r"^\| `EXTREMA_(\w+)`", (Path(__file__).parents[2] / "docs/settings.md").read_text(), re.M)


class OptionsTest(LauncherTest):
    def variables(self, *options, **variables):
        result = self.extrema("run", *options, "--", "env", "-0", **variables)
        self.assertEqual(result.returncode, 0, result.stderr)
        return dict(entry.split("=", 1) for entry in result.stdout.split("\0") if entry)

    def test_help_explains_an_option_for_every_documented_variable(self):
        self.assertIn("THREADS", DOCUMENTED)
        for arguments in (["--help"], ["run", "--help"], ["info", "-h"]):
            result = self.extrema(*arguments)
            self.assert_quiet_success(result)
            for name in DOCUMENTED:
                self.assertRegex(result.stdout, rf"--{name.lower().replace('_', '-')} \w+ +\w")
        self.assertRegex(self.extrema("run", "--help").stdout, r"(?s)--require-use.*\n  bounds +report.*Exit status")

    def test_the_version(self):
        self.assertRegex(self.extrema("--version").stdout, r"\Aextrema \d+\.\d+\.\d+\n\Z")

    def test_the_loader_is_told_of_this_driver_alone(self):
        found = self.variables(VK_DRIVER_FILES="a.json", VK_ICD_FILENAMES="b.json", VK_ADD_DRIVER_FILES="c.json")
        self.assertEqual({found["VK_DRIVER_FILES"], found["VK_ICD_FILENAMES"]}, {str(BUILD.resolve() / "icd.json")})
        self.assertNotIn("VK_ADD_DRIVER_FILES", found)
        self.assert_quiet_success(self.extrema("run", *USE, VK_LOADER_DRIVERS_SELECT="*lvp*"))

    def test_an_option_replaces_its_variable_and_leaves_the_others(self):
        found = self.variables("--threads=3", "--tier", "quick", "--tier", "interpret", EXTREMA_THREADS="9",
                               EXTREMA_TIMEOUT="5")
        self.assertEqual([found.get(f"EXTREMA_{name}") for name in ("THREADS", "TIER", "TIMEOUT", "ISA")],
                         ["3", "interpret", "5", None])

    def test_lists_add_up(self):
        found = self.variables("--debug", "bounds,poison", "--debug", "validate")
        self.assertEqual(found["EXTREMA_DEBUG"], "bounds,poison,validate")

    def test_the_driver_gets_the_settings(self):
        result = self.extrema("run", "--override", "deviceName=[Some, GPU]", "--override", "vendorID=7", "--", *USE)
        self.assert_quiet_success(result)
        self.assertEqual(result.stdout, "[Some, GPU]\n")

    def test_gl_selects_zink(self):
        self.assertNotIn("GALLIUM_DRIVER", self.variables())
        found = self.variables("--gl", GALLIUM_DRIVER="llvmpipe")
        self.assertEqual([found["GALLIUM_DRIVER"], found["MESA_LOADER_DRIVER_OVERRIDE"]], ["zink", "zink"])

    def test_a_wrong_option_is_refused_before_the_command_starts(self):
        for options in (["--threads", "0"], ["--threads", "-1"], ["--threads=2x"], ["--tier", "fast"],
                        ["--tier", "fast", "--tier", "quick"], ["--isa", "mmx"], ["--profile", "[weakest]"],
                        ["--timeout", "nan"], ["--debug", "bounds,bonds"], ["--assertions", "maybe"],
                        ["--override", "noSuchMember=1"], ["--override", "vendorID=many"], ["--threads"],
                        ["--no-such-option"], ["--tier", "\x1b[2J"]):
            with self.subTest(options=options):
                result = self.extrema("run", *options, "--", "touch", "started")
                self.assertEqual(result.returncode, 2)
                self.assertRegex(result.stderr, rf"\Aextrema: .*{options[0].split('=')[0]}.*--help\n\Z")
                self.assertNotRegex(result.stderr, "ignoring|\x1b")
                self.assertFalse((self.folder / "started").exists())

    def test_a_wrong_value_names_the_choices(self):
        self.assertRegex(self.extrema("info", "--tier", "fast").stderr, '--tier: .*"fast".* interpret')

    def test_a_wrong_variable_is_left_to_the_driver(self):
        result = self.extrema("run", "--threads", "1", "--", *USE, EXTREMA_TIER="fast")
        self.assertEqual(result.returncode, 0)
        self.assertRegex(result.stderr, r"\Aextrema: EXTREMA_TIER: ignoring.*\n\Z")

    def test_a_command_line_without_a_task_is_refused(self):
        for arguments in ([], ["run"], ["run", "--"], ["vkcube"], ["--", "vkcube"], ["info", "extra"], ["--gl"]):
            result = self.extrema(*arguments)
            self.assertEqual((result.returncode, result.stdout), (2, ""), arguments)
