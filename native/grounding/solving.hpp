// A step of a loop that finds the values of a slot from comparisons, instead of trying all.
//
// Once X and Y have values, `X + Y = Z` leaves Z one at most, and `Z < Y` leaves it an interval.
// That holds for any test that is linear in the slot. Its two coefficients are read off from its
// values at 0 and at 1, so nothing is solved in symbols.
#pragma once

#include <algorithm>
#include <vector>

#include "expression.hpp"

namespace wfomc::grounding {

class Solution {
 public:
  Slots slots;
  double fanout = 1;  // the most values that it has been seen to leave

  // From those of the tests in which the slot is the only one that is still `unbound`.
  Solution(Slot slot, const Slots& unbound, const std::vector<Test>& tests, Environment environment)
      : slots{slot} {
    const auto is_open = [&](Slot other) { return other != slot && contains(unbound, other); };
    for (const Test& test : tests)
      if (contains(test.slots, slot) &&
          std::none_of(test.slots.begin(), test.slots.end(), is_open) &&
          test.condition->modulus == 0 && test.condition->comparison != Comparison::kUnequal &&
          test.expression->is_linear_in(slot))
        tests_.push_back(test);
    uint64_t noise = 0;
    for (int sample = 0; sample < kSamples && is_of_use(); sample++) {
      for (const Test& test : tests_)
        for (Slot other : test.slots)
          environment.values[other] = mix(++noise) % std::max(environment.sizes[other], 1);
      const auto [begin, end] = interval(environment);
      fanout = std::max<double>(fanout, end - begin);
    }
  }

  bool is_of_use() const { return !tests_.empty(); }

  template <class Next>
  void run(Environment& environment, Next next) const {
    for (auto [element, end] = interval(environment); element < end; element++) {
      environment.values[slots[0]] = element;
      next();
    }
  }

 private:
  static constexpr int kSamples = 16;

  std::vector<Test> tests_;

  // No element outside it passes all the tests.
  std::pair<Element, Element> interval(Environment& environment) const {
    const Slot slot = slots[0];
    Number least = 0, greatest = environment.sizes[slot] - 1;
    for (const Test& test : tests_) {
      environment.values[slot] = 0;
      const std::optional<Number> offset = test.expression->value(environment);
      if (!offset) return {0, 0};
      environment.values[slot] = 1;
      const Number slope = *test.expression->value(environment) - *offset;
      if (slope == 0) continue;
      const Condition rest = test.condition->after(*offset);
      const Condition own = slope > 0 ? rest.divided(slope) : rest.mirrored(0).divided(-slope);
      if (own.comparison != Comparison::kAtMost) least = std::max(least, own.bound);
      if (own.comparison != Comparison::kAtLeast) greatest = std::min(greatest, own.bound);
    }
    if (least > greatest) return {0, 0};
    return {Element(least.small()), Element(greatest.small() + 1)};
  }
};

}  // namespace wfomc::grounding
