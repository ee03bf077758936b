// From the atoms of one predicate to their literals. An atom that is known gets no variable.
//
// Most predicates have a variable for nearly every tuple, and a plain array holds those. But a
// closed predicate over 100,000 elements may have a few true atoms among 10^10. Such a predicate is
// *listed*: all atoms outside its list have one value, and only the list is stored. Loops run over
// that list too.
#pragma once

#include <algorithm>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <vector>

#include "gates.hpp"

namespace wfomc::grounding {

// A literal for each tuple. It is an array unless that would be mostly empty.
class TupleMap {
 public:
  TupleMap() = default;
  // About `expected` tuples will be set. The others have the literal `rest`.
  TupleMap(std::vector<Element> sizes, double expected, Literal rest)
      : sizes_(std::move(sizes)), rest_(rest) {
    const double tuples = tuples_over(sizes_);
    if (tuples > 4096 + 8 * expected)
      keys_.emplace();
    else if (tuples < kMostTuples)
      literals_.assign(size_t(tuples), rest);
    else
      throw TooLarge();
  }

  static double tuples_over(const std::vector<Element>& sizes) {
    if (std::count(sizes.begin(), sizes.end(), 0)) return 0;  // even if the others overflow
    return std::accumulate(sizes.begin(), sizes.end(), 1.0, std::multiplies<>());
  }

  // The tuple's i-th element is `element(i)`, which spares the caller a copy.
  template <class ElementAt>
  Literal find(ElementAt element) const {
    if (!keys_) return literals_[offset(element)];
    key_.resize(sizes_.size());
    for (size_t i = 0; i < key_.size(); i++) key_[i] = element(i);
    const auto position = keys_->find(key_);
    return position ? literals_[*position] : rest_;
  }
  Literal operator[](Tuple tuple) const {
    return find([&](size_t i) { return tuple[i]; });
  }

  void set(Tuple tuple, Literal literal) {
    const size_t position =
        keys_ ? keys_->insert(tuple) : offset([&](size_t i) { return tuple[i]; });
    if (position == literals_.size()) literals_.emplace_back();
    literals_[position] = literal;
  }

 private:
  static constexpr double kMostTuples = 1e12;

  std::vector<Element> sizes_;
  Literal rest_ = 0;
  std::vector<Literal> literals_;
  std::optional<DistinctRows> keys_;  // of the literals, unless all tuples have a place
  mutable std::vector<Element> key_;

  template <class ElementAt>
  size_t offset(ElementAt element) const {
    size_t offset = 0;
    for (size_t i = 0; i < sizes_.size(); i++) {
      assert(0 <= element(i) && element(i) < sizes_[i]);
      offset = offset * sizes_[i] + element(i);
    }
    return offset;
  }
};

class Relation {
 public:
  // `sizes` are those of the arguments' domains. If there is a list of `possible` atoms, no other is
  // true. For a closed predicate, it has just the true ones.
  Relation(std::vector<Element> sizes, Rows<Element> true_atoms, Rows<Element> false_atoms,
           std::optional<Rows<Element>> possible)
      : sizes_(std::move(sizes)),
        true_(std::move(true_atoms)),
        false_(std::move(false_atoms)),
        list_(std::move(possible)) {
    for (const Rows<Element>* given : {&true_, &false_, list_ ? &*list_ : &true_})
      for (const Tuple tuple : *given)
        if (!has(tuple)) throw std::invalid_argument("a fact is outside its predicate's domains");
  }

  const std::vector<Element>& sizes() const { return sizes_; }

  // Only these atoms can have the value. Precondition: nothing else is known.
  void restrict_to(Rows<Element> tuples, bool value) {
    assert(!list_ && true_.size() + false_.size() == 0);
    list_ = std::move(tuples);
    listed_value_ = value;
  }

  // The atoms that can have the value, if there is a list of them.
  const Rows<Element>* list_for(bool value) const {
    return list_ && value == listed_value_ ? &*list_ : nullptr;
  }

  // Gives every open atom its variable. Only then can literals be looked up.
  void allocate(Symbol symbol, Gates& gates) {
    literals_ = list_ ? TupleMap(sizes_, list_->size(), listed_value_ ? kFalse : kTrue)
                      : TupleMap(sizes_, TupleMap::tuples_over(sizes_), 0);
    if (list_)
      for (const Tuple tuple : *list_) literals_.set(tuple, 0);
    for (const Tuple tuple : true_) literals_.set(tuple, kTrue);
    for (const Tuple tuple : false_) literals_.set(tuple, kFalse);
    each_atom([&](Tuple tuple, Literal known) {
      if (known == 0) literals_.set(tuple, gates.new_variable(symbol, tuple));
    });
  }

  const TupleMap& literals() const { return literals_; }

  // Calls visit(tuple, literal) for the listed atoms, or else for all, in lexicographic order.
  template <class Visit>
  void each_atom(Visit visit) const {
    const auto at = [&](Tuple tuple) { watch(), visit(tuple, literals_[tuple]); };
    if (list_) {
      for (const Tuple tuple : *list_) at(tuple);
    } else if (std::vector<Element> tuple(sizes_.size()); has(tuple)) {
      do at(tuple);
      while (advance(tuple));
    }
  }

 private:
  std::vector<Element> sizes_;
  Rows<Element> true_, false_;
  std::optional<Rows<Element>> list_;
  bool listed_value_ = true;
  TupleMap literals_;

  bool has(Tuple tuple) const {
    return std::equal(tuple.begin(), tuple.end(), sizes_.begin(), sizes_.end(),
                      [](Element element, Element size) { return 0 <= element && element < size; });
  }

  // False after the last tuple.
  bool advance(std::vector<Element>& tuple) const {
    for (size_t i = tuple.size(); i-- > 0; tuple[i] = 0)
      if (++tuple[i] < sizes_[i]) return true;
    return false;
  }
};

}  // namespace wfomc::grounding
