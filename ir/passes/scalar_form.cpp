#include "ir/passes/scalar_form.hpp"

#include <algorithm>
#include <bit>

namespace extrema::ir {
namespace {

constexpr uint32_t maxVisits = 48;

class FormEmitter {
public:
    FormEmitter(const Function& source, const Shapes& shapes, Copier& copier)
        : source_(source), shapes_(shapes), copier_(copier) {}

    std::optional<ScalarForm> formOf(Value word) {
        const Instruction& definition = source_[word];
        if (shapes_.isUniform(word))
            return ScalarForm{UInt(copier_[word])};
        if (definition.op == Op::LaneConstant) {
            ScalarForm form{0U};
            std::copy_n(&source_.laneWords[definition.immediate], source_.lanes, form.addends.begin());
            return form;
        }
        const Op op = definition.op;
        const Instruction& second = source_[definition.operands[1]];
        const bool isSum = op == Op::Add || op == Op::Sub;
        const bool byConstant =
            (op == Op::Mul || op == Op::Shl || op == Op::ShrU || op == Op::And) && second.op == Op::Constant;
        if ((!isSum && !byConstant) || ++visits_ > maxVisits)
            return std::nullopt;
        const std::optional<ScalarForm> a = formOf(definition.operands[0]);
        if (!a)
            return std::nullopt;
        if (byConstant)
            return withConstant(op, *a, static_cast<uint32_t>(second.immediate));
        const std::optional<ScalarForm> b = formOf(definition.operands[1]);
        if (!b)
            return std::nullopt;
        ScalarForm sum{UInt::apply(op, a->base, b->base), {}, a->holds & b->holds};
        for (uint32_t lane = 0; lane < source_.lanes; ++lane)
            sum.addends[lane] = a->addends[lane] + (op == Op::Add ? b->addends[lane] : 0 - b->addends[lane]);
        return sum;
    }

private:
    std::span<uint32_t> addendsOf(ScalarForm& form) const { return std::span(form.addends).first(source_.lanes); }

    /// Adds the condition under which no lane carries out of the `low` bits, so that they and the rest are sums apart.
    void splitAt(ScalarForm& form, uint32_t low) const {
        const uint32_t least = std::ranges::min(addendsOf(form));
        form.base = form.base + least;
        uint32_t most = 0;
        for (uint32_t& addend : addendsOf(form))
            most = std::max(most, (addend -= least) & low);
        if (most != 0)
            form.holds = form.holds & ((form.base & low) <= low - most);
    }

    std::optional<ScalarForm> withConstant(Op op, ScalarForm form, uint32_t constant) const {
        const uint32_t count = constant % 32;
        if (op == Op::ShrU) {
            splitAt(form, (1U << count) - 1);
            splitAt(form, UINT32_MAX);
        } else if (op == Op::And) {
            const uint32_t low = (constant & 1) != 0 ? constant : ~constant;
            if (!std::has_single_bit(low + 1))
                return std::nullopt;
            splitAt(form, low);
        }
        form.base = UInt::apply(op, form.base, constant);
        for (uint32_t& addend : addendsOf(form))
            addend = op == Op::Mul    ? addend * constant
                     : op == Op::Shl  ? addend << count
                     : op == Op::ShrU ? addend >> count
                                      : addend & constant;
        return form;
    }

    const Function& source_;
    const Shapes& shapes_;
    Copier& copier_;
    uint32_t visits_ = 0;
};

} // namespace

std::optional<ScalarForm> emitScalarForm(const Function& source, const Shapes& shapes, Copier& copier, Value word) {
    return FormEmitter(source, shapes, copier).formOf(word);
}

} // namespace extrema::ir
