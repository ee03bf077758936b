// Ranking a component's elements, so that isomorphic components tend to be renamed alike.
//
// Each atom gets an invariant from the constraints it occurs in. The elements are then
// colour-refined over the atoms (Weisfeiler and Leman), and ties are broken by singling an element
// out and refining again. Nothing here bears on correctness: any renaming gives a sound key, and a
// better one only finds more cache hits.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "../hash.hpp"
#include "component.hpp"

namespace wfomc::symmetric {

constexpr int kMaxArity = 6;

// Atoms are padded to `Arity` arguments by repeating the last, so that loops unroll.
template <int Arity>
class Renaming {
 public:
  struct Atom {
    Lit lit;
    uint32_t name;  // in the formula
    std::array<uint32_t, Arity> elements;
    uint64_t invariant;
  };

  explicit Renaming(const Formula& formula)
      : tags_(2 * size_t(formula.variables)), scores_(tags_.size()), elements_(formula.elements) {
    for (const Name& name : formula.names) {
      const uint32_t* weights = formula.weights[var_of(name.lit)].of;
      for (uint32_t sign : {0, 1})
        tags_[name.lit ^ sign] +=
            mix(mix(2 * uint64_t(name.predicate) + sign + 1) + weights[(name.lit ^ sign) & 1]);
    }
    names_ = Lists<Atom>(formula.variables, [&](auto add) {
      for (uint32_t i = 0; i < formula.names.size(); i++) {
        const Name& name = formula.names[i];
        Atom atom{name.lit, i, {}, mix(name.predicate + 1)};
        for (size_t p = 0; p < Arity && !name.elements.empty(); p++)
          atom.elements[p] = name.elements[std::min(p, name.elements.size() - 1)];
        add(var_of(name.lit), atom);
      }
    });
    atoms_.reset(formula.names.size());
    live_.reset(formula.elements + 1);
  }

  void rename(const Component& component) {
    score_literals(component);
    collect_atoms(component);
    colour_by_role();
    size_t classes = sort_by_colour();
    int rounds = kMaxRounds;
    stabilise(classes, rounds);
    break_ties(classes, rounds);
    for (uint32_t i = 0; i < live_.size(); i++) elements_[live_[i]].rank = i;
  }

  // The results of the latest `rename`.
  const Buffer<Atom>& atoms() const { return atoms_; }  // those of one variable are adjacent
  uint32_t rank(uint32_t element) const { return elements_[element].rank; }
  uint32_t role(int position) const { return roles_[position]; }
  // How many argument positions of the component's atoms hold the element.
  uint32_t degree(uint32_t element) const { return elements_[element].degree; }

 private:
  // Long paths would need as many rounds as they have elements, and gain nothing.
  static constexpr int kMaxRounds = 12;
  static constexpr uint64_t kFactors[kMaxArity] = {0x9e6c63d0676a9a99, 0xc2b2ae3d27d4eb4f,
                                                   0xd6e8feb86659fd93, 0xa0761d6478bd642f,
                                                   0xe7037ed1a0b428db, 0x8ebc6af09c88c6e3};
  struct Element {
    uint64_t colour = 0;
    std::array<uint64_t, Arity> seen{};  // what it meets at each position; zero between rounds
    uint32_t degree = 0, rank = 0;
  };

  std::vector<uint64_t> tags_, scores_;  // by literal
  Lists<Atom> names_;
  std::vector<Element> elements_;
  Buffer<Atom> atoms_;
  Buffer<uint32_t> live_;
  std::array<uint32_t, Arity> roles_;
  std::array<uint64_t, Arity> factors_;  // by position

  // Postcondition: scores are set for the component's literals. `collect_atoms` clears them.
  void score_literals(const Component& component) {
    const uint64_t* tags = tags_.data();
    uint64_t* scores = scores_.data();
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
    for (const Rest& rest : component.rests) {
      const Demand& demand = rest.demand;
      uint64_t shape = demand.low * kFactors[0] + demand.high * kFactors[1] +
                       demand.modulus * kFactors[2] + (demand.tie == kFalse);
      component.each_literal(rest, [&](Lit lit) { shape += tags[lit]; });
      shape = scramble(shape);
      for (const Term& term : component.terms_of(rest))
        scores[term.lit] += shape * term.coefficient;
      scores[demand.tie] -= shape;
    }
  }

