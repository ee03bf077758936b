"""A root, or a few marked elements, as a unary predicate of a set size.

Up to isomorphism, a graph axiom is cheap only where the sentence holds exactly when it holds in
each component. "There is exactly one root" speaks of the whole graph, and spoils that. But a
cardinality constraint does not, since the sizes of a predicate add up over the components. So these
all become one:

- A constant. Its mark is true of its value alone.
- A conjunct that counts elements, such as `\\exists_{=1} X: Root(X)`.
- A named element. An isomorphism fixes it, so the classes are those of the structures with one
  marked element, whichever that is.

A labelled count also has the sum over blocks, which takes a counting quantifier as it is and needs
no polynomials. A search is faster on that, so there the recast goes the other way.
"""

from dataclasses import replace
from itertools import combinations, permutations

from wfomc.logic.atom_weights import with_weights_as_evidence
from wfomc.logic.axioms import Shape
from wfomc.logic.bounds import EXACTLY_ONE
from wfomc.logic.features import NUMBERS, Feature
from wfomc.logic.formula import (
    And,
    Atom,
    Equals,
    Exists,
    ForAll,
    Formula,
    Iff,
    Not,
    Or,
    children,
    conjunction,
    for_all,
    free_variables,
    implies,
    subformulas,
    width,
    with_children,
    with_terms,
)
from wfomc.logic.locality import splits_over_components
from wfomc.logic.problem import Cardinality, Problem
from wfomc.logic.signature import Predicate
from wfomc.logic.terms import Application, Element, Term, Variable, variables
from wfomc.recasts.base import Conjunct, Recast, conjuncts_of, saying

# Each mark multiplies the kinds of elements.
_MOST_MARKED = 3


def recast(problem: Problem) -> Recast | None:
    if not problem.graph_axioms:
        return None
    if problem.unlabelled:
        marked = with_marks(problem)
        if marked is None or marked.constraints == problem.constraints:
            return None
        return Recast(
            "marked elements as a cardinality constraint", marked, _needs_no_clauses(marked)
        )
    is_searched = not problem.named and width(problem.sentence) > 2
    counted = _with_constraints_as_counts(problem) if is_searched and with_marks(problem) else None
    if counted is None:
        return None
    return Recast("marked elements as a counting quantifier", counted, is_better=False)


def _needs_no_clauses(marked: Problem) -> bool:
    """Whether its components are sure to be counted, which no route of the original can match."""
    shapes = {axiom.shape for axiom in marked.graph_axioms}
    wide = (name for name, domains in marked.predicates if domains[1:])
    return (
        len({axiom.predicate for axiom in marked.graph_axioms}) == 1
        and not shapes.isdisjoint([Shape.COMPONENTS, Shape.FOREST])
        and Shape.STRONG not in shapes
        and all(marked.weights_of(name)[1] == 1 for name in wide)
    )


def with_marks(problem: Problem) -> Problem | None:
    """The problem without roots and counting conjuncts, if it then splits over components.

    A labelled count is multiplied by the number of ways to choose the named elements.
    """
    if (
        problem.features
        & (Feature.SEVERAL_DOMAINS | Feature.ORDER | Feature.FIXED_DOMAINS | NUMBERS)
        or any(function.domains for function in problem.functions)
        or len(problem.named) > _MOST_MARKED
        or problem.restriction
    ):
        return None
    problem = with_weights_as_evidence(problem, problem.signature)
    marked = _with_counts_as_constraints(_Marking(_without_evidence(problem)).result())
    plain, graphs = marked.without(marked.graph_axioms), (a.predicate for a in marked.graph_axioms)
    return marked if any(splits_over_components(plain, graph) for graph in graphs) else None


def _without_evidence(problem: Problem) -> Problem:
    """The sentence says it instead. Precondition: there is one domain."""
    domain, formulas = problem.domains[0].name, list[Formula]()
    constants = {function.name for function in problem.functions}
    true: dict[str, list[tuple[Element, ...]]] = {name: [] for name in problem.closed}
    for fact in problem.evidence:
        elements = tuple(Element(domain, index) for index in fact.elements)
        atom: Formula = Atom(fact.predicate, elements)
        if fact.predicate in constants:
            atom = Equals((Application(fact.predicate), *elements))
        formulas.append(atom if fact.value else Not(atom))
        if fact.value and fact.predicate in true:
            true[fact.predicate].append(elements)
    for name, rows in true.items():
        names = [f"X{i}" for i in range(len(problem.signature[name]))]
        every = variables(names)
        ways = (conjunction(map(Equals, zip(every, row, strict=True))) for row in rows)
        formulas.append(for_all(dict.fromkeys(names, domain), Or((Not(Atom(name, every)), *ways))))
    return replace(problem, evidence=(), closed=()).extended(formulas)


