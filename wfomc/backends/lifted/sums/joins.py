"""The weights of joining two cells, written so that their products are short and can be compared.

The sums over cells add up all terms whose weights agree. The weights themselves are poor keys: they
grow long, and balls cannot be compared at all. So each weight is split into coprime factors, and is
known by its *code*, an integer with one group of bits for each exponent. Codes add as their weights
multiply.

A *field* tells, for every cell, the weight of joining one element of that cell to some set of
elements. It is one integer too, with the cells' codes side by side.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import repeat
from math import gcd
from operator import add, and_, lshift, mul, rshift, sub
from typing import TypeAlias

from wfomc.arithmetic.ring import Element
from wfomc.backends.lifted.cells import FAR
from wfomc.backends.lifted.graph import Graph

Code: TypeAlias = int
Field: TypeAlias = int
# The weight of one element in each of some cells.
CellWeights: TypeAlias = Mapping[int, Element]

# The lowest bits of a code: the weight is zero; it is negative; and room for a carry from that.
ZERO, _NEGATIVE, _CARRY = 1, 2, 4
_FLAG_BITS = 3
# Python hashes an integer modulo 2^61 - 1. With 8 bits more, neighbours land side by side in a
# hash.
_EXPONENT_BITS = 69


class Joins:
    """Precondition: the graph is static.

    With `takes_out_common`, the codes leave out `common`, the factor that all the joins share.
    """

    def __init__(self, graph: Graph, takes_out_common: bool = True) -> None:
        self.graph = graph
        self.ring = ring = graph.ring
        table = (graph.exact or graph).joins(FAR)
        factored = {weight: ring.exact.factors(weight) for row in table for weight in row if weight}
        contents = [abs(content) for content, _ in factored.values()]
        numbers = sorted(_coprime([*contents, *(2 for content in contents if content % 2 == 0)]))
        polynomials = list(dict.fromkeys(part for _, parts in factored.values() for part in parts))
        self._bases = [*map(ring.embed, numbers), *map(ring.around, polynomials)]
        self._can_shift = numbers[:1] == [2] and not ring.symbols and not ring.precision
        self._width = _EXPONENT_BITS * max(len(self._bases), 1)  # the last exponent is shorter
        self._slot = (1 << self._width) - 1

        codes = {
            weight: _NEGATIVE * (content < 0)
            + _code([*(_multiplicity(b, content) for b in numbers), *map(parts.get, polynomials)])
            for weight, (content, parts) in factored.items()
        }
        self.common = self.shared_by(codes.values()) if takes_out_common else 0
        self.codes = [[codes[w] - self.common if w else ZERO for w in row] for row in table]
        # The field of one element in each cell.
        self.rows = [self.field(enumerate(row)) for row in self.codes]
        self.value = _Values(self).__getitem__
        self._zeros = self.field((cell, ZERO) for cell in range(graph.size))
        self._flags = self._zeros * (ZERO | _NEGATIVE)
        has_flags = any(row & self._flags for row in self.rows)
        self.times: Callable[[Field, Field], Field] = self._times_with_flags if has_flags else add

    def field(self, codes: Iterable[tuple[int, Code]]) -> Field:
        return sum(code << self._width * cell for cell, code in codes)

    def mask(self, cells: Iterable[int]) -> int:
        """`field & mask` keeps what the field says of these cells."""
        return self.field((cell, self._slot) for cell in set(cells))

    def code(self, field: Field, cell: int) -> Code:
        return field >> self._width * cell & self._slot

    def column(self, fields: Iterable[Field], cell: int) -> Iterator[Code]:
        """The cell's code in each of the fields."""
        return map(and_, map(rshift, fields, repeat(self._width * cell)), repeat(self._slot))

    def _times_with_flags(self, first: Field, second: Field) -> Field:
        zeros = (first | second) & self._zeros
        return (first + second) & ~(self._zeros * _CARRY | zeros * self._slot) | zeros

    def raised(self, field: Field, exponent: int) -> Field:
        if not (flags := field & self._flags):
            return field * exponent
        kept = flags if exponent % 2 else flags & self._zeros if exponent else 0
        return (field - flags) * exponent | kept

    def exponents(self, code: Code) -> list[int]:
        code >>= _FLAG_BITS
        mask = (1 << _EXPONENT_BITS) - 1
        return [code >> _EXPONENT_BITS * i & mask for i in range(len(self._bases))]

    def shared_by(self, codes: Iterable[Code]) -> Code:
        """The greatest common divisor of the weights that are not zero."""
        columns = zip(*(self.exponents(code) for code in codes if code != ZERO), strict=True)
        return _code(map(min, columns))

    def scaled(self, element: Element, code: Code, times: int = 1) -> Element:
        """The element, multiplied so many times by the weight. Powers of two are only shifts."""
        if not code or not times:
            return element
        if code == ZERO:
            return self.ring.zero
        if self._is_a_shift(code):
            return element << (code >> _FLAG_BITS) * times
        twos, factor = 0, -1 if code & _NEGATIVE and times % 2 else 1
        for base, exponent in zip(self._bases, self.exponents(code), strict=True):
            if self._can_shift and base == 2:
                twos = exponent * times
            elif exponent:
                factor = base ** (exponent * times) * factor
        return element * factor << twos if twos else element * factor

    def each_scaled(
        self, elements: Iterable[Element], code: Code, times: Iterable[int]
    ) -> Iterator[Element]:
        """The same for many, as far as both go. The powers are kept."""
        if not code:
            return (element for element, _ in zip(elements, times, strict=False))
        if self._is_a_shift(code):
            return map(lshift, elements, map(mul, times, repeat(code >> _FLAG_BITS)))
        return map(mul, elements, map(self.value, map(self.raised, repeat(code), times)))

    def _is_a_shift(self, code: Code) -> bool:
        return self._can_shift and code >> _EXPONENT_BITS == 0 == code & (ZERO | _NEGATIVE)

    def one_more(self, field: Field, weights: CellWeights) -> Element:
        """The weight of one more element, in any of these cells."""
        return next(self.one_more_for_each([field], weights))

    def one_more_for_each(
        self, fields: Collection[Field], weights: CellWeights
    ) -> Iterator[Element]:
        totals: Iterator[Element] | None = None
        for cell, weight in weights.items():
            terms: Iterator[Element] = map(self.value, self.column(fields, cell))
            terms = terms if weight == 1 else map(mul, terms, repeat(weight))
            totals = terms if totals is None else map(add, totals, terms)
        return totals or repeat(self.ring.zero, len(fields))

    def power_sum(self, code: Code, terms: list[Element], exponents: list[int]) -> Element:
        """The sum of each term times the weight to its exponent. The exponents never rise.

        Neighbours are combined in rounds, so that long numbers are multiplied only a few times.
        """
        while len(terms) > 1:
            paired = len(terms) // 2 * 2
            raised = self.each_scaled(terms[::2], code, map(sub, exponents[::2], exponents[1::2]))
            terms = [*map(add, raised, terms[1::2]), *terms[paired:]]
            exponents = exponents[1::2] + exponents[paired:]
        return self.scaled(terms[0], code, exponents[0]) if terms else self.ring.zero


