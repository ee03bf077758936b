// Partial tables: the values that each cell can still take, kept consistent with the rules.
#pragma once

#include "clause_watches.hpp"
#include "formula_watches.hpp"

namespace wfomc::tables {

class Tables {
 public:
  struct Mark {
    size_t cells, clauses, formulas;
  };

  Tables(const Theory& theory, const Clauses& clauses)
      : rules_(clauses),
        cells_(theory, clauses.mirrors),
        clauses_(cells_, theory.places.size()),
        formulas_(theory, cells_) {}

  const Set* cells() const { return cells_.sets(); }
  const Element* values() const { return cells_.values(); }
  uint64_t work() const { return 3 * clauses_.work / 2 + 2 * formulas_.work(); }
  Mark mark() const { return {cells_.mark(), clauses_.mark(), formulas_.mark()}; }

  // Draws what the rules force by themselves. False on a conflict.
  bool start() {
    if (cells_.has_an_empty_one()) return false;
    for (const ClauseInstance& instance : rules_.instances)
      if (!clauses_.add(instance)) return false;
    for (const uint32_t instance : rules_.others)
      if (!formulas_.visit(instance)) return false;
    return propagate();
  }

  // False on a conflict; the caller undoes either way.
  bool restrict(Cell cell, Set values) {
    cells_.queue.clear();
    return cells_.restrict(cell, values) && propagate();
  }
  bool decide(Cell cell, Element value) { return restrict(cell, only(value)); }

  void undo(Mark mark) {
    cells_.undo(mark.cells), clauses_.undo(mark.clauses), formulas_.undo(mark.formulas);
  }

 private:
  const Clauses& rules_;
  Cells cells_;
  ClauseWatches clauses_;
  FormulaWatches formulas_;

  bool propagate() {
    for (size_t head = 0; head < cells_.queue.size(); head++)
      if (const Cell cell = cells_.queue[head]; !clauses_.wake(cell) || !formulas_.wake(cell))
        return false;
    return true;
  }
};

}  // namespace wfomc::tables
