// The symmetric counter as Python sees it.
#include <cstdlib>

#include "../python.hpp"
#include "building.hpp"
#include "search.hpp"

namespace wfomc::symmetric {
namespace {

using Literals = std::vector<int>;
using SumRow = std::tuple<int, int64_t, int64_t, int64_t, Literals, std::vector<int64_t>>;
using WeightRow = std::tuple<uint32_t, uint32_t, uint32_t>;
using NameRow = std::tuple<int, uint32_t, std::vector<uint32_t>, int>;

constexpr size_t kStackBytes = 1 << 20;

Lit from_dimacs(int literal) {
  return positive(std::abs(literal) == kTrueLiteral ? 0 : std::abs(literal)) ^ Lit(literal < 0);
}

Builder make_builder(const std::vector<WeightRow>& weight_rows,
                     const std::vector<NameRow>& name_rows) {
  std::vector<Weights> weights;
  for (const auto& [yes, no, either] : weight_rows) weights.push_back({{yes, no}, either});
  std::vector<Name> names;
  for (const auto& [literal, predicate, elements, phase] : name_rows)
    names.push_back({from_dimacs(literal), predicate, elements, phase});
  return Builder(std::move(weights), std::move(names));
}

Formula make_formula(const std::vector<Literals>& clauses, const std::vector<SumRow>& sums,
                     const std::vector<WeightRow>& weights, const std::vector<NameRow>& names) {
  Builder builder = make_builder(weights, names);
  for (const auto& [tie, low, high, modulus, literals, coefficients] : sums) {
    Sum sum{from_dimacs(tie), low, high, modulus, {}};
    for (size_t i = 0; i < literals.size(); i++)
      sum.terms.push_back({from_dimacs(literals[i]), coefficients[i]});
    builder.add_sum(std::move(sum));
  }
  std::vector<Lit> literals;
  for (const Literals& clause : clauses) {
    literals.resize(clause.size());
    std::transform(clause.begin(), clause.end(), literals.begin(), from_dimacs);
    builder.add_clause(literals);
  }
  return std::move(builder).finish();
}

Formula substituted(const Formula& formula, const Literals& literals,
                    const std::vector<WeightRow>& weights, const std::vector<NameRow>& names) {
  const nb::gil_scoped_release released;
  std::vector<Lit> image{kTrue};
  for (int literal : literals) image.push_back(from_dimacs(literal));
  Builder builder = make_builder(weights, names);
  builder.add_image(formula, image);
  return std::move(builder).finish();
}

Formula assuming(Formula formula, const Literals& literals) {
  for (int literal : literals)
    formula.sums.push_back({kTrue, 1, 1, 0, {{from_dimacs(literal), 1}}, false, true});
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

// What outlives one search over the integers, so that others can use it, later or at the same time.
struct Memory {
  Cache<Integers> cache;
  FullKeys full_keys;
  Visits visits;
  std::atomic<bool> is_halted{false};  // searches then end as if their budget had run out
};

template <class Algebra>
std::pair<std::optional<typename Algebra::Value>, uint64_t> search(const Formula& formula,
                                                                   const Settings& settings,
                                                                   Algebra& algebra,
                                                                   Cache<Algebra>& cache,
                                                                   Memory& memory) {
  const Occurrences occurrences(formula);
  std::vector<std::optional<typename Algebra::Value>> counts(settings.threads);
  std::atomic<uint64_t> work{0};
  Crew crew;
  Visits* visits = settings.threads > 1 || settings.has_company ? &memory.visits : nullptr;
  const Shared<Algebra> shared{formula,          occurrences, settings, algebra,         cache,
                               memory.full_keys, crew,        visits,   memory.is_halted};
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

Settings make_settings(std::vector<uint32_t> tiers, int rule, double pull, uint64_t seed,
                       unsigned threads, size_t memory, std::optional<uint64_t> budget,
                       bool full_keys, bool has_company) {
  tiers.insert(tiers.begin(), 0);
  return {{std::move(tiers), Branching::Rule(rule), pull},
          seed,
          std::max(threads, 1u),
          memory,
          budget.value_or(UINT64_MAX),
          full_keys,
          has_company};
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
    Renaming<decltype(arity)::value> renaming(formula, true);
    renaming.rename(component);
    key += Keys<decltype(arity)::value>(formula, settings.seed).fingerprint(component, renaming);
    Brancher<decltype(arity)::value> brancher(formula, settings.branching);
    const Var first = brancher.choose(component, renaming, Decision().focus).var;
    return {key.a, key.b, settings.branching.tiers[first] == Branching::kHidden ? 0 : first};
  });
}

}  // namespace
}  // namespace wfomc::symmetric

void wfomc::bind_symmetric(nb::module_& module) {
  using namespace symmetric;
  using namespace nb::literals;
  module.attr("MAX_ARITY") = kMaxArity;
  nb::class_<Memory>(module, "SearchMemory")
      .def(nb::init<>())
      .def("halt", [](Memory& memory, bool is_halted) { memory.is_halted = is_halted; });
  nb::class_<Settings>(module, "SearchSettings")
      .def(nb::new_(&make_settings), "tiers"_a, "rule"_a, "pull"_a, "seed"_a, "threads"_a,
           "memory"_a, "budget"_a.none(), "full_keys"_a, "has_company"_a);
  nb::class_<Formula>(module, "SearchFormula")
      .def(nb::new_(&make_formula), "clauses"_a, "sums"_a, "weights"_a, "names"_a)
      .def("substituted", &substituted)
      .def("assuming", &assuming)
      .def("inspect", &inspect)
      .def("count",
           [](const Formula& formula, const Settings& settings,
              const std::vector<std::string>& inputs, Memory& memory) {
             Integers integers(inputs);
             const auto [count, work] = search(formula, settings, integers, memory.cache, memory);
             return nb::make_tuple(count ? nb::cast(count->hex()) : nb::none(), work);
           })
      .def("compile",
           [](const Formula& formula, const Settings& settings, uint32_t inputs, Memory& memory) {
             Recorder recorder(inputs);
             const auto cache = std::make_unique<Cache<Recorder>>();
             const auto [root, work] = search(formula, settings, recorder, *cache, memory);
             return nb::make_tuple(root ? nb::object(export_circuit(recorder, *root)) : nb::none(),
                                   work);
           });
}
