"""A query, in the dialect of its problem."""

from dataclasses import replace
from typing import Any

from wfomc.errors import InputError, suggestion
from wfomc.formats.alchemy.network import read_query
from wfomc.formats.context import Context
from wfomc.formats.first_order.inference import infer_domains
from wfomc.formats.first_order.sentences import SentenceReader, constants_of, declare_constants
from wfomc.formats.first_order.slips.names import check_comments
from wfomc.formats.first_order.slips.symbols import check_quantifiers
from wfomc.formats.first_order.syntax import parse_tree
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.logic.axioms import built_in_role
from wfomc.logic.formula import Formula
from wfomc.logic.problem import Problem
from wfomc.naming import INTERNAL


def with_query(problem: Problem, context: Context) -> Problem:
    """The problem with the query as one more conjunct. The query may add no symbol."""
    if problem.origin is not None and problem.origin.format == "alchemy":
        query = read_query(problem, context)
    else:
        problem, query = _read(problem, context)
    check_quantifiers(query, problem, context)
    return problem.given(query)


def _read(problem: Problem, context: Context) -> tuple[Problem, Formula]:
    """The problem gains the query's axioms, and the order's predicates that the query has."""
    parts: list[Any] = parse_tree("query", context).children
    check_comments(context)
    vocabulary = Vocabulary(context, problem.domains)
    vocabulary.adopt(problem)
    declare_constants(vocabulary, constants_of(parts))
    infer_domains(vocabulary, parts)
    reader = SentenceReader(vocabulary, problem.signature.keys())
    query = reader.sentence(parts[0])
    has_order = any(map(built_in_role, problem.signature))
    for name, symbol in vocabulary.symbols.items():
        # The order's predicates are functions of it, so where it exists they add no models.
        if name not in problem.signature and not (has_order and built_in_role(name)):
            known = [other for other in problem.signature if not other.startswith(INTERNAL)]
            message = f"unknown {symbol.kind[2:]} '{name}'{suggestion(name, known)}"
            raise InputError(message, symbol.place)
    read = vocabulary.problem(query, [*(a for a in problem.axioms if a.keyword), *reader.axioms])
    return replace(problem.extended([], read.predicates), axioms=read.axioms), query
