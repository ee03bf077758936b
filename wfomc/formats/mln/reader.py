"""Reading a .mln file: hard and soft rules, and then the declarations of a .wfomcs file."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from wfomc.formats.alchemy.database import Database
from wfomc.formats.context import Context
from wfomc.formats.first_order.sentences import SentenceReader
from wfomc.formats.first_order.syntax import parse_tree
from wfomc.formats.numbers import read_exponent
from wfomc.formats.wfomcs.reader import read_names
from wfomc.logic.formula import (
    Atom,
    Iff,
    conjunction,
    for_all,
)
from wfomc.logic.problem import Problem
from wfomc.logic.signature import RULE, Predicate
from wfomc.logic.terms import variables
from wfomc.naming import NameSupply


def read_mln(context: Context, n: int | None, database: Database) -> Problem:
    """Each soft rule gets a predicate that is true where the rule holds, and carries its weight."""
    parts: list[Any] = parse_tree("mln", context).children
    head, *rules, lines = parts
    soft_ones = {i for i, rule in enumerate(rules) if rule.data == "soft_rule"}
    trees, declarations, vocabulary = read_names(
        head, [rule.children[-1] for rule in rules], lines, context, n, database, soft_ones
    )
    reader = SentenceReader(vocabulary, declarations.predicates)
    formulas, supply = [], NameSupply()
    soft: list[tuple[str, Fraction]] = []
    for rule, tree in zip(rules, trees, strict=True):
        formula, free = reader.rule(tree, is_hard=rule.data == "hard_rule")
        if rule.data == "soft_rule":
            *signed, _ = rule.children
            place, name = vocabulary.place(signed[0]), supply.numbered(RULE)
            vocabulary.add(Predicate(name, tuple(free.values())))
            soft.append((name, read_exponent("".join(signed), place, context.limits)))
            formula = Iff((Atom(name, variables(free), place), formula))
        formulas.append(for_all(free, formula))
    problem = declarations.problem(conjunction(formulas), reader.axioms, vocabulary)
    reader.check_functions()
    return replace(problem, soft=tuple(soft))
