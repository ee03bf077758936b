// Union-find over literals: where two are in one class, so are their negations.
#pragma once

#include <cstdlib>
#include <numeric>
#include <utility>
#include <vector>

#include "rows.hpp"

namespace wfomc::grounding {

class SignedClasses {
 public:
  explicit SignedClasses(Literal variables) : parents_(size_t(variables) + 1) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  // The literal of the lowest variable in its class.
  Literal find(Literal literal) {
    while (parent(literal) != literal) {
      const Literal above = parent(parent(literal));
      set_parent(literal, above);  // which halves the path
      literal = above;
    }
    return literal;
  }

  // False, and without effect, if one is known to be the other's negation.
  bool equate(Literal a, Literal b) {
    Literal low = find(a), high = find(b);
    if (std::abs(low) > std::abs(high)) std::swap(low, high);
    if (low != -high) set_parent(high, low);
    return low != -high;
  }

 private:
  std::vector<Literal> parents_;  // of the positive literals

  Literal parent(Literal literal) const {
    return literal > 0 ? parents_[literal] : -parents_[-literal];
  }
  void set_parent(Literal literal, Literal to) {
    parents_[std::abs(literal)] = literal > 0 ? to : -to;
  }
};

}  // namespace wfomc::grounding
