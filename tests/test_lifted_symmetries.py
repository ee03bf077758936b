"""Counting one census for all those that a symmetry of the cell graph makes of it."""

import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import inf, prod

import pytest
from brute_force import Case
from random_cases import seeds

import wfomc
from wfomc.arithmetic import enclosure
from wfomc.arithmetic.decimals import ball_of, precision
from wfomc.backends.lifted.counters import machine, removal
from wfomc.backends.lifted.symmetries import symmetries
from wfomc.backends.registry import find_backend
from wfomc.budgets import Budget
from wfomc.counting import at_size
from wfomc.jobs import Job
from wfomc.options import Options
from wfomc.rewrites.pipeline import prepare

# Each maps some predicates to others. With "~" an atom is negated, and with "'" it is reversed.
RENAMINGS = [
    [{"P": "~P"}],
    [{"E": "E'"}],
    [{"P": "Q", "Q": "P"}],
    [{"P": "Q", "Q": "~P"}],
    [{"P": "~P"}, {"Q": "~Q"}],
    [{"P": "Q", "Q": "S", "S": "P"}],
    [{"P": "Q", "Q": "P"}, {"Q": "S", "S": "Q"}],
]
CONDITIONS = [("=", 1), ("=", 2), ("<=", 1), ("<=", 2), (">=", 2), ("!=", 1), ("mod", 1, 2)]
EDGE, REVERSED = ("atom", "E", ("X", "Y")), ("atom", "E", ("Y", "X"))


@pytest.fixture
def orders(monkeypatch):
    """Symmetries are used from the first report of work on. This lists each group's order."""
    found = []

    def noting(graph, starts):
        stages = symmetries(graph, starts)
        found.append(prod(len(stage.renamings) for stage in stages))
        return stages

    monkeypatch.setattr(machine, "_STEPS_BEFORE_SYMMETRIES", 0)
    monkeypatch.setattr(removal, "symmetries", noting)
    return found


def negated(formula):
    return formula[1] if formula[0] == "~" else ("~", formula)


def renamed(formula, renaming):
    kind, *parts = formula
    if kind == "atom":
        new = renaming.get(parts[0], parts[0])
        atom = kind, new.strip("~'"), parts[1][:: -1 if "'" in new else 1]
        return negated(atom) if "~" in new else atom
    if kind == "~":
        return negated(renamed(parts[0], renaming))
    if kind in ("forall", "count"):
        return kind, *parts[:-1], renamed(parts[-1], renaming)
    return kind, *(renamed(part, renaming) for part in parts)


def closed_under(formulas, renamings):
    while new := {renamed(f, r) for f in formulas for r in renamings} - set(formulas):
        formulas = [*formulas, *sorted(new, key=repr)]
    return formulas


def always(formula):
    return "forall", "X", ("forall", "Y", formula)


@cache
def nearly_symmetric(seed):
    """A sentence with counters and a symmetry, which its weights or its evidence may break."""
    rng = random.Random(seed)
    renamings = rng.choice(RENAMINGS)
    unary = sorted({name for renaming in renamings for name in renaming} - {"E"}) or ["P"]
    n = 3 if unary[1:] else 4

    def literal(variable):
        atom = "atom", rng.choice(unary), (variable,)
        return rng.choice([atom, ("~", atom)])

    while True:
        ends = rng.choice(["|", "<->"]), literal("X"), literal("Y")
        body = rng.choice([EDGE, EDGE, ("&", EDGE, literal("Y"))])
        counter = "count", rng.choice(CONDITIONS), "Y", body
        conjuncts = [
            always(("->", rng.choice([EDGE, ("&", EDGE, REVERSED)]), ends)),
            ("forall", "X", rng.choice([counter, ("|", literal("X"), counter)])),
            *[always(("->", EDGE, REVERSED))] * (rng.random() < 0.8),
        ]
        case = Case(closed_under(conjuncts, renamings), n)
        names = sorted(case.arities())
        weights = [(2, 1), (-1, 3), (Fraction(1, 2), 1), (3, 3)]
        case.weights = {name: rng.choice(weights) for name in names if rng.random() < 0.15}
        if rng.random() < 0.3:
            case.constraints = [([(1, rng.choice(names))], rng.choice(["<=", "!="]), 1, -1)]
        if rng.random() < 0.3:
            case.evidence = [(rng.choice(unary), (0,), rng.random() < 0.5)]
        if sum(f[2][0] != "forall" for f in case.conjuncts) <= 3 and case.count() != 0:
            return case


