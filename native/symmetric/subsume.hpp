// Dropping the clauses that other clauses subsume.
//
// A clause that has all the literals of another says nothing new, but it would still be part of the
// key. Under a rule of four variables, such as "no 4-cycle", each finished element leaves many such
// clauses behind. They record how the component came about, and so keep equal components apart.
//
// Before a restriction, no clause subsumed another. So afterwards only a fresh clause can subsume:
// one that the restriction has shortened, or has made out of a sum. Fresh clauses are few, and the
// others are held against them in blocks of 64. Each literal gets a word whose bits tell which
// clauses of the block have it. The bitwise and over a fresh clause then tells which it subsumes.
//
// What is left is the set of the minimal clauses. It does not depend on the steps in which the
// assignment was made, and a sweep relies on that when it replays many decisions at once.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <vector>

#include "component.hpp"
#include "work.hpp"

namespace wfomc::symmetric {

// Whether two constraints may share two literals. If not, neither can ever come to subsume the
// other. That is so for most rules of three variables, such as transitivity.
inline bool constraints_overlap(const Formula& formula) {
  std::vector<Lit> literals;
  std::vector<size_t> starts{0};
  for (const auto& [all, width] : {std::pair(&formula.pairs, 2), std::pair(&formula.triples, 3)})
    for (auto first = all->begin(); first != all->end(); first += width) {
      literals.insert(literals.end(), first, first + width);
      starts.push_back(literals.size());
    }
  // A sum can turn into a clause of its literals, or of their negations.
  for (const Sum& sum : formula.sums)
    for (Lit sign = 0; sign < (sum.is_clause ? 1 : 2); sign++) {
      for (const Term& term : sum.terms) literals.push_back(term.lit ^ sign);
      starts.push_back(literals.size());
    }
  const Lit end = positive(formula.variables);
  const Lists<size_t> having(end, [&](auto add) {
    for (size_t c = 0; c + 1 < starts.size(); c++)
      for (size_t i = starts[c]; i < starts[c + 1]; i++) add(literals[i], c);
  });
  std::vector<Lit> seen_with(end, kTrue);
  size_t steps = 0;
  for (Lit lit = positive(1); lit < end; lit++) {
    if (having[lit].size() < 2) continue;
    for (size_t c : having[lit])
      for (size_t i = starts[c]; i < starts[c + 1]; i++, steps++)
        if (literals[i] != lit && std::exchange(seen_with[literals[i]], lit) == lit) return true;
    if (steps > 10'000'000 + 8 * literals.size()) return true;  // not worth finding out
  }
  return false;
}

class Subsumer {
 public:
  // With `only_repeats`, a clause is dropped only for an equal one.
  Subsumer(const Formula& formula, bool only_repeats, uint64_t& work)
      : only_repeats_(only_repeats),
        work_(work),
        having_(2 * size_t(formula.variables)),
        filed_(having_.size()),
        occurrences_(having_.size()) {
    present_.reset(having_.size() + 1);
    for (Lit lit : formula.pairs) occurrences_[lit]++;
    for (Lit lit : formula.triples) occurrences_[lit]++;
    for (const Sum& sum : formula.sums)
      for (const Term& term : sum.terms) occurrences_[term.lit]++;
  }

  // The clauses from `fresh` on are fresh. `has_former_sums` tells if some of them were sums.
  void drop_subsumed(Component& component, Cut fresh, bool has_former_sums) {
    const Cut end = component.end_of_clauses();
    if (fresh.total() == end.total()) return;
    is_dropped_.assign(end.total(), false);
    drops_ = tries_ = 0;
    // What subsumes a shortened clause would have subsumed it before. A sum had no such check.
    if (has_former_sums) sift(component, {{}, fresh}, {fresh, end});
    // A pair can only be a repeat, and no shortened clause repeats an old one that subsumed it.
    sift(component, {fresh, end}, {{only_repeats_ ? 0 : fresh.pairs, 0, 0}, end});
    work_ += work::of_subsuming(component, tries_);
    if (drops_ != 0) compact(component);
    assert(is_sifted(component));
  }

 private:
  static constexpr size_t kBlock = 64;

  struct Stretch {
    Cut first, last;
  };

  // A clause that may subsume others.
  struct Candidate {
    size_t number, first;  // in the component, and in `literals_`
    uint32_t size, next;   // the next is filed under the same literal; zero ends the list
  };

  const bool only_repeats_;
  uint64_t& work_;
  std::vector<uint8_t> is_dropped_;  // by the number of a clause
  size_t drops_ = 0, tries_ = 0;

