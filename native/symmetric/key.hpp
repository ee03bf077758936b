// The cache key of a component: the whole of it, with its variables labelled by their renamed
// atoms.
//
// Distinct variables get distinct labels, and a label fixes its variable's weights. So equal keys
// mean equal weighted formulas up to a renaming of variables, whatever the renaming of elements
// was.
#pragma once

#include <algorithm>
#include <cassert>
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
  Keys(const Formula& formula, uint64_t seed, bool is_vector)
      : formula_(formula),
        is_vector_(is_vector),
        seed_(absorb({0x243f6a8885a308d3, 0x13198a2e03707344}, seed)),
        labels_(2 * size_t(formula.variables)),
        placed_(size_t(formula.elements) * Arity) {
    for (const Name& name : formula.names) {
      const uint32_t* weights = formula.weights[var_of(name.lit)].of;
      const uint64_t both = uint64_t(weights[name.lit & 1]) << 32 | weights[~name.lit & 1];
      predicates_.push_back(absorb(absorb(absorb(seed_, 1), name.predicate), both));
      predicates_.push_back(absorb(predicates_.back(), 5));
    }
    for (uint32_t rank = 0; rank < formula.elements; rank++)
      for (uint32_t role = 0; role < Arity; role++)
        arguments_.push_back(absorb(absorb(seed_, 2), uint64_t(role) << 32 | rank));
    labels_[kTrue] = absorb(seed_, 3);
    labels_[kFalse] = absorb(seed_, 4);
  }

  Fingerprint fingerprint(const Component& component, const Renaming<Arity>& renaming) {
    assert(!is_vector_ || has_vector_path());
    return is_vector_ ? with_vectors(component, renaming)
                      : hash<PortableMixer>(component, renaming);
  }

  // The component written out, with its variables numbered in the order of their labels.
  FullKeys::Key full_key(const Component& component, const Renaming<Arity>& renaming) {
    label<PortableMixer>(renaming);
    assert(has_distinct_labels(component));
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
        const Weights& own = formula_.weights[var_of(lit)];
        weights.push_back(int64_t(own.either) << 32 | own.of[lit & 1]);
      }

    FullKeys::Key key;
    const auto write = [&](const Demand& demand, const std::vector<Term>& terms) {
      std::map<int64_t, int64_t> sorted;
      for (const Term& term : terms) sorted[numbers[term.lit]] = term.coefficient;
      key.push_back({numbers[demand.tie], demand.low, demand.high, demand.modulus});
      for (const auto& [number, coefficient] : sorted)
        key.back().insert(key.back().end(), {number, coefficient});
    };
    component.each_clause([&](const auto& clause) {
      std::vector<Term> terms;
      for (Lit lit : clause) terms.push_back({lit, 1});
      write(kClause, terms);
    });
    for (const Rest& rest : component.rests)
      write(rest.demand, {component.terms_of(rest).begin(), component.terms_of(rest).end()});
    std::sort(key.begin(), key.end());
    key.push_back(weights);
    return key;
  }

 private:
  const Formula& formula_;
  const bool is_vector_;
  const Fingerprint seed_;
  std::vector<Fingerprint> predicates_;  // by name and phase, with the weights
  std::vector<Fingerprint> arguments_;   // by rank and role
  std::vector<Fingerprint> labels_;      // by literal
  std::vector<Fingerprint> placed_;      // by element and position: its argument, as it is ranked

  // What makes a key sound. It is kept out of the vector path, which inlines all else.
  [[gnu::noinline]] bool has_distinct_labels(const Component& component) const {
    std::vector<uint64_t> seen(4 * component.vars.size());  // open addressing
    for (Var v : component.vars) {
      const uint64_t both = labels_[positive(v)].a + labels_[negation(positive(v))].a;
      size_t i = both % seen.size();
      for (; seen[i] != 0; i = (i + 1) % seen.size())
        if (seen[i] == both) return false;
      seen[i] = both;
    }
    return true;
  }

  WFOMC_VECTOR_PATH Fingerprint with_vectors(const Component& component,
                                             const Renaming<Arity>& renaming) {
    return hash<VectorMixer>(component, renaming);
  }

  // A sum of hashes of constraints, each from the sum of its labels: no sorting is needed.
  template <class Mixer>
  Fingerprint hash(const Component& component, const Renaming<Arity>& renaming) {
    label<Mixer>(renaming);
    assert(has_distinct_labels(component));
    const auto of = [labels = labels_.data()](Lit lit) { return Mixer::load(labels[lit]); };
    const auto with = [](auto word, int64_t number) {
      return Mixer::mixed(word + Mixer::load({uint64_t(number), uint64_t(number)}));
    };
    auto key = Mixer::load(seed_);
    for (const Pair c : component.pairs) key += Mixer::mixed(of(c.a) + of(c.b));
    for (const Triple c : component.triples) key += Mixer::mixed(of(c.a) + of(c.b) + of(c.c));
    const auto of_demand = [&](const Demand& demand) {
      return with(with(with(of(demand.tie), demand.low), demand.high), demand.modulus);
    };
    const auto of_any_clause = of_demand(kClause);
    component.clauses.each([&](const auto& clause) {
      auto sum = of_any_clause;
      for (Lit lit : clause) sum += of(lit);
      key += Mixer::mixed(sum);
    });
    for (const Rest& rest : component.rests) {
      auto sum = of_demand(rest.demand);
      for (const Term& term : component.terms_of(rest))
        sum += term.coefficient == 1 ? of(term.lit) : with(of(term.lit), term.coefficient);
      key += Mixer::mixed(sum);
    }
    return Mixer::store(key);
  }

  // A variable with several names, such as E(a,b) and E(b,a), goes by the least of them.
  template <class Mixer>
  void label(const Renaming<Arity>& renaming) {
    Fingerprint* const placed = placed_.data();
    for (uint32_t e : renaming.elements())
      for (int p = 0; p < Arity; p++)
        placed[e * Arity + p] = arguments_[size_t(renaming.rank(e)) * Arity + renaming.role(p)];
    const auto first_lane = [&](const Atom<Arity>& atom) {
      uint64_t sum = predicates_[atom.name].a;
      for (int p = 0; p < Arity; p++) sum += placed[atom.elements[p] * Arity + p].a;
      return sum;
    };
    const Atom<Arity>*atom = renaming.atoms().begin(), *const end = renaming.atoms().end();
    while (atom != end) {
      const Atom<Arity>* least = atom++;
      if (atom != end && var_of(atom->lit) == var_of(least->lit)) {
        uint64_t lowest = first_lane(*least);
        for (const Var var = var_of(least->lit); atom != end && var_of(atom->lit) == var; atom++) {
          const uint64_t lane = first_lane(*atom);
          least += (atom - least) & -ptrdiff_t(lane < lowest);
          lowest = std::min(lowest, lane);
        }
      }
      auto sum = Mixer::load(predicates_[least->name]);
      for (int p = 0; p < Arity; p++) sum += Mixer::load(placed[least->elements[p] * Arity + p]);
      labels_[least->lit] = Mixer::store(Mixer::mixed(sum));
      labels_[negation(least->lit)] = Mixer::store(Mixer::mixed(sum + Mixer::load(seed_)));
    }
  }
};

}  // namespace wfomc::symmetric
