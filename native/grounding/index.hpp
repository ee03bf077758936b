// Finding an item again in an array that keeps its items in the order in which they came.
//
// The grounder drops what it has seen before, but its output must not depend on a hash function. So
// the items stay in their array, and a hash table beside it holds only their positions.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "../hash.hpp"
#include "rows.hpp"

namespace wfomc::grounding {

// Open addressing with linear probing, at most half full.
class Index {
 public:
  explicit Index(size_t expected = 0) {
    while ((size_t(1) << (32 - shift_)) < 2 * expected && shift_ > 0) shift_--;
    slots_.resize(size_t(1) << (32 - shift_));
  }

  // `is_wanted(position)` tells whether the item there is the one that has this hash.
  template <class IsWanted>
  std::optional<size_t> find(uint64_t hash, IsWanted is_wanted) const {
    const uint32_t tag = uint32_t(hash >> 32);
    for (size_t i = tag >> shift_; slots_[i].position != kNone; i = (i + 1) & (slots_.size() - 1))
      if (slots_[i].tag == tag && is_wanted(slots_[i].position)) return slots_[i].position;
    return std::nullopt;
  }

  void insert(uint64_t hash, size_t position) {
    if (position >= INT32_MAX) throw TooLarge();
    if (2 * ++size_ > slots_.size()) {
      shift_--;
      for (const Slot slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size())))
        if (slot.position != kNone) place(slot);
    }
    place({uint32_t(hash >> 32), uint32_t(position)});
  }

 private:
  static constexpr uint32_t kNone = UINT32_MAX;
  // The tag's high bits choose the slot. So a table that doubles is read and written in order.
  struct Slot {
    uint32_t tag = 0, position = kNone;
  };

  std::vector<Slot> slots_;
  size_t size_ = 0;
  int shift_ = 28;

  void place(Slot slot) {
    size_t i = slot.tag >> shift_;
    while (slots_[i].position != kNone) i = (i + 1) & (slots_.size() - 1);
    slots_[i] = slot;
  }
};

inline uint64_t hash_of(Span<int32_t> row) {
  uint64_t hash = row.size();
  for (int32_t item : row) hash = scramble(hash + uint32_t(item));
  return mix(hash);
}

// Rows of integers, of which no two are equal.
class DistinctRows {
 public:
  explicit DistinctRows(size_t expected = 0) : index_(expected) {}

  std::optional<size_t> find(Span<int32_t> row) const { return find(row, hash_of(row)); }

  // The position of the row, which is the last if it is new.
  size_t insert(Span<int32_t> row) {
    const uint64_t hash = hash_of(row);
    if (const auto known = find(row, hash)) return *known;
    index_.insert(hash, rows_.size());
    rows_.push_back(row);
    return rows_.size() - 1;
  }

  size_t size() const { return rows_.size(); }

 private:
  Rows<int32_t> rows_;
  Index index_;

  std::optional<size_t> find(Span<int32_t> row, uint64_t hash) const {
    return index_.find(hash, [&](size_t position) { return rows_[position] == row; });
  }
};

}  // namespace wfomc::grounding
