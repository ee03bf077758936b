// Censuses, which are sets of elements that are known only by how many have each kind, and a table
// that gives each census a number.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <vector>

#include "../hash.hpp"

namespace wfomc::lifted {

using Kind = uint32_t;

struct Group {
  Kind kind;
  uint32_t size;
  friend bool operator<(Group a, Group b) {
    return a.kind != b.kind ? a.kind < b.kind : a.size < b.size;
  }
};
// No group is empty, and no two have the same kind. Their order means nothing.
using Census = std::vector<Group>;

class CensusTable {
 public:
  explicit CensusTable(size_t kinds) : sizes_(kinds) {}

  // The numbers start at 0, and a new census gets the next one.
  uint32_t number(const Census& census) {
    uint64_t sum = 0;
    for (const Group group : census) {
      assert(group.size > 0 && sizes_[group.kind] == 0);
      sum += scramble(uint64_t(group.kind) << 32 | group.size);
      sizes_[group.kind] = group.size;
    }
    const uint32_t hash = uint32_t(mix(sum));
    Slot& slot = find(hash, [&](uint32_t number) { return has_the_sizes(number, census.size()); });
    for (const Group group : census) sizes_[group.kind] = 0;
    if (slot.number != kNone) return slot.number;

    const uint32_t number = uint32_t(firsts_.size() - 1);
    groups_.insert(groups_.end(), census.begin(), census.end());
    firsts_.push_back(groups_.size());
    slot = {hash, number};
    if (2 * firsts_.size() > slots_.size()) grow();
    return number;
  }

  Census operator[](uint32_t number) const { return Census(begin(number), begin(number + 1)); }

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  // The hash only finds a census, which is then compared in full.
  struct Slot {
    uint32_t hash = 0, number = kNone;
  };

  std::vector<Slot> slots_ = std::vector<Slot>(1024);  // by open addressing
  std::vector<Group> groups_;                          // of one census after another
  std::vector<size_t> firsts_{0};                      // where each census starts in `groups_`
  std::vector<uint32_t> sizes_;  // of each kind in the census that is being looked up

  const Group* begin(uint32_t number) const { return groups_.data() + firsts_[number]; }

  bool has_the_sizes(uint32_t number, size_t groups) const {
    return firsts_[number + 1] - firsts_[number] == groups &&
           std::all_of(begin(number), begin(number + 1),
                       [&](Group group) { return sizes_[group.kind] == group.size; });
  }

  // The slot of the census that is wanted, or else the empty one where it belongs.
  template <class IsWanted>
  Slot& find(uint32_t hash, IsWanted is_wanted) {
    for (size_t at = hash;; at++) {
      Slot& slot = slots_[at & (slots_.size() - 1)];
      if (slot.number == kNone || (slot.hash == hash && is_wanted(slot.number))) return slot;
    }
  }

  void grow() {
    std::vector<Slot> old(2 * slots_.size());
    old.swap(slots_);
    for (const Slot slot : old)
      if (slot.number != kNone) find(slot.hash, [](uint32_t) { return false; }) = slot;
  }
};

}  // namespace wfomc::lifted
