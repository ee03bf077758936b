// The coefficients of states: integers of a fixed number of words, in two's complement.
//
// A stage knows a bound on all its coefficients, so they lie in the states' own records, and adding
// one to another needs no test.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

namespace wfomc::layers {

using Word = uint64_t;
using Words = std::vector<Word>;

inline Word sign_of(const Word* number, size_t limbs) {
  return Word(int64_t(number[limbs - 1]) >> 63);
}

// Into another number of limbs. Precondition: it fits.
inline void resize(const Word* number, size_t limbs, Word* result, size_t result_limbs) {
  const Word sign = sign_of(number, limbs);
  for (size_t i = 0; i < result_limbs; i++) result[i] = i < limbs ? number[i] : sign;
}

// Its magnitude is 2 to this power at most.
inline size_t bits_of(const Word* number, size_t limbs) {
  const Word sign = sign_of(number, limbs);
  while (limbs > 0 && number[limbs - 1] == sign) limbs--;
  return limbs == 0 ? 0 : 64 * limbs - __builtin_clzll(number[limbs - 1] ^ sign);
}

inline void add_to(Word* sum, const Word* number, size_t limbs) {
  unsigned __int128 carry = 0;
  for (size_t i = 0; i < limbs; i++) {
    carry += (unsigned __int128)sum[i] + number[i];
    sum[i] = Word(carry), carry >>= 64;
  }
}

inline void negate(Word* number, size_t limbs) {
  bool carry = true;
  for (size_t i = 0; i < limbs; i++) carry = (number[i] = ~number[i] + carry) == 0 && carry;
}

// As Python writes one: lower-case hexadecimal digits, with a minus sign where it is negative.
inline std::string hex_of(Words number) {
  const bool is_negative = sign_of(number.data(), number.size());
  if (is_negative) negate(number.data(), number.size());
  std::string text = is_negative ? "-" : "";
  for (size_t i = 16 * number.size(); i-- > 0;)
    text += "0123456789abcdef"[number[i / 16] >> 4 * (i % 16) & 15];
  return text;
}

// A factor. It has a sign and a magnitude, since a packed polynomial's limbs are mostly 0.
struct Weight {
  bool is_negative = false;
  Words magnitude{1};  // without leading zeros

  static Weight from_hex(const std::string& text) {
    Weight weight{!text.empty() && text[0] == '-', Words(text.size() / 16 + 1)};
    for (size_t i = 0; i + weight.is_negative < text.size(); i++) {
      const char digit = text[text.size() - 1 - i];
      weight.magnitude[i / 16] |= Word(digit <= '9' ? digit - '0' : digit - 'a' + 10)
                                  << 4 * (i % 16);
    }
    while (!weight.magnitude.empty() && weight.magnitude.back() == 0) weight.magnitude.pop_back();
    return weight;
  }

  bool is_zero() const { return magnitude.empty(); }
  bool is_one() const { return !is_negative && magnitude.size() == 1 && magnitude[0] == 1; }
  size_t bits() const {
    return is_zero() ? 0 : 64 * magnitude.size() - __builtin_clzll(magnitude.back());
  }
  size_t busy_limbs() const {
    return magnitude.size() - std::count(magnitude.begin(), magnitude.end(), 0);
  }

  // Precondition: the product fits.
  void times(const Word* number, size_t limbs, Word* product) const {
    std::fill_n(product, limbs, 0);
    for (size_t i = 0; i < std::min(limbs, magnitude.size()); i++) {
      unsigned __int128 carry = 0;
      for (size_t j = 0; magnitude[i] != 0 && i + j < limbs; j++) {
        carry += (unsigned __int128)magnitude[i] * number[j] + product[i + j];
        product[i + j] = Word(carry), carry >>= 64;
      }
    }
    if (is_negative) negate(product, limbs);
  }
};

}  // namespace wfomc::layers
