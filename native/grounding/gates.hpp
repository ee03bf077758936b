// The variables of a grounding, and the gates among them.
//
// A gate is a Tseytin variable that one tied constraint defines in both directions. It is a
// function of the atoms, so it keeps the count. Equal ground subformulas share one gate, which then
// has several names.
#pragma once

#include <vector>

#include "formula.hpp"

namespace wfomc::grounding {

using Element = int32_t;
using Tuple = Span<Element>;
// A predicate of the problem, or one that names gates.
using Symbol = uint32_t;

// Ground atoms, each with the literal that it is equivalent to.
struct Atoms {
  std::vector<Literal> literals;
  std::vector<Symbol> symbols;
  Rows<Element> arguments;

  size_t size() const { return literals.size(); }
  void add(Literal literal, Symbol symbol, Tuple tuple) {
    literals.push_back(literal);
    symbols.push_back(symbol);
    arguments.push_back(tuple);
  }
};

class Gates {
 public:
  Collector formula;
  Atoms atoms;     // of the variables, in their order
  Atoms synonyms;  // further names of gates

  Literal new_variable(Symbol symbol, Tuple tuple) {
    watch(4);
    const Literal variable = Literal(atoms.size() + 1);
    if (variable == kTrue) throw TooLarge();
    atoms.add(variable, symbol, tuple);
    return variable;
  }

  // A literal that is true exactly when the constraint holds. If it is a gate, the atom names it.
  Literal define(Constraint constraint, Symbol symbol, Tuple tuple) {
    assert(constraint.is_normal() && constraint.tie == kTrue);
    watch(4 + constraint.terms.size());
    if (const auto literal = constraint.as_literal()) return *literal;
    const Constraints& constraints = formula.constraints();
    const uint64_t hash = constraint.hash_of_sum();
    const auto known = definitions_.find(
        hash, [&](size_t position) { return constraints[position].has_same_sum(constraint); });
    if (known) {
      synonyms.add(constraints[*known].tie, symbol, tuple);
      return constraints[*known].tie;
    }
    const Literal gate = constraint.tie = new_variable(symbol, tuple);
    definitions_.insert(hash, formula.keep(std::move(constraint)));
    return gate;
  }

 private:
  Index definitions_;  // of the constraints that define gates
};

}  // namespace wfomc::grounding
