// The subtrees of a search that wait for a thread, and what the finished ones have found.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "../control.hpp"
#include "../integer.hpp"
#include "theory.hpp"

namespace wfomc::tables {

// A path holds some cells to some of their values. It stands for the least tables that agree with
// it, so its meaning depends on the order of the places, and not on how the search gets there.
using Path = std::vector<std::pair<Cell, Set>>;

struct Harvest {
  // How many completions there are, by the tallies followed by the orbits of what was listed.
  std::map<std::vector<uint32_t>, Integer> census;
  std::vector<std::string> models;  // if they are wanted: each has the values of all cells
  std::vector<Path> left;           // by a pause, in the order in which they would have come
  uint64_t work = 0;
};

class Agenda {
 public:
  Harvest harvest;

  explicit Agenda(const std::vector<Path>& paths)
      : paths_(paths.rbegin(), paths.rend()),
        unfinished_(paths.size()),
        hunger_(-int(paths.size())) {}

  bool is_hungry() const { return hunger_.load(std::memory_order_relaxed) > 0; }
  bool is_done() const { return unfinished_ == 0; }

  // From now on, the threads set aside all that they have not tried.
  void pause() { is_paused_ = true; }
  bool is_paused() const { return is_paused_.load(std::memory_order_relaxed); }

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

  void finish(const Harvest& found) {
    const std::lock_guard lock(mutex_);
    for (const auto& [key, number] : found.census)
      harvest.census[key] = harvest.census[key] + number;
    harvest.models.insert(harvest.models.end(), found.models.begin(), found.models.end());
    harvest.left.insert(harvest.left.end(), found.left.begin(), found.left.end());
    harvest.work += found.work;
    assert(unfinished_ > paths_.size());  // the caller's own path is among them
    if (--unfinished_ == 0) changed_.notify_all();
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Path> paths_;
  size_t unfinished_;
  std::atomic<int> hunger_;  // waiting threads, less waiting paths
  std::atomic<bool> is_paused_{false};
};

}  // namespace wfomc::tables
