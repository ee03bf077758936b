"""The models of a small problem, found by trying every value of every cell."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import permutations, product
from typing import NamedTuple

from wfomc.arithmetic import exact
from wfomc.arithmetic.exact import Exact
from wfomc.errors import LimitError
from wfomc.evaluation.axioms import broken
from wfomc.evaluation.formulas import Evaluator
from wfomc.evaluation.structures import (
    EVERYWHERE,
    LARGEST_VALUE,
    NOWHERE,
    Cell,
    Structures,
    Where,
    in_any,
)
from wfomc.logic.axioms import Order
from wfomc.logic.features import STATED, UP_TO_ISOMORPHISM, Feature
from wfomc.logic.problem import Problem

_KNOWN = STATED | UP_TO_ISOMORPHISM | Feature.SOFT_RULES | Feature.DATA | Feature.SECOND_ORDER
_MOST_STRUCTURES = 1 << 20
# The sentence is evaluated again when there are this many times the structures that it last left.
_GROWTH = 8


class _Table(NamedTuple):
    domains: tuple[str, ...]  # of the arguments
    values: int
    codomain: str | None = None  # if the values are elements


class Census:
    """How many models there are with each number of true atoms of the predicates that matter.

    Weights and cardinality constraints are applied afterwards, so one census serves for any.
    Raises LimitError if there are too many structures to hold.
    """

    def __init__(self, problem: Problem, by: Sequence[Sequence[tuple[int, str]]] = ()) -> None:
        """Each of `by` is a sum of multiples of the sizes of predicates."""
        problem.require(_KNOWN, "a plain evaluation")
        self._by = by
        constrained = (name for terms, _ in problem.constraints for _, name in terms)
        weighted = [name for name, _, _ in problem.weighted] + [name for name, _ in problem.soft]
        names = sorted({*constrained, *weighted, *(name for terms in by for _, name in terms)})
        if max([*problem.sizes.values(), *map(problem.atoms_of, names)]) > LARGEST_VALUE:
            raise _too_large()
        search = _Search(problem)
        groups: dict[Hashable, list[Cell]] = {name: search.cells_of(name) for name in names}
        cells = (Cell(atom.predicate, atom.elements) for atom in problem.atom_weights)
        groups |= {cell: [cell] for cell in cells}
        numbers = search.models().census(list(groups.values()))
        # The sizes of the predicates and the values of the atoms that have their own weights, each
        # time with the number of such models.
        self.rows = [(dict(zip(groups, key, strict=True)), numbers[key]) for key in sorted(numbers)]

    def counts(self, problem: Problem) -> dict[tuple[int, ...], Exact]:
        """Under this problem's weights and constraints, by the values of the sums `by`."""
        totals: dict[tuple[int, ...], Exact] = {}
        for sizes, models in self.rows:
            if all(
                bound.at(problem.sizes).holds(sum(c * sizes[name] for c, name in terms))
                for terms, bound in problem.constraints
            ):
                key = tuple(sum(c * sizes[name] for c, name in terms) for terms in self._by)
                weight = exact.product([models, *_weights(problem, sizes)])
                totals[key] = totals.get(key, 0) + weight
        return {key: exact.product([total]) for key, total in totals.items()}


def _weights(problem: Problem, sizes: Mapping[Hashable, int]) -> Iterator[Exact]:
    """The factors of the weight of a model in this row of a census."""
    done: Counter[tuple[str, int]] = Counter()  # the atoms, by predicate and value
    for atom in problem.atom_weights:
        value = sizes[Cell(atom.predicate, atom.elements)]
        done[atom.predicate, value] += 1
        yield atom.true if value else atom.false
    for name, true, false in problem.weighted:
        yield exact.power(true, sizes[name] - done[name, 1])
        yield exact.power(false, problem.atoms_of(name) - sizes[name] - done[name, 0])


def _too_large() -> LimitError:
    return LimitError("this problem has too many structures for a plain evaluation")


