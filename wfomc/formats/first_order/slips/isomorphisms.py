"""Warnings about a count up to isomorphism that identifies more, or less, than was meant."""

import re

from wfomc.errors import Place
from wfomc.formats.context import Context
from wfomc.logic.data import domains_of_data
from wfomc.logic.formula import Atom, subformulas
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Domain

_CIRCLE = "CIRCULAR_PRED"


def check_isomorphisms(problem: Problem, context: Context) -> None:
    _check_listed_domains(problem, context)
    _check_circle(problem, context)
    _check_data_on_numbers(problem, context)


def _check_data_on_numbers(problem: Problem, context: Context) -> None:
    domains = [problem.domain(name) for name in sorted(domains_of_data(problem))]
    if domains and all(domain.ends for domain in domains):
        context.warn(
            f"'{domains[0].name}' is a range, and no isomorphism moves a number, so the symmetries "
            f"of the data are not used; write '{domains[0].name} = ...'"
        )


def _check_listed_domains(problem: Problem, context: Context) -> None:
    """With `Balls = 5` and `Jars = {red, blue}`, the balls are meant to be alike, and the jars not.

    The sign is the contrast: one domain has names, where another has only a size, or mere labels.
    """
    alike = [domain for domain in problem.domains if domain.is_numbered] or [
        domain for domain in problem.domains if not domain.ends and _has_mere_labels(domain)
    ]
    # No isomorphism moves an element of an ordered domain to another place in the order.
    movable = {name for names in problem.signature.values() for name in names}
    movable -= {order.domain for order in problem.orders} | domains_of_data(problem)
    for domain in problem.domains if alike else ():
        if domain in alike or domain.name not in movable:
            continue
        names = [domain.element(index) for index in problem.movable(domain.name)]
        if names[1:]:
            line = re.search(rf"(?m)^[ \t]*({re.escape(domain.name)})\s*=", context.source.text)
            context.warn(
                f"an isomorphism may also swap '{names[0]}' and '{names[1]}', so the elements of "
                f"'{domain.name}' are not told apart; to fix one, name it in the sentence, as in "
                f"'{names[0]} = {names[0]}', and to fix all, write "
                f"'{domain.name} = 1..{domain.size}'. If they are alike, write "
                f"'{domain.name} = {domain.size}'",
                Place(context.source, line.start(1) if line else 0),
            )


def _has_mere_labels(domain: Domain) -> bool:
    """Such as {a, b, c}, {1, 2, 3} or {ball1, ball2}."""
    stems = {name.rstrip("0123456789") for name in domain.names}
    return len(stems) == 1 or all(len(stem) <= 1 for stem in stems)


def _check_circle(problem: Problem, context: Context) -> None:
    """The circle is a linear order with its ends joined, and no rotation keeps that order.

    A sentence that also has LEQ or PRED knows that the circle starts somewhere.
    """
    if not any(order.predicates == (_CIRCLE,) and not order.keyword for order in problem.orders):
        return
    for part in subformulas(problem.sentence):
        if isinstance(part, Atom) and part.predicate == _CIRCLE and part.place:
            context.warn(
                f"{_CIRCLE} has a first element, so the rotations of a necklace count apart; to "
                "identify them, use a cycle of your own: 'Connected[Next] & \\forall X: "
                "(\\exists_{=1} Y: Next(X,Y) & \\exists_{=1} Y: Next(Y,X))'. "
                "To keep them apart, mention LEQ, as in the conjunct 'Linear[LEQ]'",
                part.place,
            )
            return
