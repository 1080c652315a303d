#include "base/os/module.hpp"

#include <dlfcn.h>
#include <link.h>

#include <climits>
#include <cstdlib>
#include <cstring>

#include "base/arena.hpp"

namespace extrema::os {
namespace {

char ownFolderPath[PATH_MAX];

/// The name that the library was loaded by. Empty if this code is part of the program itself.
const char* ownLibraryName() {
    Dl_info symbol{};
    link_map* library = nullptr;
    const int found = dladdr1(ownFolderPath, &symbol, reinterpret_cast<void**>(&library), RTLD_DL_LINKMAP);
    return found != 0 ? library->l_name : "";
}

/// At load time, since the name may be relative, and the application may change its working directory.
[[gnu::constructor]] void findOwnFolder() {
    const char* name = ownLibraryName();
    const bool found = realpath(name[0] != '\0' ? name : "/proc/self/exe", ownFolderPath) != nullptr;
    *(found ? std::strrchr(ownFolderPath, '/') + 1 : ownFolderPath) = '\0';
}

bool holdsThisCode(const dl_phdr_info& object) {
    const auto address = reinterpret_cast<uintptr_t>(ownFolderPath) - object.dlpi_addr;
    for (const auto& segment : std::span(object.dlpi_phdr, object.dlpi_phnum))
        if (segment.p_type == PT_LOAD && address - segment.p_vaddr < segment.p_memsz)
            return true;
    return false;
}

int findBuildNote(dl_phdr_info* object, size_t /*size*/, void* result) {
    if (!holdsThisCode(*object))
        return 0;
    for (const auto& segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
        const auto* notes = reinterpret_cast<const std::byte*>(object->dlpi_addr + segment.p_vaddr);
        ElfW(Nhdr) note;
        for (size_t offset = 0; segment.p_type == PT_NOTE && offset + sizeof note <= segment.p_memsz;) {
            std::memcpy(&note, notes + offset, sizeof note);
            offset += sizeof note + alignUp<size_t>(note.n_namesz, 4);
            if (note.n_type == NT_GNU_BUILD_ID)
                *static_cast<std::span<const std::byte>*>(result) = {notes + offset, note.n_descsz};
            offset += alignUp<size_t>(note.n_descsz, 4);
        }
    }
    return 1;
}

} // namespace

std::string ownFolder() {
    return ownFolderPath;
}

void* openModule(const std::string& path, std::string& failure) {
    void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
    if (module == nullptr)
        failure = dlerror();
    return module;
}

void* openOwnModule(const char* name, std::string& failure) {
    void* module = openModule(ownFolder() + name, failure);
    // A program that links the driver's layers may have loaded the module already, under its plain name.
    return module != nullptr ? module : dlopen(name, RTLD_NOW | RTLD_LOCAL | RTLD_NOLOAD);
}

void* findSymbol(void* module, const char* name) {
    return dlsym(module, name);
}

void* holdOwnLibrary() {
    const char* name = ownLibraryName();
    return name[0] != '\0' ? dlopen(name, RTLD_LAZY | RTLD_NOLOAD) : nullptr;
}

void releaseAtThreadEnd(void* hold) {
    if (hold == nullptr)
        return;
    // The C library keeps a library loaded while a thread has yet to run one of its thread-local destructors, and
    // unloads it at a later dlclose.
    thread_local const struct Anchor {
        ~Anchor() { asm volatile(""); }
    } anchor;
    dlclose(hold);
}

std::span<const std::byte> ownBuildId() {
    std::span<const std::byte> id;
    dl_iterate_phdr(findBuildNote, &id);
    return id;
}

} // namespace extrema::os
