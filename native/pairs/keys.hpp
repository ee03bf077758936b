// Numbering fingerprints in the order in which they first come.
#pragma once

#include <utility>
#include <vector>

#include "../hash.hpp"

namespace wfomc::pairs {

class Keys {
 public:
  // And whether the key is new.
  std::pair<size_t, bool> place_of(Fingerprint key) {
    if (4 * size_ >= 3 * entries_.size()) grow();
    Entry& entry = find(key);
    if (entry.number != 0) return {entry.number - 1, false};
    entry = {key, ++size_};
    return {size_ - 1, true};
  }

  void prefetch(Fingerprint key) const {
    if (size_ > 0) __builtin_prefetch(&entries_[key.a & (entries_.size() - 1)]);
  }

 private:
  struct Entry {
    Fingerprint key;
    size_t number = 0;  // one more than its place
  };

  std::vector<Entry> entries_;
  size_t size_ = 0;

  Entry& find(Fingerprint key) {
    for (size_t i = key.a;; i++) {
      Entry& entry = entries_[i & (entries_.size() - 1)];
      if (entry.number == 0 || entry.key == key) return entry;
    }
  }

  void grow() {
    const size_t size = entries_.empty() ? 8 : 2 * entries_.size();
    for (const Entry& entry : std::exchange(entries_, std::vector<Entry>(size)))
      if (entry.number != 0) find(entry.key) = entry;
  }
};

}  // namespace wfomc::pairs
