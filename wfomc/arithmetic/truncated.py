"""FLINT's polynomials, with products that are cut off at set degrees."""

from typing import Any, Self


class Wrapped:
    """The polynomial is `raw` times the symbol to the power `low`."""

    __slots__ = ("cut", "low", "raw")

    def __init__(self, raw: Any, cut: Any, low: int = 0) -> None:
        self.raw = raw
        self.cut = cut
        self.low = low

    def __bool__(self) -> bool:
        return bool(len(self.raw))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Wrapped):
            return self.low == other.low and bool(self.raw == other.raw)
        return not self if other == 0 else self.low == 0 and bool(self.raw == other)

    def __hash__(self) -> int:
        return hash((self.low, *self.raw.coeffs()))

    def __mul__(self, other: Any) -> Self:
        raise NotImplementedError

    def __pow__(self, exponent: int) -> Self:
        result = type(self)(self.raw * 0 + 1, self.cut)
        for bit in f"{exponent:b}":
            result = result * result * self if bit == "1" else result * result
        return result


class Series(Wrapped):
    """In one symbol, over integers or balls. `cut` is the first degree dropped, or None.

    `raw` has a constant term. So a single term, which is the commonest value, stays one number.
    """

    __slots__ = ()

    @classmethod
    def of(cls, raw: Any, cut: int | None, low: int = 0) -> Self:
        if not len(raw):
            return cls(raw, cut)
        zeros = 0
        while raw[zeros] == 0:
            zeros += 1
        return cls(raw.right_shift(zeros) if zeros else raw, cut, low + zeros)

    def __add__(self, other: Any) -> "Series":
        if not isinstance(other, Series):
            other = Series(self.raw * 0 + other, self.cut)
        if not self or not other:
            return self or other
        if self.low == other.low:
            return self.of(self.raw + other.raw, self.cut, self.low)
        first, second = (self, other) if self.low < other.low else (other, self)
        return Series(
            first.raw + second.raw.left_shift(second.low - first.low), self.cut, first.low
        )

    def __mul__(self, other: Any) -> "Series":
        if not isinstance(other, Series):
            raw, low = self.raw * other, self.low
        elif (low := self.low + other.low) < (self.cut or 0):
            length, raw = self.cut - low, self.raw
            is_exact = hasattr(raw, "mul_low")
            raw = raw.mul_low(other.raw, length) if is_exact else (raw * other.raw).truncate(length)
        else:
            raw = self.raw * (other.raw if self.cut is None else 0)
        return Series(raw, self.cut, low if len(raw) else 0)

    def __pow__(self, exponent: int) -> "Series":
        low = self.low * exponent
        if low < (self.cut or 0) and hasattr(self.raw, "pow_trunc"):
            return Series(self.raw.pow_trunc(exponent, self.cut - low), self.cut, low)
        return super().__pow__(exponent)

    __radd__ = __add__
    __rmul__ = __mul__


class Truncated(Wrapped):
    """Term by term. `cut` lists a symbol's index, its top degree and what to reduce it by."""

    __slots__ = ()

    def __add__(self, other: Any) -> "Truncated":
        return Truncated(self.raw + (other.raw if isinstance(other, Wrapped) else other), self.cut)

    def __mul__(self, other: Any) -> "Truncated":
        if not isinstance(other, Wrapped):
            return Truncated(self.raw * other, self.cut)
        result = self.raw * other.raw
        degrees = result.degrees()
        for index, degree, modulus in self.cut:
            if degrees[index] > degree:
                result %= modulus
        return Truncated(result, self.cut)

    __radd__ = __add__
    __rmul__ = __mul__
