// Giving Python its turn during a long loop.
//
// The grounder runs on the caller's thread and keeps the interpreter lock: most groundings are over
// sooner than a thread could start. So every loop reports its steps here, and every few
// milliseconds a Python function is called. That function checks the memory. And since it is Python
// code, the interpreter first handles signals such as Ctrl-C, and lets its other threads run.
#pragma once

#include <nanobind/nanobind.h>

#include <cstddef>

namespace wfomc::grounding {

namespace nb = nanobind;

// A step takes some nanoseconds. Throws whatever Python raises.
inline void watch(size_t steps = 1) {
  constexpr size_t kStepsPerTurn = 1 << 18;
  static size_t steps_taken = 0;  // guarded by the interpreter lock
  if ((steps_taken += steps) < kStepsPerTurn) return;
  steps_taken = 0;
  nb::module_::import_("wfomc.machine").attr("check_memory")();
}

}  // namespace wfomc::grounding
