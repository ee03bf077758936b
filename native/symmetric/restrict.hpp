// Simplifying a component under the current assignment.
//
// The result is normal, so that equal formulas get equal keys: a sum that has become a clause is
// stored as one, subsumed clauses are gone, and so are definitions that nothing uses any more.
#pragma once

#include <algorithm>
#include <cassert>
#include <optional>
#include <vector>

#include "component.hpp"
#include "subsume.hpp"
#include "trail.hpp"

namespace wfomc::symmetric {

class Restrictor {
 public:
  // Without `subsumes`, it drops a clause only for an equal one.
  Restrictor(const Formula& formula, const Trail& trail, bool subsumes, uint64_t& work)
      : formula_(formula),
        trail_(trail),
        marks_(2 * size_t(formula.variables)),
        has_definitions_(std::any_of(formula.sums.begin(), formula.sums.end(),
                                     [](const Sum& sum) { return sum.only_defines; })) {
    if (constraints_overlap(formula)) subsumer_.emplace(formula, !subsumes, work);
  }

  // Fills `child` from `parent`, and calls weigh(input) for every variable that is left behind:
  // with its literal's weight if it is set, and with the sum of both weights if it is free.
  // Precondition: the trail is fully propagated, without conflict.
  template <class Weigh>
  void restrict(const Component& parent, Component& child, Weigh weigh) {
    const uint8_t* values = trail_.values();
    restrict_constraints(parent, child);
    mark_occurring(child);
    uint8_t* const marks = marks_.data();
    Var* kept = child.vars.reset(parent.vars.size());
    for (Var v : parent.vars) {
      uint8_t* const both = marks + positive(v);
      const uint8_t mark = both[0] | both[1], value = values[positive(v)];
      both[0] = both[1] = kAbsent;
      assert(mark == kAbsent || value == Trail::kUnset);
      if (mark == kOccurs)
        *kept++ = v;
      else if (value != Trail::kUnset)
        weigh(formula_.weights[v].of[value == Trail::kIsFalse]);
      else if (mark == kAbsent)
        weigh(formula_.weights[v].either);
    }
    child.vars.end_at(kept);
    assert(lists_its_variables(child));
  }

  // For a component that is only to be restricted further: it may keep definitions that nothing
  // uses, and list variables that do not occur in it.
  void restrict_roughly(const Component& parent, Component& child) {
    restrict_constraints(parent, child);
    Var* kept = child.vars.reset(parent.vars.size() + 1);
    for (Var v : parent.vars) *kept = v, kept += trail_.values()[positive(v)] == Trail::kUnset;
    child.vars.end_at(kept);
  }

 private:
  enum Mark : uint8_t { kAbsent, kOccurs, kDefinedOnly };

  const Formula& formula_;
  const Trail& trail_;
  std::vector<uint8_t> marks_;  // by literal, which spares the hot loop a shift
  const bool has_definitions_;
  std::optional<Subsumer> subsumer_;  // where there can be anything for it to do
  Buffer<size_t> shortened_;          // where long clauses of the parent begin
  Buffer<Lit> literals_;              // of one clause

  // Whether no clause is false, or is left with a single literal.
  bool is_propagated(const Component& component) const {
    bool holds = true;
    component.each_clause([&](const auto& clause) {
      size_t support = 0;
      for (Lit lit : clause)
        support +=
            trail_.values()[lit] == Trail::kIsTrue ? 2 : trail_.values()[lit] == Trail::kUnset;
      holds &= support >= 2;
    });
    return holds;
  }

  static int64_t total_of(const Term* first, const Term* last) {
    int64_t total = 0;
    for (; first != last; first++) total += first->coefficient;
    return total;
  }

  // The clauses that stay as they were come first in the child, and the fresh ones after them.
  void restrict_constraints(const Component& parent, Component& child) {
    assert(is_propagated(parent));
    Cut fresh = restrict_short_clauses(parent, child);
    fresh.words = restrict_long_clauses(parent, child);
    const size_t before_sums = child.end_of_clauses().total();
    restrict_sums(parent, child);
    const bool has_former_sums = child.end_of_clauses().total() != before_sums;
    if (!subsumer_) return;
    if (parent.is_whole)
      subsumer_->drop_subsumed(child, {}, false);
    else
      subsumer_->drop_subsumed(child, fresh, has_former_sums);
  }

