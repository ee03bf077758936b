// The automorphisms of one small structure, and its canonical last element.
//
// This is the search of native/canonical/, for millions of structures of a dozen elements. Nearly
// all are settled by a round or two of refinement, so an element's colour is just a hash of what it
// has seen, and nothing is allocated. Each automorphism is checked atom by atom, and so a collision
// of hashes cannot make two classes one.
#pragma once

#include <numeric>

#include "../hash.hpp"
#include "extensions.hpp"

namespace wfomc::classes {

class Symmetry {
 public:
  // The structure: its true atoms, which the caller keeps in step with its bits.
  std::vector<Atom> atoms;
  const Word* bits = nullptr;
  uint64_t steps = 0;

  explicit Symmetry(const Layout& layout) : layout_(layout) {}

  // Among the `ties`, which are of one sort and one degree, one orbit is canonical. This is its
  // length if it has the last of the `size` elements, and else 0.
  unsigned canonical_orbit(size_t size, const Degrees& degrees, Word ties) {
    const Element last = Element((size_ = size) - 1);
    Colours colours;
    for (size_t e = 0; e < size_; e++) colours[e] = mix(layout_.sorts[e] << 16 | degrees[e]);
    for (size_t classes = 0, before = 1, round = 0; classes != before; round++) {
      refine_once(colours);
      if (!(ties = greatest(ties, colours), ties >> last & 1)) return 0;
      if (ties == bit(last) || (round < 2 && are_twins(ties))) return size_of(ties);
      before = std::exchange(classes, number_of_classes(colours));
    }
    generators_.clear();
    Leaf best = below(colours, ties);
    const auto is_alike = [&](Element e) { return best.orbit(e) == best.orbit(last); };
    unsigned length = 0;
    for (Word left = ties; left; left &= left - 1) length += is_alike(Element(lowest(left)));
    return is_alike(best.chosen) ? length : 0;
  }

  // Of the automorphisms of the structure, which has `size` elements.
  const std::vector<Permutation>& generators(size_t size) {
    size_ = size, generators_.clear();
    Colours colours;
    for (size_t e = 0; e < size_; e++) colours[e] = mix(layout_.sorts[e] + 1);
    refine(colours);
    below(colours, open_cell(colours));
    return generators_;
  }

 private:
  using Colours = std::array<uint64_t, kMostElements>;

  // The greatest leaf below a node, and the orbits of that node's group.
  struct Leaf {
    uint64_t invariant = 0;
    Permutation places;   // by element
    Permutation parents;  // a forest whose trees are the orbits, with their least for roots
    Element chosen = 0;   // the child that it is below

    Element orbit(Element e) const { return parents[e] == e ? e : orbit(parents[e]); }
    void join(Element a, Element b) {
      a = orbit(a), b = orbit(b), parents[std::max(a, b)] = std::min(a, b);
    }
  };

  const Layout& layout_;
  size_t size_ = 0;
  std::vector<Permutation> generators_;

  static Permutation identity() {
    Permutation images;
    std::iota(images.begin(), images.end(), 0);
    return images;
  }

  void refine_once(Colours& colours) {
    Colours sums;
    std::copy_n(colours.begin(), size_, sums.begin());
    for (const auto& [label, arity, elements] : atoms) {
      const uint64_t factor = (2 * label + 3) * 0x9e3779b97f4a7c15;
      if (arity == 2) {
        sums[elements[0]] += colours[elements[1]] * factor;
        sums[elements[1]] += (colours[elements[0]] >> 7) * factor;
        continue;
      }
      uint64_t hash = factor;
      for (size_t i = 0; i < arity; i++) hash = mix(hash + colours[elements[i]]);
      for (size_t i = 0; i < arity; i++) sums[elements[i]] += mix(hash + i);
    }
    for (size_t e = 0; e < size_; e++) colours[e] = mix(sums[e]);
    steps += 1 + (atoms.size() + size_) / 3;
  }

  void refine(Colours& colours) {
    for (size_t classes = number_of_classes(colours), before = 0;
         classes > before && classes < size_;)
      refine_once(colours), before = std::exchange(classes, number_of_classes(colours));
  }

  size_t number_of_classes(const Colours& colours) const {
    size_t number = 0;
    for (size_t e = 0; e < size_; e++)
      number += std::find(&colours[0], &colours[e], colours[e]) == &colours[e];
    return number;
  }

