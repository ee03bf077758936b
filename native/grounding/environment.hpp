// The values of a sentence's variables, while it is grounded.
#pragma once

#include <algorithm>
#include <vector>

#include "gates.hpp"

namespace wfomc::grounding {

// Each variable of the sentence has a slot of its own, and so has each element that it names.
using Slot = uint32_t;
using Slots = std::vector<Slot>;

struct Environment {
  std::vector<Element> values, sizes;  // by slot: its element now, and the size of its domain

  std::vector<Element> sizes_of(const Slots& slots) const {
    std::vector<Element> result;
    for (Slot slot : slots) result.push_back(sizes[slot]);
    return result;
  }
  void read(const Slots& slots, std::vector<Element>& tuple) const {
    tuple.resize(slots.size());
    for (size_t i = 0; i < slots.size(); i++) tuple[i] = values[slots[i]];
  }
};

inline bool contains(const Slots& slots, Slot slot) {
  return std::find(slots.begin(), slots.end(), slot) != slots.end();
}

}  // namespace wfomc::grounding
