// Choosing, at run time, between a kernel's vector path and its portable one.
//
// A function that is marked WFOMC_VECTOR_PATH is compiled for AVX2 and AES, with all that it calls
// inlined. It may run only if `has_vector_path()`. Setting WFOMC_PORTABLE turns that off.
#pragma once

#include <cstdlib>

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define WFOMC_X86 1
#define WFOMC_VECTOR_PATH __attribute__((target("avx2,aes,bmi,bmi2"), flatten))
#else
#define WFOMC_X86 0
#define WFOMC_VECTOR_PATH
#endif

namespace wfomc {

inline bool has_vector_path() {
#if WFOMC_X86
  static const bool has = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("aes") &&
                          __builtin_cpu_supports("bmi2") && !std::getenv("WFOMC_PORTABLE");
  return has;
#else
  return false;
#endif
}

}  // namespace wfomc
