"""Saying what a problem says of named elements in two variables, with a unary mark on each.

The mark of c is a closed predicate that is true of c alone. `R(c,Y)` becomes a new predicate of Y,
which equals `R(X,Y)` for the marked X. Each new predicate is defined, so the count is kept.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wfomc.errors import UnsupportedError
from wfomc.jobs import Prepared
from wfomc.logic.features import Feature
from wfomc.logic.formula import (
    Atom,
    Equals,
    Formula,
    Iff,
    Not,
    children,
    conjunction,
    disjunction,
    elements_in,
    for_all,
    implies,
    truth,
    with_children,
)
from wfomc.logic.problem import Fact, Problem
from wfomc.logic.signature import Predicate
from wfomc.logic.terms import Element, Term, Variable
from wfomc.naming import is_made_from
from wfomc.rewrites.base import Equivalent, Prepare, Target

# Each can double the work.
_MOST_MARKS = 24
# The hint for a variable that stands for a named element.
STAND_IN = "named element "


def rewrite(problem: Problem, target: Target, prepare: Prepare) -> Prepared | None:
    if Feature.NAMED_ELEMENTS not in problem.features & ~target.accepts_in(problem):
        return None
    if Feature.ARITHMETIC in problem.features:  # a mark cannot stand for a number
        return None
    # It may take the evidence as it is, and need marks only for the elements in the sentence.
    bare = replace(problem, sentence=truth(True))
    takes_evidence = Feature.NAMED_ELEMENTS in target.accepts_in(bare)
    if (
        len(set(elements_in(problem.sentence)) if takes_evidence else problem.individuals)
        > _MOST_MARKS
    ):
        cause = f"more than {_MOST_MARKS} elements that rules or binary evidence name"
        message = f"the {target.name} back end cannot count {cause}; use --backend symmetric"
        raise UnsupportedError.because_of(cause, message)
    marked = (
        without_names_in_the_sentence(problem) if takes_evidence else _Marking(problem).result()
    )
    return Equivalent(marked, prepare)


def without_names_in_the_sentence(problem: Problem) -> Problem:
    """For a back end that takes any evidence as it is."""
    if next(elements_in(problem.sentence), None) is None:
        return problem
    marked = _Marking(replace(problem, evidence=(), closed=())).result()
    evidence, closed = (*problem.evidence, *marked.evidence), (*problem.closed, *marked.closed)
    return replace(marked, evidence=evidence, closed=closed)


def is_a_mark(predicate: str) -> bool:
    return is_made_from("is ", predicate)


class _Marking:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._supply = supply = problem.name_supply()
        self._marks = {e: supply.fresh(f"is {e.domain} {e.index}") for e in problem.individuals}
        self._predicates: dict[str, tuple[str, ...]] = {
            mark: (element.domain,) for element, mark in self._marks.items()
        }
        # The new predicates, by the old one and by what stands in each of its arguments.
        self._defined: dict[tuple[str, tuple[Element | int, ...]], str] = {}
        self._definitions: list[Formula] = []

    def result(self) -> Problem:
        problem = self._problem
        sentence = self._without_names(problem.sentence)
        wide = [fact for fact in problem.evidence if fact.elements[1:]]
        true: dict[str, list[Formula]] = {}
        for fact in dict.fromkeys(wide):
            domains = problem.signature[fact.predicate]
            elements = tuple(map(Element, domains, fact.elements))
            atom = Atom(fact.predicate, elements, fact.place)
            self._require(atom, (lambda general: general) if fact.value else Not)
            if fact.value and fact.predicate in problem.closed:
                marks = (Atom(self._marks[e], (Variable(f"X{i}"),)) for i, e in enumerate(elements))
                true.setdefault(fact.predicate, []).append(conjunction(marks))
        for name, ways in true.items():
            ranges = {f"X{i}": domain for i, domain in enumerate(problem.signature[name])}
            every = Atom(name, tuple(map(Variable, ranges)))
            self._definitions.append(for_all(ranges, implies(every, disjunction(ways))))
        marked = [Fact(mark, (element.index,), True) for element, mark in self._marks.items()]
        return replace(
            problem,
            sentence=sentence,
            evidence=(*(fact for fact in problem.evidence if not fact.elements[1:]), *marked),
            closed=(*(p for p in problem.closed if p not in true), *(f.predicate for f in marked)),
        ).extended(self._definitions, (Predicate(*pair) for pair in self._predicates.items()))

    def _without_names(self, formula: Formula) -> Formula:
        if not isinstance(formula, Atom | Equals):
            return with_children(formula, [self._without_names(p) for p in children(formula)])
        elements = [term for term in formula.terms if isinstance(term, Element)]
        free = tuple(dict.fromkeys(term for term in formula.terms if isinstance(term, Variable)))
        if not elements:
            return formula
        if isinstance(formula, Equals):
            return Atom(self._marks[elements[0]], free) if free else truth(len(set(elements)) == 1)
        domains = dict(zip(formula.terms, self._problem.signature[formula.predicate], strict=True))
        pattern = tuple(t if isinstance(t, Element) else free.index(t) for t in formula.terms)
        if (key := (formula.predicate, pattern)) not in self._defined:
            self._defined[key] = self._supply.numbered(f"part of {formula.predicate} ")
        defined = Atom(self._defined[key], free, formula.place)
        if defined.predicate not in self._predicates:
            self._predicates[defined.predicate] = tuple(domains[variable] for variable in free)
            self._require(formula, lambda general: Iff((defined, general)))
        return defined

    def _require(self, atom: Atom, said: Callable[[Atom], Formula]) -> None:
        """What is said of the atom holds wherever marked elements stand for its named ones."""
        names: dict[Term, Any] = {
            term: Variable(self._supply.numbered(STAND_IN)) if isinstance(term, Element) else term
            for term in dict.fromkeys(atom.terms)
        }
        marks = [Atom(self._marks[e], (names[e],)) for e in names if isinstance(e, Element)]
        general = replace(atom, terms=tuple(names[term] for term in atom.terms))
        domains = zip(atom.terms, self._problem.signature[atom.predicate], strict=True)
        ranges = {names[term].name: domain for term, domain in domains}
        self._definitions.append(
            for_all(ranges, implies(conjunction(marks), said(general)), atom.place)
        )
