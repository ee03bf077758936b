// Finishing one element of a matrix that no permutation moves.
//
// All ways to decide its row are listed, with nothing but that row in hand: a decision costs one
// look-up, which rules out what it must of the row's other pairs. The rest of the matrix is touched
// only when the row is complete. Two things keep the list short. A pair that no triangle constrains
// any more is left undecided. And twins, two elements that the matrix cannot tell apart, get their
// types in rising order only, with a binomial coefficient for the other orders.
#pragma once

#include "naming.hpp"
#include "settling.hpp"

namespace wfomc::pairs::WFOMC_PATH {

template <int Planes, int Width>
class FixedPoint {
  using R = Row<Planes, Width>;
  using V = Lanes<Width>;

 public:
  FixedPoint(const Theory& theory, Scales& scales, Sink& sink, const Matrix& matrix)
      : theory_(theory), tables_(theory.verdicts(0, 0)), scales_(scales), sink_(sink) {
    arrange(matrix);
  }

  void finish() {
    decide(R::of(matrix_, focus()), 0, kAnyType, 1);
    sink_.spend(work_);
  }

 private:
  static constexpr Set kAnyType = ~Set(0);

  const Theory& theory_;
  const Theory::Lookup* const tables_;
  Scales& scales_;
  Sink& sink_;
  // The focus comes last. Those whose pairs with it are open come first, in the order of deciding.
  Matrix matrix_;
  int open_ = 0;
  uint8_t twins_left_[Width];  // from this element on, itself included
  uint64_t work_ = work::kToBeginARow;

  int focus() const { return matrix_.size - 1; }

  void arrange(const Matrix& matrix) {
    const int size = matrix.size;
    const Choice choice = choose<Planes, Width>(theory_, matrix);
    alignas(Width) uint8_t order[Width];
    store(order, indices<Width>());
    std::copy_n(choice.order, size, order);
    open_ = choice.open;
    matrix_.size = size, matrix_.planes = Planes, matrix_.moved = 0;
    for (int x = 0; x < size; x++)
      R::of(matrix, order[x]).in_order(load<Width>(order)).write(matrix_, x);
    for (int y = open_; y-- > 0;)
      twins_left_[y] = y + 1 < open_ && are_twins(y, y + 1) ? twins_left_[y + 1] + 1 : 1;
  }

  bool are_twins(int y, int z) const {
    const R a = R::of(matrix_, y), b = R::of(matrix_, z);
    const R differences = R::each([&](int p) { return a.planes[p] ^ b.planes[p]; });
    return (differences.occupied() & ~(1u << y | 1u << z)) == 0 && a[z] == b[y];
  }

  // The pairs before y are done. Of y's twins, the earlier ones have taken the types not `unused`.
  void decide(const R& row, int y, Set unused, const Number& ways) {
    for (; unused == kAnyType && y < open_ && is_free(row, y); y += twins_left_[y]) {
    }
    if (y == open_) return pass_on(row, ways);
    const int twins = twins_left_[y];
    for (Set options = row[y] & unused; options; options &= options - 1) {
      const int type = lowest(options);
      const Set later = options & (options - 1);
      R next = row;
      for (int taken = 1; taken <= twins && assign(next, y + taken - 1, type); taken++) {
        if (taken == twins)
          decide(next, y + taken, kAnyType, ways);
        else if (later)
          decide(next, y + taken, later, ways * binomial(twins, taken));
      }
    }
  }

  bool is_free(const R& row, int y) const {
    return (R::of(matrix_, y) & row.verdicts(tables_, row[y])).occupied() == 0;
  }

  // False if that leaves some pair of the row without a type.
  bool assign(R& row, int y, int type) {
    if ((work_ += work::to_decide(Planes)) > work::kBetweenReports)
      sink_.spend(std::exchange(work_, 0));
    const Set converse = Set(1) << theory_.types[type].converse;
    const R chosen = row & row.with(y, Set(1) << type);
    const R next = chosen.after(R::of(matrix_, y).verdicts(tables_, converse));
    const bool is_consistent = !where(next.is_empty() ^ row.is_empty());
    row = next;
    return is_consistent;
  }

  __attribute__((noinline)) void pass_on(const R& row, const Number& ways) {
    Matrix rest;
    rest.size = focus(), rest.planes = Planes, rest.moved = 0;
    const V is_another = indices<Width>() < int8_t(focus());
    for (int y = 0; y < focus(); y++)
      R::of(matrix_, y).after(row.verdicts(tables_, row[y])).only_where(is_another).write(rest, y);
    Settling<Planes, Width> settling(theory_, rest);
    const bool is_consistent = settling.propagate();
    work_ += work::to_settle(rest.size, Planes, settling.passes());
    if (!is_consistent) return;
    settling.weigh(row, theory_, scales_);
    const V is_live = settling.drop_free_pairs(scales_);
    Child& child = sink_.room();
    child.weight = ways * scales_.take();
    const Naming<Planes, Width> naming(theory_, rest, is_live);
    naming.write(naming.order(), child.matrix);
    child.key = key_of<Planes>(theory_, child.matrix);
    sink_.accept();
  }
};

}  // namespace wfomc::pairs::WFOMC_PATH
