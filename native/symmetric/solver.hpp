// Satisfiability under assumptions, by conflict-driven clause learning (Een and Sorensson 2003).
//
// It decides only the variables of one component, and keeps the assumptions that two calls share.
#pragma once

#include <algorithm>
#include <cassert>
#include <vector>

#include "../control.hpp"
#include "clause_store.hpp"
#include "component.hpp"

namespace wfomc::symmetric {

class Solver {
 public:
  uint64_t work = 0;

  // It takes the formula's clauses, and leaves out its other sums.
  Solver(const Formula& formula, const Crew& crew)
      : crew_(crew),
        clauses_(2 * size_t(formula.variables)),
        values_(2 * size_t(formula.variables)),
        vars_(formula.variables) {
    for (Var v = 0; v < formula.variables; v++) vars_[v].in_model = negation(positive(v));
    for (const auto& [all, width] : {std::pair(&formula.pairs, 2), std::pair(&formula.triples, 3)})
      for (auto first = all->begin(); first != all->end(); first += width)
        clauses_.add({first, first + width}, 0);
    for (const Sum& sum : formula.sums)
      if (sum.is_long_clause()) clauses_.add(sum.literals(), 0);
  }

  // The latest model. A call changes it only within its scope.
  bool is_in_model(Lit lit) const { return vars_[var_of(lit)].in_model == lit; }
  // For assertions: whether the component has only clauses, and the latest model satisfies them.
  bool has_model_of(const Component& component) const {
    bool holds = component.rests.size() == 0;
    component.each_clause([&](const auto& clause) {
      holds &= std::any_of(clause.begin(), clause.end(), [&](Lit lit) { return is_in_model(lit); });
    });
    return holds;
  }
  // About how many recent conflicts the variable took part in.
  double activity(Var v) const { return vars_[v].activity / bump_; }

  // Precondition: outside the scope, the model meets the assumptions, and every clause that they do
  // not satisfy lies wholly inside or outside it, or is subsumed by one that does. Throws OutOfWork
  // when `work` passes `most`.
  bool solve(const std::vector<Lit>& assumptions, const Buffer<Var>& scope, uint64_t most) {
    assume(assumptions);
    call_++;
    for (Var v : scope) vars_[v].scope = call_, vars_[v].phase = vars_[v].in_model;
    fill_heap(scope);
    for (uint64_t conflicts = 0, restart = kFirstRestart; !is_unsatisfiable_;) {
      if (const uint32_t conflict = propagate(); conflict != ClauseStore::kNone) {
        crew_.poll();
        if (work > most) throw OutOfWork();
        learn(conflict);
        if (heap_.size() > 8 * scope.size() || rescale()) fill_heap(scope);
        if (++conflicts < restart) continue;
        restart += kFirstRestart + restart / 8;
        backtrack(assumed_.size());
      } else if (clauses_.is_crowded()) {
        backtrack(0);
        clauses_.thin_out();
      } else if (const Lit next = next_decision(); next == kTrue) {
        assert(std::all_of(scope.begin(), scope.end(),
                           [&](Var v) { return values_[positive(v)] != 0; }));
        for (Var v : scope) vars_[v].in_model = positive(v) ^ Lit(values_[positive(v)] < 0);
        return true;
      } else if (next == kFalse) {
        break;
      } else {
        starts_.push_back(trail_.size());
        assign(next, ClauseStore::kNone);
      }
    }
    return false;
  }

 private:
  static constexpr uint64_t kFirstRestart = 100;
  static constexpr double kDecay = 0.95;

  struct Variable {
    double activity = 0;
    uint64_t scope = 0;  // the latest call that may decide it
    uint32_t level = 0, reason = ClauseStore::kNone;
    Lit phase = 0, in_model = 0;
    bool is_seen = false;
  };

  const Crew& crew_;
  ClauseStore clauses_;
  std::vector<int8_t> values_;  // by literal: 1, -1, or 0 if unset
  std::vector<Variable> vars_;
  std::vector<Lit> trail_, assumptions_, learnt_, seen_;
  std::vector<size_t> starts_;   // of the levels from 1 on, in the trail
  std::vector<size_t> assumed_;  // for the first of those levels, the assumption that opened it
  std::vector<std::pair<double, Var>> heap_;  // it may have set and outdated entries
  size_t head_ = 0, next_assumption_ = 0;
  uint64_t call_ = 0;
  double bump_ = 1;
  bool is_unsatisfiable_ = false;

  void assume(const std::vector<Lit>& wanted) {
    const auto differing =
        std::mismatch(wanted.begin(), wanted.end(), assumptions_.begin(), assumptions_.end());
    const size_t shared = differing.first - wanted.begin();
    backtrack(std::lower_bound(assumed_.begin(), assumed_.end(), shared) - assumed_.begin());
    assumptions_ = wanted;
  }

