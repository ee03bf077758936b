"""The counts of one problem at all sizes, as a series, for a rewrite that transforms them.

The series outlives a count, so that the sizes of a sequence share its terms. A term that is missing
is counted on demand, for the job and at the cost of the count that is under way.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial

from wfomc.arithmetic.exact import Exact, bits_of, power, terms_of
from wfomc.arithmetic.ring import Element
from wfomc.arithmetic.series import Series
from wfomc.budgets import Budget
from wfomc.jobs import Job, Prepared
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Domain
from wfomc.rewrites.base import Prepare, exact

# The work of a product of two terms: for each pair of monomials, and for each word of an integer.
_WORK_PER_MONOMIAL, _WORK_PER_WORD = 150, 1
# From this length on, the many products of a transform repay the import of FLINT.
_LONG_BITS = 3000


class PlainCounts:
    def __init__(
        self, problem: Problem, prepare: Prepare, trimmed: Callable[[Exact], Exact]
    ) -> None:
        """`trimmed` is applied to each count."""
        self._problem, self._prepare, self._trimmed = problem, cache(prepare), trimmed
        self._is_whole = all(isinstance(w, int) for _, *pair in problem.weighted for w in pair)
        self._served: tuple[Job, Budget] | None = None
        self._work_per_product = _WORK_PER_MONOMIAL
        self._raised = cache(self._with_exponent)
        # For each exponent, the counts when all weights are raised to it.
        self.series: Callable[[int], Series] = cache(lambda e: cache(partial(self._count, e)))
        self._raised(1)  # a back end refuses a problem when it is prepared

    @contextmanager
    def serving(self, job: Job, budget: Budget) -> Iterator[None]:
        self._served = job, budget
        try:
            yield
        finally:
            self._served = None

    def at(self, job: Job, n: int, exponent: int = 1) -> tuple[Prepared, Job]:
        """What counts a term, and its job."""
        problem, inner = self._raised(exponent)
        return inner, job.about(problem.over([Domain(problem.domains[0].name, n)]))

    def charge(self, products: int) -> None:
        """For so many products of terms that are like the largest so far."""
        assert self._served is not None
        self._served[1].announce(products * self._work_per_product)

    def for_arithmetic(self, count: Exact) -> Element:
        """FLINT's integers are faster than Python's, but mix with no fraction or polynomial."""
        if not self._is_whole or not isinstance(count, int) or count.bit_length() < _LONG_BITS:
            return count
        from flint import fmpz

        return fmpz(count)

    def _with_exponent(self, exponent: int) -> tuple[Problem, Prepared]:
        weights = (
            (p, power(a, exponent), power(b, exponent)) for p, a, b in self._problem.weighted
        )
        problem = replace(self._problem, weighted=tuple(weights))
        return problem, self._prepare(problem)

    def _count(self, exponent: int, n: int) -> Element:
        if n == 0:
            return 1
        assert self._served is not None
        inner, job = self.at(self._served[0], n, exponent)
        count = self._trimmed(exact(inner.count(job, self._served[1])))
        # A typical factor has half the monomials of the largest.
        pairs = (len(terms_of(count)) // 2 + 1) ** 2
        work = _WORK_PER_MONOMIAL * pairs + _WORK_PER_WORD * bits_of(count) // 64
        self._work_per_product = max(self._work_per_product, work)
        return count if self._problem.unlabelled else self.for_arithmetic(count)
