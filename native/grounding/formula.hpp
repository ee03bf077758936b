// Ground formulas, and collecting their clauses and constraints without repeats.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <initializer_list>
#include <vector>

#include "constraint.hpp"
#include "index.hpp"
#include "repeats.hpp"
#include "rows.hpp"
#include "watch.hpp"

namespace wfomc::grounding {

using Constraints = std::vector<Constraint>;

struct Formula {
  Clauses clauses;
  Constraints constraints;
};

inline Literal highest_variable(const Clauses& clauses, const Constraints& constraints) {
  Literal highest = 0;
  for (Literal literal : clauses.items()) highest = std::max(highest, std::abs(literal));
  for (const Constraint& constraint : constraints)
    constraint.each_variable([&](Literal variable) { highest = std::max(highest, variable); });
  return highest;
}

// Keeps clauses and constraints in the order in which they came. Of equal ones, the first stays.
class Collector {
 public:
  // No repeated clause is looked for until this room is used up.
  void reserve(size_t clauses, size_t literals) {
    clauses_.reserve(clauses, literals);
    next_check_ = std::max(next_check_, clauses + 1);
  }

  // Adds a clause that has neither a constant nor a variable twice, as it is.
  void keep(Clause clause) {
    watch(4 + clause.size());
    clauses_.push_back(clause);
    // Repeats are dropped many at a time, but soon enough to take only a few times the memory.
    if (clauses_.size() < next_check_) return;
    drop_repeats(clauses_);
    next_check_ = std::max(next_check_, 4 * clauses_.size());
  }

  // Adds the clause of `change(literal)` for all the literals, sorted, unless it is always true.
  template <class Change>
  void add_clause(Span<Literal> literals, Change change) {
    watch(literals.size());
    clause_.clear();
    for (Literal literal : literals) {
      if ((literal = change(literal)) == kTrue) return;
      if (literal != kFalse) clause_.push_back(literal);
    }
    sort(clause_);
    clause_.erase(std::unique(clause_.begin(), clause_.end()), clause_.end());
    if (!has_both_signs_of_a_variable(clause_)) keep(clause_);
  }
  void add_clause(Span<Literal> literals) {
    add_clause(literals, [](Literal literal) { return literal; });
  }
  void add_clause(std::initializer_list<Literal> literals) {
    add_clause(Span(literals.begin(), literals.size()));
  }

  // Adds a constraint, as clauses where it comes down to at most a few.
  void add(Constraint constraint) {
    assert(constraint.is_normal());
    if (const auto value = constraint.as_literal()) {
      add_clause({-constraint.tie, *value});
      add_clause({constraint.tie, -*value});
    } else if (const auto shape =
                   constraint.tie == kTrue ? constraint.as_disjunction() : std::nullopt) {
      std::vector<Literal> literals;
      for (const Term& term : constraint.terms) literals.push_back(shape->sign * term.literal);
      if (!shape->is_denied) return add_clause(literals);
      for (Literal literal : literals) add_clause({-literal});
    } else {
      keep(std::move(constraint));
    }
  }

  // Adds a constraint as it is, and returns its position.
  size_t keep(Constraint constraint) {
    watch(16 + 4 * constraint.terms.size());
    const uint64_t hash = mix(constraint.hash_of_sum() + uint32_t(constraint.tie));
    const auto known = index_.find(hash, [&](size_t position) {
      const Constraint& other = constraints_[position];
      return other.tie == constraint.tie && other.is_global == constraint.is_global &&
             other.has_same_sum(constraint);
    });
    if (known) return *known;
    index_.insert(hash, constraints_.size());
    constraints_.push_back(std::move(constraint));
    return constraints_.size() - 1;
  }

  const Clauses& clauses() const { return clauses_; }
  const Constraints& constraints() const { return constraints_; }

  // The caller drops the last repeated clauses, once it has no more to change.
  Formula finish() && { return {std::move(clauses_), std::move(constraints_)}; }

 private:
  Clauses clauses_;
  size_t next_check_ = 1 << 20;
  Constraints constraints_;
  Index index_;  // of the constraints
  std::vector<Literal> clause_;

  // Most clauses have two or three literals, for which std::sort takes longer to start.
  static void sort(std::vector<Literal>& literals) {
    if (literals.size() > 8) return std::sort(literals.begin(), literals.end());
    for (size_t i = 1; i < literals.size(); i++)
      for (size_t j = i; j > 0 && literals[j] < literals[j - 1]; j--)
        std::swap(literals[j], literals[j - 1]);
  }

  // In a sorted clause, the variables descend from both ends towards the change of sign.
  static bool has_both_signs_of_a_variable(Clause sorted) {
    if (sorted.empty()) return false;
    const Literal *low = sorted.begin(), *high = sorted.end() - 1;
    while (*low < 0 && *high > 0) {
      if (-*low == *high) return true;
      -*low > *high ? low++ : high--;
    }
    return false;
  }
};

}  // namespace wfomc::grounding
