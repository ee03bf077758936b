// Clauses for unit propagation, each watched by its first two literals.
#pragma once

#include <algorithm>
#include <cassert>
#include <vector>

#include "formula.hpp"

namespace wfomc::symmetric {

// A clause is known by its place in one array, where its size and its number of levels precede it.
class ClauseStore {
 public:
  static constexpr uint32_t kNone = UINT32_MAX;

  explicit ClauseStore(size_t literals) : watches_(literals) {}

  Span<Lit> operator[](uint32_t clause) const {
    return {&words_[clause], words_.data() + clause + words_[clause - 2]};
  }

  // A given clause has no levels.
  uint32_t add(const std::vector<Lit>& literals, uint32_t levels) {
    assert(literals.size() >= 2);
    words_.insert(words_.end(), {uint32_t(literals.size()), levels});
    const uint32_t clause = uint32_t(words_.size());
    words_.insert(words_.end(), literals.begin(), literals.end());
    watches_[literals[0]].push_back({clause, literals[1]});
    watches_[literals[1]].push_back({clause, literals[0]});
    if (levels != 0) learnt_levels_.push_back(levels);
    return clause;
  }

  // Calls imply(literal, clause) for the units that appear when `lit` has become false. Returns a
  // false clause, or kNone. A literal's value is positive if it is true, and negative if it is
  // false.
  template <class Imply>
  uint32_t falsify(Lit lit, const int8_t* values, uint64_t& work, Imply imply) {
    assert(values[lit] < 0);
    std::vector<Watch>& watches = watches_[lit];
    work += 2 + watches.size();
    uint32_t conflict = kNone;
    auto kept = watches.begin();
    for (const Watch watch : watches) {
      if (conflict != kNone || values[watch.blocker] > 0) {
        *kept++ = watch;
        continue;
      }
      Lit *const first = &words_[watch.clause], *const end = first + first[-2];
      assert(first[0] == lit || first[1] == lit);
      const Lit other = first[0] ^ first[1] ^ lit;
      Lit* free = values[other] > 0 ? end : first + 2;
      while (free != end && values[*free] < 0) free++;
      if (free != end) {
        first[0] = other, first[1] = *free, *free = lit;
        watches_[first[1]].push_back({watch.clause, other});
        continue;
      }
      *kept++ = {watch.clause, other};
      if (values[other] < 0) conflict = watch.clause;
      if (values[other] == 0) imply(other, watch.clause);
    }
    watches.erase(kept, watches.end());
    return conflict;
  }

  bool is_empty() const { return words_.empty(); }
  bool is_crowded() const { return learnt_levels_.size() > room_; }

  // Forgets the half of the learnt clauses that span the most levels. Clauses move, so none may be
  // the reason of anything above level 0.
  void thin_out() {
    assert(watches_all_clauses());
    const auto median = learnt_levels_.begin() + learnt_levels_.size() / 2;
    std::nth_element(learnt_levels_.begin(), median, learnt_levels_.end());
    const uint32_t threshold = *median;
    std::vector<uint32_t> old;
    old.swap(words_);
    learnt_levels_.clear();
    for (std::vector<Watch>& watches : watches_) watches.clear();
    for (auto first = old.begin(); first != old.end(); first += 2 + first[0])
      if (first[1] < threshold) add({first + 2, first + 2 + first[0]}, first[1]);
    room_ = std::min(room_ + kFirstRoom / 8, kMostRoom);
  }

 private:
  static constexpr size_t kFirstRoom = 2000, kMostRoom = 100'000;

  struct Watch {
    uint32_t clause;
    Lit blocker;  // another of its literals
  };

  std::vector<uint32_t> words_, learnt_levels_;
  std::vector<std::vector<Watch>> watches_;
  size_t room_ = kFirstRoom;

  // Whether each clause is on the lists of its first two literals, and on no other.
  bool watches_all_clauses() const {
    std::vector<uint8_t> watched(words_.size());  // by the place of a literal
    for (Lit lit = 0; lit < watches_.size(); lit++)
      for (const Watch watch : watches_[lit]) {
        const uint32_t place = watch.clause + (words_[watch.clause] != lit);
        if (words_[place] != lit || watched[place]++) return false;
      }
    for (size_t clause = 2; clause < words_.size(); clause += 2 + words_[clause - 2])
      if (!watched[clause] || !watched[clause + 1]) return false;
    return true;
  }
};

}  // namespace wfomc::symmetric
