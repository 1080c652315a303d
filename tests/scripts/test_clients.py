"""The examples, the benchmark and vulkaninfo, run as a user runs them."""

import os
import struct
import subprocess
import tempfile
import unittest
import zlib
from pathlib import Path
from xml.etree import ElementTree

BUILD = Path(os.environ.get("EXTREMA_BUILD_FOLDER", Path(__file__).resolve().parents[2] / "build"))
QUICK = ["--frames=1", "--warm-up=0", "--resolution=0.1", "--scale=0.05"]


def png_size_and_variety(path: Path) -> tuple[int, int, int]:
    data = path.read_bytes()
    width, height = struct.unpack(">II", data[16:24])
    offset, compressed = 8, b""
    while offset < len(data):
        length, kind = struct.unpack(">I4s", data[offset:offset + 8])
        if kind == b"IDAT":
            compressed += data[offset + 8:offset + 8 + length]
        offset += length + 12
    return width, height, len(set(zlib.decompress(compressed)))


class ClientTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def run_program(self, *command: str | Path, **variables: str) -> "subprocess.CompletedProcess[str]":
        manifest = str(BUILD / "icd.json")
        environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
        environment.update(VK_DRIVER_FILES=manifest, VK_ICD_FILENAMES=manifest, NODEVICE_SELECT="1", **variables)
        return subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True, check=False)

    def bench(self, *arguments: str) -> "subprocess.CompletedProcess[str]":
        return self.run_program(BUILD / "extrema_bench", *(part for word in arguments for part in word.split("=", 1)))

    def test_the_example_writes_its_pictures_and_is_valid_vulkan(self) -> None:
        result = self.run_program(BUILD / "example_scene", VK_INSTANCE_LAYERS="VK_LAYER_KHRONOS_validation")
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        self.assertEqual([line.split()[0] for line in result.stdout.splitlines()], ["device:", "wrote", "wrote"])
        for name, size in (("scene.png", (1024, 512)), ("pyramid.png", (768, 257))):
            width, height, variety = png_size_and_variety(self.folder / name)
            self.assertEqual((width, height), size)
            self.assertGreater(variety, 100)

    def test_the_path_tracer_writes_its_picture(self) -> None:
        result = self.run_program(BUILD / "example_path_tracer", "paths.png", "2", "160")
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        width, height, variety = png_size_and_variety(self.folder / "paths.png")
        self.assertEqual((width, height), (160, 90))
        self.assertGreater(variety, 100)
        self.assertEqual(self.run_program(BUILD / "example_path_tracer", "paths.png", "0").returncode, 2)

    def test_the_weakest_profile_catches_a_bug_that_passes_by_default(self) -> None:
        example = BUILD / "example_portability"
        self.assertEqual(self.run_program(example).returncode, 0)
        caught = self.run_program(example, EXTREMA_PROFILE="weakest")
        self.assertEqual(caught.returncode, 1)
        self.assertRegex(caught.stdout, "the edge is 12[78]")
        self.assertEqual(self.run_program(example, "--fixed", EXTREMA_PROFILE="weakest").returncode, 0)

    def test_a_sanitizer_in_the_application_reports_nothing(self) -> None:
        # These scenes run long enough for the compiler's thread to take part.
        hot = ["--drivers", "extrema", "--scenes", "textured,matrix", "--resolution", "0.3", "--frames", "1"]
        for runtime in ("libasan.so", "libtsan.so"):
            path = self.run_program("g++", f"-print-file-name={runtime}").stdout.strip()
            for command in (["example_scene"], ["extrema_bench", *hot]):
                with self.subTest(runtime=runtime, command=command[0]):
                    result = self.run_program(BUILD / command[0], *command[1:], LD_PRELOAD=path, EXTREMA_THREADS="4")
                    self.assertEqual(result.returncode, 0, result.stderr[:4000])
                    self.assertEqual(result.stderr, "")

    def test_vulkaninfo_runs_clean(self) -> None:
        result = self.run_program("vulkaninfo")
        self.assertEqual(result.returncode, 0)
        self.assertIn("PHYSICAL_DEVICE_TYPE_CPU", result.stdout)
        self.assertNotRegex(result.stderr, "ERROR|WARNING|extrema:")

    def test_every_scene_of_the_benchmark_runs(self) -> None:
        result = self.bench("--drivers=extrema", *QUICK)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        self.assertNotIn("unsupported", result.stdout)

    def test_the_benchmark_compares_with_a_peer_and_draws_a_chart(self) -> None:
        result = self.bench(f"--drivers=extrema,{BUILD / 'icd.json'}", "--scenes=raymarch", "--chart=chart.svg", *QUICK)
        self.assertRegex(result.stdout, r"raymarch .* \d+\.\d\dx \| +agree 0\.00")
        self.assertIn("raymarch", "".join(ElementTree.parse(self.folder / "chart.svg").getroot().itertext()))

    def test_the_benchmark_refuses_wrong_options(self) -> None:
        for option in ("--scenes=nothing", "--frames=0", "--drivers=missing.json", "--scale"):
            result = self.bench(option)
            self.assertEqual(result.returncode, 2)
            self.assertIn("see --help", result.stderr)


if __name__ == "__main__":
    unittest.main()
