// The page is a named mapping, and its address is the name.
#include "base/os/shared_page.hpp"

#include <random>

#include "base/log.hpp"
#include "base/os/windows/handle.hpp"
#include "base/os/windows/text.hpp"

namespace extrema::os {
namespace {

constexpr std::wstring_view prefix = L"Local\\extrema-";

void* mapView(const Handle& mapping) {
    return mapping ? MapViewOfFile(mapping.get(), FILE_MAP_WRITE, 0, 0, sharedPageBytes) : nullptr;
}

} // namespace

struct SharedPage::State {
    std::string address;
    Handle mapping;
    std::unique_ptr<void, void (*)(void*)> data{nullptr, unmapSharedPage};
};

SharedPage::SharedPage(const std::string& /*folder*/) : state_(std::make_unique<State>()) {
    std::random_device random;
    state_->address = narrow(prefix) + formatText("%08x%08x", random(), random());
    state_->mapping.reset(CreateFileMappingW(INVALID_HANDLE_VALUE, nullptr, PAGE_READWRITE, 0, sharedPageBytes,
                                             widen(state_->address).c_str()));
    state_->data.reset(mapView(state_->mapping));
    if (!state_->data)
        throw Error("cannot make memory to share with the command: " + errorText());
}

SharedPage::~SharedPage() = default;

void* SharedPage::data() const {
    return state_->data.get();
}

const std::string& SharedPage::address() const {
    return state_->address;
}

void* mapSharedPage(const char* variable) noexcept {
    wchar_t name[64];
    wchar_t address[64];
    if (MultiByteToWideChar(CP_UTF8, 0, variable, -1, name, std::size(name)) == 0)
        return nullptr;
    const DWORD length = GetEnvironmentVariableW(name, address, std::size(address));
    if (length >= std::size(address) || !std::wstring_view(address, length).starts_with(prefix))
        return nullptr;
    return mapView(Handle(OpenFileMappingW(FILE_MAP_WRITE, FALSE, address)));
}

void unmapSharedPage(void* data) noexcept {
    UnmapViewOfFile(data);
}

} // namespace extrema::os
