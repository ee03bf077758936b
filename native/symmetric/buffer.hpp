// Storage that the hot loops fill through a raw pointer.
#pragma once

#include <algorithm>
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
  struct Iterator {
    const Lit* size;
    Span<Lit> operator*() const { return starting_at(size + 1); }
    void operator++() { size += 1 + *size; }
    bool operator!=(Iterator other) const { return size != other.size; }
  };

  static Span<Lit> starting_at(const Lit* first) { return {first, first + first[-1]}; }

  Lit* reset(size_t words) { return words_.reset(words); }
  void end_at(const Lit* end) { words_.end_at(end); }
  void push(Span<Lit> clause) {
    assert(clause.size() > 3);
    words_.push(Lit(clause.size()));
    for (Lit lit : clause) words_.push(lit);
  }

  // `is_dropped` has an entry for each word. That of a clause's size decides.
  void drop_marked(const uint8_t* is_dropped) {
    Lit* kept = words_.begin();
    for (size_t i = 0; i < words_.size();) {
      const size_t length = 1 + words_[i];
      for (size_t k = 0; k < length; k++) kept[k] = words_[i + k];
      kept += is_dropped[i] ? 0 : length;
      i += length;
    }
    words_.end_at(kept);
  }

  Iterator at(size_t word) const { return {words_.begin() + word}; }
  Iterator begin() const { return at(0); }
  Iterator end() const { return at(words()); }
  size_t words() const { return words_.size(); }
  size_t most() const { return words() / 5; }  // a bound on the number of clauses
  size_t bytes() const { return words_.bytes(); }

 private:
  Buffer<Lit> words_;
};

}  // namespace wfomc::symmetric
