// Choosing the variable to branch on.
//
// Finishing one element's atoms before starting on the next keeps the remaining elements
// interchangeable, which is what makes components repeat.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <cstdint>
#include <functional>
#include <vector>

#include "renaming.hpp"
#include "solver.hpp"

namespace wfomc::symmetric {

// Only variables of the lowest tier that is present are candidates, except by conflicts.
struct Branching {
  // The tier of a variable that is projected away.
  static constexpr uint32_t kHidden = UINT32_MAX;
  enum Rule { kLowest, kFewest, kConflicts, kBusiest };  // checkpoints store these numbers

  std::vector<uint32_t> tiers;
  Rule rule = kLowest;
  double pull = 0;  // by conflicts: what each tier takes off a variable's score

  bool needs_solver() const {
    return rule == kConflicts || std::find(tiers.begin(), tiers.end(), kHidden) != tiers.end();
  }
};

struct Decision {
  Var var = 0;
  uint32_t focus = UINT32_MAX;  // the element that is being finished
};

// By conflicts: the variable with the most occurrences and recent conflicts, less the pull of its
// tier (Korhonen and Jarvisalo 2021). Occurrences in short clauses count for more.
class ConflictBrancher {
 public:
  ConflictBrancher(const Formula& formula, const Branching& branching)
      : branching_(branching), occurrences_(2 * size_t(formula.variables)) {}

  Decision choose(const Component& component, const Solver& solver) {
    for (Var v : component.vars) occurrences_[positive(v)] = occurrences_[positive(v) + 1] = 0;
    for (const Pair c : component.pairs) occurrences_[c.a] += 2, occurrences_[c.b] += 2;
    for (const Triple c : component.triples)
      for (Lit lit : {c.a, c.b, c.c}) occurrences_[lit]++;
    component.clauses.each([&](const auto& clause) {
      for (Lit lit : clause) occurrences_[lit]++;
    });
    for (const Rest& rest : component.rests)
      component.each_literal(rest, [&](Lit lit) { occurrences_[lit]++; });
    Var best = component.vars[0];
    double most = -HUGE_VAL;
    for (Var v : component.vars) {
      const uint32_t occurrences = occurrences_[positive(v)] + occurrences_[positive(v) + 1];
      const double score = occurrences + solver.activity(v) - branching_.pull * branching_.tiers[v];
      if (score > most && branching_.tiers[v] != Branching::kHidden) most = score, best = v;
    }
    return {best};
  }

 private:
  const Branching& branching_;
  std::vector<uint32_t> occurrences_;  // by literal
};

// The rule of the fewest takes the element with the fewest atoms left, and stays with it until it
// has none. Its shortest row goes first, and within a row the partner with the most atoms left.
// Ties go by how much an element's sums still allow, and then by rank, so isomorphic components get
// the same decision.
//
// The rule of the busiest is for sentences with a linear order. There the elements are not
// interchangeable, and what counts is to leave few open constraints behind. So among the elements
// with the fewest atoms it takes the one that is in the most constraints, and within a row the atom
// that is. A pair counts most: it is what earlier decisions have left, and one value of the atom
// settles its other variable too. Ties go to the partner that would be the next element.
template <int Arity>
class Brancher {
 public:
  Brancher(const Formula& formula, const Branching& branching)
      : branching_(branching),
        has_one_tier_(std::adjacent_find(branching.tiers.begin() + 1, branching.tiers.end(),
                                         std::not_equal_to<>()) == branching.tiers.end()),
        scores_(formula.variables),
        sizes_(formula.elements) {
    candidates_.reset(formula.names.size() + 1);
    row_.reset(formula.names.size() + 1);
  }

