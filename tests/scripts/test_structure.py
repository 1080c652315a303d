"""The layers of the source tree, and what the built libraries show to a process."""

import os
import re
import subprocess
import unittest
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("EXTREMA_BUILD_FOLDER", ROOT / "build"))
DRIVER = BUILD / "libvulkan_extrema.so"
LAYERS = ["base", "ir", "formats", "device", "checks", "sampler", "rays", "shader", "execution", "compute",
          "transfer", "raster", "icd", "launcher"]
CLIENTS = ["examples", "bench", "tests"]
SYSTEM_FOLDERS = ("base/os/linux/", "base/os/windows/", "icd/wsi/")
# Those of libraries, of the processor, of the build and of standard C++. Any other belongs to a system.
PORTABLE_HEADERS = re.compile(r"(llvm|llvm-c|spirv|spirv-tools|vulkan|CLI|nlohmann)/.*|xxhash\.h"
                              r"|\w+intrin\.h|arm_neon\.h|\w+\.inc|(?!csignal$)[a-z_]+")


def includes(folder: str) -> Iterator[tuple[str, str]]:
    for path in sorted((ROOT / folder).rglob("*.[ch]pp")):
        for header in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', path.read_text(), re.MULTILINE):
            yield str(path.relative_to(ROOT)), header


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def symbols(library: Path, kind: str) -> set[str]:
    return {line.split()[-1].partition("@")[0] for line in output_of("nm", "--dynamic", kind, library).splitlines()}


class LayerTest(unittest.TestCase):
    def test_a_layer_includes_only_the_layers_before_it(self) -> None:
        for index, layer in enumerate(LAYERS):
            forbidden = {*LAYERS[index + 1:], *CLIENTS, ".."}
            found = list(includes(layer))
            self.assertTrue(found)
            self.assertEqual([entry for entry in found if entry[1].split("/")[0] in forbidden], [])

    def test_only_the_systems_folders_include_a_systems_headers(self) -> None:
        outside = [entry for layer in LAYERS for entry in includes(layer) if not entry[0].startswith(SYSTEM_FOLDERS)]
        self.assertEqual([(path, header) for path, header in outside if header.startswith(SYSTEM_FOLDERS[:2])
                          or not (header.split("/")[0] in LAYERS or PORTABLE_HEADERS.fullmatch(header))], [])

    def test_one_folder_of_the_ir_sees_llvm(self) -> None:
        users = {Path(path).parent for folder in LAYERS + CLIENTS for path, header in includes(folder)
                 if header.startswith("llvm")}
        self.assertEqual([folder.parts[:-1] for folder in users], [("ir",)])

    def test_the_examples_and_the_benchmark_see_only_vulkan(self) -> None:
        seen = {header for folder in ("examples", "bench") for _, header in includes(folder)}
        self.assertEqual({header for header in seen if header.split("/")[0] in LAYERS}, {"base/vulkan.hpp"})


class LibraryTest(unittest.TestCase):
    def test_the_driver_exports_only_the_loader_interface(self) -> None:
        exported = symbols(DRIVER, "--defined-only")
        self.assertLessEqual({"vk_icdGetInstanceProcAddr", "vk_icdNegotiateLoaderICDInterfaceVersion"}, exported)
        self.assertEqual({name for name in exported if not name.startswith("vk_icd")}, set())

    def test_the_compiler_module_hides_llvm(self) -> None:
        for module in set(BUILD.glob("*extrema*.so")) - {DRIVER}:
            self.assertEqual({name for name in symbols(module, "--defined-only") if not name.startswith("extrema")},
                             set())
            self.assertNotIn("LLVM", "".join(re.findall(r"NEEDED.*", output_of("readelf", "--dynamic", module))))

    def test_the_driver_loads_without_llvm_and_window_systems(self) -> None:
        needed = re.findall(r"NEEDED.*\[(.*)\]", output_of("readelf", "--dynamic", DRIVER))
        self.assertEqual([name for name in needed if re.search("LLVM|extrema|xcb|X11|wayland|vulkan", name)], [])

    def test_the_driver_installs_no_signal_handler(self) -> None:
        self.assertEqual(symbols(DRIVER, "--undefined-only") & {"signal", "sigaction"}, set())


if __name__ == "__main__":
    unittest.main()
