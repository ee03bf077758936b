// Taking one part of a layer through a stage. This is where the time goes.
#pragma once

#include <cstring>
#include <functional>

#include "layer.hpp"
#include "stage.hpp"

namespace wfomc::layers {

// Distinct states, each with the sum of its coefficients.
class Table {
 public:
  // Empties it. It will be offered so many states at most.
  void reset(size_t most, size_t words, size_t limbs, Ledger& ledger) {
    if (most >> 31) throw OutOfMemory();
    words_ = words, limbs_ = limbs, size_ = 0;
    shift_ = __builtin_clzll(2 * most + 2);
    const size_t cells = size_t(1) << (64 - shift_);
    for (auto [block, needed] :
         {std::pair(&records_, most * (words + limbs)), std::pair(&cells_, cells / 2)})
      if (block->size() < needed) *block = {}, *block = {needed + needed / 4, ledger};
    std::memset(cells_.data(), 0, sizeof(Cell) * cells);
  }

  size_t size() const { return size_; }
  const Word* records() const { return records_.data(); }

  template <size_t kWords>
  [[gnu::always_inline]] void add(const Word* state, const Word* coefficient) {
    const size_t words = kWords ? kWords : words_, limbs = limbs_, length = words + limbs;
    Cell* const cells = reinterpret_cast<Cell*>(cells_.data());
    const size_t last = ~size_t(0) >> shift_;
    size_t cell = hash_of<kWords>(state, words) >> shift_;
    for (; cells[cell]; cell = (cell + 1) & last) {
      Word* const record = records_.data() + (cells[cell] - 1) * length;
      size_t same = 0;
      while (same < words && record[same] == state[same]) same++;
      if (same == words) return add_to(record + words, coefficient, limbs);
    }
    Word* const record = records_.data() + size_ * length;
    cells[cell] = Cell(++size_);
    for (size_t i = 0; i < words; i++) record[i] = state[i];
    for (size_t i = 0; i < limbs; i++) record[words + i] = coefficient[i];
  }

 private:
  using Cell [[gnu::may_alias]] = uint32_t;  // the number of a record, from 1

  Ledger::Block records_, cells_;
  size_t words_ = 0, limbs_ = 0, size_ = 0;
  int shift_ = 0;
};

// Enough for each part of a layer to fit a core's cache, with its tables.
inline size_t parts_for(size_t bytes, size_t least) {
  constexpr size_t kBytesPerPart = 96 << 10, kMostParts = 1024;
  size_t parts = 1;
  while (parts < std::min(std::max(bytes / kBytesPerPart, least), kMostParts)) parts *= 2;
  return parts;
}

// The layer that a stage leads to, still empty.
inline Layer layer_after(const Layer& layer, const Stage& stage, size_t threads) {
  constexpr size_t kPartsPerThread = 8, kFewStates = 1500;
  const size_t size = layer.size(), limbs = (layer.bits() + stage.growth + 1) / 64 + 1;
  const size_t words = stage.passes.empty() ? layer.words : stage.next_words;
  const size_t least = threads > 1 && size > kFewStates ? kPartsPerThread * threads : 1;
  const size_t parts = parts_for(size * sizeof(Word) * (words + limbs), least);
  return Layer(stage.end, words, limbs, parts, threads);
}

// One for each thread.
class alignas(64) Advancer {
 public:
  // `spend` hears of the work, in units of about 10 ns, and may throw.
  Advancer(size_t thread, Ledger& ledger, std::function<void(uint64_t)> spend)
      : thread_(thread), ledger_(ledger), spend_(std::move(spend)) {}

  // The part is used up. Its offspring is dealt to `to`, as the stage `next` needs it.
  void advance(Layer& from, size_t part, const Stage& stage, const Stage& next, Layer& to) {
    if (from.size_of(part) == 0) return;
    words_ = std::max(from.words, stage.words), limbs_ = to.limbs;
    scratch_.assign(2 * words_ + limbs_ + kPadding, 0);
    static_assert(kMostFixedWords == 4);
    const auto run = words_ == 1   ? &Advancer::run<1>
                     : words_ == 2 ? &Advancer::run<2>
                     : words_ == 3 ? &Advancer::run<3>
                     : words_ == 4 ? &Advancer::run<4>
                                   : &Advancer::run<0>;
    (this->*run)(from, part, stage, next, to);
  }

 private:
  static constexpr size_t kPadding = 8;  // keeps two threads' scratch out of one line of the cache
  static constexpr size_t kStatesPerReport = 1 << 14;

  const size_t thread_;
  Ledger& ledger_;
  const std::function<void(uint64_t)> spend_;
  Table tables_[2];
  Words scratch_;
  size_t words_ = 0, limbs_ = 0;

