// Counting depth first, over a table of the finished matrices.
//
// All threads run the same search. One that meets a matrix which another has begun puts it off, and
// goes on with its siblings. If it is still not finished after those, the thread joins in, and the
// two part again further down (Weill's ABDADA, 1996).
#pragma once

#include "counts.hpp"
#include "expander.hpp"
#include "work.hpp"

namespace wfomc::pairs {

// The table has outgrown the memory that it may take.
struct TableIsFull : std::exception {};

struct Allowance {
  uint64_t work;
  size_t bytes;
};

// One thread's part.
class Search {
 public:
  Search(Expander& expander, Counts& counts, const Crew& crew, Allowance allowance)
      : expander_(expander), counts_(counts), crew_(crew), allowance_(allowance) {}
  ~Search() { crew_.add_steps(unreported_); }

  // `each_root` calls its argument with every matrix and its coefficient.
  template <class EachRoot>
  Number total(EachRoot each_root) {
    Sum sum(*this, 0);
    each_root(
        [&](const Matrix& matrix, const Number& times) { expander_.admit(matrix, times, sum); });
    return sum.value();
  }

 private:
  // So many children wait while their entries are fetched from memory.
  static constexpr size_t kBatch = 8;
  static constexpr size_t kMostPutOff = 64;
  static constexpr uint64_t kWorkBetweenChecks = 10'000;

  // Adds up the children of one matrix.
  class Sum final : public Sink {
   public:
    Sum(Search& search, size_t depth) : search_(search), depth_(depth) {
      if (depth == search.batches_.size()) search.batches_.emplace_back(new Child[kBatch]);
      batch_ = search.batches_[depth].get();
    }

    Child& room() override { return batch_[end_ % kBatch]; }

    void accept() override {
      const Child& child = room();
      if (child.matrix.size == 0) return sum_ += child.weight;
      search_.counts_.prefetch(child.key);
      if (++end_ - begin_ == kBatch) add(batch_[begin_++ % kBatch], put_off_.size() < kMostPutOff);
    }

    void spend(uint64_t work) override { search_.spend(work); }

    Number value() {
      while (begin_ < end_) add(batch_[begin_++ % kBatch], true);
      for (const auto& child : put_off_) add(*child, false);
      return std::move(sum_);
    }

   private:
    Search& search_;
    const size_t depth_;
    Child* batch_;
    size_t begin_ = 0, end_ = 0;
    std::vector<std::unique_ptr<Child>> put_off_;
    Number sum_;

    void add(const Child& child, bool may_wait) {
      const Counts::Status status = search_.counts_.add_to(sum_, child.key, child.weight);
      if (sum_.heap_bytes()) spend(work::to_multiply(child.weight.heap_bytes(), sum_.heap_bytes()));
      if (status == Counts::Status::kKnown) return;
      if (status == Counts::Status::kBegun && may_wait)
        return put_off_.push_back(std::make_unique<Child>(child));
      Sum below(search_, depth_ + 1);
      search_.expander_.expand(child.matrix, below);
      Number count = below.value();
      sum_ += child.weight * count;
      search_.counts_.put(child.key, std::move(count));
    }
  };

  Expander& expander_;
  Counts& counts_;
  const Crew& crew_;
  const Allowance allowance_;
  std::vector<std::unique_ptr<Child[]>> batches_;  // by depth
  uint64_t unreported_ = 0;

  void spend(uint64_t work) {
    if ((unreported_ += work) < kWorkBetweenChecks) return;
    crew_.add_steps(std::exchange(unreported_, 0));
    crew_.poll();
    if (crew_.steps() > allowance_.work) throw OutOfWork();
    if (counts_.bytes() > allowance_.bytes) throw TableIsFull();
  }
};

}  // namespace wfomc::pairs
