// Finishing one cycle of the permutation that must fix the models, in a term of Burnside's sum.
// listing.hpp explains the members.
//
// The focus is the cycle's first element. The rows of the others are its row, turned by the
// permutation, and a step decides a whole orbit of pairs. Cycles are finished before any fixed
// point. What is left then is a plain matrix, which all the terms share.
#pragma once

#include "choice.hpp"
#include "orbits.hpp"

namespace wfomc::pairs::WFOMC_PATH {

template <int Planes, int Width>
class Cycle {
  using V = Lanes<Width>;

 public:
  using R = Row<Planes, Width>;

  Cycle(const Theory& theory, Scales& scales, Sink& sink, const Matrix& matrix)
      : theory_(theory),
        tables_(theory.verdicts(0, 0)),
        sink_(sink),
        matrix_(matrix),
        orbits_(theory, scales, matrix) {
    const Choice<Planes, Width> choice(theory, matrix);
    focus_ = choice.focus(), length_ = matrix.lengths[focus_];
    assert(orbits_.permutation.first[focus_] == focus_);
    back_ = indices<Width>();
    for (int x = 0; x < matrix.moved; x++) back_[orbits_.permutation[x]] = int8_t(x);
    uint8_t order[Width];
    choice.partners(focus_, order);
    plan_steps(order);
  }

  R row() const { return R::of(matrix_, focus_); }
  int steps() const { return number_; }
  int partner(int step) const { return steps_[step].partner; }

  // Twin cycles stay twins only as long as their pairs with the focus get the same types.
  int twins(const R& row, int step) const {
    int last = step;
    while (steps_[last].has_a_twin && are_alike(row, partner(last), partner(last + 1))) last++;
    return last - step + 1;
  }

  bool is_free(const R& row, int step) const {
    const int y = partner(step);
    return !is_in_focus(y) && row.is_free(y, R::of(matrix_, y), tables_);
  }

  bool assign(R& row, int step, int type) const {
    const int converse = theory_.types[type].converse, y = partner(step);
    R next = row;
    if (is_in_focus(y)) {
      next = next.narrowed(y, type).narrowed(2 * focus_ + length_ - y, converse);
    } else {
      const int first = orbits_.permutation.first[y], end = first + matrix_.cycle_length(y);
      for (int z = y; z < end; z += steps_[step].stride)
        next = next.narrowed(z, type).after(R::of(matrix_, z).verdicts(tables_, 1u << converse));
    }
    // The triangles with two elements of the cycle. The second one's row is this one, turned.
    R turned = next;
    for (int i = 1; i < length_; i++) {
      turned = turned.in_order(back_);
      next = next.after(turned.verdicts(tables_, turned[focus_]));
    }
    return std::exchange(row, next).is_as_full_as(next);
  }

  __attribute__((noinline)) uint64_t pass_on(const R& row, const Number& ways) {
    Matrix rest = matrix_;
    const V is_another =
        (indices<Width>() < int8_t(focus_)) | (indices<Width>() >= int8_t(focus_ + length_));
    R turned = row.only_where(is_another);
    for (int i = 0; i < length_; i++, turned = turned.in_order(back_))
      for (int y = 0; y < rest.size; y++)
        R::of(rest, y).after(turned.verdicts(tables_, turned[y])).write(rest, y);
    V is_emptied{};
    for (int y = 0; y < rest.size; y++) {
      const R own = R::of(rest, y);
      is_emptied |= own.is_empty() ^ R::of(matrix_, y).is_empty();
      own.only_where(is_in_focus(y) ? V{} : is_another).write(rest, y);
    }
    return where(is_emptied) ? work::kForCycles : orbits_.pass_on(rest, focus_, row, ways, sink_);
  }

 private:
  struct Step {
    uint8_t partner;
    uint8_t stride;   // from one partner of the orbit to the next, within their cycle
    bool has_a_twin;  // the next step is the same for a cycle that the matrix cannot tell from it
  };

  const Theory& theory_;
  const Theory::Lookup* const tables_;
  Sink& sink_;
  const Matrix& matrix_;
  const Orbits<Planes, Width> orbits_;
  int focus_, length_, number_ = 0;
  V back_;  // the permutation's inverse
  Step steps_[Width];

  bool is_in_focus(int y) const { return unsigned(y - focus_) < unsigned(length_); }

  // The pairs within the cycle go first. Twin cycles take each of their orbits in turn.
  void plan_steps(const uint8_t* order) {
    const uint32_t open = where(row().sizes() > 1);
    const auto add = [&](int y, int stride, bool has_a_twin) {
      if (open >> y & 1) steps_[number_++] = {uint8_t(y), uint8_t(stride), has_a_twin};
    };
    for (int i = 1; 2 * i <= length_; i++) add(focus_ + i, 0, false);
    uint8_t firsts[Width];
    int cycles = 0;
    for (int i = 0; i < matrix_.size; i++)
      if (orbits_.permutation.first[order[i]] == order[i] && order[i] != focus_)
        firsts[cycles++] = order[i];
    for (int begin = 0, end = 1; begin < cycles; begin = end++) {
      while (end < cycles && are_twins(firsts[end - 1], firsts[end])) end++;
      const int orbits = std::gcd(length_, matrix_.cycle_length(firsts[begin]));
      for (int offset = 0; offset < orbits; offset++)
        for (int i = begin; i < end; i++) add(firsts[i] + offset, orbits, i + 1 < end);
    }
  }

  // Whether swapping the cycles that begin there, element by element, keeps the matrix.
  bool are_twins(int y, int z) const {
    const int length = matrix_.cycle_length(y);
    if (length != matrix_.cycle_length(z)) return false;
    V swap = indices<Width>();
    for (int i = 0; i < length; i++) swap[y + i] = int8_t(z + i), swap[z + i] = int8_t(y + i);
    return R::of(matrix_, y).in_order(swap).differences(R::of(matrix_, z)) == 0;
  }

  bool are_alike(const R& row, int y, int z) const {
    const int a = orbits_.permutation.first[y], b = orbits_.permutation.first[z];
    for (int i = 0; i < matrix_.cycle_length(y); i++)
      if (row[a + i] != row[b + i]) return false;
    return true;
  }
};

}  // namespace wfomc::pairs::WFOMC_PATH
