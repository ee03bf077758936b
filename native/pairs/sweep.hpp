// Counting forwards: a state is a matrix with a coefficient, and its level is its size.
//
// In a piece, a state is two bytes for its slot, the length of its packed matrix, that matrix, and
// its coefficient. So it describes itself, and means the same on both paths.
#pragma once

#include <atomic>

#include "../control.hpp"
#include "../frontier.hpp"
#include "expander.hpp"
#include "keys.hpp"
#include "packing.hpp"
#include "work.hpp"

namespace wfomc::pairs {

struct Piece {
  std::string bytes;
};
using Offspring = NewStates<Piece>;

inline Fingerprint fingerprint_of(std::string_view bytes) {
  Fingerprint key{bytes.size(), 1};
  for (size_t i = 0; i < bytes.size(); i += 8) {
    uint64_t word = 0;
    std::memcpy(&word, &bytes[i], std::min<size_t>(8, bytes.size() - i));
    key = absorb(key, word);
  }
  return key;
}

// Packed matrices. Those with one key become one, with the sum of their coefficients.
class States {
 public:
  void prefetch(Fingerprint key) const { keys_.prefetch(key); }

  // `write` appends the matrix to a string, and is called only if the key is new.
  template <class Write>
  void add(Fingerprint key, const Number& coefficient, Write write) {
    const auto [place, is_new] = keys_.place_of(key);
    if (!is_new) return coefficients_[place] += coefficient;
    coefficients_.push_back(coefficient);
    write(bytes_);
    ends_.push_back(bytes_.size());
  }

  void read(const Slice& slice) {
    for (Reader reader(slice.bytes); !reader.is_done();) {
      const std::string_view slot = reader.bytes(2), matrix = reader.bytes(reader.number());
      Integer coefficient = Integer::read(reader);
      if (slice.has(uint8_t(slot[0]) | uint8_t(slot[1]) << 8))
        add(fingerprint_of(matrix), Number(std::move(coefficient)),
            [&](auto& out) { out += matrix; });
    }
  }

  // Visits those whose coefficients have not cancelled. Nothing can be added afterwards.
  template <class Visit>
  void each(Visit visit) {
    keys_ = {};
    for (size_t i = 0, start = 0; i < ends_.size(); start = ends_[i++])
      if (!coefficients_[i].is_zero())
        visit(std::string_view(&bytes_[start], ends_[i] - start), coefficients_[i]);
  }

  void write(Offspring& offspring) {
    each([&](std::string_view matrix, const Number& coefficient) {
      const uint64_t slot = fingerprint_of(matrix).b % kSlots;
      std::string& out = offspring.piece_for(uint8_t(matrix[0]), slot).bytes;
      out.push_back(char(slot)), out.push_back(char(slot >> 8));
      write_number(out, matrix.size());
      out += matrix;
      coefficient.integer().write(out);
    });
  }

 private:
  Keys keys_;
  std::vector<Number> coefficients_;
  std::vector<size_t> ends_;
  std::string bytes_;
};

// One task: it expands some states, and merges all their children.
class Generation final : Sink {
 public:
  Generation(const Theory& theory, Expander& expander, const std::atomic<bool>& is_halted)
      : theory_(theory), expander_(expander), is_halted_(is_halted) {}

  void admit(const Matrix& matrix, const Number& coefficient) {
    coefficient_ = 1;
    expander_.admit(matrix, coefficient, *this);
  }

  void expand(const std::vector<Slice>& slices) {
    States parents;
    for (const Slice& slice : slices) parents.read(slice);
    Matrix matrix;
    parents.each([&](std::string_view packed, const Number& coefficient) {
      unpack(packed, theory_, matrix);
      coefficient_ = coefficient;
      expander_.expand(matrix, *this);
    });
  }

  void write(Offspring& offspring) {
    while (begin_ < end_) merge(batch_[begin_++ % kBatch]);
    children_.write(offspring);
    offspring.total = total_.integer(), offspring.work = work_;
  }

 private:
  // So many children wait while their entries are fetched from memory.
  static constexpr size_t kBatch = 8;

  const Theory& theory_;
  Expander& expander_;
  const std::atomic<bool>& is_halted_;
  const std::unique_ptr<Child[]> batch_{new Child[kBatch]};
  size_t begin_ = 0, end_ = 0;
  Number coefficient_, total_;
  States children_;
  uint64_t work_ = 0;

  Child& room() override { return batch_[end_ % kBatch]; }

  void accept() override {
    Child& child = room();
    if (const size_t bytes = coefficient_.heap_bytes())
      work_ += work::to_multiply(child.weight.heap_bytes(), bytes);
    child.weight = child.weight * coefficient_;
    if (child.matrix.size == 0) return total_ += child.weight;
    children_.prefetch(child.key);
    if (++end_ - begin_ == kBatch) merge(batch_[begin_++ % kBatch]);
  }

  void spend(uint64_t work) override {
    work_ += work;
    if (is_halted_.load(std::memory_order_relaxed)) throw OutOfWork();
  }

  void merge(const Child& child) {
    children_.add(child.key, child.weight, [&](std::string& out) { pack(child.matrix, out); });
  }
};

}  // namespace wfomc::pairs
