// Coefficients, bounds and the values of expressions: integers of any size, in one machine word.
//
// Nearly all are tiny, but a file may hold some of a thousand digits. So a number that fits is kept
// in the word itself, doubled. Any other is a Python integer, and the word is its address plus one.
// Whoever touches a Number must therefore hold the interpreter lock.
#pragma once

#include <nanobind/nanobind.h>

#include <cassert>
#include <cstdint>
#include <numeric>
#include <utility>

namespace wfomc::grounding {

namespace nb = nanobind;

class Number {
 public:
  Number(int value = 0) : word_(2 * int64_t(value)) {}
  explicit Number(nb::handle integer) {
    int overflows = 0;
    const int64_t value = PyLong_AsLongLongAndOverflow(integer.ptr(), &overflows);
    if (value == -1 && PyErr_Occurred()) throw nb::python_error();
    if (overflows || __builtin_add_overflow(value, value, &word_))
      word_ = reinterpret_cast<intptr_t>(integer.inc_ref().ptr()) + 1;
  }
  Number(const Number& other) : word_(other.word_) {
    if (!is_small()) large().inc_ref();
  }
  Number(Number&& other) noexcept : word_(std::exchange(other.word_, 0)) {}
  Number& operator=(Number other) noexcept {
    std::swap(word_, other.word_);
    return *this;
  }
  ~Number() {
    if (!is_small()) large().dec_ref();
  }

  // From -2^62 to below 2^62.
  bool is_small() const { return (word_ & 1) == 0; }
  int64_t small() const {
    assert(is_small());
    return word_ >> 1;
  }
  nb::object object() const { return is_small() ? nb::int_(small()) : nb::borrow(large()); }
  uint64_t hash() const { return is_small() ? word_ : PyObject_Hash(large().ptr()); }

  friend bool operator==(const Number& a, const Number& b) {
    return a.is_small() || b.is_small() ? a.word_ == b.word_ : a.large().equal(b.large());
  }
  friend bool operator<(const Number& a, const Number& b) {
    return are_small(a, b) ? a.word_ < b.word_ : is_less_in_python(a, b);
  }
  friend bool operator!=(const Number& a, const Number& b) { return !(a == b); }
  friend bool operator>(const Number& a, const Number& b) { return b < a; }
  friend bool operator<=(const Number& a, const Number& b) { return !(b < a); }
  friend bool operator>=(const Number& a, const Number& b) { return !(a < b); }

  friend Number operator+(const Number& a, const Number& b) {
    int64_t word;
    const bool fits = are_small(a, b) && !__builtin_add_overflow(a.word_, b.word_, &word);
    return fits ? of_word(word) : in_python(PyNumber_Add, a, b);
  }
  friend Number operator-(const Number& a, const Number& b) {
    int64_t word;
    const bool fits = are_small(a, b) && !__builtin_sub_overflow(a.word_, b.word_, &word);
    return fits ? of_word(word) : in_python(PyNumber_Subtract, a, b);
  }
  Number operator-() const { return 0 - *this; }
  Number& operator+=(const Number& other) { return *this = *this + other; }
  Number& operator-=(const Number& other) { return *this = *this - other; }

  friend Number operator*(const Number& a, const Number& b) {
    int64_t word;
    const bool fits = are_small(a, b) && !__builtin_mul_overflow(a.word_, b.small(), &word);
    return fits ? of_word(word) : in_python(PyNumber_Multiply, a, b);
  }

  // The divisor is positive. As in Python, a quotient is rounded down, so no remainder is negative.
  friend Number operator/(const Number& a, const Number& b) {
    assert(b > 0);
    if (!are_small(a, b)) return in_python(PyNumber_FloorDivide, a, b);
    return of_word(2 * (a.word_ / b.word_ - (a.word_ % b.word_ < 0)));
  }
  friend Number operator%(const Number& a, const Number& b) {
    assert(b > 0);
    if (!are_small(a, b)) return in_python(PyNumber_Remainder, a, b);
    const int64_t rest = a.word_ % b.word_;
    return of_word(rest < 0 ? rest + b.word_ : rest);
  }
  friend Number gcd(const Number& a, const Number& b) {
    assert(a >= 0 && b >= 0);
    if (are_small(a, b)) return of_word(std::gcd(a.word_, b.word_));
    return Number(nb::module_::import_("math").attr("gcd")(a.object(), b.object()));
  }

  friend Number inverse(const Number& a, const Number& modulus) {
    return Number(nb::builtins()["pow"](a.object(), -1, modulus.object()));
  }

 private:
  int64_t word_;

  nb::handle large() const { return reinterpret_cast<PyObject*>(word_ - 1); }
  static bool are_small(const Number& a, const Number& b) { return ((a.word_ | b.word_) & 1) == 0; }

  static Number of_word(int64_t word) {
    assert(word % 2 == 0);
    Number result;
    result.word_ = word;
    return result;
  }

  [[gnu::noinline]] static bool is_less_in_python(const Number& a, const Number& b) {
    return a.object() < b.object();
  }
  [[gnu::noinline]] static Number in_python(binaryfunc operation, const Number& a,
                                            const Number& b) {
    const nb::object result = nb::steal(operation(a.object().ptr(), b.object().ptr()));
    if (!result.is_valid()) throw nb::python_error();
    return Number(result);
  }
};

}  // namespace wfomc::grounding
