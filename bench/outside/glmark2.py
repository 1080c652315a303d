"""glmark2's scenes, through Zink."""

import argparse
import os
import re
import subprocess

from drivers import Variables, print_table
from programs.native import ZINK
from real_programs import x_server

SCENES = ["build:use-vbo=true", "texture:texture-filter=mipmap", "shading:shading=phong", "bump:bump-render=normals",
          "effect2d", "pulsar", "desktop:effect=blur", "ideas", "jellyfish", "terrain", "shadow", "refract",
          "conditionals", "function", "loop"]


def run(variables: Variables, display: str, arguments: list[str]) -> str:
    finished = subprocess.run(["glmark2", "--off-screen", *arguments], capture_output=True, text=True, timeout=1200,
                              env={**os.environ, **ZINK, **variables, "DISPLAY": display})
    if finished.returncode != 0 or not re.search(r"GL_RENDERER: +zink", finished.stdout):
        raise SystemExit(f"glmark2 did not run on Zink:\n{finished.stdout}{finished.stderr}")
    return finished.stdout


def measure(variables: Variables, display: str, scenes: list[str], warm_up: float) -> dict[str, float]:
    """Each scene makes its own programs, so the warm-up cannot be kept out of its time, only outweighed."""
    output = run(variables, display, [part for scene in scenes for part in ("-b", f"{scene}:duration={warm_up + 1}")])
    return {name: float(time) for name, time in re.findall(r"^\[(\w+)\].*FrameTime: ([\d.]+) ms", output, re.MULTILINE)}


def compare(drivers: dict[str, Variables], options: argparse.Namespace) -> bool:
    scenes = options.only.split(",") if options.only else SCENES
    with x_server() as (display, _):
        times = {driver: measure(own, display, scenes, options.warm_up) for driver, own in drivers.items()}
        validation = run(next(iter(drivers.values())), display, ["--validate"])
    print_table(times, {})
    failures = validation.count("Validation: Failure")
    print(f"\nThe first driver fails {failures} of glmark2's own checks.")
    return failures == 0
