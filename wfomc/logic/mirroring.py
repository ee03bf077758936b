"""The same problem written backwards, so that a search goes another way to the same count."""

from dataclasses import replace

from wfomc.logic.formula import Atom, Formula, children, with_children, with_terms
from wfomc.logic.problem import Data, GroundRow, Problem
from wfomc.logic.restrictions import Cut
from wfomc.logic.terms import Application, Term


def mirrored(problem: Problem) -> Problem:
    """The symbols come in the opposite order, and so do their arguments, except in axioms."""
    if problem.quantified:  # their bodies would have to be turned too
        return problem
    kept = {name for axiom in problem.axioms for name in axiom.predicates}
    if isinstance(problem.restriction, Cut):
        kept.add(problem.restriction.axiom.predicate)
    functions = {function.name for function in problem.functions}

    def term(old: Term) -> Term:
        if not isinstance(old, Application):
            return old
        return replace(old, terms=tuple(map(term, reversed(old.terms))))

    def formula(old: Formula) -> Formula:
        if isinstance(old, Atom) and old.predicate not in kept:
            return replace(old, terms=old.terms[::-1])
        return with_children(old, [formula(part) for part in children(old)])

    def turned(symbol: str, row: tuple[int, ...]) -> tuple[int, ...]:
        arguments = len(row) - (symbol in functions)
        return row if symbol in kept else (*row[:arguments][::-1], *row[arguments:])

    def ground(old: GroundRow) -> GroundRow:
        return replace(old, elements=turned(old.predicate, old.elements))

    return replace(
        problem,
        sentence=formula(with_terms(problem.sentence, term)),
        predicates=tuple(p._replace(domains=p.domains[::-1]) for p in reversed(problem.predicates)),
        functions=tuple(f._replace(domains=f.domains[::-1]) for f in reversed(problem.functions)),
        atom_weights=tuple(map(ground, problem.atom_weights)),
        evidence=tuple(map(ground, problem.evidence)),
        data=tuple(Data(s, tuple(sorted(turned(s, r) for r in rows))) for s, rows in problem.data),
    )
