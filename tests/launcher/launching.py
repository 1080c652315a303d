"""What the launcher's tests share."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ.get("EXTREMA_BUILD_FOLDER", Path(__file__).resolve().parents[2] / "build"))
LAUNCHER = BUILD / "extrema"
CLIENT = BUILD / "launcher_client"
USE = [CLIENT, "instance", "device", "destroy"]
HANG_LIMIT = 120


class LauncherTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name).resolve()
        self.temporary = self.folder / "tmp"
        self.temporary.mkdir()
        self.environment = {name: value for name, value in os.environ.items()
                            if not name.startswith(("VK_", "EXTREMA_"))}
        self.environment.update(TMPDIR=str(self.temporary), EXTREMA_ASSERTIONS="on")

    def call(self, *command, **variables):
        return subprocess.run(command, cwd=self.folder, env={**self.environment, **variables}, capture_output=True,
                              text=True, errors="surrogateescape", timeout=HANG_LIMIT, stdin=subprocess.DEVNULL)

    def extrema(self, *arguments, **variables):
        return self.call(LAUNCHER, *arguments, **variables)

    def copy_build(self, name):
        """The launcher and the driver, without its modules. Returns the launcher."""
        (self.folder / name).mkdir()
        for file in ("extrema", "icd.json", "libvulkan_extrema.so"):
            shutil.copy(BUILD / file, self.folder / name)
        return self.folder / name / "extrema"

    def assert_quiet_success(self, result):
        self.assertEqual((result.returncode, result.stderr), (0, ""))
