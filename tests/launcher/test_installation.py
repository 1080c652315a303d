"""The launcher finds the driver that is beside it, and `extrema info` says what it finds."""

import os
import shutil

from launching import BUILD, CLIENT, LAUNCHER, USE, LauncherTest


def lines_of(result):
    return {label: text.strip() for label, _, text in (line.partition(":") for line in result.stdout.splitlines())}


class PlaceTest(LauncherTest):
    def test_any_folder_will_do(self):
        for name in ("two words", "a:b", "é 日本 \"'\\;%s", "\udcff"):
            with self.subTest(name=name):
                launcher = self.copy_build(name)
                self.assert_quiet_success(self.call(launcher, "run", "--require-use", *USE))
                self.assertEqual(lines_of(self.call(launcher, "info"))["manifest"], str(launcher.with_name("icd.json")))
                self.assertEqual(list(self.temporary.iterdir()), [])
                self.assertTrue(launcher.with_name("icd.json").exists())

    def test_links_and_the_search_path_lead_to_the_driver(self):
        (self.folder / "bin").mkdir()
        (self.folder / "first").symlink_to(LAUNCHER)
        (self.folder / "bin/second").symlink_to("../first")
        self.assert_quiet_success(self.call("second", "run", *USE, PATH=str(self.folder / "bin")))

    def test_the_command_may_change_its_folder(self):
        self.copy_build("copy")
        self.assert_quiet_success(self.call("copy/extrema", "run", "env", "--chdir=/", *USE))

    def test_without_its_driver_the_launcher_runs_nothing(self):
        launcher = self.copy_build("copy")
        for file in ("libvulkan_extrema.so", "icd.json"):
            launcher.with_name(file).unlink()
            result = self.call(launcher, "run", "touch", "started")
            self.assertEqual(result.returncode, 125)
            self.assertIn(str(launcher.with_name(file)), result.stderr)
            self.assertFalse((self.folder / "started").exists())


class InfoTest(LauncherTest):
    def test_it_says_what_will_run_and_why(self):
        result = self.call("taskset", "-c", str(min(os.sched_getaffinity(0))), LAUNCHER, "info")
        self.assert_quiet_success(result)
        lines = lines_of(result)
        self.assertEqual(lines["driver"], str(BUILD.resolve() / "libvulkan_extrema.so"))
        self.assertRegex(lines["device"], r"^Extrema.*Vulkan 1\.4.*conformanceVersion 0\.0\.0\.0")
        self.assertRegex(lines["threads"], r"^1 \(.*affinity")
        self.assertRegex(lines["cores"], "^1 in the affinity mask")
        self.assertRegex(lines["instruction set"], r"\w+ \(.*CPU")
        self.assertIn("wgpu", lines["note"])
        self.assertEqual("then the compiler" in lines["tiers"], (BUILD / "libextrema_compiler.so").exists())

    def test_it_follows_options_and_variables(self):
        lines = lines_of(self.extrema("info", "--threads", "5", "--override", "conformanceVersion=1.4.0.0",
                                      EXTREMA_TIER="quick", EXTREMA_ISA="baseline", EXTREMA_TIMEOUT="soon"))
        self.assertRegex(lines["threads"], r"^5 \(.*EXTREMA_THREADS")
        self.assertRegex(lines["tiers"], "^only the interpreter, as baseline has no quick code.*EXTREMA_TIER")
        self.assertEqual(lines["setting"], "EXTREMA_ASSERTIONS=on")
        self.assertRegex(lines["wrong setting"], "EXTREMA_TIMEOUT.*soon")
        self.assertIn("conformanceVersion 1.4.0.0", lines["device"])
        self.assertNotIn("note", lines)

    def test_a_missing_or_foreign_compiler_module_is_named(self):
        launcher = self.copy_build("copy")
        for cause in ("there is no|has none", "another version"):
            result = self.call(launcher, "info")
            self.assertEqual(result.returncode, 0)
            self.assertRegex(lines_of(result)["compiler module"], f"^missing: .*{cause}")
            self.assertIn("without the compiler module", lines_of(result)["tiers"])
            shutil.copy(BUILD / "libextrema_validator.so", launcher.with_name("libextrema_compiler.so"))

    def test_a_missing_loader_is_named(self):
        (self.folder / "libvulkan.so.1").touch()
        result = self.extrema("info", LD_LIBRARY_PATH=str(self.folder))
        self.assertEqual(result.returncode, 125)
        self.assertRegex(lines_of(result)["Vulkan loader"], "^missing: install libvulkan1")

    def test_a_driver_that_does_not_load_is_named(self):
        launcher = self.copy_build("copy")
        launcher.with_name("libvulkan_extrema.so").write_text("not a library")
        result = self.call(launcher, "info")
        self.assertEqual(result.returncode, 125)
        self.assertRegex(lines_of(result)["driver"], "^does not load: .*libvulkan_extrema.so")

    def test_refused_executable_memory_is_named(self):
        lines = lines_of(self.call(CLIENT, "no-executable-memory", "exec", LAUNCHER, "info"))
        self.assertIn("refused", lines["executable memory"])
        self.assertIn("the interpreter only", lines["tiers"])
