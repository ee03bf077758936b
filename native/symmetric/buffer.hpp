// Storage that the hot loops fill through a raw pointer.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <memory>

#include "formula.hpp"

namespace wfomc::symmetric {

// A vector of plain items that never grows by itself.
template <class Item>
class Buffer {
 public:
  // Empties the buffer and makes room for `size` items.
  Item* reset(size_t size) {
    if (size > capacity_) {
      items_.reset(new Item[size]);
      capacity_ = size;
    }
    size_ = 0;
    return items_.get();
  }
  void end_at(const Item* end) {
    size_ = end - items_.get();
    assert(size_ <= capacity_);
  }
  void push(const Item& item) {
    assert(size_ < capacity_);
    items_[size_++] = item;
  }

  Item* begin() const { return items_.get(); }
  Item* end() const { return items_.get() + size_; }
  Item& operator[](size_t i) const {
    assert(i < size_);
    return items_[i];
  }
  size_t size() const { return size_; }
  size_t bytes() const { return capacity_ * sizeof(Item); }

 private:
  std::unique_ptr<Item[]> items_;
  size_t size_ = 0, capacity_ = 0;
};

// Clauses of more than three literals, end to end in one buffer. Each is preceded by its size.
class LongClauses {
 public:
  Lit* reset(size_t words) { return words_.reset(words); }
  void end_at(const Lit* end) { words_.end_at(end); }
  template <class Literals>
  void push(const Literals& clause) {
    assert(clause.size() > 3);
    words_.push(Lit(clause.size()));
    for (Lit lit : clause) words_.push(lit);
  }

  // `is_dropped` has an entry for each word. That of a clause's size decides.
  void drop_marked(const uint8_t* is_dropped) {
    Lit* kept = words_.begin();
    each(0, words(), [&](size_t word, const auto& clause) {
      if (is_dropped[word]) return;
      *kept++ = Lit(clause.size());
      for (Lit lit : clause) *kept++ = lit;
    });
    words_.end_at(kept);
  }

  // Calls visit(word, literals) for the clauses that begin at these words. Most have four literals,
  // and those come as arrays, so that loops over them unroll.
  template <class Visit>
  void each(size_t from, size_t to, Visit visit) const {
    const Lit* const words = words_.begin();
    for (size_t word = from; word != to;) {
      const Lit* const first = words + word + 1;
      if (first[-1] == 4) {
        visit(word, std::array{first[0], first[1], first[2], first[3]});
        word += 5;
      } else {
        const Span<Lit> clause = starting_at(first);
        visit(word, clause);
        word += 1 + clause.size();
      }
    }
  }
  // Calls visit(literals) for all clauses.
  template <class Visit>
  void each(Visit visit) const {
    each(0, words(), [&](size_t, const auto& clause) { visit(clause); });
  }

  Span<Lit> at(size_t word) const { return starting_at(words_.begin() + word + 1); }
  size_t words() const { return words_.size(); }
  size_t most() const { return words() / 5; }  // a bound on the number of clauses
  size_t bytes() const { return words_.bytes(); }

 private:
  Buffer<Lit> words_;

  static Span<Lit> starting_at(const Lit* first) { return {first, first + first[-1]}; }
};

}  // namespace wfomc::symmetric
