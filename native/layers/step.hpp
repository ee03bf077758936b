// What deciding one variable does to a state.
//
// A state is a row of bits. Some say that a clause's tail, its literals after those decided, is
// still to be met. Others are the fields of counters. planner.hpp gives the bits their meanings,
// and works out the masks here. Nothing after it knows of clauses, so a checkpoint holds only
// steps.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "../bytes.hpp"
#include "limbs.hpp"

namespace wfomc::layers {

using Bit = uint32_t;  // a place in a state

// States of up to so many words have code of their own, which reads all those words of a mask.
constexpr size_t kMostFixedWords = 4;

inline Word mask_of(Bit bit) { return Word(1) << bit % 64; }

// Some bits of one word. A list of these ends a group of them at each one that `is_last`.
struct Patch {
  uint32_t word;
  bool is_last;
  Word mask;
};

// Adds to the counter in a field. A sum outside the window is settled, and becomes a fixed code.
struct Count {
  static constexpr int64_t kDead = -1;  // the code for a sum that is settled the wrong way

  uint32_t word, shift;
  Word old_mask, new_mask;  // 0 where the field is not there yet, or not any more
  int64_t addend, modulus, low, high, below, above;
  bool is_dead_inside;
};

// For one value of the variable. The parts are applied in this order.
struct Branch {
  Weight weight;             // 0 if the value is ruled out in every state
  std::vector<Patch> fatal;  // tails that have nothing but the opposite literal
  Words kept, added;
  // Tails that lose their first literal. `targets` has 64 bits for each patch: where each goes.
  std::vector<Patch> moved;
  std::vector<Bit> targets;
  std::vector<Count> counts;
  // Groups of a unit, and then the tails that it subsumes.
  std::vector<Patch> subsumptions;
  // Groups of bits that cannot all be set: units that deny a whole clause, or a tail and it.
  std::vector<Patch> conflicts;

  // False if no model goes on so. Both states have `words` words, which `kWords` is unless it is 0.
  template <size_t kWords>
  [[gnu::always_inline]] bool apply(const Word* __restrict state, size_t words,
                                    Word* __restrict next) const {
    for (const Patch& patch : fatal)
      if (state[patch.word] & patch.mask) return false;
    const size_t masked = kWords ? kWords : std::min(words, kept.size());
    for (size_t i = 0; i < masked; i++) next[i] = (state[i] & kept[i]) | added[i];
    if (!kWords) std::fill(next + masked, next + words, 0);
    const Bit* target = targets.data();
    for (const Patch& patch : moved) {
      for (Word bits = state[patch.word] & patch.mask; bits; bits &= bits - 1) {
        const Bit bit = target[__builtin_ctzll(bits)];
        next[bit / 64] |= mask_of(bit);
      }
      target += 64;
    }
    for (const Count& count : counts) {
      int64_t sum = int64_t(state[count.word] >> count.shift & count.old_mask) + count.addend;
      if (count.modulus && sum >= count.modulus) sum -= count.modulus;
      const int64_t inside = count.is_dead_inside ? Count::kDead : sum;
      sum = sum < count.low ? count.below : sum > count.high ? count.above : inside;
      if (sum == Count::kDead) return false;
      next[count.word] |= (Word(sum) & count.new_mask) << count.shift;
    }
    for (const Patch *patch = subsumptions.data(), *end = patch + subsumptions.size(); patch < end;
         patch++) {
      const Word if_set = next[patch->word] & patch->mask ? ~Word(0) : 0;
      do patch++, next[patch->word] &= ~(patch->mask & if_set);
      while (!patch->is_last);
    }
    Word missing = 0;
    for (const Patch& patch : conflicts) {
      missing |= patch.mask & ~next[patch.word];
      if (patch.is_last && !missing) return false;
      if (patch.is_last) missing = 0;
    }
    return true;
  }

  // The bits that it leaves as they are.
  Words untouched() const {
    Words bits = kept;
    for (size_t i = 0; i < bits.size(); i++) bits[i] &= ~added[i];
    for (size_t i = 0; i < targets.size(); i++)
      if (moved[i / 64].mask >> i % 64 & 1) bits[targets[i] / 64] &= ~mask_of(targets[i]);
    for (size_t i = 1; i < subsumptions.size(); i++)
      if (!subsumptions[i - 1].is_last) bits[subsumptions[i].word] &= ~subsumptions[i].mask;
    return bits;
  }
};

struct Step {
  size_t words = 1, next_words = 1;  // that it works on, and that its results can have bits in
  // At most one branch lives, and both weigh 1. Such a step follows the one before it in one pass.
  bool is_determined = false;
  std::array<Branch, 2> branches;  // for false and for true

  // How many bits longer it can make the sum of the coefficients' magnitudes.
  size_t growth() const {
    const size_t bits = std::max(branches[0].weight.bits(), branches[1].weight.bits());
    return is_determined ? 0 : bits + !(branches[0].weight.is_one() && branches[1].weight.is_one());
  }
};

}  // namespace wfomc::layers
