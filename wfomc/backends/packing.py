"""Polynomials as integers, for a kernel that has nothing else (Kronecker's substitution).

Each symbol becomes a power of two, so large that the coefficients of the result do not overlap.
"""

from collections.abc import Mapping
from itertools import product
from math import prod

from wfomc.arithmetic.exact import Exact, polynomial, terms_of

MOST_PACKED_BITS = 1_000_000  # beyond this, packing does not pay


class Packing:
    def __init__(self, degrees: Mapping[str, int], digit_bytes: int) -> None:
        """The result has these degrees at most, and each coefficient fits so many bytes, signed."""
        self.degrees = dict(sorted(degrees.items()))
        self.digit_bytes = digit_bytes
        self.bits = 8 * self.digit_bytes * prod(degree + 1 for degree in degrees.values())

    def packed(self, weight: Exact) -> int:
        """Precondition: its coefficients are whole."""
        total = 0
        for monomial, coefficient in terms_of(weight).items():
            place, powers = 0, dict(monomial)
            for name, degree in self.degrees.items():
                place = place * (degree + 1) + powers.get(name, 0)
            total += coefficient.numerator << 8 * self.digit_bytes * place
        return total

    def unpacked(self, number: int) -> Exact:
        if not self.degrees:
            return number
        # Half of a digit's range is added to each, so that none is negative.
        size, half = self.digit_bytes, 1 << 8 * self.digit_bytes - 1
        bias = int.from_bytes(half.to_bytes(size) * (self.bits // 8 // size))
        digits = (number + bias).to_bytes(self.bits // 8, "little")
        every = product(*(range(degree + 1) for degree in self.degrees.values()))
        return polynomial(
            (
                tuple((name, p) for name, p in zip(self.degrees, powers, strict=True) if p),
                int.from_bytes(digits[i * size : (i + 1) * size], "little") - half,
            )
            for i, powers in enumerate(every)
        )