  void assign(Lit lit, uint32_t reason) {
    assert(values_[lit] == 0);
    assert(reason == ClauseStore::kNone || is_false_without(reason, lit));
    values_[lit] = 1, values_[negation(lit)] = -1;
    Variable& var = vars_[var_of(lit)];
    var.level = uint32_t(starts_.size()), var.reason = reason, var.phase = lit;
    trail_.push_back(lit);
  }

  // Whether all literals of the clause are false, other than `lit`.
  bool is_false_without(uint32_t clause, Lit lit) const {
    return std::all_of(clauses_[clause].begin(), clauses_[clause].end(),
                       [&](Lit other) { return other == lit || values_[other] < 0; });
  }

  void backtrack(size_t level) {
    for (; level < starts_.size() && trail_.size() > starts_[level]; trail_.pop_back()) {
      const Var v = var_of(trail_.back());
      values_[positive(v)] = values_[negation(positive(v))] = 0;
      if (vars_[v].scope != call_) continue;
      heap_.emplace_back(vars_[v].activity, v);
      std::push_heap(heap_.begin(), heap_.end());
    }
    starts_.resize(std::min(level, starts_.size()));
    assumed_.resize(std::min(level, assumed_.size()));
    head_ = std::min(head_, trail_.size());
    next_assumption_ = assumed_.empty() ? 0 : assumed_.back() + 1;
  }

  void fill_heap(const Buffer<Var>& scope) {
    heap_.clear();
    for (Var v : scope) heap_.emplace_back(vars_[v].activity, v);
    std::make_heap(heap_.begin(), heap_.end());
    work += 4 * scope.size();
  }

  // kTrue if nothing is left to decide, and kFalse if an assumption fails.
  Lit next_decision() {
    for (; next_assumption_ < assumptions_.size(); next_assumption_++) {
      const Lit lit = assumptions_[next_assumption_];
      if (values_[lit] < 0) return kFalse;
      if (values_[lit] == 0) return assumed_.push_back(next_assumption_++), lit;
    }
    while (!heap_.empty()) {
      std::pop_heap(heap_.begin(), heap_.end());
      const Var v = heap_.back().second;
      heap_.pop_back();
      if (values_[positive(v)] == 0) return vars_[v].phase;
    }
    return kTrue;
  }

  // Returns a clause that is false, if it meets one.
  uint32_t propagate() {
    uint32_t conflict = ClauseStore::kNone;
    while (conflict == ClauseStore::kNone && head_ < trail_.size())
      conflict = clauses_.falsify(negation(trail_[head_++]), values_.data(), work,
                                  [&](Lit lit, uint32_t reason) { assign(lit, reason); });
    return conflict;
  }

  // Resolves back to the first unique implication point, and jumps to where the result is a unit.
  void learn(uint32_t clause) {
    assert(is_false_without(clause, kTrue));
    if ((is_unsatisfiable_ = starts_.empty())) return;
    learnt_.assign(1, kTrue);
    size_t at = trail_.size(), pending = 0;
    do {
      for (Lit lit : clauses_[clause]) {
        Variable& var = vars_[var_of(lit)];
        if (var.is_seen || var.level == 0) continue;
        var.is_seen = true, var.activity += bump_;
        seen_.push_back(lit);
        var.level == starts_.size() ? void(pending++) : learnt_.push_back(lit);
      }
      assert(pending > 0);  // a conflict is found at the level where it arises
      while (!vars_[var_of(trail_[--at])].is_seen) continue;
      clause = vars_[var_of(trail_[at])].reason;
    } while (--pending > 0);
    learnt_[0] = negation(trail_[at]);
    const auto rest = learnt_.begin() + 1;
    learnt_.erase(std::remove_if(rest, learnt_.end(), [&](Lit lit) { return is_redundant(lit); }),
                  learnt_.end());
    work += 8 * seen_.size();
    for (; !seen_.empty(); seen_.pop_back()) vars_[var_of(seen_.back())].is_seen = false;

    std::sort(rest, learnt_.end(), [&](Lit a, Lit b) { return level(a) > level(b); });
    uint32_t levels = 1;
    for (size_t i = 1; i < learnt_.size(); i++)
      levels += level(learnt_[i]) != level(learnt_[i - 1]);
    backtrack(learnt_.size() == 1 ? 0 : level(learnt_[1]));
    assign(learnt_[0], learnt_.size() == 1 ? ClauseStore::kNone : clauses_.add(learnt_, levels));
    bump_ /= kDecay;
  }

  uint32_t level(Lit lit) const { return vars_[var_of(lit)].level; }

  bool is_redundant(Lit lit) const {
    const uint32_t reason = vars_[var_of(lit)].reason;
    if (reason == ClauseStore::kNone) return false;
    const auto is_known = [&](Lit other) { return vars_[var_of(other)].is_seen || !level(other); };
    return std::all_of(clauses_[reason].begin(), clauses_[reason].end(), is_known);
  }

  bool rescale() {
    if (bump_ < 1e100) return false;
    for (Variable& var : vars_) var.activity /= bump_;
    bump_ = 1;
    return true;
  }
};

}  // namespace wfomc::symmetric
