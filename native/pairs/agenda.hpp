// The matrices in the middle of a cycle's row, each with the weight of all the ways that lead to
// it.
#pragma once

#include <map>
#include <optional>

#include "keys.hpp"
#include "matrix.hpp"
#include "number.hpp"

namespace wfomc::pairs {

class Agenda {
 public:
  // The `height` must be less than that of the matrix which was taken last.
  void add(int height, Fingerprint key, const Matrix& matrix, const Number& weight) {
    Level& level = levels_[height];
    const auto [place, is_new] = level.keys.place_of(key);
    if (!is_new) return level.entries[place].weight += weight;
    level.entries.push_back({weight, level.bytes.size()});
    level.bytes.append(reinterpret_cast<const char*>(&matrix), matrix.used_bytes());
  }

  // One of the highest, which nothing more can lead to.
  std::optional<Number> take(Matrix& matrix) {
    if (levels_.empty()) return std::nullopt;
    Level& level = levels_.begin()->second;
    auto [weight, start] = std::move(level.entries.back());
    std::memcpy(static_cast<void*>(&matrix), &level.bytes[start], level.bytes.size() - start);
    level.entries.pop_back(), level.bytes.resize(start);
    if (level.entries.empty()) levels_.erase(levels_.begin());
    return std::move(weight);
  }

 private:
  struct Entry {
    Number weight;
    size_t start;  // of its bytes
  };

  struct Level {
    Keys keys;
    std::vector<Entry> entries;
    std::string bytes;
  };

  std::map<int, Level, std::greater<int>> levels_;
};

}  // namespace wfomc::pairs
