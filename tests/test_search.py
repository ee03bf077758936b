"""The symmetric search where clauses subsume each other, and where its cache overwrites."""

import random
from collections import Counter, defaultdict
from itertools import combinations, pairwise
from math import inf
from typing import NamedTuple

import pytest
import sympy
from brute_force import Case, GroundCase
from conftest import example
from random_cases import WEIGHTS, seeds

import wfomc
from wfomc import _native
from wfomc.backends.symmetric.branching import branchings
from wfomc.backends.symmetric.kernel import Kernel, Session
from wfomc.backends.symmetric.plan import SearchPlan
from wfomc.budgets import Budget
from wfomc.jobs import Job
from wfomc.options import CHOICES, Options

RULES = CHOICES["branching"][1:]
ROOMY = 1 << 30
EQUIVALENCES = r"""
\forall X: E(X,X) & \forall X, Y: (E(X,Y) -> E(Y,X)) & \forall X, Y, Z: (E(X,Y) & E(Y,Z) -> E(X,Z))
V = 30
"""
POSETS_WITHIN_AN_ORDER = r"""
\forall X, Y: (E(X,Y) -> LEQ(X,Y)) & \forall X, Y, Z: (E(X,Y) & E(Y,Z) -> E(X,Z))
V = 30
"""


def for_all(variables, formula):
    return formula if not variables else ("forall", variables[0], for_all(variables[1:], formula))


def edge(x, y):
    return "atom", "E", (x, y)


def forbidden_pattern(rng, is_ordered, is_directed):
    """No four distinct elements, or none in ascending order, have some edges and lack others."""
    pairs = list(combinations("XYZW", 2))
    rule = ("=", "X", "W")
    for x, y in pairwise("XYZW") if is_ordered else pairs:
        rule = ("|", rule, ("atom", "LEQ", (y, x)) if is_ordered else ("=", x, y))
    for pair in rng.sample(pairs, rng.randint(3, 5)):
        atom = edge(*(rng.sample(pair, 2) if is_directed else pair))
        rule = ("|", rule, ("~", atom) if rng.random() < 0.8 else atom)
    return for_all("XYZW", rule)


def patterned(seed, n, is_directed=False):
    """Graphs without one or two patterns, some with an order, degrees, weights or a constraint."""
    rng = random.Random(seed)
    is_ordered = seed % 2 == 1
    conjuncts = [forbidden_pattern(rng, is_ordered, is_directed) for _ in range(rng.randint(1, 2))]
    conjuncts.append(for_all("X", ("~", edge("X", "X"))))
    if not is_directed:
        conjuncts.append(for_all("XY", ("->", edge("X", "Y"), edge("Y", "X"))))
    if rng.random() < 0.4:  # these sums turn into clauses on the way
        degree = rng.choice([(">=", 1), (">=", 2), ("<=", 2), ("<=", 3)])
        conjuncts.append(for_all("X", ("count", degree, "Y", edge("X", "Y"))))
    if rng.random() < 0.2:  # and these definitions fall out of use
        path = ("exists", "Z", ("&", edge("X", "Z"), edge("Z", "Y")))
        conjuncts.append(for_all("XY", ("->", edge("X", "Y"), path)))
    case = Case(conjuncts, n)
    if rng.random() < 0.5:
        case.weights = {"E": tuple(rng.choices([w for w in WEIGHTS if w], k=2))}
    if rng.random() < 0.3:
        case.constraints = [([(1, "E")], rng.choice(["<=", ">="]), 2, 0)]
    return case


def kernel_of(problem):
    return Kernel(Job(problem, Options()).ground, Options(), False, Session())


class Searched(NamedTuple):
    count: object  # None if the budget ran out
    steps: int


def searched(kernel, branching, memory=ROOMY, budget=None, threads=1):
    """With an empty cache."""
    kernel.session.memory = _native.SearchMemory()
    steps, finish = kernel.run(kernel.rule(branching), memory, budget, threads)
    return Searched(finish and finish(Budget()), steps)


