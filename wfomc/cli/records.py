"""A count for programs to read: as JSON, or in the Model Counting Competition's lines."""

import json
from collections.abc import Mapping, Sequence

from wfomc.arithmetic.decimals import Rounded, logarithm_text
from wfomc.arithmetic.exact import Polynomial
from wfomc.backends.registry import installed_backend
from wfomc.errors import UnsupportedError
from wfomc.jobs import AnyProblem, Job, Record, Value
from wfomc.logic.problem import Problem
from wfomc.options import Options
from wfomc.rewrites.groundable import groundable
from wfomc.rewrites.soft_rules import Ratio
from wfomc.studies.values import is_approximate, value_text


def json_record(
    problem: AnyProblem,
    results: Mapping[str, object],
    values: Sequence[Value | Ratio],
    record: Record,
) -> str:
    fields = {
        **results,
        "exact": not any(isinstance(value, Rounded) for value in values),
        "approximate": any(map(is_approximate, values)),
        "n": problem.n if isinstance(problem, Problem) else None,
        "backend": "+".join(record.backends),
        "encoding": record.encoding,
        "sizes": record.sizes,
        "seconds": {stage: round(seconds, 6) for stage, seconds in record.seconds.items()},
    }
    if record.checks:
        fields |= {"checks": list(record.checks), "covered": list(record.checks.values())}
    return json.dumps(fields) + "\n"


def competition_lines(problem: AnyProblem, value: Value, options: Options) -> str:
    if isinstance(value, Polynomial):
        raise UnsupportedError("the competition's lines have no form for a polynomial")
    is_sentence = isinstance(problem, Problem)
    is_weighted = bool(
        problem.weighted or problem.atom_weights or problem.soft
        if isinstance(problem, Problem)
        else problem.weights or problem.declares_weights
    )
    number = value.as_fraction() if isinstance(value, Rounded) else value
    is_satisfiable = number != 0 or (is_weighted and _has_model(problem, options))
    kind = (
        ("" if is_sentence or not Job(problem, options).is_projected else "p")
        + "w" * is_weighted
        + "mc"
    )
    if isinstance(value, Rounded):
        arithmetic = "arb" if installed_backend(options.backend).is_exact else "double"
        text = str(value).removeprefix("~")
        result = f"approx {arithmetic} {'prec-sci' if 'e' in text else 'float'} {text}"
    else:
        result = f"exact arb {'int' if number.denominator == 1 else 'frac'} {value_text(value)}"
    return (
        f"s {'' if is_satisfiable else 'UN'}SATISFIABLE\n"
        f"c s type {kind}\n"
        f"c s {'neg' * (number < 0)}log10-estimate {logarithm_text(value, 15)}\n"
        f"c s {result}\n"
    )


def _has_model(problem: AnyProblem, options: Options) -> bool:
    """Weights can cancel, so a count of 0 does not tell."""
    from wfomc.studies.finding import each_true_set

    return next(each_true_set(groundable(problem), options), None) is not None
