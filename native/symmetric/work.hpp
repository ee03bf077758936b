// What the steps of a search cost, in units of work.
//
// Work stands in for time wherever searches are compared or given a budget, since it repeats
// exactly. So a unit must take about as long on one sentence as on another. The prices here were
// fitted to the times of some eighty sentences and CNF files. A unit is what it takes to visit a
// watched clause, and the solver and `ClauseStore` count in those themselves.
#pragma once

#include <cstdint>

#include "component.hpp"

namespace wfomc::symmetric::work {

// Building the lists of a search, for each literal of its formula.
constexpr uint64_t kOfSettingUp = 10;

// A component's way through restriction, key, cache and branching.
inline uint64_t of_lookup(const Component& component, size_t atoms) {
  const size_t in_short_clauses = 2 * component.pairs.size() + 3 * component.triples.size();
  return 60 + in_short_clauses / 4 + (component.clauses.words() + component.terms.size()) / 2 +
         4 * component.rests.size() + 3 * atoms / 2;
}

// `SparseRanking`: a round of refinement over so many arguments of atoms, and a sort.
inline uint64_t of_refining(size_t arguments) { return arguments / 8; }
inline uint64_t of_sorting(size_t elements) { return elements; }

// Holding a component against its fresh clauses, of which so many were tried against a block.
inline uint64_t of_subsuming(const Component& component, size_t tries) {
  return component.size() / 2 + tries / 4;
}

// Propagating a literal through the short clauses and the sums that it occurs in.
inline uint64_t of_propagating(size_t short_clauses, size_t sums) {
  return 4 + short_clauses / 8 + 2 * sums;
}

// Multiplying two values, by the bytes that they have on the heap, and adding the product.
inline uint64_t of_arithmetic(size_t x, size_t y) { return (x + y) / 32 + x * y / 512; }

}  // namespace wfomc::symmetric::work
