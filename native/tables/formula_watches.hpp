// Propagating the rules that are no clauses, such as those with a quantifier inside.
//
// An undecided instance watches the cells that block it. When one of them is set, the instance is
// enforced again, and goes on to watch the cells that block it then.
#pragma once

#include <cassert>
#include <utility>
#include <vector>

#include "cells.hpp"
#include "evaluation.hpp"

namespace wfomc::tables {

class FormulaWatches {
 public:
  FormulaWatches(const Theory& theory, Cells& cells)
      : theory_(theory),
        cells_(cells),
        evaluator_(theory, cells.sets()),
        watchers_(theory.places.size()),
        stamps_(theory.places.size()),
        latest_watch_(theory.instances.size(), kNone) {}

  uint64_t work() const { return evaluator_.work; }
  size_t mark() const { return watches_.size(); }

  void undo(size_t mark) {
    for (; watches_.size() > mark; watches_.pop_back()) {
      const Watch& watch = watches_.back();
      assert(latest_watch_[watchers_[watch.cell].back()] == watches_.size() - 1);
      latest_watch_[watchers_[watch.cell].back()] = watch.earlier;
      watchers_[watch.cell].pop_back();
    }
  }

  // These two are false on a conflict.
  bool wake(Cell cell) {
    // Only open cells get new watchers, so the list stands still while it is read.
    for (uint32_t instance : watchers_[cell])
      if (!visit(instance)) return false;
    return true;
  }

  bool visit(uint32_t instance) {
    const Formula& formula = evaluator_.enter(theory_.instances[instance]);
    const size_t settled = cells_.queue.size();
    if (!enforce(formula, formula.allowed)) return false;
    // Cells that it has just set may have unblocked it.
    if (cells_.queue.size() > settled) return visit(instance);
    if (evaluator_.touched.empty()) return true;
    uint32_t& latest = latest_watch_[instance];
    visits_++;
    for (uint32_t w = latest; w != kNone; w = watches_[w].earlier)
      stamps_[watches_[w].cell] = visits_;
    for (Cell cell : evaluator_.touched) {
      if (std::exchange(stamps_[cell], visits_) == visits_) continue;
      assert(is_open(cells_.sets()[cell]));
      watchers_[cell].push_back(instance);
      watches_.push_back({cell, std::exchange(latest, uint32_t(watches_.size()))});
    }
    return true;
  }

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  struct Watch {
    Cell cell;
    uint32_t earlier;  // the same instance's watch before this one
  };

  const Theory& theory_;
  Cells& cells_;
  Evaluator<false> evaluator_;
  std::vector<std::vector<uint32_t>> watchers_;
  std::vector<Watch> watches_;
  std::vector<uint64_t> stamps_;  // by cell: the latest visit whose instance watches it
  uint64_t visits_ = 0;
  std::vector<uint32_t> latest_watch_;  // by instance

  // Narrows cells so that the number of the formula's true parts can be in `allowed`.
  bool enforce(const Formula& formula, Set allowed) {
    const size_t before = evaluator_.touched.size();
    const auto decided = [&](Truth truth) {
      evaluator_.touched.resize(before);
      return truth == kYes;
    };
    if (formula.kind == Formula::kEquation) {
      const Set left = evaluator_.values(*formula.left), right = evaluator_.values(*formula.right);
      const Truth truth = evaluator_.verdict(evaluator_.outcomes(left, right), allowed);
      if (truth != kMaybe) return decided(truth);
      const Set flip = allowed & only(1) ? 0 : ~Set(0);
      if (!is_open(left)) return narrow(*formula.right, left ^ flip);
      return is_open(right) || narrow(*formula.left, right ^ flip);
    }
    const auto parts = evaluator_.parts(formula, allowed, 1);  // one open part may be forced
    const Truth truth = evaluator_.verdict(parts.reachable(), allowed);
    if (truth != kMaybe) return decided(truth);
    const Set wanted = parts.reachable() & allowed;
    const bool all_true = wanted == only(parts.true_ones + parts.open_ones);
    if (!all_true && wanted != only(parts.true_ones)) return true;
    evaluator_.touched.resize(before);
    for (Set rest = parts.open; rest; rest &= rest - 1) {
      const Formula& part = evaluator_.part(formula, least(rest));
      if (!enforce(part, all_true ? part.allowed : ~part.allowed)) return false;
    }
    return true;
  }

  // Keeps the term's value within `wanted`. With one open argument, that argument loses the values
  // that lead to no such cell.
  bool narrow(const Term& term, Set wanted) {
    if (term.is_leaf) return evaluator_.values(term) & wanted;
    const size_t touched = evaluator_.touched.size();
    int32_t cell = term.base;
    const Term::Argument* open = nullptr;
    Set candidates = 0;
    unsigned open_ones = 0;
    for (uint32_t i = 0; i < term.arity; i++) {
      const Set set = evaluator_.values(*term.arguments[i].term);
      if (is_open(set))
        open = &term.arguments[i], candidates = set, open_ones++;
      else
        cell += term.arguments[i].stride * least(set);
    }
    evaluator_.touched.resize(touched);
    if (open_ones != 1) return open_ones > 1 || cells_.restrict(Cell(cell), wanted);
    Set kept = 0;
    for (Set rest = candidates; rest; rest &= rest - 1)
      kept |= cells_.sets()[cell + open->stride * least(rest)] & wanted ? rest & -rest : 0;
    evaluator_.work++;
    return kept == candidates || (kept && narrow(*open->term, kept));
  }
};

}  // namespace wfomc::tables
