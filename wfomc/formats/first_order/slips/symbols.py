"""Warnings about symbols that mean less than they seem to: a quantified predicate, and `+`."""

from collections.abc import Container, Iterator

from wfomc.errors import Place
from wfomc.formats.context import Context
from wfomc.logic.formula import (
    Atom,
    Compare,
    Equals,
    Formula,
    Iff,
    Not,
    Quantifier,
    children,
    subformulas,
    terms_in,
    universal_conjuncts,
)
from wfomc.logic.problem import Problem
from wfomc.logic.terms import Application, Element, Variable, subterms
from wfomc.naming import INTERNAL


def check_quantifiers(formula: Formula, problem: Problem, context: Context) -> None:
    """In `\\exists S: \\forall X: S(X)`, the quantifier binds an element that nothing uses.

    A variable that is used as an element may share its name with a symbol.
    """
    idle: dict[Place, list[str]] = {}
    for part in subformulas(formula):
        if isinstance(part, Quantifier) and part.place and part.variable in problem.signature:
            uses = _elements_used(part.body, problem.signature)
            if Variable(part.variable) not in uses:
                idle.setdefault(part.place, []).append(f"'{part.variable}'")
    for place, names in idle.items():
        context.warn(
            f"a quantifier ranges over elements, so this one does not bind {', '.join(names)} as a "
            "predicate or a function, and each choice of those is a model of its own; "
            "to bind one, give its arity, as in 'S/1', or else rename the variable",
            place,
        )


def _elements_used(formula: Formula, symbols: Container[str]) -> Iterator[object]:
    """Its terms, but for those of an equation such as `S != T`, which seems to compare symbols."""
    for part in subformulas(formula):
        if isinstance(part, Compare):
            yield from terms_in(part)
        elif isinstance(part, Atom) or (
            isinstance(part, Equals)
            and not all(isinstance(t, Variable) and t.name in symbols for t in part.terms)
        ):
            yield from subterms(part.terms)


def check_plus(problem: Problem, context: Context) -> None:
    """`+` is a function that the model chooses, as a ring needs it to be.

    Whoever means that says something about it: a law, or evidence. Whoever means the addition of
    numbers just uses it, to say something about other symbols.
    """
    if "+" not in problem.signature or any(fact.predicate == "+" for fact in problem.evidence):
        return
    conjuncts = (part for _, part in universal_conjuncts(problem.sentence))
    if any(map(_is_algebraic, subformulas(problem.sentence))) or any(map(_is_a_law, conjuncts)):
        return
    if (first := next(_sums(problem.sentence), None)) and first.place:
        context.warn(
            "'+' is not addition, but any function that the model chooses, and the sentence has no "
            "law for it; for addition, make the domain a range, as in 'V = 1..n', and for a "
            "chosen function, write 'plus(X,Y)'",
            first.place,
        )


def _sums(formula: Formula) -> Iterator[Application]:
    return (t for t in terms_in(formula) if isinstance(t, Application) and t.function == "+")


def _is_algebraic(formula: Formula) -> bool:
    """An equation such as `X+X = X`, with a variable on both sides, is no question on numbers."""
    if not isinstance(formula, Equals) or not _only_operators(formula):
        return False
    left, right = ({t for t in subterms([s]) if isinstance(t, Variable)} for s in formula.terms)
    return any(_sums(formula)) and not left.isdisjoint(right)


def _only_operators(formula: Formula) -> bool:
    """Whether it has no functions but `+`, `*` and constants."""
    applied = (t for t in terms_in(formula) if isinstance(t, Application) and t.terms)
    return all(term.function in ("+", "*") for term in applied)


def _is_a_law(formula: Formula) -> bool:
    """Whether a conjunct is about `+` itself.

    One that has no symbols but the operators and constants is, such as `X+X != zero`. So is one
    that asserts an equation or a relation about sums of variables, such as `X+minus(X) = zero` or
    `Below(X, X+Y)`, unless it has a unary predicate, which makes it a condition on a set.
    """
    atoms = [part for part in subformulas(formula) if isinstance(part, Atom)]
    arities = {len(atom.terms) for atom in atoms if not atom.predicate.startswith(INTERNAL)}
    if not any(_sums(formula)) or 1 in arities:
        return False
    if not arities and _only_operators(formula):
        return True
    operands = ({*map(type, each.terms)} for part in _asserted(formula) for each in _sums(part))
    return any(Variable in kinds and Element not in kinds for kinds in operands)


def _asserted(formula: Formula, signs: tuple[bool, ...] = (True,)) -> Iterator[Formula]:
    """The atoms and equations that stand in it positively. Within `<->`, all do."""
    if isinstance(formula, Not):
        signs = tuple(not sign for sign in signs)
    elif isinstance(formula, Iff):
        signs = (True, False)
    elif isinstance(formula, Atom | Equals) and True in signs:
        yield formula
    for part in children(formula):
        yield from _asserted(part, signs)
