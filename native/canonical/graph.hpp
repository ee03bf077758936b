// A graph with colours on its vertices and labels on its arcs. Any finite structure can be one.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <tuple>
#include <vector>

#include "../grounding/rows.hpp"

namespace wfomc::canonical {

using Vertex = uint32_t;
using Vertices = std::vector<Vertex>;
using Arc = std::tuple<Vertex, Vertex, uint32_t>;  // from, to and the label

// An arc as one of its ends sees it. The label's lowest bit tells which end that is.
struct Link {
  Vertex other;
  uint32_t label;

  bool operator<(Link link) const {
    return std::tie(other, label) < std::tie(link.other, link.label);
  }
};

struct Graph {
  std::vector<uint64_t> colours;
  grounding::Rows<Link> links;  // of each vertex, in order

  // Precondition: the arcs are distinct.
  Graph(std::vector<uint64_t> colours, const std::vector<Arc>& arcs) : colours(std::move(colours)) {
    const auto unsorted = grounding::Rows<Link>::grouped(size(), [&](auto add) {
      for (const auto& [from, to, label] : arcs)
        add(from, Link{to, 2 * label}), add(to, Link{from, 2 * label + 1});
    });
    std::vector<Link> row;
    for (const auto own : unsorted) {
      row.assign(own.begin(), own.end());
      std::sort(row.begin(), row.end());
      links.push_back(row);
    }
  }

  Vertex size() const { return Vertex(colours.size()); }

  // Whether swapping these two alone is an automorphism. Precondition: they have one colour.
  bool are_twins(Vertex a, Vertex b) const {
    const auto others = links[b];
    return links[a].size() == others.size() &&
           std::all_of(links[a].begin(), links[a].end(), [&](Link link) {
             link.other = link.other == a ? b : link.other == b ? a : link.other;
             return std::binary_search(others.begin(), others.end(), link);
           });
  }
};

}  // namespace wfomc::canonical
