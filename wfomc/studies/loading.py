"""`load` and `parse`."""

import os
from dataclasses import replace
from typing import Unpack

from wfomc.errors import InputError, Source, expect
from wfomc.formats.reading import read_problem
from wfomc.formats.text import read_source, source_of
from wfomc.jobs import AnyProblem
from wfomc.studies.asking import Question
from wfomc.studies.keywords import Path, Reading


def load(path: Path, format: str | None = None, **options: Unpack[Reading]) -> AnyProblem:
    """Reads a problem from a file. Its suffix and content tell the format, unless that is given."""
    expect("path", path, str | os.PathLike, "a str or a Path")
    question = _question("load", options)
    return _read(read_source(path, question.options.limits), format, question)


def parse(text: str, format: str = "wfomcs", **options: Unpack[Reading]) -> AnyProblem:
    """Reads a problem from a string."""
    if not isinstance(text, str):
        raise InputError(f"parse takes a str, not a {type(text).__name__}; load reads a file")
    question = _question("parse", options)
    question.options.limits.check("file_size", len(text), "this text")
    return _read(source_of("<string>", text), format, question)


def _question(function: str, options: Reading) -> Question:
    for name in options.keys() - Reading.__annotations__:
        raise TypeError(f"{function}() got an unexpected keyword argument '{name}'")
    return Question(options)


def _read(source: Source, format: str | None, question: Question) -> AnyProblem:
    problem = read_problem(source, format, question.options, is_final=False, data=question.data())
    assert problem.origin is not None
    return replace(
        problem, origin=problem.origin._replace(objects=(*question.names.objects.items(),))
    )
