// Choosing the variable to branch on.
//
// Finishing one element's atoms before starting on the next keeps the remaining elements
// interchangeable, which is what makes components repeat.
#pragma once

#include <array>
#include <cstdint>
#include <tuple>
#include <vector>

#include "renaming.hpp"

namespace wfomc::symmetric {

// Only variables of the lowest tier that is present are candidates.
struct Branching {
  std::vector<uint32_t> tiers;
  bool is_dynamic = false;  // otherwise the lowest variable is taken
};

struct Decision {
  Var var = 0;
  uint32_t focus = UINT32_MAX;  // the element that is being finished
};

// The dynamic rule takes the element with the fewest atoms left, and stays with it until it has
// none. Its shortest row goes first, and within a row the partner with the most atoms left. Ties go
// by how much an element's sums still allow, and then by rank, so isomorphic components get the
// same decision.
template <int Arity>
class Brancher {
 public:
  Brancher(const Formula& formula, const Branching& branching)
      : branching_(branching), slack_(formula.variables), loads_(formula.elements) {}

  // Precondition: `renaming` has just renamed the component.
  Decision choose(const Component& component, const Renaming<Arity>& renaming, uint32_t focus) {
    const std::vector<uint32_t>& tiers = branching_.tiers;
    Var lowest = component.vars[0];
    for (Var v : component.vars)
      if (tiers[v] < tiers[lowest]) lowest = v;
    if (!branching_.is_dynamic) return {lowest};

    candidates_.clear();
    for (const Atom& atom : renaming.atoms())
      if (tiers[var_of(atom.lit)] == tiers[lowest]) candidates_.push_back(&atom);
    measure_loads(component);
    const auto size = [&](uint32_t e) {
      return int64_t(renaming.degree(e) & 0xffffff) << 36 | int64_t(loads_[e] & 0xffffff) << 12 |
             (renaming.rank(e) & 0xfff);
    };
    std::array<uint32_t, Arity> rows = rows_of(focus);
    if (rows == std::array<uint32_t, Arity>{}) {
      focus = candidates_[0]->elements[0];
      for (const Atom* atom : candidates_)
        for (uint32_t e : atom->elements)
          if (size(e) < size(focus)) focus = e;
      rows = rows_of(focus);
    }

    std::tuple<uint32_t, uint32_t, int64_t> best{UINT32_MAX, 0, 0};
    Var chosen = lowest;
    for (const Atom* atom : candidates_)
      for (int p = 0; p < Arity; p++) {
        if (atom->elements[p] != focus) continue;
        int64_t partners = 0;
        for (uint32_t e : atom->elements) partners -= size(e);
        const auto merit = std::make_tuple(rows[p], renaming.role(p), partners);
        if (merit < best) best = merit, chosen = var_of(atom->lit);
      }
    return {chosen, focus};
  }

 private:
  using Atom = typename Renaming<Arity>::Atom;

  const Branching& branching_;
  std::vector<const Atom*> candidates_;
  std::vector<uint64_t> slack_, loads_;  // by variable, and by element

  void measure_loads(const Component& component) {
    for (Var v : component.vars) slack_[v] = 0;
    for (const Rest& rest : component.rests)
      for (const Term& term : component.terms_of(rest))
        slack_[var_of(term.lit)] += uint64_t(rest.demand.high) + rest.is_clause;
    for (const Atom* atom : candidates_)
      for (uint32_t e : atom->elements) loads_[e] = 0;
    for (const Atom* atom : candidates_)
      for (uint32_t e : atom->elements) loads_[e] += slack_[var_of(atom->lit)];
  }

  // How many candidates have the element at each position.
  std::array<uint32_t, Arity> rows_of(uint32_t element) const {
    std::array<uint32_t, Arity> rows{};
    for (const Atom* atom : candidates_)
      for (int p = 0; p < Arity; p++) rows[p] += atom->elements[p] == element;
    return rows;
  }
};

}  // namespace wfomc::symmetric
