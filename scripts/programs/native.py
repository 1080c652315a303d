"""Programs that use Vulkan directly, or OpenGL through Zink."""

import re

from .trial import FFMPEG, Failure, Trial, find

ZINK = {"LIBGL_ALWAYS_SOFTWARE": "1", "MESA_LOADER_DRIVER_OVERRIDE": "zink", "GALLIUM_DRIVER": "zink"}


def vulkaninfo(trial: Trial) -> str:
    output = trial.on_device(trial.run(["vulkaninfo"]))
    if re.search(r"^(ERROR|WARNING)", output, re.MULTILINE):
        raise Failure("it printed an error or a warning")
    return "Vulkan " + find(r"apiVersion += ([\d.]+)", output)


def vkcube(trial: Trial) -> str:
    trial.on_device(trial.run(["vkcube", "--c", "100"]))
    trial.grab_screen(["vkcube"])
    return "100 frames"


def glxinfo(trial: Trial) -> str:
    output = trial.run(["glxinfo", "-B"], **ZINK)
    trial.on_device(find(r"renderer string: (zink.*)", output))
    version = find(r"core profile version string: ([\d.]+)", output)
    if version != "4.6":
        raise Failure(f"only OpenGL {version} core")
    return f"OpenGL {version} core"


def glmark2_validate(trial: Trial) -> str:
    output = trial.run(["glmark2", "--validate", "--off-screen"], **ZINK)
    trial.on_device(find(r"GL_RENDERER: +(zink.*)", output))
    successes, failures = output.count("Validation: Success"), output.count("Validation: Failure")
    if failures or successes < 27:
        raise Failure(f"{successes} successes, {failures} failures")
    return f"{successes} successes"


def glmark2_score(trial: Trial) -> str:
    output = trial.run(["glmark2", "--off-screen", "-b", f":duration={trial.options.seconds}"], **ZINK)
    trial.on_device(find(r"GL_RENDERER: +(zink.*)", output))
    return "score " + find(r"glmark2 Score: (\d+)", output)


def ffmpeg(trial: Trial) -> str:
    filters = "format=yuv420p,hwupload,libplacebo=w=960:h=540:upscaler=ewa_lanczos,hwdownload,format=yuv420p"
    trial.on_device(trial.run([*FFMPEG, "-loglevel", "verbose", "-init_hw_device", "vulkan", "-f", "lavfi", "-i",
                               "testsrc2=size=640x360", "-vf", filters, "-frames:v", "5", "-update", "1",
                               str(trial.picture)]))
    return "5 frames scaled"