class _Search:
    def __init__(self, problem: Problem) -> None:
        self._problem, sizes = problem, problem.sizes
        self._structures = Structures()
        self._codomains = {function.name: function.codomain for function in problem.functions}
        orders = (axiom for axiom in problem.axioms if isinstance(axiom, Order))
        self._tables: dict[Hashable, _Table] = {
            **{order: _Table((order.domain,), sizes[order.domain]) for order in orders},
            **{f.name: _Table(f.domains, sizes[f.codomain], f.codomain) for f in problem.functions},
            **{name: _Table(domains, 2) for name, domains in problem.predicates},
        }
        for each in problem.quantified:  # the evaluator knows what those predicates mean
            del self._tables[each.predicate.name]

    def cells_of(self, symbol: Hashable) -> list[Cell]:
        ranges = (range(self._problem.sizes[domain]) for domain in self._tables[symbol].domains)
        return [Cell(symbol, arguments) for arguments in product(*ranges)]

    def models(self) -> Structures:
        """The cells of the first elements come first, so that rules about them soon apply."""
        structures, left = self._structures, 1
        cells = [cell for symbol in self._tables for cell in self.cells_of(symbol)]
        for cell in sorted(cells, key=lambda cell: sorted(cell.arguments, reverse=True)):
            values = self._tables[cell.symbol].values
            if structures.number * values > min(_GROWTH * left, _MOST_STRUCTURES):
                structures.drop(in_any(self._faults()))
                left = structures.number
            if structures.number * values > _MOST_STRUCTURES:
                raise _too_large()
            structures.fill(cell, values)
        structures.drop(in_any(self._faults()))
        if self._problem.unlabelled:
            structures.drop(in_any(map(self._has_an_earlier_copy, self._renamings())))
        return structures

    def _faults(self) -> Iterator[Where]:
        problem, structures = self._problem, self._structures
        evaluator = Evaluator(structures, problem)
        yield evaluator.truth(problem.sentence, {}).false
        yield from (broken(axiom, structures, problem.sizes) for axiom in problem.axioms)
        for fact in problem.evidence:
            if fact.predicate in self._codomains:
                cell, given = Cell(fact.predicate, fact.elements[:-1]), fact.elements[-1]
            else:
                cell, given = Cell(fact.predicate, fact.elements), 1
            values = range(self._tables[fact.predicate].values)
            yield from (structures.where(cell, v) for v in values if (v == given) != fact.value)
        true = {Cell(fact.predicate, fact.elements) for fact in problem.evidence if fact.value}
        for name, rows in problem.data:
            if name in self._codomains:
                wanted = {row[:-1]: row[-1] for row in rows}
            else:
                wanted = {cell.arguments: 0 for cell in self.cells_of(name)} | dict.fromkeys(
                    rows, 1
                )
            for cell, value in product(self.cells_of(name), range(self._tables[name].values)):
                if value != wanted.get(cell.arguments):
                    yield structures.where(cell, value)
        for name in problem.closed:
            yield from (structures.where(c, 1) for c in self.cells_of(name) if c not in true)

    def _renamings(self) -> Iterator[dict[str, dict[int, int]]]:
        """For each domain, the images of the elements that may move. Each keeps the data."""
        movable = {domain: self._problem.movable(domain) for domain in self._problem.sizes}
        for images in product(*map(permutations, movable.values())):
            renaming = {
                domain: dict(zip(movable[domain], image, strict=True))
                for domain, image in zip(movable, images, strict=True)
            }
            if all(self._keeps(renaming, *each) for each in self._problem.data):
                yield renaming

    def _keeps(
        self, renaming: Mapping[str, Mapping[int, int]], name: str, rows: Sequence[Sequence[int]]
    ) -> bool:
        images = [renaming[domain] for domain in self._problem.signature[name]]
        renamed = {tuple(to.get(e, e) for to, e in zip(images, row, strict=True)) for row in rows}
        return renamed == set(rows)

    def _has_an_earlier_copy(self, renaming: Mapping[str, Mapping[int, int]]) -> Where:
        """Structures are compared as words, with a letter for each value of each cell.

        The first structure of each isomorphism class has no earlier copy under any renaming.
        """
        same, later = EVERYWHERE, NOWHERE
        for symbol, (domains, values, codomain) in self._tables.items():
            for cell, value in product(self.cells_of(symbol), range(values)):
                pairs = zip(domains, cell.arguments, strict=True)
                image = Cell(symbol, tuple(renaming[domain].get(e, e) for domain, e in pairs))
                own = self._structures.where(cell, value)
                other = self._structures.where(
                    image, value if codomain is None else renaming[codomain].get(value, value)
                )
                later |= same & own & ~other
                same &= ~(own ^ other)
        return later
