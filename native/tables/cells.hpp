// The values that each cell can still take, with a trail by which changes are taken back.
#pragma once

#include <vector>

#include "theory.hpp"

namespace wfomc::tables {

class Cells {
 public:
  static constexpr Element kOpen = 0xff;

  std::vector<Cell> queue;  // the cells that were set, and whose rules may not know it yet

  // A cell and its mirror are kept equal. After the last come cells that hold each element.
  Cells(const Theory& theory, const std::vector<Cell>& mirrors)
      : mirrors_(mirrors.data()), sets_(theory.places.size()), values_(sets_.size(), kOpen) {
    for (const Place& place : theory.places) {
      const Set all = sets_[place.cell] = theory.sorts[place.symbol->value_sort].all();
      if (all && !is_open(all)) values_[place.cell] = least(all);
    }
    for (Element e = 0; e < kMostElements; e++) sets_.push_back(only(e)), values_.push_back(e);
  }

  const Set* sets() const { return sets_.data(); }
  const Element* values() const { return values_.data(); }
  size_t mark() const { return changes_.size(); }
  bool has_an_empty_one() const { return std::count(sets_.begin(), sets_.end(), Set(0)) > 0; }

  // False if no value would be left.
  bool restrict(Cell cell, Set wanted) {
    const Set before = sets_[cell], after = before & wanted;
    if (after == before || after == 0) return after != 0;
    const Cell mirror = mirrors_[cell];
    changes_.push_back({cell, mirror, before});
    sets_[cell] = sets_[mirror] = after;
    if (is_open(after)) return true;
    values_[cell] = values_[mirror] = least(after);
    queue.push_back(cell);
    if (mirror != cell) queue.push_back(mirror);
    return true;
  }

  void undo(size_t mark) {
    assert(mark <= changes_.size());
    for (; changes_.size() > mark; changes_.pop_back()) {
      const auto [cell, mirror, before] = changes_.back();
      sets_[cell] = sets_[mirror] = before, values_[cell] = values_[mirror] = kOpen;
    }
  }

 private:
  struct Change {
    Cell cell, mirror;
    Set before;
  };

  const Cell* const mirrors_;
  std::vector<Set> sets_;
  std::vector<Element> values_;
  std::vector<Change> changes_;
};

}  // namespace wfomc::tables
