// The orbits of a formula's variables under a permutation of the elements, and their names.
//
// The models that a permutation fixes are those of a formula with one variable for each orbit of
// variables. It is named by the cycles that its arguments lie on, and by their phases. The lengths
// of the cycles are left out of the name: the clauses tell whatever they matter to, and where they
// do not matter, a cycle passes for a fixed point, and the types share their components.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdlib>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "../grounding/signed_classes.hpp"
#include "naming.hpp"

namespace wfomc::symmetric {

// Where a permutation has an element.
struct Seat {
  grounding::Element first, next;  // of its cycle, and after it
  int64_t length, place;
};
using Cycles = std::vector<std::vector<grounding::Element>>;

// By element. Precondition: the cycles have every element of the domain once.
inline std::vector<Seat> seats_in(const Cycles& cycles) {
  size_t size = 0;
  for (const auto& cycle : cycles) size += cycle.size();
  std::vector<Seat> seats(size);
  for (const auto& cycle : cycles)
    for (size_t i = 0; i < cycle.size(); i++)
      seats.at(cycle[i]) = {cycle[0], cycle[(i + 1) % cycle.size()], int64_t(cycle.size()),
                            int64_t(i)};
  return seats;
}

// The least places that one power of the permutation takes these seats to, from the first on.
inline std::vector<int32_t> phases_of(const std::vector<Seat>& seats) {
  std::vector<int32_t> phases;
  int64_t shift = 0, period = 1;
  for (const Seat& seat : seats) {
    // The shifts that keep the earlier places least differ by multiples of the period.
    while ((seat.place + shift) % seat.length >= std::gcd(period, seat.length)) shift += period;
    phases.push_back(int32_t((seat.place + shift) % seat.length));
    period = std::lcm(period, seat.length);
  }
  return phases;
}

struct Orbits {
  std::vector<Literal> image;    // the new literal of each old variable
  std::vector<Literal> leaders;  // the first old variable of each new one
  // By new variable: whether it links different elements of one cycle, and no others.
  std::vector<bool> is_within_a_cycle;
  std::vector<Name> names;
};

// Made once for a formula, and asked about many permutations.
class OrbitFinder {
 public:
  OrbitFinder(const Meanings& meanings, Vocabulary& vocabulary)
      : meanings_(meanings), atoms_(meanings.atoms), vocabulary_(vocabulary), keys_(atoms_.size()) {
    for (size_t atom = 0; atom < atoms_.size(); atom++) {
      grounding::watch(8);
      key_ = {int32_t(atoms_.symbols[atom])};
      key_.insert(key_.end(), atoms_.arguments[atom].begin(), atoms_.arguments[atom].end());
      [[maybe_unused]] const size_t position = keys_.insert(key_);
      assert(position == atom);  // no atom stands for two literals
    }
    names_ = grounding::Rows<uint32_t>::grouped(size_t(meanings.variables) + 1, [&](auto add) {
      for (uint32_t atom = 0; atom < atoms_.size(); atom++)
        if (meanings.is_a_name(atom) && predicate_of(atom).domains)
          add(std::abs(atoms_.literals[atom]), atom);
    });
  }

  // Takes the cycles of each domain. Nothing if some variable must equal its own negation.
  std::optional<Orbits> under(const std::vector<Cycles>& permutation) {
    seats_.clear();
    for (const Cycles& cycles : permutation) seats_.push_back(seats_in(cycles));
    grounding::SignedClasses classes(meanings_.variables);
    for (size_t atom = 0; atom < meanings_.named; atom++)
      if (const auto next = following(atom); next && !classes.equate(atoms_.literals[atom], *next))
        return std::nullopt;
    Orbits orbits;
    Namer namer(vocabulary_);
    for (Literal variable = 1; variable <= meanings_.variables; variable++) {
      if (const Literal leader = classes.find(variable); leader != variable) {
        orbits.image.push_back(leader > 0 ? orbits.image[leader - 1] : -orbits.image[-leader - 1]);
        continue;
      }
      orbits.leaders.push_back(variable);
      orbits.image.push_back(Literal(orbits.leaders.size()));
      bool is_within = false;
      for (const auto& [label, sign] : labels_of(variable)) {
        namer.add(sign * orbits.image.back(), label);
        is_within |= is_within_a_cycle(label);
      }
      orbits.is_within_a_cycle.push_back(is_within);
    }
    orbits.names = std::move(namer.names);
    return orbits;
  }

