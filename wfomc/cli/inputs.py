"""The files that a command reads: the problem, and the data of `--graph` and `--data`."""

from argparse import Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

from wfomc import notices
from wfomc.counting import at_size
from wfomc.errors import InputError, Source
from wfomc.formats.context import Context
from wfomc.formats.data.base import Datum
from wfomc.formats.reading import default_sizes, read_problem
from wfomc.formats.text import read_source
from wfomc.jobs import AnyProblem
from wfomc.logic.resizing import Sizes
from wfomc.options import Options
from wfomc.studies.conditions import with_given
from wfomc.studies.values import sentence_only

if TYPE_CHECKING:
    from wfomc.formats.data.files import DataFile


class Inputs:
    """They are opened here, and parsed where the work is done."""

    def __init__(
        self, arguments: Namespace, options: Options, takes_a_series: bool = False
    ) -> None:
        self._arguments, self._options = arguments, options
        files = data_files(arguments, options)
        self.source: Source = read_source(arguments.file, options.limits)
        # One file may have many graphs. The others go with each of those.
        series = [file for file in files if file.is_a_series and takes_a_series]
        self.series = series[-1] if series else None
        self.data = [file.only() for file in files if file is not self.series]

    def sizes(self, given: Sizes | None, is_bounded: bool) -> Sizes | None:
        """By default those of a model finder's file, if they or the run have an end."""
        if given is not None or self.data or self._options.sizes:
            return given
        stated = default_sizes(self.source, self._arguments.format, self._options)
        return stated if stated and (is_bounded or stated.last is not None) else None

    def problem(
        self, n: int | None, given: str | None, *more: Datum, is_at_its_size: bool = True
    ) -> AnyProblem:
        options, data = self._options, [*self.data, *more]
        problem = read_problem(self.source, self._arguments.format, options, n, data=data)
        return with_given(at_size(problem, n, options), given, options, is_at_its_size)

    def problems(self, n: int | None, given: str | None) -> Iterator[AnyProblem]:
        """One for each graph of the series. The sentence is read once."""
        if self.series is None:
            yield self.problem(n, given)
            return
        from wfomc.formats.data.binding import with_data

        context, problem = Context(self.source, self._options), None
        for graph in self.series.each:
            if problem is None:
                problem = sentence_only(self.problem(n, given, graph, is_at_its_size=False), "data")
                context.doubts += problem.doubts
            else:
                problem = with_data(problem, [graph], context)
            yield problem
        if problem is None:
            notices.emit(notices.Remark(f"{self.series.name} has no graph"))


def data_files(arguments: Namespace, options: Options) -> list["DataFile"]:
    flags = [
        (*pair, flag == "graph") for flag in ("data", "graph") for pair in _given(arguments, flag)
    ]
    if not flags:
        return []
    from wfomc.formats.data.files import open_data

    symbols, paths, _ = zip(*flags, strict=True)
    for symbol in (symbol for symbol in symbols if symbols.count(symbol) > 1):
        raise InputError(f"'{symbol}' is given twice; keep one --graph or --data for it")
    if [*paths, getattr(arguments, "file", ""), *options.evidence].count("-") > 1:
        raise InputError("only one file can be standard input")
    return [open_data(*flag, options.limits) for flag in flags]


def data_paths(arguments: Namespace) -> list[str]:
    return [path for flag in ("data", "graph") for _, path in _given(arguments, flag)]


def _given(arguments: Namespace, flag: str) -> list[tuple[str, str]]:
    return list(getattr(arguments, flag, ()))
