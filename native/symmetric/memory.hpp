// What the bindings of the search and of the sweep share.
#pragma once

#include "search.hpp"

namespace wfomc::symmetric {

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
  std::atomic<uint64_t> work{0};
};

}  // namespace wfomc::symmetric
