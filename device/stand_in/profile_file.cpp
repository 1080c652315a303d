#include "device/stand_in/profile_file.hpp"

#include <cerrno>
#include <cstring>
#include <optional>
#include <utility>

#include "base/os/file.hpp"
#include "device/stand_in/stand_in.hpp"

namespace extrema::device {
namespace {

// A small file could otherwise ask for much work.
constexpr size_t maxProfiles = 32;
constexpr size_t maxFiles = 8;
constexpr size_t maxCapabilities = 256;

/// It stops just past the limit, so that a file without end is refused too.
std::string boundedContents(const std::string& path) {
    const os::Stream stream = os::openFile(path, "r");
    std::string bytes;
    char block[16384];
    for (size_t size = 1; stream && size != 0 && bytes.size() <= maxJsonBytes; bytes.append(block, size))
        size = std::fread(block, 1, sizeof block, stream.get());
    if (!stream || std::ferror(stream.get()) != 0)
        throw Error(std::strerror(errno));
    return bytes;
}

/// Runs `read`, and puts the path before any Error from it.
template <class Read>
auto inFile(const std::string& path, Read read) {
    try {
        return read();
    } catch (const Error& error) {
        throw Error(printable(path) + ": " + error.what());
    }
}

std::string listOf(const std::vector<std::string>& names) {
    constexpr size_t most = 16;
    std::string text;
    for (size_t i = 0; i < std::min(names.size(), most); i++)
        text += (i == 0 ? "" : ", ") + printable(names[i]);
    return names.size() > most ? text + ", ..." : text;
}

/// The one that is named, or else the only one that no other requires.
std::string chooseProfile(const Place& root, const std::string& named) {
    const Place profiles = root["profiles"];
    std::vector<std::string> names;
    std::set<std::string> required;
    for (const Place& profile : profiles.members()) {
        names.push_back(profile.key());
        for (const Place& other : profile["profiles"].elements())
            required.insert(other.text());
    }
    if (names.empty())
        profiles.fail("there is no profile; `vulkaninfo --json` writes a file of the right kind");
    if (!named.empty() && !profiles[named])
        profiles.fail("there is no " + printable(named) + "; the profiles are " + listOf(names));
    std::vector<std::string> outermost = names;
    std::erase_if(outermost, [&](const std::string& name) { return required.contains(name); });
    if (named.empty() && outermost.size() != 1)
        profiles.fail("say which profile is meant, with # and its name after the path: " + listOf(names));
    return named.empty() ? outermost[0] : named;
}

class ProfileReader {
public:
    /// Without a folder, it opens no file.
    ProfileReader(const Description& fullest, std::optional<std::string> folder)
        : fullest_(fullest), folder_(std::move(folder)) {}

    Wishes read(std::string_view bytes, const std::string& named) {
        const Json document = parseJson(bytes);
        wishes_.name = chooseProfile(Place(document), named);
        addProfile(Place(document), wishes_.name);
        return std::move(wishes_);
    }

private:
    void addProfile(const Place& root, const std::string& name) {
        const Place profile = root["profiles"][name];
        if (!profile)
            profile.fail("there is no such profile");
        isComplete_[name] = false;
        const uint32_t version = readAt(profile["api-version"], readApiVersion);
        wishes_.apiVersion = std::max(wishes_.apiVersion, version);
        for (const Place& required : profile["profiles"].elements())
            addRequired(root, required);
        if (!profile["capabilities"])
            profile["capabilities"].fail("the list is missing");
        for (const Place& entry : profile["capabilities"].elements()) {
            const Place capability =
                entry.is(Json::Kind::Array) ? bestAlternative(root, entry) : capabilityNamed(root, entry);
            // Once is enough, and twice would double its queue families.
            if (added_.insert({file_, capability.key()}).second)
                addCapability(wishes_, capability, VK_API_VERSION_MINOR(version));
        }
        isComplete_[name] = true;
    }

    void addRequired(const Place& root, const Place& required) {
        const std::string& name = required.text();
        if (const auto seen = isComplete_.find(name); seen != isComplete_.end()) {
            if (!seen->second)
                required.fail("the profiles require each other");
        } else if (isComplete_.size() >= maxProfiles) {
            required.fail(formatText("more than %zu profiles are required", maxProfiles));
        } else if (root["profiles"][name]) {
            addProfile(root, name);
        } else {
            addFromNeighbour(required);
        }
    }

    /// Android publishes each profile in a file of its name. The name must not lead out of the folder.
    void addFromNeighbour(const Place& required) {
        const std::string& name = required.text();
        const bool isPlain = std::ranges::all_of(name, [](char letter) {
            return letter == '_' || (letter >= '0' && letter <= '9') ||
                   ((letter | 0x20) >= 'a' && (letter | 0x20) <= 'z');
        });
        const std::string path = folder_.value_or("") + name + ".json";
        if (!folder_ || !isPlain || !os::openFile(path, "r"))
            required.fail(printable(name) + " is neither in this file nor in one of its name beside it");
        if (++opened_ >= maxFiles)
            required.fail(formatText("more than %zu files are required", maxFiles));
        const size_t outer = std::exchange(file_, opened_);
        inFile(path, [&] {
            const Json document = parseJson(boundedContents(path));
            addProfile(Place(document), name);
        });
        file_ = outer;
    }

    Place capabilityNamed(const Place& root, const Place& name) {
        if (++capabilities_ > maxCapabilities)
            name.fail(formatText("more than %zu capabilities are named", maxCapabilities));
        Place capability = root["capabilities"][name.text()];
        if (!capability)
            name.fail("the file has no capability " + printable(name.text()));
        return capability;
    }

    Place bestAlternative(const Place& root, const Place& alternatives) {
        std::optional<Place> best;
        size_t fewest = SIZE_MAX;
        for (const Place& name : alternatives.elements()) {
            const Place capability = capabilityNamed(root, name);
            const auto [known, isNew] = shortfalls_.try_emplace({file_, capability.key()});
            if (isNew) {
                Wishes alone{.apiVersion = fullest_.properties.core.apiVersion};
                addCapability(alone, capability, 0);
                known->second = countBeyond(fullest_, alone);
            }
            if (known->second < fewest) {
                fewest = known->second;
                best = capability;
            }
        }
        if (!best)
            alternatives.fail("the list of alternatives is empty");
        return *best;
    }

    using CapabilityId = std::pair<size_t, std::string>; ///< The number of its file, and its name.

    const Description& fullest_;
    const std::optional<std::string> folder_;
    Wishes wishes_;
    std::map<std::string, bool> isComplete_; ///< By profile.
    std::set<CapabilityId> added_;
    std::map<CapabilityId, size_t> shortfalls_;
    size_t file_ = 0; ///< The number of the one being read.
    size_t opened_ = 0;
    size_t capabilities_ = 0;
};

} // namespace

Wishes readProfileFile(const std::string& setting, const Description& fullest) {
    // A file may have # in its own name.
    const size_t mark = setting.rfind('#');
    const bool namesProfile = mark != std::string::npos && !os::openFile(setting, "r");
    const std::string path = namesProfile ? setting.substr(0, mark) : setting;
    const std::string folder = path.substr(0, path.find_last_of("/\\") + 1);
    return inFile("EXTREMA_DEVICE: " + path, [&] {
        return ProfileReader(fullest, folder).read(boundedContents(path), namesProfile ? setting.substr(mark + 1) : "");
    });
}

Wishes readProfileText(std::string_view bytes, const std::string& profile, const Description& fullest) {
    return ProfileReader(fullest, std::nullopt).read(bytes, profile);
}

} // namespace extrema::device
