"""Plans: which diagrams to multiply when, and when each variable can be eliminated."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from heapq import heapify, heappop, heappush
from math import log2
from typing import NamedTuple

from wfomc.backends.diagrams.orders import decomposition_order, maximum_cardinality_search
from wfomc.grounding.ground_problem import Constraint, GroundProblem

# As in native/diagrams/execution.hpp.
EXISTS, SUM, TOTAL = range(3)

_Scope = frozenset[int]
# From the scopes and the variables to eliminate: the cluster of each scope and of each variable.
_Clustering = Callable[[Sequence[_Scope], _Scope], tuple[list[int], dict[int, int]]]


class Step(NamedTuple):
    """Operands number the clauses, then the constraints, then the results of the steps."""

    operands: list[int]
    eliminated: set[int]
    kind: int


class Plan(NamedTuple):
    method: str
    order: list[int]  # of the variables in the diagrams, from the top
    steps: list[Step]
    # The logarithm of a bound on the largest diagram: the width, unless its operands are small.
    width: float


def _bouquets(scopes: Sequence[_Scope], variables: _Scope) -> tuple[list[int], dict[int, int]]:
    """ADDMC's clustering: a scope goes by its last variable, and a variable by its last scope."""
    order = maximum_cardinality_search(frozenset().union(*scopes), scopes, {})
    rank = {variable: i for i, variable in enumerate(order)}
    clusters = [max(rank[v] for v in scope) for scope in scopes]
    last_use: dict[int, int] = defaultdict(int)
    for scope, cluster in zip(scopes, clusters, strict=True):
        for variable in scope & variables:
            last_use[variable] = max(last_use[variable], cluster)
    return clusters, last_use


def _buckets(scopes: Sequence[_Scope], variables: _Scope) -> tuple[list[int], dict[int, int]]:
    """Bucket elimination along a tree decomposition: a scope goes by its first variable."""
    rank = {variable: i for i, variable in enumerate(decomposition_order(variables, scopes))}
    return [min(rank[v] for v in scope & variables) for scope in scopes], rank


METHODS: dict[str, _Clustering] = {"bouquet": _bouquets, "decomposition": _buckets}


def make_plan(ground: GroundProblem, method: str, give_up_above: float) -> Plan | None:
    """Precondition: every variable occurs. None if the plan gets wider than `give_up_above`."""
    planner = _Planner(ground, give_up_above)
    variables = frozenset(range(1, ground.variables + 1))
    shown = variables if ground.shown is None else ground.shown
    # Hidden variables go first: a sum must not end up inside an existential quantifier.
    for eliminated, kind in ((variables - shown, EXISTS), (shown, SUM)):
        if not planner.eliminate(eliminated, METHODS[method], kind):
            return None
    # Large coefficients first is the top-down compiler's order, so it breaks the ties.
    largest: dict[int, int] = defaultdict(int)
    for constraint in ground.constraints:
        for coefficient, literal in constraint.terms():
            largest[abs(literal)] += coefficient
    order = maximum_cardinality_search(variables, list(ground.scopes()), largest)
    return Plan(method, order, planner.finish(), planner.width)


class _Planner:
    def __init__(self, ground: GroundProblem, give_up_above: float) -> None:
        self.width = 0.0
        self._give_up_above = give_up_above
        self._steps: list[Step] = []
        # For each diagram that is yet to be used: its variables, and the logarithm of its breadth.
        self._scopes = dict(enumerate(map(frozenset, ground.scopes())))
        self._sizes = dict(
            enumerate([1.0] * len(ground.clauses) + [*map(_size, ground.constraints)])
        )
        self._uses = Counter(v for scope in self._scopes.values() for v in scope)
        self._first_step = len(self._scopes)

    def eliminate(self, variables: _Scope, clustering: _Clustering, kind: int) -> bool:
        """A cluster's result moves to the first later cluster that eliminates a variable of it."""
        involved = [i for i, scope in self._scopes.items() if not scope.isdisjoint(variables)]
        if not involved:
            return True
        homes, deadlines = clustering([self._scopes[i] for i in involved], variables)
        clusters: dict[int, list[int]] = defaultdict(list)
        for operand, home in zip(involved, homes, strict=True):
            clusters[home].append(operand)
        waiting = list(clusters)
        heapify(waiting)
        while waiting:
            cluster = heappop(waiting)
            result = self._join(clusters.pop(cluster), variables, kind)
            if self.width > self._give_up_above:
                return False
            later = [deadlines[v] for v in self._scopes[result] & variables]
            if later:
                if min(later) not in clusters:
                    heappush(waiting, min(later))
                clusters[min(later)].append(result)
        return True

    def _join(self, operands: list[int], variables: _Scope, kind: int) -> int:
        """Eliminates those of the variables that no other diagram has."""
        # The largest operand comes last, where its product is never built.
        operands.sort(key=self._sizes.__getitem__)
        scopes = [self._scopes.pop(operand) for operand in operands]
        scope = frozenset().union(*scopes)
        for each in scopes:
            self._uses.subtract(each)
        eliminated = {v for v in scope & variables if self._uses[v] == 0}
        self._uses.update(scope)
        size = min(len(scope), sum(map(self._sizes.pop, operands)))
        self.width = max(self.width, size)
        result = self._first_step + len(self._steps)
        self._steps.append(Step(operands, eliminated, kind))
        self._scopes[result] = scope - eliminated
        self._sizes[result] = min(size, len(self._scopes[result]))
        return result

    def finish(self) -> list[Step]:
        """Marks the steps whose results are constants, and multiplies those."""
        for result in self._scopes:
            step = self._steps[result - self._first_step]
            if step.kind == SUM:
                self._steps[result - self._first_step] = step._replace(kind=TOTAL)
        steps = [step if step.eliminated else step._replace(kind=SUM) for step in self._steps]
        return [*steps, Step(list(self._scopes), set(), SUM)]


def _size(constraint: Constraint) -> float:
    """The logarithm of the most nodes that a level of the constraint's diagram can have."""
    _, bound, modulus = constraint.with_smaller_bound().condition
    return min(log2(modulus or bound + 2), len(constraint.literals) / 2 + 1)
