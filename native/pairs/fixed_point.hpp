// Finishing one element of a matrix that no permutation moves. listing.hpp explains the members.
#pragma once

#include "choice.hpp"
#include "naming.hpp"
#include "settling.hpp"

namespace wfomc::pairs::WFOMC_PATH {

template <int Planes, int Width>
class FixedPoint {
 public:
  using R = Row<Planes, Width>;

  FixedPoint(const Theory& theory, Scales& scales, Sink& sink, const Matrix& matrix)
      : theory_(theory), tables_(theory.verdicts(0, 0)), scales_(scales), sink_(sink) {
    const Choice<Planes, Width> choice(theory, matrix);
    alignas(Width) uint8_t order[Width];
    store(order, indices<Width>());
    open_ = choice.partners(choice.focus(), order);
    matrix_.size = matrix.size, matrix_.planes = Planes, matrix_.moved = 0;
    for (int x = 0; x < matrix.size; x++)
      R::of(matrix, order[x]).in_order(load<Width>(order)).write(matrix_, x);
    for (int y = open_; y-- > 0;)
      twins_[y] = y + 1 < open_ && are_twins(y, y + 1) ? twins_[y + 1] + 1 : 1;
  }

  R row() const { return R::of(matrix_, focus()); }
  int steps() const { return open_; }
  int partner(int y) const { return y; }
  int twins(const R&, int y) const { return twins_[y]; }
  bool is_free(const R& row, int y) const { return row.is_free(y, R::of(matrix_, y), tables_); }

  bool assign(R& row, int y, int type) const {
    const Set converse = Set(1) << theory_.types[type].converse;
    const R next = row.narrowed(y, type).after(R::of(matrix_, y).verdicts(tables_, converse));
    return std::exchange(row, next).is_as_full_as(next);
  }

  __attribute__((noinline)) uint64_t pass_on(const R& row, const Number& ways) {
    Matrix rest;
    rest.size = focus(), rest.planes = Planes, rest.moved = 0;
    const auto is_another = indices<Width>() < int8_t(focus());
    for (int y = 0; y < focus(); y++)
      R::of(matrix_, y).after(row.verdicts(tables_, row[y])).only_where(is_another).write(rest, y);
    Settling<Planes, Width> settling(theory_, rest);
    if (settling.propagate()) {
      row.weigh(theory_, scales_);
      const auto is_live = settling.drop_free_pairs(scales_);
      Child& child = sink_.room();
      child.weight = ways * scales_.take();
      const Naming<Planes, Width> naming(theory_, rest, is_live);
      naming.write(naming.order(), child.matrix);
      child.key = key_of<Planes>(theory_, child.matrix);
      sink_.accept();
    }
    return settling.work();
  }

 private:
  const Theory& theory_;
  const Theory::Lookup* const tables_;
  Scales& scales_;
  Sink& sink_;
  // The focus comes last. Those whose pairs with it are open come first, in the order of deciding.
  Matrix matrix_;
  int open_;
  uint8_t twins_[Width];

  int focus() const { return matrix_.size - 1; }

  bool are_twins(int y, int z) const {
    const R a = R::of(matrix_, y), b = R::of(matrix_, z);
    return (a.differences(b) & ~(1u << y | 1u << z)) == 0 && a[z] == b[y];
  }
};

}  // namespace wfomc::pairs::WFOMC_PATH
