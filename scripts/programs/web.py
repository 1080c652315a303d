"""WebGPU and WebGL: Dawn in Node.js, wgpu in Deno, and Chromium."""

import contextlib
import json
import os
import tempfile
import time
from collections.abc import Iterator
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from .trial import FFMPEG, FOLDER, Failure, Trial, find

# With the last, the page learns the adapter's name.
WEBGPU_FLAGS = ["--enable-unsafe-webgpu", "--enable-features=Vulkan", "--enable-webgpu-developer-features"]
# Among devices of type CPU, Chromium prefers its own SwiftShader.
WEBGPU_IDENTITY = "deviceType=integrated_gpu"


def pixel_file(trial: Trial) -> Path:
    return Path(f"{trial.stem}.rgba")


def conclude_webgpu(trial: Trial, output: str) -> str:
    trial.on_device(find(r"checked on (.*)", output))
    trial.run([*FFMPEG, "-f", "rawvideo", "-pix_fmt", "rgba", "-s", "128x128", "-i", str(pixel_file(trial)),
               str(trial.picture)])
    return "draw and compute checked"


def dawn(trial: Trial) -> str:
    packages = trial.options.output / "dawn"
    if not (packages / "node_modules/webgpu").exists():
        trial.run(["npm", "install", "--no-audit", "--no-fund", "--ignore-scripts", "--prefix", str(packages),
                   "webgpu@0.6"])
    output = trial.run(["node", str(FOLDER / "webgpu.mjs"), str(packages), str(pixel_file(trial))])
    return conclude_webgpu(trial, output)


def wgpu(trial: Trial) -> str:
    # wgpu hides a driver whose conformanceVersion is 0, and would then turn to OpenGL.
    output = trial.run([trial.from_conda("deno", "deno"), "run", "--unstable-webgpu", "--allow-write",
                        str(FOLDER / "wgpu.mjs"), str(pixel_file(trial))], DENO_WEBGPU_BACKEND="vulkan",
                       DENO_NO_UPDATE_CHECK="1", EXTREMA_OVERRIDE="conformanceVersion=1.4.0.0")
    return conclude_webgpu(trial, output)


@contextlib.contextmanager
def chromium() -> Iterator[list[str]]:
    """The command for a new profile that reaches no other host."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        yield ["chromium", "--headless", "--enable-gpu", "--use-angle=vulkan", "--ignore-gpu-blocklist",
               "--disable-gpu-watchdog", "--disable-quic", "--no-first-run", "--disable-background-networking",
               "--disable-component-update", "--disable-sync", "--no-proxy-server",
               "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
               *(["--no-sandbox"] if os.geteuid() == 0 else []), f"--user-data-dir={profile}"]


def checked(verdict: str) -> str:
    if not verdict.startswith("checked on"):
        raise Failure(verdict)
    return verdict


def chromium_webgl(trial: Trial) -> str:
    with chromium() as command:
        output = trial.run([*command, "--window-size=512,512", "--dump-dom", f"--screenshot={trial.picture}",
                            (FOLDER / "webgl.html").as_uri()])
    trial.on_device(checked(find(r"<pre hidden[^>]*>([^<]*)", output)))
    return "WebGL 2 checked"


class PageServer(ThreadingHTTPServer):
    """Serves this folder on loopback, and keeps what a page posts. --dump-dom would not wait for WebGPU."""

    timeout = 0.2
    result: dict[str, Any] | None = None

    def __init__(self) -> None:
        server = self

        class Handler(SimpleHTTPRequestHandler):
            def __init__(self, *arguments: Any) -> None:
                super().__init__(*arguments, directory=str(FOLDER))

            def do_POST(self) -> None:
                result = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                self.send_response(204)
                self.end_headers()
                server.result = result

            def log_message(self, *arguments: Any) -> None:
                pass

        super().__init__(("127.0.0.1", 0), Handler)


def chromium_webgpu(trial: Trial) -> str:
    with PageServer() as server, chromium() as command, open(f"{trial.stem}.log", "a") as log, trial.started(
            [*command, *WEBGPU_FLAGS, f"http://127.0.0.1:{server.server_port}/webgpu.html"], log,
            EXTREMA_OVERRIDE=WEBGPU_IDENTITY) as browser:
        deadline = time.monotonic() + trial.options.timeout
        while server.result is None:
            if browser.poll() is not None or time.monotonic() > deadline:
                raise Failure("the page gave no result")
            server.handle_request()
        print(server.result["verdict"], file=log)
    pixel_file(trial).write_bytes(bytes(server.result["pixels"]))
    return conclude_webgpu(trial, checked(server.result["verdict"]))
