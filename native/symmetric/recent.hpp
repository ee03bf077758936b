// The part of the cache that overwrites, for counts that are soon of no use.
//
// About nine states in ten lie inside a row: some atoms of an element are decided, and others are
// not. Such a state is mostly met again soon or never, since the states that lead to it are close
// relatives. A small table that forgets its oldest entries then serves almost as well as a large
// one.
//
// How small it may be depends on the sentence, so that is measured. A sample of the keys is
// remembered for much longer than the table holds them. When such a key is stored a second time,
// the search has repeated its work. The table grows while that happens to more than a few in a
// hundred.
#pragma once

#include <algorithm>
#include <atomic>
#include <cassert>
#include <mutex>
#include <utility>
#include <vector>

#include "../control.hpp"
#include "../hash.hpp"

namespace wfomc::symmetric {

// A key belongs to one bucket of a few entries, which are in the order of their latest use.
template <class Algebra>
class RecentTable {
 public:
  using Value = typename Algebra::Value;

  size_t slots() const { return entries_.size(); }
  size_t bytes() const { return slots() * sizeof(Entry) + heap_bytes_; }
  bool is_crowded() const { return 2 * size_ >= slots(); }
  bool can_halve() const { return slots() > kWays; }

  // So that the wait for this table overlaps with that for the lasting one.
  void prefetch(Fingerprint key) {
    if (entries_.empty()) return;
    __builtin_prefetch(bucket_of(key));
    __builtin_prefetch(bucket_of(key) + 2);
  }

  const Value* find(Fingerprint key) {
    if (entries_.empty()) return nullptr;
    Entry* const bucket = bucket_of(key);
    for (size_t i = 0; i < kWays && bucket[i].is_used(); i++) {
      if (!(bucket[i].key == marked(key))) continue;
      std::rotate(bucket, bucket + i, bucket + i + 1);
      return &bucket->value;
    }
    return nullptr;
  }

  // Precondition: it has some slots, and does not have the key.
  void store(Fingerprint key, Value value) {
    Entry *const bucket = bucket_of(key), &oldest = bucket[kWays - 1];
    size_ += !oldest.is_used();
    heap_bytes_ -= oldest.is_used() ? Algebra::heap_bytes(oldest.value) : 0;
    heap_bytes_ += Algebra::heap_bytes(value);
    std::move_backward(bucket, &oldest, &oldest + 1);
    *bucket = {marked(key), std::move(value)};
    assert(size_ <= slots());
  }

  void resize(size_t slots) {
    std::vector<Entry> old(std::max(slots, kWays));
    old.swap(entries_);
    assert(entries_.size() % kWays == 0);
    size_ = heap_bytes_ = 0;
    for (auto entry = old.rbegin(); entry != old.rend(); entry++)
      if (entry->is_used()) store(entry->key, std::move(entry->value));
  }

 private:
  static constexpr size_t kWays = 4;

  struct Entry {
    Fingerprint key;
    Value value{};
    bool is_used() const { return key.b & 1; }
  };

  std::vector<Entry> entries_;
  size_t size_ = 0, heap_bytes_ = 0;

  // The lowest bit helped to choose the shard, so it is the same in all keys that come here.
  static Fingerprint marked(Fingerprint key) { return {key.a, key.b | 1}; }

  Entry* bucket_of(Fingerprint key) {
    return &entries_[size_t(((unsigned __int128)key.a * (slots() / kWays)) >> 64) * kWays];
  }
};

// Tells how many slots the recent tables of a cache should have in all, by the work that is
// repeated.
class RepeatMeter {
 public:
  size_t wanted_slots() const { return wanted_slots_.load(std::memory_order_relaxed); }
  // Whether most counts have been repeats, for lack of memory.
  bool is_thrashing() const { return is_thrashing_; }

  // For every count that goes into a recent table. `is_cramped` if that has no room to grow.
  void note(Fingerprint key, bool is_cramped) {
    if ((key.b >> 8) % kSampling != 0) return;
    const std::lock_guard held(lock_);
    if (tags_.size() < std::min(wanted_slots(), 4 * all_.samples)) widen();
    const uint32_t tag = uint32_t(key.b >> 32);
    const bool is_repeat = std::exchange(tags_[key.a % tags_.size()], tag) == tag;
    for (Tally* tally : {&all_, &period_}) tally->samples++, tally->repeats += is_repeat;
    // A period is long enough for about half of the entries to be replaced.
    if (2 * kSampling * period_.samples < wanted_slots()) return;
    is_thrashing_ = is_cramped && 2 * all_.repeats > all_.samples;
    if (!is_cramped && 100 * period_.repeats > kToleratedPercent * period_.samples)
      wanted_slots_ = 2 * wanted_slots();
    period_ = {};
  }

 private:
  static constexpr size_t kSampling = 32, kToleratedPercent = 3;
  // About ten megabytes: too few to be worth saving at the cost of any repeats.
  static constexpr size_t kFirstSlots = 1 << 18;

  struct Tally {
    size_t samples = 0, repeats = 0;
  };

  std::atomic<size_t> wanted_slots_{kFirstSlots};
  std::atomic<bool> is_thrashing_{false};
  SpinLock lock_;
  // Of the sampled keys. With one for each slot, they reach kSampling times as far back.
  std::vector<uint32_t> tags_ = std::vector<uint32_t>(1);
  Tally all_, period_;

  // Each tag is copied to both places where its key may now belong.
  void widen() {
    const size_t before = tags_.size();
    tags_.resize(2 * before);
    std::copy_n(tags_.begin(), before, tags_.begin() + before);
  }
};

}  // namespace wfomc::symmetric
