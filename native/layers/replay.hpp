// Many short counts of one formula, each with other values for some of its variables.
//
// The steps are planned once. A count then skips the branches that its values rule out. It runs on
// the caller's thread, in two tables, since it is over before threads or stages would pay.
#pragma once

#include <optional>

#include "advance.hpp"

namespace wfomc::layers {

class Replay {
 public:
  // Throws OutOfWork if the planning takes more work than that.
  Replay(Planner& planner, uint64_t work) : positions_(planner.positions()) {
    size_t bits = 0;
    for (size_t i = 0; i < planner.size(); i++) {
      const Step& step = steps_.emplace_back(planner[i]);
      words_ = std::max(words_, step.words), bits += step.growth();
      if (planner.work() > work) throw OutOfWork();
    }
    limbs_ = (bits + 1) / 64 + 1;
  }

  // Of the models in which these literals hold. None if it takes more work than that.
  std::optional<Words> total(const std::vector<Literal>& assumed, uint64_t work) const {
    std::vector<std::array<bool, 2>> is_ruled_out(steps_.size());
    for (const Literal literal : assumed)
      is_ruled_out[positions_.at(std::abs(literal))][literal < 0] = true;
    Ledger ledger;
    Table now, later;
    Words state(words_), number(limbs_);
    number[0] = 1;
    now.reset(1, words_, limbs_, ledger), now.add<0>(state.data(), number.data());
    uint64_t spent = 0;
    for (size_t i = 0; i < steps_.size(); i++, std::swap(now, later)) {
      later.reset(2 * now.size(), words_, limbs_, ledger);
      for (const bool value : {false, true}) {
        const Branch& branch = steps_[i].branches[value];
        if (is_ruled_out[i][value] || branch.weight.is_zero()) continue;
        if ((spent += now.size() * price_of(branch)) > work) return std::nullopt;
        for (size_t j = 0; j < now.size(); j++) {
          const Word* const record = now.records() + j * (words_ + limbs_);
          if (!branch.apply<0>(record, words_, state.data())) continue;
          branch.weight.times(record + words_, limbs_, number.data());
          later.add<0>(state.data(), number.data());
        }
      }
    }
    std::fill(number.begin(), number.end(), 0);
    for (size_t j = 0; j < now.size(); j++)
      add_to(number.data(), now.records() + j * (words_ + limbs_) + words_, limbs_);
    return number;
  }

 private:
  std::vector<Step> steps_;
  std::vector<size_t> positions_;  // by variable
  size_t words_ = 1, limbs_ = 1;   // of every state, and of every coefficient

  // For one state, in units of about 10 ns.
  uint64_t price_of(const Branch& branch) const {
    const size_t masks = branch.moved.size() + branch.subsumptions.size() + branch.conflicts.size();
    return 2 + (2 * words_ + masks + limbs_ * (1 + branch.weight.busy_limbs())) / 8;
  }
};

}  // namespace wfomc::layers
