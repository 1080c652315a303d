"""The part of the Vulkan API that the driver offers, read from the C headers that it is compiled with."""

import re
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PLATFORM_HEADERS = {"linux": ["vulkan_wayland.h", "vulkan_xcb.h", "vulkan_xlib.h"], "windows": ["vulkan_win32.h"]}
OWN_HEADERS = ["promoted.hpp", "core_1_4.hpp", "maintenance.hpp", "extensions.hpp", "generated_commands.hpp",
               "descriptor_heap.hpp", "device_addresses.hpp", "rasterization.hpp", "rays.hpp"]
VERSIONS = [f"VK_VERSION_1_{minor}" for minor in range(5)]
GLOBAL_COMMANDS = ("vkCreateInstance", "vkEnumerateInstance")
FIRST_PARAMETERS = ("VkInstance", "VkPhysicalDevice", "VkDevice", "VkQueue", "VkCommandBuffer")

# Named like links of the feature and property chains, but not among them.
NOT_CHAINED = re.compile(r"VkPhysicalDevice(Group|Tool|MemoryBudget|LayeredApi|DescriptorHeapTensor)")


@dataclass
class Member:
    type: str
    name: str
    bounds: str


@dataclass
class Section:
    """A core version or an extension."""

    name: str
    platform: bool
    spec_version: int = 0
    commands: list[str] = field(default_factory=list)
    structs: list[str] = field(default_factory=list)


@dataclass
class Extension:
    name: str
    is_instance: bool
    borrowed: list[str]
    is_offered: bool


def stem(name: str) -> str:
    """A command's name without its author, which is the same for all of its aliases."""
    return re.sub(r"(KHR|EXT|AMD|NV)$", "", name)


class Model:
    def __init__(self, include_dir: Path, system: str = "linux") -> None:
        self.sections: dict[str, Section] = {}
        self.members: dict[str, list[Member]] = {}
        self.aliases: dict[str, str] = {}
        self.first_parameters: dict[str, str] = {}
        self.enumerants: dict[str, str] = {}
        self.values: dict[str, int] = {}
        self.extensions: list[Extension] = []
        self.inert_commands: set[str] = set()
        for name in ["vulkan_core.h", *PLATFORM_HEADERS[system]]:
            self._read_header(include_dir / "vulkan" / name, name != "vulkan_core.h")
        for name in OWN_HEADERS:
            self._read_header(ROOT / "base" / "vulkan" / name, False)
        self._read_extension_list(ROOT / "icd" / "extensions.txt", system)

    def _read_header(self, path: Path, platform: bool) -> None:
        pieces = re.split(r"^#define (VK_VERSION_\d_\d|VK_[A-Z]+_\w*[a-z]\w*) 1$", path.read_text(), flags=re.M)
        for name, text in zip(pieces[1::2], pieces[2::2]):
            if name not in self.sections:
                self.sections[name] = Section(name, platform)
                self._read_types(self.sections[name], text)
                self._read_commands(self.sections[name], text)

    def _read_types(self, section: Section, text: str) -> None:
        version = re.search(r"_SPEC_VERSION +(\d+)", text)
        section.spec_version = int(version[1]) if version else 0
        for name, value in re.findall(r"VK_STRUCTURE_TYPE_(\w+) =\s+(\w+\(?\d*)", text):
            number = re.search(r"\b\d+", value)
            # An old spelling may differ from the one that it stands for in its underscores alone.
            self.enumerants.setdefault(name.replace("_", "").lower(), number[0] if number else value)
        for name, value in re.findall(r"(VK_(?!STRUCTURE)\w+) =\s+(?:Vk\w+\()?(0x[\dA-Fa-f]+|\d+)", text):
            self.values.setdefault(name, int(value, 0))
        for name, body in re.findall(r"struct (Vk\w+) \{(.*?)\}", text, re.S):
            members = re.findall(r"^\s*([\w *]+?)\s+(\w+)((?:\[\w+\])*);", body, re.M)
            self.members[name] = [Member(*member) for member in members]
            section.structs.append(name)
        aliases = re.findall(r"using (Vk\w+) =\s+(Vk\w+);", text)
        aliases += [(name, target) for target, name in re.findall(r"typedef (Vk\w+) (Vk\w+);", text)]
        for name, target in aliases:
            self.aliases[name] = target
            section.structs.append(name)

    def _read_commands(self, section: Section, text: str) -> None:
        for name, parameter in re.findall(r"PFN_(vk\w+)(?:\)| =\s+\w+\(VKAPI_PTR\*\))\(\s*(\w+)", text):
            if parameter in FIRST_PARAMETERS or name.startswith(GLOBAL_COMMANDS):
                self.first_parameters[stem(name)] = parameter
                section.commands.append(name)
        section.commands += re.findall(r"using PFN_(vk\w+) =\s+PFN_", text)

    def _read_extension_list(self, path: Path, system: str) -> None:
        group = ""
        offered = True
        for line in path.read_text().replace("\n    ", " ").splitlines():
            words = line.split("#")[0].split()
            if words and words[0].startswith("["):
                group, *systems = [word.strip("[]") for word in words]
                offered = not systems or system in systems
            elif words and group == "inert":
                self.inert_commands.update(words)
            elif words and offered:
                name = words[0].removeprefix("-")
                if name not in self.sections:
                    raise SystemExit(f"{path}: no header declares {name}")
                self.extensions.append(Extension(name, group == "instance", words[1:], name == words[0]))

    def offered(self) -> list[Extension]:
        return [extension for extension in self.extensions if extension.is_offered]

    def commands_of(self, extension: Extension) -> list[str]:
        commands = list(self.sections[extension.name].commands)
        for word in extension.borrowed:
            commands += self.sections[word].commands if word in self.sections else [word]
        return commands

    def structure_type(self, struct: str) -> int | None:
        key = struct[2:].lower()
        while key in self.enumerants:
            if self.enumerants[key].isdigit():
                return int(self.enumerants[key])
            key = self.enumerants[key].removeprefix("VK_STRUCTURE_TYPE_").replace("_", "").lower()
        return None

    def typed_structs(self, words: list[str]) -> list[str]:
        """Each structure of these sections that has an sType, once, under the name that defines it."""
        names: dict[str, None] = {}
        for section in [self.sections[word] for word in words if word in self.sections]:
            for name in [] if section.platform else section.structs:
                while name in self.aliases:
                    name = self.aliases[name]
                if name in self.members and self.structure_type(name) is not None:
                    names[name] = None
        return list(names)

    def chain(self, kind: str, extensions: list[Extension]) -> list[str]:
        """The structures that extend VkPhysicalDeviceFeatures2 or VkPhysicalDeviceProperties2."""
        pattern = re.compile(rf"VkPhysicalDevice\w+{kind}[A-Z]*")
        offered = VERSIONS + [word for offer in extensions for word in [offer.name, *offer.borrowed]]
        return [name for name in self.typed_structs(offered) if pattern.fullmatch(name) and not NOT_CHAINED.match(name)]
