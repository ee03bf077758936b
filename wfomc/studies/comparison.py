"""`compare`: problems × sizes × back ends, each run in a process of its own."""

import os
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import combinations, groupby
from numbers import Integral
from statistics import median
from typing import Unpack

from wfomc.arithmetic.decimals import Rounded
from wfomc.arithmetic.exact import Polynomial
from wfomc.counting import at_size
from wfomc.errors import BackendError, InputError, LimitError, UnsupportedError, expect
from wfomc.formats.data.base import Datum
from wfomc.formats.detection import format_of
from wfomc.formats.reading import read_problem
from wfomc.formats.text import read_source
from wfomc.jobs import AnyProblem, Value
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.running.runners import task_runner
from wfomc.running.tasks import Task, TaskResult
from wfomc.studies.asking import Question
from wfomc.studies.contenders import Contender, Entry, contender
from wfomc.studies.keywords import Keywords, Number
from wfomc.studies.values import public

DEFAULT_TIMEOUT = 60
_STATUSES = {LimitError.exit_code: "limit", UnsupportedError.exit_code: "refused"}


@dataclass(frozen=True)
class Run:
    """One back end on one problem at one size."""

    problem: str
    n: int | None
    backend: str
    # "ok", "limit" (of time, memory or size), "skipped" (after a limit), "refused" or "failed".
    status: str
    # The median over the repeats.
    seconds: float | None = None
    # Whether all counts of this problem and size agree.
    agrees: bool = True
    message: str = ""
    _value: Value | None = field(default=None, repr=False)

    @property
    def count(self) -> "Number | None":
        """As `wfomc.count` returns it, or None."""
        return None if self._value is None else public(self._value)


def compare(
    problems: Iterable[AnyProblem | str | os.PathLike[str]],
    n: Iterable[int] | None = None,
    backends: Iterable[str] = ("auto",),
    *,
    repeats: int = 1,
    peer: str | None = None,
    commands: Mapping[str, str] | None = None,
    **options: Unpack[Keywords],
) -> list[Run]:
    """Runs every back end on every problem or file, at every size. `timeout` is for each run.

    A disagreement raises nothing: see `Run.agrees`.
    """
    question = Question(options)
    settings = question.options
    if isinstance(problems, str | os.PathLike | AnyProblem):
        problems = [problems]
    expect("problems", problems, Iterable, "problems or paths")
    expect("n", n, Iterable | Integral | None, "the sizes to count")
    expect("backends", backends, Iterable, "the names of back ends")
    expect("peer", peer, str | os.PathLike | None, "a path")
    expect("commands", commands, Mapping | None, "a dict of names and templates")
    for name in {"weights", "given"}.intersection(options):
        raise InputError(f"compare does not take '{name}'; write that in the problem")
    data = question.data()
    entries = [
        entry_of(os.fspath(p), None, settings, data)
        if isinstance(p, str | os.PathLike)
        else Entry(f"problem {i}", question.unsized(p), None, "")
        for i, p in enumerate(problems, 1)
    ]
    specs = backends.split(",") if isinstance(backends, str) else list(backends)
    for text in (*specs, *(commands or {}).values()):
        expect("a back end or a command", text, str, "a str")
    contenders = {spec: contender(spec, peer, dict(commands or {})) for spec in specs}
    sizes = None if n is None else list(n) if isinstance(n, Iterable) else [n]
    for size in sizes or ():
        expect("a size", size, Integral, "a whole number")
    return [run for row in comparison(entries, sizes, contenders, repeats, settings) for run in row]


def entry_of(path: str, format: str | None, options: Options, data: Sequence[Datum]) -> Entry:
    source = read_source(path, options.limits)
    problem = read_problem(source, format, options, data=data)
    return Entry(path, problem, source, format_of(source, format))


