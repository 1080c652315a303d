"""Times single operations of ggml, the library under llama.cpp, on one back end. Prints a line of JSON for each.

compare.py runs this in a process of its own for each driver. It calls ggml's C interface, so it needs only the
libraries of an installation.
"""

import argparse
import array
import ctypes
import json
import random
import statistics
import time
from collections.abc import Callable
from ctypes import c_bool, c_float, c_int, c_int64, c_size_t, c_void_p
from pathlib import Path
from typing import Any

F32, F16, Q4_0, Q4_K = 0, 1, 2, 12


class InitParameters(ctypes.Structure):
    _fields_ = [("bytes", c_size_t), ("memory", c_void_p), ("no_alloc", c_bool)]


class Library:
    """Calls `ggml_<name>` in whichever of the libraries has it. A pointer is a c_void_p."""

    def __init__(self, folder: Path, back_end: str) -> None:
        paths = [folder / f"libggml-{name}.so" for name in ("base", back_end)]
        self.parts = [ctypes.CDLL(str(path), ctypes.RTLD_GLOBAL) for path in paths]

    def call(self, name: str, *arguments: Any, result: Any = c_void_p) -> Any:
        function = next(getattr(part, "ggml_" + name) for part in self.parts if hasattr(part, "ggml_" + name))
        function.restype = result
        value = function(*arguments)
        if result is not c_void_p:
            return value
        if value is None:
            raise SystemExit(f"ggml_{name} failed")
        return c_void_p(value)


class Graph:
    def __init__(self, library: Library) -> None:
        self.library = library
        self.context = library.call("init", InitParameters(1 << 22, None, True))
        self.inputs: list[tuple[c_void_p, int, int]] = []

    def op(self, name: str, *arguments: Any) -> c_void_p:
        result: c_void_p = self.library.call(name, self.context, *arguments)
        return result

    def input(self, kind: int, *extent: int) -> c_void_p:
        tensor = self.op("new_tensor", c_int(kind), c_int(len(extent)), (c_int64 * len(extent))(*extent))
        self.inputs.append((tensor, kind, extent[0]))
        return tensor

    def fill_inputs(self) -> None:
        """Each input repeats a prime number of random rows, since making them all would take longer than the run."""
        dice = random.Random(1)
        rows = 61
        for tensor, kind, width in self.inputs:
            numbers = (c_float * (rows * width))(*(dice.uniform(-1, 1) for _ in range(rows * width)))
            packed = ctypes.create_string_buffer(ctypes.sizeof(numbers))
            size = self.library.call("quantize_chunk", c_int(kind), numbers, packed, c_int64(0), c_int64(rows),
                                     c_int64(width), None, result=c_size_t)
            total = self.library.call("nbytes", tensor, result=c_size_t)
            data = packed.raw[:size] * (total // size + 1)
            self.library.call("backend_tensor_set", tensor, data, c_size_t(0), c_size_t(total), result=None)


def product(kind: int, rows: int, columns: int) -> Callable[[Graph], c_void_p]:
    return lambda graph: graph.op("mul_mat", graph.input(kind, 2048, rows), graph.input(F32, 2048, columns))


def attention(graph: Graph) -> c_void_p:
    queries, keys, values = graph.input(F32, 64, 128, 8), graph.input(F16, 64, 512, 8), graph.input(F16, 64, 512, 8)
    return graph.op("flash_attn_ext", queries, keys, values, None, c_float(0.125), c_float(0), c_float(0))


def norm(graph: Graph) -> c_void_p:
    return graph.op("soft_max", graph.op("rms_norm", graph.input(F32, 2048, 1024), c_float(1e-6)))


KERNELS: dict[str, Callable[[Graph], c_void_p]] = {
    "vector-q4_0": product(Q4_0, 8192, 1),
    "vector-q4_K": product(Q4_K, 8192, 1),
    "vector-f16": product(F16, 8192, 1),
    "matrix-q4_K": product(Q4_K, 2048, 128),
    "matrix-f16": product(F16, 2048, 128),
    "attention": attention,
    "norm": norm,
}


def measure(library: Library, back_end: c_void_p, name: str, warm_up: float, runs: int) -> dict[str, Any]:
    graph = Graph(library)
    output = KERNELS[name](graph)
    steps = graph.op("new_graph")
    library.call("build_forward_expand", steps, output, result=None)
    memory = graph.op("backend_alloc_ctx_tensors", back_end)
    graph.fill_inputs()

    def run() -> float:
        start = time.perf_counter()
        if library.call("backend_graph_compute", back_end, steps, result=c_int) != 0:
            raise SystemExit(f"{name} failed")
        return (time.perf_counter() - start) * 1000

    first = run()
    warm_until = time.perf_counter() + warm_up
    while time.perf_counter() < warm_until:
        run()
    median = statistics.median(run() for _ in range(runs))
    size = library.call("nbytes", output, result=c_size_t)
    result = ctypes.create_string_buffer(size)
    library.call("backend_tensor_get", output, result, c_size_t(0), c_size_t(size), result=None)
    library.call("backend_buffer_free", memory, result=None)
    numbers = array.array("f", result.raw)
    return {"name": name, "first": first, "median": median, "sample": numbers[::len(numbers) // 4096 | 1].tolist()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("libraries", type=Path, help="the folder of libggml-base.so")
    parser.add_argument("--back-end", choices=["vulkan", "cpu"], default="vulkan")
    parser.add_argument("--threads", type=int, default=2, help="of the CPU back end")
    parser.add_argument("--kernels", default=",".join(KERNELS))
    parser.add_argument("--warm-up", type=float, default=3)
    parser.add_argument("--runs", type=int, default=9)
    options = parser.parse_args()
    library = Library(options.libraries, options.back_end)
    if options.back_end == "cpu":
        back_end = library.call("backend_cpu_init")
        library.call("backend_cpu_set_n_threads", back_end, c_int(options.threads), result=None)
    else:
        back_end = library.call("backend_vk_init", c_size_t(0))
    for name in options.kernels.split(","):
        print(json.dumps(measure(library, back_end, name, options.warm_up, options.runs)), flush=True)


if __name__ == "__main__":
    main()
