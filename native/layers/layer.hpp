// The states between two stages, dealt out to parts. Equal states are in the same part, but have
// not been merged yet.
#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "../control.hpp"
#include "limbs.hpp"

namespace wfomc::layers {

// Keeps count of the memory of a run, and ends it at the limit.
class Ledger {
 public:
  std::atomic<size_t> limit{size_t(-1)};

  // Words that are not initialised, and are given back with the block.
  class Block {
   public:
    Block() = default;
    Block(size_t size, Ledger& ledger) : words_(ledger.take(size), Return{&ledger, size}) {}
    Word* data() const { return words_.get(); }
    size_t size() const { return words_ ? words_.get_deleter().size : 0; }

   private:
    struct Return {
      Ledger* ledger;
      size_t size;
      void operator()(Word* words) const { delete[] words, ledger->held_ -= sizeof(Word) * size; }
    };
    std::unique_ptr<Word[], Return> words_{nullptr, Return{nullptr, 0}};
  };

 private:
  std::atomic<size_t> held_{0};

  Word* take(size_t size) {
    if (held_ + sizeof(Word) * size > limit) throw OutOfMemory();
    Word* words = new Word[size];
    held_ += sizeof(Word) * size;
    return words;
  }
};

// Records of one length, in the order in which they came.
class Pile {
 public:
  size_t size() const { return size_; }

  Word* append(size_t length, Ledger& ledger) {
    if (room_ == 0) {
      room_ = records_per_block(length);
      next_ = blocks_.emplace_back(room_ * length, ledger).data();
    }
    room_--, size_++;
    return std::exchange(next_, next_ + length);
  }

  template <class Visit>
  void each(size_t length, Visit visit) const {
    size_t left = size_;
    for (const Ledger::Block& block : blocks_) {
      const size_t records = std::min(left, records_per_block(length));
      for (size_t i = 0; i < records; i++) visit(block.data() + i * length);
      left -= records;
    }
  }

 private:
  static constexpr size_t kWordsPerBlock = 2048;

  std::vector<Ledger::Block> blocks_;
  Word* next_ = nullptr;
  size_t room_ = 0, size_ = 0;

  static size_t records_per_block(size_t length) {
    return std::max<size_t>(kWordsPerBlock / length, 1);
  }
};

// A record is a state's words, and then the limbs of its coefficient.
struct Layer {
  // What one thread has dealt. It has a line of the processor's cache to itself.
  struct alignas(64) Hand {
    std::vector<Pile> piles;  // by part
    size_t bits = 0;          // of its longest coefficient
  };

  size_t position;  // of the step that comes next
  size_t words, limbs, parts;
  std::vector<Hand> hands;

  // The number of parts is a power of two.
  Layer(size_t position, size_t words, size_t limbs, size_t parts, size_t threads)
      : position(position), words(words), limbs(limbs), parts(parts), hands(threads) {
    for (Hand& hand : hands) hand.piles.resize(parts);
  }

  size_t length() const { return words + limbs; }

  size_t size_of(size_t part) const {
    size_t size = 0;
    for (const Hand& hand : hands) size += hand.piles[part].size();
    return size;
  }
  size_t size() const {
    size_t size = 0;
    for (size_t part = 0; part < parts; part++) size += size_of(part);
    return size;
  }

  // Of the sum of the coefficients' magnitudes.
  size_t bits() const {
    size_t longest = 0;
    for (const Hand& hand : hands) longest = std::max(longest, hand.bits);
    return longest + 64 - __builtin_clzll(size() + 1);
  }

  // The coefficient may have another number of limbs, as long as it fits.
  void add(size_t thread, size_t slot, const Word* state, const Word* coefficient, size_t its_limbs,
           Ledger& ledger) {
    Hand& hand = hands[thread];
    Word* record = hand.piles[slot & (parts - 1)].append(length(), ledger);
    for (size_t i = 0; i < words; i++) record[i] = state[i];
    resize(coefficient, its_limbs, record + words, limbs);
    hand.bits = std::max(hand.bits, bits_of(coefficient, its_limbs));
  }

  template <class Visit>
  void each_in(size_t part, Visit visit) const {
    for (const Hand& hand : hands) hand.piles[part].each(length(), visit);
  }
  template <class Visit>
  void each(Visit visit) const {
    for (size_t part = 0; part < parts; part++) each_in(part, visit);
  }

  void clear(size_t part) {
    for (Hand& hand : hands) hand.piles[part] = {};
  }

  // The sum of the coefficients.
  Words total() const {
    Words sum(limbs + 1), wide(limbs + 1);
    each([&](const Word* record) {
      resize(record + words, limbs, wide.data(), wide.size());
      add_to(sum.data(), wide.data(), sum.size());
    });
    return sum;
  }
};

// The one state before the first step.
inline Layer first_layer(const Weight& coefficient, Ledger& ledger) {
  const size_t limbs = coefficient.magnitude.size() + 1;
  Layer layer(0, 1, limbs, 1, 1);
  Words one(limbs), number(limbs);
  one[0] = 1;
  coefficient.times(one.data(), limbs, number.data());
  const Word empty = 0;
  layer.add(0, 0, &empty, number.data(), limbs, ledger);
  return layer;
}

}  // namespace wfomc::layers