def cramped(kernel, branching, threads=1):
    """A search with little more memory than its stack needs, so that the cache gets little."""
    memory = 20_000
    while True:
        try:
            return searched(kernel, branching, memory, threads=threads)
        except MemoryError:
            memory += memory // 2


def sweeper_of(kernel, branching, subsumes=True, by_elements=True):
    rule, inputs = kernel.rule(branching), kernel.weighing.inputs.as_hexadecimal()
    formulas = [(kernel.formula.packed(), rule.tiers, int(rule.rule))]
    plan = SearchPlan(formulas, inputs, 0, subsumes, kernel.ground.variables * by_elements)
    return plan.sweeper(_native.has_vector_path(), 1 << 20)


def swept(kernel, branching, subsumes=True, by_elements=True):
    """The count by a sweep that takes one level at a time, and the bytes of states by level."""
    sweeper, levels = sweeper_of(kernel, branching, subsumes, by_elements), defaultdict(list)
    total, sizes, top, offspring = 0, Counter(), inf, sweeper.start(["1"])
    while True:
        total += int(offspring[0], 16)
        for level, _, data in offspring[2]:
            assert level < top
            levels[level].append((data, 0, _native.SLOTS))
            sizes[level] += len(data)
        if not levels:
            return kernel.weighing.of_integer(total, kernel.options.limits), sizes
        offspring = sweeper.expand(levels.pop(top := max(levels)), 1)


@pytest.mark.parametrize("batch", seeds(14, batches=2))
def test_patterns_against_the_truth_table(batch):
    for seed in batch:
        case = patterned(seed, 4, is_directed=True)
        options = {"branching": RULES[seed % len(RULES)], "full_keys": seed % 3 == 0}
        assert wfomc.count(wfomc.parse(case.text()), None, "symmetric", **options) == case.count()


