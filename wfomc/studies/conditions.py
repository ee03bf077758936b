"""`--given`: one more conjunct."""

from wfomc.errors import InputError, Source, expect
from wfomc.formats.context import Context
from wfomc.jobs import AnyProblem
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.studies.values import sentence_only


def with_given(
    problem: AnyProblem, given: str | None, options: Options, is_at_its_size: bool = True
) -> AnyProblem:
    """For a count, which is simply 0 if the condition contradicts the evidence."""
    if given is None:
        return problem
    from wfomc.formats.first_order.slips.evidence import check_consistency

    known = _narrowed(sentence_only(problem, "--given"), given, options, is_at_its_size)
    check_consistency(known, Context(Source("<given>", given), options))
    return known


def conditioned(problem: Problem, given: str | None, options: Options) -> Problem:
    """For a probability, which needs a model."""
    from wfomc.formats.first_order.slips.evidence import first_contradiction

    known = problem if given is None else _narrowed(problem, given, options)
    if contradiction := first_contradiction(known):
        message, place = contradiction
        raise InputError(f"{message}, so nothing has a probability", place)
    return known


def _narrowed(
    problem: Problem, given: str, options: Options, is_at_its_size: bool = True
) -> Problem:
    from wfomc.formats.first_order.queries import with_sentence

    expect("given", given, str, "a sentence in a str")
    return with_sentence(problem, "<given>", given, options, is_at_its_size)
