// The symmetric counter as Python sees it.
#include <cstdlib>

#include "../grounding/rows.hpp"
#include "../python.hpp"
#include "building.hpp"
#include "memory.hpp"
#include "transport.hpp"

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

Formula make_formula(const grounding::Clauses& clauses, const std::vector<SumRow>& sums,
                     const std::vector<WeightRow>& weights, const std::vector<NameRow>& names) {
  Builder builder = make_builder(weights, names);
  for (const auto& [tie, low, high, modulus, literals, coefficients] : sums) {
    Sum sum{from_dimacs(tie), low, high, modulus, {}};
    for (size_t i = 0; i < literals.size(); i++)
      sum.terms.push_back({from_dimacs(literals[i]), coefficients[i]});
    builder.add_sum(std::move(sum));
  }
  std::vector<Lit> literals;
  for (const grounding::Clause clause : clauses) {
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
  const Shared<Algebra> shared{
      formula,          occurrences, settings, algebra,          cache,
      memory.full_keys, crew,        visits,   memory.is_halted, memory.work};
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

}  // namespace
}  // namespace wfomc::symmetric

void wfomc::bind_symmetric(nb::module_& module) {
  using namespace symmetric;
  using namespace nb::literals;
  module.attr("MAX_ARITY") = kMaxArity;
  nb::class_<Memory>(module, "SearchMemory")
      .def(nb::init<>())
      .def_prop_ro("work", [](const Memory& memory) { return memory.work.load(); })
      .def_prop_ro("halvings", [](const Memory& memory) { return memory.cache.halvings(); })
      .def("halt", [](Memory& memory, bool is_halted) { memory.is_halted = is_halted; });
  nb::class_<Settings>(module, "SearchSettings")
      .def(nb::new_(&make_settings), "tiers"_a, "rule"_a, "pull"_a, "seed"_a, "threads"_a,
           "memory"_a, "budget"_a.none(), "full_keys"_a, "has_company"_a);
  nb::class_<Formula>(module, "SearchFormula")
      .def(nb::new_(&make_formula), "clauses"_a, "sums"_a, "weights"_a, "names"_a)
      .def("substituted", &substituted)
      .def("assuming", &assuming)
      .def("packed",
           [](const Formula& formula) {
             const std::string bytes = packed(formula);
             return nb::bytes(bytes.data(), bytes.size());
           })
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
