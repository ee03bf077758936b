"""Warnings about evidence: unused symbols, facts that cannot both hold, and idle weights."""

from collections.abc import Iterator

from wfomc.errors import Place, suggestion
from wfomc.formats.context import Context
from wfomc.logic.axioms import built_in_role
from wfomc.logic.bounds import AT_MOST_ONE, EXACTLY_ONE
from wfomc.logic.formula import Atom, Exists, universal_conjuncts
from wfomc.logic.problem import Fact, Problem
from wfomc.logic.terms import Variable
from wfomc.naming import INTERNAL


def check_symbols(problem: Problem, used: list[str], context: Context) -> None:
    """A misspelt symbol would be a new one, whose atoms multiply the count."""
    known = {*used, *(name for constraint in problem.constraints for _, name in constraint.terms)}
    weighted = {name for name, _, _ in problem.weighted}
    weighted.update(atom.predicate for atom in problem.atom_weights)
    has_order = any(map(built_in_role, used))
    for fact in problem.evidence:
        name = fact.predicate
        if name not in known and not (has_order and built_in_role(name)):
            known.add(name)
            hint = suggestion(name, [other for other in used if not other.startswith(INTERNAL)])
            # One that has a weight too is named on purpose, unless it is so like another.
            if fact.place is not None and (hint or name not in weighted):
                context.warn(
                    f"the sentence never uses '{name}', so its other atoms only multiply "
                    f"the count{hint or '; remove the evidence, or use the predicate'}",
                    fact.place,
                )


def check_closed_weights(problem: Problem, context: Context) -> None:
    """In a probabilistic database, "closed" means that only the atoms with weights can be true."""
    closed = [atom for atom in problem.atom_weights if atom.predicate in problem.closed]
    known = {(fact.predicate, fact.elements) for fact in problem.evidence} if closed else set()
    for atom in closed:
        if (name := atom.predicate, atom.elements) not in known and atom.place is not None:
            context.warn(
                f"'{name}' is closed, so {problem.atom_text(name, atom.elements)} is false; to "
                f"rule out only the atoms that have no weights, write '0 1 {name}' instead",
                atom.place,
            )
            return


def check_consistency(problem: Problem, context: Context) -> None:
    if contradiction := first_contradiction(problem):
        message, place = contradiction
        context.warn(f"{message}, so there is no model; remove one of them", place)


def first_contradiction(problem: Problem) -> tuple[str, Place] | None:
    """What the first fact that contradicts an earlier one says, and its place."""
    values: dict[str, set[int]] = {}
    for symbol, position in _single_valued(problem):
        values.setdefault(symbol, set()).add(position)
    by_atom: dict[object, Fact] = {}
    by_arguments: dict[object, Fact] = {}  # the true facts, without the argument that is a value
    for fact in problem.evidence:
        name, row = fact.predicate, fact.elements
        earlier = [by_atom.setdefault((name, row), fact)]
        for i in values.get(name, ()) if fact.value else ():
            earlier.append(by_arguments.setdefault((name, i, row[:i], row[i + 1 :]), fact))
        for other in earlier:
            if other != fact and fact.place is not None:
                this, that = _fact_text(fact, problem), _fact_text(other, problem)
                return (
                    f"the evidence says that {this}, but at {other.place} that {that}",
                    fact.place,
                )
    return None


def _single_valued(problem: Problem) -> Iterator[tuple[str, int]]:
    """The symbols with an argument that has one value at most, each with its position.

    Those are the functions, and the predicates that have a mark as in `lives(person, place!)`, or
    the conjunct that it stands for. Each of its quantifiers must bind an argument, since one that
    does not makes the conjunct true over an empty domain.
    """
    yield from ((function.name, len(function.domains)) for function in problem.functions)
    for outer, part in universal_conjuncts(problem.sentence):
        if isinstance(part, Exists) and part.bound in (EXACTLY_ONE, AT_MOST_ONE):
            atom, value = part.body, Variable(part.variable)
            if isinstance(atom, Atom) and value in atom.terms:
                variables = {term for term in atom.terms if isinstance(term, Variable)}
                if len(variables) == len(atom.terms) == len(outer) + 1:
                    yield atom.predicate, atom.terms.index(value)


def _fact_text(fact: Fact, problem: Problem) -> str:
    for function in problem.functions:
        if function.name == fact.predicate:
            domains = map(problem.domain, function.graph.domains)
            *arguments, value = (d.element(i) for d, i in zip(domains, fact.elements, strict=True))
            term = function.name + (f"({','.join(arguments)})" if arguments else "")
            return f"{term} {'=' if fact.value else '!='} {value}"
    return f"{problem.atom_text(fact.predicate, fact.elements)} is {str(fact.value).lower()}"
