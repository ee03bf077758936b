// Many short lists in one array. Clauses are kept like this, and so are the arguments of atoms.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <stdexcept>
#include <vector>

namespace wfomc::grounding {

// Items that lie side by side in someone else's array.
template <class Item>
class Span {
 public:
  Span(const Item* first, size_t size) : first_(first), size_(size) {}
  Span(const std::vector<Item>& items) : Span(items.data(), items.size()) {}

  const Item* begin() const { return first_; }
  const Item* end() const { return first_ + size_; }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const Item& operator[](size_t i) const {
    assert(i < size_);
    return first_[i];
  }
  bool operator==(Span other) const {
    return std::equal(begin(), end(), other.begin(), other.end());
  }

 private:
  const Item* first_;
  size_t size_;
};

template <class Item>
class Rows {
 public:
  struct Iterator {
    const Rows* rows;
    size_t row;
    Span<Item> operator*() const { return (*rows)[row]; }
    void operator++() { row++; }
    bool operator!=(const Iterator& other) const { return row != other.row; }
  };

  // `each(add)` calls add(row, item) for every item, in any order of the rows. It runs twice.
  template <class Each>
  static Rows grouped(size_t rows, Each each) {
    Rows result;
    std::vector<size_t>& starts = result.starts_;
    starts.resize(rows + 2);
    each([&](size_t row, const Item&) { starts[row + 2]++; });
    for (size_t i = 2; i < starts.size(); i++) starts[i] += starts[i - 1];
    result.items_.resize(starts.back());
    each([&](size_t row, const Item& item) { result.items_[starts[row + 1]++] = item; });
    starts.pop_back();
    return result;
  }

  size_t size() const { return starts_.size() - 1; }
  Span<Item> operator[](size_t row) const {
    assert(row < size());
    return {items_.data() + starts_[row], starts_[row + 1] - starts_[row]};
  }
  Iterator begin() const { return {this, 0}; }
  Iterator end() const { return {this, size()}; }
  bool operator==(const Rows& other) const {
    return starts_ == other.starts_ && items_ == other.items_;
  }

  // Of all the rows, one after another.
  const std::vector<Item>& items() const { return items_; }

  void push_back(Span<Item> row) {
    for (const Item& item : row) items_.push_back(item);  // rows are too short for a block copy
    starts_.push_back(items_.size());
  }
  void reserve(size_t rows, size_t items) {
    starts_.reserve(rows + 1);
    items_.reserve(items);
  }
  void erase(const std::vector<bool>& is_unwanted) {
    assert(is_unwanted.size() == size());
    size_t kept = 0;
    for (size_t row = 0, start = 0; row < is_unwanted.size(); row++) {
      const size_t end = starts_[row + 1];
      if (!is_unwanted[row]) {
        for (size_t i = start; i < end && kept != row; i++)
          items_[starts_[kept] + i - start] = items_[i];
        starts_[kept + 1] = starts_[kept] + end - start;
        kept++;
      }
      start = end;
    }
    starts_.resize(kept + 1);
    items_.resize(starts_.back());
  }
  template <class Change>
  void change_items(Change change) {
    for (Item& item : items_) item = change(item);
  }

 private:
  std::vector<Item> items_;
  std::vector<size_t> starts_{0};
};

// As in DIMACS: variables count from 1, and a negative literal is a negated variable.
using Literal = int32_t;
// Constants that negate like literals.
constexpr Literal kTrue = INT32_MAX, kFalse = -kTrue;

// Variables, elements and the positions of rows all have 32 bits.
struct TooLarge : std::length_error {
  TooLarge() : length_error("a grounding cannot have over 2^31 variables, clauses or elements") {}
};

using Clause = Span<Literal>;
using Clauses = Rows<Literal>;

}  // namespace wfomc::grounding
