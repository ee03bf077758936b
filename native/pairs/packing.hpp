// A matrix as a short string of bytes. Checkpoints hold these, so the format must not change.
//
// First come a byte for the number of elements, one for the number of cycles, and one for each
// cycle's length. Then come the sets above the diagonal, row by row, and each plane by plane. A
// plane takes half a byte, the low half first.
#pragma once

#include "theory.hpp"

namespace wfomc::pairs {

inline void pack(const Matrix& matrix, std::string& out) {
  out.push_back(char(matrix.size));
  const size_t cycles = out.size();
  out.push_back(0);
  for (int x = 0; x < matrix.moved; x += matrix.lengths[x])
    out.push_back(char(matrix.lengths[x])), out[cycles]++;
  uint8_t halves[kMostElements * kMostElements / 2 * kMostPlanes];
  size_t count = 0;
  for (int x = 0, planes = matrix.planes; x + 1 < matrix.size; x++) {
    if (planes == 1)  // a copy of a fixed length is faster, and the next row overwrites the rest
      std::memcpy(&halves[count], &matrix.rows[0][0] + x * kMostElements + x + 1, kMostElements);
    for (int y = x + 1, i = 0; planes > 1 && y < matrix.size; y++)
      for (int p = 0; p < planes; p++) halves[count + i++] = matrix.rows[x * planes + p][y];
    count += (matrix.size - x - 1) * planes;
  }
  halves[count] = 0;
  const size_t start = out.size();
  out.resize(start + (count + 1) / 2);
  char* const bytes = &out[start];
  for (size_t i = 0; 2 * i < count; i++) bytes[i] = char(halves[2 * i] | halves[2 * i + 1] << 4);
}

template <int Planes>
void unpack_sets(std::string_view halves, const Theory& theory, Matrix& matrix) {
  for (int x = 0, i = 0, size = matrix.size; x < size; x++)
    for (int y = x + 1; y < size; y++) {
      Set set = 0;
      for (int p = 0; p < Planes; p++, i++) set |= Set(halves[i / 2] >> 4 * (i % 2) & 15) << 4 * p;
      const Set converse = theory.converse(set);
      for (int p = 0; p < Planes; p++) {
        matrix.rows[x * Planes + p][y] = set >> 4 * p & 15;
        matrix.rows[y * Planes + p][x] = converse >> 4 * p & 15;
      }
    }
}

inline void unpack(std::string_view bytes, const Theory& theory, Matrix& matrix) {
  Reader reader(bytes);
  const int size = uint8_t(reader.bytes(1)[0]), planes = theory.planes;
  if (size > kMostElements) throw std::invalid_argument("a matrix has too many elements");
  matrix.clear(size, planes);
  for (const char length : reader.bytes(uint8_t(reader.bytes(1)[0]))) matrix.add_cycle(length);
  const std::string_view halves = reader.bytes((size * (size - 1) / 2 * planes + 1) / 2);
  with_planes(planes, [&](auto number) { unpack_sets<number>(halves, theory, matrix); });
}

}  // namespace wfomc::pairs
