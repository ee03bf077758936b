"""Seeded random problems with numbers, against the truth table.

tests/combinations/ puts fewer of them through every command.
"""

import random
from dataclasses import replace

import pytest
from combinations.problems import WITH_NUMBERS, drawn
from combinations.questions import Question
from combinations.shrinking import report
from combinations.trials import AGREES, DECLINES, verdict
from random_cases import seeds

from wfomc.logic.formula import Operation, ValueOf
from wfomc.logic.numbers import DIVISIONS, OPERATORS
from wfomc.logic.ranges import extent, fitted, new_range
from wfomc.logic.terms import Variable


@pytest.mark.parametrize("batch", seeds(160, batches=4))
def test_counts(batch):
    for seed in batch:
        case, _, _, term = drawn(rng := random.Random(50_000 + seed), WITH_NUMBERS)
        plain = Question("count", case, {"unlabelled": rng.random() < 0.2})
        questions = [replace(plain, command="plain evaluation")] * (seed % 3 == 0)
        for backend in ("layers", rng.choice(["auto", "symmetric", "symmetric"])):
            questions.append(replace(plain, options=plain.options | {"backend": backend}))
        questions += [replace(questions[-1], command="count --by TERM", term=term)] * bool(term)
        for question in questions:
            found = verdict(question)
            assert found in (AGREES, DECLINES), report(seed, question, found)


def test_an_extent_has_every_value():
    rng = random.Random(0)
    for _ in range(2000):
        ends = [sorted(rng.choices(range(-4, 5), k=2)) for _ in "AB"]
        domains = fitted(
            [new_range(name, *pair) for name, pair in zip("AB", ends, strict=True)], None
        )
        name = rng.choice(sorted(OPERATORS))
        operands = [ValueOf(Variable(d), d) for d in "AB"[: 1 if name in ("-", "abs") else 2]]
        found = extent(Operation(name, tuple(operands)), {d.name: d for d in domains}, 0)
        pairs = [
            (x, y)
            for x in range(ends[0][0], ends[0][1] + 1)
            for y in range(ends[1][0], ends[1][1] + 1)
        ]
        values = [
            OPERATORS[name](*p[: len(operands)]) for p in pairs if p[1] or name not in DIVISIONS
        ]
        assert (found is None) == (not values)
        assert all(found.least <= value <= found.greatest for value in values)
