"""Warnings about what a name stands for, which the reader of a formula draws as it goes."""

import re
from collections import Counter

from lark import Token

from wfomc.errors import Place, suggestion
from wfomc.formats.context import Context
from wfomc.formats.first_order.diagnosis import COUNTED_SET, counted_sets
from wfomc.formats.first_order.syntax import place_of
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Domain

_LETTER = re.compile(r"[^\W\d][0-9]*")
# Letters that people take for variables, whatever the elements are called.
_VARIABLE_LETTERS = "uvwxyz"


def check_scope(context: Context, quantifier: Token, name: Token) -> None:
    """For a name that is used after its quantifier's scope. Parentheses can say that it ended."""
    between = re.sub("#.*", "", context.source.text[quantifier.start_pos : name.start_pos])
    depth = 0
    for parenthesis in re.findall("[()]", between):
        depth += 1 if parenthesis == "(" else -1
        if depth < 0:
            return
    where = place_of(context.source, quantifier)
    context.warn(
        f"this '{name}' is not bound by the quantifier at {where.line}:{where.column}, which "
        "covers one operand only; put parentheses around the quantifier's body, or rename it",
        place_of(context.source, name),
    )


def check_rule(vocabulary: Vocabulary, free: list[Token], named: list[Token]) -> None:
    """A Markov rule tells its variables from its elements only by what the domain has."""
    context = vocabulary.context
    for name in free:
        domain = vocabulary.domains[vocabulary.domain_of_name(name)]
        if (hint := _as_element(name, domain)) is not None:
            context.warn(
                f"'{name}' is not an element, so it is a variable and the rule holds for all{hint}",
                place_of(context.source, name),
            )
    for name, uses in Counter(named).items():
        domain = vocabulary.domains[vocabulary.domain_of_name(name)]
        if _looks_like_variable(name, domain, is_link=uses > 1 and not free):
            context.warn(
                f"'{name}' is an element of '{domain.name}', not a variable; "
                "if a variable was meant, rename it, and if not, give the elements longer names",
                place_of(context.source, name),
            )


def check_listed_sentence(context: Context, free: list[Token]) -> None:
    """A sentence list has no elements, however much a free name looks like one."""
    for name in free:
        if name.isalpha() and len(name) > 2:
            context.warn(
                f"'{name}' is a variable, so the sentence holds for all; name elements in a "
                f".wfomcs file, or bind it with 'V {name}' if a variable was meant",
                place_of(context.source, name),
            )


def check_comments(context: Context) -> None:
    for offset in counted_sets(context.source.text):
        context.warn(f"{COUNTED_SET}. For a comment, write '# {{'", Place(context.source, offset))


def check_successor(vocabulary: Vocabulary, problem: Problem) -> None:
    """In kulavacl/WFOMC, SUC is the successor relation of a second order."""
    arity, is_function, place = vocabulary.symbols.get("SUC", (0, False, None))
    is_stated = any("SUC" in order.predicates for order in problem.orders)
    if arity == 2 and place is not None and not is_function and not is_stated:
        vocabulary.context.warn(
            "'SUC' is an ordinary predicate here; for the successor relation of an order, add the "
            "conjunct 'Successor[SUC]', and otherwise rename it",
            place,
        )


def _as_element(name: str, domain: Domain) -> str | None:
    """A hint, if the free name looks like an element."""
    general = "; add it to the domain, or use a single letter such as X"
    is_letter = _LETTER.fullmatch(name)
    if name.casefold() == domain.name.casefold() or domain.ends:
        return None
    if domain.listed is None:
        digits = re.fullmatch(rf"{re.escape(domain.name)}_?0*([0-9]+)", name, re.IGNORECASE)
        if digits and (not is_letter or name[0] == domain.name):
            return f"; did you mean '{domain.name}{digits[1]}'?"
        return general if name[1:].islower() and not is_letter else None
    elements = list(domain.listed)
    if not is_letter:
        return suggestion(name, elements) or (general if name[1:].islower() else None)
    alike = [e for e in elements if _LETTER.fullmatch(e) and e.islower() == name.islower()]
    if name[1:]:
        is_alike = any(e[0] == name[0] and e[1:] for e in alike)
    else:
        is_alike = name.lower() not in _VARIABLE_LETTERS and any(not e[1:] for e in alike)
    return general if is_alike else None


def _looks_like_variable(name: str, domain: Domain, is_link: bool) -> bool:
    """`is_link` if it joins the atoms of a rule that has no variable."""
    if not _LETTER.fullmatch(name):
        return False
    if name[0].lower() in "xyz":
        return True
    # Variables are numbered from 1, so element 0 is taken to be meant.
    return name[1:] != "0" and (is_link or (domain.listed is None and name.islower()))
