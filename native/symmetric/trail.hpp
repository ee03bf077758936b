// The current partial assignment, with unit propagation over the whole formula.
//
// Propagation touches only the occurrences of the assigned literals: implication lists for short
// clauses, two watched literals for long ones, and running totals for sums. Only the totals need
// undoing.
#pragma once

#include <algorithm>
#include <cassert>
#include <vector>

#include "clause_store.hpp"
#include "formula.hpp"
#include "work.hpp"

namespace wfomc::symmetric {

// Where each literal occurs. Shared by all threads.
struct Occurrences {
  struct Rest {
    Lit first, second;
  };
  struct InSum {
    uint32_t sum;
    int64_t gain;   // what the sum gains when the literal becomes true
    int64_t spent;  // what is no longer open then; zero for a tie
  };

  Lists<Lit> implied;     // by a true literal
  Lists<Rest> shortened;  // the three-literal clauses that a true literal shortens
  Lists<InSum> sums;
  std::vector<int64_t> largest;  // coefficient, by sum

  explicit Occurrences(const Formula& formula) {
    const size_t literals = 2 * size_t(formula.variables);
    implied = Lists<Lit>(literals, [&](auto add) {
      const auto& pairs = formula.pairs;
      for (size_t i = 0; i < pairs.size(); i++) add(negation(pairs[i]), pairs[i ^ 1]);
    });
    shortened = Lists<Rest>(literals, [&](auto add) {
      for (size_t i = 0; i < formula.triples.size(); i += 3) {
        const Lit* c = &formula.triples[i];
        for (int k = 0; k < 3; k++) add(negation(c[k]), Rest{c[(k + 1) % 3], c[(k + 2) % 3]});
      }
    });
    sums = Lists<InSum>(literals, [&](auto add) {
      for (uint32_t s = 0; s < formula.sums.size(); s++) {
        const Sum& sum = formula.sums[s];
        if (sum.is_long_clause()) continue;
        for (const Term& term : sum.terms) {
          add(term.lit, InSum{s, term.coefficient, term.coefficient});
          add(negation(term.lit), InSum{s, 0, term.coefficient});
        }
        if (var_of(sum.tie) != 0)
          for (Lit lit : {sum.tie, negation(sum.tie)}) add(lit, InSum{s, 0, 0});
      }
    });
    for (const Sum& sum : formula.sums) {
      largest.push_back(0);
      for (const Term& term : sum.terms)
        largest.back() = std::max(largest.back(), term.coefficient);
    }
  }
};

class Trail {
 public:
  // Values of literals, chosen so that the bitwise or over a clause tells what it holds. Read
  // with a sign, they are also what `ClauseStore` expects.
  static constexpr uint8_t kUnset = 0, kIsTrue = 1, kIsFalse = 0x80;

  Trail(const Formula& formula, const Occurrences& occurrences, uint64_t& work)
      : formula_(formula),
        occurrences_(occurrences),
        work_(work),
        values_(2 * size_t(formula.variables)),
        long_clauses_(values_.size()) {
    values_[kTrue] = kIsTrue;
    values_[kFalse] = kIsFalse;
    trail_.reserve(formula.variables);
    for (const Sum& sum : formula.sums) {
      totals_.push_back({0, 0});
      for (const Term& term : sum.terms) totals_.back().open += term.coefficient;
      if (sum.is_long_clause()) long_clauses_.add(sum.literals(), 0);
    }
  }

  const uint8_t* values() const { return values_.data(); }
  size_t size() const { return trail_.size(); }
  const std::vector<Lit>& literals() const { return trail_; }
  int64_t open(uint32_t sum) const { return totals_[sum].open; }

  // Propagates what the formula forces by itself. False on a conflict.
  bool start() {
    assert(trail_.empty());
    for (uint32_t s = 0; s < totals_.size(); s++)
      if (!formula_.sums[s].is_long_clause() && !enforce(s)) return false;
    return propagate(0);
  }

  // Precondition: `lit` is unset. False on a conflict; the caller undoes either way.
  bool decide(Lit lit) {
    const size_t head = trail_.size();
    assign(lit);
    return propagate(head);
  }

