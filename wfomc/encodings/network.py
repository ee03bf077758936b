"""Mixed cardinality networks (Abío, Nieuwenhuis, Oliveras and Rodríguez-Carbonell 2013).

Each sorter and each merger is built either directly, with few variables and many clauses, or
recursively from smaller ones. Dynamic programming picks whichever makes λ·variables + clauses
least. The paper's clauses point one way; counting needs both, so both are built and both are paid
for. Arc-consistent.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from math import comb, inf

from wfomc.encodings.cnf import CnfBuilder
from wfomc.encodings.comparators import compare_unary, outputs_needed
from wfomc.encodings.totalizer import merge_directly
from wfomc.grounding.ground_problem import Constraint

# Up to this many inputs every split is tried. Longer sorters are cut near the middle.
_EVERY_SPLIT = 128
_DIRECT = 0


def encode_network(cnf: CnfBuilder, constraint: Constraint, lambda_: float) -> None:
    outputs = sort(cnf, constraint.literals, outputs_needed(constraint), lambda_)
    compare_unary(cnf, outputs, constraint)


def sort(cnf: CnfBuilder, inputs: Sequence[int], size: int, lambda_: float) -> Sequence[int]:
    """The first `size` of the inputs, sorted so that true ones come first."""
    size = min(size, len(inputs))
    if len(inputs) == 1:
        return inputs
    _, split = _best_sorter(len(inputs), size, lambda_)
    if split != _DIRECT:
        left, right = (sort(cnf, part, size, lambda_) for part in (inputs[:split], inputs[split:]))
        return _merge(cnf, left, right, size, lambda_)
    outputs = [cnf.new_variable() for _ in range(size)]
    for k, output in enumerate(outputs, 1):
        for subset in combinations(inputs, k):
            cnf.add([*(-literal for literal in subset), output])
        for subset in combinations(inputs, len(inputs) - k + 1):
            cnf.add([*subset, -output])
    return outputs


def _merge(
    cnf: CnfBuilder, left: Sequence[int], right: Sequence[int], size: int, lambda_: float
) -> Sequence[int]:
    """Batcher's odd-even merge, simplified to its first `size` outputs."""
    left, right = left[:size], right[:size]
    if not left or not right:
        return left or right
    size = min(size, len(left) + len(right))
    if _best_merger(len(left), len(right), size, lambda_)[1]:
        return merge_directly(cnf, left, right, size)
    first, *odds = _merge(cnf, left[::2], right[::2], size // 2 + 1, lambda_)
    evens = _merge(cnf, left[1::2], right[1::2], size // 2, lambda_)
    outputs = [first]
    for a, b in zip(odds, evens, strict=False):
        outputs.append(cnf.either(a, b))
        if len(outputs) < size:
            outputs.append(cnf.both(a, b))
    return [*outputs, *odds[len(evens) :], *evens[len(odds) :]][:size]


@lru_cache(maxsize=1 << 16)
def _best_sorter(inputs: int, size: int, lambda_: float) -> tuple[float, int]:
    """The least cost, and the split that has it."""
    if inputs == 1:
        return 0, _DIRECT
    direct = inf
    if size < 20 and inputs < 1000:
        direct = lambda_ * size + sum(
            comb(inputs, k) + comb(inputs, k - 1) for k in range(1, size + 1)
        )
    half = inputs // 2
    splits = range(1, half + 1) if inputs <= _EVERY_SPLIT else (half, 1 << half.bit_length() - 1)
    best = (direct, _DIRECT)
    # From the middle outwards, so that the recursion finds most smaller sorters known.
    for split in reversed(splits):
        a, b = min(split, size), min(inputs - split, size)
        cost = _best_sorter(split, a, lambda_)[0] + _best_sorter(inputs - split, b, lambda_)[0]
        best = min(best, (cost + _best_merger(a, b, size, lambda_)[0], split))
    return best


@lru_cache(maxsize=1 << 16)
def _best_merger(a: int, b: int, size: int, lambda_: float) -> tuple[float, bool]:
    """The least cost, and whether the direct merger has it."""
    a, b = min(a, size), min(b, size)
    if a == 0 or b == 0:
        return 0, True
    size = min(size, a + b)
    direct = lambda_ * size + _pairs_up_to(a, b, size) - 1 + _pairs_up_to(a, b, size - 1)
    if a == b == 1:
        return direct, True
    odds = min((a + 1) // 2 + (b + 1) // 2, size // 2 + 1)
    evens = min(a // 2 + b // 2, size // 2)
    gates = min(2 * min(odds - 1, evens), size - 1)
    recursive = (
        _best_merger((a + 1) // 2, (b + 1) // 2, odds, lambda_)[0]
        + _best_merger(a // 2, b // 2, evens, lambda_)[0]
        + gates * (lambda_ + 3)
    )
    return min(direct, recursive), direct <= recursive


def _pairs_up_to(a: int, b: int, total: int) -> int:
    """How many (i, j) have 0 <= i <= a, 0 <= j <= b and i + j <= total."""
    corners = ((1, total), (-1, total - a - 1), (-1, total - b - 1), (1, total - a - b - 2))
    return sum(sign * comb(rest + 2, 2) for sign, rest in corners if rest >= 0)
