// The nodes of algebraic decision diagrams (Bahar et al. 1993), with their unique table, their
// computed table and a mark-and-sweep garbage collector.
//
// Nodes are reduced and shared, and so are leaves, so equal functions are equal numbers.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <vector>

#include "../control.hpp"
#include "../hash.hpp"

namespace wfomc::diagrams {

using Node = uint32_t;
using Level = uint32_t;  // a variable's place in the order, from 0 at the top

constexpr Node kZero = 0, kOne = 1, kNone = UINT32_MAX;
constexpr Level kLeaf = UINT32_MAX;

constexpr uint64_t kOperationsPerReport = 1024;

struct Allowance {
  size_t memory;
  uint64_t operations;  // on pairs of nodes
};

template <class Algebra>
class Store {
 public:
  using Value = typename Algebra::Value;

  Store(Algebra& algebra, Allowance allowance, const Crew& crew)
      : algebra(algebra),
        crew(crew),
        memory_(allowance.memory),
        operations_(allowance.operations),
        buckets_(1024, kNone),
        computed_(1024) {
    leaf(algebra.input(0));
    leaf(algebra.input(1));
    assert(nodes_.size() == 2);  // which are kZero and kOne
  }

  Algebra& algebra;
  const Crew& crew;

  Level level(Node f) const { return nodes_[f].level; }
  bool is_leaf(Node f) const { return level(f) == kLeaf; }
  const Value& value(Node f) const {
    assert(is_leaf(f));
    return values_[nodes_[f].low];
  }
  // The function with the variable at `top` set.
  Node low(Node f, Level top) const {
    assert(is_live(f) && level(f) >= top);
    return level(f) == top ? nodes_[f].low : f;
  }
  Node high(Node f, Level top) const {
    assert(is_live(f) && level(f) >= top);
    return level(f) == top ? nodes_[f].high : f;
  }

  Node node(Level level, Node low, Node high) {
    assert(is_live(low) && is_live(high));
    assert(level < this->level(low) && level < this->level(high));
    if (low == high) return low;
    const Record wanted{level, low, high, kNone};
    for (Node f = bucket(wanted); f != kNone; f = nodes_[f].next)
      if (nodes_[f].low == low && nodes_[f].high == high && nodes_[f].level == level) return f;
    return insert(wanted);
  }

  Node leaf(Value value) {
    Record wanted{kLeaf, 0, uint32_t(Algebra::hash(value)), kNone};
    for (Node f = bucket(wanted); f != kNone; f = nodes_[f].next)
      if (is_leaf(f) && nodes_[f].high == wanted.high && this->value(f) == value) return f;
    require(sizeof(Value) * (values_.size() == values_.capacity() ? values_.size() : 0));
    value_bytes_ += Algebra::heap_bytes(value);
    wanted.low = take(free_values_, values_);
    values_[wanted.low] = std::move(value);
    return insert(wanted);
  }

  // The computed table. It may forget, and grows as long as it keeps being filled.
  Node recall(uint32_t operation, Node f, Node g) const {
    const Computed& entry = computed_[place(operation, f, g)];
    return entry.operation == operation && entry.f == f && entry.g == g ? entry.result : kNone;
  }
  Node remember(uint32_t operation, Node f, Node g, Node result) {
    assert(is_live(f) && is_live(g) && is_live(result));
    if (++done_ % kOperationsPerReport == 0) crew.add_steps(kOperationsPerReport), crew.poll();
    if (done_ > operations_) throw OutOfWork();
    remembered_++;
    if (remembered_ > computed_.size()) grow_computed();
    computed_[place(operation, f, g)] = {operation, f, g, result};
    return result;
  }

  // Throws unless `extra` more bytes fit.
  void require(size_t extra) const {
    if (bytes() + extra > memory_) throw OutOfMemory();
  }
  size_t spare_bytes() const { return memory_ - std::min(memory_, bytes()); }

  bool has_much_garbage() const { return live() + value_bytes_ / 64 > 2 * survivors_ + (1 << 18); }

