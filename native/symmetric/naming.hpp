// From the atoms of a ground problem to the names that the search renames.
//
// The search knows predicates and elements only by number. Elements are numbered anew for each
// formula, since a key never depends on those numbers. But searches that share a cache must agree
// on the numbers of the predicates, so those come from a vocabulary that outlives the formulas.
#pragma once

#include <cstdlib>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "../grounding/gates.hpp"
#include "formula.hpp"
#include "sparse_ranking.hpp"

namespace wfomc::symmetric {

using grounding::Literal;

inline Lit from_dimacs(Literal literal) {
  const Literal variable = std::abs(literal);
  return positive(variable == grounding::kTrue ? 0 : variable) ^ Lit(literal < 0);
}

// Elements of different sorts are renamed independently, even if they are of one domain.
struct Argument {
  int32_t sort;
  grounding::Element element;

  bool operator==(Argument other) const { return sort == other.sort && element == other.element; }
};

// A name before it is numbered.
struct Label {
  static constexpr int32_t kNoPredicate = -1;

  int32_t predicate;  // from `Vocabulary::number_of`
  // Labels of one predicate that differ in these are never renamed to each other.
  std::vector<int32_t> marks;
  std::vector<Argument> arguments;
  int phase = kNoPhase;

  // For a variable that has no atom.
  static Label unique(int32_t mark) { return {kNoPredicate, {mark}, {}}; }
};

class Vocabulary {
 public:
  int32_t number_of(const std::string& predicate) {
    return predicates_.try_emplace(predicate, int32_t(predicates_.size())).first->second;
  }

  // What the search takes for the label's predicate. That includes the marks, and the arguments
  // beyond those that it can rename.
  uint32_t number_of(const Label& label) {
    key_ = {label.predicate, int32_t(label.marks.size())};
    key_.insert(key_.end(), label.marks.begin(), label.marks.end());
    for (size_t i = kMaxArity; i < label.arguments.size(); i++)
      key_.insert(key_.end(), {label.arguments[i].sort, label.arguments[i].element});
    return uint32_t(keys_.insert(key_));
  }

 private:
  std::unordered_map<std::string, int32_t> predicates_;
  grounding::DistinctRows keys_;
  std::vector<int32_t> key_;
};

// Collects the names of one formula.
class Namer {
 public:
  std::vector<Name> names;

  explicit Namer(Vocabulary& vocabulary) : vocabulary_(vocabulary) {}

  void add(Literal literal, const Label& label) {
    grounding::watch(32);
    std::vector<uint32_t> elements(std::min<size_t>(label.arguments.size(), kMaxArity));
    for (size_t i = 0; i < elements.size(); i++) {
      const int32_t key[] = {label.arguments[i].sort, label.arguments[i].element};
      elements[i] = uint32_t(elements_.insert({key, 2}) + 1);  // 0 is for atoms without arguments
    }
    names.push_back(
        {from_dimacs(literal), vocabulary_.number_of(label), std::move(elements), label.phase});
  }

 private:
  Vocabulary& vocabulary_;
  grounding::DistinctRows elements_;
};

// What the variables of a ground problem stand for.
struct Meanings {
  struct Predicate {
    int32_t number;              // in the vocabulary
    std::vector<int32_t> sorts;  // of its arguments
    // Their domains, unless they are mere serial numbers.
    std::optional<std::vector<uint32_t>> domains;
  };

  Literal variables;
  std::vector<Predicate> predicates;  // by symbol
  // The atoms of the first `named` variables, in their order, and then all the synonyms.
  grounding::Atoms atoms;
  size_t named;

  // A variable goes by its atoms of one predicate: more names would tell nothing new.
  bool is_a_name(size_t atom) const {
    const size_t variable = std::abs(atoms.literals[atom]);
    return variable <= named && atoms.symbols[atom] == atoms.symbols[variable - 1];
  }

  // `is_hidden` tells the variables that are projected away, which must not pass for others.
  template <class IsHidden>
  std::vector<Name> names(Vocabulary& vocabulary, IsHidden is_hidden) const {
    Namer namer(vocabulary);
    Label label{};
    for (size_t atom = 0; atom < atoms.size(); atom++) {
      if (!is_a_name(atom)) continue;
      const Predicate& predicate = predicates[atoms.symbols[atom]];
      label.predicate = predicate.number;
      label.arguments.clear();
      for (grounding::Element element : atoms.arguments[atom])
        label.arguments.push_back({predicate.sorts.at(label.arguments.size()), element});
      namer.add(atoms.literals[atom], label);
    }
    for (Literal variable = Literal(named) + 1; variable <= variables; variable++)
      namer.add(variable, Label::unique(is_hidden(variable) ? -variable : variable));
    return std::move(namer.names);
  }
};

}  // namespace wfomc::symmetric
