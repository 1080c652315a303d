// Private arrays: in registers, in memory, and too large to be taken apart.
#include <numeric>

#include "tests/shader/compute.hpp"

using namespace client;

namespace {

using Words = std::vector<uint32_t>;

/// Each of 32 invocations starts with its number in `i`, and `body` replaces it.
Words withArrays(const std::string& declarations, const std::string& body) {
    Words words(32);
    std::iota(words.begin(), words.end(), 0U);
    return test::compute("layout(local_size_x = 32) in; layout(binding = 0) buffer B { uint v[]; };" + declarations +
                             "void main() { uint i = v[gl_LocalInvocationIndex];" + body +
                             "v[gl_LocalInvocationIndex] = i; }",
                         words);
}

Words expecting(uint32_t (*result)(uint32_t i)) {
    Words words;
    for (uint32_t i = 0; i < 32; ++i)
        words.push_back(result(i));
    return words;
}

} // namespace

TEST_CASE("An array that counted loops index keeps its values through branches, breaks and barriers") {
    CHECK(withArrays("", R"(
        uint a[4][6];
        for (int r = 0; r < 4; r++)
            for (int c = 0; c < 6; c++) a[r][c] = i * uint(r) + uint(c);
        barrier();
        for (uint c = 0; c < 6; c++) {
            if (c == i) break;
            if (i % 2 == 0) continue;
            a[3][c] += 100;
        }
        i = 0;
        for (int c = 5; c >= 0; c--) i += a[3][c];)") ==
          expecting([](uint32_t i) { return 18 * i + 15 + i % 2 * 100 * std::min(i, 6U); }));
}

TEST_CASE("An array of mixed types holds each, at an index that the lanes share or do not") {
    CHECK(withArrays("struct S { bool odd; float half_; double wide; uvec2 pair; };", R"(
        S s[9];
        for (uint k = 0; k < 9 + gl_WorkGroupID.x; k++)
            if (k != i) s[k] = S(k % 2 == 1, float(k) / 2, double(i) + 1e10lf, uvec2(k, i));
            else s[k] = S(false, 0, 1e10lf, uvec2(0));
        S own = s[(i + 1) % 9];
        i = uint(own.odd) + uint(own.half_ * 4) + uint(own.wide - 1e10lf) + own.pair.y + s[3].pair.x;)") ==
          expecting([](uint32_t i) { return (i + 1) % 9 % 2 + (i + 1) % 9 * 2 + 2 * i + (i == 3 ? 0 : 3); }));
}

TEST_CASE("A long array starts as its initialiser says, and can be copied whole") {
    std::string zeros = "0";
    std::string squares = "0";
    for (uint32_t index = 1; index < 2048; ++index) {
        zeros += ",0";
        squares += "," + std::to_string(index * index);
    }
    CHECK(withArrays("const uint squares[] = uint[](" + squares + ");", "uint a[] = uint[](" + zeros + R"();
        uint b[] = squares;
        a[i * 60] = 5;
        b[i] += 1;
        uint c[] = b;
        b[i] = 0;
        i = a[i * 60] + a[2047 - i] + c[i] + c[2047 - i] + b[i];)") ==
          expecting([](uint32_t i) { return 6 + i * i + (2047 - i) * (2047 - i); }));
}

TEST_CASE("An array of two million words that is never read costs nothing") {
    CHECK(withArrays("", "uint a[2000000]; a[i * 1000] = i; i += 1;") == expecting([](uint32_t i) { return i + 1; }));
}

TEST_CASE("Arrays that are not live together share their memory, and those that are do not") {
    std::string calls;
    for (int call = 0; call < 70; ++call)
        calls += "kept[i] += viaScratch(i);";
    CHECK(
        withArrays("uint viaScratch(uint k) { uint a[16384]; a[k] = k; a[k + 16000] = 1; return a[k] + a[k + 16000]; }",
                   "uint kept[32]; kept[i] = 7;" + calls + "i = kept[i];") ==
        expecting([](uint32_t i) { return 7 + 70 * (i + 1); }));
}
