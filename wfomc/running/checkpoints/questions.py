"""What a checkpoint belongs to, and the names under which it keeps counts.

Both stand on the fingerprint of result files, which every release keeps as it is.
"""

import json
from typing import Any, NamedTuple

from wfomc.arithmetic.exact import text_of
from wfomc.formats.results.fingerprints import digest, fingerprint
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.logic.permutations import cycle_type
from wfomc.logic.problem import Problem
from wfomc.logic.restrictions import Blocks, Cut


class Question(NamedTuple):
    """All that bears on the results of a run."""

    problem: Problem | GroundProblem
    growing: tuple[str, ...] | None  # the domains that a sequence resizes; None for one count
    by: tuple[str, ...]
    digits: int
    decimal: bool
    approximate_backend: str | None

    @property
    def stated_by(self) -> str | list[str] | None:
        """As a checkpoint has it: a list only for several predicates."""
        return list(self.by) if self.by[1:] else next(iter(self.by), None)

    def as_json(self) -> dict[str, Any]:
        problem, growing = self.problem, self.growing or ()
        if isinstance(problem, Problem):
            identity = fingerprint(problem, self.digits, growing)
            sizes = [None if d.name in growing else d.size for d in problem.domains]
        else:
            identity, sizes = name_of(problem), []
        return {
            "command": "count" if self.growing is None else "sequence",
            "problem": identity,
            "sizes": sizes,
            "--by": self.stated_by,
            "--digits": self.digits,
            "--decimal": self.decimal,
            "approximate back end": self.approximate_backend,
        }


def sizes_text(problem: Problem | GroundProblem) -> str:
    """The name of a result: the sizes of the domains that have a line, and the n of ranges."""
    if not isinstance(problem, Problem):
        return ""
    sizes = [str(problem.sizes[d.name]) for d in problem.domains if not d.is_anonymous]
    return ", ".join([*sizes, *[f"n = {problem.n}"] * problem.uses_n])


def name_of(problem: Problem | GroundProblem) -> str:
    """Problems with one name have one count. Precondition: there are no soft rules."""
    parts = _parts_of_sentence(problem) if isinstance(problem, Problem) else _parts_of_file(problem)
    return digest(json.dumps(parts))


def _parts_of_sentence(problem: Problem) -> list[object]:
    """A rewrite can set what no file can, and so what the fingerprint leaves out."""
    numbers = {domain.name: number for number, domain in enumerate(problem.domains)}
    return [
        fingerprint(problem, digits=0, resized=()),
        [[domain.size, *restricted_in(problem, domain.name)] for domain in problem.domains],
        sorted([numbers[element.domain], element.index] for element in problem.named),
    ]


def restricted_in(problem: Problem, domain: str) -> tuple[tuple[int, ...] | None, Blocks | None]:
    """What the problem's restriction says of one domain: its cycle type, and its blocks."""
    cut = problem.restriction
    blocks = cut.blocks if isinstance(cut, Cut) and cut.axiom.domain == domain else None
    return cycle_type(problem, domain), blocks


def _parts_of_file(ground: GroundProblem) -> list[object]:
    """Precondition: it is as it was read."""
    constraints = (
        [c.literals, c.tie, c.condition.comparison]
        + [text_of(number) for number in (*c.coefficients, c.condition.bound, c.condition.modulus)]
        for c in ground.constraints
    )
    return [
        ground.variables,
        list(ground.clauses),
        list(constraints),
        sorted([variable, *map(text_of, pair)] for variable, pair in ground.weights.items()),
        [[text_of(base), exponent] for base, exponent in ground.factors],
        None if ground.shown is None else sorted(ground.shown),
    ]
