// Simplifying a matrix: ruling out what no triangle allows, and dropping the pairs that are free.
//
// One pass over all triangles tells both. It has no branch that depends on the sets, which makes it
// cheaper than following each change by itself.
#pragma once

#include "row.hpp"

namespace wfomc::pairs::WFOMC_PATH {

template <int Planes, int Width>
class Settling {
  using R = Row<Planes, Width>;
  using V = Lanes<Width>;

 public:
  Settling(const Theory& theory, Matrix& matrix) : theory_(theory), matrix_(matrix) {}

  // Rules types out until each that is left fits into every triangle. False if a pair has none.
  bool propagate() {
    for (;;) {
      judge();
      V is_changed{}, is_emptied{};
      for (int y = 0; y < matrix_.size; y++) {
        const R before = R::of(matrix_, y), after = before.after(verdicts_[y]);
        is_emptied |= after.is_empty() ^ before.is_empty();
        for (int p = 0; p < Planes; p++) is_changed |= before.planes[p] ^ after.planes[p];
        after.write(matrix_, y);
      }
      if (where(is_emptied)) return false;
      if (!where(is_changed != 0)) return true;
    }
  }

  int passes() const { return passes_; }

  // The pairs of y that no triangle constrains any more. Precondition: it has been propagated.
  V is_free(int y) const { return (R::of(matrix_, y) & verdicts_[y]).is_empty(); }

  // Weighs the free pairs among the fixed points, and drops all free pairs. Gives the elements
  // that have pairs left.
  V drop_free_pairs(Scales& scales) {
    V left{};
    for (int y = 0; y < matrix_.size; y++) {
      const R row = R::of(matrix_, y);
      const V is_free = this->is_free(y);
      if (y >= matrix_.moved)
        weigh(row.only_where(is_free & (indices<Width>() > int8_t(y))), theory_, scales);
      const R kept = row.only_where(~is_free);
      kept.write(matrix_, y);
      left |= kept.merged();
    }
    return left != 0;
  }

  static void weigh(const R& row, const Theory& theory, Scales& scales) {
    V heavy = look_up(theory.is_heavy[0], row.planes[0]);
    for (int p = 1; p < Planes; p++) heavy |= look_up(theory.is_heavy[p], row.planes[p]);
    if constexpr (Planes > 1) heavy |= row.sizes() > 1;
    for (uint32_t bits = where(heavy != 0); bits; bits &= bits - 1) scales.add(row[lowest(bits)]);
  }

 private:
  const Theory& theory_;
  Matrix& matrix_;
  R verdicts_[Width];  // of all triangles together
  int passes_ = 0;

  void judge() {
    const int size = matrix_.size;
    const Theory::Lookup* tables = theory_.verdicts(0, 0);
    passes_++;
    for (int y = 0; y < size; y++) {
      R sum{};
      for (int x = 0; x < size; x++)
        sum = sum | R::of(matrix_, x).verdicts(tables, R::set_at(matrix_, x, y));
      verdicts_[y] = sum;
    }
  }
};

}  // namespace wfomc::pairs::WFOMC_PATH
