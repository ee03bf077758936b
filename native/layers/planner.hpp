// From a formula and an order to its steps.
//
// They are made one by one, since a try in a race seldom gets far. A step depends only on the
// constraints that reach its position. So two sizes of a strip begin with the very same steps.
#pragma once

#include <algorithm>
#include <deque>
#include <string>
#include <vector>

#include "counters.hpp"
#include "order.hpp"
#include "tails.hpp"

namespace wfomc::layers {

// The steps of a count. Those that have been asked for stay where they are.
class Steps {
 public:
  virtual ~Steps() = default;
  virtual size_t size() const = 0;
  virtual const Step& operator[](size_t position) = 0;
};

class Planner final : public Steps {
 public:
  // By variable from 1: the weights of false and of true. The formula must outlive it.
  Planner(const Formula& formula, const Order& order,
          const std::vector<std::array<Weight, 2>>& weights)
      : Planner(formula, Sequence(formula, order, weights)) {}

  size_t size() const override { return decisions_.size(); }

  const Step& operator[](size_t position) override {
    while (steps_.size() <= position) steps_.push_back(next_step());
    return steps_[position];
  }

  // Of the steps, by variable.
  const std::vector<size_t>& positions() const { return positions_; }

  // So far, in units of about 10 ns.
  uint64_t work() const { return kWorkPerStep * steps_.size() + kWorkPerLiteral * tails_.work; }

 private:
  static constexpr uint64_t kWorkPerStep = 200, kWorkPerLiteral = 4;

  struct Decision {
    std::array<Weight, 2> weights;
    bool is_determined;
  };

  // The order, with one more variable for each sum whose tie comes before one of its terms. That
  // variable follows the last term, takes the tie's place in the sum, and has to equal the tie.
  struct Sequence {
    std::vector<Decision> decisions;
    std::vector<size_t> positions;  // by variable
    std::vector<size_t> stand_ins;  // by sum: the position of that variable, or 0

    Sequence(const Formula& formula, const Order& order,
             const std::vector<std::array<Weight, 2>>& weights)
        : positions(formula.variables + 1), stand_ins(formula.sums.size()) {
      std::vector<std::vector<size_t>> late_sums(order.variables.size());
      for (size_t i = 0; i < formula.sums.size(); i++) {
        const Sum& sum = formula.sums[i];
        size_t last = 0;
        for (const Sum::Term& term : sum.terms)
          last = std::max(last, order.position_of(term.literal));
        if (sum.is_tied() && order.position_of(sum.tie) <= last) late_sums[last].push_back(i);
      }
      for (size_t i = 0; i < order.variables.size(); i++) {
        const std::array<Weight, 2>& own = weights.at(order.variables[i] - 1);
        positions[order.variables[i]] = decisions.size();
        decisions.push_back({own, order.is_determined[i] && own[0].is_one() && own[1].is_one()});
        for (size_t sum : late_sums[i])
          stand_ins[sum] = decisions.size(), decisions.push_back({{}, true});
      }
    }

    Choice choice_of(Literal literal) const {
      return Choice(2 * positions[std::abs(literal)] + (literal > 0));
    }

    // Sorted, and without those that always hold.
    std::vector<std::vector<Choice>> clauses_of(const Formula& formula) const {
      std::vector<std::vector<Choice>> clauses;
      for (const Span<Literal> literals : formula.clauses) {
        if (literals.empty()) throw std::invalid_argument("a clause is empty");
        std::vector<Choice> clause;
        for (Literal literal : literals) clause.push_back(choice_of(literal));
        std::sort(clause.begin(), clause.end());
        clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
        const auto are_opposite = [](Choice a, Choice b) { return a / 2 == b / 2; };
        if (std::adjacent_find(clause.begin(), clause.end(), are_opposite) == clause.end())
          clauses.push_back(std::move(clause));
      }
      for (size_t i = 0; i < stand_ins.size(); i++)
        for (const Choice value : {0, 1})
          if (stand_ins[i])
            clauses.push_back(
                {choice_of(formula.sums[i].tie) ^ value, Choice(2 * stand_ins[i] + value)});
      std::sort(clauses.begin(), clauses.end());
      clauses.erase(std::unique(clauses.begin(), clauses.end()), clauses.end());
      return clauses;
    }
  };

  std::vector<Decision> decisions_;
  std::vector<size_t> positions_;
  Tails tails_;
  Counters counters_;
  Bits bits_;
  std::deque<Step> steps_;

  Planner(const Formula& formula, const Sequence& sequence)
      : decisions_(sequence.decisions),
        positions_(sequence.positions),
        tails_(sequence.clauses_of(formula), size()),
        counters_(size()) {
    using Terms = std::vector<std::pair<Choice, int64_t>>;
    std::vector<std::tuple<Terms, std::optional<Choice>, size_t>> sums;
    for (size_t i = 0; i < formula.sums.size(); i++) {
      const Sum& sum = formula.sums[i];
      Terms terms;
      for (const Sum::Term& term : sum.terms)
        terms.emplace_back(sequence.choice_of(term.literal), term.coefficient);
      std::sort(terms.begin(), terms.end());
      std::optional<Choice> tie;
      if (sum.is_tied())
        tie = sequence.stand_ins[i] ? Choice(2 * sequence.stand_ins[i] + 1)
                                    : sequence.choice_of(sum.tie);
      sums.emplace_back(std::move(terms), tie, i);
    }
    std::sort(sums.begin(), sums.end());
    for (const auto& [terms, tie, i] : sums) counters_.add(formula.sums[i], terms, tie);
  }

  Step next_step() {
    const size_t position = steps_.size();
    Step step;
    step.words = bits_.words(), step.is_determined = decisions_[position].is_determined;
    for (const bool value : {false, true})
      step.branches[value].weight = decisions_[position].weights[value];
    // Most states of a count come late, when few tails are left. Those then move together.
    const size_t needed = std::max(bits_.least_words(), counters_.words());
    tails_.take_out(position, 4 * needed <= 3 * step.words ? needed : step.words, bits_);
    Words kept = bits_.used();
    counters_.plan(position, bits_, step, kept);
    tails_.plan(position, bits_, step);
    step.next_words = bits_.words();
    step.words = std::max(step.words, step.next_words);
    kept.resize(std::max(step.words, kMostFixedWords));
    for (Branch& branch : step.branches) branch.kept = kept, branch.added.resize(kept.size());
    tails_.work += kept.size() / 4;
    return step;
  }
};

}  // namespace wfomc::layers
