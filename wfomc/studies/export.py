"""`ground`: a problem as a DIMACS or OPB file."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Unpack

from wfomc.arithmetic.decimals import approximately, exponential
from wfomc.backends.weighing import constant_factor
from wfomc.budgets import Budget
from wfomc.encodings.encoder import encode_some
from wfomc.errors import InputError, UnsupportedError, expect
from wfomc.formats.dimacs.writer import dimacs_lines
from wfomc.formats.opb.writer import fits_opb, opb_lines
from wfomc.grounding.clauses import Clauses
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.jobs import AnyProblem, Job
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.rewrites.groundable import groundable
from wfomc.second_order.elimination import eliminated
from wfomc.studies.asking import Question
from wfomc.studies.flags import check_command_flags
from wfomc.studies.keywords import Conditional

# Beyond `digits`, so that rounding the weights of a Markov network leaves that many in the count.
_SPARE_DIGITS = 12
_PIECE_LENGTH = 100_000


def ground(
    problem: AnyProblem, n: int | None = None, to: str = "cnf", **options: Unpack[Conditional]
) -> str:
    """The text of a "cnf" or "opb" file whose weighted count is the problem's count.

    Orders are fully grounded. With `order="semi"`, a comment states the factor that is left out.
    """
    question = Question({"order": "full", **options})
    check_command_flags("ground", question.options)
    sized = question.posed(problem, n)
    return "".join(question.run(lambda: ground_text(sized, to, question.options)))


def ground_text(problem: AnyProblem, to: str, options: Options) -> Iterator[str]:
    """The file, in pieces. Whatever can go wrong does so before the first."""
    expect("to", to, str, "cnf or opb")
    if to not in ("cnf", "opb"):
        raise InputError(f"unknown output format '{to}'; choose from cnf, opb")
    if options.unlabelled:
        raise UnsupportedError("no one formula has the count up to isomorphism; drop --unlabelled")
    source = problem if isinstance(problem, Problem) else None
    if isinstance(problem, Problem) and problem.soft:
        digits = options.digits + _SPARE_DIGITS
        problem = problem.hardened(
            lambda w: approximately(exponential(w, 4 * digits), digits).as_fraction()
        )
    with options.limits.room_to_recurse():
        job = Job(groundable(problem), options)
        if source is not None and source.quantified:
            job = job.about(eliminated(job, Budget()))
        grounded = (
            job.cnf if to == "cnf" else encode_some(job.ground, lambda c: not fits_opb(c), options)
        )
    lines = (dimacs_lines if to == "cnf" else opb_lines)(_self_contained(grounded, options), source)
    yield from _pieces(lines)


def _pieces(texts: Iterable[str]) -> Iterator[str]:
    """Joins short texts, since a child process sends each piece as a message of its own."""
    piece, length = [], 0
    for text in texts:
        piece.append(text)
        if (length := length + len(text)) >= _PIECE_LENGTH:
            yield "".join(piece)
            piece, length = [], 0
    yield "".join(piece)


def _self_contained(ground: GroundProblem, options: Options) -> GroundProblem:
    """One more variable carries the fixed atoms' weight, and stands in for an empty clause."""
    factor = constant_factor(replace(ground, orders=1), options.limits)
    clauses = ground.clauses
    if factor == 1 and not clauses.has_empty:
        return ground
    extra = ground.variables + 1
    if clauses.has_empty:
        clauses = Clauses(clause or (-extra,) for clause in clauses)
    clauses += [(extra,)]
    weights = {**ground.weights, extra: (factor, 1)} if factor != 1 else ground.weights
    return replace(ground, variables=extra, clauses=clauses, weights=weights, factors=())
