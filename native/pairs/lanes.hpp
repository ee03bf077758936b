// Vectors of 16 or 32 bytes, one for each element. Only this file differs between the two paths.
#pragma once

namespace wfomc::pairs::WFOMC_PATH {

template <int Width>
struct LanesOf {
  typedef int8_t Type __attribute__((vector_size(Width), may_alias));
};

// Comparisons give -1 in the lanes where they hold.
template <int Width>
using Lanes = typename LanesOf<Width>::Type;

template <int Width>
Lanes<Width> load(const void* bytes) {
  Lanes<Width> lanes;
  std::memcpy(&lanes, bytes, Width);
  return lanes;
}

template <class V>
void store(void* bytes, V lanes) {
  std::memcpy(bytes, &lanes, sizeof lanes);
}

template <int Width>
Lanes<Width> indices() {
  static constexpr uint8_t all[] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                                    16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
  return load<Width>(all);
}

// Modulo 256.
template <class V>
V wrapping_sum(V a, V b) {
  typedef uint8_t Unsigned __attribute__((vector_size(sizeof(V))));
  return V(Unsigned(a) + Unsigned(b));
}

template <class V>
V high_halves(V lanes) {
  typedef uint16_t Words __attribute__((vector_size(sizeof(V))));
  return V(Words(lanes) >> 4) & 15;
}

// Precondition: the lanes are below 16.
template <class V>
V as_high_halves(V lanes) {
  typedef uint16_t Words __attribute__((vector_size(sizeof(V))));
  return V(Words(lanes) << 4);
}

#if WFOMC_USES_VECTORS

inline Lanes<16> look_up(const Theory::Lookup& table, Lanes<16> at) {
  return Lanes<16>(_mm_shuffle_epi8(__m128i(load<16>(&table)), __m128i(at)));
}

inline Lanes<32> look_up(const Theory::Lookup& table, Lanes<32> at) {
  const __m256i twice = _mm256_broadcastsi128_si256(__m128i(load<16>(&table)));
  return Lanes<32>(_mm256_shuffle_epi8(twice, __m256i(at)));
}

inline Lanes<16> permuted(Lanes<16> lanes, Lanes<16> from) {
  return Lanes<16>(_mm_shuffle_epi8(__m128i(lanes), __m128i(from)));
}

inline Lanes<32> permuted(Lanes<32> lanes, Lanes<32> from) {
  const __m256i all = __m256i(lanes), at = __m256i(from);
  const __m256i low = _mm256_shuffle_epi8(_mm256_permute2x128_si256(all, all, 0x00), at);
  const __m256i high = _mm256_shuffle_epi8(_mm256_permute2x128_si256(all, all, 0x11), at);
  return Lanes<32>(_mm256_blendv_epi8(low, high, _mm256_slli_epi16(at, 3)));
}

// A bit for each lane in which a comparison holds.
inline uint32_t where(Lanes<16> holds) { return _mm_movemask_epi8(__m128i(holds)); }
inline uint32_t where(Lanes<32> holds) { return _mm256_movemask_epi8(__m256i(holds)); }

// Of the lanes as unsigned bytes.
inline int sum_of(Lanes<16> lanes) {
  const __m128i halves = _mm_sad_epu8(__m128i(lanes), _mm_setzero_si128());
  return _mm_cvtsi128_si32(halves) + _mm_extract_epi16(halves, 4);
}

inline int sum_of(Lanes<32> lanes) {
  return sum_of(Lanes<16>(_mm256_castsi256_si128(__m256i(lanes)))) +
         sum_of(Lanes<16>(_mm256_extracti128_si256(__m256i(lanes), 1)));
}

// A fingerprint of a list of blocks, each of which comes with a salt of its own.
class Digest {
 public:
  void add(Lanes<16> block, const Fingerprint& salt) {
    sum_ += VectorMixer::mixed(VectorMixer::Word(block) ^ VectorMixer::load(salt));
  }
  Fingerprint value() const { return VectorMixer::store(sum_); }

 private:
  VectorMixer::Word sum_{};
};

#else

// These loops stay out of line. Unrolled into every caller, they take a minute to compile.
template <class V>
__attribute__((noinline)) V look_up(const Theory::Lookup& table, V at) {
  uint8_t bytes[sizeof at];
  store(bytes, at);
  uint64_t words[sizeof at / 8] = {};
  for (size_t i = 0; i < sizeof at; i++) words[i / 8] |= uint64_t(table[bytes[i]]) << 8 * (i % 8);
  return load<sizeof at>(words);
}

template <class V>
__attribute__((noinline)) V permuted(V lanes, V from) {
  V result{};
  for (size_t i = 0; i < sizeof from; i++) result[i] = lanes[from[i]];
  return result;
}

template <class V>
__attribute__((noinline)) uint32_t where(V holds) {
  uint32_t bits = 0;
  for (size_t i = 0; i < sizeof holds; i++) bits |= uint32_t(holds[i] & 1) << i;
  return bits;
}

template <class V>
int sum_of(V lanes) {
  int sum = 0;
  for (size_t i = 0; i < sizeof lanes; i++) sum += uint8_t(lanes[i]);
  return sum;
}

class Digest {
 public:
  void add(Lanes<16> block, const Fingerprint& salt) {
    uint64_t words[2];
    store(words, block);
    sum_ += absorb(absorb(salt, words[0]), words[1]);
  }
  Fingerprint value() const { return sum_; }

 private:
  Fingerprint sum_;
};

#endif

}  // namespace wfomc::pairs::WFOMC_PATH