  void collect_atoms(const Component& component) {
    for (uint32_t e : live_) elements_[e].degree = 0;
    Atom* atom = atoms_.begin();
    uint32_t* live = live_.begin();
    for (Var v : component.vars) {
      for (const Atom& name : names_[v]) {
        *atom = name;
        atom->invariant = scramble(name.invariant + scores_[name.lit] * kFactors[0] +
                                   scores_[negation(name.lit)] * kFactors[1]);
        for (int p = 0; p < Arity; p++) {
          Element& element = elements_[name.elements[p]];
          element.seen[p] += atom->invariant;
          *live = name.elements[p];
          live += element.degree++ == 0;
        }
        atom++;
      }
      scores_[positive(v)] = scores_[negation(positive(v))] = 0;
    }
    atoms_.end_at(atom);
    live_.end_at(live);
  }

  // Argument positions are ranked too, by what the elements meet there. That renames a relation
  // and its converse alike, and a Latin square and its conjugates.
  void colour_by_role() {
    std::array<uint64_t, Arity> signatures{};
    for (uint32_t e : live_)
      for (int p = 0; p < Arity; p++) signatures[p] += mix(elements_[e].seen[p]);
    for (int p = 0; p < Arity; p++) {
      roles_[p] = 0;
      for (int q = 0; q < Arity; q++)
        roles_[p] += signatures[q] < signatures[p] || (signatures[q] == signatures[p] && q < p);
      factors_[p] = kFactors[roles_[p]];
    }
    for (uint32_t e : live_) elements_[e].colour = 1;
    recolour();
  }

  void recolour() {
    for (uint32_t e : live_) {
      Element& element = elements_[e];
      uint64_t colour = element.colour;
      for (int p = 0; p < Arity; p++) colour += element.seen[p] * factors_[p];
      element.colour = scramble(colour);
      element.seen = {};
    }
  }

  // One round of refinement. Returns the number of colours.
  size_t refine() {
    for (const Atom& atom : atoms_) {
      uint64_t context = atom.invariant;
      for (int p = 0; p < Arity; p++) context += elements_[atom.elements[p]].colour * factors_[p];
      context = scramble(context);
      for (int p = 0; p < Arity; p++) elements_[atom.elements[p]].seen[p] += context;
    }
    recolour();
    return sort_by_colour();
  }

  size_t sort_by_colour() {
    std::sort(live_.begin(), live_.end(), [&](uint32_t x, uint32_t y) {
      return elements_[x].colour != elements_[y].colour ? elements_[x].colour < elements_[y].colour
                                                        : x < y;
    });
    size_t classes = 1;
    for (size_t i = 1; i < live_.size(); i++) classes += colour_at(i) != colour_at(i - 1);
    return classes;
  }

  uint64_t& colour_at(size_t i) { return elements_[live_[i]].colour; }

  void stabilise(size_t& classes, int& rounds) {
    for (size_t before = 0; before < classes && classes < live_.size() && rounds > 0; rounds--) {
      before = classes;
      classes = refine();
    }
  }

  // Singles out one element of the first tied class. If that tells no other elements apart, the
  // class is taken to be fully interchangeable, and all of it is singled out at once.
  void break_ties(size_t classes, int rounds) {
    while (classes + 1 < live_.size() && rounds-- > 0) {
      size_t first = 0;
      while (colour_at(first) != colour_at(first + 1)) first++;
      const uint32_t second = live_[first + 1];
      colour_at(first) = mix(colour_at(first));
      const size_t expected = classes + 1;
      classes = refine();
      if (classes > expected) {
        stabilise(classes, rounds);
        continue;
      }
      const uint64_t shared = elements_[second].colour;
      uint64_t distinct = shared;
      for (size_t i = 0; i < live_.size(); i++)
        if (colour_at(i) == shared) colour_at(i) = distinct = mix(distinct);
      classes = sort_by_colour();
    }
  }
};

}  // namespace wfomc::symmetric
