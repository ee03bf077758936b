"""Reading a .wfomcs file: a sentence, and then its declarations."""

from collections.abc import Sequence
from typing import Any

from wfomc.errors import InputError
from wfomc.formats.alchemy.database import Database
from wfomc.formats.context import Context
from wfomc.formats.first_order.domains import Domains
from wfomc.formats.first_order.inference import infer_domains
from wfomc.formats.first_order.sentences import SentenceReader, constants_of, declare_constants
from wfomc.formats.first_order.slips.names import check_comments
from wfomc.formats.first_order.syntax import Node, parse_tree
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.formats.wfomcs.declarations import Declarations
from wfomc.logic.problem import Problem


def read_wfomcs(context: Context, n: int | None, database: Database) -> Problem:
    parts: list[Any] = parse_tree("wfomcs", context).children
    declarations, vocabulary = read_names(parts[:1], parts[1], context, n, database)
    reader = SentenceReader(vocabulary, declarations.predicates)
    return declarations.problem(reader.sentence(parts[0]), reader.axioms, vocabulary)


def read_names(
    formulas: Sequence[Node], lines: Node, context: Context, n: int | None, database: Database
) -> tuple[Declarations, Vocabulary]:
    """What must be known before a formula can be read."""
    check_comments(context)
    constants = constants_of(formulas)
    declarations = Declarations(lines, context, {str(name) for name, _ in constants})
    if not (declared := declarations.domains()):
        raise InputError("the domain has the name of a constant; rename one of them")
    database.declare(domains := Domains(declared), [domain.name for domain in declared])
    vocabulary = Vocabulary(context, domains.at_size(n, context.options.sizes))
    declare_constants(vocabulary, constants)
    infer_domains(vocabulary, [*formulas, *declarations.facts, *declarations.weighted_atoms])
    return declarations, vocabulary
