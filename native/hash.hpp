// Hashing shared by the kernels.
#pragma once

#include <cstdint>

#include "vector.hpp"

namespace wfomc {

// A bijection on 64 bits in which every input bit reaches every output bit (SplitMix64's
// finaliser).
inline uint64_t mix(uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

// A cheaper scramble, for hashes whose collisions cost time but never correctness.
inline uint64_t scramble(uint64_t x) {
  const unsigned __int128 product = (unsigned __int128)x * 0x9e3779b97f4a7c15;
  return uint64_t(product) ^ uint64_t(product >> 64);
}

// Two independent 64-bit lanes. Sums of fingerprints hash multisets.
struct Fingerprint {
  uint64_t a = 0, b = 0;

  Fingerprint& operator+=(Fingerprint other) { return a += other.a, b += other.b, *this; }
  friend Fingerprint operator+(Fingerprint x, Fingerprint y) { return x += y; }
  friend bool operator==(Fingerprint x, Fingerprint y) { return x.a == y.a && x.b == y.b; }
};

inline Fingerprint mix(Fingerprint x) { return {mix(x.a), mix(x.b)}; }

// Extends a fingerprint by one word.
inline Fingerprint absorb(Fingerprint x, uint64_t word) {
  return mix(Fingerprint{x.a + word, x.b + word * 0xd1342543de82ef95});
}

// Two ways to add and mix fingerprints in a hot loop. They give different values.
struct PortableMixer {
  using Word = Fingerprint;
  static Word load(const Fingerprint& x) { return x; }
  static Fingerprint store(Word x) { return x; }
  static Word mixed(Word x) { return mix(x); }
};

#if WFOMC_X86
// Four rounds of AES, a bijection on all 128 bits. Two rounds already carry every bit everywhere.
struct VectorMixer {
  using Word = uint64_t __attribute__((vector_size(16)));
  static Word load(const Fingerprint& x) { return Word(_mm_loadu_si128((const __m128i*)&x)); }
  static Fingerprint store(Word x) {
    Fingerprint result;
    _mm_storeu_si128((__m128i*)&result, __m128i(x));
    return result;
  }
  WFOMC_VECTOR_PATH static Word mixed(Word x) {
    const __m128i key = _mm_set_epi64x(0x452821e638d01377, 0x3f84d5b5b5470917);
    for (int round = 0; round < 4; round++) x = Word(_mm_aesenc_si128(__m128i(x), key));
    return x;
  }
};
#else
using VectorMixer = PortableMixer;
#endif

}  // namespace wfomc
