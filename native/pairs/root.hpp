// The matrices that a count begins with.
#pragma once

#include <algorithm>

#include "theory.hpp"

namespace wfomc::pairs {

struct Root {
  int size;
  std::vector<Set> sets;                 // row by row
  std::vector<std::vector<int>> cycles;  // of a permutation that fixes them, without fixed points

  // With the cycles first. A pair that the permutation turns round must read the same both ways.
  // False if some pair has no type.
  bool write(const Theory& theory, Matrix& matrix) const {
    if (size > kMostElements || sets.size() != size_t(size * size))
      throw std::invalid_argument("a matrix does not fit the kernel");
    matrix.clear(size, theory.planes);
    std::vector<int> order;
    for (const std::vector<int>& cycle : cycles) {
      matrix.add_cycle(int(cycle.size()));
      order.insert(order.end(), cycle.begin(), cycle.end());
    }
    for (int x = 0; x < size; x++)
      if (std::count(order.begin(), order.end(), x) == 0) order.push_back(x);
    const Permutation permutation(matrix);
    for (int x = 0; x < size; x++)
      for (int y = 0; y < size; y++) {
        if (x == y) continue;
        const bool is_turned =
            permutation.are_in_one_cycle(x, y) && 2 * std::abs(x - y) == matrix.cycle_length(x);
        const Set set = sets.at(order[x] * size + order[y]) & (is_turned ? theory.symmetric : ~0u);
        if (set == 0) return false;
        matrix.put(x, y, set);
      }
    return true;
  }
};

}  // namespace wfomc::pairs
