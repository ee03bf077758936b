// The states of a sweep: packed matrices, each with a coefficient. A state's level is its size.
//
// In a piece, a state is two bytes for its slot, the length of its packed matrix, that matrix, and
// its coefficient. So it describes itself, and means the same on both paths.
#pragma once

#include <vector>

#include "../frontier.hpp"
#include "number.hpp"
#include "pages.hpp"

namespace wfomc::pairs {

struct Piece {
  std::string bytes;
};
using Offspring = NewStates<Piece>;

// So many states wait while their entries are fetched from memory.
constexpr size_t kAhead = 8;

// Those with one key become one, with the sum of their coefficients.
class States {
 public:
  void prefetch(Fingerprint key) const { __builtin_prefetch(&entries_[home(key)]); }

  // `write` appends the matrix to a string, and is called only if the key is new.
  template <class Write>
  void add(Fingerprint key, const Number& coefficient, Write write) {
    if (4 * listed_.size() >= 3 * entries_.size()) grow();
    Entry& entry = find(key);
    entry.coefficient += coefficient;
    if (entry.is_used()) return;
    entry.key = {key.a, key.b | 1};
    write(bytes_);
    listed_.push_back({key, bytes_.size()});
  }

  void read(const Slice& slice) {
    struct Record {
      Fingerprint key;
      std::string_view matrix;
      Number coefficient;
    } records[kAhead];
    size_t begin = 0, end = 0;
    const auto add_the_first = [&] {
      const Record& record = records[begin++ % kAhead];
      add(record.key, record.coefficient, [&](std::string& out) { out += record.matrix; });
    };
    for (Reader reader(slice.bytes); !reader.is_done();) {
      const std::string_view slot = reader.bytes(2), matrix = reader.bytes(reader.number());
      Integer coefficient = Integer::read(reader);
      if (!slice.has(uint8_t(slot[0]) | uint8_t(slot[1]) << 8)) continue;
      records[end % kAhead] = {key_of(matrix), matrix, Number(std::move(coefficient))};
      prefetch(records[end % kAhead].key);
      if (++end - begin == kAhead) add_the_first();
    }
    while (begin < end) add_the_first();
  }

  // In the order in which they came, but without those whose coefficients have cancelled.
  template <class Visit>
  void each(Visit visit) {
    for (size_t i = 0, start = 0; i < listed_.size(); start = listed_[i++].end) {
      if (i + kAhead < listed_.size()) prefetch(listed_[i + kAhead].key);
      if (const Number& coefficient = find(listed_[i].key).coefficient; !coefficient.is_zero())
        visit(std::string_view(&bytes_[start], listed_[i].end - start), coefficient);
    }
  }

  void write(Offspring& offspring) {
    each([&](std::string_view matrix, const Number& coefficient) {
      const uint64_t slot = key_of(matrix).b % kSlots;
      std::string& out = offspring.piece_for(uint8_t(matrix[0]), slot).bytes;
      out.push_back(char(slot)), out.push_back(char(slot >> 8));
      write_number(out, matrix.size());
      out += matrix;
      coefficient.integer().write(out);
    });
  }

 private:
  struct alignas(32) Entry {
    Fingerprint key;  // its lowest bit says that the entry is in use
    Number coefficient;

    bool is_used() const { return key.b & 1; }
  };

  struct Listed {
    Fingerprint key;
    size_t end;  // of its bytes
  };

  using Entries = std::vector<Entry, HugePages<Entry>>;

  Entries entries_ = Entries(64);
  std::vector<Listed> listed_;
  std::string bytes_;

  static Fingerprint key_of(std::string_view matrix) {
    Fingerprint key{matrix.size(), 1};
    size_t i = 0;
    for (uint64_t word; i + 8 <= matrix.size(); i += 8)
      std::memcpy(&word, &matrix[i], 8), key = absorb(key, word);
    if (i == matrix.size()) return key;
    uint64_t rest = 0;
    for (size_t j = matrix.size(); j-- > i;) rest = rest << 8 | uint8_t(matrix[j]);
    return absorb(key, rest);
  }

  size_t home(Fingerprint key) const { return key.a & (entries_.size() - 1); }

  Entry& find(Fingerprint key) {
    for (size_t i = home(key);; i = (i + 1) & (entries_.size() - 1))
      if (!entries_[i].is_used() || entries_[i].key == Fingerprint{key.a, key.b | 1})
        return entries_[i];
  }

  void grow() {
    for (Entry& entry : std::exchange(entries_, Entries(2 * entries_.size())))
      if (entry.is_used()) find(entry.key) = std::move(entry);
  }
};

}  // namespace wfomc::pairs
