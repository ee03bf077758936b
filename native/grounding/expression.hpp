// Arithmetic on the values of slots. wfomc/grounding/expressions.py makes the expressions.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "condition.hpp"
#include "environment.hpp"

namespace wfomc::grounding {

struct Expression {
  enum class Kind {
    kConstant,
    kSlot,
    kSum,
    kNegation,
    kProduct,
    kDiv,
    kMod,
    kAbs,
    kMin,
    kMax,
    kGcd
  };

  Kind kind = Kind::kConstant;
  Number constant;
  Slot slot = 0;
  std::vector<Expression> operands;

  // None where it divides by 0.
  std::optional<Number> value(const Environment& environment) const {
    bool is_defined = true;
    Number result = computed(environment, is_defined);
    return is_defined ? std::optional(std::move(result)) : std::nullopt;
  }

  bool has(Slot wanted) const {
    const auto has_it = [&](const Expression& operand) { return operand.has(wanted); };
    return kind == Kind::kSlot ? slot == wanted
                               : std::any_of(operands.begin(), operands.end(), has_it);
  }

  // Whether it is a * x + b, where x is this slot, and neither a nor b has that.
  bool is_linear_in(Slot x) const {
    if (kind == Kind::kSlot || !has(x)) return true;
    if (kind == Kind::kProduct && operands[0].has(x) && operands[1].has(x)) return false;
    const auto is_linear = [&](const Expression& operand) { return operand.is_linear_in(x); };
    return (kind == Kind::kSum || kind == Kind::kNegation || kind == Kind::kProduct) &&
           std::all_of(operands.begin(), operands.end(), is_linear);
  }

 private:
  static Number magnitude(const Number& x) { return x < 0 ? -x : x; }

  Number computed(const Environment& environment, bool& is_defined) const {
    if (kind == Kind::kConstant) return constant;
    if (kind == Kind::kSlot) return environment.values[slot];
    Number x = operands[0].computed(environment, is_defined);
    if (kind == Kind::kNegation) return -x;
    if (kind == Kind::kAbs) return magnitude(x);
    for (size_t i = 1; i < operands.size(); i++)
      x = combined(x, operands[i].computed(environment, is_defined), is_defined);
    return x;
  }

  Number combined(const Number& x, const Number& y, bool& is_defined) const {
    if (kind == Kind::kSum) return x + y;
    if (kind == Kind::kProduct) return x * y;
    if (kind == Kind::kMin) return std::min(x, y);
    if (kind == Kind::kMax) return std::max(x, y);
    if (kind == Kind::kGcd) return gcd(magnitude(x), magnitude(y));
    if (y == 0) return is_defined = false, Number();
    if (kind == Kind::kDiv) return y > 0 ? x / y : -x / -y;
    return y > 0 ? x % y : -(-x % -y);
  }
};

inline bool passes(const Expression& expression, const Condition& condition,
                   const Environment& environment) {
  const std::optional<Number> value = expression.value(environment);
  return value && condition.holds(*value);
}

// A comparison of numbers that the slots alone decide.
struct Test {
  const Expression* expression;
  const Condition* condition;
  Slots slots;

  bool holds(const Environment& environment) const {
    return passes(*expression, *condition, environment);
  }
};

}  // namespace wfomc::grounding
