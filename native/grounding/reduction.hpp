// Simplifying a ground formula without changing its count.
//
// Variables that propagation forces are replaced by constants. Once there is none left, variables
// that a pair of binary clauses makes equivalent, such as E(a,b) and E(b,a), are merged. Either can
// give rise to the other, so they take turns until nothing changes. The caller learns what became
// of each variable, and sees to the weights.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <utility>
#include <vector>

#include "formula.hpp"
#include "propagation.hpp"
#include "signed_classes.hpp"

namespace wfomc::grounding {

// A variable that is gone, and the literal or the constant that stands in its place.
using Replacement = std::pair<Literal, Literal>;
using Replacements = std::vector<Replacement>;

// Maps literals. Those of variables without a replacement stay, and so do constants.
class Substitution {
 public:
  explicit Substitution(const Replacements& replacements) {
    for (const auto& [variable, image] : replacements) {
      if (size_t(variable) >= images_.size()) images_.resize(size_t(variable) + 1);
      images_[variable] = image;
    }
  }

  bool moves(Literal literal) const {
    const size_t variable = std::abs(literal);
    return variable < images_.size() && images_[variable] != 0;
  }
  Literal operator()(Literal literal) const {
    return !moves(literal) ? literal : literal > 0 ? images_[literal] : -images_[-literal];
  }

 private:
  std::vector<Literal> images_;
};

inline Formula substituted(const Clauses& clauses, Constraints constraints,
                           const Substitution& image) {
  Collector result;
  result.reserve(clauses.size(), clauses.items().size());
  const auto moves = [&](Literal literal) { return image.moves(literal); };
  for (const Clause clause : clauses) {
    if (std::any_of(clause.begin(), clause.end(), moves))
      result.add_clause(clause, std::cref(image));
    else
      result.keep(clause);
  }
  for (Constraint& constraint : constraints) {
    bool is_touched = false;
    constraint.each_variable([&](Literal variable) { is_touched |= moves(variable); });
    if (is_touched) {
      for (Term& term : constraint.terms) term.literal = image(term.literal);
      constraint = Constraint::linear(std::move(constraint.terms), constraint.condition,
                                      image(constraint.tie), constraint.is_global);
    }
    result.add(std::move(constraint));
  }
  return std::move(result).finish();
}

// The variables of the constraints, and of the clauses that `is_wanted`, in ascending order.
template <class IsWanted>
std::vector<Literal> variables_in(const Formula& formula, IsWanted is_wanted) {
  std::vector<uint8_t> occurs(size_t(highest_variable(formula.clauses, formula.constraints)) + 1);
  for (const Clause clause : formula.clauses)
    if (is_wanted(clause))
      for (Literal literal : clause) occurs[std::abs(literal)] = true;
  for (const Constraint& constraint : formula.constraints)
    constraint.each_variable([&](Literal variable) { occurs[variable] = true; });
  std::vector<Literal> variables;
  for (size_t variable = 1; variable < occurs.size(); variable++)
    if (occurs[variable]) variables.push_back(Literal(variable));
  return variables;
}

// First the true variables and then the false ones. Nothing if the formula has no model.
inline std::optional<Replacements> forced(const Formula& formula, bool probes) {
  constexpr uint64_t kProbingBudget = 300'000;
  bool can_force = probes || !formula.constraints.empty();
  for (const Clause clause : formula.clauses) can_force |= clause.size() < 2;
  if (!can_force) return Replacements();
  Propagator propagator(formula.clauses, formula.constraints);
  if (!propagator.start()) return std::nullopt;
  const auto is_binary = [](Clause clause) { return clause.size() == 2; };
  if (probes && !propagator.probe(variables_in(formula, is_binary), kProbingBudget))
    return std::nullopt;
  Replacements found;
  for (const int sign : {1, -1})
    for (Literal literal : propagator.trail())
      if (sign * literal > 0) found.emplace_back(sign * literal, sign * kTrue);
  return found;
}

// Replaces each variable by the first that is equivalent to it. The variables in `shown`, which
// ascend, come before all others: a projected count must not lose them.
inline Replacements equivalences(const Clauses& clauses, const std::vector<Literal>& shown) {
  DistinctRows pairs;
  std::vector<std::pair<Literal, Literal>> equal;
  std::vector<Literal> members;
  for (const Clause clause : clauses) {
    watch(4);
    if (clause.size() != 2) continue;
    pairs.insert(clause);
    if (const Literal converse[] = {-clause[1], -clause[0]}; pairs.find({converse, 2})) {
      equal.emplace_back(clause[0], -clause[1]);
      members.insert(members.end(), {std::abs(clause[0]), std::abs(clause[1])});
    }
  }
  if (equal.empty()) return {};
  std::sort(members.begin(), members.end());
  members.erase(std::unique(members.begin(), members.end()), members.end());
  // A variable that equals its own negation is found out once the others are merged with it.
  SignedClasses classes(members.back());
  for (const auto& [a, b] : equal) classes.equate(a, b);
  std::vector<Literal> leaders(size_t(members.back()) + 1);  // by the root of the class
  std::stable_partition(members.begin(), members.end(), [&](Literal variable) {
    return std::binary_search(shown.begin(), shown.end(), variable);
  });
  Replacements found;
  for (Literal variable : members) {
    const Literal root = classes.find(variable), sign = root > 0 ? 1 : -1;
    if (Literal& leader = leaders[sign * root]; leader == 0)
      leader = sign * variable;
    else
      found.emplace_back(variable, sign * leader);
  }
  return found;
}

struct Reduced {
  Formula formula;    // has no unit clause, and still has the old numbers of its variables
  Replacements gone;  // by constants, and by literals that are not gone
};

// Nothing if it finds that there is no model.
inline std::optional<Reduced> reduce(const Clauses& clauses, Constraints constraints,
                                     const std::vector<Literal>& shown, bool probes) {
  Formula formula = substituted(clauses, std::move(constraints), Substitution({}));
  if (probes) drop_repeats(formula.clauses);  // they would use up its budget
  Replacements gone;
  while (std::optional<Replacements> found = forced(formula, std::exchange(probes, false))) {
    if (found->empty()) found = equivalences(formula.clauses, shown);
    if (found->empty()) {
      drop_repeats(formula.clauses);
      return Reduced{std::move(formula), std::move(gone)};
    }
    const Substitution image(*found);
    for (auto& [variable, target] : gone) target = image(target);
    gone.insert(gone.end(), found->begin(), found->end());
    formula = substituted(formula.clauses, std::move(formula.constraints), image);
  }
  return std::nullopt;
}

// Numbers these variables from 1. They ascend, so the literals of a clause keep their order.
// Precondition: the formula has no others.
inline void renumber(Formula& formula, const std::vector<Literal>& variables) {
  if (variables.empty() || size_t(variables.back()) == variables.size()) return;
  Replacements numbers;
  for (Literal variable : variables) numbers.emplace_back(variable, Literal(numbers.size() + 1));
  const Substitution image(numbers);
  formula.clauses.change_items(std::cref(image));
  for (Constraint& constraint : formula.constraints) {
    for (Term& term : constraint.terms) term.literal = image(term.literal);
    constraint.tie = image(constraint.tie);
    assert(constraint.is_normal());
  }
}

}  // namespace wfomc::grounding
