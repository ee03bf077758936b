// Conditions on a whole number. This is the twin of wfomc/arithmetic/condition.py.
#pragma once

#include <optional>

#include "number.hpp"

namespace wfomc::grounding {

enum class Comparison { kEqual, kUnequal, kAtMost, kAtLeast };

// `value <comparison> bound`. With a modulus, kEqual and kUnequal compare remainders.
struct Condition {
  Comparison comparison = Comparison::kEqual;
  Number bound, modulus;

  static Condition at_most(Number bound) { return {Comparison::kAtMost, std::move(bound), 0}; }
  static Condition at_least(Number bound) { return {Comparison::kAtLeast, std::move(bound), 0}; }

  bool operator==(const Condition& other) const {
    return comparison == other.comparison && bound == other.bound && modulus == other.modulus;
  }

  bool holds(const Number& value) const {
    if (comparison == Comparison::kAtMost) return value <= bound;
    if (comparison == Comparison::kAtLeast) return value >= bound;
    return (reduced(value) == bound) == (comparison == Comparison::kEqual);
  }

  // Whether it holds, if that is the same for every value from 0 to `largest`.
  std::optional<bool> verdict(const Number& largest) const {
    const bool at_zero = holds(0);
    const bool is_settled = is_inequality()
                                ? at_zero == holds(largest)
                                : largest == 0 || modulus == 1 || bound < 0 || bound > largest;
    return is_settled ? std::optional(at_zero) : std::nullopt;
  }

  Condition negated() const {
    if (comparison == Comparison::kAtMost) return at_least(bound + 1);
    if (comparison == Comparison::kAtLeast) return at_most(bound - 1);
    const bool is_equal = comparison == Comparison::kEqual;
    return {is_equal ? Comparison::kUnequal : Comparison::kEqual, bound, modulus};
  }

  // The condition on the rest of the value, once `amount` of it is known.
  Condition after(const Number& amount) const {
    return {comparison, reduced(bound - amount), modulus};
  }

  // The condition on `total - value`.
  Condition mirrored(const Number& total) const {
    if (comparison == Comparison::kAtMost) return at_least(total - bound);
    if (comparison == Comparison::kAtLeast) return at_most(total - bound);
    return {comparison, reduced(total - bound), modulus};
  }

  // The condition on `value / divisor`, for values that the positive divisor divides.
  Condition divided(const Number& divisor) const {
    if (comparison == Comparison::kAtMost) return at_most(bound / divisor);
    if (comparison == Comparison::kAtLeast) return at_least(-(-bound / divisor));
    const Number common = gcd(divisor, modulus);
    if (bound % common != 0) return comparison == Comparison::kEqual ? at_most(-1) : at_least(0);
    if (modulus == 0) return {comparison, bound / divisor, 0};
    const Number rest = modulus / common;
    return {comparison, bound / common * inverse(divisor / common, rest) % rest, rest};
  }

 private:
  bool is_inequality() const {
    return comparison == Comparison::kAtMost || comparison == Comparison::kAtLeast;
  }
  Number reduced(const Number& value) const { return modulus == 0 ? value : value % modulus; }
};

}  // namespace wfomc::grounding
