// Making a child of a matrix that a permutation may move.
#pragma once

#include "naming.hpp"
#include "settling.hpp"

namespace wfomc::pairs::WFOMC_PATH {

template <int Planes, int Width>
class Orbits {
  using R = Row<Planes, Width>;
  using V = Lanes<Width>;

 public:
  const Permutation permutation;

  // For matrices with the permutation of this one.
  Orbits(const Theory& theory, Scales& scales, const Matrix& matrix)
      : permutation(matrix), theory_(theory), scales_(scales) {
    for (int x = 0; x < matrix.moved; x++) lengths_[x] = int8_t(matrix.lengths[x]);
  }

  // The orbits of these pairs of x, which is the first element of a cycle. Each orbit has one pair
  // that ends among the first few elements of a cycle.
  void weigh(int x, const R& row) const {
    const int length = lengths_[x];
    for (uint32_t due = row.heavy(theory_); due; due &= due - 1) {
      const int y = lowest(due), other = std::max<int>(lengths_[y], 1);
      const int offset = y - permutation.first[y];
      if (permutation.first[y] != x) {
        const int common = other == 1 ? 1 : other == length ? length : std::gcd(length, other);
        if (offset < common) scales_.add(row[y], {length * other / common});
      } else if (2 * offset <= length) {
        const bool is_turned = 2 * offset == length;
        scales_.add(row[y], {is_turned ? offset : length, is_turned});
      }
    }
  }

  // `row` is that of a cycle which has been taken out of the matrix, and is yet to be weighed.
  uint64_t pass_on(Matrix& matrix, int x, const R& row, const Number& ways, Sink& sink) const {
    Settling<Planes, Width> settling(theory_, matrix);
    if (settling.propagate()) {
      weigh(x, row);
      for (int y = 0; y < matrix.moved; y += matrix.lengths[y])
        weigh(y, R::of(matrix, y).only_where(settling.is_free(y) & (indices<Width>() > int8_t(y))));
      const V is_live = settling.drop_free_pairs(scales_);
      Child& child = sink.room();
      child.weight = ways * scales_.take();
      rename(matrix, is_live, child.matrix);
      child.key = key_of<Planes>(theory_, child.matrix);
      sink.accept();
    }
    return settling.work() + work::kForCycles;
  }

 private:
  const Theory& theory_;
  Scales& scales_;
  V lengths_{};  // zero for a fixed point

  // The cycles come first. All elements of one have the same colour. So each cycle that is placed
  // tells the others' elements apart by its first row, and the next begins at the least of them.
  void rename(Matrix& matrix, V is_live, Matrix& out) const {
    const Naming<Planes, Width> naming(theory_, matrix, is_live, lengths_);
    uint32_t waiting = where(is_live & (lengths_ > 0));
    if (!waiting) return naming.write(naming.order(), out);
    alignas(Width) uint8_t order[Width], by_colour[Width];
    store(order, indices<Width>()), store(by_colour, naming.order());
    const uint32_t moved = waiting;
    int placed = 0;
    for (V relations{}; waiting;) {
      const int x = naming.least(waiting, relations), length = lengths_[x];
      for (int i = 0, y = x; i < length; i++, y = permutation[y])
        out.lengths[placed] = uint8_t(length), order[placed++] = uint8_t(y), waiting ^= 1u << y;
      relations = wrapping_sum(relations, naming.noise(R::of(matrix, x), uint8_t(placed)));
    }
    for (int i = 0; i < matrix.size; i++)
      if (!(moved >> by_colour[i] & 1)) order[placed++] = by_colour[i];
    naming.write(load<Width>(order), out);
    out.moved = size_of(moved);
  }
};

}  // namespace wfomc::pairs::WFOMC_PATH