  // Frees all that the roots do not reach. No operation may be in progress.
  void collect(std::vector<Node> roots) {
    std::vector<bool> reached(nodes_.size());
    roots.insert(roots.end(), {kZero, kOne});
    while (!roots.empty()) {
      const Node f = roots.back();
      roots.pop_back();
      assert(is_live(f));
      if (reached[f]) continue;
      reached[f] = true;
      if (!is_leaf(f)) roots.insert(roots.end(), {nodes_[f].low, nodes_[f].high});
    }
    for (Node f = Node(nodes_.size()); f-- > 0;) {
      if (reached[f] || level(f) == kFree) continue;
      if (is_leaf(f)) {
        value_bytes_ -= Algebra::heap_bytes(value(f));
        values_[nodes_[f].low] = Value();
        free_values_.push_back(nodes_[f].low);
      }
      nodes_[f].level = kFree;
      free_nodes_.push_back(f);
    }
    rehash(buckets_.size());
    std::fill(computed_.begin(), computed_.end(), Computed());
    remembered_ = 0;
    survivors_ = std::max(live() + value_bytes_ / 64, computed_.size() / 8);
    assert(is_canonical());
  }

 private:
  static constexpr Level kFree = kLeaf - 1;

  // A leaf's `low` is the index of its value, and its `high` is the value's hash.
  struct Record {
    Level level;
    Node low, high, next;
  };
  struct Computed {
    uint32_t operation = UINT32_MAX;
    Node f = 0, g = 0, result = 0;
  };

  size_t memory_;
  const uint64_t operations_;  // that are allowed
  uint64_t done_ = 0;
  std::vector<Record> nodes_;
  std::vector<Value> values_;
  std::vector<Node> buckets_;
  std::vector<Computed> computed_;
  std::vector<uint32_t> free_nodes_, free_values_;
  size_t value_bytes_ = 0, remembered_ = 0, survivors_ = 0;

  bool is_live(Node f) const { return level(f) != kFree; }
  size_t live() const { return nodes_.size() - free_nodes_.size(); }
  size_t bytes() const {
    return nodes_.size() * sizeof(Record) + values_.size() * sizeof(Value) + value_bytes_ +
           (buckets_.size() + free_nodes_.size()) * sizeof(Node) +
           computed_.size() * sizeof(Computed) + algebra.bytes();
  }

  static uint64_t hash(uint32_t a, uint32_t b, uint32_t c) {
    return scramble((uint64_t(b) << 32 | c) + a * 0xd6e8feb86659fd93);
  }
  size_t place(uint32_t operation, Node f, Node g) const {
    return hash(operation, f, g) & (computed_.size() - 1);
  }
  Node& bucket(const Record& r) {
    return buckets_[hash(r.level, r.level == kLeaf ? 0 : r.low, r.high) & (buckets_.size() - 1)];
  }

  // Whether the unique table leads to every node, and to no other that is equal to it.
  bool is_canonical() {
    for (Node f = 0; f < nodes_.size(); f++) {
      if (!is_live(f)) continue;
      const Record& own = nodes_[f];
      const auto is_equal = [&](Node g) {
        if (level(g) != own.level || nodes_[g].high != own.high) return false;
        return is_leaf(f) ? value(g) == value(f) : nodes_[g].low == own.low;
      };
      Node first = bucket(own);
      while (first != kNone && !is_equal(first)) first = nodes_[first].next;
      if (first != f) return false;
    }
    return true;
  }

  // The index of an unused item.
  template <class Item>
  static uint32_t take(std::vector<uint32_t>& free, std::vector<Item>& items) {
    if (free.empty()) {
      if (items.size() >= kFree) throw OutOfMemory();
      items.emplace_back();
      return uint32_t(items.size() - 1);
    }
    const uint32_t index = free.back();
    free.pop_back();
    return index;
  }

  Node insert(Record record) {
    // A vector that grows holds its items twice for a moment.
    if (nodes_.size() % 1024 == 0)
      require(nodes_.size() == nodes_.capacity() ? nodes_.size() * sizeof(Record) : 0);
    if (live() >= buckets_.size()) rehash(2 * buckets_.size());
    const Node f = take(free_nodes_, nodes_);
    record.next = std::exchange(bucket(record), f);
    nodes_[f] = record;
    return f;
  }

  void rehash(size_t size) {
    buckets_.assign(size, kNone);
    for (Node f = 0; f < nodes_.size(); f++)
      if (level(f) != kFree) nodes_[f].next = std::exchange(bucket(nodes_[f]), f);
  }

  void grow_computed() {
    remembered_ = 0;
    if (computed_.size() > 4 * buckets_.size()) return;
    if (4 * computed_.size() * sizeof(Computed) > spare_bytes()) return;
    std::vector<Computed> old(2 * computed_.size());
    old.swap(computed_);
    for (const Computed& entry : old)
      if (entry.operation != UINT32_MAX)
        computed_[place(entry.operation, entry.f, entry.g)] = entry;
  }
};

}  // namespace wfomc::diagrams
