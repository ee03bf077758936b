// The input of the symmetric counter: clauses and sums over variables that are named by atoms.
#pragma once

#include <algorithm>
#include <cstdint>
#include <set>
#include <tuple>
#include <vector>

namespace wfomc::symmetric {

// Variable v has the literals 2v and 2v + 1 (negated). Variable 0 is constantly true.
using Var = uint32_t;
using Lit = uint32_t;
constexpr Lit kTrue = 0, kFalse = 1;

inline Var var_of(Lit lit) { return lit >> 1; }
inline Lit positive(Var var) { return 2 * var; }
inline Lit negation(Lit lit) { return lit ^ 1; }

struct Term {
  Lit lit;
  int64_t coefficient;  // positive
};

// `tie` is true exactly when the true terms add up to a value in [low, high] or, with a modulus,
// to one congruent to `low`. An asserted sum is tied to kTrue. The terms' variables are ascending.
struct Sum {
  Lit tie;
  int64_t low, high, modulus;
  std::vector<Term> terms;
  // The tie weighs one either way and no earlier sum mentions it. So once nothing else
  // mentions it either, the sum can be dropped with its tie, and the count stays.
  bool only_defines = false;
  bool is_clause = false;

  // The search treats these as clauses, and not as sums.
  bool is_long_clause() const { return is_clause && terms.size() > 3; }
  std::vector<Lit> literals() const {
    std::vector<Lit> all(terms.size());
    std::transform(terms.begin(), terms.end(), all.begin(), [](Term term) { return term.lit; });
    return all;
  }
};

// A ground atom that is equivalent to `lit`. Elements of different sorts have different numbers.
struct Name {
  Lit lit;
  uint32_t predicate;
  std::vector<uint32_t> elements;
  // Where elements stand for cycles, two atoms can differ only in a phase, 0 or 1. Turning either
  // cycle by one step exchanges them. Other atoms have kNoPhase.
  int phase;
};
constexpr int kNoPhase = -1;

// Indices of the algebra's inputs. Equal indices mean equal weights.
struct Weights {
  uint32_t of[2];   // by the literal's sign bit
  uint32_t either;  // their sum
};

struct Formula {
  uint32_t variables = 1;  // with variable 0
  uint32_t elements = 1;
  std::vector<Lit> pairs, triples;  // short clauses, flat; other clauses are sums
  std::vector<Sum> sums;
  std::vector<Weights> weights;
  // Every variable has a name, and no two names are the same atom.
  std::vector<Name> names;
};

// For assertions: no constraint has a constant among its literals, or a variable twice.
inline bool has_normal_constraints(const Formula& formula) {
  const auto are_ascending = [&](const Lit* literals, size_t count) {
    Var last = 0;
    for (size_t i = 0; i < count; last = var_of(literals[i++]))
      if (var_of(literals[i]) <= last) return false;
    return last < formula.variables;
  };
  for (size_t i = 0; i < formula.pairs.size(); i += 2)
    if (!are_ascending(&formula.pairs[i], 2)) return false;
  for (size_t i = 0; i < formula.triples.size(); i += 3)
    if (!are_ascending(&formula.triples[i], 3)) return false;
  return std::all_of(formula.sums.begin(), formula.sums.end(), [&](const Sum& sum) {
    std::vector<Lit> literals;
    for (const Term& term : sum.terms) {
      if (term.coefficient <= 0) return false;
      literals.push_back(term.lit);
    }
    return are_ascending(literals.data(), literals.size());
  });
}

// For assertions: what `Formula::names` promises. Keys would confuse two variables otherwise.
inline bool has_distinct_names(const Formula& formula) {
  std::set<std::tuple<uint32_t, std::vector<uint32_t>, int>> atoms;
  std::vector<bool> is_named(formula.variables);
  for (const Name& name : formula.names) {
    if (!atoms.emplace(name.predicate, name.elements, name.phase).second) return false;
    is_named[var_of(name.lit)] = true;
  }
  return std::find(is_named.begin() + 1, is_named.end(), false) == is_named.end();
}

// Items that lie side by side somewhere else.
template <class Item>
struct Span {
  const Item *first, *last;
  const Item* begin() const { return first; }
  const Item* end() const { return last; }
  size_t size() const { return last - first; }
};

// Lists of items by key, in one array.
template <class Item>
class Lists {
 public:
  Lists() = default;
  // `each(add)` calls add(key, item) for every item; it runs twice.
  template <class Each>
  Lists(size_t keys, Each each) : starts_(keys + 2) {
    each([&](size_t key, const Item&) { starts_[key + 2]++; });
    for (size_t i = 2; i < starts_.size(); i++) starts_[i] += starts_[i - 1];
    items_.resize(starts_.back());
    each([&](size_t key, const Item& item) { items_[starts_[key + 1]++] = item; });
  }
  Span<Item> operator[](size_t key) const {
    return {items_.data() + starts_[key], items_.data() + starts_[key + 1]};
  }

 private:
  std::vector<size_t> starts_;
  std::vector<Item> items_;
};

}  // namespace wfomc::symmetric