  // The block.
  std::array<size_t, kBlock> numbers_, sizes_;
  std::vector<uint64_t> having_;  // by literal: the set of the clauses that have it
  Buffer<Lit> present_;           // the literals whose set is not empty

  // Each candidate is filed under its rarest literal, so that a block without it passes it over.
  // This keeps the cost near linear where all clauses are fresh, as they are at the start.
  Buffer<Candidate> candidates_;
  Buffer<Lit> literals_;
  std::vector<uint32_t> filed_;        // by literal: the first of its candidates
  std::vector<uint32_t> occurrences_;  // by literal, in the formula

  // Drops the clauses among `targets` that one among `candidates` subsumes.
  void sift(const Component& component, Stretch candidates, Stretch targets) {
    file(component, candidates);
    uint64_t* const having = having_.data();
    Lit* present = present_.begin();
    size_t filled = 0;
    component.each_clause(targets.first, targets.last, [&](size_t number, const auto& clause) {
      for (Lit lit : clause) {
        *present = lit, present += having[lit] == 0;
        having[lit] |= uint64_t(1) << filled;
      }
      numbers_[filled] = number, sizes_[filled] = clause.size();
      if (++filled < kBlock) return;
      sift_block(present);
      present = present_.begin(), filled = 0;
    });
    sift_block(present);
    for (size_t i = 1; i < candidates_.size(); i++) filed_[literals_[candidates_[i].first]] = 0;
  }

  void file(const Component& component, Stretch stretch) {
    const size_t most = stretch.last.total() - stretch.first.total();
    candidates_.reset(most + 1);
    candidates_.push({});
    Lit* next = literals_.reset(3 * most);
    component.each_clause(stretch.first, stretch.last, [&](size_t number, const auto& clause) {
      Lit* const first = next;
      for (Lit lit : clause) *next++ = lit;
      const auto is_rarer = [&](Lit x, Lit y) { return occurrences_[x] < occurrences_[y]; };
      std::iter_swap(first, std::min_element(first, next, is_rarer));
      const uint32_t later = std::exchange(filed_[*first], uint32_t(candidates_.size()));
      candidates_.push({number, size_t(first - literals_.begin()), uint32_t(clause.size()), later});
    });
    literals_.end_at(next);
  }

  // Leaves the block empty.
  void sift_block(const Lit* end_of_present) {
    present_.end_at(end_of_present);
    uint64_t tried = 0;
    for (Lit present : present_)
      for (uint32_t i = filed_[present]; i != 0; i = candidates_[i].next) {
        const Candidate& candidate = candidates_[i];
        const Lit* literals = &literals_[candidate.first];
        uint64_t subsumed = having_[present] & having_[literals[1]];
        for (size_t k = 2; k < candidate.size; k++) subsumed &= having_[literals[k]];
        // Of equal clauses, the first to get here stays: one that is dropped drops no other.
        if (subsumed != 0 && !is_dropped_[candidate.number]) drop(subsumed, candidate);
        tried++;
      }
    for (Lit present : present_) having_[present] = 0;
    tries_ += tried;
  }

  void drop(uint64_t subsumed, const Candidate& by) {
    for (; subsumed != 0; subsumed &= subsumed - 1) {
      const int i = __builtin_ctzll(subsumed);
      const bool goes = numbers_[i] != by.number && (!only_repeats_ || sizes_[i] == by.size);
      is_dropped_[numbers_[i]] |= goes;
      drops_ += goes;
    }
  }

  void compact(Component& component) const {
    const uint8_t* is_dropped = is_dropped_.data();
    const auto compact_short = [&](auto& clauses) {
      auto* kept = clauses.begin();
      for (const auto clause : clauses) *kept = clause, kept += !*is_dropped++;
      clauses.end_at(kept);
    };
    compact_short(component.pairs);
    compact_short(component.triples);
    component.clauses.drop_marked(is_dropped);
  }

  // For assertions. It compares all clauses with each other, so it lets large components pass.
  bool is_sifted(const Component& component) const {
    std::vector<std::vector<Lit>> all;
    if (component.size() > 150) return true;
    component.each_clause([&](const auto& clause) {
      all.emplace_back(clause.begin(), clause.end());
      std::sort(all.back().begin(), all.back().end());
    });
    for (const auto& x : all)
      for (const auto& y : all)
        if (&x != &y && (only_repeats_ ? x.size() == y.size() : x.size() <= y.size()) &&
            std::includes(y.begin(), y.end(), x.begin(), x.end()))
          return false;
    return true;
  }
};

}  // namespace wfomc::symmetric
