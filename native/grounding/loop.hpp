// Looping over the values of a rule's variables, by a join over listed predicates where possible.
//
// `Edge(X,Y) -> ...` with `Closed[Edge]` has one instance for each edge, not for each pair. The
// atom `Edge(X,Y)` is a *guard* of that rule: outside its list there is nothing to do.
//
// A loop is a nest of steps. Each step binds some slots, to values that may depend on the slots
// bound before it. The guard with the fewest matches goes first, as in a database, and slots that
// no guard binds run over their whole domains, or over what the rule's comparisons leave of those.
// A comparison is tested as soon as its slots are bound, which spares all the turns below.
#pragma once

#include <algorithm>
#include <optional>
#include <variant>
#include <vector>

#include "relation.hpp"
#include "solving.hpp"

namespace wfomc::grounding {

struct Guard {
  const Rows<Element>* list;
  Slots arguments;
};

// A step that binds one slot to every element of its domain.
struct Range {
  Slots slots;
  double fanout;

  template <class Next>
  void run(Environment& environment, Next next) const {
    const Slot slot = slots[0];
    for (Element element = 0, size = environment.sizes[slot]; element < size; element++) {
      environment.values[slot] = element;
      next();
    }
  }
};

// A step that binds a guard's unbound arguments to its listed atoms that match the other arguments.
class Join {
 public:
  Slots slots;
  double fanout;  // the mean number of matches, where there are any

  Join(const Guard& guard, const Slots& unbound) : list_(guard.list) {
    const Slots& arguments = guard.arguments;
    Slots known_columns;
    std::vector<std::pair<size_t, size_t>> equal_columns;
    for (size_t i = 0; i < arguments.size(); i++) {
      const size_t first = std::find(&arguments[0], &arguments[i], arguments[i]) - &arguments[0];
      if (!contains(unbound, arguments[i]))
        known_.push_back(arguments[i]), known_columns.push_back(i);
      else if (first == i)
        slots.push_back(arguments[i]), columns_.push_back(i);
      else
        equal_columns.emplace_back(first, i);
    }
    std::vector<std::pair<uint32_t, uint32_t>> matches;  // a key, and a row of the list
    for (size_t row = 0; row < list_->size(); row++) {
      watch(8);
      const Tuple tuple = (*list_)[row];
      const auto differ = [&](auto pair) { return tuple[pair.first] != tuple[pair.second]; };
      if (std::any_of(equal_columns.begin(), equal_columns.end(), differ)) continue;
      key_.clear();
      for (size_t column : known_columns) key_.push_back(tuple[column]);
      matches.emplace_back(keys_.insert(key_), row);
    }
    rows_ = Rows<uint32_t>::grouped(keys_.size(), [&](auto add) {
      for (const auto& [key, row] : matches) add(key, row);
    });
    fanout = double(matches.size()) / std::max<size_t>(rows_.size(), 1);
  }

  template <class Next>
  void run(Environment& environment, Next next) const {
    environment.read(known_, key_);
    const auto key = keys_.find(key_);
    if (!key) return;
    for (const uint32_t row : rows_[*key]) {
      const Tuple tuple = (*list_)[row];
      for (size_t i = 0; i < slots.size(); i++) environment.values[slots[i]] = tuple[columns_[i]];
      next();
    }
  }

 private:
  const Rows<Element>* list_;
  std::vector<size_t> columns_;  // of the list, for each of `slots`
  Slots known_;
  DistinctRows keys_;    // the values that the known slots have in the list
  Rows<uint32_t> rows_;  // of the list, by key
  mutable std::vector<Element> key_;
};

class Loop {
 public:
  // Over all values of the slots under which every guard can be in its list, and every test holds.
  Loop(Slots unbound, const std::vector<Guard>& guards, const std::vector<Test>& tests,
       const Environment& environment) {
    while (std::optional<Join> join = narrowest_join(guards, unbound)) {
      for (Slot slot : join->slots) unbound.erase(std::find(unbound.begin(), unbound.end(), slot));
      add(std::move(*join));
    }
    std::sort(unbound.begin(), unbound.end());
    while (!unbound.empty()) {
      if (std::optional<Solution> solution = narrowest_solution(tests, unbound, environment))
        add(std::move(*solution));
      else
        add(Range{{unbound[0]}, double(environment.sizes[unbound[0]])});
      unbound.erase(std::find(unbound.begin(), unbound.end(), depths_.back().first));
    }
    tests_.resize(depth() + 1);
    for (const Test& test : tests) tests_[depth_of(test.slots)].push_back(test);
  }

  double expected_turns() const { return turns_; }
  size_t depth() const { return steps_.size(); }

  // Whether the slots run through all their values, the lowest slot most slowly.
  bool is_lexicographic() const {
    const auto is_a_range = [](const auto& step) { return std::holds_alternative<Range>(step); };
    return std::all_of(steps_.begin(), steps_.end(), is_a_range);
  }

  // After how many steps these slots have their values.
  size_t depth_of(const Slots& slots) const {
    size_t depth = 0;
    for (const auto& [slot, steps] : depths_)
      if (contains(slots, slot)) depth = steps;
    return depth;
  }

  // Calls `turn()` under each value of the slots. Before that, `admits(k)` is asked whenever k
  // steps have set their slots. Where it says no, all the turns below are left out.
  template <class Admits, class Turn>
  void run(Environment& environment, const Admits& admits, const Turn& turn,
           size_t depth = 0) const {
    watch();
    for (const Test& test : tests_[depth])
      if (!test.holds(environment)) return;
    if (!admits(depth)) return;
    if (depth == steps_.size()) return turn();
    const auto next = [&] { run(environment, admits, turn, depth + 1); };
    std::visit([&](const auto& step) { step.run(environment, next); }, steps_[depth]);
  }
  template <class Turn>
  void run(Environment& environment, const Turn& turn) const {
    run(environment, [](size_t) { return true; }, turn);
  }

 private:
  std::vector<std::variant<Range, Join, Solution>> steps_;
  std::vector<std::vector<Test>> tests_;         // by the depth at which they can be made
  std::vector<std::pair<Slot, size_t>> depths_;  // ascending
  double turns_ = 1;

  template <class Step>
  void add(Step step) {
    turns_ *= step.fanout;
    for (Slot slot : step.slots) depths_.emplace_back(slot, steps_.size() + 1);
    steps_.emplace_back(std::move(step));
  }

  static std::optional<Join> narrowest_join(const std::vector<Guard>& guards,
                                            const Slots& unbound) {
    std::optional<Join> best;
    for (const Guard& guard : guards) {
      const auto is_unbound = [&](Slot slot) { return contains(unbound, slot); };
      if (std::none_of(guard.arguments.begin(), guard.arguments.end(), is_unbound)) continue;
      if (Join join(guard, unbound); !best || join.fanout < best->fanout) best = std::move(join);
    }
    return best;
  }

  static std::optional<Solution> narrowest_solution(const std::vector<Test>& tests,
                                                    const Slots& unbound,
                                                    const Environment& environment) {
    if (tests.empty()) return std::nullopt;
    std::optional<Solution> best;
    for (Slot slot : unbound) {
      Solution solution(slot, unbound, tests, environment);
      if (solution.is_of_use() && (!best || solution.fanout < best->fanout))
        best = std::move(solution);
    }
    return best;
  }
};

}  // namespace wfomc::grounding
