#pragma once

namespace extrema::icd {

/// A window system's library. It stays loaded, since the application's connection keeps pointers into it.
class Library {
public:
    /// Both throw Error, naming what is missing.
    explicit Library(const char* name);
    template <class Pointer>
    void load(Pointer& pointer, const char* symbol) const {
        pointer = reinterpret_cast<Pointer>(find(symbol));
    }

private:
    void* find(const char* symbol) const;

    const char* name_;
    void* module_;
};

} // namespace extrema::icd
