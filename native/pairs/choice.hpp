// Which element is finished next, and in which order the pairs of its row are decided.
#pragma once

#include "row.hpp"

namespace wfomc::pairs::WFOMC_PATH {

template <int Planes, int Width>
class Choice {
  using R = Row<Planes, Width>;

 public:
  Choice(const Theory& theory, const Matrix& matrix) : theory_(theory), matrix_(matrix) {
    for (int x = 0; x < matrix.size; x++) {
      const R row = R::of(matrix, x);
      options_[x] = uint8_t(std::min(sum_of(row.sizes() + ~row.is_empty()), 255));
      if (theory.cells && row.has_only(theory.cells)) origin_ = x;
    }
  }

  // The element with the fewest options, and then the one whose partners have the fewest. That
  // keeps the states few and alike. The longest cycles go before all else.
  int focus() const {
    if (origin_ >= 0 && theory_.cells_go_first && matrix_.moved == 0) return origin_;
    int focus = -1, least = INT32_MAX;
    for (int x = 0; x < (matrix_.moved ? matrix_.moved : matrix_.size); x++) {
      const int of_partners = sum_of(load<Width>(options_) & ~R::of(matrix_, x).is_empty());
      const int rank = (x == origin_ ? 1 : -matrix_.cycle_length(x)) * (1 << 22) +
                       (options_[x] << 13) + of_partners;
      if (rank < least) least = rank, focus = x;
    }
    return focus;
  }

  // Lists all elements, the focus last. Gives the number of those whose pairs with it are open.
  // These come first, by how many options they have, since more tell more about the others.
  int partners(int focus, uint8_t* order) const {
    const Lanes<Width> sizes = R::of(matrix_, focus).sizes();
    int keys[Width];
    for (int y = 0; y < matrix_.size; y++) {
      const int of_origin = theory_.cells_go_first ? 1000 : 1;
      const int urgency = sizes[y] < 2 ? 0 : y == origin_ ? of_origin : 2 + options_[y];
      keys[y] = (y == focus ? 1 : -urgency) * Width + y;
    }
    for (int y = 0; y < matrix_.size; y++) {
      int rank = 0;
      for (int z = 0; z < matrix_.size; z++) rank += keys[z] < keys[y];
      order[rank] = uint8_t(y);
    }
    // Without an open pair, propagation has made all its triangles hold, and it was dropped.
    assert(where(sizes > 1));
    return size_of(where(sizes > 1));
  }

 private:
  const Theory& theory_;
  const Matrix& matrix_;
  uint8_t options_[Width] = {};  // the types of an element's pairs, beyond one for each
  int origin_ = -1;              // the one element whose pairs all have cells for types
};

}  // namespace wfomc::pairs::WFOMC_PATH
