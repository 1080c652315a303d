"""The launcher knows whether the command made a device on Extrema."""

import sys
from pathlib import Path

from launching import CLIENT, LAUNCHER, USE, LauncherTest

WITHOUT_DESCRIPTORS = [sys.executable, "-c", "import subprocess, sys; exit(subprocess.call(sys.argv[1:]))"]


class UseTest(LauncherTest):
    def required(self, *command, **variables):
        return self.extrema("run", "--require-use", "--", *command, **variables)

    def test_a_device_counts_and_nothing_is_left_behind(self):
        result = self.required(*USE)
        self.assert_quiet_success(result)
        self.assertIn("Extrema", result.stdout)
        self.assertEqual(list(self.temporary.iterdir()), [])

    def test_no_device_gets_a_warning(self):
        result = self.extrema("run", "--", "true")
        self.assertEqual(result.returncode, 0)
        self.assertRegex(result.stderr, "^extrema: warning: true made no device on Extrema: it never loaded")

    def test_listing_the_device_is_not_use(self):
        result = self.required(CLIENT, "instance", "destroy")
        self.assertEqual(result.returncode, 125)
        self.assertRegex(result.stderr, "^extrema: error: .* made no device .*wgpu needs --override conformanceVersion")

    def test_the_commands_own_failure_comes_first(self):
        self.assertEqual(self.required("sh", "-c", "exit 3").returncode, 3)

    def test_another_driver_does_not_count(self):
        for manifest in Path("/usr/share/vulkan/icd.d").glob("lvp_icd*.json"):
            result = self.required("env", f"VK_DRIVER_FILES={manifest}", f"VK_ICD_FILENAMES={manifest}", CLIENT,
                                   "instance", "device", "vanish")
            if "llvmpipe" in result.stdout:
                return self.assertEqual(result.returncode, 125)
        self.skipTest("lavapipe is not installed")

    def test_a_process_that_never_exits_properly_counts(self):
        self.assert_quiet_success(self.required(CLIENT, "instance", "device", "vanish"))

    def test_a_driver_that_is_loaded_again_counts_and_leaves_no_mapping(self):
        self.assert_quiet_success(self.required(CLIENT, "instance", "destroy", *USE[1:], "unmapped"))

    def test_a_grandchild_without_inherited_descriptors_counts(self):
        self.assert_quiet_success(self.required(*WITHOUT_DESCRIPTORS, *USE))

    def test_it_counts_even_if_the_temporary_files_are_gone_too(self):
        self.assert_quiet_success(self.required(*WITHOUT_DESCRIPTORS, "sh", "-c", 'rm -r tmp/* && "$@"', "-", *USE))

    def test_a_process_that_locks_itself_in_counts(self):
        self.assert_quiet_success(self.required(CLIENT, "instance", "lock-in", "device", "vanish"))

    def test_a_sandbox_with_its_own_processes_and_files_counts(self):
        sandbox = ["unshare", "--map-root-user", "--pid", "--fork", "--mount-proc"]
        if self.call(*sandbox, "true").returncode != 0:
            self.skipTest("namespaces are not allowed")
        self.assert_quiet_success(self.required(*sandbox, "sh", "-c", 'mount -t tmpfs none tmp && "$@"', "-", *USE))
        self.assert_quiet_success(self.required(*sandbox, *WITHOUT_DESCRIPTORS, *USE))

    def test_use_under_an_inner_launcher_counts_for_the_outer(self):
        self.assert_quiet_success(self.required(LAUNCHER, "run", "--", *USE))

    def test_earlier_use_does_not_count_for_an_inner_launcher(self):
        result = self.required("sh", "-c", '"$@" && "$0" run --require-use true', LAUNCHER, *USE)
        self.assertEqual((result.returncode, result.stderr.count("made no device")), (125, 1))

    def test_the_driver_writes_to_no_other_file(self):
        other = self.folder / "other"
        contents = b"\1" * 2056
        other.write_bytes(contents)
        for address in (f"7 0 1 {other}", "7 1", "nonsense", ""):
            result = self.required("env", f"EXTREMA_TALLY={address}", *USE)
            self.assertEqual((result.returncode, other.read_bytes()), (125, contents))
            self.assertIn("Extrema", result.stdout)

    def test_a_temporary_folder_that_cannot_be_used_does_no_harm(self):
        for folder in ("/no/such/folder", "relative", ""):
            self.assert_quiet_success(self.required(*USE, TMPDIR=folder))
