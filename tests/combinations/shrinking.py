"""Making a failing question smaller, step by step, for as long as it fails in the same way."""

import re
from contextlib import suppress
from dataclasses import replace

from brute_force import parts_of

from combinations.trials import verdict

_LISTS = ("conjuncts", "axioms", "linear", "constraints", "evidence", "equations", "closed")


def shrunk(question, failure):
    """The smallest question that was found, and its failure."""
    kind = _kind(failure)
    while True:
        for smaller in _smaller_questions(question):
            # The truth table fails on a step that leaves, say, a weight without its predicate.
            with suppress(KeyError, IndexError, TypeError):
                if _kind(found := verdict(smaller)) == kind:
                    question, failure = smaller, found
                    break
        else:
            return question, failure


def _kind(failure):
    """A wrong answer, or an error with the start of its message, less its names and numbers."""
    words = re.findall(r"(?<![\w'])[A-Za-z]{2,}", failure.partition("\n")[0])
    return words[: 1 if failure.startswith("wrong") else 6]


def report(seed, question, failure):
    question, failure = shrunk(question, failure)
    return f"seed {seed}: {failure}\n{question}"


def _smaller_questions(question):
    if question.spelling:
        yield replace(question, spelling={})
    if question.soft is not None:
        yield replace(question, soft=None)
    if question.given is not None:
        yield replace(question, given=None)
    for name in sorted(question.options.keys() - {"backend", "timeout"}):
        yield replace(question, options=_without(question.options, name))
    for case in _smaller_cases(question.case):
        if question.soft is None or question.soft in case.weights:
            yield replace(question, case=case)
    for query in _with_a_simpler_conjunct(question.query) if question.query else ():
        yield replace(question, query=query)


def _without(mapping, key):
    return {other: value for other, value in mapping.items() if other != key}


def _smaller_cases(case):
    for name in _LISTS:
        rows = getattr(case, name)
        yield from (replace(case, **{name: rows[:i] + rows[i + 1 :]}) for i in range(len(rows)))
    for name in ("weights", "atom_weights", "data"):
        rows = getattr(case, name)
        yield from (replace(case, **{name: _without(rows, key)}) for key in rows)
    if case.n:
        yield replace(case, n=case.n - 1)
    if case.m is not None:
        yield replace(case, m=case.m - 1 if case.m else None)
    yield from _with_a_simpler_conjunct(case)


def _with_a_simpler_conjunct(case):
    for i, conjunct in enumerate(case.conjuncts):
        for simpler in _simpler_formulas(conjunct):
            yield replace(case, conjuncts=[*case.conjuncts[:i], simpler, *case.conjuncts[i + 1 :]])


def _simpler_formulas(formula):
    """With one part in the place of the connective or quantifier above it."""
    _, *below = parts_of(formula)
    for i, part in enumerate(formula):
        if any(part is other for other in below):
            yield part
            yield from ((*formula[:i], s, *formula[i + 1 :]) for s in _simpler_formulas(part))
