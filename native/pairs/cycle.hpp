// Finishing one cycle of the permutation that must fix the models, in a term of Burnside's sum.
//
// A decision is for a whole orbit of pairs, and bears on several rows. So the whole matrix is
// settled and renamed after each, and equal ones are merged before the next. Cycles are finished
// before any fixed point. What is left then is a plain matrix, which all the terms share.
#pragma once

#include "naming.hpp"
#include "settling.hpp"

namespace wfomc::pairs::WFOMC_PATH {

template <int Planes, int Width>
class Cycle {
  using R = Row<Planes, Width>;
  using V = Lanes<Width>;

 public:
  Cycle(const Theory& theory, Scales& scales, Sink& sink)
      : theory_(theory), scales_(scales), sink_(sink) {}

  void admit(Matrix matrix, const Number& weight) { pass_on(matrix, kNoFocus, weight); }

  void finish(const Matrix& matrix) {
    branch(matrix, focus_of(matrix), 1);
    Matrix next;
    while (const auto weight = unfinished_.take(next)) branch(next, 0, *weight);
  }

 private:
  static constexpr int kNoFocus = -1;

  const Theory& theory_;
  Scales& scales_;
  Sink& sink_;
  Agenda unfinished_;  // in each of these, the focus is the first cycle

  static int options_of(const Matrix& matrix, int x) {
    const R row = R::of(matrix, x);
    return sum_of(row.sizes() + ~row.is_empty());
  }

  // The first element of the longest cycle, and among those of the one with the fewest options.
  static int focus_of(const Matrix& matrix) {
    const auto rank = [&](int x) { return std::pair(-matrix.lengths[x], options_of(matrix, x)); };
    int focus = 0;
    for (int x = 0; x < matrix.moved; x += matrix.lengths[x])
      if (rank(x) < rank(focus)) focus = x;
    return focus;
  }

  void branch(const Matrix& matrix, int focus, const Number& weight) {
    const Permutation next(matrix);
    const V sizes = R::of(matrix, focus).sizes();
    int partner = -1, best = -1;
    for (uint32_t open = where(sizes > 1); open; open &= open - 1) {
      const int y = lowest(open), urgency = options_of(matrix, y) + 100 * sizes[y] +
                                            10000 * next.are_in_one_cycle(focus, y);
      if (urgency > best) best = urgency, partner = y;
    }
    assert(partner >= 0);
    for (Set options = matrix.at(focus, partner); options; options &= options - 1) {
      const Set type = options & -options, converse = theory_.converse(type);
      Matrix child = matrix;
      int x = focus, y = partner;
      do {
        child.put(x, y, type), child.put(y, x, converse);
        x = next[x], y = next[y];
      } while (x != focus || y != partner);
      pass_on(child, focus, weight);
    }
  }

  void pass_on(Matrix& matrix, int focus, const Number& weight) {
    Settling<Planes, Width> settling(theory_, matrix);
    const bool is_consistent = settling.propagate();
    sink_.spend(work::kToMoveInACycle + work::to_settle(matrix.size, Planes, settling.passes()));
    if (!is_consistent) return;
    weigh_free_orbits(matrix, settling);
    const V is_live = settling.drop_free_pairs(scales_);
    const Number product = weight * scales_.take();
    if (focus != kNoFocus && is_live[focus]) {
      Matrix renamed;
      rename(matrix, is_live, focus, renamed);
      int types = 0;
      for (int x = 0; x < renamed.size; x++) types += sum_of(R::of(renamed, x).sizes());
      return unfinished_.add(types, key_of<Planes>(theory_, renamed), renamed, product);
    }
    Child& child = sink_.room();
    child.weight = product;
    rename(matrix, is_live, kNoFocus, child.matrix);
    child.key = key_of<Planes>(theory_, child.matrix);
    sink_.accept();
  }

  // Those that touch a cycle. Each has one pair that begins at the first element of a cycle, and
  // ends among the first few of the same cycle or a later one.
  void weigh_free_orbits(const Matrix& matrix, const Settling<Planes, Width>& settling) {
    const Permutation permutation(matrix);
    for (int x = 0; x < matrix.moved; x += matrix.lengths[x]) {
      const int length = matrix.lengths[x];
      const V is_due =
          settling.is_free(x) & ~R::of(matrix, x).is_empty() & (indices<Width>() > int8_t(x));
      for (uint32_t due = where(is_due); due; due &= due - 1) {
        const int y = lowest(due), other = matrix.cycle_length(y),
                  offset = y - permutation.first[y];
        if (y >= x + length) {
          if (offset < std::gcd(length, other))
            scales_.add(matrix.at(x, y), {std::lcm(length, other)});
        } else if (2 * offset <= length) {
          const bool is_turned = 2 * offset == length;
          scales_.add(matrix.at(x, y), {is_turned ? offset : length, is_turned});
        }
      }
    }
  }

  // The focus comes first, then the other cycles, and then the fixed points. All elements of a
  // cycle have one colour. So each cycle that is placed tells the others' elements apart by its
  // first row, and the next cycle begins at the element with the least colour.
  void rename(Matrix& matrix, V is_live, int focus, Matrix& out) const {
    if (!where(is_live & (indices<Width>() < int8_t(matrix.moved)))) {
      const Naming<Planes, Width> naming(theory_, matrix, is_live);
      return naming.write(naming.order(), out);
    }
    const Permutation next(matrix);
    V marks{};
    for (int x = 0; x < matrix.moved; x++)
      marks[x] = int8_t(29 * matrix.lengths[x] + 101 * (next.first[x] == focus));
    const Naming<Planes, Width> naming(theory_, matrix, is_live, marks);
    alignas(Width) uint8_t order[Width], lengths[Width], by_colour[Width];
    store(by_colour, naming.order());
    store(order, indices<Width>());
    uint64_t colours[Width];
    for (int x = 0; x < matrix.moved; x++)
      colours[x] = uint64_t(next.first[x] != focus) << 63 |
                   uint64_t(uint8_t(naming.colours()[x])) << 55 |
                   uint64_t(uint8_t(naming.earlier_colours()[x])) << 47;
    int placed = 0;
    uint32_t waiting = where(is_live & (indices<Width>() < int8_t(matrix.moved))), done = 0;
    while (waiting) {
      int x = lowest(waiting);
      for (uint32_t others = waiting; others; others &= others - 1)
        if (colours[lowest(others)] < colours[x]) x = lowest(others);
      for (int i = 0; i < matrix.lengths[x]; i++, x = next[x]) {
        lengths[placed] = matrix.lengths[x], order[placed++] = uint8_t(x);
        waiting &= ~(1u << x), done |= 1u << x;
      }
      for (uint32_t others = waiting; others; others &= others - 1) {
        const int y = lowest(others);
        constexpr uint64_t kLow = (uint64_t(1) << 47) - 1;
        colours[y] = (colours[y] & ~kLow) |
                     (scramble((colours[y] & kLow) + R::set_at(matrix, x, y) + 1) & kLow);
      }
    }
    const int moved = placed;
    for (int i = 0; i < matrix.size; i++)
      if (!(done >> by_colour[i] & 1)) order[placed++] = by_colour[i];
    naming.write(load<Width>(order), out);
    out.moved = moved;
    std::copy_n(lengths, moved, out.lengths);
  }
};

}  // namespace wfomc::pairs::WFOMC_PATH