  void undo(size_t size) {
    assert(size <= trail_.size());
    for (; trail_.size() > size; trail_.pop_back()) {
      const Lit lit = trail_.back();
      values_[lit] = values_[negation(lit)] = kUnset;
      for (const auto& in : occurrences_.sums[lit]) {
        totals_[in.sum].reached -= in.gain;
        totals_[in.sum].open += in.spent;
      }
    }
  }

  Demand demand(uint32_t s) const {
    const Sum& sum = formula_.sums[s];
    const auto [reached, open] = totals_[s];
    assert(reached >= 0 && open >= 0);
    const Lit tie = values_[sum.tie] == kUnset ? sum.tie : Lit(values_[sum.tie] == kIsFalse);
    int64_t low = sum.low - reached, high = sum.high - reached;
    if (sum.modulus != 0) {
      low = high = (low % sum.modulus + sum.modulus) % sum.modulus;
      if (low + sum.modulus <= open) return {tie, low, high, sum.modulus, Demand::kOpen};
    }
    low = std::max<int64_t>(low, 0);
    high = std::min(high, open);
    if (low > high) return {tie, 0, 0, 0, Demand::kFails};
    if (low == 0 && high == open) return {tie, 0, 0, 0, Demand::kHolds};
    if (tie == kFalse && low == 0) return {kTrue, high + 1, open, 0, Demand::kOpen};
    if (tie == kFalse && high == open) return {kTrue, 0, low - 1, 0, Demand::kOpen};
    return {tie, low, high, 0, Demand::kOpen};
  }

 private:
  struct Totals {
    int64_t reached, open;
  };

  const Formula& formula_;
  const Occurrences& occurrences_;
  uint64_t& work_;
  std::vector<uint8_t> values_;
  ClauseStore long_clauses_;
  std::vector<Lit> trail_;
  std::vector<Totals> totals_;

  void assign(Lit lit) {
    assert(values_[lit] == kUnset);
    values_[lit] = kIsTrue;
    values_[negation(lit)] = kIsFalse;
    trail_.push_back(lit);
    for (const auto& in : occurrences_.sums[lit]) {
      totals_[in.sum].reached += in.gain;
      totals_[in.sum].open -= in.spent;
    }
  }

  bool require(Lit lit) {
    if (values_[lit] == kUnset) assign(lit);
    return values_[lit] == kIsTrue;
  }

  bool enforce(uint32_t s) {
    const Demand need = demand(s);
    if (need.verdict != Demand::kOpen)
      return require(need.verdict == Demand::kHolds ? need.tie : negation(need.tie));
    if (need.tie != kTrue || need.modulus != 0) return true;
    const int64_t spare = totals_[s].open - need.low;
    const int64_t room = need.high == totals_[s].open ? INT64_MAX : need.high;
    if (occurrences_.largest[s] <= (need.low == 0 ? room : std::min(spare, room))) return true;
    // Each assignment here is queued, and checks this sum again when its turn comes.
    for (const Term& term : formula_.sums[s].terms) {
      if (values_[term.lit] != kUnset) continue;
      if (term.coefficient > room)
        assign(negation(term.lit));
      else if (term.coefficient > spare)
        assign(term.lit);
    }
    return true;
  }

  bool propagate_long_clauses(Lit lit) {
    const auto* signs = reinterpret_cast<const int8_t*>(values_.data());
    const auto imply = [&](Lit unit, uint32_t) { assign(unit); };
    return long_clauses_.falsify(negation(lit), signs, work_, imply) == ClauseStore::kNone;
  }

  bool propagate(size_t head) {
    for (; head < trail_.size(); head++) {
      const Lit lit = trail_[head];
      work_ += work::of_propagating(
          occurrences_.implied[lit].size() + occurrences_.shortened[lit].size(),
          occurrences_.sums[lit].size());
      for (Lit implied : occurrences_.implied[lit])
        if (!require(implied)) return false;
      for (const auto [first, second] : occurrences_.shortened[lit])
        if ((values_[first] | values_[second]) == kIsFalse &&
            !require(values_[first] == kIsFalse ? second : first))
          return false;
      if (!long_clauses_.is_empty() && !propagate_long_clauses(lit)) return false;
      for (const auto& in : occurrences_.sums[lit])
        if (!enforce(in.sum)) return false;
    }
    return true;
  }
};

}  // namespace wfomc::symmetric
