"""Writing DIMACS CNF, with weights and projections in comments."""

from collections.abc import Iterator

from wfomc.formats.propositional import comments, weight_lines
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.logic.problem import Problem

_LINES_AT_A_TIME = 10_000


def dimacs_lines(cnf: GroundProblem, source: Problem | None = None) -> Iterator[str]:
    """Precondition: there are no linear constraints and no factors."""
    weights = list(weight_lines(cnf))
    yield f"p cnf {cnf.variables} {len(cnf.clauses)}\n"
    yield f"c t {'' if cnf.shown is None else 'p'}{'w' if weights else ''}mc\n"
    yield from (f"c {comment}\n" for comment in comments(cnf, source))
    if cnf.shown is not None:
        yield f"c p show {' '.join(map(str, [*sorted(cnf.shown), 0]))}\n"
    yield from (f"c p weight {literal} {weight} 0\n" for literal, weight in weights)
    yield from clause_lines(cnf)


def clause_lines(cnf: GroundProblem) -> Iterator[str]:
    """Many lines at a time."""
    for start in range(0, len(cnf.clauses), _LINES_AT_A_TIME):
        yield cnf.clauses.flat.as_dimacs(start, start + _LINES_AT_A_TIME)
