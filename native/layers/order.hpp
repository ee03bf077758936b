// Orders of the variables: completing one, judging one, and finding one from the formula alone.
//
// A state has to remember whatever joins the variables before a cut to those after it. So a good
// order keeps every cut narrow, as the rows of a board do.
#pragma once

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>
#include <vector>

#include "formula.hpp"

namespace wfomc::layers {

struct Order {
  std::vector<Literal> variables;
  std::vector<bool> is_determined;  // by position: the variables before it leave it one value
  std::vector<size_t> positions;    // by variable

  // The variables as they are `wanted`, but each gate right after the last of its inputs.
  Order(const Formula& formula, const std::vector<Literal>& wanted)
      : positions(formula.variables + 1, kNowhere) {
    const std::vector<Gate>& gates = formula.gates;
    const auto readers = Rows<size_t>::grouped(positions.size(), [&](auto add) {
      for (size_t i = 0; i < gates.size(); i++)
        for (Literal input : gates[i].inputs) add(input, i);
    });
    std::vector<size_t> missing;
    std::vector<bool> is_gate(positions.size());
    for (const Gate& gate : gates)
      missing.push_back(gate.inputs.size()), is_gate[gate.variable] = true;
    // Gates that depend on each other are left for the second round.
    for (const bool takes_gates : {false, true})
      for (Literal variable : wanted) {
        size_t next = variables.size();
        if (takes_gates || !is_gate.at(variable)) place(variable, false);
        for (; next < variables.size(); next++)
          for (size_t reader : readers[variables[next]])
            if (--missing[reader] == 0) place(gates[reader].variable, true);
      }
    if (variables.size() != size_t(formula.variables))
      throw std::invalid_argument("an order must have every variable");
  }

  size_t position_of(Literal literal) const { return positions[std::abs(literal)]; }

 private:
  static constexpr size_t kNowhere = -1;

  void place(Literal variable, bool is_a_result) {
    if (positions[variable] != kNowhere) return;
    positions[variable] = variables.size();
    variables.push_back(variable);
    is_determined.push_back(is_a_result);
  }
};

// The logarithm to base 2 of a bound on the number of states at the widest cut.
//
// The clauses across a cut need no more bits than there are of them, nor than they have variables
// before it. A counter needs no more than it has such variables either.
inline double width_of(const Formula& formula, const Order& order) {
  const size_t size = order.variables.size();
  // Changes from one cut to the next. The cut i comes after position i.
  std::vector<double> open_clauses(size + 1), counter_bits(size + 1);
  // By position: the last one that shares a clause with it, or a clause or a sum.
  std::vector<size_t> clause_reach(size), any_reach(size);
  std::vector<size_t> scope;
  const auto note = [&](std::vector<double>& changes, double bits, bool is_a_clause) {
    if (scope.empty()) return;
    const auto [first, last] = std::minmax_element(scope.begin(), scope.end());
    changes[*first] += bits, changes[*last] -= bits;
    for (size_t position : scope) {
      any_reach[position] = std::max(any_reach[position], *last);
      if (is_a_clause) clause_reach[position] = std::max(clause_reach[position], *last);
    }
    scope.clear();
  };
  for (const Span<Literal> clause : formula.clauses) {
    for (Literal literal : clause) scope.push_back(order.position_of(literal));
    note(open_clauses, 1, true);
  }
  for (const Sum& sum : formula.sums) {
    for (const Sum::Term& term : sum.terms) scope.push_back(order.position_of(term.literal));
    if (sum.is_tied()) scope.push_back(order.position_of(sum.tie));
    note(counter_bits, std::log2(sum.modulus ? sum.modulus : sum.bound + 1), false);
  }
  std::vector<double> in_clauses(size + 1), in_any(size + 1);
  for (size_t position = 0; position < size; position++) {
    if (clause_reach[position] > position)
      in_clauses[position]++, in_clauses[clause_reach[position]]--;
    if (any_reach[position] > position) in_any[position]++, in_any[any_reach[position]]--;
  }
  double widest = 0;
  for (size_t cut = 0; cut < size; cut++) {
    const double apart = std::min(open_clauses[cut], in_clauses[cut]) + counter_bits[cut];
    widest = std::max(widest, std::min(apart, in_any[cut]));
    for (auto* sums : {&open_clauses, &counter_bits, &in_clauses, &in_any})
      (*sums)[cut + 1] += (*sums)[cut];
  }
  return widest;
}

// Next comes the variable with the most constraints that are begun, less those that it would begin.
// Among equals, it is the one that has waited longest.
inline std::vector<Literal> greedy_order(const Formula& formula, Literal start) {
  Rows<Literal> scopes = formula.clauses;
  for (const Sum& sum : formula.sums) {
    std::vector<Literal> scope;
    for (const Sum::Term& term : sum.terms) scope.push_back(term.literal);
    if (sum.is_tied()) scope.push_back(sum.tie);
    scopes.push_back(scope);
  }
  const auto scopes_of = Rows<size_t>::grouped(formula.variables + 1, [&](auto add) {
    for (size_t i = 0; i < scopes.size(); i++)
      for (Literal literal : scopes[i]) add(std::abs(literal), i);
  });
  std::vector<int64_t> begun(formula.variables + 1), since(formula.variables + 1);
  std::vector<bool> is_placed(formula.variables + 1), is_begun(scopes.size());
  std::priority_queue<std::tuple<int64_t, int64_t, Literal>> waiting;
  std::vector<Literal> order;
  int64_t clock = 0;
  for (Literal offset = 0; offset < formula.variables; offset++) {
    waiting.emplace(0, 0, (start - 1 + offset) % formula.variables + 1);
    while (!waiting.empty()) {
      const Literal variable = std::get<2>(waiting.top());
      waiting.pop();
      if (is_placed[variable]) continue;
      is_placed[variable] = true, order.push_back(variable);
      for (size_t scope : scopes_of[variable]) {
        if (is_begun[scope]) continue;
        is_begun[scope] = true;
        for (Literal literal : scopes[scope])
          if (const Literal other = std::abs(literal); !is_placed[other]) {
            if (begun[other]++ == 0) since[other] = ++clock;
            waiting.emplace(2 * begun[other] - int64_t(scopes_of[other].size()), -since[other],
                            other);
          }
      }
    }
  }
  return order;
}

}  // namespace wfomc::layers
