// Ranking a component's elements, so that isomorphic components tend to be renamed alike.
//
// Each atom gets an invariant from the constraints it occurs in, and the elements are ranked by
// their atoms. Nothing here bears on correctness: any renaming gives a sound key, and a better one
// only finds more cache hits.
#pragma once

#include <cassert>
#include <memory>

#include "matrix_ranking.hpp"
#include "sparse_ranking.hpp"
#include "turning.hpp"

namespace wfomc::symmetric {

template <int Arity>
class Renaming {
 public:
  using Atom = symmetric::Atom<Arity>;

  // Without `refines`, many elements are ranked by their own atoms only.
  Renaming(const Formula& formula, bool refines)
      : refines_(refines),
        tags_(2 * size_t(formula.variables)),
        scores_(tags_.size()),
        ranks_(formula.elements),
        degrees_(formula.elements),
        sparse_(atoms_, live_, formula.elements) {
    if (Arity == 2 && formula.elements <= MatrixRanking::kMostElements)
      matrix_ = std::make_unique<MatrixRanking>(formula.elements);
    const auto has_phase = [](const Name& name) { return name.phase != kNoPhase; };
    if (matrix_ && std::any_of(formula.names.begin(), formula.names.end(), has_phase))
      turning_ = std::make_unique<Turning>(formula);
    for (const Name& name : formula.names) {
      const uint32_t* weights = formula.weights[var_of(name.lit)].of;
      for (uint32_t sign : {0, 1})
        tags_[name.lit ^ sign] +=
            mix(mix(2 * uint64_t(name.predicate) + sign + 1) + weights[(name.lit ^ sign) & 1]);
    }
    names_ = Lists<Atom>(formula.variables, [&](auto add) {
      for (uint32_t i = 0; i < formula.names.size(); i++) {
        const Name& name = formula.names[i];
        assert(name.elements.size() <= Arity);
        Atom atom{name.lit, 2 * i + (name.phase == 1), {}, mix(name.predicate + 1)};
        for (size_t p = 0; p < Arity && !name.elements.empty(); p++)
          atom.elements[p] = name.elements[std::min(p, name.elements.size() - 1)];
        add(var_of(name.lit), atom);
      }
    });
    atoms_.reset(formula.names.size());
    live_.reset(formula.elements + 1);
  }

  // Returns the work that it took beyond `work::of_lookup`.
  uint64_t rename(const Component& component) {
    score_literals(component);
    for (uint32_t e : live_) degrees_[e] = 0;
    if constexpr (Arity == 2)
      if (matrix_) return rank_by_matrix(component), 0;
    uint32_t* live = live_.begin();
    collect_atoms(component, [&](const Atom& atom) {
      for (uint32_t e : atom.elements) *live = e, live += degrees_[e]++ == 0;
    });
    live_.end_at(live);
    roles_ = sparse_.rank(refines_ || live_.size() <= kFewElements);
    for (uint32_t i = 0; i < live_.size(); i++) ranks_[live_[i]] = i;
    assert(is_one_to_one());
    return sparse_.latest_work();
  }

  // The cheap part of `rename`. Of the results below, it gives only `elements` and `degree`.
  void find_elements(const Component& component) {
    for (uint32_t e : live_) degrees_[e] = 0;
    uint32_t* live = live_.begin();
    for (Var v : component.vars)
      for (const Atom& atom : names_[v])
        for (uint32_t e : atom.elements) *live = e, live += degrees_[e]++ == 0;
    live_.end_at(live);
  }

  // The results of the latest `rename`.
  const Buffer<Atom>& atoms() const { return atoms_; }  // those of one variable are adjacent
  const Buffer<uint32_t>& elements() const { return live_; }
  uint32_t rank(uint32_t element) const { return ranks_[element]; }
  uint32_t role(int position) const { return roles_[position]; }
  // How many argument positions of the component's atoms hold the element.
  uint32_t degree(uint32_t element) const { return degrees_[element]; }

  // Whether the component has all the elements of a variable's atoms.
  bool has_elements_of(Var var) const {
    for (const Atom& atom : names_[var])
      for (uint32_t e : atom.elements)
        if (degrees_[e] == 0) return false;
    return true;
  }