@pytest.mark.parametrize("batch", seeds(24, batches=3))
def test_patterns_beyond_the_truth_table(batch):
    subsumed = 0
    for seed in batch:
        problem = wfomc.parse(text := patterned(seed, 6).text())
        expected, kernel = wfomc.count(problem, backend="add"), kernel_of(problem)
        for rule in RULES:
            assert cramped(kernel, rule).count == expected, f"{rule}\n{text}"
        assert wfomc.count(problem, backend="symmetric") == expected, text
        rule = branchings(problem)[seed // 2 % 3]
        (count, sizes), (same, plain_sizes) = (swept(kernel, rule, on) for on in (True, False))
        assert count == same == expected, text
        subsumed += sizes != plain_sizes
    assert subsumed > 0


@pytest.mark.parametrize("batch", seeds(8, batches=1))
def test_unlabelled_patterns(batch):
    for seed in batch:
        case = patterned(2 * seed, 6)
        case.weights = {}
        problem = wfomc.parse(case.text())
        counts = {
            wfomc.count(problem, None, name, unlabelled=True) for name in ("symmetric", "add")
        }
        assert len(counts) == 1, case.text()


@pytest.mark.parametrize("batch", seeds(8, batches=1))
def test_overwriting_costs_work_but_keeps_the_count(batch):
    overwritten = 0
    for seed in batch:
        problem = wfomc.parse(text := patterned(2 * seed + 1, 8).text())
        kernel, rule = kernel_of(problem), branchings(problem)[seed % 2]
        roomy = searched(kernel, rule, budget=10_000_000)
        if roomy.count is None:
            continue
        tight = cramped(kernel, rule)
        threaded = cramped(kernel, rule, threads=3)
        expected, _ = swept(kernel, "elements", subsumes=False)
        assert roomy.count == tight.count == threaded.count == expected, text
        overwritten += tight.steps > roomy.steps
    assert overwritten > 0


@pytest.mark.parametrize("batch", seeds(60, batches=1))
def test_overlapping_clauses_with_hidden_variables(batch):
    for seed in batch:
        rng = random.Random(seed)
        literals = [v if rng.random() < 0.5 else -v for v in range(1, 13)]
        rows = [
            ([(1, rng.choice([x] * 9 + [-x])) for x in rng.sample(literals, width)], ">=", 1)
            for width in rng.choices([2, 3, 4, 4, 5, 7], k=rng.randint(10, 90))
        ]
        weights = {v: tuple(rng.choices(WEIGHTS, k=2)) for v in rng.sample(range(1, 13), 3)}
        case = GroundCase(12, rows, weights, rng.sample(range(1, 13), 8) if seed % 3 else None)
        problem, rule = wfomc.parse(case.dimacs(), "cnf"), ["conflicts", "dissection"][seed % 2]
        assert wfomc.count(problem, None, "symmetric", branching=rule) == case.count(), seed


def test_subsumption_merges_states():
    kernel = kernel_of(wfomc.load(example("A345249")).at_size(11))
    (count, size), (same, plain_size) = (swept(kernel, "fewest", on) for on in (True, False))
    assert count == same == 568964631296
    assert 2 * size.total() < plain_size.total()


def test_a_sweep_stores_what_is_left_between_two_elements():
    kernel = kernel_of(wfomc.load(example("posets")).at_size(10))
    count, sizes = swept(kernel, "fewest")
    same, by_variables = swept(kernel, "fewest", by_elements=False)
    assert count == same == 6611065248783
    assert len(sizes) < 10 < len(by_variables)
    assert 2 * sizes.total() < by_variables.total()


def test_rows_that_outlast_the_allowance_go_on_as_states():
    kernel = kernel_of(wfomc.parse(EQUIVALENCES))
    count, sizes = swept(kernel, "fewest")
    assert count == sympy.bell(30)
    assert any(level % kernel.ground.variables for level in sizes)


def test_a_huge_row_is_expanded_in_part_and_always_alike():
    """The first element has 2**29 sets of successors, and most leave a state of their own."""
    kernel = kernel_of(wfomc.parse(POSETS_WITHIN_AN_ORDER))
    used, fresh = sweeper_of(kernel, "rows"), sweeper_of(kernel, "rows")
    [(top, _, root)] = used.start(["1"])[2]
    total, _, rows = used.expand([(root, 0, _native.SLOTS)], 1)
    assert all(level < top for level, _, _ in rows)
    assert any(level % kernel.ground.variables for level, _, _ in rows)
    assert sum(len(data) for _, _, data in rows) < 100_000
    used.expand([(rows[0][2], 0, 1000)], 1)
    for sweeper in (used, fresh):
        assert sweeper.expand([(root, 0, _native.SLOTS)], 1)[::2] == (total, rows)


def test_the_rule_of_the_busiest_suits_a_pattern_class():
    problem = wfomc.load(example("A061552")).at_size(12)
    first, kernel = branchings(problem)[0], kernel_of(problem)
    best, other = (searched(kernel, rule) for rule in (first, "fewest"))
    assert best.count == other.count == 25431452 * kernel.ground.orders
    assert 2 * best.steps < other.steps
    assert best.steps == searched(kernel, first).steps


def test_rules_for_an_order_are_raced_only_where_there_is_one():
    assert {"busiest", "rows"} <= set(branchings(wfomc.load(example("A061552"))))
    assert not {"busiest", "rows"} & set(branchings(wfomc.load(example("posets"))))


def test_the_states_between_elements_fit_where_all_states_would_not():
    """The 41,000 states of this search would take 2.6 MB."""
    kernel = kernel_of(wfomc.load(example("posets")).at_size(12))
    assert searched(kernel, "fewest", 1_500_000).count == 414864951055853499
    assert kernel.session.memory.halvings == 0


def test_eviction_costs_work_but_keeps_the_count():
    kernel = kernel_of(wfomc.load(example("posets")).at_size(11))
    roomy, tight = (searched(kernel, "fewest", memory) for memory in (ROOMY, 800_000))
    assert roomy.count == tight.count == 1396281677105899
    assert tight.steps > roomy.steps
    assert kernel.session.memory.halvings > 0


def test_a_cache_says_when_it_is_too_small():
    kernel = kernel_of(wfomc.load(example("A355730")).at_size(6))
    assert searched(kernel, "fewest", 900_000, 60_000_000).count is None
    assert kernel.session.memory.halvings >= 1
