"""A ring with probes: any number of derivatives, for the cost of one pass there and one back.

Sums and products are computed without the probes, and noted on a tape. Reading the tape backwards
gives the derivative by every weight, and so the coefficient of every probe (Darwiche 2003).
"""

from collections.abc import Iterator, Mapping
from typing import Any

from wfomc.arithmetic.enclosure import by_degree
from wfomc.arithmetic.exact import Exact, Monomial
from wfomc.arithmetic.ring import Element, Ring
from wfomc.naming import PROBE


def probe_of(monomial: Monomial) -> tuple[str | None, Monomial]:
    has_one = bool(monomial) and monomial[0][0].startswith(PROBE)
    return (monomial[0][0], monomial[1:]) if has_one else (None, monomial)


class Taped(Ring):
    def __init__(self, ring: Ring) -> None:
        vars(self).update(vars(ring))
        self._ring = ring
        # For each node, the earlier nodes that it depends on, each with its derivative by that.
        self.tape: list[tuple[tuple[int, Element], ...]] = []
        self._probes: list[tuple[int, str, Element]] = []
        self.zero, self.one = self.embed(0), self.embed(1)

    def embed(self, weight: Exact) -> Element:
        parts = by_degree(weight, probe_of)
        value = self._ring.embed(parts.pop(None, 0))
        return self.probed(value, {probe: self._ring.embed(part) for probe, part in parts.items()})

    def probed(self, value: Element, parts: Mapping[str, Element]) -> Element:
        """The value plus each probe times its part. Those are elements of the plain ring."""
        node = _Node(self, value, ())
        self._probes += [(node.index, probe, part) for probe, part in parts.items()]
        return node

    def named_terms(self, element: Element) -> Iterator[tuple[dict[str, int], Any]]:
        yield from self._ring.named_terms(element.value)
        for probe, share in self.gradient(element):
            terms = self._ring.named_terms(share)
            yield from ((powers | {probe: 1}, coefficient) for powers, coefficient in terms)

    def gradient(self, element: Element) -> Iterator[tuple[str, Element]]:
        """Terms of the probes' coefficients. A probe has one for each weight that it is in."""
        derivatives: list[Element] = [None] * len(self.tape)
        derivatives[element.index] = self._ring.one
        for index in range(element.index, -1, -1):
            if (derivative := derivatives[index]) is not None:
                for operand, factor in self.tape[index]:
                    share = derivative if factor is None else derivative * factor
                    known = derivatives[operand]
                    derivatives[operand] = share if known is None else known + share
                if self.tape[index]:
                    derivatives[index] = None
        for index, probe, part in self._probes:
            if derivatives[index] is not None:
                yield probe, derivatives[index] * part


class _Node:
    __slots__ = ("index", "ring", "value")

    def __init__(self, ring: Taped, value: Element, sources: tuple[tuple[int, Element], ...]):
        self.ring, self.value, self.index = ring, value, len(ring.tape)
        ring.tape.append(sources)

    def __add__(self, other: "_Node") -> "_Node":
        return _Node(self.ring, self.value + other.value, ((self.index, None), (other.index, None)))

    def __mul__(self, other: "_Node | int") -> "_Node":
        if not isinstance(other, _Node):
            return _Node(self.ring, self.value * other, ((self.index, other),))
        sources = (self.index, other.value), (other.index, self.value)
        return _Node(self.ring, self.value * other.value, sources)

    def __pow__(self, exponent: int) -> "_Node":
        if exponent == 0:
            return self.ring.embed(1)  # type: ignore[no-any-return]
        lower = self.value ** (exponent - 1)
        return _Node(self.ring, lower * self.value, ((self.index, lower * exponent),))
