// A residual formula: what is left of some constraints under the current assignment.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <utility>
#include <vector>

#include "buffer.hpp"
#include "formula.hpp"

namespace wfomc::symmetric {

struct Pair {
  Lit a, b;
};
struct Triple {
  Lit a, b, c;
};

// What a sum still asks of its open terms, in the form of `Sum`. The form is normal: the interval
// is clipped to what the terms can reach, and is negated only if its complement has two pieces.
struct Demand {
  Lit tie;
  int64_t low, high, modulus;
  enum Verdict : uint8_t { kOpen, kHolds, kFails } verdict;  // of the condition, not of the tie
};

// An open sum.
struct Rest {
  uint32_t sum;  // in the formula
  Demand demand;
  size_t first, last;  // in the component's terms
};

// Keys and rankings treat a long clause as a sum with this demand. No sum has it, since its
// interval is empty.
constexpr Demand kClause{kTrue, 1, 0, 0, Demand::kOpen};

// A place in each of a component's three lists of clauses.
struct Cut {
  size_t pairs = 0, triples = 0, words = 0;
  size_t total() const { return pairs + triples + words; }
};

// Every variable occurs in a constraint, and every literal is unset. Variables and rests keep the
// formula's order.
struct Component {
  Buffer<Var> vars;
  Buffer<Pair> pairs;
  Buffer<Triple> triples;
  LongClauses clauses;
  Buffer<Rest> rests;
  Buffer<Term> terms;
  bool is_whole = false;  // see `whole`

  Span<Term> terms_of(const Rest& rest) const {
    return {terms.begin() + rest.first, terms.begin() + rest.last};
  }
  bool has(Var var) const { return std::binary_search(vars.begin(), vars.end(), var); }
  size_t size() const {
    return vars.size() + 2 * pairs.size() + 3 * triples.size() + clauses.words() + terms.size();
  }
  size_t bytes() const {
    return vars.bytes() + pairs.bytes() + triples.bytes() + clauses.bytes() + rests.bytes() +
           terms.bytes();
  }
  Cut end_of_clauses() const { return {pairs.size(), triples.size(), clauses.words()}; }

  void add_clause(Span<Lit> clause) {
    assert(clause.size() >= 2);
    const Lit* literals = clause.begin();
    if (clause.size() == 2)
      pairs.push({literals[0], literals[1]});
    else if (clause.size() == 3)
      triples.push({literals[0], literals[1], literals[2]});
    else
      clauses.push(clause);
  }

  // Calls visit(number, literals) for the clauses between two cuts. A clause's number is its place
  // if the three lists are put end to end. Short clauses come as arrays, so that loops unroll.
  template <class Visit>
  void each_clause(Cut from, Cut to, Visit visit) const {
    size_t number = from.pairs;
    for (const Pair c : Span<Pair>{pairs.begin() + from.pairs, pairs.begin() + to.pairs})
      visit(number++, std::array{c.a, c.b});
    number = pairs.size() + from.triples;
    for (const Triple c :
         Span<Triple>{triples.begin() + from.triples, triples.begin() + to.triples})
      visit(number++, std::array{c.a, c.b, c.c});
    number = pairs.size() + triples.size();
    clauses.each(from.words, to.words,
                 [&](size_t word, const auto& clause) { visit(number + word, clause); });
  }
  // Calls visit(literals) for all clauses.
  template <class Visit>
  void each_clause(Visit visit) const {
    each_clause({}, end_of_clauses(), [&](size_t, const auto& clause) { visit(clause); });
  }

  // Calls visit(lit) for the tie, if it is open, and every term.
  template <class Visit>
  void each_literal(const Rest& rest, Visit visit) const {
    if (var_of(rest.demand.tie) != 0) visit(rest.demand.tie);
    for (const Term& term : terms_of(rest)) visit(term.lit);
  }
};

// For assertions: `vars` lists just the variables that occur in the constraints, in order.
inline bool lists_its_variables(const Component& component) {
  const Buffer<Var>& vars = component.vars;
  std::vector<uint8_t> occurs(vars.size() == 0 ? 0 : vars[vars.size() - 1] + 1);
  size_t distinct = 0;
  const auto note = [&](Lit lit) {
    distinct += var_of(lit) >= occurs.size() || !std::exchange(occurs[var_of(lit)], true);
  };
  component.each_clause(
      [&](const auto& clause) { std::for_each(clause.begin(), clause.end(), note); });
  for (const Rest& rest : component.rests) component.each_literal(rest, note);
  return distinct == vars.size() && std::is_sorted(vars.begin(), vars.end()) &&
         std::all_of(vars.begin(), vars.end(), [&](Var v) { return occurs[v]; });
}

// The formula as it stands. It is not normal, and only fit to be restricted.
inline Component whole(const Formula& formula) {
  Component all;
  all.is_whole = true;
  all.vars.reset(formula.variables);
  for (Var v = 1; v < formula.variables; v++) all.vars.push(v);
  const auto &pairs = formula.pairs, &triples = formula.triples;
  all.pairs.reset(pairs.size() / 2);
  for (size_t i = 0; i < pairs.size(); i += 2) all.pairs.push({pairs[i], pairs[i + 1]});
  all.triples.reset(triples.size() / 3);
  for (size_t i = 0; i < triples.size(); i += 3)
    all.triples.push({triples[i], triples[i + 1], triples[i + 2]});
  size_t words = 0, terms = 0, rests = 0;
  for (const Sum& sum : formula.sums)
    if (sum.is_long_clause())
      words += 1 + sum.terms.size();
    else
      terms += sum.terms.size(), rests++;
  all.clauses.reset(words);
  all.terms.reset(terms);
  all.rests.reset(rests);
  for (uint32_t s = 0; s < formula.sums.size(); s++) {
    const Sum& sum = formula.sums[s];
    if (sum.is_long_clause()) {
      all.clauses.push(sum.literals());
      continue;
    }
    const size_t first = all.terms.size();
    for (const Term& term : sum.terms) all.terms.push(term);
    all.rests.push({s, {}, first, all.terms.size()});
  }
  return all;
}

}  // namespace wfomc::symmetric
