// Running a program over domains of given sizes: the instances of its rules, and their gates.
//
// A subformula is asked for in one of three forms. As a *literal*, it gets a gate unless it is an
// atom. As *conjuncts*, it gives literals whose conjunction it is, so that nested conjunctions and
// universal quantifiers need no gates of their own. As a *constraint*, it is tied to a literal.
//
// The order in which gates and clauses first appear must stay as it is, since a checkpoint of
// format 1 can only be taken over by the very same formula. Turns without effect may be left out.
#pragma once

#include <map>
#include <stdexcept>
#include <vector>

#include "gates.hpp"
#include "loop.hpp"
#include "program.hpp"
#include "symmetry.hpp"

namespace wfomc::grounding {

// What a grounding is expected to have, in the rules' instances and in the definitions of gates.
struct Estimate {
  double literals = 0, gates = 0;
};

class Instantiator {
 public:
  // Plans the loops. The relations must have their lists by now, and their variables before `run`.
  Instantiator(const Program& program, const std::vector<Relation>& relations,
               Environment& environment, Gates& gates)
      : program_(program),
        relations_(relations),
        environment_(environment),
        gates_(gates),
        states_(program.instructions.size()) {
    for (size_t i = 0; i < states_.size(); i++) {
      const Instruction& instruction = program.instructions[i];
      if (instruction.kind == Kind::kAtom) check_domains(instruction);
      if (instruction.has_loop())
        states_[i].loop.emplace(instruction.slots, guards_of(instruction), tests_of(instruction),
                                environment);
    }
    likely_ = estimate(true);
    cautious_ = estimate(false);
  }

  // The likely one takes it that known atoms satisfy clauses independently of each other. The
  // cautious one takes it that they satisfy none, except as guards.
  Estimate likely() const { return likely_; }
  Estimate cautious() const { return cautious_; }

  void run() {
    // This spares the arrays their first moves. What stays unused is never touched, and is free.
    const size_t literals = size_t(std::min(likely_.literals, 1e7));
    gates_.formula.reserve(literals / 2, literals);
    for (size_t i = 0; i < states_.size(); i++) {
      const Instruction& instruction = program_.instructions[i];
      if (instruction.kind == Kind::kGate)
        states_[i].gates = TupleMap(environment_.sizes_of(instruction.slots), states_[i].uses, 0);
      if (instruction.kind == Kind::kClause) add_clauses(instruction, *states_[i].loop);
      if (instruction.kind == Kind::kTie) add_ties(instruction, *states_[i].loop);
    }
  }

 private:
  // What an instruction has at these sizes.
  struct State {
    std::optional<Loop> loop;
    double uses = 0;  // how often it is expected to be asked for
    TupleMap gates;   // the literals that a kGate has had so far, by the values of its slots
  };

  const Program& program_;
  const std::vector<Relation>& relations_;
  Environment& environment_;
  Gates& gates_;
  std::vector<State> states_;
  std::map<Element, Rows<Element>> diagonals_;  // the lists of equality, by the domain's size
  Estimate likely_, cautious_;
  // The literals of the clause and the constraints that are under way, the innermost last.
  std::vector<Literal> stack_;
  std::vector<Element> tuple_;

  State& state(Operand operand) { return states_[Program::place(operand)]; }

  // The loops trust their elements to be within the arrays.
  void check_domains(const Instruction& atom) const {
    bool fits = environment_.sizes_of(atom.slots) == relations_.at(atom.symbol).sizes();
    for (Slot slot : atom.slots) fits &= environment_.values[slot] < environment_.sizes[slot];
    if (!fits) throw std::invalid_argument("an argument is outside its predicate's domain");
  }

  std::vector<Guard> guards_of(const Instruction& instruction) {
    std::vector<Guard> guards;
    for (Operand operand : instruction.guards)
      if (const Rows<Element>* list = list_for(program_[operand], operand > 0))
        guards.push_back({list, program_[operand].slots});
    return guards;
  }

