// Graph axioms as clauses and gates. Every new variable is defined, so the count is kept.
//
// The vertices are eliminated one after another. Each hands its paths on to its neighbours, as new
// arcs between them. On a sparse given graph, an order of low degree keeps the formula about as
// narrow as the graph.
#pragma once

#include <algorithm>
#include <functional>
#include <iterator>
#include <set>
#include <utility>
#include <vector>

#include "gates.hpp"
#include "relation.hpp"

namespace wfomc::grounding {

// As in wfomc/grounding/grounder.py.
enum class Shape { kComponents, kForest, kBipartite, kAcyclic, kStrong };

struct GraphAxiom {
  Symbol symbol;
  Shape shape;
  bool is_symmetric;     // whether every arc is known to have its converse
  Condition components;  // on their number, for kComponents
};

struct Arc {
  Element from, to;
  Literal literal;
};

// A vertex, with the neighbours that it has when its turn comes, in the order of their own turns.
struct Elimination {
  Element vertex;
  std::vector<Element> around;
};

// Always takes a vertex of least degree. `announce` hears of each degree, and may throw.
inline std::vector<Elimination> eliminations(Element size, const std::vector<Arc>& arcs,
                                             const std::function<void(size_t)>& announce) {
  std::vector<std::set<Element>> neighbours(size);
  for (const Arc& arc : arcs) {
    watch(16);
    if (arc.from != arc.to)
      neighbours[arc.from].insert(arc.to), neighbours[arc.to].insert(arc.from);
  }
  std::set<std::pair<size_t, Element>> queue;
  for (Element vertex = 0; vertex < size; vertex++)
    queue.emplace(neighbours[vertex].size(), vertex);
  std::vector<Elimination> steps;
  std::vector<size_t> turns(size);
  while (!queue.empty()) {
    const Element vertex = queue.extract(queue.begin()).value().second;
    const std::set<Element> around = std::move(neighbours[vertex]);
    announce(around.size());
    for (Element other : around) {
      watch(4 * around.size());
      std::set<Element>& theirs = neighbours[other];
      queue.erase({theirs.size(), other});
      theirs.insert(around.begin(), around.end());
      theirs.erase(other), theirs.erase(vertex);
      queue.emplace(theirs.size(), other);
    }
    turns[vertex] = steps.size();
    steps.push_back({vertex, {around.begin(), around.end()}});
  }
  for (auto& [vertex, around] : steps)
    std::sort(around.begin(), around.end(),
              [&](Element a, Element b) { return turns[a] < turns[b]; });
  return steps;
}

class GraphCircuit {
 public:
  // `arcs` are those that can be there. `path` names the gates, by a serial number.
  GraphCircuit(const std::vector<Arc>& arcs, std::vector<Elimination> steps, Symbol path,
               Gates& gates)
      : arcs_(arcs), steps_(std::move(steps)), path_(path), gates_(gates) {}

  // Precondition: the axiom's first-order part is asserted already.
  void add(const GraphAxiom& axiom) {
    if (axiom.shape == Shape::kAcyclic || axiom.shape == Shape::kStrong)
      return add_directed(axiom.shape);
    const std::vector<Literal> roots = add_undirected(axiom.shape, axiom.is_symmetric);
    if (axiom.shape == Shape::kComponents)
      gates_.formula.add(Constraint::counted(roots, axiom.components));
  }

 private:
  struct Pair {
    Element ends[2];
    Pair(Element from, Element to) : ends{from, to} {}
    static Pair sorted(Element a, Element b) { return {std::min(a, b), std::max(a, b)}; }
    operator Tuple() const { return {ends, 2}; }
  };

  const std::vector<Arc>& arcs_;
  std::vector<Elimination> steps_;
  Symbol path_;
  Gates& gates_;

