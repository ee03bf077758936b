"""How the work of a count grows with its size.

The ratio of the work from one size to the next has a typical course. It falls at first, since much
of the work is a power of the size. Then it rises, ever faster, as the number of states takes over.
For some sentences it also zigzags between odd and even sizes. So a curve with a term for each of
these is fitted to the measured work, by least squares:

    log(work) = constant + rate * x + degree * log(x) + steepening * x**3 + zigzag * (size is odd)

Here x is the size over the largest measured one. The constants below were tuned on the search's
work for fourteen sentences.
"""

from collections.abc import Sequence
from math import exp, log, sqrt
from typing import NamedTuple


class _Terms(NamedTuple):
    constant: float = 0
    rate: float = 0
    degree: float = 0
    steepening: float = 0
    zigzag: float = 0


class _Equation(NamedTuple):
    """The curve's coefficients, each times its term, add up to about this value."""

    terms: _Terms
    value: float
    error: float  # the deviation that is to be expected


_LEAST_SIZES = 4
# A size strays from the curve by this share. It strays further for each larger size that there is,
# and where its work is little.
_ERROR, _ERROR_GROWTH, _NOISY_WORK = 0.02, 1.1, 10
# What is likely before anything is measured. This steadies a fit to few sizes.
_USUAL = (
    _Equation(_Terms(degree=1), 2, error=4),
    _Equation(_Terms(steepening=1), 0, error=3),
    _Equation(_Terms(zigzag=1), 0, error=1),
)
_NO_STEEPENING = _Equation(_Terms(steepening=1), 0, error=1e-4)


def extrapolated(works: Sequence[tuple[int, int]], size: int) -> float:
    """The work at a size, from pairs of a smaller size and its work, rising. 0 if they are few."""
    works = [(known, work) for known, work in works if work > 0]
    if len(works) < _LEAST_SIZES:
        return 0

    def terms_at(n: int) -> _Terms:
        x = n / works[-1][0]
        return _Terms(1, x, log(x), x**3, n % 2)

    equations = [*_USUAL]
    for age, (known, work) in enumerate(reversed(works)):
        error = _ERROR * _ERROR_GROWTH**age + sqrt(_NOISY_WORK / work)
        equations.append(_Equation(terms_at(known), log(work), error))
    curve = _least_squares(equations)
    if curve.steepening < 0:  # such a curve would soon turn downwards
        curve = _least_squares([*equations, _NO_STEEPENING])
    return exp(min(_dot(curve, terms_at(size)), 100))


def _least_squares(equations: Sequence[_Equation]) -> _Terms:
    """The best coefficients, by Gauss-Jordan elimination on the normal equations."""
    scaled = [[number / error for number in (*terms, value)] for terms, value, error in equations]
    columns = list(zip(*scaled, strict=True))
    rows = [[_dot(own, other) for other in columns] for own in columns[:-1]]
    for i, pivot in enumerate(rows):
        for row in rows:
            if row is not pivot:
                factor = row[i] / pivot[i]
                row[:] = [own - factor * other for own, other in zip(row, pivot, strict=True)]
    return _Terms(*(row[-1] / row[i] for i, row in enumerate(rows)))


def _dot(first: Sequence[float], second: Sequence[float]) -> float:
    return sum(x * y for x, y in zip(first, second, strict=True))