def counts(text, sizes, accuracy=None):
    """With one counter for all sizes, so that the later ones have the symmetries throughout."""
    problem = wfomc.parse(text)
    counter = prepare(problem, find_backend("lifted"), Options())
    jobs = (Job(at_size(problem, n, Options()), Options(), accuracy=accuracy) for n in sizes)
    return [counter.count(job, Budget()) for job in jobs]


@pytest.mark.parametrize("batch", seeds(50, batches=2))
def test_against_the_truth_table(batch, orders):
    for seed in batch:
        case = nearly_symmetric(seed)
        assert counts(case.text(), [1, case.n])[1] == case.count(), case.text()
    assert sum(order > 1 for order in orders) > len(batch) // 3


def test_unlabelled(orders):
    for seed in seeds(12, batches=1)[0]:
        case = replace(nearly_symmetric(seed), n=3)
        counted = wfomc.count(wfomc.parse(case.text()), backend="lifted", unlabelled=True)
        assert counted == case.unlabelled_count(), case.text()
    assert max(orders) > 1


def test_balls_hold_the_count(orders, monkeypatch):
    monkeypatch.setattr(enclosure, "precisions", lambda accuracy, bits: [40, 200])
    for seed in seeds(20, batches=1)[0]:
        case = nearly_symmetric(seed)
        ball = enclosure.ball_around(counts(case.text(), [1, case.n], accuracy=2)[1])
        with precision(2000):
            assert ball.overlaps(ball_of(case.count())), case.text()
    assert max(orders) > 1


def test_beyond_the_truth_table(orders, monkeypatch):
    texts = [nearly_symmetric(seed).text() for seed in seeds(20, batches=1)[0]]
    with_symmetries = [counts(text, [1, 5]) for text in texts]
    monkeypatch.setattr(machine, "_STEPS_BEFORE_SYMMETRIES", inf)
    assert with_symmetries == [counts(text, [1, 5]) for text in texts]


def typed(pairs):
    """2-regular graphs whose vertices have types, of which only these pairs can be adjacent."""
    pairs = [pair for a, b in pairs for pair in ((a, b), (b, a))]
    types = ", ".join(sorted({f"T{a}" for a, _ in pairs}))
    fitting = " | ".join(f"(T{a}(X) & T{b}(Y))" for a, b in pairs)
    return rf"""ExactlyOne[{types}] & \forall X: \exists_{{=2}} Y: E(X,Y) &
        \forall X, Y: (E(X,Y) -> E(Y,X) & ({fitting}))
        V = 5
        """


def cycle(*types):
    return list(zip(types, [*types[1:], types[0]], strict=True))


@pytest.mark.parametrize(
    ("pairs", "more", "order"),
    [
        (list(combinations(range(5), 2)), "", 120),
        (list(combinations(range(5), 2)), "T0(V0)", 120),
        (list(combinations(range(5), 2)), "2 1 T0\n2 1 T1", 12),
        (cycle(*range(7)), "", 14),
        # Refinement alone does not tell the types of these two cycles apart.
        (cycle(0, 1, 2) + cycle(3, 4, 5, 6, 7), "", 60),
    ],
)
def test_the_whole_group_is_found(pairs, more, order, orders, monkeypatch):
    counted = counts(typed(pairs) + more, [1, 7])
    assert orders == [order]
    monkeypatch.setattr(machine, "_STEPS_BEFORE_SYMMETRIES", inf)
    assert counted == counts(typed(pairs) + more, [1, 7])
