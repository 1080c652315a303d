"""An installed tree: what it needs of the system, its CMake package, and the GitHub action that installs it."""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("EXTREMA_BUILD_FOLDER", ROOT / "build"))
NEEDS = ROOT / "scripts/library_needs.py"
NAME = f"extrema-1.2.3-linux-{platform.machine()}"

PROJECT = """
cmake_minimum_required(VERSION 3.22)
project(User NONE)
find_package(Extrema 0.1 REQUIRED)
enable_testing()
add_test(NAME uses COMMAND Extrema::extrema run --require-use -- ${CLIENT} instance device destroy)
add_test(NAME ignores COMMAND Extrema::extrema run --require-use -- true)
set_tests_properties(ignores PROPERTIES WILL_FAIL ON)
"""


def call(*command: str | Path, **variables: str) -> "subprocess.CompletedProcess[str]":
    environment = {name: value for name, value in os.environ.items() if not name.startswith("VK_")}
    return subprocess.run(command, env={**environment, **variables}, capture_output=True, text=True, check=False)


class InstalledTest(unittest.TestCase):
    folder: Path
    prefix: Path

    @classmethod
    def setUpClass(cls) -> None:
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name).resolve() / "a földer"
        subprocess.run(["cmake", "--install", BUILD, "--prefix", cls.folder / "first"], check=True, capture_output=True)
        cls.prefix = (cls.folder / "first").rename(cls.folder / NAME)

    def succeed(self, *command: str | Path, **variables: str) -> str:
        result = call(*command, **variables)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout


class TreeTest(InstalledTest):
    def test_a_moved_tree_uses_its_own_files(self) -> None:
        launcher = self.prefix / "bin/extrema"
        info = self.succeed(launcher, "info")
        self.assertIn(str(self.prefix / "share/vulkan/icd.d/extrema_icd.json"), info)
        self.assertEqual("missing" in info, not (BUILD / "libextrema_compiler.so").exists())
        self.succeed(launcher, "run", "--require-use", "--", self.prefix / "bin/extrema-example", self.folder)

    @unittest.skipIf(tuple(map(int, platform.libc_ver()[1].split("."))) > (2, 36), "packages are built on Debian 12")
    def test_nothing_needs_more_than_rhel_9_and_ubuntu_22_04_have(self) -> None:
        libraries = list(self.prefix.rglob("*.so"))
        self.assertIn("libvulkan_extrema.so", [library.name for library in libraries])
        self.succeed(sys.executable, NEEDS, self.prefix / "bin/extrema", *libraries)
        self.succeed(sys.executable, NEEDS, "--allow=libvulkan.so.1", "--allow=libpng16.so.16",
                     self.prefix / "bin/extrema-example")

    @unittest.skipIf(tuple(map(int, platform.libc_ver()[1].split("."))) < (2, 36), "there is nothing newer to need")
    def test_the_check_of_needs_finds_a_new_symbol_and_another_library(self) -> None:
        source, library = self.folder / "new.cpp", self.folder / "new.so"
        source.write_text('extern "C" unsigned arc4random(); unsigned f() { return arc4random(); }')
        self.succeed("g++", "-shared", "-fPIC", source, "-Wl,--no-as-needed", "-lvulkan", "-o", library)
        result = call(sys.executable, NEEDS, library)
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, r"needs libvulkan.so.1\n.*needs GLIBC_2.36 arc4random")

    def test_ctest_runs_a_test_through_the_imported_launcher(self) -> None:
        (self.folder / "CMakeLists.txt").write_text(PROJECT)
        for name, place in (("installed", self.prefix), ("built", BUILD)):
            self.succeed("cmake", "-S", self.folder, "-B", self.folder / name, "-G", "Ninja",
                         f"-DCMAKE_PREFIX_PATH={place}", f"-DCLIENT={BUILD / 'launcher_client'}")
            self.assertIn(f'"{place}/', (self.folder / name / "CTestTestfile.cmake").read_text())
            self.assertIn("0 tests failed out of 2", self.succeed("ctest", "--test-dir", self.folder / name))


class ActionTest(InstalledTest):
    package: Path

    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        cls.package = cls.folder / f"owner/extrema/releases/download/v1.2.3/{NAME}.tar.gz"
        cls.package.parent.mkdir(parents=True)
        # The modules and the example only make it slow to pack.
        subprocess.run(["tar", "-c", "--use-compress-program=gzip -1", "--exclude=libextrema_*", "--exclude=*-example",
                        "-f", cls.package, "-C", cls.folder, NAME], check=True)
        digest = hashlib.sha256(cls.package.read_bytes()).hexdigest()
        cls.package.with_name("SHA256SUMS").write_text(f"{'0' * 64}  extrema_1.2.3_amd64.deb\n"
                                                       f"{digest}  {cls.package.name}\n")

    def act(self, **inputs: str) -> "subprocess.CompletedProcess[str]":
        files = {f"GITHUB_{name}": str(self.folder / name) for name in ("ENV", "PATH", "OUTPUT")}
        for path in files.values():
            Path(path).write_text("")
        runner = {"RUNNER_OS": "Linux", "RUNNER_ARCH": "X64" if platform.machine() == "x86_64" else "ARM64",
                  "RUNNER_TEMP": str(self.folder), "GITHUB_SERVER_URL": self.folder.as_uri(),
                  "ACTION_REPOSITORY": "owner/extrema"}
        return call(ROOT / ".github/install.sh", **{**runner, **files, **inputs})

    def assert_installed(self, result: "subprocess.CompletedProcess[str]") -> None:
        self.assertEqual(result.returncode, 0, result.stderr)
        variables = dict(line.split("=", 1) for line in (self.folder / "ENV").read_text().splitlines())
        self.assertIn("Extrema", self.succeed(BUILD / "launcher_client", "instance", "destroy", **variables))
        self.succeed(Path((self.folder / "PATH").read_text().strip(), "extrema"), "--version")

    def test_it_installs_a_package(self) -> None:
        self.assert_installed(self.act(INPUT_PACKAGE=str(self.package)))

    @unittest.skipUnless(shutil.which("curl"), "curl is not installed")
    def test_it_installs_the_release_that_it_is_part_of(self) -> None:
        self.assert_installed(self.act(ACTION_REF="v1.2.3"))

    def test_a_wrong_input_sets_nothing(self) -> None:
        for inputs, cause in (({"INPUT_PACKAGE": str(self.package), "INPUT_SHA256": "0" * 64}, "wrong SHA-256"),
                              ({"INPUT_PACKAGE": "absent.tar.gz"}, "not a file"), ({"INPUT_VERSION": "../x"}, "a tag"),
                              ({"INPUT_VERSION": "v9"}, "cannot download"), ({"RUNNER_OS": "macOS"}, "no package")):
            result = self.act(**inputs)
            self.assertEqual((result.returncode, (self.folder / "ENV").read_text()), (1, ""))
            self.assertIn(cause, result.stderr)


if __name__ == "__main__":
    unittest.main()
