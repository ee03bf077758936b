// Orderly generation (Read 1978; Faradzev 1978): the least tables of each isomorphism class.
//
// Cells are filled in the order of the places. Of the elements that nothing has mentioned yet only
// the first is tried, and partial tables that a renaming makes smaller are dropped. A thread that
// has run out of work gets the highest untried decision of another.
#pragma once

#include <algorithm>
#include <cassert>
#include <map>
#include <optional>
#include <vector>

#include "completions.hpp"
#include "minimality.hpp"

namespace wfomc::tables {

// How many completions there are, by the tallies followed by the orbits of what was listed.
using Census = std::map<std::vector<uint32_t>, Integer>;

constexpr uint64_t kWorkPerReport = 100'000;

struct WrongGuess : std::exception {};

struct Decision {
  Cell cell;
  Element value;
};
using Path = std::vector<Decision>;

// The paths that wait for a thread, and what the finished ones have found.
class Agenda {
 public:
  Census census;
  uint64_t work = 0;

  bool is_hungry() const { return hunger_.load(std::memory_order_relaxed) > 0; }

  void add(Path path) {
    const std::lock_guard lock(mutex_);
    paths_.push_back(std::move(path));
    unfinished_++, hunger_--;
    changed_.notify_one();
  }

  // Nothing when all paths are finished.
  std::optional<Path> take(const Crew& crew) {
    std::unique_lock lock(mutex_);
    hunger_++;
    for (; paths_.empty() && unfinished_ > 0; crew.poll())
      changed_.wait_for(lock, std::chrono::milliseconds(10));
    if (paths_.empty()) return std::nullopt;
    Path path = std::move(paths_.back());
    paths_.pop_back();
    return path;
  }

  void finish(const Census& found, uint64_t spent) {
    const std::lock_guard lock(mutex_);
    for (const auto& [key, number] : found) census[key] = census[key] + number;
    work += spent;
    assert(unfinished_ > paths_.size());  // the caller's own path is among them
    if (--unfinished_ == 0) changed_.notify_all();
  }

  bool is_done() const { return unfinished_ == 0; }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Path> paths_;
  size_t unfinished_ = 0;
  std::atomic<int> hunger_{0};  // waiting threads, less waiting paths
};

class Search {
 public:
  Search(const Theory& theory, Agenda& agenda, const Crew& crew, uint64_t budget)
      : theory_(theory),
        agenda_(agenda),
        crew_(crew),
        budget_(budget),
        tables_(theory),
        checker_(theory, tables_.cells()),
        minimality_(theory, tables_.cells(), crew),
        completions_(theory, tables_, crew) {}

  // Returns when the agenda is done, or when this thread's budget of work has run out.
  void run() {
    const bool has_models = tables_.start();
    const Tables::Mark root = tables_.mark();
    Set named = 0;
    for (const Sort& sort : theory_.sorts) named |= between(sort.first, sort.unnamed);
    for (uint64_t reported = 0; std::optional<Path> path = agenda_.take(crew_);) {
      bool is_alive = has_models;
      for (const Decision decision : *path) {
        is_alive = is_alive && tables_.decide(decision.cell, decision.value);
        choices_.push_back({decision, 0});
      }
      if (is_alive) fill(0, 0, named);
      if (work() >= budget_) return;
      assert(choices_.size() == path->size());
      agenda_.finish(std::exchange(census_, {}), work() - reported);
      reported = work();
      choices_.clear();
      tables_.undo(root);
    }
  }

 private:
  struct Choice {
    Decision decision;
    Set untried;
  };

  const Theory& theory_;
  Agenda& agenda_;
  const Crew& crew_;
  const uint64_t budget_;
  uint64_t told_ = 0;  // the work that the crew knows of
  Tables tables_;
  Evaluator<false> checker_;
  Minimality minimality_;
  Completions completions_;
  std::vector<Choice> choices_;
  Census census_;
  std::vector<uint32_t> key_;

  uint64_t work() const {
    return tables_.work() + checker_.work + minimality_.work + completions_.work();
  }
  uint64_t spare() const { return budget_ - std::min(budget_, work()); }

  // The places before `at` are set, and mention these elements.
  void fill(size_t stage, size_t at, Set mentioned) {
    const size_t end = theory_.stages[stage].end;
    for (; at < end; at++) {
      const Place& place = theory_.places[at];
      const Set values = tables_.cells()[place.cell];
      mentioned |= place.mentions;
      if (is_open(values)) {
        if (minimality_.may_be_least(end)) branch(stage, at, mentioned);
        return;
      }
      mentioned |= values;
    }
    if (!minimality_.is_least(end, minimality_.work + spare())) return;
    const Stage::Rest rest = theory_.stages[stage].rest;
    if (stage + 1 == theory_.stages.size())
      record(Integer(1));
    else if (rest == Stage::kCounted || (rest != Stage::kListed && minimality_.orbits().empty()))
      record(completions_.count(tables_.work() + completions_.work() + spare()));
    else
      fill(stage + 1, at, mentioned);
  }

  void branch(size_t stage, size_t at, Set mentioned) {
    const Place& place = theory_.places[at];
    const Set fresh = theory_.sorts[place.symbol->value_sort].all() & ~mentioned;
    const Tables::Mark mark = tables_.mark();
    choices_.push_back(
        {{place.cell, 0}, tables_.cells()[place.cell] & (mentioned | (fresh & -fresh))});
    while (choices_.back().untried && spare() > 0) {
      crew_.poll();
      if (const uint64_t done = work(); done > told_ + kWorkPerReport)
        crew_.add_steps(done - std::exchange(told_, done));
      const Element value = choices_.back().decision.value = take(choices_.back());
      if (agenda_.is_hungry()) share();
      if (tables_.decide(place.cell, value)) fill(stage, at, mentioned);
      tables_.undo(mark);
    }
    choices_.pop_back();
  }

  static Element take(Choice& choice) {
    return least(std::exchange(choice.untried, choice.untried & (choice.untried - 1)));
  }

  void share() {
    Path path;
    for (Choice& choice : choices_) {
      path.push_back(choice.decision);
      if (choice.untried == 0) continue;
      path.back().value = take(choice);
      return agenda_.add(std::move(path));
    }
  }

  // Evaluates every instance afresh, without the watches. Open cells may leave some undecided.
  bool breaks_no_rule() const {
    Evaluator<false> evaluator(theory_, tables_.cells());
    return std::all_of(theory_.instances.begin(), theory_.instances.end(),
                       [&](const Instance& instance) {
                         return evaluator.truth(evaluator.enter(instance)) != kNo;
                       });
  }

  void record(const Integer& number) {
    assert(breaks_no_rule());
    for (const Instance& guess : theory_.guesses)
      if (checker_.truth(checker_.enter(guess)) != kYes) throw WrongGuess();
    key_.clear();
    for (uint32_t s : theory_.tallied) {
      const Set *cells = tables_.cells(), *first = cells + theory_.symbols[s].first;
      assert(std::none_of(first, cells + theory_.symbols[s].end, is_open));
      key_.push_back(uint32_t(std::count(first, cells + theory_.symbols[s].end, only(kTrue))));
    }
    key_.insert(key_.end(), minimality_.orbits().begin(), minimality_.orbits().end());
    Integer& total = census_[key_];
    total = total + number;
  }
};

}  // namespace wfomc::tables
