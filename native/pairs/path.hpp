// The expander of one path. portable.cpp and vectors.cpp each include this once.
//
// The files with a namespace of the path include only each other. All else that they need comes
// first, so that it is compiled for any processor: the linker keeps one copy of an inline function.
#pragma once

#include <algorithm>
#include <numeric>

#include "expander.hpp"
#include "scales.hpp"
#include "work.hpp"

#if WFOMC_USES_VECTORS && defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,aes,bmi,bmi2,popcnt"))), \
                             apply_to = function)
#elif WFOMC_USES_VECTORS
#pragma GCC push_options
#pragma GCC target("avx2,aes,bmi,bmi2,popcnt")
#endif

#include "cycle.hpp"
#include "fixed_point.hpp"
#include "listing.hpp"

namespace wfomc::pairs::WFOMC_PATH {

// A matrix with 16 elements at most is held in vectors of half the width.
template <int Planes>
class ExpanderOf final : public Expander {
 public:
  explicit ExpanderOf(const Theory& theory) : theory_(theory), scales_(theory) {}

  void admit(const Matrix& matrix, const Number& weight, Sink& sink) override {
    Matrix copy = matrix;
    sink.spend(Orbits<Planes, 32>(theory_, scales_, copy).pass_on(copy, 0, {}, weight, sink));
  }

  void expand(const Matrix& matrix, Sink& sink) override {
    matrix.size <= 16 ? finish<16>(matrix, sink) : finish<32>(matrix, sink);
  }

 private:
  const Theory& theory_;
  Scales scales_;

  template <int Width>
  void finish(const Matrix& matrix, Sink& sink) {
    if (matrix.moved > 0) {
      Cycle<Planes, Width> cycle(theory_, scales_, sink, matrix);
      Listing(cycle, sink).run();
    } else {
      FixedPoint<Planes, Width> point(theory_, scales_, sink, matrix);
      Listing(point, sink).run();
    }
  }
};

}  // namespace wfomc::pairs::WFOMC_PATH

#if WFOMC_USES_VECTORS && defined(__clang__)
#pragma clang attribute pop
#elif WFOMC_USES_VECTORS
#pragma GCC pop_options
#endif

std::unique_ptr<wfomc::pairs::Expander> wfomc::pairs::WFOMC_PATH::make_expander(
    const Theory& theory) {
  return with_planes(theory.planes, [&](auto planes) -> std::unique_ptr<Expander> {
    return std::make_unique<ExpanderOf<planes>>(theory);
  });
}
