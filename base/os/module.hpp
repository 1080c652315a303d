// Shared libraries, and the one that holds this code. Paths are UTF-8.
#pragma once

#include <cstddef>
#include <span>
#include <string>

namespace extrema::os {

/// The folder of the library or program that holds this code, as an absolute path that ends in a separator.
/// Empty if it cannot be found.
std::string ownFolder();

/// Opens a library by its path, or by a bare name that the system searches for. It stays loaded, and its symbols do
/// not become visible to others. On failure it is null, and `failure` says why.
void* openModule(const std::string& path, std::string& failure);

/// Opens one of the driver's own modules, which lie in ownFolder().
void* openOwnModule(const char* name, std::string& failure);

/// Null if the module has no such symbol.
void* findSymbol(void* module, const char* name);

/// Keeps the library that holds this code loaded, though the application closes it. The result may be null.
void* holdOwnLibrary();

/// Gives up a hold, so that the library may go once the calling thread has ended. A thread from startThread() calls
/// this as its last act.
void releaseAtThreadEnd(void* hold);

/// Bytes that differ between builds of the library or program that holds this code. Empty if it has none.
std::span<const std::byte> ownBuildId();

} // namespace extrema::os