  std::vector<Test> tests_of(const Instruction& instruction) const {
    std::vector<Test> tests;
    for (Operand operand : instruction.guards)
      if (operand > 0 && program_[operand].kind == Kind::kTest)
        tests.push_back(program_[operand].test());
    return tests;
  }

  const Rows<Element>* list_for(const Instruction& lookup, bool value) {
    if (lookup.kind == Kind::kAtom) return relations_[lookup.symbol].list_for(value);
    if (!value || lookup.kind == Kind::kTest) return nullptr;
    const Element size = environment_.sizes[lookup.slots[0]];
    Rows<Element>& diagonal = diagonals_[size];
    for (Element element = Element(diagonal.size()); element < size; element++) {
      const Element pair[] = {element, element};
      watch(), diagonal.push_back({pair, 2});
    }
    return &diagonal;
  }

  // Every instruction comes after its operands, so one pass from the end hands all uses down.
  Estimate estimate(bool is_likely) {
    Estimate expected;
    for (State& state : states_) state.uses = 0;
    for (size_t i = states_.size(); i-- > 0;) {
      const Instruction& instruction = program_.instructions[i];
      double turns = instruction.is_rule() ? 1 : states_[i].uses;
      if (instruction.kind == Kind::kGate) {
        turns = std::min(turns, TupleMap::tuples_over(environment_.sizes_of(instruction.slots)));
        expected.gates += turns;
      }
      if (instruction.has_loop()) {
        const double each = states_[i].loop->expected_turns();
        turns = turns == 0 || each == 0 ? 0 : turns * each;  // even if the other is infinite
      } else {
        expected.literals += states_[i].uses;
      }
      if (instruction.kind == Kind::kClause && is_likely) turns *= unsatisfied_share(instruction);
      for (Operand operand : instruction.operands) state(operand).uses += turns;
    }
    return expected;
  }

  // Of a rule's turns, as far as atoms satisfy it by being in their lists, as in `LEQ(X,Y) | ...`.
  double unsatisfied_share(const Instruction& rule) const {
    constexpr double kLeast = 1.0 / 32;  // finding that a turn is satisfied takes time too
    double share = 1;
    for (Operand operand : rule.operands) {
      if (program_[operand].kind != Kind::kAtom) continue;
      const Relation& relation = relations_[program_[operand].symbol];
      if (const Rows<Element>* list = relation.list_for(operand < 0))
        share *= 1 - list->size() / TupleMap::tuples_over(relation.sizes());
    }
    return std::max(share, kLeast);
  }

  // Each atom of the rule is looked up as soon as its arguments are bound. That is once for all the
  // turns below, and if it satisfies the clause, those turns are left out.
  void add_clauses(const Instruction& rule, const Loop& loop) {
    struct Level {
      std::vector<Operand> atoms;
      std::vector<std::pair<Slot, Slot>> ascending;
      size_t height = 0;  // of the stack, with the atoms of this level
    };
    std::vector<Level> levels(loop.depth() + 1);
    std::vector<Operand> rest;
    for (Operand operand : rule.operands) {
      const Instruction& member = program_[operand];
      (member.is_lookup() ? levels[loop.depth_of(member.slots)].atoms : rest).push_back(operand);
    }
    if (rest.empty() && loop.is_lexicographic())
      for (const auto& pair : ascending_pairs(program_, rule, environment_, loop.expected_turns()))
        levels[loop.depth_of({pair.second})].ascending.push_back(pair);
    const auto can_add = [&](size_t depth) {
      Level& level = levels[depth];
      for (const auto& [low, high] : level.ascending)
        if (environment_.values[low] > environment_.values[high]) return false;
      stack_.resize(depth == 0 ? 0 : levels[depth - 1].height);
      for (Operand atom : level.atoms)
        if (stack_.emplace_back(literal(atom)) == kFalse) return false;
      level.height = stack_.size();
      return true;
    };
    loop.run(environment_, can_add, [&] {
      for (Operand operand : rest) push_conjuncts(operand, 0);
      gates_.formula.add_clause(stack_, std::negate<Literal>());
    });
  }

