// The prices of the kernel's steps. A unit takes about 10 ns on the vector path.
#pragma once

#include <cstdint>

namespace wfomc::pairs::work {

constexpr uint64_t kToBeginARow = 30, kForCycles = 15, kBetweenReports = 20'000;

constexpr uint64_t look_ups(int planes) { return planes * planes * (planes > 2 ? planes / 4 : 1); }
constexpr uint64_t to_decide(int planes) { return 1 + look_ups(planes) / 16; }

// With naming the result, and looking it up.
constexpr uint64_t to_settle(int size, int planes, int passes) {
  return 4 + size * planes + passes * size * size * look_ups(planes) / 32;
}

// Two long numbers of so many bytes, and adding the product to a third.
constexpr uint64_t to_multiply(uint64_t bytes, uint64_t other_bytes) {
  return 10 + other_bytes / 40 + bytes * other_bytes / 4000;
}

}  // namespace wfomc::pairs::work
