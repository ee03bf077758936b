// Renaming the kinds of a census, so that censuses with the same count mostly become the same one.
//
// The renamings that keep every count form a group, such as all permutations of the colours. It is
// too large to try them all, so they come in stages: the first stage chooses which colour becomes
// the first, the next stage chooses the second among the others, and so on.
// wfomc/backends/lifted/symmetries.py finds the stages.
//
// Each stage gives the kinds labels, which the later stages' renamings keep. So a score that looks
// only at labels and sizes does not depend on the later choices, and the stage can take the
// renaming with the best score. A tie may leave two equivalent censuses apart. That costs time, but
// never correctness, since any of these renamings keeps the count.
#pragma once

#include <cassert>
#include <cstdint>
#include <vector>

#include "../hash.hpp"
#include "census.hpp"

namespace wfomc::lifted {

class Symmetries {
 public:
  using Renaming = std::vector<Kind>;  // the new name of each kind

  // `labels` has one for each kind.
  void add_stage(const std::vector<Renaming>& renamings, const std::vector<uint64_t>& labels) {
    assert(!renamings.empty());
    auto& choices = stages_.emplace_back();
    for (const Renaming& renaming : renamings) {
      Choice& choice = choices.emplace_back(Choice{renaming, {}});
      for (const Kind kind : renaming) choice.scores.push_back(mix(labels.at(kind) + 1) >> 32);
    }
    choices_ += choices.size();
  }

  // How many scores one census takes.
  size_t choices() const { return choices_; }

  void rename(Census& census) const {
    for (const auto& choices : stages_) {
      const Choice* best = nullptr;
      uint64_t best_score = 0;
      for (const Choice& choice : choices) {
        uint64_t score = 0;
        for (const Group group : census) score += choice.scores[group.kind] * group.size;
        if (score >= best_score) best = &choice, best_score = score;
      }
      for (Group& group : census) group.kind = best->renaming[group.kind];
    }
  }

 private:
  struct Choice {
    Renaming renaming;
    std::vector<uint64_t> scores;  // of one element of each kind
  };

  std::vector<std::vector<Choice>> stages_;
  size_t choices_ = 0;
};

}  // namespace wfomc::lifted
