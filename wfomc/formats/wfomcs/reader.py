"""Reading a .wfomcs file: its definitions, a sentence, and then its declarations."""

from collections.abc import Container, Sequence
from typing import Any

from lark import Tree

from wfomc.errors import InputError, Place
from wfomc.formats.alchemy.database import Database
from wfomc.formats.context import Context
from wfomc.formats.first_order.definitions import read_definitions
from wfomc.formats.first_order.diagnosis import has_a_domain_line
from wfomc.formats.first_order.expansion import Expander
from wfomc.formats.first_order.inference import infer_domains
from wfomc.formats.first_order.sentences import SentenceReader
from wfomc.formats.first_order.slips.names import check_comments
from wfomc.formats.first_order.symbols import constants_of, declare
from wfomc.formats.first_order.syntax import Node, parse_tree
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.formats.wfomcs.declarations import Declarations
from wfomc.formats.wfomcs.domain_lines import read_domains
from wfomc.logic.problem import Problem


def read_wfomcs(context: Context, n: int | None, database: Database) -> Problem:
    may_lack_a_domain = n is not None or not context.is_final or context.has_data
    head, formula, lines = _parts(context, may_lack_a_domain)
    (formula,), declarations, vocabulary = read_names(head, [formula], lines, context, n, database)
    reader = SentenceReader(vocabulary, declarations.predicates)
    problem = declarations.problem(reader.sentence(formula), reader.axioms, vocabulary)
    reader.check_functions()
    return problem


def _parts(context: Context, may_lack_a_domain: bool) -> list[Any]:
    try:
        return parse_tree("wfomcs", context).children
    except InputError as error:
        if not may_lack_a_domain or has_a_domain_line(context.source.text):
            raise
        try:
            return [*parse_tree("wfomcs:sentence", context).children, Tree("declarations", [])]
        except InputError as fault:
            if (parts := _without_a_domain_line(context, fault.place)) is None:
                raise error from None
            return parts


def _without_a_domain_line(context: Context, fault: Place | None) -> list[Any] | None:
    """The declarations then start in the line where the sentence cannot go on.

    That line must have weights or a constraint. An atom is more likely to lack its connective.
    """
    if fault is None:
        return None
    text, start = context.source.text, fault.offset - fault.column + 1
    try:
        sentence = parse_tree("wfomcs:sentence", context, text[:start])
        lines: Any = parse_tree("wfomcs:declarations", context, " " * start + text[start:])
    except InputError:
        return None
    return None if lines.children[0].data == "evidence" else [*sentence.children, lines]


def read_names(
    head: Node,
    formulas: Sequence[Node],
    lines: Node,
    context: Context,
    n: int | None,
    database: Database,
    soft: Container[int] = (),
) -> tuple[list[Node], Declarations, Vocabulary]:
    """The formulas without their definitions, and what must be known before they can be read.

    `soft` has the positions of the soft rules.
    """
    check_comments(context)
    expander = Expander(read_definitions(head, context), context.options.constants, context)
    formulas = [expander.expanded(each, i not in soft) for i, each in enumerate(formulas)]
    declarations = Declarations(lines, context, {*map(str, constants_of(formulas))}, expander)
    expander.check_constants()
    if lines.data == "declarations" and lines.children and not declarations.domain_lines:
        raise InputError("the domain has the name of a constant; rename one of them")
    domains = read_domains(declarations.domain_lines, formulas, context, n, database)
    declare(vocabulary := Vocabulary(context, domains), formulas, declarations.facts)
    infer_domains(vocabulary, [*formulas, *declarations.facts, *declarations.weighted_atoms])
    return formulas, declarations, vocabulary
