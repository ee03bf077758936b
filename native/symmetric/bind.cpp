// The symmetric counter as Python sees it.
#include <cstdlib>

#include "../python.hpp"
#include "search.hpp"

namespace wfomc::symmetric {
namespace {

using Literals = std::vector<int>;
using SumRow = std::tuple<int, int64_t, int64_t, int64_t, Literals, std::vector<int64_t>, bool>;
using WeightRow = std::tuple<uint32_t, uint32_t, uint32_t>;
using NameRow = std::tuple<int, uint32_t, std::vector<uint32_t>>;

constexpr size_t kStackBytes = 1 << 20;

Lit from_dimacs(int literal) {
  return positive(std::abs(literal) == kTrueLiteral ? 0 : std::abs(literal)) ^ Lit(literal < 0);
}

Sum make_sum(Sum sum, const Literals& literals, const std::vector<int64_t>& coefficients) {
  for (size_t i = 0; i < literals.size(); i++)
    sum.terms.push_back({from_dimacs(literals[i]), coefficients.empty() ? 1 : coefficients[i]});
  std::sort(sum.terms.begin(), sum.terms.end(), [](Term x, Term y) { return x.lit < y.lit; });
  return sum;
}

Formula make_formula(const std::vector<Literals>& clauses, const std::vector<SumRow>& sums,
                     const std::vector<WeightRow>& weights, const std::vector<NameRow>& names) {
  Formula formula;
  formula.weights.push_back({{1, 1}, 1});
  for (const auto& [yes, no, either] : weights) formula.weights.push_back({{yes, no}, either});
  formula.variables = uint32_t(formula.weights.size());
  for (const auto& [tie, low, high, modulus, literals, coefficients, only_defines] : sums)
    formula.sums.push_back(
        make_sum({from_dimacs(tie), low, high, modulus, {}, only_defines}, literals, coefficients));
  // Long clauses come last, since they may use any definition.
  for (const Literals& clause : clauses) {
    if (clause.size() == 2 || clause.size() == 3)
      for (int literal : clause)
        (clause.size() == 2 ? formula.pairs : formula.triples).push_back(from_dimacs(literal));
    else
      formula.sums.push_back(make_sum({kTrue, 1, int64_t(clause.size()), 0, {}}, clause, {}));
  }
  for (const auto& [literal, predicate, elements] : names) {
    formula.names.push_back({from_dimacs(literal), predicate, elements});
    for (uint32_t e : elements) formula.elements = std::max(formula.elements, e + 1);
  }
  return formula;
}

// Calls use(arity) with the smallest compiled arity that fits the formula's atoms.
template <class Use>
auto with_arity(const Formula& formula, Use use) {
  size_t arity = 0;
  for (const Name& name : formula.names) arity = std::max(arity, name.elements.size());
  if (arity <= 2) return use(std::integral_constant<int, 2>());
  if (arity == 3) return use(std::integral_constant<int, 3>());
  if (arity > kMaxArity) throw std::invalid_argument("an atom has too many arguments");
  return use(std::integral_constant<int, kMaxArity>());
}

// What outlives one search over the integers, so that later ones can use it.
struct Memory {
  Cache<Integers> cache;
  FullKeys full_keys;
};

template <class Algebra>
std::pair<std::optional<typename Algebra::Value>, uint64_t> search(const Formula& formula,
                                                                   Settings settings,
                                                                   Algebra& algebra,
                                                                   Cache<Algebra>& cache,
                                                                   FullKeys& full_keys) {
  if (!Algebra::kThreadSafe) settings.threads = 1;
  const Occurrences occurrences(formula);
  std::vector<std::optional<typename Algebra::Value>> counts(settings.threads);
  std::atomic<uint64_t> work{0};
  Crew crew;
  const auto visits = settings.threads > 1 ? std::make_unique<Visits>() : nullptr;
  const Shared<Algebra> shared{formula, occurrences, settings, algebra,
                               cache,   full_keys,   crew,     visits.get()};
  run_interruptibly(crew, settings.threads, kStackBytes, [&](unsigned thread) {
    with_arity(formula, [&](auto arity) {
      Search<Algebra, decltype(arity)::value> search(shared);
      counts[thread] = search.count();
      work = search.work();
    });
  });
  for (auto& count : counts)
    if (count) return {std::move(count), work};
  return {std::nullopt, work};
}

Settings make_settings(std::vector<uint32_t> tiers, bool is_dynamic, uint64_t seed,
                       unsigned threads, size_t memory, std::optional<uint64_t> budget,
                       bool full_keys) {
  tiers.insert(tiers.begin(), 0);
  return {{std::move(tiers), is_dynamic}, seed,     std::max(threads, 1u), memory,
          budget.value_or(UINT64_MAX),    full_keys};
}

// The key of the whole formula, and the variable that a search would branch on first.
std::tuple<uint64_t, uint64_t, Var> inspect(const Formula& formula, const Settings& settings) {
  const Occurrences occurrences(formula);
  Trail trail(formula, occurrences);
  if (!trail.start()) return {0, 0, 0};
  Component component;
  Fingerprint key = absorb({1, 2}, settings.seed);
  Restrictor(formula, trail).restrict(whole(formula), component, [&](uint32_t input) {
    key += absorb(absorb({3, 4}, settings.seed), input);
  });
  if (component.vars.size() == 0) return {key.a, key.b, 0};
  return with_arity(formula, [&](auto arity) -> std::tuple<uint64_t, uint64_t, Var> {
    Renaming<decltype(arity)::value> renaming(formula);
    renaming.rename(component);
    key += Keys<decltype(arity)::value>(formula, settings.seed).fingerprint(component, renaming);
    Brancher<decltype(arity)::value> brancher(formula, settings.branching);
    return {key.a, key.b, brancher.choose(component, renaming, Decision().focus).var};
  });
}

}  // namespace
}  // namespace wfomc::symmetric

void wfomc::bind_symmetric(nb::module_& module) {
  using namespace symmetric;
  using namespace nb::literals;
  module.attr("MAX_ARITY") = kMaxArity;
  nb::class_<Memory>(module, "SearchMemory").def(nb::init<>());
  nb::class_<Settings>(module, "SearchSettings")
      .def(nb::new_(&make_settings), "tiers"_a, "is_dynamic"_a, "seed"_a, "threads"_a, "memory"_a,
           "budget"_a.none(), "full_keys"_a);
  nb::class_<Formula>(module, "SearchFormula")
      .def(nb::new_(&make_formula), "clauses"_a, "sums"_a, "weights"_a, "names"_a)
      .def("inspect", &inspect)
      .def("count",
           [](const Formula& formula, const Settings& settings,
              const std::vector<std::string>& inputs, Memory& memory) {
             Integers integers(inputs);
             const auto [count, work] =
                 search(formula, settings, integers, memory.cache, memory.full_keys);
             return nb::make_tuple(count ? nb::cast(count->hex()) : nb::none(), work);
           })
      .def("compile", [](const Formula& formula, const Settings& settings, uint32_t inputs) {
        Recorder recorder(inputs);
        const auto cache = std::make_unique<Cache<Recorder>>();
        FullKeys full_keys;
        const auto [root, work] = search(formula, settings, recorder, *cache, full_keys);
        return nb::make_tuple(root ? nb::object(export_circuit(recorder, *root)) : nb::none(),
                              work);
      });
}
