"""Fails if the device advertises an extension or a feature that is not the tag of any test case."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TAGS = r'"((?:\[[\w.]+\])+)"'


def advertised() -> set[str]:
    """Another test keeps this page equal to what the driver reports."""
    sections = (ROOT / "docs" / "features.md").read_text().split("\n## ")
    wanted = [text for text in sections if re.match(r".* extensions|Features that the device has", text)]
    assert len(wanted) >= 3, "the headings of docs/features.md have changed"
    return set(re.findall(r"`(\w+)`", "".join(wanted)))


def tags() -> set[str]:
    found: set[str] = set()
    for source in (ROOT / "tests").rglob("*.cpp"):
        # The formatter breaks a long string anywhere.
        for text in re.findall(TAGS, re.sub(r'"\n\s*"', "", source.read_text())):
            found.update(re.findall(r"\[(\w+)\]", text))
    return found


if __name__ == "__main__":
    if missing := sorted(advertised() - tags()):
        sys.exit("No test case has these tags:\n" + "\n".join(f"  [{name}]" for name in missing))
