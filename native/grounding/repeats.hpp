// Dropping the rows that equal an earlier one, from millions of them.
//
// Looking each clause up in one large hash table would wait for the memory every time, and that
// takes several times as long as making the clause. So the rows are first dealt into buckets by
// their hashes, which reads and writes in order. Equal rows meet in one bucket, and the table for
// a bucket fits into the processor's cache. Only rows with equal hashes are ever compared.
#pragma once

#include <cstdint>
#include <vector>

#include "index.hpp"
#include "rows.hpp"
#include "watch.hpp"

namespace wfomc::grounding {

// The others keep their order.
inline void drop_repeats(Rows<int32_t>& rows) {
  constexpr size_t kRowsPerBucket = 2048;
  if (rows.size() >= INT32_MAX) throw TooLarge();
  size_t bucket_count = 1;
  while (bucket_count * kRowsPerBucket < rows.size()) bucket_count *= 2;
  // The low half of a hash chooses the bucket. An index reads only the high half.
  struct Entry {
    uint32_t high_half, row;
  };
  const auto buckets = Rows<Entry>::grouped(bucket_count, [&](auto add) {
    for (uint32_t row = 0; row < rows.size(); row++) {
      watch(rows[row].size());
      const uint64_t hash = hash_of(rows[row]);
      add(hash & (bucket_count - 1), {uint32_t(hash >> 32), row});
    }
  });
  std::vector<bool> is_repeat(rows.size());
  for (const Span<Entry> bucket : buckets) {
    watch(bucket.size());
    Index index(2 * std::min(bucket.size(), kRowsPerBucket));  // roomy, so that few probes collide
    for (const Entry entry : bucket) {
      const uint64_t hash = uint64_t(entry.high_half) << 32;
      if (index.find(hash, [&](size_t other) { return rows[other] == rows[entry.row]; }))
        is_repeat[entry.row] = true;
      else
        index.insert(hash, entry.row);
    }
  }
  rows.erase(is_repeat);
}

}  // namespace wfomc::grounding
