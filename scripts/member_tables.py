"""The tables behind device/members.hpp, through which settings and files name the device's features and properties."""

import re

from vulkan_model import VERSIONS, Member, Model

RENAMED = {
    # VkPhysicalDeviceVulkan11Properties spells these differently.
    "supportedStages": "subgroupSupportedStages",
    "supportedOperations": "subgroupSupportedOperations",
    "quadOperationsInAllStages": "subgroupQuadOperationsInAllStages",
    # VkPhysicalDeviceDescriptorBufferPropertiesEXT has another member of this name.
    "VkPhysicalDeviceDescriptorHeapPropertiesEXT::samplerDescriptorSize": "heapSamplerDescriptorSize",
}

# The capacities of the application's arrays, which a plain copy would overwrite.
NOT_COPIED = {"sType", "copySrcLayoutCount", "copyDstLayoutCount"}

# The driver's identity, which is not a matter of what it can do.
IDENTITY = re.compile(r"UUID|LUID|^driver|^conformance|^deviceNode|^shaderBinaryVersion")

SCALARS = {"VkBool32": "Bool", "uint32_t": "UInt32", "int32_t": "Int32", "uint64_t": "UInt64", "size_t": "UInt64",
           "VkDeviceSize": "UInt64", "float": "Float", "VkExtent2D": "UInt32", "VkSampleCountFlagBits": "UInt32"}

# The structures that the flat ones hold whole.
NESTED = {"VkPhysicalDeviceFeatures": ("Features", "core."), "VkPhysicalDeviceLimits": ("Properties", "core.limits."),
          "VkPhysicalDeviceSparseProperties": ("Properties", "core.sparseProperties.")}

# What device files have besides the members.
OTHER_PREFIXES = {"VK_FORMAT_FEATURE_", "VK_QUEUE_", "VK_MEMORY_PROPERTY_", "VK_MEMORY_HEAP_"}


def copied_members(model: Model, struct: str) -> list[Member]:
    return [member for member in model.members[struct] if member.name not in NOT_COPIED and "*" not in member.type]


def flat_name(struct: str, member: Member) -> str:
    return RENAMED.get(f"{struct}::{member.name}", RENAMED.get(member.name, member.name))


def enumerant_prefix(type_name: str) -> str:
    """VkSampleCountFlags has enumerants that start with VK_SAMPLE_COUNT_."""
    if type_name in SCALARS and "Flag" not in type_name:
        return ""
    words = re.findall(r"[A-Z][a-z]+", re.sub(r"(Flags|FlagBits)?(KHR|EXT)?$", "", type_name))
    return "_".join(words).upper() + "_"


def member_row(kind: str, path: str, name: str, member: Member) -> str:
    scalar = SCALARS.get(member.type, "Flags" if "Flags" in member.type else "Enum")
    count = 2 if member.type == "VkExtent2D" else int(member.bounds.strip("[]") or 1)
    return (f'{{"{name}", "{enumerant_prefix(member.type)}", offsetof({kind}, {path}{name}), Scalar::{scalar}, '
            f'{count}, {str(kind == "Features").lower()}}},')


def settable(model: Model, struct: str) -> list[Member]:
    return [member for member in copied_members(model, struct) if not IDENTITY.search(member.name)]


def features_of(model: Model, sections: list[str]) -> str:
    own = [name for name in model.typed_structs(sections) if re.fullmatch(r"VkPhysicalDevice\w+Features[A-Z]*", name)]
    own += ["VkPhysicalDeviceFeatures"] if sections == VERSIONS[:1] else []
    return " ".join(dict.fromkeys(member.name for struct in own for member in settable(model, struct)))


def table(function: str, item: str, rows: list[str]) -> list[str]:
    return [f"std::span<const {item}> {function}() {{", f"static constexpr {item} rows[] = {{", *rows, "};",
            "return rows;", "}"]


def member_tables(model: Model) -> list[str]:
    places = NESTED | {struct: (kind, "") for kind in ["Features", "Properties"]
                       for struct in model.chain(kind, model.extensions)}
    members: dict[str, str] = {}
    structures: dict[str, str] = {}
    prefixes = set(OTHER_PREFIXES)
    for struct, (kind, path) in places.items():
        words = []
        for member in settable(model, struct):
            name = flat_name(struct, member)
            members.setdefault(name, member_row(kind, path, name, member))
            words.append(name if name == member.name else f"{member.name}={name}")
            prefixes.add(enumerant_prefix(member.type) or "VK_QUEUE_")
        structures[struct] = " ".join(words)
    for alias, target in model.aliases.items():
        while target in model.aliases:
            target = model.aliases[target]
        if target in structures:
            structures[alias] = structures[target]

    values = {re.sub(r"_(KHR|EXT)$", "", name): value for name, value in model.values.items()
              if name.startswith(tuple(prefixes)) and "MAX_ENUM" not in name}
    listed = {extension.name for extension in model.extensions}
    owned = [[extension.name, *(word for word in extension.borrowed if word not in listed)]
             for extension in model.extensions]
    return [
        *table("allMembers", "Member", [members[name] for name in sorted(members)]),
        *table("allStructures", "Structure", [f'{{"{name}", "{structures[name]}"}},' for name in sorted(structures)]),
        *table("allEnumerants", "Enumerant", [f'{{"{name}", {values[name]}U}},' for name in sorted(values)]),
        *table("featuresByVersion", "Words", [f'"{features_of(model, [version])}",' for version in VERSIONS]),
        *table("featuresByExtension", "Words", [f'"{features_of(model, sections)}",' for sections in owned]),
    ]
