"""Conditions on a whole number, as counting quantifiers and cardinality constraints state them."""

from math import gcd
from typing import NamedTuple, Self

COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")


class Condition(NamedTuple):
    """`value <comparison> bound`. With a modulus, = and != compare remainders.

    Build one with `compare` or `congruent`, which leave only =, !=, <= and >=.
    """

    comparison: str
    bound: int
    modulus: int = 0

    @classmethod
    def compare(cls, comparison: str, bound: int) -> Self:
        if comparison == "<":
            return cls("<=", bound - 1)
        if comparison == ">":
            return cls(">=", bound + 1)
        return cls(comparison, bound)

    @classmethod
    def congruent(cls, remainder: int, modulus: int) -> Self:
        return cls("=", remainder % modulus, modulus)

    def holds(self, value: int) -> bool:
        if self.comparison == "<=":
            return value <= self.bound
        if self.comparison == ">=":
            return value >= self.bound
        equal = (value % self.modulus if self.modulus else value) == self.bound
        return equal == (self.comparison == "=")

    def verdict(self, largest: int) -> bool | None:
        """Whether it holds, if that is the same for every value from 0 to `largest`."""
        at_zero = self.holds(0)
        if self.comparison in ("<=", ">="):
            return at_zero if at_zero == self.holds(largest) else None
        if largest == 0 or self.modulus == 1 or not 0 <= self.bound <= largest:
            return at_zero
        return None

    def negated(self) -> "Condition":
        if self.comparison in ("<=", ">="):
            return Condition.compare(">" if self.comparison == "<=" else "<", self.bound)
        return self._replace(comparison="!=" if self.comparison == "=" else "=")

    def after(self, amount: int) -> "Condition":
        """The condition on the rest of the value, once `amount` of it is known."""
        bound = self.bound - amount
        return Condition(
            self.comparison, bound % self.modulus if self.modulus else bound, self.modulus
        )

    def mirrored(self, total: int) -> "Condition":
        """The condition on `total - value`."""
        comparison = {"<=": ">=", ">=": "<="}.get(self.comparison, self.comparison)
        return Condition(comparison, total, self.modulus).after(self.bound)

    def divided(self, divisor: int) -> "Condition":
        """The condition on `value / divisor`, for values that the positive divisor divides."""
        if self.comparison == "<=":
            return Condition("<=", self.bound // divisor)
        if self.comparison == ">=":
            return Condition(">=", -(-self.bound // divisor))
        common = gcd(divisor, self.modulus)
        if self.bound % common:
            return NEVER if self.comparison == "=" else ALWAYS
        if not self.modulus:
            return Condition(self.comparison, self.bound // divisor)
        modulus = self.modulus // common
        bound = self.bound // common * pow(divisor // common, -1, modulus) % modulus
        return Condition(self.comparison, bound, modulus)


# For values that cannot be negative.
ALWAYS = Condition(">=", 0)
NEVER = Condition("<=", -1)
AT_LEAST_ONE = Condition(">=", 1)
