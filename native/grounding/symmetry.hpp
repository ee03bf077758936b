// One instance for each set of interchangeable variables, rather than one for each order of them.
//
// Rotating X, Y and Z maps the rule `~E(X,Y) | ~E(Y,Z) | ~E(Z,X)` to itself, so each of its clauses
// comes three times. A loop in lexicographic order meets a clause first where X is the least of the
// three elements. So the turns without X <= Y and X <= Z only repeat earlier ones, and can be left
// out. In general, each renaming that maps the rule to itself gives one such inequality: the first
// slot that it moves has no greater element than that slot's image.
#pragma once

#include <algorithm>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "program.hpp"

namespace wfomc::grounding {

// Pairs of slots, of which the first need not have the greater element. It is also the lower slot.
// Precondition: the rule's operands are all lookups. None are sought if that could take longer than
// the rule's `turns`.
inline std::set<std::pair<Slot, Slot>> ascending_pairs(const Program& program,
                                                       const Instruction& rule,
                                                       const Environment& environment,
                                                       double turns) {
  constexpr double kTurnsPerRenaming = 50;
  const Slots& slots = rule.slots;
  assert(std::is_sorted(slots.begin(), slots.end()));
  double cost = kTurnsPerRenaming;
  for (size_t k = 2; k <= slots.size(); k++) cost *= k;
  const auto is_a_test = [&](Operand operand) { return program[operand].kind == Kind::kTest; };
  if (slots.size() < 2 || cost >= turns) return {};
  if (std::any_of(rule.operands.begin(), rule.operands.end(), is_a_test)) return {};

  Slots images = slots;
  const auto renamed_rule = [&] {
    std::set<std::tuple<Kind, Symbol, bool, Slots>> literals;
    for (Operand operand : rule.operands) {
      const Instruction& lookup = program[operand];
      Slots arguments = lookup.slots;
      for (Slot& slot : arguments)
        if (const auto found = std::find(slots.begin(), slots.end(), slot); found != slots.end())
          slot = images[found - slots.begin()];
      if (lookup.kind == Kind::kEqual) std::sort(arguments.begin(), arguments.end());
      literals.emplace(lookup.kind, lookup.symbol, operand > 0, std::move(arguments));
    }
    return literals;
  };
  const auto original = renamed_rule();
  std::set<std::pair<Slot, Slot>> pairs;
  while (std::next_permutation(images.begin(), images.end())) {
    watch(32 * rule.operands.size());
    if (environment.sizes_of(images) != environment.sizes_of(slots) || renamed_rule() != original)
      continue;
    const auto [moved, image] = std::mismatch(slots.begin(), slots.end(), images.begin());
    pairs.emplace(*moved, *image);
  }
  return pairs;
}

}  // namespace wfomc::grounding
