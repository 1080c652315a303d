"""Scenes of three.js, in Chromium's WebGL 2."""

import argparse
import base64
import contextlib
import json
import os
import signal
import statistics
import subprocess
import time
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from drivers import Variables, print_table
from programs.web import chromium

SCENES = ["shadows", "points", "post"]
WIDTH, HEIGHT = 1280, 720
SECONDS_LIMIT = 300

# The mean difference of two pictures, in 8-bit steps. Drivers may place points, lines and edges differently.
TOLERANCE = 3


class SceneServer(ThreadingHTTPServer):
    """Serves the page and three.js on loopback, and keeps what the page posts."""

    timeout = 0.2
    result: dict[str, Any] | None = None

    def __init__(self, packages: Path) -> None:
        server = self

        class Handler(SimpleHTTPRequestHandler):
            def translate_path(self, path: str) -> str:
                self.directory = str(packages if path.startswith("/node_modules/") else Path(__file__).parent)
                return super().translate_path(path)

            def do_POST(self) -> None:
                result = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                self.send_response(204)
                self.end_headers()
                server.result = result

            def log_message(self, *arguments: Any) -> None:
                pass

        super().__init__(("127.0.0.1", 0), Handler)


def measure(scene: str, variables: Variables, options: argparse.Namespace) -> dict[str, Any]:
    with SceneServer(options.packages) as server, chromium() as command:
        query = f"scene={scene}&width={WIDTH}&height={HEIGHT}&warmUp={options.warm_up}"
        with subprocess.Popen([*command, f"http://127.0.0.1:{server.server_port}/three.html?{query}"],
                              env={**os.environ, **variables}, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
                              process_group=0) as browser:
            try:
                deadline = time.monotonic() + SECONDS_LIMIT
                while server.result is None and browser.poll() is None and time.monotonic() < deadline:
                    server.handle_request()
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(browser.pid, signal.SIGKILL)
    if server.result is None or "error" in server.result:
        raise SystemExit(f"{scene} failed on {variables['VK_ICD_FILENAMES']}: {server.result or 'no result'}")
    return server.result | {"pixels": base64.b64decode(server.result["pixels"])}


def compare(drivers: dict[str, Variables], options: argparse.Namespace) -> bool:
    if not (options.packages / "node_modules/three").exists():
        subprocess.run(["npm", "install", "--no-audit", "--no-fund", "--ignore-scripts", "--prefix",
                        str(options.packages), "three@0.170"], check=True)
    times: dict[str, dict[str, float]] = {driver: {} for driver in drivers}
    differences = {}
    for scene in options.only.split(",") if options.only else SCENES:
        results = {driver: measure(scene, variables, options) for driver, variables in drivers.items()}
        ours = next(iter(results.values()))["pixels"]
        differences[scene] = max(statistics.fmean(abs(a - b) for a, b in zip(ours[::7], each["pixels"][::7]))
                                 for each in results.values())
        for number, (driver, result) in enumerate(results.items()):
            if not times[driver]:
                print(f"{driver}: {result['renderer']}")
            times[driver][scene] = statistics.median(result["frames"])
            if options.pictures:
                (options.pictures / f"{scene}.{number}.ppm").write_bytes(
                    f"P6 {WIDTH} {HEIGHT} 255\n".encode() + result["pixels"])
    print_table(times, {"Difference": {scene: f"{each:.2f}" for scene, each in differences.items()}})
    return max(differences.values()) <= TOLERANCE
