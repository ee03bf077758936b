// A universal sentence with three variables, as the types of pairs and the triangles that they
// form.
//
// The type of a pair says which atoms hold between its elements. An element's own atoms are the
// type of one more pair, which joins it to an extra element, the origin. What the sentence says of
// two elements is then about their triangle with the origin, and needs no code of its own.
// wfomc/backends/pairs/ derives all this from the sentence.
#pragma once

#include <array>
#include <vector>

#include "../hash.hpp"
#include "matrix.hpp"
#include "number.hpp"

namespace wfomc::pairs {

// A type stands for all the assignments that no triangle tells apart. These have one weight.
struct Members {
  Integer weight;
  int64_t number;
  int64_t symmetric;  // how many of them read the same from both ends
};

struct Type {
  int converse;  // the same pair, read from its other end
  int mirror;    // renaming all types by this changes no count
  bool is_a_cell;
  std::vector<Members> members;
};

class Theory {
 public:
  using Lookup = std::array<uint8_t, 16>;  // by one plane of a set

  const std::vector<Type> types;
  const int planes;
  // Whether the origin's row is decided first. Otherwise each of its pairs waits as long as it can.
  const bool cells_go_first;
  Set cells = 0;
  Set symmetric = 0;  // the types that are their own converses
  bool has_mirror = false;

  // From a plane to the planes of its mirror image, as `[from * planes + to]`.
  std::vector<Lookup> mirrored;
  // For each plane: whether a set with these types, and no others, weighs anything but 1.
  std::vector<Lookup> is_heavy;
  // Random bytes, by a colour and a plane of a set. An empty plane gives zero.
  std::array<Lookup, 256> noise;
  std::array<Fingerprint, kMostElements * kMostPlanes + 1> salts;

  // `thirds[a * types + b]` has the types that yz may have, if xy has the type a and xz has b.
  Theory(std::vector<Type> own, const std::vector<Set>& thirds, bool cells_first, uint64_t seed)
      : types(std::move(own)), planes(planes_for(types.size())), cells_go_first(cells_first) {
    if (types.size() > kMostTypes || thirds.size() != types.size() * types.size())
      throw std::invalid_argument("the types do not fit the kernel");
    for (int t = 0; t < int(types.size()); t++) {
      cells |= Set(types[t].is_a_cell) << t;
      symmetric |= Set(types[t].converse == t) << t;
      has_mirror |= types[t].mirror != t;
    }
    make_verdicts(thirds);
    make_tables_of_sets();
    uint64_t state = mix(seed + 1);
    const auto random = [&] { return mix(state += 0x9e3779b97f4a7c15); };
    for (Lookup& lookup : noise)
      for (int i = 0; i < 16; i++) lookup[i] = i ? uint8_t(random()) : 0;
    for (Fingerprint& salt : salts) salt.a = random(), salt.b = random();
  }

  Set converse(Set set) const {
    Set result = 0;
    for (int p = 0; p < planes; p++) result |= converses_[p][set >> 4 * p & 15];
    return result;
  }

  // What a triangle says of its third side. The first side has these eight types of its set, or
  // these four if there is one plane. The result is indexed like `mirrored`, from the second side.
  //
  // The low half of a byte has the types that some choice for the two sides rules out. The high
  // half has those that some choice allows. With one plane, it has the others instead.
  const Lookup* verdicts(int byte, unsigned of_first) const {
    return &verdicts_[(256 * byte + of_first) * planes * planes];
  }

 private:
  std::vector<Lookup> verdicts_;
  Set converses_[kMostPlanes][16];

  static int planes_for(size_t types) {
    return types <= 4 ? 1 : types <= 8 ? 2 : types <= 16 ? 4 : 8;
  }

  Set all() const { return Set((uint64_t(1) << types.size()) - 1); }

  Set image(Set set, int Type::* map) const {
    Set result = 0;
    for (; set; set &= set - 1) result |= Set(1) << (types[lowest(set)].*map);
    return result;
  }

  void make_verdicts(const std::vector<Set>& thirds) {
    const int square = planes * planes, bytes = (planes + 1) / 2, values = planes > 1 ? 256 : 16;
    verdicts_.resize(((bytes - 1) * 256 + values) * square, Lookup{});
    for (int byte = 0; byte < bytes; byte++)
      for (int value = 1; value < values; value++) {
        const size_t first = 8 * byte + lowest(value);
        if (first >= types.size()) continue;
        Lookup* own = &verdicts_[(256 * byte + value) * square];
        if (const int rest = value & (value - 1)) {
          const Lookup *a = verdicts(byte, rest), *b = verdicts(byte, value - rest);
          for (int i = 0; i < square; i++)
            for (int j = 0; j < 16; j++) own[i][j] = a[i][j] | b[i][j];
        } else {
          make_verdicts_of_type(&thirds[first * types.size()], own);
        }
      }
    if (planes > 1) return;
    for (int value = 1; value < 16; value++)
      for (int second = 1; second < 16; second++) verdicts_[value][second] ^= 0xf0;
  }

  void make_verdicts_of_type(const Set* thirds, Lookup* out) const {
    for (int from = 0; from < planes; from++)
      for (Set value = 1; value < 16; value++) {
        Set allowed = 0, at_risk = 0;
        for (Set second = value << 4 * from & all(); second; second &= second - 1)
          allowed |= thirds[lowest(second)], at_risk |= ~thirds[lowest(second)];
        for (int to = 0; to < planes; to++)
          out[from * planes + to][value] = (allowed >> 4 * to & 15) << 4 | (at_risk >> 4 * to & 15);
      }
  }

  void make_tables_of_sets() {
    mirrored.resize(planes * planes), is_heavy.resize(planes);
    for (int from = 0; from < planes; from++)
      for (Set value = 0; value < 16; value++) {
        const Set set = value << 4 * from & all();
        for (int to = 0; to < planes; to++)
          mirrored[from * planes + to][value] = image(set, &Type::mirror) >> 4 * to & 15;
        converses_[from][value] = image(set, &Type::converse);
        is_heavy[from][value] = size_of(set) > 1 || (set && !weighs_one(types[lowest(set)]));
      }
  }

  static bool weighs_one(const Type& type) {
    return type.members.size() == 1 && type.members[0].number == 1 &&
           type.members[0].weight.is_one();
  }
};

}  // namespace wfomc::pairs
