// The cache key of a component: the whole of it, with its variables labelled by their renamed
// atoms.
//
// Distinct variables get distinct labels, and a label fixes its variable's weights. So equal keys
// mean equal weighted formulas up to a renaming of variables, whatever the renaming of elements
// was.
#pragma once

#include <algorithm>
#include <map>
#include <mutex>
#include <vector>

#include "../hash.hpp"
#include "renaming.hpp"

namespace wfomc::symmetric {

// Numbers whole keys one to one, for counting without any chance of a collision.
class FullKeys {
 public:
  using Key = std::vector<std::vector<int64_t>>;

  Fingerprint number(Key key) {
    std::lock_guard<std::mutex> lock(mutex_);
    size_t size = 96;
    for (const auto& line : key) size += 48 + 8 * line.size();
    const auto [entry, is_new] = numbers_.emplace(std::move(key), numbers_.size() + 1);
    if (is_new) bytes_ += size;
    return {mix(entry->second), mix(entry->second)};
  }
  size_t bytes() const { return bytes_; }

 private:
  std::mutex mutex_;
  std::map<Key, uint64_t> numbers_;
  std::atomic<size_t> bytes_{0};
};

template <int Arity>
class Keys {
 public:
  Keys(const Formula& formula, uint64_t seed)
      : formula_(formula),
        seed_(absorb({0x243f6a8885a308d3, 0x13198a2e03707344}, seed)),
        labels_(2 * size_t(formula.variables)) {
    for (const Name& name : formula.names) {
      const uint32_t* weights = formula.weights[var_of(name.lit)].of;
      const uint64_t both = uint64_t(weights[name.lit & 1]) << 32 | weights[~name.lit & 1];
      predicates_.push_back(absorb(absorb(absorb(seed_, 1), name.predicate), both));
    }
    for (uint32_t rank = 0; rank < formula.elements; rank++)
      for (uint32_t role = 0; role < Arity; role++)
        arguments_.push_back(absorb(absorb(seed_, 2), uint64_t(role) << 32 | rank));
    labels_[kTrue] = absorb(seed_, 3);
    labels_[kFalse] = absorb(seed_, 4);
  }

  // A sum of hashes of constraints, each from the sum of its labels: no sorting is needed.
  Fingerprint fingerprint(const Component& component, const Renaming<Arity>& renaming) {
    label(renaming);
    const Fingerprint* labels = labels_.data();
    Fingerprint key = seed_;
    for (const Pair c : component.pairs) key += mix(labels[c.a] + labels[c.b]);
    for (const Triple c : component.triples) key += mix(labels[c.a] + labels[c.b] + labels[c.c]);
    for (const Rest& rest : component.rests) {
      const Demand& demand = rest.demand;
      Fingerprint sum =
          absorb(absorb(absorb(labels[demand.tie], demand.low), demand.high), demand.modulus);
      for (const Term& term : component.terms_of(rest))
        sum +=
            term.coefficient == 1 ? labels[term.lit] : absorb(labels[term.lit], term.coefficient);
      key += mix(sum);
    }
    return key;
  }

  // The component written out, with its variables numbered in the order of their labels.
  FullKeys::Key full_key(const Component& component, const Renaming<Arity>& renaming) {
    label(renaming);
    std::vector<Lit> order;
    for (Var v : component.vars)
      order.push_back(positive(v) ^ (labels_[positive(v) ^ 1].a < labels_[positive(v)].a));
    std::sort(order.begin(), order.end(),
              [&](Lit x, Lit y) { return labels_[x].a < labels_[y].a; });
    std::map<Lit, int64_t> numbers{{kTrue, 0}, {kFalse, 1}};
    std::vector<int64_t> weights;
    for (Lit first : order)
      for (Lit lit : {first, negation(first)}) {
        numbers.emplace(lit, numbers.size());
        weights.push_back(formula_.weights[var_of(lit)].of[lit & 1]);
      }

    FullKeys::Key key;
    const auto write = [&](const Demand& demand, const std::vector<Term>& terms) {
      std::map<int64_t, int64_t> sorted;
      for (const Term& term : terms) sorted[numbers[term.lit]] = term.coefficient;
      key.push_back({numbers[demand.tie], demand.low, demand.high, demand.modulus});
      for (const auto& [number, coefficient] : sorted)
        key.back().insert(key.back().end(), {number, coefficient});
    };
    for (const Pair c : component.pairs) write(kClause, {{c.a, 1}, {c.b, 1}});
    for (const Triple c : component.triples) write(kClause, {{c.a, 1}, {c.b, 1}, {c.c, 1}});
    for (const Rest& rest : component.rests)
      write(rest.demand, {component.terms_of(rest).begin(), component.terms_of(rest).end()});
    std::sort(key.begin(), key.end());
    key.push_back(weights);
    return key;
  }

 private:
  const Formula& formula_;
  const Fingerprint seed_;
  std::vector<Fingerprint> predicates_;  // by name, with the weights
  std::vector<Fingerprint> arguments_;   // by rank and role
  std::vector<Fingerprint> labels_;      // by literal

  // A variable with several names, such as E(a,b) and E(b,a), goes by the least of them.
  void label(const Renaming<Arity>& renaming) {
    const auto& atoms = renaming.atoms();
    for (const auto* atom = atoms.begin(); atom != atoms.end();) {
      Lit lit = atom->lit;
      Fingerprint least = renamed(*atom, renaming);
      for (atom++; atom != atoms.end() && var_of(atom->lit) == var_of(lit); atom++) {
        const Fingerprint other = renamed(*atom, renaming);
        const bool is_less = other.a < least.a;
        least = {is_less ? other.a : least.a, is_less ? other.b : least.b};
        lit = is_less ? atom->lit : lit;
      }
      labels_[lit] = least = mix(least);
      labels_[negation(lit)] = {scramble(least.a), scramble(least.b)};
    }
  }

  Fingerprint renamed(const typename Renaming<Arity>::Atom& atom,
                      const Renaming<Arity>& renaming) const {
    Fingerprint sum = predicates_[atom.name];
    for (int p = 0; p < Arity; p++)
      sum += arguments_[size_t(renaming.rank(atom.elements[p])) * Arity + renaming.role(p)];
    return sum;
  }
};

}  // namespace wfomc::symmetric
