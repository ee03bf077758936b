// The layers as a sweep: one stage at a time, between pieces of bytes.
//
// A state's level is the number of steps that are left. A piece is runs of states. A run has four
// numbers as in bytes.hpp: the position of the next step, the words of a state, the limbs of a
// coefficient, and how many states follow. Each of those has its slot in two bytes, its words and
// its limbs, all with the lowest byte first. Checkpoints hold these, so that is a part of their
// format.
#pragma once

#include <atomic>

#include "advance.hpp"
#include "transport.hpp"

namespace wfomc::layers {

struct Piece {
  std::string bytes;
};
using Offspring = NewStates<Piece>;

// Any number of threads may use it at once.
class Sweeper final : Steps {
 public:
  std::atomic<bool> is_halted{false};

  explicit Sweeper(std::string_view bytes) {
    for (StepReader read{Reader(bytes)}; !read.reader.is_done();) read(steps_.emplace_back());
  }

  void start(const Weight& coefficient, Offspring& offspring) {
    Ledger ledger;
    Layer layer = first_layer(coefficient, ledger);
    write(layer, Stage(*this, 0, size()), offspring);
  }

  // Precondition: the slices are of one level.
  void expand(const std::vector<Slice>& slices, Offspring& offspring) {
    Ledger ledger;
    std::optional<Layer> layer = read(slices, ledger);
    if (!layer) return;
    const Stage stage(*this, layer->position, size()), next(*this, stage.end, size());
    Layer after = layer_after(*layer, stage, 1);
    Advancer advancer(0, ledger, [&](uint64_t work) {
      offspring.work += work;
      if (is_halted.load(std::memory_order_relaxed)) throw OutOfWork();
    });
    for (size_t part = 0; part < layer->parts; part++)
      advancer.advance(*layer, part, stage, next, after);
    write(after, next, offspring);
  }

 private:
  static constexpr size_t kSlotBytes = 2;

  struct Run {
    size_t position, words, limbs;
    std::string_view states;

    size_t record_bytes() const { return kSlotBytes + sizeof(Word) * (words + limbs); }
  };

  std::vector<Step> steps_;

  size_t size() const override { return steps_.size(); }
  const Step& operator[](size_t position) override { return steps_.at(position); }

  template <class Visit>
  static void each_run(const std::vector<Slice>& slices, Visit visit) {
    for (const Slice& slice : slices)
      for (Reader reader(slice.bytes); !reader.is_done();) {
        Run run{reader.number(), reader.number(), reader.number(), {}};
        run.states = reader.bytes(reader.number() * run.record_bytes());
        visit(run, slice);
      }
  }

  static std::optional<Layer> read(const std::vector<Slice>& slices, Ledger& ledger) {
    std::optional<Run> widest;
    size_t bytes = 0;
    each_run(slices, [&](const Run& run, const Slice&) {
      assert(!widest || (widest->position == run.position && widest->words == run.words));
      if (!widest || run.limbs > widest->limbs) widest = run;
      bytes += run.states.size();
    });
    if (!widest) return std::nullopt;
    Layer layer(widest->position, widest->words, widest->limbs, parts_for(bytes, 1), 1);
    Words record(layer.length());
    each_run(slices, [&](const Run& run, const Slice& slice) {
      for (size_t start = 0; start < run.states.size(); start += run.record_bytes()) {
        const size_t slot = uint8_t(run.states[start]) + 256 * uint8_t(run.states[start + 1]);
        if (!slice.has(slot)) continue;
        std::memcpy(record.data(), &run.states[start + kSlotBytes],
                    run.record_bytes() - kSlotBytes);
        layer.add(0, slot, record.data(), &record[run.words], run.limbs, ledger);
      }
    });
    return layer;
  }

  // The layer is used up. `next` is the stage that begins at it.
  void write(Layer& layer, const Stage& next, Offspring& offspring) const {
    if (layer.position == size()) {
      offspring.total = Integer::from_hex(hex_of(layer.total()));
      return;
    }
    const Run run{layer.position, layer.words, layer.hands[0].bits / 64 + 1, {}};
    for (size_t part = 0; part < layer.parts; layer.clear(part++))
      layer.each_in(part, [&](const Word* record) {
        const size_t slot = next.slot_of(record, layer.words);
        std::string& bytes = offspring.piece_for(size() - layer.position, slot).bytes;
        bytes.push_back(char(slot % 256)), bytes.push_back(char(slot / 256));
        write_words(bytes, record, run.words + run.limbs);
      });
    for (auto& [where, piece] : offspring.pieces) {
      std::string head;
      const size_t states = piece.bytes.size() / run.record_bytes();
      for (size_t number : {run.position, run.words, run.limbs, states}) write_number(head, number);
      piece.bytes.insert(0, head);
    }
  }
};

}  // namespace wfomc::layers
