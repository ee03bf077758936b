"""A graph axiom as a signed sum over cuts of the domain, for a sentence that names no element.

Each term forbids some arcs, and keeps the elements of a block or a layer interchangeable. So only
the sizes of the parts matter, and the search keeps its symmetry.

- With q colours, one to a component, a graph has q^components colourings. They are the partitions
  into k blocks with no arc across, in q(q-1)…(q-k+1) colours. The coefficients of q tell the
  number of components. A forest has as many as it has vertices less edges, and q = 1/2 undoes the
  two colourings of each component of a bipartite graph.
- The cuts into layers, with every arc leading to a later one, have signs that add up to 1 for an
  acyclic graph. Any other graph has no such cut.
- If arcs may stay within a layer, the signs cancel, unless each component is strongly connected.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache, partial
from itertools import combinations_with_replacement, tee
from itertools import product as each_choice
from math import factorial, prod

from wfomc import notices
from wfomc.arithmetic.exact import Exact, Rational, product
from wfomc.arithmetic.partitions import compositions, number_of_partitions, partitions
from wfomc.budgets import Budget
from wfomc.jobs import Explanation, Job, Prepared, Sum
from wfomc.logic.axioms import GraphAxiom, Shape
from wfomc.logic.features import RELATIONAL, Feature
from wfomc.logic.problem import Problem
from wfomc.logic.restrictions import Blocks, Cut
from wfomc.rewrites.base import WORK_PER_TERM, Prepare, Target, exact
from wfomc.rewrites.colouring import coloured
from wfomc.rewrites.marks import Marks

_OF_COMPONENTS = (Shape.COMPONENTS, Shape.FOREST, Shape.BIPARTITE)


def rewrite(problem: Problem, target: Target, prepare: Prepare) -> Prepared | None:
    axioms = problem.graph_axioms
    if (
        not target.gains_from_sums
        or target.lifts_axioms
        or not problem.uses_only(RELATIONAL | Feature.GRAPH_AXIOMS)
    ):
        return None
    told_apart = {item.domain for item in problem.named} | {o.domain for o in problem.orders}
    first = next((axiom for axiom in axioms if axiom.domain not in told_apart), None)
    if first is None:
        return None
    alike = [a for a in axioms if a.predicate == first.predicate and a.shape in _OF_COMPONENTS]
    return _BlockSum(problem, alike if first in alike else [first], prepare)


class _BlockSum(Prepared):
    def __init__(self, problem: Problem, axioms: list[GraphAxiom], prepare: Prepare) -> None:
        self._axioms, first = axioms, axioms[0]
        self._shapes = {axiom.shape for axiom in axioms}
        self._domain, self._graph = first.domain, first.predicate
        plain = problem.without(axioms)
        plain = coloured(plain, first) if Shape.BIPARTITE in self._shapes else plain
        self._marks = Marks(plain, [self._graph] * (Shape.FOREST in self._shapes))
        self._plain = self._marks.marked
        self._inner = prepare(self._plain.restricted(Cut(first)))

    def count(self, job: Job, budget: Budget) -> Exact:
        problem, number = job.sentence, self._number_of_terms(job, budget)

        def each() -> Iterator[tuple[Job, Rational]]:
            for blocks in self._cuts(problem.sizes[self._domain]):
                yield self._job(job, blocks), self._weight(problem, blocks, {}) * _ways(blocks)

        if Shape.FOREST not in self._shapes:
            return self._inner.total(Sum(job, each, number, "terms"), budget)
        # A term's coefficient then depends on the number of arcs.
        cuts, again = tee(self._cuts(problem.sizes[self._domain]))
        counts = self._inner.count_each((self._job(job, blocks) for blocks in again), budget)
        total: Exact = 0
        for done, (blocks, count) in enumerate(zip(cuts, counts, strict=True), 1):
            weight = partial(self._weight, problem, blocks)
            total = total + product([self._marks.reweighed(exact(count), weight), _ways(blocks)])
            notices.progress_of(done, number, "terms")
        return product([total])

    def explain(self, job: Job) -> Explanation:
        parts = "layers" if self._shapes.isdisjoint(_OF_COMPONENTS) else "blocks"
        yield "route", f"a signed sum over the ways to cut {self._graph} into {parts}"
        yield from self._inner.explain(self._job(job, ()))

    def _job(self, job: Job, blocks: Blocks) -> Job:
        plain = self._plain.over(job.sentence.domains)
        return job.about(plain.restricted(Cut(self._axioms[0], blocks)))

    def _number_of_terms(self, job: Job, budget: Budget) -> int:
        n, limits = job.sentence.sizes[self._domain], job.options.limits
        number = number_of_partitions(n, limits.cycle_types)
        if self._shapes.isdisjoint(_OF_COMPONENTS):
            number = 1 << min(max(n - 1, 0), 200)
        limits.check("cycle_types", number, "the sum for this axiom")
        budget.announce(WORK_PER_TERM * number)
        return sum(1 for _ in self._cuts(n)) if Shape.STRONG in self._shapes else number

    def _cuts(self, n: int) -> Iterator[Blocks]:
        if Shape.ACYCLIC in self._shapes:
            yield from ((layers,) for layers in compositions(n))
            return
        for sizes in partitions(n):
            if Shape.STRONG not in self._shapes:
                yield tuple((size,) for size in sizes)
                continue
            choices = [
                combinations_with_replacement(compositions(size), times)
                for size, times in Counter(sizes).items()
            ]
            yield from (sum(choice, ()) for choice in each_choice(*choices))

    def _weight(self, problem: Problem, blocks: Blocks, sizes: Mapping[str, int]) -> Rational:
        """That of one cut, for graphs with this many arcs."""
        n, layers = problem.sizes[self._domain], sum(map(len, blocks))
        if Shape.ACYCLIC in self._shapes:
            return -1 if (n - layers) % 2 else 1
        coefficients = _falling_factorial(len(blocks))
        if Shape.STRONG in self._shapes:
            return (1 if layers % 2 else -1) * coefficients[1] if n else 0
        conditions = [
            a.bound.at(problem.sizes) for a in self._axioms if a.shape is Shape.COMPONENTS
        ]
        return sum(
            Fraction(coefficient, 2**components if Shape.BIPARTITE in self._shapes else 1)
            for components, coefficient in enumerate(coefficients)
            if all(condition.holds(components) for condition in conditions)
            and all(arcs == 2 * (n - components) for arcs in sizes.values())
        )


def _ways(blocks: Blocks) -> int:
    """How many cuts have these sizes. Layers are in order, and blocks are not."""
    sizes = [size for block in blocks for size in block]
    return factorial(sum(sizes)) // prod(map(factorial, [*sizes, *Counter(blocks).values()]))


@cache
def _falling_factorial(k: int) -> tuple[int, ...]:
    """The coefficients of q(q-1)…(q-k+1), from the constant up."""
    row: tuple[int, ...] = (1,)
    for i in range(k):
        row = tuple(low - i * high for low, high in zip((0, *row), (*row, 0), strict=True))
    return row
