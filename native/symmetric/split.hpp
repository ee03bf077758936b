// Splitting a residual formula into parts that share no variable.
#pragma once

#include <algorithm>
#include <cassert>
#include <vector>

#include "component.hpp"

namespace wfomc::symmetric {

class Splitter {
 public:
  explicit Splitter(const Formula& formula)
      : leader_(formula.variables), part_(formula.variables), bits_(formula.variables) {}

  // Leaves `parts` empty if the component is connected.
  void split(const Component& whole, std::vector<Component>& parts) {
    parts.clear();
    assert(!is_plainly_connected(whole) || connect(whole) == 1);
    if (is_plainly_connected(whole)) return;
    const size_t count = connect(whole);
    if (count == 1) return;
    uint32_t next = 0;
    for (Var v : whole.vars)
      if (leader_[v] == v) part_[v] = next++;
    assert(next == count);
    for (Var v : whole.vars) part_[v] = part_[find(v)];
    const auto part_of = [&](Lit lit) { return part_[var_of(lit)]; };

    sizes_.assign(count, {});
    for (Var v : whole.vars) sizes_[part_[v]].vars++;
    for (const Pair c : whole.pairs) sizes_[part_of(c.a)].pairs++;
    for (const Triple c : whole.triples) sizes_[part_of(c.a)].triples++;
    whole.clauses.each([&](const auto& c) { sizes_[part_of(*c.begin())].words += 1 + c.size(); });
    for (const Rest& rest : whole.rests) {
      Sizes& sizes = sizes_[part_of(whole.terms[rest.first].lit)];
      sizes.rests++;
      sizes.terms += rest.last - rest.first;
    }
    parts.resize(count);
    for (size_t i = 0; i < count; i++) {
      parts[i].vars.reset(sizes_[i].vars);
      parts[i].pairs.reset(sizes_[i].pairs);
      parts[i].triples.reset(sizes_[i].triples);
      parts[i].clauses.reset(sizes_[i].words);
      parts[i].rests.reset(sizes_[i].rests);
      parts[i].terms.reset(sizes_[i].terms);
    }

    for (Var v : whole.vars) parts[part_[v]].vars.push(v);
    for (const Pair c : whole.pairs) parts[part_of(c.a)].pairs.push(c);
    for (const Triple c : whole.triples) parts[part_of(c.a)].triples.push(c);
    whole.clauses.each([&](const auto& c) { parts[part_of(*c.begin())].clauses.push(c); });
    for (const Rest& rest : whole.rests) {
      Component& part = parts[part_of(whole.terms[rest.first].lit)];
      Rest moved = rest;
      moved.first = part.terms.size();
      for (const Term& term : whole.terms_of(rest)) part.terms.push(term);
      moved.last = part.terms.size();
      part.rests.push(moved);
    }
    // Each variable went to one part, so this says that no constraint joins two of them.
    assert(std::all_of(parts.begin(), parts.end(), lists_its_variables));
  }

 private:
  struct Sizes {
    size_t vars = 0, pairs = 0, triples = 0, words = 0, rests = 0, terms = 0;
  };

  std::vector<Var> leader_;
  std::vector<uint32_t> part_;
  std::vector<Sizes> sizes_;
  std::vector<uint64_t> bits_;  // by variable

  // A quick test that settles most components: a set of up to 64 variables grows by every
  // clause that touches it. False if the component is larger, or if that does not tell.
  bool is_plainly_connected(const Component& whole) {
    if (whole.vars.size() > 64 || whole.triples.size() + whole.clauses.words() == 0) return false;
    uint64_t all = 0, *bits = bits_.data();
    for (size_t i = 0; i < whole.vars.size(); i++) all |= bits[whole.vars[i]] = uint64_t(1) << i;
    const auto bit = [&](Lit lit) { return bits[var_of(lit)]; };
    uint64_t reached =
        bit(whole.triples.size() != 0 ? whole.triples[0].a : *whole.clauses.at(0).begin());
    const auto grow = [&](uint64_t clause) { reached |= clause & reached ? clause : 0; };
    for (uint64_t before = 0; reached != before;) {
      before = reached;
      for (const Triple c : whole.triples) {
        grow(bit(c.a) | bit(c.b) | bit(c.c));
        if (reached == all) return true;
      }
      for (const Pair c : whole.pairs) grow(bit(c.a) | bit(c.b));
      if (reached == all) return true;
      whole.clauses.each([&](const auto& clause) {
        uint64_t own = 0;
        for (Lit lit : clause) own |= bit(lit);
        grow(own);
      });
      if (reached == all) return true;
    }
    return false;
  }

  Var find(Var v) {
    while (leader_[v] != v) v = leader_[v] = leader_[leader_[v]];
    return v;
  }

  // Union-find, which stops as soon as everything is joined. Returns the number of parts.
  size_t connect(const Component& whole) {
    for (Var v : whole.vars) leader_[v] = v;
    size_t count = whole.vars.size();
    const auto join = [&](Lit x, Lit y) {
      const Var a = find(var_of(x)), b = find(var_of(y));
      leader_[std::max(a, b)] = std::min(a, b);
      count -= a != b;
    };
    for (const Rest& rest : whole.rests) {
      const Lit first = whole.terms[rest.first].lit;
      whole.each_literal(rest, [&](Lit lit) { join(first, lit); });
      if (count == 1) return 1;
    }
    for (size_t word = 0; word < whole.clauses.words();) {
      const Span<Lit> c = whole.clauses.at(word);
      for (Lit lit : c) join(*c.begin(), lit);
      if (count == 1) return 1;
      word += 1 + c.size();
    }
    for (const Triple c : whole.triples) {
      join(c.a, c.b);
      join(c.a, c.c);
      if (count == 1) return 1;
    }
    for (const Pair c : whole.pairs) {
      join(c.a, c.b);
      if (count == 1) return 1;
    }
    return count;
  }
};

}  // namespace wfomc::symmetric
