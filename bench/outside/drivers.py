"""What the timers of outside programs share: naming drivers, and the table of results."""

import statistics
from collections.abc import Mapping
from pathlib import Path

Variables = dict[str, str]


def variables_of(driver: str) -> Variables:
    manifest, *assignments = driver.split(":")
    if not Path(manifest).is_file() or not all("=" in each for each in assignments):
        raise SystemExit(f"{driver!r} is not a manifest, followed by any number of :NAME=value")
    variables = {"VK_ICD_FILENAMES": str(Path(manifest).resolve()), "MESA_SHADER_CACHE_DISABLE": "true"}
    return variables | dict(each.split("=", 1) for each in assignments)


def print_table(times: Mapping[str, Mapping[str, float]], extra: Mapping[str, Mapping[str, str]]) -> None:
    """Both are by column, then by row. Ratios are of the fastest other driver's time to the first driver's."""
    ours, *peers = times.values()
    print("| Milliseconds | " + " | ".join([*times, "Ratio", *extra]) + " |")
    print("|---|" + "--:|" * (len(times) + 1 + len(extra)))
    ratios = []
    for name, own in ours.items():
        ratios.append(min(each[name] for each in peers or [ours]) / own)
        cells = [*(f"{each[name]:.3g}" for each in times.values()), f"{ratios[-1]:.1f}",
                 *(each[name] for each in extra.values())]
        print(f"| {name} | " + " | ".join(cells) + " |")
    print(f"| Geometric mean |{' |' * len(times)} {statistics.geometric_mean(ratios):.1f} |{' |' * len(extra)}")