  template <size_t kWords>
  void run(Layer& from, size_t part, const Stage& stage, const Stage& next, Layer& to) {
    const size_t words = kWords ? kWords : words_, limbs = limbs_;
    Table *now = &tables_[0], *later = &tables_[1];
    Word *const state = scratch_.data(), *const coefficient = state + 2 * words;
    const size_t arrivals = from.size_of(part);
    now->reset(arrivals, words, limbs, ledger_);
    from.each_in(part, [&](const Word* record) {
      if (from.words == words && from.limbs == limbs)
        return now->add<kWords>(record, record + words);
      for (size_t i = 0; i < words; i++) state[i] = i < from.words ? record[i] : 0;
      resize(record + from.words, from.limbs, coefficient, limbs);
      now->add<kWords>(state, coefficient);
    });
    from.clear(part);
    spend_(arrivals * (kSixteenthsToDeal + 2 * (words + limbs)) / 16);
    const auto deal = [&](const Word* child, const Word* number) {
      to.add(thread_, next.slot_of(child, to.words), child, number, limbs, ledger_);
    };
    for (size_t i = 0; i < now->size() && stage.passes.empty(); i++) {
      const Word* record = now->records() + i * (words + limbs);
      deal(record, record + words);
    }
    for (const Stage::Pass& pass : stage.passes) {
      if (&pass == &stage.passes.back()) return expand<kWords>(*now, pass, deal);
      later->reset(2 * now->size(), words, limbs, ledger_);
      expand<kWords>(*now, pass, [&](const Word* child, const Word* number) {
        later->add<kWords>(child, number);
      });
      std::swap(now, later);
    }
  }

  // Branch by branch, so that the processor learns the loops of one at a time.
  template <size_t kWords, class Take>
  void expand(const Table& table, const Stage::Pass& pass, Take take) {
    const size_t words = kWords ? kWords : words_, limbs = limbs_, length = words + limbs;
    Word* const product = scratch_.data() + 2 * words;
    const bool is_cached = sizeof(Word) * length * table.size() < kCacheBytes;
    const uint64_t to_store = 3 * words + (is_cached ? 0 : kSixteenthsToMiss);
    for (const Branch& branch : pass[0]->branches) {
      if (branch.weight.is_zero()) continue;
      const bool is_weighed = !branch.weight.is_one(), is_alone = pass.size() == 1;
      const uint64_t price = sixteenths_for(pass, branch);
      for (size_t begin = 0; begin < table.size(); begin += kStatesPerReport) {
        const size_t end = std::min(begin + kStatesPerReport, table.size());
        size_t taken = 0;
        for (const Word *record = table.records() + begin * length,
                        *last = table.records() + end * length;
             record < last; record += length) {
          Word* child = scratch_.data();
          if (!branch.apply<kWords>(record, words, child)) continue;
          if (!is_alone && !(child = determined<kWords>(pass))) continue;
          if (is_weighed) branch.weight.times(record + words, limbs, product);
          take(child, is_weighed ? product : record + words), taken++;
        }
        spend_(((end - begin) * price + taken * to_store) / 16 + 1);
      }
    }
  }

  // Takes the state at the start of the scratch through the rest of the pass. None if it dies.
  template <size_t kWords>
  [[gnu::noinline]] Word* determined(const Stage::Pass& pass) {
    Word *state = scratch_.data(), *next = state + words_;
    for (size_t i = 1; i < pass.size(); i++, std::swap(state, next)) {
      const auto lives = [&](const Branch& branch) {
        return !branch.weight.is_zero() && branch.apply<kWords>(state, words_, next);
      };
      if (std::none_of(pass[i]->branches.begin(), pass[i]->branches.end(), lives)) return nullptr;
    }
    return state;
  }

  // The prices of the work, in sixteenths of a unit.
  static constexpr uint64_t kSixteenthsToDeal = 24, kSixteenthsToBranch = 12,
                            kSixteenthsToMiss = 64;
  static constexpr size_t kCacheBytes = 1 << 20;

  uint64_t sixteenths_for(const Stage::Pass& pass, const Branch& first) const {
    const auto of_branch = [&](const Branch& branch) {
      return kSixteenthsToBranch + words_ + 4 * (branch.counts.size() + branch.moved.size()) +
             branch.subsumptions.size() + branch.conflicts.size();
    };
    uint64_t price =
        of_branch(first) + limbs_ * (1 + 2 * !first.weight.is_one() * first.weight.busy_limbs());
    for (size_t i = 1; i < pass.size(); i++) price += of_branch(pass[i]->branches[0]);
    return price;
  }
};

}  // namespace wfomc::layers
