// Values as people type them, and as shells, editors and CI files pass them on.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace extrema {

/// Without the white space round it. No-break spaces and byte-order marks count as that, since they cannot be seen.
std::string_view trimmed(std::string_view text);

/// Trimmed, and without the quotes round it, which cmd.exe and Docker's environment files keep in a value.
std::string_view unquoted(std::string_view text);

/// Of ASCII letters only, whatever the host's locale.
std::string lowerCase(std::string_view text);

/// So that vendorID, vendor_id and VENDOR-ID are one name, and DISCRETE_GPU and wgpu's DiscreteGpu one value.
std::string keyOf(std::string_view text);

/// Well-formed UTF-8, which the specification demands of strings, and no control character.
bool isPlainText(std::string_view text);

void appendUtf8(std::string& text, uint32_t code);

/// A file's bytes as UTF-8, if they are that or UTF-16. Its text must start with a mark or an ASCII character.
std::string decodedText(std::string_view bytes);

/// The unquoted words of a list that is separated by commas, semicolons or white space.
std::vector<std::string_view> wordsOf(std::string_view list);

} // namespace extrema
