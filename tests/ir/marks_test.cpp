// The marks that follow undefined values.

#include <catch2/catch.hpp>

#include "ir/marks.hpp"
#include "ir/program.hpp"
#include "ir/typed.hpp"

using namespace extrema::ir;

namespace {

constexpr uint32_t copied = 6 | markOfCopy;
constexpr uint32_t computed = 6;

/// The mark that lane 0 and lane 1 have of a result. Its operands are the lane's index, with a mark and without one.
std::array<uint32_t, 2> marksOf(const std::function<UInt(UInt undefined, UInt defined)>& compute) {
    const Function tracked = [&] {
        Builder builder;
        const UInt undefined(emit(Op::Mark, (laneIndex() + 0x100U).value, UInt(copied).value));
        storeRun(arguments(), 0U, UInt(emit(Op::MarkOf, compute(undefined, laneIndex()).value)));
        return trackMarks(builder.finish());
    }();
    std::array<uint32_t, defaultLanes> marks{};
    Program("marks", [&] {
        inlineFunction(tracked, [](const Callee&, std::span<const Value>) { return std::vector<Value>(); });
    }).run(marks.data());
    return {marks[0], marks[1]};
}

} // namespace

TEST_CASE("A mark says whether a value was only moved") {
    CHECK(marksOf([](UInt undefined, UInt) { return undefined; }) == std::array{copied, copied});
    CHECK(marksOf([](UInt undefined, UInt defined) { return undefined * defined; }) == std::array{computed, computed});
    CHECK(marksOf([](UInt, UInt defined) { return defined * defined; }) == std::array{0U, 0U});
}

TEST_CASE("A selection has the mark of what it selects") {
    CHECK(marksOf([](UInt undefined, UInt defined) { return select(defined == 0U, undefined, defined); }) ==
          std::array{copied, 0U});
}

TEST_CASE("A mark goes round a loop, in the lanes that take it") {
    CHECK(marksOf([](UInt undefined, UInt defined) {
              const Variable<UInt> sum(defined);
              forRange(0U, defined, [&](UInt) { sum.set(sum.get() + undefined); });
              return sum.get();
          }) == std::array{0U, computed});
}
