"""Choosing the reader for a file."""

from dataclasses import replace

from wfomc.errors import Source
from wfomc.formats.context import Context
from wfomc.formats.detection import format_of
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.logic.problem import Problem
from wfomc.options import Options


def read_problem(
    source: Source, format: str | None, options: Options, n: int | None = None
) -> Problem | GroundProblem:
    """`n` replaces the size of a numbered domain before its elements are looked up."""
    context = Context(source, options)
    problem = _read(context, format_of(source, format), n)
    return replace(problem, doubts=tuple(context.doubts))


def _read(context: Context, format: str, n: int | None) -> Problem | GroundProblem:
    if format == "cnf":
        from wfomc.formats.dimacs import read_dimacs

        return read_dimacs(context)
    if format == "opb":
        from wfomc.formats.opb import read_opb

        return read_opb(context)
    from wfomc.formats import first_order

    readers = {
        "wfomcs": first_order.read_wfomcs,
        "mln": first_order.read_mln,
        "list": first_order.read_only_sentence,
    }
    with context.limits.room_to_recurse():
        return readers[format](context, n)
