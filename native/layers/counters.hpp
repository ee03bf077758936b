// The sums' part of a state: a counter for each sum that has been begun and not finished.
//
// A counter holds the sum so far. But once the rest cannot change the verdict, it holds a fixed
// code for that verdict, so that states which differ only in such sums are equal.
#pragma once

#include <optional>
#include <vector>

#include "formula.hpp"
#include "tails.hpp"

namespace wfomc::layers {

class Counters {
 public:
  explicit Counters(size_t positions) : events_(positions) {}

  // Its terms ascend by position. The tie, if it has one, comes after them all.
  void add(const Sum& sum, const std::vector<std::pair<Choice, int64_t>>& terms,
           std::optional<Choice> tie) {
    const size_t counter = counters_.size();
    counters_.push_back({&sum, 0});
    int64_t rest = 0;
    for (const auto& [choice, coefficient] : terms) rest += coefficient;
    for (const auto& [choice, coefficient] : terms) {
      const bool is_first = choice == terms[0].first;
      rest -= coefficient;
      events_[choice / 2].push_back(
          {counter, choice, coefficient, rest, is_first, rest == 0 && !tie});
    }
    if (tie) events_[*tie / 2].push_back({counter, *tie, 0, 0, false, true});
  }

  // The words up to the last that has a counter.
  size_t words() const { return open_words_.empty() ? 0 : open_words_.rbegin()->first + 1; }

  // Fills in the counters' part of both branches, and takes their fields out of `kept`.
  void plan(size_t position, Bits& bits, Step& step, Words& kept) {
    for (const Event& event : events_[position]) {
      Counter& counter = counters_[event.counter];
      const int length = counter.sum->bits();
      if (event.is_first) counter.field = bits.take(length), open_words_[counter.field / 64]++;
      const uint32_t word = counter.field / 64, shift = counter.field % 64;
      const Word mask = (Word(1) << length) - 1;
      if (word < kept.size()) kept[word] &= ~(mask << shift);
      for (const bool value : {false, true}) {
        Count count = count_for(*counter.sum, event, event.choice % 2 == value);
        count.word = word, count.shift = shift;
        count.old_mask = event.is_first ? 0 : mask, count.new_mask = event.is_last ? 0 : mask;
        step.branches[value].counts.push_back(count);
      }
      step.words = std::max<size_t>(step.words, word + 1);
      if (event.is_last) bits.give_back(counter.field, length);
      if (event.is_last && --open_words_[word] == 0) open_words_.erase(word);
    }
  }

 private:
  struct Counter {
    const Sum* sum;
    Bit field;
  };

  // A term of a sum, or its tie.
  struct Event {
    size_t counter;
    Choice choice;
    int64_t coefficient, rest;  // `rest` is that of all later terms
    bool is_first, is_last;
  };

  std::vector<Counter> counters_;
  std::vector<std::vector<Event>> events_;  // by position
  std::map<size_t, size_t> open_words_;     // each with its number of counters

  static Count count_for(const Sum& sum, const Event& event, bool is_chosen) {
    // Whether the sum has to hold, if that is known here.
    std::optional<bool> wanted;
    if (!sum.is_tied())
      wanted = sum.tie > 0;
    else if (event.is_last)
      wanted = is_chosen;
    const auto code = [&](bool verdict, int64_t own) {
      return wanted && *wanted != verdict ? Count::kDead : own;
    };
    Count count{};
    count.addend = is_chosen ? event.coefficient : 0;
    count.low = sum.bound - event.rest, count.high = sum.bound - !sum.is_equation;
    count.is_dead_inside = event.rest == 0 && code(true, 0) == Count::kDead;
    if (!sum.is_equation) {
      count.below = code(false, 0), count.above = code(true, sum.bound);
    } else if (!sum.modulus) {
      count.below = count.above = code(false, sum.bound + 1);
    } else {
      count.addend %= count.modulus = sum.modulus;
      count.below = count.above = code(false, (sum.bound + 1) % sum.modulus);
      if (event.rest > 0) count.low = 0, count.high = sum.modulus;
    }
    return count;
  }
};

}  // namespace wfomc::layers
