// Propagating the clauses.
//
// Each strand of an instance waits at one open cell. When that is set, the strand runs on to the
// next. Only once it has come to its last cell can the clause force anything, so only then is the
// clause read. When both strands of a side are done, the side waits at its own cell in the same
// way.
#pragma once

#include <cstring>

#include "cells.hpp"
#include "clauses.hpp"

namespace wfomc::tables {

class ClauseWatches {
 public:
  uint64_t work = 0;

  ClauseWatches(Cells& cells, size_t size)
      : cells_(cells), sets_(cells.sets()), values_(cells.values()), watches_(size) {}

  size_t mark() const { return watched_.size(); }

  void undo(size_t mark) {
    for (; watched_.size() > mark; watched_.pop_back()) watches_[watched_.back()].pop_back();
  }

  // These two are false on a conflict.
  bool add(const ClauseInstance& instance) {
    Slots slots;
    std::memcpy(slots.data(), instance.values.data(), kMostRuleVariables);
    for (const Literal& literal : instance.clause->literals)
      for (const Side& side : literal.sides) {
        for (const Strand& strand : side.arguments)
          if (const Stop stop = run(strand, slots); stop.value == Cells::kOpen)
            watch(stop.cell, {&strand, instance.values});
        if (const Reading own = read(side, slots); own.kind == kAtTheTop)
          watch(own.cell, {&side.outermost, instance.values});
      }
    return enforce(*instance.clause, slots);
  }

  bool wake(Cell cell) {
    // Only open cells get new watches, so the list stands still while it is read.
    for (const Watch& each : watches_[cell])
      if (!go_on(each)) return false;
    return true;
  }

 private:
  struct Watch {
    const Strand* strand;
    std::array<Element, kMostRuleVariables> values;
  };

  // The last cell that a strand has read.
  struct Stop {
    Cell cell;
    Element value;
    bool is_last;
  };

  // Where the evaluation of a side stops.
  enum Kind { kNowhere, kAtTheTop, kAtOneArgument, kDeeper };
  struct Reading {
    Kind kind;
    Set values;                    // that the side can have
    Cell cell = 0;                 // that stops it
    int32_t base = 0, stride = 0;  // from the open argument's value to the side's cell
  };

  Cells& cells_;
  const Set* const sets_;
  const Element* const values_;
  std::vector<std::vector<Watch>> watches_;  // by cell
  std::vector<Cell> watched_;

  void watch(Cell cell, Watch watch) {
    assert(is_open(sets_[cell]));
    watches_[cell].push_back(watch), watched_.push_back(cell);
  }

  [[gnu::always_inline]] Stop run(const Strand& strand, Slots& slots) const {
    for (const Step& step : strand.before) {
      const Cell cell = step.cell(slots);
      if ((slots[step.result] = values_[cell]) == Cells::kOpen) return {cell, Cells::kOpen, false};
    }
    const Cell cell = strand.last.cell(slots);
    return {cell, values_[cell], true};
  }

  [[gnu::always_inline]] bool go_on(const Watch each) {
    const Side& side = *each.strand->side;
    Slots slots;
    std::memcpy(slots.data(), each.values.data(), kMostRuleVariables);
    work++;
    const Stop stop = run(*each.strand, slots);
    if (stop.value == Cells::kOpen) watch(stop.cell, each);
    if (!stop.is_last) return true;
    const Reading own = read(side, slots);
    if (own.kind == kDeeper) return true;
    work++;
    const Clause& clause = *side.clause;
    if (!(clause.is_an_equation ? make_equal(own, read(*side.other, slots))
                                : enforce(clause, slots)))
      return false;
    // If the clause has just set this cell, then it is true, or its other side waits there too.
    if (own.kind == kAtTheTop && is_open(sets_[own.cell]))
      watch(own.cell, {&side.outermost, each.values});
    return true;
  }

  [[gnu::always_inline]] Reading read(const Side& side, Slots& slots) const {
    if (side.is_leaf) return {kNowhere, sets_[side.arguments[0].last.cell(slots)]};
    const Stop first = run(side.arguments[0], slots), second = run(side.arguments[1], slots);
    if ((first.value | second.value) != Cells::kOpen) {
      const Cell cell = side.base + side.strides[0] * first.value + side.strides[1] * second.value;
      return {is_open(sets_[cell]) ? kAtTheTop : kNowhere, sets_[cell], cell};
    }
    if (first.value == second.value || !first.is_last || !second.is_last)
      return {kDeeper, side.range};
    const bool open = second.value == Cells::kOpen;
    const int32_t base = side.base + side.strides[!open] * (first.value & second.value);
    return {kAtOneArgument, side.range, open ? second.cell : first.cell, base, side.strides[open]};
  }

  [[gnu::always_inline]] bool make_equal(const Reading& left, const Reading& right) {
    if (left.kind == kNowhere) return narrow(right, left.values);
    if (right.kind == kNowhere) return narrow(left, right.values);
    if (left.cell == right.cell && left.kind != right.kind &&
        std::max(left.kind, right.kind) != kDeeper)
      return keep_fixed_points(left.kind == kAtOneArgument ? left : right);
    return (left.values & right.values) != 0;
  }

  // If only one literal can still hold, it must.
  bool enforce(const Clause& clause, Slots& slots) {
    const Literal* last = nullptr;
    for (const Literal& literal : clause.literals) {
      const Set left = read(literal.sides[0], slots).values,
                right = read(literal.sides[1], slots).values;
      work++;
      if (left & right && is_open(left | right)) {
        if (std::exchange(last, &literal)) return true;
      } else if (bool(left & right) == literal.is_equal) {
        return true;
      }
    }
    if (!last) return false;
    const Reading left = read(last->sides[0], slots), right = read(last->sides[1], slots);
    if (last->is_equal) return make_equal(left, right);
    if (left.kind == kNowhere) return narrow(right, ~left.values);
    return right.kind != kNowhere || narrow(left, ~right.values);
  }

  // For f(a, t) = t with an open t, which is how a lattice says that a is below t.
  bool keep_fixed_points(const Reading& side) {
    Set kept = 0;
    for (Set rest = sets_[side.cell]; rest; rest &= rest - 1)
      kept |= rest & -rest & sets_[side.base + side.stride * least(rest)];
    work++;
    return cells_.restrict(side.cell, kept);
  }

  // An open argument loses the values that lead to no cell with a wanted value.
  [[gnu::always_inline]] bool narrow(const Reading& side, Set wanted) {
    if (side.kind == kAtTheTop) return cells_.restrict(side.cell, wanted);
    if (side.kind != kAtOneArgument) return (side.values & wanted) != 0;
    Set kept = 0;
    for (Set rest = sets_[side.cell]; rest; rest &= rest - 1)
      kept |= rest & -rest & -Set((sets_[side.base + side.stride * least(rest)] & wanted) != 0);
    work++;
    return cells_.restrict(side.cell, kept);
  }
};

}  // namespace wfomc::tables
