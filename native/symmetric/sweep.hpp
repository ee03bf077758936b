// The search, turned round: expanding states from the root on, instead of counting from the leaves.
//
// The count is the sum over all states of the coefficient times the component's count. A step takes
// one decision, and puts the two children in the component's place. If the component has fallen
// apart instead, the lesser parts are counted on the spot, and the largest takes its place. A child
// is on a lower level than its parent. So where the highest states go first, all copies of a state
// have met before it is expanded, and the sweep does the work of the search without its cache.
//
// Nine components in ten are inside a row, and to store and rebuild one costs more than its step.
// So an expansion walks on to the end of the row, and the states are what is left between two
// elements. All those with the same number of elements are on one level, since their rows have many
// components in common, which a task walks only once (row_graph.hpp).
//
// Other tasks may walk the same components again, and a row may be huge. So walks have an
// allowance. Where it ends, the components inside the row become states, and go on one step at a
// time, on the levels between those of two elements.
//
// A path is the formula's number and then steps: twice a literal that was decided, or one more than
// twice a literal of the part that was kept.
#pragma once

#include <cassert>

#include "frontier.hpp"
#include "row_graph.hpp"
#include "search.hpp"

namespace wfomc::symmetric {

// For the states of one formula, on one thread.
class Expander {
 public:
  using Entries = std::vector<Batch::Entry>::const_iterator;

  virtual ~Expander() = default;
  virtual void start(uint64_t formula, const Integer& coefficient, Offspring& offspring) = 0;
  virtual void expand(const Batch& batch, Entries first, Entries last, Offspring& offspring) = 0;
};

template <int Arity>
class ExpanderOf : public Expander, Search<Integers, Arity> {
 public:
  // `levels_per_element` is at least the number of variables of every formula of the sweep. Or it
  // is zero, and a state's level is its own number of variables.
  ExpanderOf(const Shared<Integers>& shared, size_t levels_per_element)
      : Base(shared), levels_per_element_(this->has_rows_ ? levels_per_element : 0) {
    assert(!shared.settings.branching.needs_solver() && !shared.settings.full_keys);
    if (!trail_.start()) return;
    root_factor_ = this->restrict(whole(shared.formula), ancestors_.emplace_back().component);
  }

  void start(uint64_t formula, const Integer& coefficient, Offspring& offspring) override {
    if (ancestors_.empty()) return;
    path_.clear();
    write_number(path_, formula);
    rewind(0);
    elements_ = SIZE_MAX;  // so that the root is inside no row
    reach(RowGraph::kSource, coefficient * root_factor_, ancestors_[0].component, Decision().focus);
    hand_over(offspring);
  }

  void expand(const Batch& batch, Entries first, Entries last, Offspring& offspring) override {
    assert(first < last && !ancestors_.empty());
    const std::vector<Fork> forks = forks_among(batch, first, last);
    std::vector<uint32_t> ahead;
    rewind(0);
    allowance_ = kMostAllowance;
    const size_t most_bytes = kLeastGraphBytes + kGraphBytesPerState * forks.size();
    for (size_t i = 0; i < forks.size(); i++) {
      if (this->shared_.is_halted.load(std::memory_order_relaxed)) throw OutOfWork();
      if (graph_.bytes() > most_bytes) hand_over(offspring);
      decode(path_ = batch.path(first[i]));
      // Later states then start from components that are little larger than their own.
      for (size_t j = i; j < forks.size() && forks[j].steps > taken_.size(); j = forks[j].higher)
        ahead.push_back(forks[j].steps);
      for (; !ahead.empty(); ahead.pop_back()) rebuild(ahead.back(), true);
      if (!first[i].state.coefficient.is_zero())
        expand(first[i].state, rebuild(wanted_.size(), false));
      rewind(forks[i].steps);
    }
    hand_over(offspring);
    ancestors_.resize(1);
    children_.clear();
    assert(taken_.empty() && top_ == 0);
  }

