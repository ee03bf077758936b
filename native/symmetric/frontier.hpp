// The states that a forward sweep has reached and not yet expanded, packed into pieces.
//
// A state is a component with a coefficient. The component itself is not kept, only its key and a
// path that leads to it from the root. A piece is a run of states, each of which gives its path as
// a change to the one before. Pieces can be joined end to end.
#pragma once

#include <algorithm>
#include <cassert>
#include <vector>

#include "../frontier.hpp"
#include "branching.hpp"

namespace wfomc::symmetric {

// States are dealt out by their keys' slots.
inline uint64_t slot_of(Fingerprint key) { return key.a >> 48; }

struct State {
  Fingerprint key;
  Integer coefficient;
  Decision decision;  // for the case that the component is connected
};

struct Piece {
  std::string bytes, last_path;
};

class Offspring : public NewStates<Piece> {
 public:
  using NewStates::NewStates;

  void add(size_t level, const State& state, std::string_view path) {
    assert(!path.empty() && state.decision.var != 0);
    auto& [out, last] = piece_for(level, slot_of(state.key));
    const size_t shared = common_prefix(path, last);
    const uint64_t key[] = {state.key.a, state.key.b};
    write_words(out, key, 2);
    state.coefficient.write(out);
    write_number(out, state.decision.var);
    write_number(out, uint32_t(state.decision.focus + 1));
    write_number(out, shared);
    write_number(out, path.size() - shared);
    out.append(path, shared);
    last = path;
  }
};

// States with equal keys become one, with the sum of their coefficients and the least of their
// paths. A depth-first search would have reached the component by that path too.
class Batch {
 public:
  struct Entry {
    State state;
    size_t start, size;  // of its path
  };

  void read(const Slice& slice) {
    std::string path;
    for (Reader reader(slice.bytes); !reader.is_done();) {
      uint64_t key[2];
      reader.words(key, 2);
      State state{{key[0], key[1]}, Integer::read(reader), {}};
      state.decision.var = Var(reader.number());
      state.decision.focus = uint32_t(reader.number() - 1);
      const size_t shared = reader.number();
      assert(shared <= path.size());
      path.resize(shared);
      path += reader.bytes(reader.number());
      if (slice.has(slot_of(state.key))) add(std::move(state), path);
    }
  }

  // In the order of their paths, so that neighbours share most of the way.
  const std::vector<Entry>& sorted() {
    table_ = {};
    std::sort(entries_.begin(), entries_.end(),
              [&](const Entry& x, const Entry& y) { return path(x) < path(y); });
    return entries_;
  }

  std::string_view path(const Entry& entry) const { return {&paths_[entry.start], entry.size}; }

 private:
  std::vector<Entry> entries_;
  std::string paths_;
  std::vector<uint32_t> table_;  // open addressing: one more than an entry's index

  uint32_t& find(Fingerprint key) {
    for (size_t i = key.b;; i++) {
      uint32_t& index = table_[i & (table_.size() - 1)];
      if (index == 0 || entries_[index - 1].state.key == key) return index;
    }
  }

  void add(State state, std::string_view new_path) {
    assert(entries_.empty() || !table_.empty());  // nothing is read after `sorted`
    if (2 * entries_.size() >= table_.size()) {
      table_.assign(std::max<size_t>(64, 2 * table_.size()), 0);
      for (size_t i = 0; i < entries_.size(); i++) find(entries_[i].state.key) = uint32_t(i + 1);
    }
    uint32_t& index = find(state.key);
    if (index == 0) {
      entries_.push_back({std::move(state), paths_.size(), new_path.size()});
      index = uint32_t(entries_.size());
      paths_ += new_path;
      return;
    }
    Entry& entry = entries_[index - 1];
    entry.state.coefficient = entry.state.coefficient + state.coefficient;
    if (new_path >= path(entry)) return;
    if (new_path.size() > entry.size) entry.start = paths_.size();
    paths_.replace(entry.start, new_path.size(), new_path);
    entry.size = new_path.size();
    entry.state.decision = state.decision;
  }
};

}  // namespace wfomc::symmetric
