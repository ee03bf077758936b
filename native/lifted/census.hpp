// A recurrence over censuses: sets of elements that are known only by how many have each kind.
//
// One step takes an actor, and joins it to every element of the census. Each join has a weight, and
// may change both the actor's state and the element's kind. The actor is an element that then
// leaves, or a token that only stands for a choice. The count of a census is the sum, over the
// outcomes of its step, of their weight times the count of the census that results.
//
// Which actor goes first, and all weights, come from the caller. So does the promise that the steps
// come to an end.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "../hash.hpp"

namespace wfomc::lifted {

using Kind = uint32_t;
using State = uint32_t;

struct Group {
  Kind kind;
  uint32_t size;
  friend bool operator<(Group a, Group b) {
    return a.kind != b.kind ? a.kind < b.kind : a.size < b.size;
  }
};
using Census = std::vector<Group>;

// `Number` has + and *, is made from a small integer, and tells `is_zero`.
template <class Number>
struct Rules {
  struct OfKind {
    uint32_t urgency;  // the kind that is present with the lowest decides the step
    State actor;
    bool leaves;     // whether the actor is one of this kind's elements
    uint32_t needs;  // it has no future with fewer other elements than this
  };
  struct OfState {
    std::optional<Number> last;  // the weight of ending a step in this state, if it may
    uint32_t needs;              // it cannot end well with fewer joins than this
  };
  struct Move {
    State state;
    Kind kind;
    Number weight;
  };

  std::vector<OfKind> kinds;
  std::vector<OfState> states;
  std::vector<std::vector<std::vector<Move>>> moves;  // by state and kind
};

template <class Number>
class CensusMachine {
 public:
  explicit CensusMachine(Rules<Number> rules)
      : rules_(std::move(rules)), sizes_(rules_.kinds.size()), table_(1024) {
    entries_[find_or_add(0, 0)].value = Number(1);
  }

  // `poll` is often told how many steps were done since the last time, and may throw.
  template <class Poll>
  Number count(const Census& census, Poll poll) {
    std::fill(sizes_.begin(), sizes_.end(), 0);
    present_.clear();
    uint64_t hash = 0;
    uint32_t size = 0;
    for (const Group group : census) {
      if (group.size != 0) add(group);
      hash += hash_of(group), size += group.size;
    }
    const uint32_t root = find_or_add(hash, size);
    std::fill(sizes_.begin(), sizes_.end(), 0);
    present_.clear();

    // A depth-first search on its own stack, since it goes as deep as there are elements.
    std::vector<Frame> stack;
    if (!entries_[root].value) stack.push_back(expand(root));
    while (!stack.empty()) {
      Frame& frame = stack.back();
      if (frame.waiting.empty()) {
        entries_[frame.census].value = std::move(frame.total);
        stack.pop_back();
      } else if (const auto& [next, weight] = frame.waiting.back(); entries_[next].value) {
        frame.total = frame.total + *entries_[next].value * weight;
        frame.waiting.pop_back();
      } else {
        poll(std::exchange(steps_, 0));
        assert(!is_under_way(stack, next));  // or the steps would never end
        stack.push_back(expand(next));
      }
    }
    poll(std::exchange(steps_, 0));
    return *entries_[root].value;
  }

 private:
  static constexpr uint64_t kStepsPerOutcome = 10;

  struct Entry {
    uint64_t hash;
    size_t first;  // in `groups_`
    uint32_t groups, size;
    std::optional<Number> value;
  };
  struct Frame {
    uint32_t census;
    Number total;
    std::vector<std::pair<uint32_t, Number>> waiting;  // censuses whose counts are not known yet
  };
  // One way for an actor to be joined to a whole group.
  struct Outcome {
    State state;
    Census groups;
    uint64_t hash;
    uint32_t needs;
    Number weight;
  };

  const Rules<Number> rules_;
  // By the actor's state and the group's kind, and then by the group's size.
  std::map<std::pair<State, Kind>, std::deque<std::vector<Outcome>>> outcomes_;
  std::deque<Entry> entries_;
  std::vector<Group> groups_;
  // The census that is being put together: the size of each kind, and the kinds that are present.
  std::vector<uint32_t> sizes_;
  std::vector<Kind> present_;
  uint64_t steps_ = 0;
  std::vector<uint32_t> table_;  // open addressing: one more than an entry's index

  // Hashes add as censuses do. They only find an entry, which is then compared in full.
  static uint64_t hash_of(Group group) { return mix(group.kind + 1) * group.size; }

  void add(Group group) {
    if (sizes_[group.kind] == 0) present_.push_back(group.kind);
    sizes_[group.kind] += group.size;
  }

  // Whether these are the hash and the size of the census that is being put together.
  bool describes_present(uint64_t hash, uint32_t size) const {
    for (Kind kind : present_) {
      if (sizes_[kind] == 0) return false;
      hash -= hash_of({kind, sizes_[kind]}), size -= sizes_[kind];
    }
    return hash == 0 && size == 0;
  }

