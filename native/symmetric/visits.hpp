// Which components some thread is working on.
//
// A thread that comes to such a component takes its alternatives in the other order, so the threads
// part there. Elsewhere all keep the order of a single thread: under a fixed branching order,
// another would reach each component in another labelling and share little of the work.
#pragma once

#include <array>
#include <atomic>

#include "../hash.hpp"

namespace wfomc::symmetric {

// Only a hint, so races and collisions cost nothing but some repeated work.
class Visits {
 public:
  // True for every second thread that enters a component.
  bool enter(Fingerprint key) {
    std::atomic<uint64_t>& slot = slots_[key.b % slots_.size()];
    const uint64_t seen = slot.load(std::memory_order_relaxed), mark = key.a | 1;
    if (seen == 0 || (seen | 1) == mark)
      slot.store(seen == 0 ? mark : seen ^ 1, std::memory_order_relaxed);
    return seen == mark;
  }

  void leave(Fingerprint key) {
    std::atomic<uint64_t>& slot = slots_[key.b % slots_.size()];
    if ((slot.load(std::memory_order_relaxed) | 1) == (key.a | 1))
      slot.store(0, std::memory_order_relaxed);
  }

 private:
  std::array<std::atomic<uint64_t>, 1 << 15> slots_{};
};

}  // namespace wfomc::symmetric
