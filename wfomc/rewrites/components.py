"""Axioms about components, for a sentence that holds exactly when it holds in each component.

A model is then a set of connected models. So the connected ones are the logarithm of the
generating function of all or, up to isomorphism, its inverse Euler transform. The axioms say which
connected models may occur, and how many. The cost is that of the plain counts up to this size.

Every choice of a few named elements has the same labelled count. So they become marks that any
elements may have, and the count is divided by the number of choices.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import comb, perm, prod
from typing import NamedTuple

from wfomc.arithmetic.condition import Condition
from wfomc.arithmetic.exact import Exact, power, product, terms_of
from wfomc.budgets import Budget
from wfomc.jobs import Explanation, Job, Outlook, Prepared
from wfomc.logic.axioms import GraphAxiom, Shape
from wfomc.logic.bounds import Bound
from wfomc.logic.features import Feature
from wfomc.logic.locality import splits_over_components
from wfomc.logic.problem import Cardinality, Problem
from wfomc.logic.signature import Domain
from wfomc.recasts.roots import with_marks
from wfomc.rewrites.base import Prepare, Target, exact
from wfomc.rewrites.burnside import check_whole
from wfomc.rewrites.colouring import coloured
from wfomc.rewrites.marks import Marks

_KNOWN = (
    Feature.WEIGHTS | Feature.CARDINALITY_CONSTRAINTS | Feature.GRAPH_AXIOMS | Feature.UNLABELLED
)
# These hold in a graph exactly when they hold in each part of it that no arc leaves or enters.
_LOCAL = (Shape.FOREST, Shape.BIPARTITE, Shape.ACYCLIC)

# The work of the transform: for each product, and for each pair of monomials in it.
_WORK_PER_PRODUCT, _WORK_PER_MONOMIAL = 200, 150


class _Plain(NamedTuple):
    """What the transform has for one count."""

    # Counts the plain problem at a size, with its weights raised to an exponent.
    at: Callable[[int, int], Exact]
    budget: Budget

    def total(self, terms: Iterable[Sequence[Exact]]) -> Exact:
        """The sum of the products."""
        total: Exact = 0
        for factors in terms:
            monomials = prod(len(terms_of(factor)) for factor in factors)
            self.budget.announce(_WORK_PER_PRODUCT + _WORK_PER_MONOMIAL * monomials)
            total = total + product(factors)
        return total


def rewrite(problem: Problem, target: Target, prepare: Prepare) -> Prepared | None:
    is_rooted = bool(problem.named and problem.graph_axioms and not problem.unlabelled)
    if is_rooted and target.gains_from_sums and not target.lifts_axioms:
        problem = with_marks(problem) or problem
    if not target.gains_from_sums or not problem.uses_only(_KNOWN):
        return None
    shapes = {Shape.COMPONENTS, Shape.FOREST}
    # An automorphism can swap a component's colours, so its classes are not half the coloured ones.
    shapes |= set() if problem.unlabelled else {Shape.BIPARTITE}
    if target.lifts_axioms:
        shapes |= {Shape.STRONG}
        # Marks make long polynomials, which its own recurrence does without.
        shapes -= set() if problem.unlabelled else {Shape.FOREST}
        if problem.constraints and not problem.unlabelled:
            return None
    wide = (name for name, domains in problem.predicates if domains[1:])
    if any(problem.weights_of(name)[1] != 1 for name in wide):  # the atoms across must weigh 1
        return None
    for graph in dict.fromkeys(a.predicate for a in problem.graph_axioms if a.shape in shapes):
        taken = [a for a in problem.graph_axioms if a.predicate == graph and a.shape in shapes]
        rest = problem.without(taken)
        is_local = all(axiom.shape in _LOCAL for axiom in rest.graph_axioms)
        is_plain = Shape.STRONG not in {a.shape for a in taken} or len(problem.graph_axioms) == 1
        if is_local and is_plain and splits_over_components(rest, graph):
            return _Components(problem, taken, prepare, target.lifts_axioms or is_rooted)
    return None


def _caps(problem: Problem) -> dict[str, int]:
    """The most true atoms that the constraints allow some predicates at any size, as for a root.

    No part of a model has more than the whole, so the terms beyond that can be dropped early.
    """
    caps: dict[str, int] = {}
    for terms, (condition, growth, _) in problem.constraints:
        is_upper = condition.comparison in ("=", "<=") and not condition.modulus
        if is_upper and not growth and all(c > 0 for c, _ in terms):
            for coefficient, name in terms:
                most = max(condition.bound // coefficient, 0)
                caps[name] = min(most, caps.get(name, most))
    return caps


class _Components(Prepared):
    """`exponent` below is that to which all weights are raised, for so many equal components."""

    def __init__(
        self, problem: Problem, axioms: list[GraphAxiom], prepare: Prepare, keeps_caps: bool
    ) -> None:
        self._problem, self._prepare = problem, prepare
        self._graph = axioms[0].predicate
        self._shapes = {axiom.shape for axiom in axioms}
        self._bounds = [axiom.bound for axiom in axioms if axiom.shape is Shape.COMPONENTS]
        self._counted = sorted({name for terms, _ in problem.constraints for _, name in terms})
        self._caps = _caps(problem)
        # Given to the plain problem, they cut its polynomials short.
        capped = [Cardinality(((1, p),), Bound(Condition("<=", k))) for p, k in self._caps.items()]
        plain = replace(problem.without(axioms), constraints=tuple(capped * keeps_caps))
        for axiom in axioms:
            if axiom.shape is Shape.BIPARTITE:
                plain = coloured(plain, axiom)
            elif axiom.shape is Shape.STRONG:
                plain = plain.with_axiom(replace(axiom, shape=Shape.ALTERNATING))
        self._marks = Marks(
            plain, [*self._counted, *[self._graph] * (Shape.FOREST in self._shapes)]
        )
        self._plain = self._marks.marked
        self._inner: dict[object, tuple[Problem, Prepared]] = {}
        self._known: dict[object, Exact] = {}
        self._by_components: list[list[Exact]] = []  # and by size
        self._raised(1)

    def count(self, job: Job, budget: Budget) -> Exact:
        problem, n = job.sentence, job.sentence.size
        conditions = [bound.at(problem.sizes) for bound in self._bounds]
        conditions += [Condition("=", 1)] * (Shape.STRONG in self._shapes)
        self.outlook(job, budget)  # a limit is met before the small sizes
        plain = _Plain(partial(self._plain_count, job, budget), budget)
        for size in range(1, n + 1):  # in order, which keeps the recursions shallow
            self._allowed(plain, size, 1)
        allowed = {k for k in range(n + 1) if all(c.holds(k) for c in conditions)}
        others = set(range(n + 1)) - allowed
        if max(allowed, default=0) <= max(others, default=0):
            exactly = self._with_exactly(plain, max(allowed, default=0), n)
            total = plain.total([exactly[k]] for k in allowed)
        else:
            exactly = self._with_exactly(plain, max(others, default=0), n)
            total = plain.total([[self._with_any(plain, n)], *([-1, exactly[k]] for k in others)])

        def meets_constraints(sizes: Mapping[str, int]) -> int:
            return all(
                bound.at(problem.sizes).holds(sum(c * sizes[name] for c, name in terms))
                for terms, bound in self._problem.constraints
            )

        total = self._marks.reweighed(total, meets_constraints)
        return check_whole(product([total, Fraction(1, perm(n, len(problem.named)))]), problem)

    def outlook(self, job: Job, budget: Budget) -> Outlook:
        return self._raised(1)[1].outlook(self._job(job, job.sentence.size, 1), budget)

    def explain(self, job: Job) -> Explanation:
        transform = "inverse Euler transform" if self._problem.unlabelled else "logarithm"
        why = f"the sentence splits over the components of {self._graph}"
        yield "route", f"the {transform} of the plain counts, since {why}"
        yield from self._raised(1)[1].explain(self._job(job, job.sentence.size, 1))

    def _raised(self, exponent: int) -> tuple[Problem, Prepared]:
        weights = tuple(
            (p, power(a, exponent), power(b, exponent)) for p, a, b in self._plain.weighted
        )
        if weights not in self._inner:
            problem = replace(self._plain, weighted=weights)
            self._inner[weights] = problem, self._prepare(problem)
        return self._inner[weights]

    def _job(self, job: Job, n: int, exponent: int) -> Job:
        return job.about(self._raised(exponent)[0].over([Domain(self._plain.domains[0].name, n)]))

    def _remembered(self, key: tuple[str, int, int], compute: Callable[[], Exact]) -> Exact:
        key = key if self._plain.weighted else (*key[:2], 1)
        if key not in self._known:
            self._known[key] = self._marks.capped(compute(), self._caps)
        return self._known[key]

    def _plain_count(self, job: Job, budget: Budget, n: int, exponent: int) -> Exact:
        return exact(self._raised(exponent)[1].count(self._job(job, n, exponent), budget))

    def _all(self, plain: _Plain, n: int, exponent: int) -> Exact:
        return self._remembered(
            ("all", n, exponent),
            lambda: plain.at(n, exponent) if n else 1,
        )

    def _connected(self, plain: _Plain, n: int, exponent: int) -> Exact:
        """All models, less those in which a chosen element has a smaller component."""

        def labelled() -> Exact:
            return self._all(plain, n, 1) + plain.total(
                [-comb(n - 1, k - 1), self._connected(plain, k, 1), self._all(plain, n - k, 1)]
                for k in range(1, n)
            )

        def unlabelled() -> Exact:
            smaller = plain.total(
                [
                    k,
                    self._connected(plain, k, exponent * copies),
                    self._all(plain, n - k * copies, exponent),
                ]
                for k in range(1, n)
                for copies in range(1, n // k + 1)
            )
            return product([self._all(plain, n, exponent) + product([smaller, Fraction(-1, n)])])

        compute = unlabelled if self._problem.unlabelled else labelled
        return self._remembered(("connected", n, exponent), compute)

    def _allowed(self, plain: _Plain, n: int, exponent: int) -> Exact:
        """The connected models that the axioms allow as components."""

        def compute() -> Exact:
            count = self._connected(plain, n, exponent)
            if Shape.FOREST in self._shapes:
                arcs = 2 * (n - 1) * exponent
                count = self._marks.reweighed(
                    count, lambda sizes: sizes[self._graph] == arcs, self._counted
                )
            halved = Fraction(1, 2) if Shape.BIPARTITE in self._shapes else 1
            return product([count, halved, -1 if Shape.STRONG in self._shapes else 1])

        return self._remembered(("allowed", n, exponent), compute)

    def _first_components(self, plain: _Plain, n: int) -> Iterable[tuple[int, int, Exact]]:
        """Ways to take equal components off n elements: their size, their number, their weight."""
        for k in range(1, n + 1):
            for copies in range(1, n // k + 1 if self._problem.unlabelled else 2):
                ways = Fraction(k, n) if self._problem.unlabelled else comb(n - 1, k - 1)
                yield k, copies, product([self._allowed(plain, k, copies), ways])

    def _with_any(self, plain: _Plain, n: int) -> Exact:
        def compute(size: int) -> Exact:
            ways = self._first_components(plain, size)
            return (
                plain.total([w, self._known["any", size - k * c, 1]] for k, c, w in ways)
                if size
                else 1
            )

        return [self._remembered(("any", m, 1), partial(compute, m)) for m in range(n + 1)][-1]

    def _with_exactly(self, plain: _Plain, most: int, n: int) -> list[Exact]:
        """The counts with 0, 1, … `most` components."""
        rows = self._by_components
        rows += [[] for _ in range(len(rows), most + 1)]
        for number, row in enumerate(rows[: most + 1]):
            for size in range(len(row), n + 1):
                if number <= 1 or size < number:
                    row.append(
                        self._allowed(plain, size, 1)
                        if number == 1 <= size
                        else int(number == size)
                    )
                    continue
                ways = (way for way in self._first_components(plain, size) if way[1] <= number)
                row.append(plain.total([w, rows[number - c][size - k * c]] for k, c, w in ways))
        return [row[n] for row in rows[: most + 1]]
