// Which element is finished next, and in which order the pairs of its row are decided.
#pragma once

#include "row.hpp"

namespace wfomc::pairs::WFOMC_PATH {

struct Choice {
  // First the `open` elements whose pairs with the focus are undecided, and last the focus.
  uint8_t order[kMostElements];
  int open;
};

// The origin is the one element whose pairs all have cells for types.
inline bool is_origin(const Theory& theory, const Matrix& matrix, int x) {
  for (int y = 0; y < matrix.size; y++)
    if (matrix.at(x, y) & ~theory.cells) return false;
  return true;
}

// The focus is the element with the fewest options, which keeps the states few and alike. Its pairs
// with the elements that have the most options go first, since these tell the most about the
// others.
template <int Planes, int Width>
Choice choose(const Theory& theory, const Matrix& matrix) {
  using R = Row<Planes, Width>;
  const int size = matrix.size;
  int options[kMostElements], focus = 0, origin = -1;
  for (int x = 0; x < size; x++) {
    const R row = R::of(matrix, x);
    options[x] = sum_of(row.sizes() + ~row.is_empty());
    if (theory.cells && is_origin(theory, matrix, x)) origin = x;
  }
  if (origin >= 0) options[origin] = theory.cells_go_first ? -1 : INT16_MAX;
  for (int x = 1; x < size; x++)
    if (options[x] < options[focus]) focus = x;

  Choice choice;
  int keys[kMostElements];
  const Lanes<Width> sizes = R::of(matrix, focus).sizes();
  for (int y = 0; y < size; y++) {
    const int urgency = sizes[y] < 2 ? 0 : y == origin ? 1 : 2 + options[y] + 100 * sizes[y];
    keys[y] = (y == focus ? 1 : -urgency) * kMostElements + y;
  }
  for (int y = 0; y < size; y++) {
    int rank = 0;
    for (int z = 0; z < size; z++) rank += keys[z] < keys[y];
    choice.order[rank] = uint8_t(y);
  }
  choice.open = size_of(where(sizes > 1));
  assert(choice.open > 0);  // else propagation has made all its triangles hold, and it was dropped
  return choice;
}

}  // namespace wfomc::pairs::WFOMC_PATH
