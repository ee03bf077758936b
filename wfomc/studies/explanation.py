"""`explain`: what kind of problem this is, and how the routes compare on it."""

from dataclasses import dataclass, replace
from typing import Unpack

from wfomc.budgets import SECOND, Budget
from wfomc.errors import LimitError, printable
from wfomc.jobs import AnyProblem, Explanation, Job
from wfomc.logic.bounds import SOME
from wfomc.logic.features import Feature
from wfomc.logic.formula import Equals, Exists, subformulas, width
from wfomc.logic.independent_parts import symbols_text
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.race.parts import races_of
from wfomc.recasts.counts import with_plain_counts
from wfomc.rewrites.groundable import groundable
from wfomc.rewrites.soft_rules import with_stand_ins
from wfomc.second_order.sieve import Sieve
from wfomc.studies.asking import Question
from wfomc.studies.flags import check_command_flags
from wfomc.studies.keywords import Conditional

# A larger grounding is not made just to be measured.
_LARGEST_MEASURED = 2_000_000
_MOST_WORK = SECOND // 2  # of the heats
# These do not change the fragment.
_UNTOLD = (
    Feature.WEIGHTS | Feature.FIXED_ELEMENTS | Feature.FIXED_DOMAINS | Feature.NESTED_ARITHMETIC
)


@dataclass(frozen=True, repr=False)
class Report:
    """What `explain` tells. It prints as the command does."""

    lines: tuple[tuple[str, str], ...]  # each is a label and its text

    def __str__(self) -> str:
        return "\n".join(line_of(*line) for line in self.lines)

    __repr__ = __str__


def line_of(label: str, text: str) -> str:
    return printable(f"{label + ':':<12}{text}")


def explain(problem: AnyProblem, n: int | None = None, **options: Unpack[Conditional]) -> Report:
    """The problem's fragment and sizes, and how the routes compare on it. It does not count."""
    question = Question(options)
    check_command_flags("explain", question.options)
    sized = question.posed(problem, n)
    return Report(tuple(question.run(lambda: explanation(sized, question.options))))


def explanation(problem: AnyProblem, options: Options) -> Explanation:
    with options.limits.room_to_recurse():
        if isinstance(problem, Problem):
            yield "fragment", _fragment(problem)
            yield "domain", _domains(problem)
            yield "predicates", symbols_text(problem)
            for symbol, rows in problem.data:
                yield "data", f"{symbol} has {len(rows):,} tuples"
            problem = with_stand_ins(problem, bits=64)
        yield "grounding", _grounding(problem, options)
        options = replace(options, backend="auto")
        yield from races_of(problem, options).explain(Job(problem, options), Budget(_MOST_WORK))


def _domains(problem: Problem) -> str:
    names = [domain.name for domain in problem.domains if not domain.is_anonymous]
    if not names[1:]:
        return f"{problem.size} elements"
    return ", ".join(f"{problem.sizes[name]} in {name}" for name in names)


def _fragment(problem: Problem) -> str:
    problem = with_plain_counts(problem) if Feature.ARITHMETIC in problem.features else problem
    parts = list(subformulas(problem.sentence))
    counts = any(isinstance(part, Exists) and part.bound != SOME for part in parts)
    equality = "equality" * any(isinstance(part, Equals) for part in parts)
    present = ", ".join(filter(None, [equality, str(problem.features & ~_UNTOLD)]))
    relational = groundable(problem)
    variables = max(width(relational.sentence), 1)
    return f"{'C' if counts else 'FO'}{variables}" + (f" with {present}" if present else "")


def _grounding(problem: AnyProblem, options: Options) -> str:
    small = options.grounding_at_most(_LARGEST_MEASURED)
    try:
        plain = Sieve.of(problem).first_order if isinstance(problem, Problem) else problem
        ground = Job(plain, small).ground
    except LimitError:
        return f"more than {small.limits.ground_size:,} variables and literals"
    clauses, constraints = len(ground.clauses), len(ground.constraints)
    return f"{ground.variables:,} variables, {clauses:,} clauses, {constraints:,} constraints"
