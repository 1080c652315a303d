"""Stand-ins from the command line, and runs on several of them or with each of a series of faults."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

from launching import BUILD, USE, LauncherTest

PHONE = Path(__file__).resolve().parents[2] / "examples" / "devices" / "small_phone.json"
EXAMPLE = BUILD / "example_missing_flush"


def cases_in(path):
    return [(case.get("name"), case.find("failure") is None) for case in ElementTree.parse(path).iter("testcase")]


class DeviceOptionTest(LauncherTest):
    def test_a_relative_path_survives_a_change_of_folder(self):
        shutil.copy(PHONE, self.folder)
        self.assert_quiet_success(self.extrema("run", "--device", PHONE.name, "--", "env", "-C", "/", *USE))

    def test_a_wrong_file_is_refused_before_the_command_starts(self):
        (self.folder / "cut.json").write_text(PHONE.read_text()[:200])
        for option in ("--device", "--each"):
            result = self.extrema("run", option, "cut.json", "--", "echo", "ran")
            self.assertEqual((result.returncode, result.stdout), (2, ""))
            self.assertRegex(result.stderr, option + r": cut.json: at line \d+")

    def test_info_lists_what_cannot_be_offered(self):
        (self.folder / "big.json").write_text(PHONE.read_text().replace("8192", "65536"))
        result = self.extrema("info", "--device", "big.json")
        self.assertRegex(result.stdout, r"Vulkan 1\.3\.204")
        self.assertRegex(result.stdout, r"cannot offer: +maxImageDimension2D=65536 \(it is 16384\)")
        self.assertEqual(len(result.stderr.splitlines()), 1)


class EachTest(LauncherTest):
    def test_a_missing_flush_fails_only_where_memory_is_not_coherent(self):
        name = "a,<b> & \"c\" \udcff.json"
        shutil.copy(PHONE, self.folder / name)
        result = self.extrema("run", "--each", "default,minimum", name, "--junit", "out.xml", "--", EXAMPLE)
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stdout, r"\ndefault +[\d.]+  pass\nminimum +[\d.]+  FAIL: exit status 1\n")
        self.assertEqual(cases_in(self.folder / "out.xml"),
                         [("default", True), ("minimum", False), ('a,<b> & "c" \\xff.json', False)])
        self.assertEqual(self.extrema("run", "--each=minimum", "--each", PHONE, EXAMPLE, "--fixed").returncode, 0)

    def test_a_command_that_cannot_start_is_tried_once(self):
        result = self.extrema("run", "--each", "default", "weakest", "--", "./missing")
        self.assertEqual(result.returncode, 127)
        self.assertNotIn("weakest", result.stderr)

    def test_a_signal_to_the_launcher_ends_the_series(self):
        result = self.extrema("run", "--each", "default,weakest", "--", "sh", "-c", "kill $PPID; echo ran")
        self.assertEqual(result.stdout.count("ran"), 1)
        self.assertNotEqual(result.returncode, 0)


class SweepTest(LauncherTest):
    def test_a_program_that_reports_each_fault_passes(self):
        for kind, error in [("out-of-memory", "OUT_OF_DEVICE_MEMORY"), ("device-lost", "DEVICE_LOST")]:
            result = self.extrema("run", "--fault-sweep", kind, "--", EXAMPLE)
            self.assertEqual(result.returncode, 0)
            self.assertIn(f"VK_ERROR_{error}", result.stderr)
            self.assertIn(f"{kind} fired in 1 runs\ncrashed: none\nhung: none\n", result.stdout)

    def test_a_crash_is_listed_with_its_number(self):
        result = self.extrema("run", "--fault-sweep", "out-of-memory", "--junit", "out.xml", "--", "sh", "-c",
                              '"$0" || kill -SEGV $$', EXAMPLE)
        self.assertEqual(result.returncode, 1)
        self.assertIn("crashed: 1\nhung: none\n", result.stdout)
        self.assertEqual(cases_in(self.folder / "out.xml"), [("out-of-memory=1", False), ("no fault", True)])

    def test_a_run_that_hangs_is_killed_with_its_children(self):
        # The children hold the pipes, so one that was left would keep the call from returning.
        result = self.extrema("run", "--fault-sweep", "device-lost", "--hang-limit", "0.2", "--", "sh", "-c",
                              "sleep 1000 & wait")
        self.assertEqual(result.returncode, 1)
        self.assertIn("the last run: hung", result.stdout)

    def test_wrong_options_are_refused(self):
        for options in (["--fault-sweep", "fire"], ["--fault-sweep", "device-lost", "--each", "minimum"],
                        ["--fault-sweep", "device-lost", "--fault", "out-of-date=1"], ["--junit", "out.xml"],
                        ["--fault", "device-lost=0"], ["--each", "minimum", "--junit", "missing/out.xml"]):
            result = self.extrema("run", *options, "--", "echo", "ran")
            self.assertEqual((result.returncode, result.stdout), (2, ""), options)