  Decision choose(const Component& component, const Renaming<Arity>& renaming, uint32_t focus) {
    assert(renaming.is_of(component));
    const uint32_t* tiers = branching_.tiers.data();
    Var lowest = component.vars[0];
    if (!has_one_tier_)
      for (Var v : component.vars)
        if (tiers[v] < tiers[lowest]) lowest = v;
    if (branching_.rule == Branching::kLowest) return {lowest};

    const Atom** next = candidates_.begin();
    for (const Atom& atom : renaming.atoms())
      *next = &atom, next += tiers[var_of(atom.lit)] == tiers[lowest];
    candidates_.end_at(next);
    const bool by_load = branching_.rule == Branching::kBusiest;
    by_load ? measure_loads(component, renaming) : measure_slack(component, renaming);
    if (!find_row(focus)) {
      focus = candidates_[0]->elements[0];
      if (has_one_tier_)
        for (uint32_t e : renaming.elements()) focus = sizes_[e] < sizes_[focus] ? e : focus;
      else
        for (const Atom* atom : candidates_)
          for (uint32_t e : atom->elements) focus = sizes_[e] < sizes_[focus] ? e : focus;
      find_row(focus);
    }
    assert(row_.size() != 0);

    std::array<uint32_t, Arity> lengths{};
    for (const Atom* atom : row_)
      for (int p = 0; p < Arity; p++) lengths[p] += atom->elements[p] == focus;
    int position = 0;
    const auto merit = [&](int p) { return std::pair(lengths[p] - 1, renaming.role(p)); };
    for (int p = 1; p < Arity; p++) position = merit(p) < merit(position) ? p : position;
    std::pair<uint32_t, int64_t> most{0, INT64_MIN};
    for (const Atom* atom : row_) {
      std::pair<uint32_t, int64_t> own{by_load ? score_of(*atom) : 0, 0};
      for (uint32_t e : atom->elements) own.second += by_load ? -sizes_[e] : sizes_[e];
      if (atom->elements[position] == focus && own > most) most = own, lowest = var_of(atom->lit);
    }
    return {lowest, focus};
  }

 private:
  using Atom = typename Renaming<Arity>::Atom;
  static constexpr uint32_t kLoadOfPair = 16;

  const Branching& branching_;
  const bool has_one_tier_;
  Buffer<const Atom*> candidates_, row_;
  std::vector<uint32_t> scores_;  // by variable: its slack or its load
  std::vector<int64_t> sizes_;    // by element: its degree, then its atoms' scores, then its rank

  uint32_t score_of(const Atom& atom) const { return scores_[var_of(atom.lit)]; }

  void measure_degrees(const Renaming<Arity>& renaming) {
    for (uint32_t e : renaming.elements())
      sizes_[e] = int64_t(renaming.degree(e) & 0x3fffff) << 36 | (renaming.rank(e) & 0xfff);
  }

  void measure_slack(const Component& component, const Renaming<Arity>& renaming) {
    measure_degrees(renaming);
    if (component.rests.size() == 0 && component.clauses.words() == 0) return;
    for (Var v : component.vars) scores_[v] = 0;
    component.clauses.each([scores = scores_.data()](const auto& clause) {
      for (Lit lit : clause) scores[var_of(lit)]++;
    });
    for (const Rest& rest : component.rests)
      for (const Term& term : component.terms_of(rest))
        scores_[var_of(term.lit)] += uint32_t(rest.demand.high);
    for (const Atom* atom : candidates_)
      for (uint32_t e : atom->elements) sizes_[e] += int64_t(score_of(*atom) & 0xffff) << 12;
  }

  void measure_loads(const Component& component, const Renaming<Arity>& renaming) {
    measure_degrees(renaming);
    uint32_t* const loads = scores_.data();
    for (Var v : component.vars) loads[v] = 0;
    component.each_clause([loads](const auto& clause) {
      for (Lit lit : clause) loads[var_of(lit)] += clause.size() == 2 ? kLoadOfPair : 1;
    });
    for (const Rest& rest : component.rests)
      component.each_literal(rest, [loads](Lit lit) { loads[var_of(lit)]++; });
    for (const Atom* atom : candidates_)
      for (uint32_t e : atom->elements) sizes_[e] -= int64_t(score_of(*atom) & 0xffff) << 12;
  }

  // Collects the candidates that have the element. False if there is none.
  bool find_row(uint32_t element) {
    const Atom** next = row_.begin();
    for (const Atom* atom : candidates_) {
      bool has_it = false;
      for (uint32_t e : atom->elements) has_it |= e == element;
      *next = atom, next += has_it;
    }
    row_.end_at(next);
    return row_.size() != 0;
  }
};

}  // namespace wfomc::symmetric