  // A cycle ends as a loop. In a strong graph, each vertex but the last has a way in and out.
  void add_directed(Shape shape) {
    if (shape == Shape::kStrong && steps_.empty()) gates_.formula.add_clause({});
    TupleMap paths = arcs_by_pair();
    for (size_t turn = 0; turn + 1 < steps_.size(); turn++) {
      const auto& [vertex, around] = steps_[turn];
      std::vector<Literal> ins, outs;
      for (Element other : around) {
        ins.push_back(paths[Pair(other, vertex)]);
        outs.push_back(paths[Pair(vertex, other)]);
      }
      if (shape == Shape::kStrong) gates_.formula.add_clause(ins), gates_.formula.add_clause(outs);
      for (size_t i = 0; i < around.size(); i++)
        for (size_t j = 0; j < around.size(); j++) {
          const Pair pair(around[i], around[j]);
          if (i != j)
            paths.set(pair, either(paths[pair], all({ins[i], outs[j]})));
          else if (shape == Shape::kAcyclic)
            gates_.formula.add_clause({-ins[i], -outs[i]});
        }
    }
  }

  // Each vertex is contracted into its first neighbour. Returns, for each, that it has none: those
  // are the last vertices of their components. For a bipartite graph an edge has a parity, which is
  // that of the path that it stands for.
  std::vector<Literal> add_undirected(Shape shape, bool is_symmetric) {
    const size_t parities = shape == Shape::kBipartite ? 2 : 1;
    std::vector<TupleMap> edges(parities - 1, no_pairs());  // by parity
    edges.push_back(edges_by_pair(is_symmetric));
    std::vector<Literal> roots;
    for (const auto& [vertex, around] : steps_) {
      // By neighbour and parity: that there is such an edge, and that it is the vertex's first.
      std::vector<Literal> own, is_first;
      Literal is_alone = kTrue;
      for (size_t i = 0; i < around.size(); i++) {
        for (const TupleMap& some : edges) own.push_back(some[Pair::sorted(vertex, around[i])]);
        const Literal even = own[parities * i], odd = own.back();
        if (shape == Shape::kBipartite) gates_.formula.add_clause({-even, -odd});
        for (size_t p = 0; p < parities && i + 1 < around.size(); p++)
          is_first.push_back(all({is_alone, own[parities * i + p]}));
        if (shape == Shape::kComponents || i + 2 < around.size())
          is_alone = all({is_alone, -even, -odd});
      }
      roots.push_back(is_alone);
      for (size_t i = 0; i < around.size(); i++)
        for (size_t j = i + 1; j < around.size(); j++)
          for (size_t p = 0; p < parities; p++)
            for (size_t q = 0; q < parities; q++) {
              const Pair pair = Pair::sorted(around[i], around[j]);
              const Literal moved = all({is_first[parities * i + p], own[parities * j + q]});
              const Literal present = edges[p ^ q][pair];
              if (shape == Shape::kForest) gates_.formula.add_clause({-moved, -present});
              edges[p ^ q].set(pair, either(present, moved));
            }
    }
    return roots;
  }

  TupleMap no_pairs() const {
    return TupleMap(std::vector(2, Element(steps_.size())), arcs_.size(), kFalse);
  }

  TupleMap arcs_by_pair() const {
    TupleMap result = no_pairs();
    for (const Arc& arc : arcs_) result.set(Pair(arc.from, arc.to), arc.literal);
    return result;
  }

  // By sorted pair: that there is an arc in one direction or the other.
  TupleMap edges_by_pair(bool is_symmetric) {
    std::set<std::pair<Element, Element>> pairs;
    for (const Arc& arc : arcs_)
      if (watch(16); arc.from != arc.to) pairs.insert(std::minmax(arc.from, arc.to));
    const TupleMap arcs = arcs_by_pair();
    TupleMap result = no_pairs();
    for (const auto& [x, y] : pairs) {
      const Literal there = arcs[Pair(x, y)], back = arcs[Pair(y, x)];
      result.set(Pair(x, y), is_symmetric ? there : either(there, back));
    }
    return result;
  }

  template <size_t kSize>
  Literal all(Literal (&&literals)[kSize]) {
    const Element serial = Element(gates_.atoms.size() + gates_.synonyms.size());
    return gates_.define(Constraint::conjunction(literals, literals + kSize), path_, {&serial, 1});
  }
  Literal either(Literal a, Literal b) { return -all({-a, -b}); }
};

}  // namespace wfomc::grounding