  // Branch-free: whether a clause survives is too irregular to predict. Returns where the fresh
  // clauses begin.
  Cut restrict_short_clauses(const Component& parent, Component& child) const {
    const uint8_t* values = trail_.values();
    const size_t from_longer = parent.clauses.most() + parent.rests.size() + 1;
    Pair* pair = child.pairs.reset(parent.pairs.size() + parent.triples.size() + from_longer);
    Triple* triple = child.triples.reset(parent.triples.size() + from_longer);
    for (const Pair c : parent.pairs) {
      *pair = c;
      pair += (values[c.a] | values[c.b]) == Trail::kUnset;
    }
    const size_t old_pairs = pair - child.pairs.begin();
    for (const Triple c : parent.triples) {
      const uint8_t a = values[c.a], b = values[c.b], all = a | b | values[c.c];
      *triple = c;
      triple += all == Trail::kUnset;
      *pair = {a ? c.c : c.a, b ? c.c : c.b};
      pair += all == Trail::kIsFalse;
    }
    child.pairs.end_at(pair);
    child.triples.end_at(triple);
    return {old_pairs, child.triples.size(), 0};
  }

  // Returns where the fresh clauses begin.
  size_t restrict_long_clauses(const Component& parent, Component& child) {
    const uint8_t* values = trail_.values();
    Lit* kept =
        child.clauses.reset(parent.clauses.words() + parent.terms.size() + parent.rests.size());
    size_t* shortened = shortened_.reset(parent.clauses.most() + 1);
    parent.clauses.each(0, parent.clauses.words(), [&](size_t word, const auto& clause) {
      uint8_t all = Trail::kUnset;
      Lit* end = kept;
      *end++ = Lit(clause.size());
      for (Lit lit : clause) *end++ = lit, all |= values[lit];
      kept = all == Trail::kUnset ? end : kept;
      *shortened = word, shortened += all == Trail::kIsFalse;
    });
    child.clauses.end_at(kept);
    shortened_.end_at(shortened);
    const size_t old_words = child.clauses.words();
    for (size_t word : shortened_) {
      const Span<Lit> clause = parent.clauses.at(word);
      Lit* end = literals_.reset(clause.size());
      for (Lit lit : clause) *end = lit, end += values[lit] == Trail::kUnset;
      child.add_clause({literals_.begin(), end});
    }
    return old_words;
  }

  void restrict_sums(const Component& parent, Component& child) {
    const uint8_t* values = trail_.values();
    child.rests.reset(parent.rests.size());
    Term* const terms = child.terms.reset(parent.terms.size() + 1);
    Term* end = terms;
    for (const Rest& rest : parent.rests) {
      const Demand demand = trail_.demand(rest.sum);
      // Propagation has set the tie of a sum that is decided.
      assert(demand.verdict == Demand::kOpen ||
             demand.tie == (demand.verdict == Demand::kHolds ? kTrue : kFalse));
      if (demand.verdict != Demand::kOpen) continue;
      Term* const first = end;
      for (const Term& term : parent.terms_of(rest)) {
        *end = term;
        end += values[term.lit] == Trail::kUnset;
      }
      assert(first != end && total_of(first, end) == trail_.open(rest.sum));
      if (add_as_clause(demand, rest.sum, {first, end}, child))
        end = first;
      else
        child.rests.push({rest.sum, demand, size_t(first - terms), size_t(end - terms)});
    }
    child.terms.end_at(end);
  }

  // If the demand rules out one assignment to the terms only, adds that clause to the child.
  bool add_as_clause(const Demand& demand, uint32_t sum, Span<Term> terms, Component& child) {
    if (demand.tie != kTrue || demand.modulus != 0) return false;
    const int64_t open = trail_.open(sum);
    const bool some_true = demand.high == open;
    if (!some_true && demand.low != 0) return false;
    const int64_t needed = some_true ? demand.low : open - demand.high;
    const auto is_too_small = [&](const Term& term) { return term.coefficient < needed; };
    if (std::any_of(terms.begin(), terms.end(), is_too_small)) return false;
    Lit* end = literals_.reset(terms.size());
    for (const Term& term : terms) *end++ = some_true ? term.lit : negation(term.lit);
    child.add_clause({literals_.begin(), end});
    return true;
  }

  // Marks the variables that occur, dropping unused definitions from the last to the first.
  void mark_occurring(Component& child) {
    uint8_t* marks = marks_.data();
    child.each_clause([marks](const auto& clause) {
      for (Lit lit : clause) marks[lit] = kOccurs;
    });
    Rest* kept = child.rests.end();
    for (size_t i = child.rests.size(); i-- > 0;) {
      const Rest rest = child.rests[i];
      const Lit tie = rest.demand.tie;
      if (has_definitions_ && var_of(tie) != 0 && (marks[tie] | marks[negation(tie)]) == kAbsent &&
          formula_.sums[rest.sum].only_defines) {
        marks[tie] = kDefinedOnly;
        continue;
      }
      child.each_literal(rest, [&](Lit lit) { marks[lit] = kOccurs; });
      *--kept = rest;
    }
    if (kept != child.rests.begin())
      child.rests.end_at(std::copy(kept, child.rests.end(), child.rests.begin()));
  }
};

}  // namespace wfomc::symmetric