class _Values(dict[Code, Element]):
    """The weight of each code that has been asked for."""

    def __init__(self, joins: Joins) -> None:
        steps = {c for row in joins.codes for c in row if c and not c & (ZERO | _NEGATIVE)}
        super().__init__({step: joins.scaled(joins.ring.one, step) for step in steps})
        self._joins, self._steps = joins, list(steps)

    def __missing__(self, code: Code) -> Element:
        # Fields grow by one join at a time, so as a rule a single product is enough.
        for step in self._steps:
            if code - step in self:
                value = self[code] = self[code - step] * self[step]
                return value
        return self.setdefault(code, self._joins.scaled(self._joins.ring.one, code))


def _code(exponents: Iterable[int | None]) -> Code:
    return sum((e or 0) << _FLAG_BITS + _EXPONENT_BITS * i for i, e in enumerate(exponents))


def _multiplicity(base: int, number: int) -> int:
    times = 0
    while number % base == 0:
        number, times = number // base, times + 1
    return times


def _coprime(numbers: Iterable[int]) -> list[int]:
    """Pairwise coprime numbers, of which each of the given ones is a product."""
    bases: list[int] = []
    waiting = list(set(numbers))
    while waiting:
        if (number := waiting.pop()) == 1:
            continue
        shared = next((base for base in bases if gcd(base, number) > 1), None)
        if shared is None:
            bases.append(number)
        else:
            bases.remove(shared)
            common = gcd(shared, number)
            waiting += [common, shared // common, number // common]
    return bases
