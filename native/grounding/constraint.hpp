// Linear constraints over literals. This is the twin of `Constraint` in ground_problem.py.
//
// Everything that is not a clause is one of these: a counting quantifier, a cardinality constraint,
// and the definition of a Tseytin variable too. A conjunction of k literals, for one, says that at
// least k of them are true.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <vector>

#include "../hash.hpp"
#include "condition.hpp"
#include "rows.hpp"

namespace wfomc::grounding {

struct Term {
  Number coefficient;
  Literal literal;

  bool operator==(const Term& other) const {
    return literal == other.literal && coefficient == other.coefficient;
  }
};

// `tie` is true exactly when the coefficients of the true literals meet the condition in sum.
struct Constraint {
  std::vector<Term> terms;
  Condition condition;
  Literal tie = kTrue;
  // It ranges over whole predicates, and so would join all that mentions them.
  bool is_global = false;

  // Takes terms of any sign, which may repeat or be constant. The result is normal.
  static Constraint linear(std::vector<Term> terms, const Condition& condition, Literal tie = kTrue,
                           bool is_global = false) {
    std::sort(terms.begin(), terms.end(), [](const Term& a, const Term& b) {
      return std::abs(a.literal) < std::abs(b.literal);
    });
    Number constant, divisor;
    size_t kept = 0;
    for (size_t i = 0; i < terms.size();) {
      const Literal variable = std::abs(terms[i].literal);
      Number if_true, if_false;
      for (; i < terms.size() && std::abs(terms[i].literal) == variable; i++)
        (terms[i].literal > 0 ? if_true : if_false) += terms[i].coefficient;
      constant += variable == kTrue ? if_true : std::min(if_true, if_false);
      if (variable == kTrue || if_true == if_false) continue;
      terms[kept] = if_true > if_false ? Term{if_true - if_false, variable}
                                       : Term{if_false - if_true, -variable};
      if (divisor != 1) divisor = gcd(divisor, terms[kept].coefficient);
      kept++;
    }
    terms.resize(kept);
    Condition rest = (tie == kFalse ? condition.negated() : condition).after(constant);
    if (divisor > 1) {
      for (Term& term : terms) term.coefficient = term.coefficient / divisor;
      rest = rest.divided(divisor);
    }
    return {std::move(terms), std::move(rest), tie == kFalse ? kTrue : tie, is_global};
  }

  // The number of true literals meets the condition.
  static Constraint counted(Span<Literal> literals, const Condition& condition,
                            Literal tie = kTrue) {
    std::vector<Term> terms;
    terms.reserve(literals.size());
    for (Literal literal : literals) terms.push_back({1, literal});
    return linear(std::move(terms), condition, tie);
  }

  // Reorders the literals.
  static Constraint conjunction(Literal* first, Literal* last, Literal tie = kTrue) {
    std::sort(first, last);
    const int distinct = int(std::unique(first, last) - first);
    return counted({first, size_t(distinct)}, Condition::at_least(distinct), tie);
  }

  // Its variables ascend, its coefficients are positive, and only the tie can be a constant: kTrue.
  bool is_normal() const {
    Literal last = 0;
    for (const Term& term : terms) {
      if (term.coefficient <= 0 || std::abs(term.literal) <= last) return false;
      last = std::abs(term.literal);
    }
    return last != kTrue && tie != kFalse && tie != 0;
  }

  Number total() const {
    Number sum;
    for (const Term& term : terms) sum += term.coefficient;
    return sum;
  }

  // The constant or the literal that is true exactly when the condition holds, if there is one.
  std::optional<Literal> as_literal() const {
    if (const auto verdict = condition.verdict(total())) return *verdict ? kTrue : kFalse;
    if (terms.size() != 1) return std::nullopt;
    return condition.holds(0) ? -terms[0].literal : terms[0].literal;
  }

  // The condition may say just that some literal is true, or that some is false, or the opposite.
  struct Disjunction {
    int sign;  // by which the literals are multiplied
    bool is_denied;
  };
  std::optional<Disjunction> as_disjunction() const {
    assert(!as_literal());
    if (condition.modulus != 0) return std::nullopt;
    Number smallest = terms[0].coefficient;
    for (const Term& term : terms) smallest = std::min(smallest, term.coefficient);
    for (const int sign : {1, -1})
      for (const bool is_denied : {false, true}) {
        Condition form = sign > 0 ? condition : condition.mirrored(total());
        if (is_denied) form = form.negated();
        if ((form.comparison == Comparison::kAtLeast && form.bound <= smallest) ||
            (form.comparison == Comparison::kUnequal && form.bound == 0))
          return Disjunction{sign, is_denied};
      }
    return std::nullopt;
  }

  template <class Visit>
  void each_variable(Visit visit) const {
    for (const Term& term : terms) visit(std::abs(term.literal));
    if (tie != kTrue) visit(std::abs(tie));
  }

  // These two leave the tie out.
  bool has_same_sum(const Constraint& other) const {
    return terms == other.terms && condition == other.condition;
  }
  uint64_t hash_of_sum() const {
    uint64_t hash = 4 * condition.bound.hash() + uint64_t(condition.comparison);
    hash = scramble(hash) + condition.modulus.hash();
    for (const Term& term : terms)
      hash = scramble(hash + uint32_t(term.literal)) + term.coefficient.hash();
    return mix(hash);
  }
};

}  // namespace wfomc::grounding
