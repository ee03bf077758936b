// Counting forwards: expanding states, and passing their coefficients on to their children.
#pragma once

#include <atomic>

#include "../control.hpp"
#include "expander.hpp"
#include "packing.hpp"
#include "states.hpp"
#include "work.hpp"

namespace wfomc::pairs {

// One task: it expands some states, and merges all their children.
class Generation final : Sink {
 public:
  Generation(const Theory& theory, Expander& expander, const std::atomic<bool>& is_halted)
      : theory_(theory), expander_(expander), is_halted_(is_halted) {}

  void admit(const Matrix& matrix, const Number& coefficient) {
    coefficient_ = 1;
    expander_.admit(matrix, coefficient, *this);
  }

  void expand(const std::vector<Slice>& slices) {
    States parents;
    for (const Slice& slice : slices) parents.read(slice);
    Matrix matrix;
    parents.each([&](std::string_view packed, const Number& coefficient) {
      unpack(packed, theory_, matrix);
      coefficient_ = coefficient;
      expander_.expand(matrix, *this);
    });
  }

  void write(Offspring& offspring) {
    while (begin_ < end_) merge(batch_[begin_++ % kAhead]);
    children_.write(offspring);
    offspring.total = total_.integer(), offspring.work = work_;
  }

 private:
  const Theory& theory_;
  Expander& expander_;
  const std::atomic<bool>& is_halted_;
  const std::unique_ptr<Child[]> batch_{new Child[kAhead]};
  size_t begin_ = 0, end_ = 0;
  Number coefficient_, total_;
  States children_;
  uint64_t work_ = 0;

  Child& room() override { return batch_[end_ % kAhead]; }

  void accept() override {
    Child& child = room();
    if (const size_t bytes = coefficient_.heap_bytes())
      work_ += work::to_multiply(child.weight.heap_bytes(), bytes);
    child.weight = child.weight * coefficient_;
    if (child.matrix.size == 0) return total_ += child.weight;
    children_.prefetch(child.key);
    if (++end_ - begin_ == kAhead) merge(batch_[begin_++ % kAhead]);
  }

  void spend(uint64_t work) override {
    work_ += work;
    if (is_halted_.load(std::memory_order_relaxed)) throw OutOfWork();
  }

  void merge(const Child& child) {
    children_.add(child.key, child.weight, [&](std::string& out) { pack(child.matrix, out); });
  }
};

}  // namespace wfomc::pairs
