// Ranking any number of elements by the atoms that they are in.
//
// The elements are colour-refined over the atoms (Weisfeiler and Leman). Ties are broken by
// singling an element out and refining again.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <numeric>
#include <vector>

#include "../hash.hpp"
#include "component.hpp"
#include "work.hpp"

namespace wfomc::symmetric {

constexpr int kMaxArity = 6;
constexpr uint64_t kFactors[kMaxArity] = {0x9e6c63d0676a9a99, 0xc2b2ae3d27d4eb4f,
                                          0xd6e8feb86659fd93, 0xa0761d6478bd642f,
                                          0xe7037ed1a0b428db, 0x8ebc6af09c88c6e3};

// Atoms are padded to `Arity` arguments by repeating the last, so that loops unroll.
template <int Arity>
struct Atom {
  Lit lit;
  uint32_t name;  // twice its place in the formula, plus its phase as it is renamed
  std::array<uint32_t, Arity> elements;
  uint64_t invariant;
};

template <int Arity>
class SparseRanking {
 public:
  using Atom = symmetric::Atom<Arity>;

  SparseRanking(const Buffer<Atom>& atoms, const Buffer<uint32_t>& live, uint32_t elements)
      : atoms_(atoms), live_(live), elements_(elements), sorted_(elements) {}

  // Sorts `live` by rank. Returns the rank of each argument position.
  std::array<uint32_t, Arity> rank(bool refines) {
    work_ = 0;
    for (const Atom& atom : atoms_)
      for (int p = 0; p < Arity; p++) elements_[atom.elements[p]].seen[p] += atom.invariant;
    colour_by_role();
    by_number_.assign(live_.begin(), live_.end());
    std::sort(by_number_.begin(), by_number_.end());
    size_t classes = sort_by_colour();
    int rounds = refines ? kMaxRounds : 0;
    stabilise(classes, rounds);
    break_ties(classes, rounds);
    return roles_;
  }
  uint64_t latest_work() const { return work_; }

 private:
  // Long paths would need as many rounds as they have elements, and gain nothing.
  static constexpr int kMaxRounds = 12;
  struct Element {
    uint64_t colour = 0;
    std::array<uint64_t, Arity> seen{};  // what it meets at each position; zero between rounds
  };

  const Buffer<Atom>& atoms_;
  const Buffer<uint32_t>& live_;
  std::vector<Element> elements_;
  std::array<uint32_t, Arity> roles_;
  std::array<uint64_t, Arity> factors_;  // by position
  std::vector<uint32_t> by_number_, starts_;
  std::vector<std::pair<uint64_t, uint32_t>> sorted_;  // colours and elements
  uint64_t work_ = 0;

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
    work_ += work::of_refining(atoms_.size() * Arity);
    for (const Atom& atom : atoms_) {
      uint64_t context = atom.invariant;
      for (int p = 0; p < Arity; p++) context += elements_[atom.elements[p]].colour * factors_[p];
      context = scramble(context);
      for (int p = 0; p < Arity; p++) elements_[atom.elements[p]].seen[p] += context;
    }
    recolour();
    return sort_by_colour();
  }

  // Elements of one colour go by their numbers. Returns the number of colours.
  //
  // Colours are hashes, so dealing the elements out by the leading bits leaves next to nothing for
  // the insertion sort to do.
  size_t sort_by_colour() {
    const size_t count = by_number_.size();
    work_ += work::of_sorting(count);
    const int shift = __builtin_clzll(2 * count + 1);
    starts_.assign((size_t(1) << (64 - shift)) + 1, 0);
    for (uint32_t e : by_number_) starts_[(elements_[e].colour >> shift) + 1]++;
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (uint32_t e : by_number_)
      sorted_[starts_[elements_[e].colour >> shift]++] = {elements_[e].colour, e};
    for (size_t i = 1; i < count; i++)
      for (size_t k = i; k > 0 && sorted_[k].first < sorted_[k - 1].first; k--)
        std::swap(sorted_[k], sorted_[k - 1]);
    assert(std::is_sorted(sorted_.begin(), sorted_.begin() + count));
    size_t classes = 1;
    for (size_t i = 0; i < count; i++) {
      live_[i] = sorted_[i].second;
      classes += i > 0 && sorted_[i].first != sorted_[i - 1].first;
    }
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
