// The rows by which a structure can gain one element.
//
// An element's degree is the number of true atoms that have it as their first argument. A structure
// is only ever made by adding an element of the greatest degree in its sort. So a partial row is
// given up once the new element cannot catch up with the others, as well as when it breaks a rule.
#pragma once

#include <functional>

#include "theory.hpp"

namespace wfomc::classes {

using Degrees = std::array<uint16_t, kMostElements>;

class Extensions {
 public:
  uint64_t steps = 0;

  explicit Extensions(const Theory& theory) : theory_(theory) {}

  // Calls take(row, degrees) for each row of this level. `bits` and `atoms` have those before it.
  // `watch` is called now and then, and may throw.
  template <class Take>
  void each(size_t level, const Word* bits, const std::vector<Atom>& atoms, Take take,
            const std::function<void()>& watch) {
    row_ = &theory_.layout.rows[level], watch_ = &watch;
    if (!read_rules(level, bits)) return;
    read_degrees(level, atoms);
    int rival = 0;
    for (Word left = rivals_; left; left &= left - 1)
      rival = std::max<int>(rival, degrees_[lowest(left)]);
    walk(0, forced_, rival, take);
  }

 private:
  static constexpr uint64_t kStepsPerWatch = 1 << 16;
  using Forced = std::array<Word, 2>;  // the variables that must be false, and true

  const Theory& theory_;
  const Row* row_ = nullptr;
  const std::function<void()>* watch_ = nullptr;
  Forced forced_;
  std::array<std::array<Forced, 2>, 64> implied_;  // by variable and value
  std::array<std::vector<Piece>, 64> clauses_;     // the longer ones, by their last variable
  std::vector<Bounds> counts_;
  Element element_ = 0;
  Word rivals_ = 0;  // the earlier elements of its sort
  Degrees degrees_;
  // By variable: the most that it and those after it can add to the new element's degree.
  std::array<int, 65> gains_;
  Forced losing_;  // the variables that add less than their most when false, and when true

  // What the earlier levels leave of the rules. False if one cannot hold.
  bool read_rules(size_t level, const Word* bits) {
    forced_ = {}, counts_.clear();
    for (size_t i = 0; i < row_->size; i++) implied_[i] = {}, clauses_[i].clear();
    steps += theory_.clauses[level].size() / 2 + 2 * theory_.counts[level].size();
    for (const Rule& clause : theory_.clauses[level]) {
      const auto is_met = [&](const Piece& piece) { return piece.true_in(bits[piece.word]); };
      if (std::none_of(clause.earlier.begin(), clause.earlier.end(), is_met))
        add_clause(clause.bounds.own);
    }
    for (const auto& [earlier, bounds] : theory_.counts[level]) {
      const auto& [own, least, most] = bounds;
      const int known = true_ones(earlier, bits), open = size_of(own.positive | own.negative);
      if (known > most || known + open < least) return false;
      if (known == most)
        forced_[0] |= own.positive, forced_[1] |= own.negative;
      else if (known + open == least)
        forced_[1] |= own.positive, forced_[0] |= own.negative;
      else if (known < least || known + open > most)
        counts_.push_back({own, least - known, most - known});
    }
    return !(forced_[0] & forced_[1]);
  }

  void add_clause(const Piece& clause) {
    const Word variables = clause.positive | clause.negative, others = variables & (variables - 1);
    if (!others) {
      forced_[1] |= clause.positive, forced_[0] |= clause.negative;
    } else if (others & (others - 1)) {
      clauses_[63 - __builtin_clzll(variables)].push_back(clause);
    } else {
      Forced& implied = implied_[lowest(variables)][clause.negative >> lowest(variables) & 1];
      implied[(clause.positive & others) != 0] |= others;
    }
  }

  void read_degrees(size_t level, const std::vector<Atom>& atoms) {
    const std::vector<unsigned>& sorts = theory_.layout.sorts;
    degrees_ = {}, losing_ = {}, rivals_ = 0, element_ = Element(level ? level - 1 : 0);
    for (Element other = 0; other < element_; other++)
      rivals_ |= Word(sorts[other] == sorts[element_]) << other;
    for (const auto* list : {&atoms, &row_->certain})
      for (const Atom& atom : *list) degrees_[atom.elements[0]]++;
    gains_[row_->size] = 0;
    for (size_t i = row_->size; i-- > 0;) {
      int gain[2] = {};
      for (const bool value : {false, true})
        for (const Atom& atom : row_->atoms[i][value]) gain[value] += atom.elements[0] == element_;
      gains_[i] = gains_[i + 1] + std::max(gain[0], gain[1]);
      if (gain[0] != gain[1]) losing_[gain[1] < gain[0]] |= bit(i);
    }
  }

  // `forced` has the values of the variables before `next`. `rival` is the greatest other degree.
  template <class Take>
  void walk(size_t next, Forced forced, int rival, Take& take) {
    if (++steps % kStepsPerWatch == 0) (*watch_)();
    const Word lost = next < 64 ? ((forced[0] & losing_[0]) | (forced[1] & losing_[1])) >> next : 0;
    if (degrees_[element_] + gains_[next] - size_of(lost) < rival) return;
    for (const auto& [own, least, most] : counts_) {
      const Word are_true = (forced[1] & own.positive) | (forced[0] & own.negative);
      const Word are_false = (forced[0] & own.positive) | (forced[1] & own.negative);
      if (size_of(are_true) > most || size_of((own.positive | own.negative) & ~are_false) < least)
        return;
    }
    if (next == row_->size) return take(forced[1], degrees_);
    for (const bool value : {false, true}) {
      const Forced& implied = implied_[next][value];
      Forced after{forced[0] | implied[0], forced[1] | implied[1]};
      after[value] |= bit(next);
      const auto is_broken = [&](const Piece& clause) { return !clause.true_in(after[1]); };
      if (after[0] & after[1] ||
          std::any_of(clauses_[next].begin(), clauses_[next].end(), is_broken))
        continue;
      steps += clauses_[next].size() / 4;
      int greatest = rival;
      for (const Atom& atom : row_->atoms[next][value]) {
        const int degree = ++degrees_[atom.elements[0]];
        if (rivals_ >> atom.elements[0] & 1) greatest = std::max(greatest, degree);
      }
      walk(next + 1, after, greatest, take);
      for (const Atom& atom : row_->atoms[next][value]) degrees_[atom.elements[0]]--;
    }
  }
};

}  // namespace wfomc::classes
