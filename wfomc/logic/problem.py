"""A counting problem: a sentence, a domain, weights, constraints and evidence."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from numbers import Integral
from typing import NamedTuple

from wfomc.arithmetic.exact import Exact
from wfomc.errors import InputError, InputWarning, Place
from wfomc.forking import cached_property
from wfomc.logic.condition import Condition
from wfomc.logic.formula import Formula, conjunction

LEQ = "LEQ"
CIRCULAR_PRED = "CIRCULAR_PRED"
# No name in a file can begin with this, so predicates that a pass invents never clash.
INTERNAL = "@"


def distance_of(predicate: str) -> int | None:
    """k for PREDk, and 1 for PRED."""
    match = re.fullmatch(r"PRED([0-9]{0,18})", predicate)
    return int(match[1] or 1) if match else None


def is_order_predicate(predicate: str) -> bool:
    return predicate in (LEQ, CIRCULAR_PRED) or distance_of(predicate) is not None


class Domain(NamedTuple):
    """`size` is None where only the caller can give it. `listed` is None for a numbered domain."""

    name: str
    size: int | None
    listed: tuple[str, ...] | None = None

    def element(self, index: int) -> str:
        return f"{self.name}{index}" if self.listed is None else self.listed[index]

    def atom(self, predicate: str, elements: tuple[int, ...]) -> str:
        return predicate + (f"({','.join(map(self.element, elements))})" if elements else "")


class Cardinality(NamedTuple):
    """The sum of `coefficient * |predicate|`, less `per_element * n`, meets the condition."""

    terms: tuple[tuple[int, str], ...]
    condition: Condition
    per_element: int = 0

    def condition_at(self, n: int) -> Condition:
        return self.condition.after(-self.per_element * n)


@dataclass(frozen=True, slots=True)
class Fact:
    """A ground literal of the evidence."""

    predicate: str
    elements: tuple[int, ...]
    value: bool
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Problem:
    """What `load` and `parse` return. Immutable and picklable; its fields are not public."""

    sentence: Formula
    domain: Domain
    # Every predicate whose atoms are counted, with its arity.
    signature: tuple[tuple[str, int], ...]
    weighted: tuple[tuple[str, Exact, Exact], ...] = ()
    constraints: tuple[Cardinality, ...] = ()
    evidence: tuple[Fact, ...] = ()
    closed: tuple[str, ...] = ()
    # The predicates of `Linear[...]` conjuncts.
    linear: tuple[str, ...] = ()
    # Predicates whose true atoms weigh e to the given power: the soft rules of a Markov network.
    soft: tuple[tuple[str, Fraction], ...] = ()
    # The highest element that is named, and where.
    last_named: tuple[int, Place | None] = field(default=(-1, None), compare=False, repr=False)
    # The warnings that reading it drew.
    doubts: tuple[InputWarning, ...] = field(default=(), compare=False, repr=False)

    @cached_property
    def arities(self) -> dict[str, int]:
        return dict(self.signature)

    @cached_property
    def _weights(self) -> dict[str, tuple[Exact, Exact]]:
        return {predicate: (true, false) for predicate, true, false in self.weighted}

    def weights_of(self, predicate: str) -> tuple[Exact, Exact]:
        return self._weights.get(predicate, (1, 1))

    @cached_property
    def order_predicates(self) -> tuple[str, ...]:
        """Those of LEQ, PREDk and CIRCULAR_PRED that occur. They all speak of one order."""
        return tuple(filter(is_order_predicate, self.arities))

    @property
    def size(self) -> int:
        if self.domain.size is None:
            raise InputError("this sentence has no domain; give its size with -n")
        return self.domain.size

    def at_size(self, n: int | None) -> "Problem":
        """The problem over `n` elements, or as it is for None."""
        if n is None:
            return self
        if isinstance(n, bool) or not isinstance(n, Integral) or n < 0:
            raise InputError("the domain size must be a whole number from 0")
        if self.domain.listed is not None:
            raise InputError(
                f"-n cannot resize the listed domain '{self.domain.name}'; "
                f"drop -n, or write '{self.domain.name} = {n}'"
            )
        index, place = self.last_named
        if index >= n:
            name = self.domain.element(index)
            raise InputError(f"unknown element '{name}': the domain has {n} elements", place)
        return replace(self, domain=self.domain._replace(size=int(n)))

    def with_weights(self, weights: dict[str, tuple[Exact, Exact]]) -> "Problem":
        merged = self._weights | weights
        return replace(self, weighted=tuple((name, *pair) for name, pair in merged.items()))

    def hardened(self, exponential: Callable[[Fraction], Exact]) -> "Problem":
        """The problem with ordinary weights for its soft rules."""
        weights = {name: (exponential(weight), 1) for name, weight in self.soft}
        return replace(self, soft=()).with_weights(dict(weights))

    def extended(self, formulas: list[Formula], arities: dict[str, int]) -> "Problem":
        """The problem with more conjuncts, over more predicates."""
        sentence = conjunction([self.sentence, *formulas])
        return replace(self, sentence=sentence, signature=tuple((self.arities | arities).items()))
