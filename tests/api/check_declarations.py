#!/usr/bin/env python3
"""Has the compiler check the enumerants, structures and commands in base/vulkan/ against Khronos's registry.

Usage: check_declarations.py COMPILER INCLUDE_DIR VK_XML. Exits with 77, for a skipped test, without the registry.
"""

import re
import subprocess
import sys
from pathlib import Path
from xml.etree.ElementTree import Element, parse

ROOT = Path(__file__).resolve().parents[2]


def is_vulkan(element: Element) -> bool:
    return "vulkan" in element.get("api", "vulkan").split(",")


class Registry:
    def __init__(self, path: Path) -> None:
        root = parse(path).getroot()
        self.aliases = {item.attrib["name"]: item.attrib["alias"] for item in root.iter() if "alias" in item.attrib
                        and "name" in item.attrib}
        self.types = {item.get("name"): item for item in root.iterfind("types/type") if is_vulkan(item)}
        self.commands = {item.findtext("proto/name"): item for item in root.iterfind("commands/command")
                         if is_vulkan(item)}
        self.values: dict[str, str] = {}
        for owner in [*root.iterfind("enums"), *root.iterfind("feature"), *root.iterfind("extensions/extension")]:
            for enumerant in owner.iter("enum"):
                self._add_value(enumerant.attrib, owner.get("number", ""))

    def _add_value(self, enumerant: dict[str, str], owner_number: str) -> None:
        if "bitpos" in enumerant:
            self.values[enumerant["name"]] = str(1 << int(enumerant["bitpos"]))
        elif "offset" in enumerant:
            value = 10**9 + 1000 * (int(enumerant.get("extnumber", owner_number)) - 1) + int(enumerant["offset"])
            self.values[enumerant["name"]] = enumerant.get("dir", "") + str(value)
        elif "value" in enumerant:
            self.values[enumerant["name"]] = enumerant["value"]

    def resolve(self, name: str) -> str:
        return self.resolve(self.aliases[name]) if name in self.aliases else name


def declaration(element: Element) -> str:
    return "".join([element.text or ""] + [("" if part.tag == "comment" else part.text or "") + (part.tail or "")
                                           for part in element]).replace("struct ", "")


def assertions(registry: Registry, text: str) -> list[str]:
    lines = []
    for name in re.findall(r"constexpr \w+ (VK_\w+) =", text):
        lines.append(f"static_assert(int64_t({name}) == {registry.values[registry.resolve(name)]});")
    for name, target in re.findall(r"using (?:PFN_)?(\w+) =\s+(?:PFN_)?(?!VkFlags)([Vv]k\w+);", text):
        lines.append(f'static_assert({int(registry.resolve(name) == registry.resolve(target))}, "{name}");')
    for kind, name in re.findall(r"(struct|union) (Vk\w+) \{", text):
        members = [member for member in registry.types[registry.resolve(name)].iterfind("member") if is_vulkan(member)]
        lines.append(f"{kind} Expected{name} {{ {''.join(declaration(member) + ';' for member in members)} }};")
        lines.append(f"static_assert(sizeof({name}) == sizeof(Expected{name}));")
        for field in [member.findtext("name") for member in members]:
            lines.append(f"static_assert(offsetof({name}, {field}) == offsetof(Expected{name}, {field}) && "
                         f"std::is_same_v<decltype({name}::{field}), decltype(Expected{name}::{field})>);")
    for name in re.findall(r"using PFN_(\w+) =\s+\w+\(", text):
        command = registry.commands[registry.resolve(name)]
        parameters = ", ".join(declaration(item) for item in command.iterfind("param") if is_vulkan(item))
        lines.append(f"static_assert(std::is_same_v<PFN_{name}, {command.findtext('proto/type')} (*)({parameters})>);")
    return lines


def main() -> int:
    compiler, include_dir, registry_path = (sys.argv[1:] + [""])[:3]
    if not Path(registry_path).is_file():
        print("skipped: set EXTREMA_VULKAN_REGISTRY to a current vk.xml")
        return 77
    text = "".join(path.read_text() for path in sorted((ROOT / "base" / "vulkan").glob("*.hpp")))
    lines = assertions(Registry(Path(registry_path)), text)
    print(f"{len(lines)} checks")
    source = "\n".join(["#include <cstddef>", "#include <type_traits>", '#include "base/vulkan.hpp"', *lines])
    command = [compiler, "-std=c++20", "-fsyntax-only", f"-I{ROOT}", f"-I{include_dir}", "-x", "c++", "-"]
    return subprocess.run(command, input=source, text=True, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
