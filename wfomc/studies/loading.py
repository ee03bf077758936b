"""`load` and `parse`."""

import os
from collections.abc import Iterable, Mapping

from wfomc.errors import InputError, expect
from wfomc.formats.reading import read_problem
from wfomc.formats.text import read_source, source_of
from wfomc.jobs import AnyProblem
from wfomc.limits import DEFAULT_LIMITS, Limits
from wfomc.options import Options

_Path = str | os.PathLike[str]


def load(
    path: _Path,
    format: str | None = None,
    *,
    limits: Limits = DEFAULT_LIMITS,
    strict: bool = False,
    ignore_clause_count: bool = False,
    evidence: _Path | Iterable[_Path] = (),
    closed: str | Iterable[str] = (),
    constants: Mapping[str, int] | None = None,
) -> AnyProblem:
    """Reads a problem from a file. Its suffix and content tell the format, unless that is given."""
    expect("path", path, str | os.PathLike, "a str or a Path")
    options = Options.of(
        limits=limits,
        strict=strict,
        ignore_clause_count=ignore_clause_count,
        evidence=evidence,
        closed=closed,
        constants=constants,
    )
    return read_problem(read_source(path, limits), format, options, is_final=False)


def parse(
    text: str,
    format: str = "wfomcs",
    *,
    limits: Limits = DEFAULT_LIMITS,
    strict: bool = False,
    ignore_clause_count: bool = False,
    evidence: _Path | Iterable[_Path] = (),
    closed: str | Iterable[str] = (),
    constants: Mapping[str, int] | None = None,
) -> AnyProblem:
    """Reads a problem from a string."""
    if not isinstance(text, str):
        raise InputError(f"parse takes a str, not a {type(text).__name__}; load reads a file")
    options = Options.of(
        limits=limits,
        strict=strict,
        ignore_clause_count=ignore_clause_count,
        evidence=evidence,
        closed=closed,
        constants=constants,
    )
    limits.check("file_size", len(text), "this text")
    return read_problem(source_of("<string>", text), format, options, is_final=False)
