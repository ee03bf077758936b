"""Writing linear OPB, with PBCount's weights and projections."""

from collections.abc import Iterable, Iterator

from wfomc.arithmetic.exact import text_of
from wfomc.formats.propositional import (
    comments,
    weight_lines,
)
from wfomc.grounding.ground_problem import TRUE, Constraint, GroundProblem
from wfomc.logic.problem import Problem


def fits_opb(constraint: Constraint) -> bool:
    """Whether it can be written as one or two linear constraints."""
    comparison, _, modulus = constraint.condition
    return not modulus and (
        comparison in ("<=", ">=") or (comparison, constraint.tie) == ("=", TRUE)
    )


def opb_lines(ground: GroundProblem, source: Problem | None = None) -> Iterator[str]:
    """Only >= and =, on positive literals, which is what every reader takes.

    Precondition: every constraint fits OPB, and there are no factors.
    """
    weights = list(weight_lines(ground))
    rows = [_row(((1, literal) for literal in clause), ">=", 1) for clause in ground.clauses]
    for constraint in ground.constraints:
        form = constraint.mirrored() if constraint.condition.comparison == "<=" else constraint
        comparison, bound, _ = form.condition
        if form.tie == TRUE:
            rows.append(_row(form.terms(), comparison, bound))
        else:  # each direction is switched off by the tie's other value
            shortfall = form.total - bound + 1
            rows.append(_row([*form.terms(), (bound, -form.tie)], ">=", bound))
            rows.append(_row([*form.mirrored().terms(), (shortfall, form.tie)], ">=", shortfall))
    yield f"* #variable= {ground.variables} #constraint= {len(rows)}\n"
    yield from (f"* {comment}\n" for comment in comments(ground, source))
    if ground.shown is not None:
        yield f"* p show {' '.join(map(str, [*sorted(ground.shown), 0]))}\n"
    yield from (f"* w {literal} {weight}\n" for literal, weight in weights)
    yield from rows


def _row(terms: Iterable[tuple[int, int]], comparison: str, bound: int) -> str:
    coefficients: dict[int, int] = {}
    for coefficient, literal in terms:
        signed = coefficient if literal > 0 else -coefficient
        coefficients[abs(literal)] = coefficients.get(abs(literal), 0) + signed
        bound += min(signed, 0)
    written = "".join(f"{'+' * (c >= 0)}{text_of(c)} x{v} " for v, c in coefficients.items())
    return f"{written}{comparison} {text_of(bound)} ;\n"