  static bool is_under_way(const std::vector<Frame>& stack, uint32_t census) {
    return std::any_of(stack.begin(), stack.end(),
                       [&](const Frame& frame) { return frame.census == census; });
  }

  uint32_t find_or_add(uint64_t hash, uint32_t size) {
    assert(describes_present(hash, size));
    const size_t mask = table_.size() - 1;
    size_t slot = mix(hash) & mask;
    for (; table_[slot] != 0; slot = (slot + 1) & mask) {
      const Entry& entry = entries_[table_[slot] - 1];
      if (entry.hash != hash || entry.size != size) continue;
      const Group* groups = groups_.data() + entry.first;
      if (std::all_of(groups, groups + entry.groups,
                      [&](Group group) { return sizes_[group.kind] == group.size; }))
        return table_[slot] - 1;
    }
    entries_.push_back({hash, groups_.size(), uint32_t(present_.size()), size, std::nullopt});
    for (Kind kind : present_) groups_.push_back({kind, sizes_[kind]});
    table_[slot] = uint32_t(entries_.size());
    if (2 * entries_.size() > table_.size()) grow();
    return uint32_t(entries_.size() - 1);
  }

  void grow() {
    table_.assign(2 * table_.size(), 0);
    for (size_t i = 0; i < entries_.size(); i++) {
      size_t slot = mix(entries_[i].hash);
      while (table_[slot & (table_.size() - 1)] != 0) slot++;
      table_[slot & (table_.size() - 1)] = uint32_t(i + 1);
    }
  }

  Frame expand(uint32_t index) {
    const Entry& entry = entries_[index];
    assert(!entry.value && entry.groups > 0 && present_.empty());
    Census others(&groups_[entry.first], &groups_[entry.first] + entry.groups);
    const auto urgency = [&](Group group) { return rules_.kinds[group.kind].urgency; };
    std::sort(others.begin(), others.end(),
              [&](Group a, Group b) { return urgency(a) > urgency(b); });
    const auto& first = rules_.kinds[others.back().kind];
    if (first.leaves && --others.back().size == 0) others.pop_back();
    const uint32_t size = entry.size - first.leaves;
    Frame frame{index, Number(0), {}};
    join(frame, first.actor, others.data(), others.data() + others.size(), size, size, 0,
         Number(1));
    return frame;
  }

  // Goes through the outcomes of joining the actor to the groups, which have `left` elements.
  void join(Frame& frame, State state, const Group* group, const Group* end, uint32_t left,
            uint32_t size, uint64_t hash, const Number& weight) {
    steps_++;
    if (group == end) {
      assert(left == 0);
      const std::optional<Number>& last = rules_.states[state].last;
      if (!last) return;
      const uint32_t next = find_or_add(hash, size);
      if (!entries_[next].value)
        frame.waiting.emplace_back(next, weight * *last);
      else
        frame.total = frame.total + *entries_[next].value * (weight * *last);
      return;
    }
    assert(group->size > 0 && group->size <= left);
    left -= group->size;
    for (const Outcome& outcome : outcomes(state, *group)) {
      if (outcome.needs >= size || rules_.states[outcome.state].needs > left) continue;
      const size_t present = present_.size();
      for (const Group part : outcome.groups) add(part);
      join(frame, outcome.state, group + 1, end, left, size, hash + outcome.hash,
           weight * outcome.weight);
      for (const Group part : outcome.groups) sizes_[part.kind] -= part.size;
      present_.resize(present);
    }
  }

  // Each size follows from the one before. Equal outcomes merge, which gives the binomials.
  const std::vector<Outcome>& outcomes(State state, Group group) {
    auto& known = outcomes_[{state, group.kind}];
    if (known.empty()) known.push_back({{state, {}, 0, 0, Number(1)}});
    while (known.size() <= group.size) {
      std::map<std::pair<State, Census>, Number> merged;
      for (const Outcome& before : known.back())
        for (const auto& move : rules_.moves[before.state][group.kind]) {
          steps_ += kStepsPerOutcome;
          Census groups = before.groups;
          const auto at = std::lower_bound(groups.begin(), groups.end(), Group{move.kind, 0});
          if (at != groups.end() && at->kind == move.kind)
            at->size++;
          else
            groups.insert(at, {move.kind, 1});
          const auto found = merged.try_emplace({move.state, std::move(groups)}, 0).first;
          found->second = found->second + before.weight * move.weight;
        }
      std::vector<Outcome> grown;
      for (auto& [key, weight] : merged) {
        if (weight.is_zero()) continue;
        Outcome outcome{key.first, key.second, 0, 0, std::move(weight)};
        for (const Group part : outcome.groups) {
          outcome.hash += hash_of(part);
          outcome.needs = std::max(outcome.needs, rules_.kinds[part.kind].needs);
        }
        grown.push_back(std::move(outcome));
      }
      known.push_back(std::move(grown));
    }
    return known[group.size];
  }
};

}  // namespace wfomc::lifted
