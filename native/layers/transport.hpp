// Steps as bytes. Checkpoints hold these, so the layout is a part of their format.
//
// Each struct is its fields in the order of `fields`. A number has seven bits to a byte, as in
// bytes.hpp, with a negative one in two's complement. A list has its length first.
#pragma once

#include <string>
#include <type_traits>
#include <vector>

#include "step.hpp"

namespace wfomc::layers {

// Calls `visit` with each field. The value may be constant.
template <class Value, class Visit>
void fields(Value& x, Visit visit) {
  using Type = std::remove_const_t<Value>;
  const auto each = [&](auto&... parts) { (visit(parts), ...); };
  if constexpr (std::is_same_v<Type, Patch>)
    each(x.word, x.is_last, x.mask);
  else if constexpr (std::is_same_v<Type, Weight>)
    each(x.is_negative, x.magnitude);
  else if constexpr (std::is_same_v<Type, Count>)
    each(x.word, x.shift, x.old_mask, x.new_mask, x.addend, x.modulus, x.low, x.high, x.below,
         x.above, x.is_dead_inside);
  else if constexpr (std::is_same_v<Type, Branch>)
    each(x.weight, x.fatal, x.kept, x.added, x.moved, x.targets, x.counts, x.subsumptions,
         x.conflicts);
  else
    each(x.words, x.next_words, x.is_determined, x.branches[0], x.branches[1]);
}

struct StepWriter {
  std::string bytes;

  template <class Item>
  void operator()(const std::vector<Item>& items) {
    write_number(bytes, items.size());
    for (const Item& item : items) (*this)(item);
  }
  template <class Value>
  void operator()(const Value& value) {
    if constexpr (std::is_integral_v<Value>)
      write_number(bytes, uint64_t(value));
    else
      fields(value, [&](const auto& part) { (*this)(part); });
  }
};

struct StepReader {
  Reader reader;

  template <class Item>
  void operator()(std::vector<Item>& items) {
    items.resize(reader.number());
    for (Item& item : items) (*this)(item);
  }
  template <class Value>
  void operator()(Value& value) {
    if constexpr (std::is_integral_v<Value>)
      value = Value(reader.number());
    else
      fields(value, [&](auto& part) { (*this)(part); });
  }
};

inline std::string bytes_of(const Step& step) {
  StepWriter writer;
  writer(step);
  return std::move(writer.bytes);
}

}  // namespace wfomc::layers
