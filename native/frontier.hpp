// What all kernels with a forward sweep share: how new states are dealt out to pieces.
//
// wfomc/backends/sweep/ stores the pieces, saves them and spreads them. It knows of each only its
// level and its range of slots. Equal states have the same level and the same slot, so they meet.
#pragma once

#include <cassert>
#include <map>
#include <string_view>

#include "integer.hpp"

namespace wfomc {

constexpr uint64_t kSlots = 1 << 16;

// The states in `bytes` whose slots are from `low` to before `high`.
struct Slice {
  std::string_view bytes;
  uint64_t low, high;

  bool has(uint64_t slot) const { return low <= slot && slot < high; }
};

// What an expansion leads to: the part of the count that is settled, and new states. A `Piece` has
// the member `bytes`, and whatever the kernel needs to append to them.
template <class Piece>
class NewStates {
 public:
  Integer total;
  uint64_t work = 0;
  std::map<std::pair<size_t, uint64_t>, Piece> pieces;  // by level, and by the part of the slots

  explicit NewStates(uint64_t parts) : parts_(parts) { assert(parts >= 1 && parts <= kSlots); }

  Piece& piece_for(size_t level, uint64_t slot) { return pieces[{level, slot * parts_ / kSlots}]; }

 private:
  const uint64_t parts_;
};

}  // namespace wfomc