 private:
  const Meanings& meanings_;
  const grounding::Atoms& atoms_;
  Vocabulary& vocabulary_;
  grounding::DistinctRows keys_;          // by atom: its symbol, and then its arguments
  grounding::Rows<uint32_t> names_;       // by variable: its atoms whose arguments are elements
  std::vector<std::vector<Seat>> seats_;  // by domain and element
  std::vector<int32_t> key_;

  const Meanings::Predicate& predicate_of(size_t atom) const {
    return meanings_.predicates[atoms_.symbols[atom]];
  }
  const Seat& seat_of(size_t atom, size_t argument) const {
    return seats_.at(predicate_of(atom).domains->at(argument)).at(atoms_.arguments[atom][argument]);
  }

  // The literal of the atom's image. If that has no variable, no equation is needed. Either it is
  // forced, and so the atom is too, or the atom is a definition that follows from the others.
  std::optional<Literal> following(size_t atom) {
    grounding::watch(8);
    if (!predicate_of(atom).domains) return std::nullopt;
    key_ = {int32_t(atoms_.symbols[atom])};
    for (size_t i = 0; i < atoms_.arguments[atom].size(); i++)
      key_.push_back(seat_of(atom, i).next);
    const auto image = keys_.find(key_);
    if (!image || std::abs(atoms_.literals[*image]) == grounding::kTrue) return std::nullopt;
    return atoms_.literals[*image];
  }

  // The distinct labels of an orbit, each with the sign of its literal.
  std::vector<std::pair<Label, int>> labels_of(Literal leader) const {
    std::vector<std::pair<Label, int>> labels;
    grounding::DistinctRows known;
    for (const uint32_t atom : names_[leader]) {
      Label label = label_of(atom);
      std::vector<int32_t> key = label.marks;
      key.push_back(label.phase);
      for (const Argument argument : label.arguments) key.push_back(argument.element);
      const size_t position = known.insert(key);
      if (position == labels.size()) labels.emplace_back(std::move(label), 0);
      labels[position].second = atoms_.literals[atom] > 0 ? 1 : -1;
    }
    if (labels.empty()) labels.emplace_back(Label::unique(leader), 1);
    return labels;
  }

  // Each cycle goes by its first element, and the phases mark the predicate. But two cycles whose
  // lengths have the greatest common divisor 2 get a phase that the search can turn.
  Label label_of(size_t atom) const {
    const Meanings::Predicate& predicate = predicate_of(atom);
    Label label{predicate.number, {}, {}};
    std::vector<Seat> seats;
    for (size_t i = 0; i < atoms_.arguments[atom].size(); i++) {
      seats.push_back(seat_of(atom, i));
      label.arguments.push_back({predicate.sorts.at(i), seats[i].first});
    }
    std::vector<int32_t> phases = phases_of(seats);
    if (seats.size() == 2 && !(label.arguments[0] == label.arguments[1]) &&
        std::gcd(seats[0].length, seats[1].length) == 2)
      label.phase = phases[1];
    else if (std::any_of(phases.begin(), phases.end(), [](int32_t phase) { return phase != 0; }))
      label.marks = std::move(phases);
    return label;
  }

  static bool is_within_a_cycle(const Label& label) {
    const std::vector<Argument>& arguments = label.arguments;
    return !label.marks.empty() && !arguments.empty() &&
           std::equal(arguments.begin() + 1, arguments.end(), arguments.begin());
  }
};

}  // namespace wfomc::symmetric
