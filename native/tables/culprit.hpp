// Looking ahead at the last cell that had no value (Lecoutre et al., last-conflict reasoning,
// 2009).
//
// Cells are filled in a fixed order. If an early decision leaves a late cell without a value, the
// search would find that again for all choices in between. So that cell is tried out after each
// decision, for as long as this keeps paying. It changes no order, and only drops what has no
// model.
#pragma once

#include "tables.hpp"

namespace wfomc::tables {

class Culprit {
 public:
  void blame(Cell cell) { cell_ = cell, credit_ = std::max(credit_, 1u); }

  // False if it has no value. It loses those that fail at once, and the caller undoes that.
  bool has_a_value(Tables& tables) {
    while (credit_ > 0 && is_open(tables.cells()[cell_])) {
      const Element value = least(tables.cells()[cell_]);
      const Tables::Mark mark = tables.mark();
      const bool holds = tables.decide(cell_, value);
      tables.undo(mark);
      if (holds) return credit_--, true;
      if (!tables.restrict(cell_, ~only(value)))
        return credit_ = std::min(credit_ + kReward, kMostCredit), false;
    }
    return true;
  }

 private:
  static constexpr unsigned kReward = 2, kMostCredit = 32;

  Cell cell_ = 0;
  unsigned credit_ = 0;  // how many more tries may be in vain
};

}  // namespace wfomc::tables
