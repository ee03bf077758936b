// Choosing the variable to branch on.
//
// Finishing one element's atoms before starting on the next keeps the remaining elements
// interchangeable, which is what makes components repeat.
#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "renaming.hpp"

namespace wfomc::symmetric {

struct Branching {
  // Only variables of the lowest tier present are candidates. Ties go to the lowest variable.
  std::vector<uint32_t> tiers;
  // Among them: any; or an atom of the element that has the fewest atoms left, whose other
  // arguments have the fewest, or the most.
  enum Rule { kFixed, kFewestThenFewest, kFewestThenMost } rule = kFixed;

  // Precondition: `renaming` has just renamed the component.
  template <int Arity>
  Var choose(const Component& component, const Renaming<Arity>& renaming) const {
    Var lowest = component.vars[0];
    for (Var v : component.vars)
      if (tiers[v] < tiers[lowest]) lowest = v;
    if (rule == kFixed) return lowest;

    std::pair<uint64_t, int64_t> best{UINT64_MAX, 0};
    Var chosen = lowest;
    for (const auto& atom : renaming.atoms()) {
      if (tiers[var_of(atom.lit)] != tiers[lowest]) continue;
      uint64_t least = UINT64_MAX;
      int64_t total = 0;
      for (uint32_t e : atom.elements) {
        const uint64_t size = uint64_t(renaming.degree(e)) << 24 | (renaming.rank(e) & 0xffffff);
        least = std::min(least, size);
        total += size;
      }
      const std::pair<uint64_t, int64_t> merit{least, rule == kFewestThenFewest ? total : -total};
      if (merit < best) best = merit, chosen = var_of(atom.lit);
    }
    return chosen;
  }
};

}  // namespace wfomc::symmetric
