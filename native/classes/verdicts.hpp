// Remembering why a costly test has passed or failed.
//
// A verdict comes with its reason: some literals that force it, such as the edges of a Hamiltonian
// cycle. It then holds for every structure that has those. Classes that are listed together are
// much alike, so a reason that has served moves to the front.
#pragma once

#include <cstring>
#include <optional>

#include "structure.hpp"

namespace wfomc::classes {

class Verdicts {
 public:
  uint64_t looks = 0;

  explicit Verdicts(size_t words) : words_(words), length_(2 * words + 1) {}

  std::optional<bool> find(const Word* bits) {
    // The front is at the end.
    for (size_t start = reasons_.size(); start > 0; looks++) {
      const Word* const reason = &reasons_[start -= length_];
      size_t i = 0;
      while (i < words_ && (bits[i] & reason[2 * i]) == reason[2 * i + 1]) i++;
      if (i < words_) continue;
      std::rotate(reasons_.begin() + start, reasons_.begin() + start + length_, reasons_.end());
      return reasons_.back();
    }
    return std::nullopt;
  }

  void add(const std::vector<Literal>& literals, bool verdict) {
    if (reasons_.size() == kMostReasons * length_)
      reasons_.erase(reasons_.begin(), reasons_.begin() + kMostReasons / 4 * length_);
    const size_t start = reasons_.size();
    reasons_.resize(start + length_), reasons_.back() = verdict;
    for (const Literal literal : literals) {
      const size_t place = std::abs(literal) - 1;
      reasons_.at(start + place / 64 * 2) |= bit(place % 64);
      reasons_.at(start + place / 64 * 2 + 1) |= Word(literal > 0) << place % 64;
    }
  }

 private:
  // To look through more would take longer than the test.
  static constexpr size_t kMostReasons = 1 << 15;

  const size_t words_, length_;
  std::vector<Word> reasons_;  // each has a mask and its values for every word, and the verdict
};

}  // namespace wfomc::classes
