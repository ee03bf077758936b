"""`load` and `parse`."""

import os

from wfomc.backends.base import AnyProblem
from wfomc.errors import InputError
from wfomc.formats.reading import read_problem
from wfomc.formats.text import read_source, source_of
from wfomc.limits import DEFAULT_LIMITS, Limits


def load(
    path: str | os.PathLike[str], format: str | None = None, *, limits: Limits = DEFAULT_LIMITS
) -> AnyProblem:
    """Reads a problem from a file. The format follows from the suffix unless it is given."""
    return read_problem(read_source(path, limits), format, limits)


def parse(text: str, format: str = "wfomcs", *, limits: Limits = DEFAULT_LIMITS) -> AnyProblem:
    """Reads a problem from a string."""
    if not isinstance(text, str):
        raise InputError(f"parse takes a str, not a {type(text).__name__}; load reads a file")
    limits.check("file_size", len(text), "this text")
    return read_problem(source_of("<string>", text), format, limits)
