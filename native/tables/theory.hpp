// The input of the table search: rules over the cells of function tables, not grounded.
//
// The elements of all sorts are numbered together, so that a set of them is one word. A predicate
// is a function into the sort of the two truth values.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cstdint>
#include <tuple>
#include <vector>

namespace wfomc::tables {

using Element = uint8_t;
using Set = uint64_t;
using Cell = uint32_t;

constexpr unsigned kMostElements = 64, kMostArguments = 8, kMostRuleVariables = 8;
constexpr Element kTrue = 1;
constexpr uint32_t kTruth = 0;  // the sort

inline Set only(unsigned element) {
  assert(element < kMostElements);
  return Set(1) << element;
}
inline Element least(Set set) {
  assert(set != 0);
  return Element(__builtin_ctzll(set));
}
inline bool is_open(Set set) { return (set & (set - 1)) != 0; }
// From `first` on, without `end`.
inline Set between(unsigned first, unsigned end) {
  assert(first <= end && end <= kMostElements);
  return first == end ? 0 : ~Set(0) >> (64 - (end - first)) << first;
}

// The named elements come first. A renaming moves only those from `unnamed` on.
struct Sort {
  unsigned first, unnamed, end;
  Set all() const { return between(first, end); }
};

// A cell's number is `base` plus each argument times its stride.
struct Symbol {
  std::vector<uint32_t> sorts;
  uint32_t value_sort, stage;
  int32_t base = 0;
  std::array<int32_t, kMostArguments> strides{};
  Cell first = 0, end = 0;
};

// A leaf is a slot of the environment. The first slots hold the elements themselves, and the next
// ones the variables of the current rule.
struct Term {
  bool is_leaf;
  uint32_t slot = 0, arity = 0;
  int32_t base = 0;
  Set range = 0;
  const Symbol* symbol = nullptr;
  struct Argument {
    const Term* term;
    int32_t stride;
  };
  std::array<Argument, kMostArguments> arguments{};
};

// Every formula counts its true parts, and holds if that number is in `allowed`. An equation has
// one part, which is true if its sides are equal.
struct Formula {
  enum Kind { kEquation, kList, kQuantifier } kind;
  Set allowed;
  const Term *left = nullptr, *right = nullptr;
  std::vector<const Formula*> operands;  // a quantifier has one
  uint32_t slot = 0, first = 0;          // a quantifier's variable, and its first value
  uint32_t parts = 1;                    // fewer than 64
};

// A rule with a value for each of its variables.
struct Instance {
  const Formula* formula;
  std::array<Element, kMostRuleVariables> values;
};

// A cell, at its place in the order in which tables are filled and compared.
struct Place {
  Cell cell;
  const Symbol* symbol;
  uint32_t arity;
  std::array<Element, kMostArguments> arguments;
  Set mentions;
};

// Symbols are filled in stage by stage. After one, the rest may be counted instead of listed.
struct Stage {
  enum Rest { kListed, kCountedIfRigid, kCounted } rest;
  size_t end = 0;  // in the places
};

// Its parts point at each other, so it stays where it is.
struct Theory {
  std::vector<Sort> sorts;
  std::vector<Symbol> symbols;
  std::vector<Term> terms;
  std::vector<Formula> formulas;
  std::vector<Instance> instances;
  std::vector<Instance> guesses;  // what every model is hoped to satisfy
  std::vector<Stage> stages;
  std::vector<uint32_t> tallied;  // the predicates whose true cells are to be counted
  uint32_t slots = kMostElements + kMostRuleVariables;
  std::vector<Place> places;
  std::array<uint32_t, kMostElements> sort_of{};

  Theory() = default;
  Theory(const Theory&) = delete;

  // Calls visit(tuple) for all tuples over the sorts, the last argument running fastest.
  template <class Visit>
  void each_tuple(const std::vector<uint32_t>& over, Visit visit) const {
    assert(over.size() <= kMostArguments);
    std::array<Element, kMostArguments> tuple{};
    const auto fill = [&](auto& self, size_t i) -> void {
      if (i == over.size()) return visit(tuple);
      for (unsigned e = sorts[over[i]].first; e < sorts[over[i]].end; e++)
        tuple[i] = Element(e), self(self, i + 1);
    };
    fill(fill, 0);
  }

  // Numbers the cells, and orders each stage in growing squares: all cells over the first k
  // unnamed elements come before any cell with a later one. Constants come first. A square has its
  // wider symbols first, since their cells force more, and of an operation the new column before
  // the new row. A relation has it the other way, so that the least linear order is 0 < 1 < 2.
  // Stored checkpoints depend on this order.
  void lay_out() {
    std::array<unsigned, kMostElements> rank{};
    for (uint32_t s = 0; s < sorts.size(); s++)
      for (unsigned e = sorts[s].first; e < sorts[s].end; e++)
        sort_of[e] = s, rank[e] = e < sorts[s].unnamed ? 0 : e - sorts[s].unnamed + 1;
    for (Symbol& symbol : symbols) add_cells(symbol);
    const auto key = [&](const Place& place) {
      unsigned square = 0, sum = 0;
      for (uint32_t i = 0; i < place.arity; i++)
        square = std::max(square, rank[place.arguments[i]]), sum += rank[place.arguments[i]];
      const bool is_in_the_row = place.arity == 2 && place.arguments[0] > place.arguments[1];
      const bool is_late = is_in_the_row != (place.symbol->value_sort == kTruth);
      const int breadth = place.arity ? int(place.arity) : int(kMostArguments) + 1;
      return std::tuple(place.symbol->stage, square, -breadth, is_late, sum, place.cell);
    };
    std::sort(places.begin(), places.end(),
              [&](const Place& a, const Place& b) { return key(a) < key(b); });
    for (const Place& place : places)
      for (size_t s = place.symbol->stage; s < stages.size(); s++) stages[s].end++;
    assert(places.empty() || stages.back().end == places.size());
  }

 private:
  static Cell cell_of(const Symbol& symbol, const std::array<Element, kMostArguments>& arguments) {
    int32_t cell = symbol.base;
    for (size_t i = 0; i < symbol.sorts.size(); i++) cell += symbol.strides[i] * arguments[i];
    return Cell(cell);
  }

  void add_cells(Symbol& symbol) {
    const uint32_t arity = uint32_t(symbol.sorts.size());
    symbol.base = int32_t(symbol.first = Cell(places.size()));
    for (int32_t i = int32_t(arity), stride = 1; i-- > 0;) {
      const Sort& sort = sorts[symbol.sorts[i]];
      symbol.strides[i] = stride;
      symbol.base -= stride * int32_t(sort.first);
      stride *= int32_t(sort.end - sort.first);
    }
    each_tuple(symbol.sorts, [&](const auto& tuple) {
      Set mentions = 0;
      for (uint32_t i = 0; i < arity; i++) mentions |= only(tuple[i]);
      assert(cell_of(symbol, tuple) == places.size());
      places.push_back({Cell(places.size()), &symbol, arity, tuple, mentions});
    });
    symbol.end = Cell(places.size());
  }
};

}  // namespace wfomc::tables
