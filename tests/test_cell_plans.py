"""Every plan for the sum over cells, against that sum written out."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations_with_replacement
from math import comb, factorial, prod

import pytest
import sympy
from in_balls import count_in_balls, holds
from random_cases import seeds

import wfomc
from wfomc.backends.lifted.sums import cell_plans, cell_sum

# What may hold between two types, and its weight if a true atom weighs w.
JOINS = {
    "~E(X,Y)": lambda w: 1,
    "(E(X,Y) <-> E(Y,X))": lambda w: 1 + w * w,
    "(E(X,Y) <-> ~E(Y,X))": lambda w: 2 * w,
    "(E(X,Y) | ~E(X,Y))": lambda w: (1 + w) ** 2,
    "X = Y": lambda w: 0,
}


class Typed:
    """Elements of some types, with one of the `JOINS` for each pair of types."""

    def __init__(self, rng, w=None, types=None):
        self.types = range(types or rng.randint(3, 7))
        self.w = rng.choice([1, 1, 2, -3, -1, Fraction(1, 2)]) if w is None else w
        usual, other, within = rng.choices(list(JOINS), [5, 4, 1, 1, 0.3], k=3)
        density, is_plain = rng.choice([0, 0.25, 0.5]), rng.random() < 0.6
        pairs = combinations_with_replacement(self.types, 2)
        self.joins = {
            (a, b): within if a == b else other if rng.random() < density else usual
            for a, b in pairs
        }
        for pair in () if is_plain else rng.sample(list(self.joins), 2):
            self.joins[pair] = rng.choice(list(JOINS))
        self.weights = [1 if is_plain else rng.choice([1, 2, -1]) for _ in self.types]
        # Each of the first elements is known to have one type, or not to have it.
        self.known = [
            (rng.choice(self.types), rng.random() < 0.5) for _ in range(rng.choice([0, 0, 1, 2]))
        ]

    def problem(self):
        rules = [
            rf"\forall X, Y: (X != Y & (T{a}(X) & T{b}(Y) | T{b}(X) & T{a}(Y)) -> {join})"
            for (a, b), join in self.joins.items()
        ]
        types = ", ".join(f"T{t}" for t in self.types)
        lines = [" & ".join([r"\forall X: ~E(X,X)", f"ExactlyOne[{types}]", *rules]), "V = 2"]
        lines += [f"{self.w} 1 E", *(f"{w} 1 T{t}" for t, w in enumerate(self.weights))]
        lines += [f"{'~' * (not value)}T{t}(V{i})" for i, (t, value) in enumerate(self.known)]
        return wfomc.parse("\n".join(lines))

    def count(self, n):
        ways = Counter()
        for chosen in combinations_with_replacement(self.types, n - len(self.known)):
            ways[chosen] = factorial(len(chosen)) // prod(map(factorial, Counter(chosen).values()))
        for known, value in self.known:
            before, ways = ways, Counter()
            for chosen, number in before.items():
                for t in (t for t in self.types if (t == known) == value):
                    ways[tuple(sorted([*chosen, t]))] += number
        return sum(number * self._weight(Counter(chosen)) for chosen, number in ways.items())

    def _weight(self, sizes):
        return prod(self.weights[t] ** k for t, k in sizes.items()) * prod(
            JOINS[self.joins[a, b]](self.w)
            ** (comb(sizes[a], 2) if a == b else sizes[a] * sizes[b])
            for a, b in combinations_with_replacement(sorted(sizes), 2)
        )


@pytest.fixture
def any_plan(monkeypatch):
    """Gives the plans' steps random costs. It returns the kinds of step that were then chosen."""
    rng, used = random.Random(0), Counter()

    def note(node):
        used[type(node).__name__] += 1
        for part in (*vars(node).values(), *getattr(node, "_sides", ())):
            if isinstance(part, cell_plans.Node):
                note(part)

    def plan(joins, weights, earlier, size):
        for cost in "_STAGE", "_PRODUCT", "_MAKING", "_EVALUATING", "_LOOKUP":
            monkeypatch.setattr(cell_plans, cost, 100 ** rng.randrange(3))
        chosen = cell_plans.cheapest_plan(joins, weights, earlier, size + 30)
        for step in (*chosen.stages, chosen.tree):
            note(step)
        return chosen

    monkeypatch.setattr(cell_plans, "_SEARCHING", 0)
    monkeypatch.setattr(cell_sum, "cheapest_plan", plan)
    return used


def test_random_types(any_plan):
    for seed in seeds(60, batches=1)[0]:
        typed = Typed(random.Random(seed))
        counts = wfomc.sequence(typed.problem(), [3, 4, 6], backend="lifted")
        assert list(counts) == [typed.count(n) for n in (3, 4, 6)], seed
    assert any_plan.keys() >= {"Pivot", "Product", "Power", "IndependentStage"}


def test_rings_of_types(any_plan):
    for seed in seeds(24, batches=1)[0]:
        typed = Typed(rng := random.Random(seed), types=rng.choice([4, 6, 6]))
        (neighbours, others), size = rng.sample(list(JOINS), 2), len(typed.types)
        typed.joins = {
            (a, b): neighbours if b - a in (1, size - 1) else others for a, b in typed.joins
        }
        typed.weights, typed.known = [rng.choice([1, -2]), 1] * (size // 2), []
        assert wfomc.count(typed.problem(), 6, "lifted") == typed.count(6), seed
    assert any_plan["OrbitStage"] > 2


def test_with_a_symbol_and_with_balls(any_plan):
    w = sympy.Symbol("w")
    for seed in seeds(12, batches=1)[0]:
        typed = Typed(random.Random(seed), w)
        assert sympy.expand(wfomc.count(typed.problem(), 4, "lifted") - typed.count(4)) == 0, seed
        typed = Typed(random.Random(seed))
        assert holds(count_in_balls(typed.problem().at_size(5)), typed.count(5)), seed
    assert any_plan["Product"]


def test_types_along_a_path_at_a_size_that_needs_the_tree():
    n, types = 90, range(8)
    allowed = " | ".join(f"T{t}(X) & T{t + 1}(Y) | T{t + 1}(X) & T{t}(Y)" for t in types[:-1])
    problem = wfomc.parse(
        rf"ExactlyOne[{', '.join(f'T{t}' for t in types)}] & "
        rf"\forall X, Y: (E(X,Y) -> E(Y,X) & ({allowed}))"
        "\nV = 1"
    )
    # By the size of the latest type and of all so far.
    ways = {(0, 0): 1}
    for _ in types:
        before, ways = ways, Counter()
        for (latest, placed), number in before.items():
            for size in range(n - placed + 1):
                ways[size, placed + size] += number * comb(n - placed, size) << latest * size
    assert wfomc.count(problem, n) == sum(ways[size, n] for size in range(n + 1))
