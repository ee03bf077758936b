// Handing out the bits of a state. The lowest free ones go first, which keeps states short.
#pragma once

#include <map>
#include <vector>

#include "step.hpp"

namespace wfomc::layers {

class Bits {
 public:
  // The first of so many bits in a row, all in one word.
  Bit take(int number = 1) {
    const Word field = (Word(1) << number) - 1;
    while (first_open_ < used_.size() && used_[first_open_] == ~Word(0)) first_open_++;
    for (size_t word = first_open_;; word++) {
      if (word == used_.size()) used_.push_back(0);
      if (used_[word] == ~Word(0)) continue;
      for (int shift = __builtin_ctzll(~used_[word]); shift + number <= 64; shift++)
        if (!(used_[word] & field << shift)) {
          used_[word] |= field << shift, taken_ += number;
          return Bit(64 * word + shift);
        }
    }
  }

  void give_back(Bit first, int number = 1) {
    used_[first / 64] &= ~(((Word(1) << number) - 1) << first % 64), taken_ -= number;
    first_open_ = std::min<size_t>(first_open_, first / 64);
    while (!used_.empty() && used_.back() == 0) used_.pop_back();
    first_open_ = std::min(first_open_, used_.size());
  }

  const Words& used() const { return used_; }
  size_t words() const { return std::max<size_t>(used_.size(), 1); }
  // If the bits were moved together.
  size_t least_words() const { return taken_ / 64 + 1; }

 private:
  Words used_;
  size_t taken_ = 0, first_open_ = 0;
};

// A few bits, wherever they are.
class BitSet {
 public:
  void add(Bit bit) { words_[bit / 64] |= mask_of(bit); }
  bool is_empty() const { return words_.empty(); }

  // As one group.
  void append_to(std::vector<Patch>& patches) const {
    for (const auto& [word, mask] : words_) patches.push_back({word, false, mask});
    if (!is_empty()) patches.back().is_last = true;
  }

 private:
  std::map<uint32_t, Word> words_;
};

}  // namespace wfomc::layers
