// A sentence, compiled for the grounder by wfomc/grounding/program.py. It knows no domain's size.
//
// A program is a list of instructions, each of which may use earlier ones as its operands. Under
// given values of the slots, an instruction stands for a ground formula. The rules are the
// instructions that add something to the grounding, and they run in the order of the list.
#pragma once

#include <cstdlib>
#include <vector>

#include "condition.hpp"
#include "loop.hpp"

namespace wfomc::grounding {

// An instruction's place in the program, from 1. It is negative for the instruction's negation.
using Operand = int32_t;

enum class Kind {
  // These three have a literal.
  kAtom,   // `symbol` holds of `slots`.
  kEqual,  // The two `slots` have the same element.
  kGate,   // The operand, which has the free `slots`. Its gates are named by `symbol`.
  // These three are never negated, except as the first operand of kTie.
  kAll,    // All the operands hold.
  kEvery,  // The operand holds for all values of `slots`.
  kCount,  // The number of true operands, over all values of `slots`, meets `condition`.
  // The rules, which hold for all values of `slots`.
  kClause,  // Not all the operands hold.
  kTie,     // The first operand is equivalent to the second. Without a second, it holds.
  // For arithmetic.
  kTest,   // A lookup too: `expression`, which has the `slots`, is defined and meets `condition`.
  kSum,    // Like kCount, for the sum of its operands, which are kTerms.
  kTerms,  // `expression` for each value of `slots` under which the operand is true.
};

struct Instruction {
  Kind kind;
  std::vector<Operand> operands;
  Slots slots;
  // Lookups that are true in every turn of the loop over `slots` that has an effect.
  std::vector<Operand> guards;
  Symbol symbol;
  Condition condition;
  Expression expression;

  Test test() const { return {&expression, &condition, slots}; }
  bool is_lookup() const {
    return kind == Kind::kAtom || kind == Kind::kEqual || kind == Kind::kTest;
  }
  bool is_rule() const { return kind == Kind::kClause || kind == Kind::kTie; }
  bool has_loop() const { return !is_lookup() && kind != Kind::kGate; }
};

struct Program {
  std::vector<Instruction> instructions;

  static size_t place(Operand operand) { return size_t(std::abs(operand)) - 1; }
  const Instruction& operator[](Operand operand) const { return instructions[place(operand)]; }
};

}  // namespace wfomc::grounding
