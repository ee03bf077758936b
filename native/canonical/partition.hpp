// An ordered partition of the vertices, which is kept equitable.
//
// A cell is split wherever its vertices differ in the arcs that they have to another cell. What
// happens depends only on the cells' places, never on the vertices' numbers. So an isomorphism
// carries the whole course of a refinement to that of the image, and two refinements whose *traces*
// differ cannot be of isomorphic nodes. The arcs to a cell are compared by a sum of hashes: a
// collision leaves a cell whole, which costs time and nothing else.
#pragma once

#include <deque>
#include <numeric>
#include <utility>

#include "../hash.hpp"
#include "graph.hpp"

namespace wfomc::canonical {

using Trace = std::vector<uint64_t>;
using Place = uint32_t;  // in the order of the vertices. A cell is known by its first place

class Partition {
 public:
  explicit Partition(const Graph& graph)
      : graph_(graph),
        order_(graph.size()),
        places_(graph.size()),
        cells_(graph.size()),
        ends_(graph.size()),
        keys_(graph.colours),
        touched_(graph.size()),
        is_waiting_(graph.size()) {
    if (graph.size() == 0) return;
    std::iota(order_.begin(), order_.end(), 0), std::iota(places_.begin(), places_.end(), 0);
    ends_[0] = touched_[0] = graph.size();
    wait(0), split(0);
    Trace unused;
    refine(unused, nullptr);
  }

  const Vertices& order() const { return order_; }
  Place place_of(Vertex vertex) const { return places_[vertex]; }
  Place end_of(Place cell) const { return ends_[cell]; }

  // The first cell from this one on that has several vertices, or else the end of the order.
  Place open_cell(Place cell) const {
    while (cell < order_.size() && ends_[cell] == cell + 1) cell++;
    return cell;
  }

  // Gives the vertex a cell of its own, and refines. It gives up, and returns false, as soon as the
  // trace is known to be less than `bound`. Either way, `undo` takes it back.
  bool single_out(Vertex vertex, Trace& trace, const Trace* bound = nullptr) {
    trace.clear();
    touch(vertex, 1);
    split_touched_cells();
    return refine(trace, bound);
  }

  size_t mark() const { return births_.size(); }

  // Each cell gets its vertices back, though not their order.
  void undo(size_t mark) {
    for (; births_.size() > mark; births_.pop_back()) {
      const Place cell = births_.back(), before = cells_[order_[cell - 1]];
      for (Place place = cell; place < ends_[cell]; place++) cells_[order_[place]] = before;
      ends_[before] = ends_[cell];
    }
  }

 private:
  const Graph& graph_;
  Vertices order_;
  std::vector<Place> places_, cells_;  // by vertex
  std::vector<Place> ends_;            // by cell
  std::vector<Place> births_;          // the cells that splits have made
  std::vector<uint64_t> keys_;         // by vertex: what it is to be split by
  std::vector<Place> touched_;         // by cell: how many vertices have a key. They come last
  std::vector<Place> touched_cells_;
  std::deque<Place> waiting_;  // the cells that may still split others
  std::vector<bool> is_waiting_;
  Vertices splitter_;

  bool refine(Trace& trace, const Trace* bound) {
    bool is_less = false;
    for (; !waiting_.empty(); waiting_.pop_front()) {
      const Place cell = waiting_.front();
      is_waiting_[cell] = false;
      if (is_less) continue;
      splitter_.assign(order_.begin() + cell, order_.begin() + ends_[cell]);
      for (const Vertex vertex : splitter_)
        for (const Link link : graph_.links[vertex]) touch(link.other, mix(link.label + 1));
      const size_t step = trace.size();
      trace.push_back(split_touched_cells());
      if (bound && step < bound->size() && trace[step] == (*bound)[step]) continue;
      is_less = bound && step < bound->size() && trace[step] < (*bound)[step];
      bound = nullptr;
    }
    return !is_less && !(bound && trace.size() < bound->size());
  }

  void touch(Vertex vertex, uint64_t key) {
    const Place cell = cells_[vertex], first = ends_[cell] - touched_[cell];
    if (places_[vertex] >= first) {
      keys_[vertex] += key;
      return;
    }
    if (touched_[cell]++ == 0) touched_cells_.push_back(cell);
    const Vertex other = order_[first - 1];
    std::swap(order_[places_[vertex]], order_[first - 1]),
        std::swap(places_[vertex], places_[other]);
    keys_[vertex] = key;
  }

  // Returns a hash of what it has seen.
  uint64_t split_touched_cells() {
    uint64_t hash = 0;
    std::sort(touched_cells_.begin(), touched_cells_.end());
    for (const Place cell : touched_cells_) hash = mix(hash + split(cell));
    touched_cells_.clear();
    return hash;
  }

  // The vertices without a key keep the cell's place, so the work is that of the others alone.
  uint64_t split(Place cell) {
    const Place end = ends_[cell], first = end - std::exchange(touched_[cell], 0);
    std::sort(order_.begin() + first, order_.begin() + end,
              [&](Vertex a, Vertex b) { return keys_[a] < keys_[b]; });
    uint64_t hash = first;
    Place part = cell;
    for (Place place = first; place < end; place++) {
      const Vertex vertex = order_[place];
      if (place > cell && (place == first || keys_[vertex] != keys_[order_[place - 1]]))
        ends_[part] = place, births_.push_back(part = place);
      places_[vertex] = place, cells_[vertex] = part, hash = mix(hash + keys_[vertex]);
    }
    ends_[part] = end;
    // The arcs to the largest part follow from those to the others and to the whole (Hopcroft).
    Place largest = cell;
    for (part = cell; part < end && !is_waiting_[cell]; part = ends_[part])
      if (ends_[part] - part > ends_[largest] - largest) largest = part;
    for (part = cell; part < end; part = ends_[part])
      if (part != largest) wait(part);
    return hash;
  }

  void wait(Place cell) { is_waiting_[cell] = true, waiting_.push_back(cell); }
};

}  // namespace wfomc::canonical
