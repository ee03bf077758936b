"""Choosing the reader for a file."""

import os

from wfomc.errors import InputError, Source
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.limits import Limits
from wfomc.logic.problem import Problem

FORMATS = ("wfomcs", "mln", "list", "cnf", "opb")
_SUFFIXES = {
    ".mln": "mln",
    ".in": "list",
    ".txt": "list",
    ".cnf": "cnf",
    ".dimacs": "cnf",
    ".opb": "opb",
}


def format_of(name: str, given: str | None) -> str:
    """The given format, or the one that the suffix tells, or else wfomcs."""
    if given is not None and given not in FORMATS:
        raise InputError(f"unknown format '{given}'; choose from {', '.join(FORMATS)}")
    stem, suffix = os.path.splitext(name.lower())
    if suffix == ".txt" and stem.endswith((".wfomcs", *_SUFFIXES)):  # as Notepad saves
        suffix = os.path.splitext(stem)[1]
    return given or _SUFFIXES.get(suffix, "wfomcs")


def read_problem(
    source: Source, format: str | None, limits: Limits, n: int | None = None
) -> Problem | GroundProblem:
    """`n` replaces the size of a numbered domain before its elements are looked up."""
    format = format_of(source.name, format)
    if format == "cnf":
        from wfomc.formats.dimacs import read_dimacs

        return read_dimacs(source, limits)
    if format == "opb":
        from wfomc.formats.opb import read_opb

        return read_opb(source, limits)
    from wfomc.formats import first_order

    readers = {
        "wfomcs": first_order.read_wfomcs,
        "mln": first_order.read_mln,
        "list": first_order.read_only_sentence,
    }
    with limits.room_to_recurse():
        return readers[format](source, limits, n)