  // For assertions: whether the latest `rename` was of a component with these variables.
  bool is_of(const Component& component) const {
    const Atom* atom = atoms_.begin();
    for (Var v : component.vars)
      for (const Atom& name : names_[v])
        if (atom == atoms_.end() || atom++->lit != name.lit) return false;
    return atom == atoms_.end();
  }

 private:
  static constexpr size_t kFewElements = 12;

  const bool refines_;
  std::vector<uint64_t> tags_, scores_;    // by literal
  std::vector<uint32_t> ranks_, degrees_;  // by element
  Lists<Atom> names_;
  Buffer<Atom> atoms_;
  Buffer<uint32_t> live_;
  std::array<uint32_t, Arity> roles_;
  SparseRanking<Arity> sparse_;
  std::unique_ptr<MatrixRanking> matrix_;  // where it applies, like the next
  std::unique_ptr<Turning> turning_;

  // Whether the elements' ranks and the positions' roles are permutations.
  bool is_one_to_one() const {
    std::vector<uint8_t> is_taken(live_.size());
    for (uint32_t e : live_)
      if (ranks_[e] >= live_.size() || std::exchange(is_taken[ranks_[e]], true)) return false;
    uint32_t roles = 0;
    for (uint32_t role : roles_) roles |= 1u << role;
    return roles == (1u << Arity) - 1;
  }

  void rank_by_matrix(const Component& component) {
    MatrixRanking& matrix = *matrix_;
    uint32_t elements = 0, *degrees = degrees_.data();
    collect_atoms(component, [&](const Atom& atom) {
      const uint32_t first = atom.elements[0], second = atom.elements[1];
      matrix.add(first, second, uint16_t(atom.invariant));
      elements |= 1u << first | 1u << second;
      degrees[first]++, degrees[second]++;
    });
    const bool is_swapped = matrix.rank(elements, ranks_.data());
    roles_ = {is_swapped, !is_swapped};
    if (turning_) turning_->turn(atoms_, ranks_.data(), is_swapped);
    uint32_t* live = live_.begin();
    for (; elements != 0; elements &= elements - 1) *live++ = __builtin_ctz(elements);
    live_.end_at(live);
    assert(is_one_to_one());
  }

  static uint64_t shape_of(const Demand& demand) {
    return demand.low * kFactors[0] + demand.high * kFactors[1] + demand.modulus * kFactors[2] +
           (demand.tie == kFalse);
  }

  // Postcondition: scores are set for the component's literals. `collect_atoms` clears them.
  void score_literals(const Component& component) {
    const uint64_t* tags = tags_.data();
    uint64_t* scores = scores_.data();
    assert(std::all_of(component.vars.begin(), component.vars.end(), [&](Var v) {
      return scores[positive(v)] == 0 && scores[negation(positive(v))] == 0;
    }));
    for (const Pair c : component.pairs) {
      const uint64_t shape = scramble(tags[c.a] + tags[c.b]);
      scores[c.a] += shape;
      scores[c.b] += shape;
    }
    for (const Triple c : component.triples) {
      const uint64_t shape = scramble(tags[c.a] + tags[c.b] + tags[c.c]);
      scores[c.a] += shape;
      scores[c.b] += shape;
      scores[c.c] += shape;
    }
    component.clauses.each([&](const auto& clause) {
      uint64_t shape = shape_of(kClause);
      for (Lit lit : clause) shape += tags[lit];
      shape = scramble(shape);
      for (Lit lit : clause) scores[lit] += shape;
    });
    for (const Rest& rest : component.rests) {
      const Demand& demand = rest.demand;
      uint64_t shape = shape_of(demand);
      component.each_literal(rest, [&](Lit lit) { shape += tags[lit]; });
      shape = scramble(shape);
      for (const Term& term : component.terms_of(rest))
        scores[term.lit] += shape * term.coefficient;
      scores[demand.tie] -= shape;
    }
  }

  template <class Visit>
  void collect_atoms(const Component& component, Visit visit) {
    uint64_t* scores = scores_.data();
    Atom* next = atoms_.begin();
    for (Var v : component.vars) {
      for (Atom atom : names_[v]) {
        atom.invariant = scramble(atom.invariant + scores[atom.lit] * kFactors[0] +
                                  scores[negation(atom.lit)] * kFactors[1]);
        visit(*next++ = atom);
      }
      scores[positive(v)] = scores[negation(positive(v))] = 0;
    }
    atoms_.end_at(next);
  }
};

}  // namespace wfomc::symmetric