class _Marking:
    """A root is a constant or a named element. Each statement about one is tied to its mark."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._supply = problem, problem.name_supply()
        self._domain = problem.domains[0].name
        self._marks: dict[Term, str] = {Application(f.name): f.name for f in problem.functions}
        self._marks |= {e: self._supply.fresh(f"root {e.index}") for e in problem.named}

    def result(self) -> Problem:
        problem, marks = self._problem, self._marks
        parts = [Conjunct(outer, self._matrix(m)).formula for outer, m in conjuncts_of(problem)]
        for pair in combinations(problem.named, 2):
            both = And(tuple(Atom(marks[element], variables("X")) for element in pair))
            parts.append(ForAll("X", self._domain, Not(both)))
        sizes = (Cardinality(((1, mark),), EXACTLY_ONE) for mark in marks.values())
        return replace(
            saying(problem, parts),
            predicates=(
                *problem.predicates,
                *(Predicate(m, (self._domain,)) for m in marks.values()),
            ),
            functions=(),
            constraints=(*problem.constraints, *sizes),
            named=(),
        )

    def _matrix(self, matrix: Formula) -> Formula:
        """A statement without variables is made one about each element: "if it is the root"."""
        roots = (root for part in subformulas(matrix) for root in self._roots_in(part))
        if free_variables(matrix) or (root := next(roots, None)) is None:
            return self._without_roots(matrix)
        name, is_root, said = self._with_variable(matrix, root)
        return ForAll(name, self._domain, implies(is_root, said))

    def _without_roots(self, formula: Formula) -> Formula:
        if not isinstance(formula, Atom | Equals):
            return with_children(formula, [self._without_roots(part) for part in children(formula)])
        if roots := self._roots_in(formula):
            name, is_root, said = self._with_variable(formula, roots[0])
            return Exists(name, self._domain, And((is_root, said)))
        for root, other in permutations(formula.terms) if isinstance(formula, Equals) else ():
            if root in self._marks:
                return Atom(self._marks[root], (other,))
        return formula

    def _roots_in(self, formula: Formula) -> list[Term]:
        """Those that need a variable. `X = root` does not, since it is just the mark of X."""
        if isinstance(formula, Atom) or (
            isinstance(formula, Equals) and not free_variables(formula)
        ):
            return [term for term in formula.terms if term in self._marks]
        return []

    def _with_variable(self, formula: Formula, root: Term) -> tuple[str, Formula, Formula]:
        """A new variable, the root's mark on it, and what the formula says of it."""
        new = Variable(self._supply.numbered())
        said = with_terms(formula, lambda term: new if term == root else term)
        return new.name, Atom(self._marks[root], (new,)), self._without_roots(said)


def _with_counts_as_constraints(problem: Problem) -> Problem:
    parts, predicates, constraints = (
        list[Formula](),
        list(problem.predicates),
        list(problem.constraints),
    )
    supply = problem.name_supply()
    for part in conjuncts_of(problem):
        count = part.matrix
        if part.outer or not isinstance(count, Exists) or count.bound.scale != 1:
            parts.append(part.formula)
            continue
        mark, each = count.body, (Variable(count.variable),)
        if not (isinstance(mark, Atom) and mark.terms == each):
            mark = Atom(supply.numbered("counted"), each)
            predicates.append(Predicate(mark.predicate, (count.domain,)))
            parts.append(ForAll(count.variable, count.domain, Iff((mark, count.body))))
        constraints.append(Cardinality(((1, mark.predicate),), count.bound))
    return replace(
        saying(problem, parts), predicates=tuple(predicates), constraints=tuple(constraints)
    )


def _with_constraints_as_counts(problem: Problem) -> Problem | None:
    """The other way round, for the constraints that allow only a few marked elements."""
    counts = {}
    for constraint in problem.constraints:
        (comparison, most, modulus), domain = constraint.bound.condition, problem.domains[0].name
        is_few = comparison in ("=", "<=") and most <= _MOST_MARKED and not modulus
        match constraint.terms:
            case [(1, name)] if is_few and len(problem.signature[name]) == 1:
                counts[constraint] = Exists(
                    "X", domain, Atom(name, variables("X")), constraint.bound
                )
    others = tuple(constraint for constraint in problem.constraints if constraint not in counts)
    return replace(problem.extended(counts.values()), constraints=others) if counts else None
