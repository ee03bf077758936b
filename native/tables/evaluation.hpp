// The value of a formula on partial tables, with the open cells that it may still depend on.
#pragma once

#include <cassert>
#include <cstring>
#include <vector>

#include "theory.hpp"

namespace wfomc::tables {

enum Truth { kNo, kYes, kMaybe };

// Where an argument is open, a quick evaluator gives up on the term, and notes only the cells that
// block it now. A thorough one follows every value that the argument can take.
template <bool kIsThorough>
class Evaluator {
 public:
  // What the parts of a formula come to.
  struct Parts {
    unsigned true_ones = 0, open_ones = 0;
    Set open = 0;  // by position. Complete only if the formula is undecided
    Set reachable() const { return between(true_ones, true_ones + open_ones + 1); }
  };

  std::vector<Cell> touched;
  uint64_t work = 0;

  Evaluator(const Theory& theory, const Set* cells) : cells_(cells), slots_(theory.slots) {
    for (unsigned e = 0; e < kMostElements; e++) slots_[e] = Element(e);
  }

  const Formula& enter(const Instance& instance) {
    std::memcpy(&slots_[kMostElements], instance.values.data(), kMostRuleVariables);
    touched.clear();
    return *instance.formula;
  }

  Set values(const Term& term) { return term.is_leaf ? only(slots_[term.slot]) : applied(term); }

  const Formula& part(const Formula& formula, unsigned i) {
    if (formula.kind == Formula::kList) return *formula.operands[i];
    slots_[formula.slot] = Element(formula.first + i);
    return *formula.operands[0];
  }

  // If only one verdict is sought, it may say kMaybe for the other. It then has touched some open
  // cell that must be set before the sought one can come.
  Truth truth(const Formula& formula, Truth sought = kMaybe) {
    const size_t before = touched.size();
    const Set reachable = formula.kind == Formula::kEquation
                              ? outcomes(values(*formula.left), values(*formula.right))
                              : parts(formula, averting(formula.allowed, sought)).reachable();
    const Truth result = verdict(reachable, formula.allowed);
    assert(result != kMaybe || touched.size() > before);  // or nothing would ever decide it
    if (result != kMaybe) touched.resize(before);
    return result;
  }

  // Stops as soon as the formula is decided. It also stops once the open parts that it has seen,
  // less the spare ones, could bring the number of true parts into `hoped`, whatever the rest do.
  // So "for some x" looks no further than the first open x.
  Parts parts(const Formula& formula, Set hoped, unsigned spare = 0) {
    const Set all = between(0, formula.parts + 1);
    hoped &= all;
    const bool hopes_for_many = hoped && (hoped << 1 & all & ~hoped) == 0;
    const bool hopes_for_few = hoped && (hoped >> 1 & ~hoped) == 0;
    const Truth sought = hopes_for_many == hopes_for_few ? kMaybe : hopes_for_many ? kNo : kYes;
    Parts found{0, formula.parts, 0};
    for (unsigned i = 0, open = 0; i < formula.parts; i++, work++) {
      if (const Truth one = truth(part(formula, i), sought); one == kMaybe) {
        found.open |= only(i), open++;
      } else {
        found.true_ones += one == kYes, found.open_ones--;
        if (verdict(found.reachable(), formula.allowed) != kMaybe) break;
      }
      if (sought == kMaybe || open <= spare) continue;
      const unsigned helping = open - spare;
      if (hoped & only(found.true_ones + (hopes_for_many ? helping : found.open_ones - helping)))
        break;
    }
    return found;
  }

  // The numbers of true parts that avert the verdict.
  static Set averting(Set allowed, Truth sought) {
    return sought == kMaybe ? 0 : sought == kNo ? allowed : ~allowed;
  }

  // As numbers of true parts.
  static Set outcomes(Set left, Set right) {
    return (left & right ? only(1) : 0) | (is_open(left | right) ? only(0) : 0);
  }

  static Truth verdict(Set reachable, Set allowed) {
    assert(reachable != 0);
    return !(reachable & allowed) ? kNo : !(reachable & ~allowed) ? kYes : kMaybe;
  }

 private:
  const Set* const cells_;
  std::vector<Element> slots_;

  Set read(int32_t cell) {
    const Set set = cells_[cell];
    if (is_open(set)) touched.push_back(Cell(cell));
    return set;
  }

  Set applied(const Term& term) {
    work++;
    if constexpr (kIsThorough) {
      Set sets[kMostArguments];
      for (uint32_t i = 0; i < term.arity; i++) sets[i] = values(*term.arguments[i].term);
      return over_all(term, sets, 0, term.base);
    }
    int32_t cell = term.base;
    bool is_blocked = false;
    for (uint32_t i = 0; i < term.arity; i++) {
      const auto [argument, stride] = term.arguments[i];
      if (argument->is_leaf) {
        cell += stride * slots_[argument->slot];
      } else {
        const Set set = applied(*argument);
        is_blocked |= is_open(set);
        cell += stride * least(set);
      }
    }
    return is_blocked ? term.range : read(cell);
  }

  Set over_all(const Term& term, const Set* sets, uint32_t i, int32_t cell) {
    if (i == term.arity) return work++, read(cell);
    Set all = 0;
    for (Set rest = sets[i]; rest; rest &= rest - 1)
      all |= over_all(term, sets, i + 1, cell + term.arguments[i].stride * least(rest));
    return all;
  }
};

}  // namespace wfomc::tables