  static Word greatest(Word among, const Colours& colours) {
    Word found = 0;
    for (uint64_t most = 0; among; among &= among - 1) {
      const unsigned e = lowest(among);
      if (colours[e] > most) most = colours[e], found = 0;
      found |= Word(colours[e] == most) << e;
    }
    return found;
  }

  // The elements of the greatest colour that several have, or none.
  Word open_cell(const Colours& colours) const {
    Word shared = 0;
    for (size_t a = 0; a < size_; a++)
      for (size_t b = 0; b < a; b++)
        if (colours[a] == colours[b]) shared |= bit(a) | bit(b);
    return greatest(shared, colours);
  }

  bool keeps_the_atoms(const Permutation& images) {
    for (const Atom& atom : atoms) {
      const Atom image = atom.renamed(images);
      if (image.elements != atom.elements && !is_true(bits, layout_.literal_of(image)))
        return false;
    }
    steps += atoms.size() / 2;
    for (size_t e = 0; e < size_; e++)
      if (layout_.sorts[e] != layout_.sorts[images[e]]) return false;
    return true;
  }

  static Permutation swap_of(unsigned a, unsigned b) {
    Permutation images = identity();
    std::swap(images[a], images[b]);
    return images;
  }

  // Whether any two of these can change places.
  bool are_twins(Word cell) {
    for (Word left = cell & (cell - 1); left; left &= left - 1)
      if (!keeps_the_atoms(swap_of(lowest(cell), lowest(left)))) return false;
    return true;
  }

  // With a colour of its own for each of these elements.
  Colours singled_out(const Colours& colours, Word elements) {
    Colours result;
    std::copy_n(colours.begin(), size_, result.begin());
    for (uint64_t i = 1; elements; elements &= elements - 1, i++)
      result[lowest(elements)] = mix(result[lowest(elements)] + i);
    refine(result);
    return result;
  }

  Leaf leaf_of(const Colours& colours) const {
    Leaf leaf{0, {}, identity(), 0};
    for (size_t e = 0; e < size_; e++) {
      leaf.invariant += colours[e];
      for (size_t other = 0; other < size_; other++) leaf.places[e] += colours[other] < colours[e];
    }
    return leaf;
  }

  Leaf below(const Colours& colours, Word cell) {
    if (!cell) return leaf_of(colours);
    const Element first = Element(lowest(cell));
    const bool is_one_orbit = are_twins(cell);  // in any order, so they all go at once
    const Colours next = singled_out(colours, is_one_orbit ? cell : bit(first));
    Leaf best = below(next, open_cell(next));
    best.chosen = first;
    for (Word left = cell & (cell - 1); left; left &= left - 1) {
      const Element element = Element(lowest(left));
      if (best.orbit(element) != element) continue;
      if (is_one_orbit) {
        add(swap_of(first, element), best);
        continue;
      }
      const Colours own = singled_out(colours, bit(element));
      if (adds_a_map_to(first_leaf(own), best)) continue;
      Leaf other = below(own, open_cell(own));
      for (Element e = 0; e < size_; e++) best.join(e, other.orbit(e));
      if (!adds_a_map_to(other, best) && is_less(best, other))
        best = {other.invariant, other.places, best.parents, element};
    }
    return best;
  }

  Leaf first_leaf(Colours colours) {
    while (const Word cell = open_cell(colours))
      colours = singled_out(colours, are_twins(cell) ? cell : bit(lowest(cell)));
    return leaf_of(colours);
  }

  // If the two leaves differ by an automorphism.
  bool adds_a_map_to(const Leaf& other, Leaf& best) {
    if (other.invariant != best.invariant) return false;
    Permutation at_place, images = identity();
    for (Element e = 0; e < size_; e++) at_place[other.places[e]] = e;
    for (Element e = 0; e < size_; e++) images[e] = at_place[best.places[e]];
    return keeps_the_atoms(images) && (add(images, best), true);
  }

  void add(const Permutation& images, Leaf& best) {
    for (Element e = 0; e < size_; e++) best.join(e, images[e]);
    generators_.push_back(images);
  }

  bool is_less(const Leaf& a, const Leaf& b) const {
    const auto form = [&](const Leaf& leaf) {
      std::vector<uint64_t> codes;
      for (const Atom& atom : atoms) codes.push_back(atom.renamed(leaf.places).code());
      std::sort(codes.begin(), codes.end());
      return codes;
    };
    return a.invariant != b.invariant ? a.invariant < b.invariant : form(a) < form(b);
  }
};

}  // namespace wfomc::classes
