// One row of a matrix, held in registers, and what triangles say of it.
#pragma once

#include "lanes.hpp"

namespace wfomc::pairs::WFOMC_PATH {

template <int Planes, int Width>
struct Row {
  using V = Lanes<Width>;

  static constexpr int kPlanes = Planes;

  V planes[Planes];

  static Row of(const Matrix& matrix, int x) {
    assert(matrix.planes == Planes && x < matrix.size && matrix.size <= Width);
    return each([&](int p) { return load<Width>(matrix.rows[x * Planes + p]); });
  }

  static Set set_at(const Matrix& matrix, int x, int y) {
    Set set = 0;
    for (int p = 0; p < Planes; p++) set |= Set(matrix.rows[x * Planes + p][y]) << 4 * p;
    return set;
  }

  // In every lane.
  static V plane_of(Set set, int p) {
    const int8_t types = set >> 4 * p & 15;
    return V{} + types;
  }

  template <class Make>
  static Row each(Make make) {
    Row row;
    for (int p = 0; p < Planes; p++) row.planes[p] = make(p);
    return row;
  }

  void write(Matrix& matrix, int x) const {
    for (int p = 0; p < Planes; p++) store(matrix.rows[x * Planes + p], planes[p]);
  }

  Set operator[](int y) const {
    Set set = 0;
    for (int p = 0; p < Planes; p++) set |= Set(planes[p][y]) << 4 * p;
    return set;
  }

  // With this type at most in the lane y.
  Row narrowed(int y, int type) const {
    const V is_elsewhere = indices<Width>() != int8_t(y);
    return each([&](int p) { return planes[p] & (is_elsewhere | plane_of(1u << type, p)); });
  }

  // Not zero in the lanes whose sets are not empty.
  V merged() const {
    V all = planes[0];
    for (int p = 1; p < Planes; p++) all |= planes[p];
    return all;
  }

  V is_empty() const { return merged() == 0; }
  uint32_t occupied() const { return where(~is_empty()); }

  bool is_as_full_as(const Row& other) const { return !where(is_empty() ^ other.is_empty()); }

  uint32_t differences(const Row& other) const {
    return each([&](int p) { return planes[p] ^ other.planes[p]; }).occupied();
  }

  bool has_only(Set types) const {
    return !each([&](int p) { return planes[p] & plane_of(~types, p); }).occupied();
  }

  Row operator|(const Row& other) const {
    return each([&](int p) { return planes[p] | other.planes[p]; });
  }
  Row operator&(const Row& other) const {
    return each([&](int p) { return planes[p] & other.planes[p]; });
  }
  Row only_where(V holds) const {
    return each([&](int p) { return planes[p] & holds; });
  }
  Row in_order(V from) const {
    return each([&](int p) { return permuted(planes[p], from); });
  }

  // `lookups[from * Planes + to]` says what each plane adds to each plane of the result.
  Row mapped(const Theory::Lookup* lookups) const {
    return each([&](int to) {
      V sum = look_up(lookups[to], planes[0]);
      for (int from = 1; from < Planes; from++)
        sum |= look_up(lookups[from * Planes + to], planes[from]);
      return sum;
    });
  }

  // If this is the row of x, and xy has the set `first`: for each z, what the triangle says of yz.
  // The high half of a byte has the types that are ruled out, and the low half those that may yet
  // be. A triangle with a dropped side says nothing.
  Row verdicts(const Theory::Lookup* tables, Set first) const {
    if constexpr (Planes == 1) return mapped(tables + first);
    const Row sum = Planes == 2 ? mapped(tables + 4 * first) : mapped_by_bytes(tables, first);
    const V high = first ? ~is_empty() & int8_t(0xf0) : V{};
    return each([&](int p) { return sum.planes[p] ^ high; });
  }

  // With many types, each eight of the first set have their own tables. It is too long to inline.
  __attribute__((noinline)) Row mapped_by_bytes(const Theory::Lookup* tables, Set first) const {
    Row sum{};
    for (; first; first >>= 8, tables += 256 * Planes * Planes)
      if (first & 255) sum = sum | mapped(tables + (first & 255) * Planes * Planes);
    return sum;
  }

  // Without the types that these verdicts rule out.
  Row after(const Row& verdicts) const {
    return each([&](int p) { return planes[p] & ~high_halves(verdicts.planes[p]); });
  }

  // If this is the row of x: whether all triangles on xy hold, whatever is chosen.
  bool is_free(int y, const Row& of_y, const Theory::Lookup* tables) const {
    return !(of_y & verdicts(tables, (*this)[y])).occupied();
  }

  // The lanes whose sets may weigh anything but 1.
  uint32_t heavy(const Theory& theory) const {
    V heavy = look_up(theory.is_heavy[0], planes[0]);
    for (int p = 1; p < Planes; p++) heavy |= look_up(theory.is_heavy[p], planes[p]);
    if constexpr (Planes > 1) heavy |= sizes() > 1;
    return where(heavy != 0);
  }

  void weigh(const Theory& theory, Scales& scales) const {
    for (uint32_t due = heavy(theory); due; due &= due - 1) scales.add((*this)[lowest(due)]);
  }

  // In each lane, how many types the set has.
  V sizes() const {
    static constexpr Theory::Lookup kBits = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    V sum = look_up(kBits, planes[0]);
    for (int p = 1; p < Planes; p++) sum += look_up(kBits, planes[p]);
    return sum;
  }
};

}  // namespace wfomc::pairs::WFOMC_PATH
