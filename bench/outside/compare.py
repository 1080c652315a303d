#!/usr/bin/env python3
"""Times an outside program on several drivers, each in a new process, and compares the results.

    bench/outside/compare.py three build/icd.json:EXTREMA_ISA=avx2 lavapipe.json
    bench/outside/compare.py glmark2 build/icd.json lavapipe.json
    micromamba create -y -p DIR -c conda-forge 'llama.cpp=*=*vulkan*'
    bench/outside/compare.py llama --libraries DIR/lib build/icd.json lavapipe.json

Ratios are of the fastest other driver's time to the first driver's.
"""

import argparse
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def main() -> None:
    # These start their programs as scripts/real_programs.py does.
    sys.path.append(str(ROOT / "scripts"))
    import glmark2
    import llama
    import three
    from drivers import variables_of

    programs = {"llama": llama.compare, "three": three.compare, "glmark2": glmark2.compare}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", choices=programs)
    parser.add_argument("drivers", nargs="+", metavar="MANIFEST[:NAME=value]")
    parser.add_argument("--only", metavar="A,B", help="the kernels or scenes to time (default: all)")
    parser.add_argument("--libraries", type=Path, help="llama: the folder of libggml-vulkan.so")
    parser.add_argument("--native", type=Path, help="llama: the folder of a libggml-cpu.so built for this machine")
    parser.add_argument("--packages", type=Path, default=ROOT / "build/npm", help="three: where npm installs it")
    parser.add_argument("--pictures", type=Path, help="three: a folder for each scene's picture")
    parser.add_argument("--warm-up", type=float, default=3, metavar="S", help="three, glmark2: untimed seconds")
    options = parser.parse_args()
    agrees = programs[options.program]({driver: variables_of(driver) for driver in options.drivers}, options)
    sys.exit(0 if agrees else 1)


if __name__ == "__main__":
    main()
