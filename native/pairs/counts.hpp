// The counts of the matrices that a search has finished, which all its threads share.
#pragma once

#include <array>
#include <mutex>

#include "../control.hpp"
#include "../hash.hpp"
#include "number.hpp"
#include "pages.hpp"

namespace wfomc::pairs {

class Counts {
 public:
  enum class Status { kNew, kBegun, kKnown };

  void prefetch(Fingerprint key) const {
    const Shard& shard = shards_[key.b % kShards];
    const uintptr_t first = shard.first.load(std::memory_order_relaxed);
    const size_t place = home(key, shard.capacity.load(std::memory_order_relaxed));
    __builtin_prefetch(reinterpret_cast<const void*>(first + place * sizeof(Entry)));
  }

  // If the count is known, its product with the weight is added to the sum. If the key is new, it
  // is begun from now on.
  Status add_to(Number& sum, Fingerprint key, const Number& weight) {
    Shard& shard = shards_[key.b % kShards];
    const std::lock_guard lock(shard.lock);
    if (5 * shard.size >= 4 * shard.entries.size()) grow(shard);
    Entry& entry = find(shard, key);
    if (entry.rest & kIsKnown) return sum += weight * entry.count, Status::kKnown;
    if (entry.rest != 0) return Status::kBegun;
    entry.first = key.a, entry.rest = rest_of(key), shard.size++;
    return Status::kNew;
  }

  // Precondition: it is begun.
  void put(Fingerprint key, Number count) {
    Shard& shard = shards_[key.b % kShards];
    const std::lock_guard lock(shard.lock);
    Entry& entry = find(shard, key);
    assert(entry.rest != 0);
    if (entry.rest & kIsKnown) return assert(entry.count.integer() == count.integer());
    if (const size_t more = count.heap_bytes()) bytes_ += more;
    entry.rest |= kIsKnown, entry.count = std::move(count);
  }

  size_t bytes() const { return bytes_; }

 private:
  static constexpr size_t kShards = 256;
  // The shard tells the lowest bits of a key's second word, so these two take their place.
  static constexpr uint64_t kIsUsed = 1, kIsKnown = 2;

  struct alignas(32) Entry {
    uint64_t first = 0, rest = 0;
    Number count;
  };

  using Entries = std::vector<Entry, HugePages<Entry>>;

  struct alignas(64) Shard {
    SpinLock lock;
    Entries entries;
    size_t size = 0;
    // The entries' address and number, for reading without the lock.
    std::atomic<uintptr_t> first{0};
    std::atomic<size_t> capacity{0};
  };

  std::array<Shard, kShards> shards_;
  std::atomic<size_t> bytes_{0};

  static uint64_t rest_of(Fingerprint key) { return (key.b | kIsUsed) & ~kIsKnown; }
  static size_t home(Fingerprint key, size_t capacity) { return (key.a >> 32) * capacity >> 32; }

  static Entry& find(Shard& shard, Fingerprint key) {
    const size_t capacity = shard.entries.size();
    for (size_t i = home(key, capacity);; i = i + 1 < capacity ? i + 1 : 0) {
      Entry& entry = shard.entries[i];
      const bool is_it = entry.first == key.a && (entry.rest & ~kIsKnown) == rest_of(key);
      if (is_it || entry.rest == 0) return entry;
    }
  }

  void grow(Shard& shard) {
    const size_t before = shard.entries.size(),
                 after = before + (before < 4096 ? before : before / 2) + 4;
    for (Entry& entry : std::exchange(shard.entries, Entries(after)))
      if (entry.rest != 0) find(shard, {entry.first, entry.rest}) = std::move(entry);
    shard.first = reinterpret_cast<uintptr_t>(shard.entries.data()), shard.capacity = after;
    bytes_ += (after - before) * sizeof(Entry);
  }
};

}  // namespace wfomc::pairs
