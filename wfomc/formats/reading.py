"""Choosing the reader for a file."""

from dataclasses import replace
from importlib import import_module

from wfomc.errors import InputError, Source
from wfomc.formats.context import Context
from wfomc.formats.detection import format_of
from wfomc.formats.text import read_source
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.logic.problem import Origin, Problem
from wfomc.options import Options

# Each is imported only when it is needed.
_READERS = {
    "wfomcs": "wfomcs.reader:read_wfomcs",
    "mln": "mln.reader:read_mln",
    "alchemy": "alchemy.network:read_alchemy",
    "list": "sentence_lists.reader:read_only_sentence",
}


def read_problem(
    source: Source,
    format: str | None,
    options: Options,
    n: int | None = None,
    is_final: bool = True,
) -> Problem | GroundProblem:
    """`n` replaces the size of a numbered domain before its elements are looked up."""
    format = format_of(source, format)
    if format not in ("cnf", "opb"):
        return read_sentence(Origin(source, format), options, n, is_final)
    refuse_evidence(options, "a .cnf or .opb file")
    refuse_constants(options)
    context = Context(source, options)
    if format == "cnf":
        from wfomc.formats.dimacs.reader import read_dimacs

        return replace(read_dimacs(context), doubts=tuple(context.doubts))
    from wfomc.formats.opb.reader import read_opb

    return replace(read_opb(context), doubts=tuple(context.doubts))


def read_sentence(
    origin: Origin, options: Options, n: int | None, is_final: bool = True
) -> Problem:
    """With the evidence of the origin, and that of the options."""
    from wfomc.formats.alchemy.database import Database
    from wfomc.formats.first_order.slips import check_problem

    module, _, name = _READERS[origin.format].partition(":")
    read = getattr(import_module(f"wfomc.formats.{module}"), name)
    origin = origin._replace(
        databases=(*origin.databases, *(read_source(p, options.limits) for p in options.evidence)),
        closed=(*origin.closed, *options.closed),
        constants=tuple(dict([*origin.constants, *options.constants]).items()),
    )
    if origin.format not in ("wfomcs", "mln"):
        refuse_constants(options)
    options = replace(options, constants=origin.constants)
    context = Context(origin.source, options, is_final=is_final)
    with options.limits.room_to_recurse():
        database = Database(context, origin.databases)
        problem = database.added_to(read(context, n, database), origin.closed)
        check_problem(problem, context)
    origin = origin._replace(definitions=tuple(context.definitions))
    return replace(problem, doubts=tuple(context.doubts), origin=origin)


def refuse_evidence(options: Options, what: str) -> None:
    if options.evidence or options.closed:
        raise InputError(f"{what} takes neither --evidence nor --closed")


def refuse_constants(options: Options) -> None:
    if options.constants:
        raise InputError("-c needs a .wfomcs file or a .mln file of that dialect, which have 'let'")
