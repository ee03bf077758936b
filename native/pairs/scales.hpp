// The weights of the pairs that are dropped from a matrix.
#pragma once

#include <algorithm>
#include <unordered_map>

#include "theory.hpp"

namespace wfomc::pairs {

// The pairs that a permutation maps to each other, which must all get the same assignment.
struct Orbit {
  int length = 1;
  bool is_turned = false;  // it maps each pair to itself, read from the other end
};

// Multiplies the weights of some sets. Each thread has its own.
class Scales {
 public:
  explicit Scales(const Theory& theory) : theory_(theory) {
    const Set sets = theory.types.size() <= 8 ? 1 << theory.types.size() : 0;
    for (Set set = 0; set < sets; set++) of_small_sets_.push_back(computed(set, {}));
  }

  void add(Set set, Orbit orbit = {}) {
    const bool is_listed = orbit.length == 1 && !orbit.is_turned && set < of_small_sets_.size();
    const Number& weight = is_listed ? of_small_sets_[set] : remembered(set, orbit);
    if (weight.is_a_word())
      product_ = product_ * weight;
    else
      long_factors_.push_back(&weight);
  }

  // The product of all that was added since the last time.
  Number take() {
    Number product = std::exchange(product_, 1);
    return long_factors_.empty() ? product : product * take_long_factors();
  }

 private:
  using Factors = std::vector<const Number*>;

  struct HashOfFactors {
    size_t operator()(const Factors& factors) const {
      uint64_t hash = 0;
      for (const Number* factor : factors) hash = scramble(hash + uintptr_t(factor));
      return hash;
    }
  };

  static constexpr size_t kMostBytesOfProducts = 16 << 20;

  const Theory& theory_;
  std::vector<Number> of_small_sets_;
  std::unordered_map<uint64_t, Number> of_others_;
  Number product_ = 1;
  // Polynomial weights are long numbers, and the same few products of them come again and again.
  Factors long_factors_;
  std::unordered_map<Factors, Number, HashOfFactors> long_products_;
  size_t bytes_of_products_ = 0;

  Number computed(Set set, Orbit orbit) const {
    Integer sum;
    for (; set; set &= set - 1)
      for (const Members& members : theory_.types[lowest(set)].members) {
        Integer term(orbit.is_turned ? members.symmetric : members.number);
        for (int i = 0; i < orbit.length && !members.weight.is_one(); i++)
          term = term * members.weight;
        sum = sum + term;
      }
    return Number(std::move(sum));
  }

  const Number& remembered(Set set, Orbit orbit) {
    const uint64_t key = uint64_t(2 * orbit.length + orbit.is_turned) << 32 | set;
    const auto found = of_others_.find(key);
    return found != of_others_.end() ? found->second : of_others_[key] = computed(set, orbit);
  }

  const Number& take_long_factors() {
    if (bytes_of_products_ > kMostBytesOfProducts) long_products_.clear(), bytes_of_products_ = 0;
    std::sort(long_factors_.begin(), long_factors_.end());
    const auto [entry, is_new] = long_products_.try_emplace(long_factors_, 1);
    if (is_new) {
      for (const Number* factor : long_factors_) entry->second = entry->second * *factor;
      bytes_of_products_ += 100 + 8 * long_factors_.size() + entry->second.heap_bytes();
    }
    long_factors_.clear();
    return entry->second;
  }
};

}  // namespace wfomc::pairs
