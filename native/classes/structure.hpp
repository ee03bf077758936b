// Small structures as rows of bits, and what their bits stand for.
//
// The elements are numbered, and sorted by their sorts. Level 0 has the variables of the atoms
// without arguments, and level e + 1 those of the atoms whose greatest element is e. So the first
// levels of a structure are its substructure on the first elements. No level straddles two words.
#pragma once

#include <array>
#include <cstdlib>
#include <unordered_map>
#include <vector>

#include "../grounding/rows.hpp"

namespace wfomc::classes {

using grounding::kFalse, grounding::kTrue, grounding::Literal;
using Word = uint64_t;
using Element = uint8_t;
// Of a group. No more than 32 elements can move, so it fits.
using Order = unsigned __int128;

constexpr size_t kMostElements = 64, kMostArguments = 4;
using Permutation = std::array<Element, kMostElements>;

inline Word bit(size_t place) { return Word(1) << place; }
inline unsigned lowest(Word set) { return __builtin_ctzll(set); }
inline int size_of(Word set) { return __builtin_popcountll(set); }

// The variable v is the bit v - 1.
inline bool is_true(const Word* bits, Literal literal) {
  if (std::abs(literal) == kTrue) return literal > 0;
  const unsigned place = std::abs(literal) - 1;
  return (bits[place / 64] >> place % 64 & 1) == (literal > 0);
}

// Some literals whose variables are in one word.
struct Piece {
  uint32_t word;
  Word positive, negative;

  Word true_in(Word bits) const { return (bits & positive) | (~bits & negative); }
};

// A literal that comes twice is in two pieces, so that it counts twice.
inline std::vector<Piece> pieces_of(const std::vector<Literal>& literals) {
  std::vector<Piece> pieces;
  for (const Literal literal : literals) {
    const uint32_t place = std::abs(literal) - 1, word = place / 64;
    auto piece = std::find_if(pieces.begin(), pieces.end(), [&](const Piece& own) {
      return own.word == word && !((own.positive | own.negative) & bit(place % 64));
    });
    if (piece == pieces.end()) piece = pieces.insert(piece, {word, 0, 0});
    (literal > 0 ? piece->positive : piece->negative) |= bit(place % 64);
  }
  return pieces;
}

inline int true_ones(const std::vector<Piece>& pieces, const Word* bits) {
  int number = 0;
  for (const Piece& piece : pieces) number += size_of(piece.true_in(bits[piece.word]));
  return number;
}

struct Atom {
  uint16_t label;  // of its predicate
  uint8_t arity;
  std::array<Element, kMostArguments> elements;

  Atom renamed(const Permutation& images) const {
    Atom result = *this;
    for (size_t i = 0; i < arity; i++) result.elements[i] = images[elements[i]];
    return result;
  }
  uint64_t code() const {
    uint64_t code = label;
    for (const Element element : elements) code = code << 6 | element;
    return code;
  }
};

// The variables of one level.
struct Row {
  uint32_t word = 0, shift = 0, size = 0;
  // By variable and value: the atoms that are then true.
  std::vector<std::array<std::vector<Atom>, 2>> atoms;
  std::vector<Atom> certain;  // those that are true in every model

  Word mask() const { return size == 64 ? ~Word(0) : bit(size) - 1; }
  Word in(const Word* bits) const { return bits[word] >> shift & mask(); }
  void set(Word* bits, Word values) const {
    bits[word] = (bits[word] & ~(mask() << shift)) | values << shift;
  }
  Literal variable(size_t place) const { return Literal(64 * word + shift + place + 1); }

  void add_true_atoms(Word values, std::vector<Atom>& list) const {
    for (const Atom& atom : certain) list.push_back(atom);
    for (size_t i = 0; i < size; i++)
      for (const Atom& atom : atoms[i][values >> i & 1]) list.push_back(atom);
  }
};

struct Layout {
  std::vector<unsigned> sorts;  // by element. One that cannot move has a sort of its own
  std::vector<Row> rows;        // by level
  size_t words = 1;

  // `spans` has the first bit and the number of variables of each level.
  Layout(std::vector<unsigned> sorts, const std::vector<std::pair<uint32_t, uint32_t>>& spans)
      : sorts(std::move(sorts)) {
    for (const auto& [first, size] : spans) {
      assert(first % 64 + size <= 64);
      rows.push_back({first / 64, first % 64, size, {}, {}}), rows.back().atoms.resize(size);
      words = std::max<size_t>(words, first / 64 + 1);
      levels_.resize(64 * words);
      std::fill_n(levels_.begin() + first, size, rows.size() - 1);
    }
  }

  // An atom that is never added is false.
  void add(const Atom& atom, Literal literal) {
    Row& row = rows.at(1 + *std::max_element(atom.elements.begin(), atom.elements.end()));
    if (literal == kTrue)
      row.certain.push_back(atom);
    else
      row.atoms.at(std::abs(literal) - row.variable(0))[literal > 0].push_back(atom);
    if (atom.arity > 2) {
      long_ones_[atom.code()] = literal;
    } else {
      short_ones_.resize(std::max<size_t>(short_ones_.size(), (atom.label + 1) << 12), kFalse);
      short_ones_[atom.code() >> 12] = literal;
    }
  }

  // Precondition: some atom of its predicate has been added.
  Literal literal_of(const Atom& atom) const {
    if (atom.arity <= 2) return short_ones_[atom.code() >> 12];
    const auto found = long_ones_.find(atom.code());
    return found == long_ones_.end() ? kFalse : found->second;
  }

  size_t level_of(Literal literal) const { return levels_[std::abs(literal) - 1]; }

 private:
  std::vector<size_t> levels_;  // by bit
  std::vector<Literal> short_ones_;
  std::unordered_map<uint64_t, Literal> long_ones_;
};

}  // namespace wfomc::classes
