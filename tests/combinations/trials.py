"""From a seed to questions, and from a question to a verdict."""

import random
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from importlib import import_module
from unittest.mock import patch

import sympy
from conftest import EXACT_CNF_COUNTERS
from random_cases import unweighted

import wfomc
from combinations.data import with_data
from combinations.problems import SECOND_ORDER_WITH_DATA, WITH_DATA, drawn, lookalikes
from combinations.questions import COMMANDS, NO_PROBABILITY, Question, are_equal
from wfomc.backends.lifted import classes, counting
from wfomc.backends.lifted.sums import cell_plans
from wfomc.options import CHOICES
from wfomc.running.tasks import preload
from wfomc.studies import shares

AGREES, DECLINES = "agrees", "declines"
_TAKE_EVERYTHING = ("auto", "symmetric", "add", "sat")
# `sat` and `models` go through the models one by one.
_MOST_LISTED = 300
# A few small sentences take minutes: on `lifted`, with hundreds of kinds of elements, and on a back
# end that needs a low width, with deeply nested terms.
_SECONDS = 3
_ROOT_OF_E = Fraction(Decimal("0.5").exp())


def questions(seed, mix=None):
    """Every command is asked of one problem, on back ends and with options that the seed picks."""
    rng = random.Random(seed)
    case, query, given, term = drawn(rng, mix)
    if mix in (WITH_DATA, SECOND_ORDER_WITH_DATA) or random.Random(-seed).random() < 0.15:
        case = with_data(case, rng)
    plain = Question("count", case, spelling=lookalikes(rng) if rng.random() < 0.3 else {})
    pairs = [*case.weights.values(), *case.atom_weights.values()]
    has_symbols = any(isinstance(weight, sympy.Expr) for pair in pairs for weight in pair)
    if not has_symbols and rng.random() < 0.3:
        yield replace(plain, command="ground")
    yield replace(plain, command="plain evaluation", options={"unlabelled": rng.random() < 0.5})
    if not has_symbols and case.signature() and rng.random() < 0.15:
        soft = rng.choice(sorted(case.signature()))
        others = {atom: pair for atom, pair in case.atom_weights.items() if atom[0] != soft}
        case = replace(case, weights=case.weights | {soft: (_ROOT_OF_E, 1)}, atom_weights=others)
        plain = replace(plain, case=case, soft=soft)
    is_small = unweighted(case).count() <= _MOST_LISTED
    own = ["auto", "symmetric", "lifted", "add", "tables", "layers", "classes"]
    outside = [name for name in EXACT_CNF_COUNTERS if is_small or name != "sat"]

    def asked(command, backend, unlabelled, **rest):
        options = {"backend": backend, "unlabelled": unlabelled}
        options["order"] = "full" if rng.random() < 0.2 else "semi"
        if backend == "symmetric" and rng.random() < 0.5:
            options["branching"] = rng.choice(CHOICES["branching"])
        if backend in outside:
            options["encoding"] = rng.choice(CHOICES["encoding"])
        if command.startswith("count") and rng.random() < 0.02:
            options["verify"] = True
        if backend in ("lifted", *outside) or (backend == "add" and case.functions()):
            options["timeout"] = _SECONDS * (1 + 9 * ("verify" in options))
        return replace(plain, command=command, options=options, is_eager=rng.random() < 0.5, **rest)

    def some(number):
        return rng.sample(own, number) + rng.sample(outside, bool(outside) and rng.random() < 0.2)

    for unlabelled in (False, True):
        yield from (asked("count", backend, unlabelled) for backend in some(len(own)))
    unlabelled, given = rng.random() < 0.4, given if rng.random() < 0.3 else None
    yield from (asked("query", b, unlabelled, query=query, given=given) for b in some(3))
    yield from (asked("sequence", backend, rng.random() < 0.4) for backend in some(1))
    yield from (asked("marginals", backend, False, given=given) for backend in some(2))
    if predicates := sorted(case.signature()):
        by, unlabelled = rng.choice(predicates), rng.random() < 0.4
        yield from (asked("count --by", backend, unlabelled, by=by) for backend in some(2))
        joint = tuple(rng.choices(predicates, k=rng.choice([2, 2, 3])))
        yield from (asked("count --by --by", backend, unlabelled, by=joint) for backend in some(1))
    if term is not None:
        unlabelled = rng.random() < 0.4
        yield from (asked("count --by TERM", backend, unlabelled, term=term) for backend in some(2))
    if is_small:
        yield replace(plain, command="models", options={"unlabelled": rng.random() < 0.5})


def verdict(question, expected=None):
    """AGREES, DECLINES, or a description of the failure."""
    command = COMMANDS[question.command]
    expected = command.expected(question) if expected is None else expected
    try:
        with _eagerly() if question.is_eager else nullcontext():
            found = command.found(question)
    except Exception as error:
        if isinstance(error, wfomc.InputError) and NO_PROBABILITY in error.message:
            found = NO_PROBABILITY
        elif _may_decline(question.options, error):
            return DECLINES
        else:
            return f"{type(error).__name__} {error}"
    return AGREES if are_equal(found, expected) else f"wrong: {found}, and not {expected}"


@contextmanager
def _eagerly():
    """`lifted` takes the ways that pay only on large domains."""
    with (
        patch.object(counting, "is_worth_solving", lambda tallies, *_: bool(tallies)),
        patch.multiple(cell_plans, _SEARCHING=0, _STAGE=10**6),
        patch.object(classes, "_MOST_CLASSES", 1),
        patch.object(shares, "_FEW_ORBITS", 0),
    ):
        yield


def _may_decline(options, error):
    if isinstance(error, wfomc.LimitError):
        return "timeout" in options or "plain evaluation" in error.message
    is_refusal = isinstance(error, wfomc.UnsupportedError)
    return is_refusal and options.get("backend", "auto") not in _TAKE_EVERYTHING


def verdicts(seed, mix=None):
    """Each question with its verdict. The truth table is asked once for all back ends."""
    preload()
    import_module("pysat.solvers")  # or each child process would
    answers = {}
    for question in questions(seed, mix):
        if (key := (question.command, question.unlabelled)) not in answers:
            answers[key] = COMMANDS[question.command].expected(question)
        yield question, verdict(question, answers[key])
