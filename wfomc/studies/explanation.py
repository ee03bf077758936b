"""`explain`: what kind of problem this is, and how `auto` would count it."""

from collections.abc import Iterator
from dataclasses import replace

from wfomc.backends.auto import choose_route, parts_of
from wfomc.backends.base import AnyProblem, Job
from wfomc.backends.soft_rules import with_stand_ins
from wfomc.errors import LimitError
from wfomc.logic.condition import AT_LEAST_ONE
from wfomc.logic.formula import Equals, Exists, free_variables, naming_an_element, subformulas
from wfomc.logic.independence import universal_conjuncts
from wfomc.logic.problem import INTERNAL, Problem
from wfomc.options import Options

# A larger grounding is not made just to be measured.
_LARGEST_MEASURED = 2_000_000


def explain(problem: AnyProblem, options: Options) -> Iterator[tuple[str, str]]:
    """Labels and their texts."""
    with options.limits.room_to_recurse():
        if isinstance(problem, Problem):
            yield "fragment", _fragment(problem)
            yield "domain", f"{problem.size} elements"
            yield "predicates", _predicates(problem)
            problem = with_stand_ins(problem, bits=64)
        yield "grounding", _grounding(problem, options)
        parts = parts_of(Job(problem, options))
        for number, part in enumerate(parts, 1):
            if parts[1:] and isinstance(part.problem, Problem):
                yield f"part {number}", f"{_predicates(part.problem)}, counted apart"
            route = choose_route(part)
            yield "back end", route.backend
            yield "why", route.reason


def _predicates(problem: Problem) -> str:
    named = (
        f"{name}/{arity}" for name, arity in problem.signature if not name.startswith(INTERNAL)
    )
    return ", ".join(named) or "none"


def _fragment(problem: Problem) -> str:
    parts = [
        part for conjunct in universal_conjuncts(problem.sentence) for part in subformulas(conjunct)
    ]
    variables = max((len(free_variables(part)) for part in parts), default=0)
    counts = any(isinstance(part, Exists) and part.condition != AT_LEAST_ONE for part in parts)
    features = {
        "equality": any(isinstance(part, Equals) for part in parts),
        "constants": naming_an_element(problem.sentence),
        "cardinality constraints": problem.constraints,
        "a linear order": problem.order_predicates or problem.linear,
        "evidence": problem.evidence or problem.closed,
        "soft rules": problem.soft,
    }
    present = ", ".join(name for name, is_present in features.items() if is_present)
    return f"{'C' if counts else 'FO'}{max(variables, 1)}" + (f" with {present}" if present else "")


def _grounding(problem: AnyProblem, options: Options) -> str:
    limits = replace(options.limits, ground_size=min(options.limits.ground_size, _LARGEST_MEASURED))
    try:
        ground = Job(problem, replace(options, limits=limits)).ground
    except LimitError:
        return f"more than {limits.ground_size:,} variables and literals"
    clauses, constraints = len(ground.clauses), len(ground.constraints)
    return f"{ground.variables:,} variables, {clauses:,} clauses, {constraints:,} constraints"