  void add_ties(const Instruction& rule, const Loop& loop) {
    const Operand defined = rule.operands[0];
    const bool is_asserted = rule.operands.size() == 1;
    loop.run(environment_, [&] {
      const Literal tie = is_asserted ? kTrue : literal(rule.operands[1]);
      Constraint tied = constraint(std::abs(defined), defined > 0 ? tie : -tie);
      tied.is_global = is_asserted && rule.slots.empty();
      gates_.formula.add(std::move(tied));
    });
  }

  Literal literal(Operand operand) {
    const Instruction& instruction = program_[operand];
    const auto argument = [&](size_t i) { return environment_.values[instruction.slots[i]]; };
    Literal result;
    if (instruction.kind == Kind::kAtom)
      result = relations_[instruction.symbol].literals().find(argument);
    else if (instruction.kind == Kind::kEqual)
      result = argument(0) == argument(1) ? kTrue : kFalse;
    else if (instruction.kind == Kind::kTest)
      result = passes(instruction.expression, instruction.condition, environment_) ? kTrue : kFalse;
    else if ((result = state(operand).gates.find(argument)) == 0)
      result = define(operand);
    assert(result != 0);
    return operand > 0 ? result : -result;
  }

  Literal define(Operand operand) {
    const Instruction& gate = program_[operand];
    assert(gate.kind == Kind::kGate);
    Constraint definition = constraint(gate.operands[0], kTrue);
    environment_.read(gate.slots, tuple_);
    const Literal result = gates_.define(std::move(definition), gate.symbol, tuple_);
    state(operand).gates.set(tuple_, result);
    return result;
  }

  // The conjunction that is being collected begins at `bottom` in the stack.
  void push_conjuncts(Operand operand, size_t bottom) {
    const Instruction& instruction = program_[operand];
    if (instruction.kind == Kind::kAll) {
      assert(operand > 0);
      for (Operand part : instruction.operands) {
        // Atoms come first, and a false one spares the gates of the rest.
        if (stack_.size() > bottom && stack_.back() == kFalse) break;
        push_conjuncts(part, bottom);
      }
    } else if (instruction.kind == Kind::kEvery) {
      assert(operand > 0);
      const Operand body = instruction.operands[0];
      state(operand).loop->run(environment_, [&] { push_conjuncts(body, bottom); });
    } else {
      stack_.push_back(literal(operand));
    }
  }

  std::vector<Term> terms_of(const Instruction& sum) {
    std::vector<Term> terms;
    for (Operand operand : sum.operands)
      state(operand).loop->run(environment_, [&] {
        const Instruction& each = program_[operand];
        std::optional<Number> coefficient = each.expression.value(environment_);
        if (coefficient && *coefficient != 0)
          terms.push_back({std::move(*coefficient), literal(each.operands[0])});
      });
    return terms;
  }

  Constraint constraint(Operand operand, Literal tie) {
    assert(operand > 0);
    const Instruction& instruction = program_[operand];
    const size_t bottom = stack_.size();
    Constraint result;
    if (instruction.kind == Kind::kCount) {
      state(operand).loop->run(environment_, [&] {
        for (Operand counted : instruction.operands) stack_.push_back(literal(counted));
      });
      const Span literals(stack_.data() + bottom, stack_.size() - bottom);
      result = Constraint::counted(literals, instruction.condition, tie);
    } else if (instruction.kind == Kind::kSum) {
      result = Constraint::linear(terms_of(instruction), instruction.condition, tie);
    } else {
      push_conjuncts(operand, bottom);
      result = Constraint::conjunction(stack_.data() + bottom, stack_.data() + stack_.size(), tie);
    }
    stack_.resize(bottom);
    return result;
  }
};

}  // namespace wfomc::grounding
