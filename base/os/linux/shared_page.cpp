// The page is a file. A sandbox may close descriptors, hide /tmp or /proc, or change the user, so the address gives
// three ways to it, and any one will do: "<token> <inherited descriptor> <the maker's process> <path>".

#include "base/os/shared_page.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string_view>

#include "base/log.hpp"

namespace extrema::os {
namespace {

/// The file ends with the token, which tells it from whatever else has come to have its descriptor or its path.
constexpr off_t fileBytes = sharedPageBytes + sizeof(uint64_t);

/// Above those that shell scripts name, and below every usual limit.
constexpr int lowestDescriptor = 200;

class Descriptor {
public:
    explicit Descriptor(int number) : number_(number) {}
    ~Descriptor() {
        if (number_ >= 0)
            close(number_);
    }
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;

    operator int() const { return number_; }

private:
    int number_;
};

bool couldBePage(const struct stat& status) {
    return S_ISREG(status.st_mode) && status.st_size == fileBytes;
}

void* mapDescriptor(int descriptor, uint64_t token) {
    struct stat status {};
    uint64_t found = 0;
    if (fstat(descriptor, &status) != 0 || !couldBePage(status) ||
        pread(descriptor, &found, sizeof found, sharedPageBytes) != sizeof found || found != token)
        return nullptr;
    void* data = mmap(nullptr, sharedPageBytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    return data != MAP_FAILED ? data : nullptr;
}

void* mapPath(const char* path, uint64_t token) {
    // Merely to open a device or a pipe has effects.
    struct stat status {};
    if (stat(path, &status) != 0 || !couldBePage(status))
        return nullptr;
    return mapDescriptor(Descriptor(open(path, O_RDWR | O_CLOEXEC)), token);
}

/// Takes a number and the space after it from the front of the text.
template <class Number>
bool take(std::string_view& text, Number& number) {
    const char* last = text.data() + text.size();
    const auto [end, error] = std::from_chars(text.data(), last, number);
    if (error != std::errc() || end == last || *end != ' ')
        return false;
    text = {end + 1, last};
    return true;
}

/// Clears the path if the file could not be put there.
int makeFile(std::string& path) {
    const int file = path.empty() ? -1 : open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0) {
        path.clear();
        return memfd_create("extrema", MFD_CLOEXEC);
    }
    // For a descendant that runs as another user. Nobody else can learn the name, as the folder cannot be listed.
    fchmod(file, 0666);
    return file;
}

int inheritableCopy(int descriptor) {
    const int copy = fcntl(descriptor, F_DUPFD, lowestDescriptor);
    return copy >= 0 ? copy : fcntl(descriptor, F_DUPFD, STDERR_FILENO + 1);
}

[[noreturn]] void fail() {
    throw Error(formatText("cannot make memory to share with the command: %s", std::strerror(errno)));
}

} // namespace

struct SharedPage::State {
    Descriptor descriptor;
    std::unique_ptr<void, void (*)(void*)> data{nullptr, unmapSharedPage};
    std::string address;

    explicit State(int file) : descriptor(inheritableCopy(file)) {}
};

SharedPage::SharedPage(const std::string& folder) {
    uint64_t token = 0;
    if (getrandom(&token, sizeof token, 0) != sizeof token)
        fail();
    std::string path = folder.empty() ? "" : formatText("%s/%" PRIx64, folder.c_str(), token);
    const Descriptor file(makeFile(path));
    // Written in full, since a store into a hole on a full disk would be a SIGBUS in the application.
    std::byte contents[fileBytes] = {};
    std::memcpy(contents + sharedPageBytes, &token, sizeof token);
    if (file < 0 || write(file, contents, fileBytes) != fileBytes)
        fail();
    state_ = std::make_unique<State>(file);
    state_->data.reset(mapDescriptor(state_->descriptor, token));
    if (!state_->data)
        fail();
    state_->address = formatText("%" PRIu64 " %d %d %s", token, int{state_->descriptor}, getpid(), path.c_str());
}

SharedPage::~SharedPage() = default;

void* SharedPage::data() const {
    return state_->data.get();
}

const std::string& SharedPage::address() const {
    return state_->address;
}

void* mapSharedPage(const char* variable) noexcept {
    // A set-user-ID program must not write where its caller says.
    const char* address = secure_getenv(variable);
    std::string_view rest = address != nullptr ? address : "";
    uint64_t token = 0;
    int descriptor = 0;
    int maker = 0;
    if (!take(rest, token) || !take(rest, descriptor) || !take(rest, maker))
        return nullptr;
    if (void* data = mapDescriptor(descriptor, token))
        return data;
    if (void* data = mapPath(rest.data(), token))
        return data;
    char link[64];
    std::snprintf(link, sizeof link, "/proc/%d/fd/%d", maker, descriptor);
    return mapPath(link, token);
}

void unmapSharedPage(void* data) noexcept {
    munmap(data, sharedPageBytes);
}

} // namespace extrema::os
