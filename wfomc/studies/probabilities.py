"""`query`: the probability of a sentence."""

from typing import Any

from wfomc.counting import Director, sentence_at_size, within_limits
from wfomc.errors import InputError, expect
from wfomc.formats.context import Context
from wfomc.formats.first_order.queries import with_query
from wfomc.formats.first_order.slips.evidence import first_contradiction
from wfomc.formats.text import source_of
from wfomc.jobs import AnyProblem, Record, Value
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.rewrites.soft_rules import Ratio, StandIn, with_soft_rules
from wfomc.studies.flags import check_backend_flags
from wfomc.studies.values import checked, public, sentence_only


def query(
    problem: AnyProblem,
    sentence: str,
    n: int | None = None,
    backend: str = "auto",
    *,
    given: str | None = None,
    **options: Any,
) -> Any:
    """The probability of the sentence: the share of the count that its models have.

    With `given`, only the models of that sentence are counted.
    """
    settings = Options.of(backend=backend, **options)
    check_backend_flags(settings)
    expect("the query", sentence, str, "a sentence in a str")
    sized = sentence_at_size(sentence_only(checked(problem, settings, n), "query"), n, settings)
    known = conditioned(sized, given, settings)
    (result,) = within_limits(lambda: [probability(known, sentence, settings, Record())], settings)
    return public(result)


def conditioned(problem: Problem, given: str | None, options: Options) -> Problem:
    expect("given", given, str | None, "a sentence in a str")
    known = problem if given is None else _narrowed(problem, "<given>", given, options)
    if contradiction := first_contradiction(known):
        message, place = contradiction
        raise InputError(f"{message}, so nothing has a probability", place)
    return known


def _narrowed(problem: Problem, name: str, sentence: str, options: Options) -> Problem:
    with options.limits.room_to_recurse():
        return with_query(problem, Context(source_of(name, sentence), options))


def probability(problem: Problem, sentence: str, options: Options, record: Record) -> Value | Ratio:
    narrowed = _narrowed(problem, "<query>", sentence, options)
    if problem.unlabelled:  # both counts must be of the same classes
        problem = problem.fixing(narrowed.named)
    counter = Director(problem, options)

    def evaluate(stand_in: StandIn) -> list[Value]:
        whole = counter.run(stand_in(problem), record, stand_in, "whole")
        return [counter.run(stand_in(narrowed), record, stand_in, "part"), whole]

    with record.timing("total"):
        result: Value | Ratio = with_soft_rules(problem, evaluate, options, as_ratios=True)[0]
    return result
