"""Finding where a sentence says that one element is the join, or the meet, of two others.

"Z is the join of X and Y" is universal, with one more variable. So is any wording that this module
takes, and four elements then decide whether the two agree in every partial order.
"""

from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import product
from operator import eq

from wfomc.logic.bounds import EXACTLY_ONE, SOME
from wfomc.logic.formula import (
    And,
    Atom,
    Equals,
    Exists,
    ForAll,
    Formula,
    Iff,
    Or,
    children,
    conjunction,
    conjuncts,
    free_variables,
    terms_in,
    under,
    variables_in,
    with_children,
    with_terms,
)
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Function
from wfomc.logic.terms import Application, Term, Variable, variables
from wfomc.recasts.base import Conjunct, conjuncts_of
from wfomc.recasts.small_models import (
    MOST_ELEMENTS,
    Relation,
    Where,
    all_relations,
    partial_orders,
    rank,
    where,
)

# All the ways to pick three elements, up to renaming, on each size that has room for them.
_TRIPLES = [
    (size, triple)
    for size in range(1, MOST_ELEMENTS + 1)
    for triple in [(0, 0, 0), (0, 0, 1), (0, 1, 0), (0, 1, 1), (0, 1, 2)]
    if max(triple) < size
]


class Direction(Enum):
    JOIN = 1
    MEET = -1


class Joins:
    """A sentence in which each such statement is an atom `marker(X, Y, Z)`.

    Precondition: the sentence makes the relation a partial order with these loops.
    """

    def __init__(self, problem: Problem, order: Relation, loops: frozenset[bool]) -> None:
        self._order, self._loops, self._supply = order, loops, problem.name_supply()
        self.markers = {d: self._supply.fresh(f"is {d.name.lower()}") for d in Direction}
        self._tables = {d: list(self._table(self.by_the_order(d), "XYZ")) for d in Direction}
        # The user's own functions that the sentence makes the join or the meet.
        self.functions: dict[Direction, str] = {}
        parts = conjuncts_of(problem)
        for function, direction in product(problem.functions, Direction):
            if direction not in self.functions and (said := self._make(parts, function, direction)):
                self.functions[direction] = function.name
                parts = [part for part in parts if part not in said]
        parts = [Conjunct(outer, self._marked(matrix)) for outer, matrix in parts]
        # The directions in which every two elements have one.
        self.exist = [
            direction
            for direction, marker in self.markers.items()
            if direction in self.functions or any(_asks_for(marker, part) for part in parts)
        ]
        # The conjuncts that say more than that.
        self.rest = [part for part in parts if not self._only_asks(part)]

    def by_the_order(self, direction: Direction) -> Formula:
        """Z is the join of X and Y if the elements above Z are those above both."""
        x, y, z = (
            Or((Equals(pair), Atom(self._order.name, pair[:: direction.value])))
            for pair in map(variables, ("XW", "YW", "ZW"))
        )
        return ForAll("W", self._order.domain, Iff((z, And((x, y)))))

    def _table(self, formula: Formula, names: Sequence[str]) -> Iterator[Where]:
        """For each triple of values of these variables, the partial orders in which it holds."""
        for size, triple in _TRIPLES:
            holds = where(formula, all_relations(size), dict(zip(names, triple, strict=True)))
            yield holds & partial_orders(size, self._loops)

    def _means(self, formula: Formula, names: Sequence[str], direction: Direction) -> bool:
        return all(map(eq, self._table(formula, names), self._tables[direction]))

    def _is_decided(self, formula: Formula) -> bool:
        return self._order.is_all_that_is_in(formula) and rank(formula) <= 1

    def _marked(self, formula: Formula) -> Formula:
        """A statement can be spread over some operands of a conjunction."""
        operands = list(conjuncts(formula))
        for operand in operands:
            free = free_variables(operand)
            if len(free) != 3 or not variables_in(operand) or not self._is_decided(operand):
                continue
            beside = [o for o in operands if free_variables(o) <= free and self._is_decided(o)]
            for group in ([operand], beside):
                if (atom := self._as_atom(conjunction(group), sorted(free))) is not None:
                    others = [other for other in operands if other not in group]
                    return conjunction([atom, self._marked(And(tuple(others)))])
        return with_children(formula, [self._marked(part) for part in children(formula)])

    def _as_atom(self, formula: Formula, free: list[str]) -> Atom | None:
        x, y, z = free
        for names, direction in product([(x, y, z), (x, z, y), (y, z, x)], Direction):
            if self._means(formula, names, direction):
                return Atom(self.markers[direction], variables(names))
        return None

    def _make(
        self, parts: list[Conjunct], function: Function, direction: Direction
    ) -> list[Conjunct]:
        """The conjuncts that together say just that the function is the join, if there are such."""
        if function.graph.domains != (self._order.domain,) * 3:
            return []
        names = [self._supply.numbered() for _ in range(3)]
        said = {
            part: formula
            for part in parts
            if (formula := self._of_the_value(part, function.name, names)) is not None
            and self._is_decided(formula)
            and not any(
                is_join & ~holds
                for is_join, holds in zip(
                    self._tables[direction], self._table(formula, names), strict=True
                )
            )
        }
        return list(said) if self._means(conjunction(said.values()), names, direction) else []

    def _of_the_value(self, part: Conjunct, function: str, names: list[str]) -> Formula | None:
        """If the conjunct has one term, f(X, Y): what it says of X, Y and that, by these names."""
        terms = {term for term in terms_in(part.matrix) if isinstance(term, Application)}
        if len(terms) != 1 or (value := terms.pop()).function != function:
            return None
        arguments = {term.name for term in value.terms if isinstance(term, Variable)}
        inner = [q for q in part.outer if q.variable not in arguments]
        if len(part.outer) - len(inner) != 2 or len(arguments - variables_in(part.matrix)) != 2:
            return None
        images: dict[Term, Term] = dict(zip((*value.terms, value), variables(names), strict=True))
        return under(inner, with_terms(part.matrix, lambda term: images.get(term, term)))

    def _only_asks(self, part: Conjunct) -> bool:
        is_bare = isinstance(part.matrix, Exists) and isinstance(part.matrix.body, Atom)
        return is_bare and any(_asks_for(marker, part) for marker in self.markers.values())


def _asks_for(marker: str, part: Conjunct) -> bool:
    """Whether the conjunct implies that every two elements have a join, or a meet."""
    every = {Variable(quantifier.variable) for quantifier in part.outer}

    def implies_it(formula: Formula, chosen: frozenset[Variable]) -> bool:
        if isinstance(formula, Exists) and formula.bound in (SOME, EXACTLY_ONE):
            return implies_it(formula.body, chosen | {Variable(formula.variable)})
        if isinstance(formula, And):
            return any(implies_it(operand, chosen) for operand in formula.operands)
        if isinstance(formula, Atom) and formula.predicate == marker:
            return set(formula.terms[:2]) == every - chosen and formula.terms[2] in chosen
        return False

    return len(part.outer) == 2 and implies_it(part.matrix, frozenset())