 private:
  using Base = Search<Integers, Arity>;
  using Base::renaming_;
  using Base::trail_;
  // Components this small are few, and are found in the cache sooner than they are written down.
  static constexpr size_t kSmall = 8;
  // A walk is charged the sizes of its components. Each state adds this many times its own size to
  // the allowance, which is a few times its share of the search. No cost that depends on the cache
  // may be used here, or the same states could give different offspring.
  static constexpr size_t kWalkPerState = 32;
  // Some tens of milliseconds. It also bounds the memory and the depth of one walk.
  static constexpr size_t kMostAllowance = 1 << 22;
  // A larger graph is handed over, and a new one begun.
  static constexpr size_t kLeastGraphBytes = 4 << 20, kGraphBytesPerState = 1024;

  struct Ancestor {
    size_t steps = 0;
    bool is_rough = false;
    Component component;
  };

  // Where the paths of a state and the next one part, and the first later fork that is higher up.
  struct Fork {
    uint32_t steps, higher;
  };

  const size_t levels_per_element_;
  Integer root_factor_;
  std::vector<uint32_t> wanted_;    // the steps to this state
  std::vector<size_t> taken_;       // the trail's size before each step that is taken
  std::deque<Ancestor> ancestors_;  // those from `top_` on are spare
  size_t top_ = 0;
  std::vector<Component> parts_;
  std::string path_;

  RowGraph graph_;
  std::deque<Component> children_;  // one for each step of the walk; the rest are spare
  size_t steps_ = 0, allowance_ = 0;
  size_t elements_ = 0;  // of the state that is being expanded
  bool is_walking_ = false;

  static std::vector<Fork> forks_among(const Batch& batch, Entries first, Entries last) {
    std::vector<Fork> forks(last - first, {0, uint32_t(last - first)});
    for (size_t i = forks.size() - 1; i-- > 0;) {
      const std::string_view own = batch.path(first[i]), next = batch.path(first[i + 1]);
      assert(own < next);  // sorted, and one path leads to one key
      const auto end = own.begin() + common_prefix(own, next);
      const auto ends_a_number = [](char byte) { return uint8_t(byte) < 128; };
      const uint32_t steps = uint32_t(std::count_if(own.begin(), end, ends_a_number)) - 1;
      uint32_t higher = uint32_t(i + 1);
      while (higher < forks.size() && forks[higher].steps >= steps) higher = forks[higher].higher;
      forks[i] = {steps, higher};
    }
    return forks;
  }

  void decode(std::string_view path) {
    Reader reader(path);
    reader.number();
    for (wanted_.clear(); !reader.is_done();) wanted_.push_back(uint32_t(reader.number()));
  }

  void rewind(size_t steps) {
    if (steps < taken_.size()) trail_.undo(taken_[steps]), taken_.resize(steps);
    while (ancestors_[top_].steps > steps) top_--;
  }

  // The component after so many of the wanted steps.
  Component& rebuild(size_t steps, bool is_rough) {
    assert(taken_.size() <= steps && steps <= wanted_.size());
    // Only the last choice of a part matters, since that part is within the earlier ones.
    size_t kept = steps;
    while (kept > ancestors_[top_].steps && wanted_[kept - 1] % 2 == 0) kept--;
    if (kept > ancestors_[top_].steps) {
      rewind(kept);
      keep_part(var_of(wanted_[kept - 1] / 2), push(kept, false));
    }
    Ancestor& top = ancestors_[top_];
    return steps == top.steps && top.is_rough <= is_rough ? top.component : push(steps, is_rough);
  }

  Component& push(size_t steps, bool is_rough) {
    while (taken_.size() < steps) {
      const uint32_t step = wanted_[taken_.size()];
      taken_.push_back(trail_.size());
      [[maybe_unused]] const bool is_consistent = step % 2 != 0 || trail_.decide(step / 2);
      assert(is_consistent);  // it was when the path was written
    }
    if (++top_ == ancestors_.size()) ancestors_.emplace_back();
    auto& [own_steps, is_own_rough, component] = ancestors_[top_];
    own_steps = steps, is_own_rough = is_rough;
    const Component& parent = ancestors_[top_ - 1].component;
    if (is_rough)
      this->restrictor_.restrict_roughly(parent, component);
    else
      this->restrictor_.restrict(parent, component, [](uint32_t) {});
    return component;
  }

  void keep_part(Var var, Component& component) {
    this->splitter_.split(component, parts_);
    for (Component& part : parts_)
      if (part.has(var)) return std::swap(part, component);
    assert(!"a path keeps a part that is not there");
  }

