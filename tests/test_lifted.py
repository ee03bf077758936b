"""What only the lifted back end does: marks for named elements, balls, and long recurrences."""

import random
from dataclasses import replace
from fractions import Fraction
from math import comb, factorial

import mpmath
import pytest
from in_balls import count_in_balls, holds
from random_cases import Sentences, seeds, sentence

import wfomc
from wfomc.arithmetic import enclosure

GRAPH = r"\forall X: ~E(X,X) & \forall X, Y: (E(X,Y) -> E(Y,X))"


def with_names(seed):
    rng = random.Random(seed)
    while True:
        maker = Sentences(rng, n := rng.randint(1, 4), is_liftable=True)
        maker.names_elements = True
        maker.arities = {name: min(arity, 2) for name, arity in maker.arities.items()}
        case = maker.case()
        for name in (name for name, arity in case.arities().items() if arity == 2):
            pairs = [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(0, 2))]
            case.evidence += [(name, pair, rng.random() < 0.6) for pair in pairs]
        if (
            len(case.free_atoms()) <= 16
            and len(case.text()) < 170
            and (rng.random() < 0.05 or case.count() != 0)
        ):
            return case


@pytest.mark.parametrize("batch", seeds(50, batches=2))
def test_named_elements(batch):
    for seed in batch:
        case, unlabelled = with_names(seed), seed % 8 == 0
        counted = wfomc.count(wfomc.parse(case.text()), backend="lifted", unlabelled=unlabelled)
        assert counted == (case.unlabelled_count() if unlabelled else case.count()), case.text()


@pytest.mark.parametrize("backend", ["lifted", "add"])
def test_balls_hold_the_count(backend):
    balls = 0
    for seed in seeds(30, batches=1)[0]:
        case = sentence(seed, is_liftable=True)
        if seed % 5 == 0 and case.arities().get("E") == 2 and not wfomc.parse(case.text()).orders:
            axiom = ["Connected", "Forest", "Acyclic"][seed % 3]
            case = replace(case, axioms=[(axiom, "E", None)])
        value = count_in_balls(wfomc.parse(case.text()), backend)
        balls += isinstance(value, enclosure.Enclosure)
        assert holds(value, case.count()), case.text()
    assert balls > 15


def test_a_network_of_many_elements():
    n, network = 3000, wfomc.parse("1.1 F(X,Y) & S(X) -> S(Y)\nV = 1", "mln")
    with mpmath.workdps(40):
        w = mpmath.exp(mpmath.mpf("1.1"))
        terms = (mpmath.binomial(n, k) * ((1 + w) / (2 * w)) ** (k * (n - k)) for k in range(n + 1))
        ratio = mpmath.mpf(wfomc.count(network, n=n)) / (sum(terms) * (2 * w) ** (n * n))
    assert abs(ratio - 1) < 1e-14


def involutions(n, fixed=1, paired=1):
    return sum(
        comb(n, 2 * k) * factorial(2 * k) // (factorial(k) << k) * paired**k * fixed ** (n - 2 * k)
        for k in range(n // 2 + 1)
    )


@pytest.mark.parametrize(
    ("text", "n", "count"),
    [
        (rf"{GRAPH} & \forall X: \exists_{{0 mod 2}} Y: E(X,Y)", 400, 2 ** comb(399, 2)),
        (r"\forall X: f(f(X)) = X", 1000, involutions(1000)),
        (r"\forall X: (f(f(X)) = X & (P(X) -> ~P(f(X))))", 400, involutions(400, paired=3)),
        (r"\forall X: (P(X) <-> \exists Y: f(Y) = X)", 150, 150**150),
        (r"\forall X: LEQ(X, f(X))", 200, factorial(200) ** 2),
    ],
    ids=["even", "involutions", "coloured involutions", "images", "increasing"],
)
def test_sizes_that_need_the_right_recurrence(text, n, count):
    assert wfomc.count(wfomc.parse(f"{text}\nV = {n}"), backend="lifted") == count


@pytest.mark.parametrize("moduli", [(3,), (4,), (2, 3), (5,)])
def test_congruences_by_roots_of_unity(moduli):
    rules = [rf"\forall X: (P{k}(X) <-> \exists_{{1 mod {k}}} Y: E(X,Y))" for k in moduli]
    problem = wfomc.parse(f"{' & '.join([GRAPH, *rules])}\nV = 6\n3 1 P{moduli[0]}\n|E| <= 14")
    assert wfomc.count(problem, backend="lifted") == wfomc.count(problem, backend="symmetric")


def test_a_long_weight_beside_a_mark():
    w = Fraction(412180317675032036712162697, 25 * 10**25)
    problem = wfomc.parse(f"\\exists X, Y: ~E(Y,X)\nV = 2\n{w} 1 E")
    assert wfomc.count(problem, backend="lifted", by="E") == [1, 4 * w, 6 * w**2, 4 * w**3]