def comparison(
    entries: Sequence[Entry],
    sizes: Sequence[int] | None,
    contenders: Mapping[str, Contender],
    repeats: int,
    options: Options,
) -> Iterator[list[Run]]:
    """One row of runs for each problem and size. A problem that cannot be resized has one row."""
    if not isinstance(repeats, int) or repeats < 1 or not contenders:
        raise InputError("a comparison needs a back end, and --repeats must be 1 or more")
    cells: list[tuple[int, int | None]] = []
    for index, entry in enumerate(entries):
        has_size = isinstance(entry.problem, Problem) and entry.problem.can_be_resized
        cells += [(index, n) for n in (sorted(set(sizes)) if sizes and has_size else [None])]
        sized = at_size(entry.problem, min(sizes) if sizes and has_size else None, options)
        if isinstance(sized, Problem):
            sized.size  # noqa: B018  (raises if there is none)
    exhausted: set[tuple[int, str]] = set()
    started: deque[tuple[int, int | None, str]] = deque()

    def tasks(task_options: Options) -> Iterator[Task]:
        for index, n in cells:
            for name in (name for name in contenders for _ in range(repeats)):
                if (index, name) not in exhausted:
                    started.append((index, n, name))
                    yield partial(_attempt, contenders[name], entries[index], n, task_options)

    def finished(
        outcomes: Iterable[TaskResult],
    ) -> Iterator[tuple[tuple[int, int | None], str, TaskResult]]:
        for outcome in outcomes:
            index, n, name = started.popleft()
            if isinstance(outcome.error, LimitError):
                exhausted.add((index, name))
            yield (index, n), name, outcome

    with task_runner(options, options.timeout or DEFAULT_TIMEOUT) as runner:
        results = finished(runner.run(tasks(runner.task_options)))
        for (index, n), group in groupby(results, key=lambda result: result[0]):
            by_name: dict[str, list[TaskResult]] = {name: [] for name in contenders}
            for _, name, outcome in group:
                by_name[name].append(outcome)
            problem = entries[index].problem
            size = problem.n if n is None and isinstance(problem, Problem) else n
            yield _row(entries[index].name, size, by_name)


def _attempt(
    who: Contender, entry: Entry, n: int | None, options: Options
) -> Iterator[tuple[Value, float]]:
    yield who.run(entry, n, options)


def _row(problem: str, n: int | None, outcomes: Mapping[str, list[TaskResult]]) -> list[Run]:
    values = [value for each in outcomes.values() for outcome in each for value, _ in outcome.items]
    agrees = all(agree(a, b) for a, b in combinations(dict.fromkeys(values), 2))
    runs = []
    for name, each in outcomes.items():
        error = next((outcome.error for outcome in each if outcome.error is not None), None)
        if error is not None or not each:
            status = _STATUSES.get(error.exit_code, "failed") if error else "skipped"
            runs.append(Run(problem, n, name, status, None, agrees, error.message if error else ""))
        else:
            seconds = median(outcome.items[0][1] for outcome in each)
            runs.append(Run(problem, n, name, "ok", seconds, agrees, "", each[0].items[0][0]))
    return runs


def agree(first: Value, second: Value) -> bool:
    """Exact values must be equal. Rounded ones may differ in the last digit of the shorter."""
    digits = [
        value.digits for value in (first, second) if isinstance(value, Rounded) and value.mantissa
    ]
    a, b = (
        value.as_fraction() if isinstance(value, Rounded) else value for value in (first, second)
    )
    if not digits or isinstance(a, Polynomial) or isinstance(b, Polynomial):
        return a == b
    return bool(abs(Fraction(a - b)) * 10 ** min(digits) <= 11 * max(a, -a, b, -b))


def verdict(runs: Sequence[Run]) -> BackendError | None:
    """The error that a disagreement or a failure makes of a whole comparison."""
    disputed = dict.fromkeys(f"{run.problem} at n = {run.n}" for run in runs if not run.agrees)
    if disputed:
        return BackendError(f"THE BACK ENDS DISAGREE on {', '.join(disputed)}")
    failed = dict.fromkeys(run.backend for run in runs if run.status == "failed")
    return BackendError(f"these back ends failed: {', '.join(failed)}") if failed else None
