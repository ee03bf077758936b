// A ground formula as the layers take it: clauses, and the sums that need a counter.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <vector>

#include "../grounding/constraint.hpp"

namespace wfomc::layers {

using grounding::Literal;
using grounding::Rows;
using grounding::Span;

// The coefficients of the true literals add up to at least `bound`, or to just that.
struct Sum {
  struct Term {
    int64_t coefficient;
    Literal literal;
  };

  std::vector<Term> terms;
  bool is_equation;
  int64_t bound, modulus;  // an equation with a modulus compares remainders
  Literal tie;             // it is true exactly when the sum holds, and may be a constant

  bool is_tied() const { return std::abs(tie) != grounding::kTrue; }

  // Of a counter for it. One value beyond the bound stands for all those that cannot meet it.
  int bits() const { return 64 - __builtin_clzll(modulus ? modulus : bound + is_equation); }
};

// A variable that is a function of others.
struct Gate {
  Literal variable;
  std::vector<Literal> inputs;  // variables too
};

struct Formula {
  Literal variables;
  Rows<Literal> clauses;
  std::vector<Sum> sums;
  std::vector<Gate> gates;

  // Precondition: no constraint has a verdict, and none adds up to 2^61.
  Formula(Literal variables, Rows<Literal> own_clauses,
          const std::vector<grounding::Constraint>& constraints)
      : variables(variables), clauses(std::move(own_clauses)) {
    for (const grounding::Constraint& constraint : constraints) {
      if (constraint.tie != grounding::kTrue) {
        Gate& gate = gates.emplace_back(Gate{std::abs(constraint.tie), {}});
        for (const auto& term : constraint.terms) gate.inputs.push_back(std::abs(term.literal));
      }
      if (!add_as_disjunction(constraint) && !add_as_pairs(constraint)) add_sum(constraint);
    }
  }

 private:
  // "At most one" of so many literals becomes a clause for each two of them.
  static constexpr size_t kMostInPairs = 64;

  void add_clause(const std::vector<Literal>& literals) { clauses.push_back(literals); }

  bool add_as_disjunction(const grounding::Constraint& constraint) {
    if (constraint.as_literal()) return false;
    const auto shape = constraint.as_disjunction();
    if (!shape || constraint.tie == grounding::kTrue) return false;
    const Literal tie = shape->is_denied ? -constraint.tie : constraint.tie;
    std::vector<Literal> any{-tie};
    for (const auto& term : constraint.terms) {
      any.push_back(shape->sign * term.literal);
      add_clause({-any.back(), tie});
    }
    add_clause(any);
    return true;
  }

  // A true literal then rules out the others in the same way as any clause does. So a column that
  // has its queen and a square that is attacked leave the same trace, and more states are equal.
  bool add_as_pairs(const grounding::Constraint& constraint) {
    using grounding::Comparison;
    const size_t size = constraint.terms.size();
    if (constraint.tie != grounding::kTrue || size > kMostInPairs) return false;
    if (constraint.total() != int(size) || constraint.condition.modulus != 0) return false;
    for (const int sign : {1, -1}) {
      const auto form = sign > 0 ? constraint.condition : constraint.condition.mirrored(int(size));
      const bool is_exact = form.comparison == Comparison::kEqual;
      if (form.bound != 1 || !(is_exact || form.comparison == Comparison::kAtMost)) continue;
      std::vector<Literal> any;
      for (const auto& term : constraint.terms) {
        for (Literal earlier : any) add_clause({-earlier, -sign * term.literal});
        any.push_back(sign * term.literal);
      }
      if (is_exact) add_clause(any);
      return true;
    }
    return false;
  }

  void add_sum(const grounding::Constraint& constraint) {
    using grounding::Comparison;
    const Comparison comparison = constraint.condition.comparison;
    const bool is_denied = comparison == Comparison::kAtMost || comparison == Comparison::kUnequal;
    const auto condition = is_denied ? constraint.condition.negated() : constraint.condition;
    // A modulus beyond the total leaves every sum as it is.
    const bool wraps = condition.modulus != 0 && condition.modulus <= constraint.total();
    Sum sum{{},
            condition.comparison == Comparison::kEqual,
            condition.bound.small(),
            wraps ? condition.modulus.small() : 0,
            is_denied ? -constraint.tie : constraint.tie};
    for (const auto& term : constraint.terms)
      sum.terms.push_back({term.coefficient.small(), term.literal});
    sums.push_back(std::move(sum));
  }
};

}  // namespace wfomc::layers
