#!/usr/bin/env python3
"""Writes docs/features.md from what the built driver reports."""

import argparse
import ctypes
import os
import re
import sys
import textwrap
from pathlib import Path
from typing import Any

from vulkan_model import ROOT, Member, Model

PAGE = ROOT / "docs" / "features.md"
SCALARS: dict[str, Any] = {"float": ctypes.c_float, "int32_t": ctypes.c_int32, "uint8_t": ctypes.c_uint8,
                           "char": ctypes.c_char, "size_t": ctypes.c_size_t, "uint64_t": ctypes.c_uint64,
                           "VkDeviceSize": ctypes.c_uint64}
LENGTHS = {"VK_UUID_SIZE": 16, "VK_LUID_SIZE": 8}
LONGEST_NAME = 256

# Identities, and what depends on the machine or the build.
NOT_LISTED = re.compile(r"UUID|LUID|^driver|^conformance|^minImportedHost|LayoutCount$|^integerDotProduct|^deviceNode")

NOTES = """\
| What | Why |
|---|---|
| Protected memory | The host can read all that a CPU device has. So `pipelineProtectedAccess` only accepts its flags. |
| Fences and semaphores as sync files | Only a kernel driver can make one that is not yet signaled. Opaque \
descriptors work. |
| HDR output | VK_EXT_hdr_metadata takes its values and drops them, since every surface is shown in standard range. |
| `sparseResidency16Samples` | No image has 16 samples. |
| On Windows: sparse resources | A mapped view cannot be replaced in place there. |
| On Windows: the `_fd` extensions | It has no such descriptors. |"""


class Driver:
    def __init__(self, library: Path, model: Model) -> None:
        for name in [name for name in os.environ if name.startswith("EXTREMA_")]:
            del os.environ[name]
        self.model = model
        self.lookup = ctypes.CDLL(str(library.resolve())).vk_icdGetInstanceProcAddr
        self.lookup.restype = ctypes.c_void_p
        self.instance = ctypes.c_void_p()
        self.device = ctypes.c_void_p()
        self.instance_extensions = self.extensions("vkEnumerateInstanceExtensionProperties")
        names = (ctypes.c_char_p * len(self.instance_extensions))(*[name.encode() for name in self.instance_extensions])
        info = self.make("VkInstanceCreateInfo")
        info.enabledExtensionCount, info.ppEnabledExtensionNames = len(names), ctypes.addressof(names)
        self.call("vkCreateInstance", ctypes.byref(info), None, ctypes.byref(self.instance))
        self.call("vkEnumeratePhysicalDevices", self.instance, ctypes.byref(ctypes.c_uint32(1)),
                  ctypes.byref(self.device))

    def call(self, name: str, *arguments: Any) -> None:
        address = self.lookup(self.instance, name.encode())
        ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(arguments))(address)(*arguments)

    def type_of(self, member: Member) -> Any:
        if "*" in member.type:
            return ctypes.c_void_p
        is_struct = member.type in self.model.members
        element = self.structure(member.type) if is_struct else SCALARS.get(member.type, ctypes.c_uint32)
        length = member.bounds.strip("[]")
        return element * (int(length) if length.isdigit() else LENGTHS.get(length, LONGEST_NAME)) if length else element

    def structure(self, name: str) -> Any:
        fields = [(member.name, self.type_of(member)) for member in self.model.members[name]]
        return type(name, (ctypes.Structure,), {"_fields_": fields})

    def make(self, name: str) -> Any:
        return self.structure(name)(self.model.structure_type(name))

    def extensions(self, command: str, *owner: Any) -> list[str]:
        count = ctypes.c_uint32(1024)
        items = (self.structure("VkExtensionProperties") * count.value)()
        self.call(command, *owner, None, ctypes.byref(count), items)
        return sorted(item.extensionName.decode() for item in items[:count.value])

    def query(self, kind: str) -> list[tuple[Member, Any]]:
        """Every feature, or every limit and property, once."""
        head = self.make(f"VkPhysicalDevice{kind}2")
        structs = self.model.chain(kind, self.model.offered())
        links = [self.make(name) for name in structs if "SubgroupProperties" not in name]
        for link in links:
            link.pNext, head.pNext = head.pNext, ctypes.addressof(link)
        self.call(f"vkGetPhysicalDevice{kind}2", self.device, ctypes.byref(head))
        found = {}
        for link in [head.features if kind == "Features" else head.properties.limits, *links]:
            for member in self.model.members[type(link).__name__]:
                if member.name != "sType" and "*" not in member.type and not NOT_LISTED.search(member.name):
                    found[member.name] = (member, getattr(link, member.name))
        return [found[name] for name in sorted(found)]


def paragraph(names: list[str]) -> str:
    return textwrap.fill(", ".join(f"`{name}`" for name in names) + ".", 120)


def shown(member: Member, value: Any) -> str:
    if member.type == "VkExtent2D":
        return f"{value.width}, {value.height}"
    if "Flags" in member.type:
        return hex(value)
    return ", ".join(str(item).removesuffix(".0") for item in (value if member.bounds else [value]))


def page(driver: Driver) -> str:
    features = driver.query("Features")
    properties = driver.query("Properties")
    flags = [(member.name, value) for member, value in properties if member.type == "VkBool32"]
    rows = [f"| {member.name} | {shown(member, value)} |" for member, value in properties if member.type != "VkBool32"]
    instance = driver.instance_extensions
    device = driver.extensions("vkEnumerateDeviceExtensionProperties", driver.device)
    return "\n\n".join([
        "# Features",
        "What the driver reports with its default settings. It is a Vulkan 1.4 device of type CPU, with one memory "
        "heap and one\nqueue family. Formats are in [formats.md](formats.md). This page is the output of\n"
        "`scripts/generate_features_page.py build/libvulkan_extrema.so`, and a test keeps it current.",
        f"## Instance extensions ({len(instance)})", paragraph(instance),
        f"## Device extensions ({len(device)})", paragraph(device),
        "## Features that the device has", paragraph([member.name for member, value in features if value]),
        "## Features that the device lacks", paragraph([member.name for member, value in features if not value]),
        "## Properties that are true", paragraph([name for name, value in flags if value]),
        "## Properties that are false", paragraph([name for name, value in flags if not value]),
        "## Left out, or less than the name says", NOTES,
        "## Limits", "\n".join(["| Limit | Value |", "|---|---|", *rows]),
    ]) + "\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path, help="the built libvulkan_extrema.so")
    parser.add_argument("--include-dir", type=Path, default=Path("/usr/include"), help="holds vulkan/vulkan_core.h")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if the page is out of date")
    arguments = parser.parse_args()
    text = page(Driver(arguments.library, Model(arguments.include_dir)))
    if not arguments.check:
        PAGE.write_text(text)
    elif PAGE.read_text() != text:
        print(f"{PAGE} is out of date: run {parser.prog} {arguments.library}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