  // Like `key_of`, but it does not count as work.
  bool has_key(const Component& component, Fingerprint key) {
    renaming_.rename(component);
    return this->keys_.fingerprint(component, renaming_) == key;
  }

  void hand_over(Offspring& offspring) {
    graph_.empty_into(offspring);
    offspring.work += std::exchange(this->work_, 0);
  }

  void expand(const State& state, const Component& component) {
    // The path has led back to the state's component. The vector and the portable code make
    // different keys, so a build with assertions resumes only checkpoints of its own kind.
    assert(has_key(component, state.key));
    const auto [node, is_new] = graph_.node_of(state.key);
    if (is_new) {
      if (this->has_rows_) begin_row(component);
      step(node, component, state.decision);
    }
    graph_.add_edge(RowGraph::kSource, node, state.coefficient);
  }

  // A state does not say whether it is inside a row. It is taken to be if its last step was a
  // decision, and all the elements of that atom are still there.
  void begin_row(const Component& component) {
    renaming_.find_elements(component);
    elements_ = renaming_.elements().size();
    is_walking_ = wanted_.empty() || wanted_.back() % 2 != 0 ||
                  !renaming_.has_elements_of(var_of(wanted_.back() / 2));
    allowance_ = std::min(allowance_ + kWalkPerState * component.size(), kMostAllowance);
  }

  void step(RowGraph::Node node, const Component& component, Decision decision) {
    if (steps_ == children_.size()) children_.emplace_back();
    Component& child = children_[steps_++];
    const size_t length = path_.size(), trail_size = trail_.size();
    this->splitter_.split(component, parts_);
    if (parts_.empty()) {
      assert(component.has(decision.var));
      for (const Lit lit : {positive(decision.var), negation(positive(decision.var))}) {
        if (trail_.decide(lit)) {
          write_number(path_, 2 * uint64_t(lit));
          Integer factor = this->restrict(component, child);
          assert(child.vars.size() < component.vars.size());
          reach(node, std::move(factor), child, decision.focus);
          path_.resize(length);
        }
        trail_.undo(trail_size);
      }
    } else {
      Integer factor = count_all_parts_but_the_largest(child);
      write_number(path_, 2 * uint64_t(positive(child.vars[0])) + 1);
      reach(node, std::move(factor), child, decision.focus);
      path_.resize(length);
    }
    steps_--;
  }

  Integer count_all_parts_but_the_largest(Component& largest) {
    const auto kept = std::max_element(
        parts_.begin(), parts_.end(),
        [](const Component& x, const Component& y) { return x.vars.size() < y.vars.size(); });
    Integer product(1);
    for (Component& part : parts_)
      if (&part != &*kept && !product.is_zero()) product = product * counted(part);
    std::swap(largest, *kept);
    return product;
  }

  // A step has led to this component. It is settled, or known, or walked through, or a new state.
  void reach(RowGraph::Node from, Integer factor, Component& component, uint32_t focus) {
    if (factor.is_zero()) return;
    if (component.vars.size() <= kSmall)
      return graph_.add_edge(from, RowGraph::kSettled, factor * counted(component));
    const auto [node, is_new] = graph_.node_of(this->key_of(component));
    if (is_new) {
      const Decision decision = this->brancher_.choose(component, renaming_, focus);
      const size_t elements = renaming_.elements().size();
      const bool is_inside_row = elements == elements_;
      if (is_inside_row && is_walking_ && component.size() <= allowance_) {
        allowance_ -= component.size();
        step(node, component, decision);
      } else {
        graph_.add_exit(node, level_of(component, elements, is_inside_row), decision, path_);
      }
    }
    graph_.add_edge(from, node, std::move(factor));
  }

  size_t level_of(const Component& component, size_t elements, bool is_inside_row) const {
    if (levels_per_element_ == 0) return component.vars.size();
    assert(component.vars.size() <= levels_per_element_);
    const size_t above_the_next_row = is_inside_row ? component.vars.size() : levels_per_element_;
    return elements * levels_per_element_ + above_the_next_row;
  }

  Integer counted(Component& component) {
    std::swap(component, this->frame_at(0).component);
    std::optional<Integer> count = this->count_first_frame();
    if (!count) throw OutOfWork();
    std::swap(component, this->frame_at(0).component);
    return *count;
  }
};

}  // namespace wfomc::symmetric
