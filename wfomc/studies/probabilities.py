"""`query`: the probability of a sentence."""

from typing import Unpack, overload

from wfomc.counting import Director
from wfomc.errors import expect
from wfomc.formats.first_order.queries import with_sentence
from wfomc.jobs import AnyProblem, Record, Value
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.rewrites.soft_rules import Ratio, StandIn, with_soft_rules
from wfomc.studies.asking import Question
from wfomc.studies.conditions import conditioned
from wfomc.studies.flags import check_backend_flags
from wfomc.studies.keywords import Keywords, N, Number
from wfomc.studies.values import sentence_only


@overload
def query(
    problem: AnyProblem,
    sentence: str,
    n: int | None = None,
    backend: str = "auto",
    *,
    given: str | None = None,
    returns: type[N],
    **options: Unpack[Keywords],
) -> N: ...
@overload
def query(
    problem: AnyProblem,
    sentence: str,
    n: int | None = None,
    backend: str = "auto",
    *,
    given: str | None = None,
    returns: None = None,
    **options: Unpack[Keywords],
) -> Number: ...
def query(
    problem: AnyProblem,
    sentence: str,
    n: int | None = None,
    backend: str = "auto",
    *,
    given: str | None = None,
    returns: type | None = None,
    **options: Unpack[Keywords],
) -> object:
    """The probability of the sentence: the share of the count that its models have.

    With `given`, only the models of that sentence are counted.
    """
    question = Question({**options, "backend": backend, "returns": returns})
    check_backend_flags(settings := question.options)
    expect("the query", sentence, str, "a sentence in a str")
    known = conditioned(sentence_only(question.posed(problem, n), "query"), given, settings)
    (result,) = question.run(lambda: [probability(known, sentence, settings, Record())])
    return question.public(result)


def probability(problem: Problem, sentence: str, options: Options, record: Record) -> Value | Ratio:
    narrowed = with_sentence(problem, "<query>", sentence, options)
    if problem.unlabelled:  # both counts must be of the same classes
        problem = problem.fixing(narrowed.named)
    counter = Director(problem, options)

    def evaluate(stand_in: StandIn) -> list[Value]:
        whole = counter.run(stand_in(problem), record, stand_in, "whole")
        return [counter.run(stand_in(narrowed), record, stand_in, "part"), whole]

    with record.timing("total"):
        result: Value | Ratio = with_soft_rules(problem, evaluate, options, as_ratios=True)[0]
    return result
