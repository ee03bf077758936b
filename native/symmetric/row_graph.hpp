// The components that one task of a sweep has passed through, and the ways between them.
//
// A task walks depth first from each of its states to the end of the row. Many ways lead to the
// same component, which is walked only once. So its coefficient is not known until the last of
// them has been found. The walk therefore only records a graph, and the coefficients flow through
// that afterwards, from the task's states to the exits, which become the new states.
#pragma once

#include <cassert>
#include <string>
#include <vector>

#include "frontier.hpp"

namespace wfomc::symmetric {

class RowGraph {
 public:
  using Node = uint32_t;
  // Stand-ins for all that came before the task, and for the part of the count that is settled.
  static constexpr Node kSource = 0, kSettled = 1;

  size_t size() const { return keys_.size(); }
  size_t bytes() const {
    return size() * (sizeof(Fingerprint) + sizeof(Integer)) + table_.size() * sizeof(Node) +
           edges_.size() * sizeof(Edge) + exits_.size() * sizeof(Exit) + paths_.size() +
           heap_bytes_;
  }

  // The key's node, and whether it is new.
  std::pair<Node, bool> node_of(Fingerprint key) {
    if (2 * size() >= table_.size()) {
      table_.assign(std::max<size_t>(64, 4 * table_.size()), kSource);
      for (Node node = kSettled + 1; node < size(); node++) slot(keys_[node]) = node;
    }
    Node& node = slot(key);
    if (node != kSource) return {node, false};
    keys_.push_back(key);
    return {node = Node(size() - 1), true};
  }

  // The count of `from` includes `factor` times that of `to`.
  // Precondition: all edges that leave `to` have been added.
  void add_edge(Node from, Node to, Integer factor) {
    heap_bytes_ += factor.heap_bytes();
    edges_.push_back({from, to, std::move(factor)});
  }

  // The walk ends at this node, which becomes a state of the frontier.
  void add_exit(Node node, size_t level, Decision decision, const std::string& path) {
    paths_ += path;
    exits_.push_back({node, decision, level, paths_.size()});
  }

  // Adds the exits and what is settled to the offspring, and leaves the graph empty.
  void empty_into(Offspring& offspring) {
    std::vector<Integer> coefficients(size());
    coefficients[kSource] = Integer(1);
    // Backwards, all edges into a node come before any that leaves it.
    for (auto edge = edges_.rbegin(); edge != edges_.rend(); edge++) {
      const Integer& from = coefficients[edge->from];
      Integer& to = coefficients[edge->to];
      to = edge->factor.is_one() ? to + from : to + from * edge->factor;
    }
    offspring.total = offspring.total + coefficients[kSettled];
    size_t start = 0;
    for (const auto& [node, decision, level, end] : exits_) {
      if (!coefficients[node].is_zero())
        offspring.add(level, {keys_[node], std::move(coefficients[node]), decision},
                      std::string_view(paths_).substr(start, end - start));
      start = end;
    }
    *this = {};
  }

 private:
  struct Edge {
    Node from, to;
    Integer factor;
  };

  struct Exit {
    Node node;
    Decision decision;
    size_t level;
    size_t end_of_path;  // it starts where the one before ends
  };

  std::vector<Fingerprint> keys_ = std::vector<Fingerprint>(2);  // by node
  std::vector<Node> table_;  // open addressing, where `kSource` is an empty slot
  std::vector<Edge> edges_;
  std::vector<Exit> exits_;
  std::string paths_;
  size_t heap_bytes_ = 0;

  Node& slot(Fingerprint key) {
    for (size_t i = key.b;; i++) {
      Node& node = table_[i & (table_.size() - 1)];
      if (node == kSource || keys_[node] == key) return node;
    }
  }
};

}  // namespace wfomc::symmetric
