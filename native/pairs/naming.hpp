// Renaming the elements of a matrix, so that most isomorphic matrices become equal.
//
// Elements get colours from their rows, and then from their neighbours' colours, and are sorted by
// them. Where colours tie by chance, two copies of a state stay apart. That costs time, but never
// correctness: the key is made from the whole of the renamed matrix.
#pragma once

#include "row.hpp"

namespace wfomc::pairs::WFOMC_PATH {

template <int Planes, int Width>
class Naming {
  using R = Row<Planes, Width>;
  using V = Lanes<Width>;

 public:
  // `is_live` has the elements with pairs. The matrix may be turned into its mirror image.
  Naming(const Theory& theory, Matrix& matrix, V is_live, V first_colours = V{})
      : theory_(theory), matrix_(matrix), is_live_(is_live) {
    colours_ = first_round(first_colours, [](R row) { return row; });
    if (theory.has_mirror) choose_image(first_colours);
    for (int round = 0; round < kRounds; round++) refine();
  }

  // What the row of an element with this colour adds to the colours of all others.
  V noise(const R& row, uint8_t colour) const {
    V sum = look_up(theory_.noise[colour], row.planes[0]);
    for (int p = 1; p < Planes; p++)
      sum = wrapping_sum(sum, look_up(theory_.noise[uint8_t(colour + 37 * p)], row.planes[p]));
    return sum;
  }

  // Of these elements, one with the least colour, and among those with the least of the `ties`.
  int least(uint32_t elements, V ties) const {
    int least = INT32_MAX;
    for (; elements; elements &= elements - 1) {
      const int x = lowest(elements),
                colour = uint8_t(colours_[x]) << 8 | uint8_t(earlier_colours_[x]);
      least = std::min(least, colour << 13 | uint8_t(ties[x]) << 5 | x);
    }
    return least % kMostElements;
  }

  // The elements by their colours, and those without pairs last.
  V order() const {
    // These stay below 127, so that adding one cannot overflow.
    const V major = (colours_ & int8_t(0xbf) & is_live_) | (100 & ~is_live_);
    const V minor = earlier_colours_ & int8_t(0xbf);
    alignas(Width) int8_t majors[Width], minors[Width], ranks[Width], order[Width];
    store(majors, major), store(minors, minor), store(order, indices<Width>());
    V rank{}, places = indices<Width>();
    for (int x = 0; x < matrix_.size; x++, places -= 1)
      rank -= major - (minor - (places > 0) > minors[x]) > majors[x];
    store(ranks, rank);
    for (int x = 0; x < matrix_.size; x++) order[ranks[x]] = int8_t(x);
    return load<Width>(order);
  }

  // The live elements in this order. Those that come after them must have no pairs.
  void write(V order, Matrix& out) const {
    alignas(Width) uint8_t from[Width];
    store(from, order);
    out.size = size_of(where(is_live_)), out.planes = Planes, out.moved = 0;
    for (int x = 0; x < matrix_.size; x++) R::of(matrix_, from[x]).in_order(order).write(out, x);
  }

 private:
  static constexpr int kRounds = 2;

  const Theory& theory_;
  Matrix& matrix_;
  const V is_live_;
  V colours_, earlier_colours_{};

  template <class Image>
  V first_round(V sum, Image image) const {
    for (int x = 0; x < matrix_.size; x++)
      sum = wrapping_sum(sum, noise(image(R::of(matrix_, x)), 0));
    return sum;
  }

  void choose_image(V first_colours) {
    const auto mirrored = [&](R row) { return row.mapped(theory_.mirrored.data()); };
    const V others = first_round(first_colours, mirrored);
    if (checksum(others) >= checksum(colours_)) return;
    colours_ = others;
    for (int x = 0; x < matrix_.size; x++) mirrored(R::of(matrix_, x)).write(matrix_, x);
  }

  int checksum(V colours) const {
    const V low = look_up(theory_.noise[1], colours & 15);
    return sum_of((low ^ look_up(theory_.noise[2], high_halves(colours))) & is_live_);
  }

  void refine() {
    alignas(Width) uint8_t colours[Width];
    store(colours, earlier_colours_ = colours_);
    for (int x = 0; x < matrix_.size; x++)
      colours_ = wrapping_sum(colours_, noise(R::of(matrix_, x), colours[x]));
  }
};

// The same for any width that the matrix was made with.
template <int Planes>
Fingerprint key_of(const Theory& theory, const Matrix& matrix) {
  Digest digest;
  const int rows = matrix.size * Planes;
  if (matrix.size > 16) {
    for (int i = 0; i < rows; i++) {
      const uint8_t* row = matrix.rows[i];
      digest.add(load<16>(row) | as_high_halves(load<16>(row + 16)), theory.salts[i]);
    }
  } else {
    for (int i = 0; i + 1 < rows; i += 2)
      digest.add(load<16>(matrix.rows[i]) | as_high_halves(load<16>(matrix.rows[i + 1])),
                 theory.salts[i]);
    if (rows % 2) digest.add(load<16>(matrix.rows[rows - 1]), theory.salts[rows - 1]);
  }
  if (matrix.moved > 0) {
    // A cycle ends where its length says, so one bit for each last element tells them all.
    uint32_t ends[4] = {};
    for (int x = 0; x < matrix.moved; x += matrix.lengths[x])
      ends[0] |= 1u << (x + matrix.lengths[x] - 1);
    digest.add(load<16>(ends), theory.salts.back());
  }
  return digest.value();
}

}  // namespace wfomc::pairs::WFOMC_PATH
