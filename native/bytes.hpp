// Writing numbers into strings of bytes, and reading them back.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>

namespace wfomc {

// Seven bits to a byte, the lowest first.
inline void write_number(std::string& out, uint64_t number) {
  for (; number >= 128; number >>= 7) out.push_back(char(number | 128));
  out.push_back(char(number));
}

inline void write_words(std::string& out, const uint64_t* words, size_t count) {
  out.append(reinterpret_cast<const char*>(words), 8 * count);
}

inline size_t common_prefix(std::string_view x, std::string_view y) {
  const size_t most = std::min(x.size(), y.size());
  size_t length = 0;
  while (length + 8 <= most && std::memcmp(&x[length], &y[length], 8) == 0) length += 8;
  while (length < most && x[length] == y[length]) length++;
  return length;
}

class Reader {
 public:
  explicit Reader(std::string_view bytes) : rest_(bytes) {}

  bool is_done() const { return rest_.empty(); }

  std::string_view bytes(size_t count) {
    if (count > rest_.size()) fail();
    const std::string_view taken(rest_.data(), count);
    rest_.remove_prefix(count);
    return taken;
  }

  uint64_t number() {
    uint64_t number = 0;
    for (unsigned shift = 0;; shift += 7) {
      const uint8_t byte = uint8_t(bytes(1)[0]);
      number |= uint64_t(byte & 127) << (shift & 63);
      if (byte < 128) return number;
    }
  }

  void words(uint64_t* out, size_t count) { std::memcpy(out, bytes(8 * count).data(), 8 * count); }

 private:
  std::string_view rest_;

  [[noreturn]] static void fail() { throw std::invalid_argument("the data ends too soon"); }
};

}  // namespace wfomc
