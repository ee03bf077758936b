"""The series that count graph axioms where all elements are alike, against the other routes."""

import random
from math import comb

import pytest
from brute_force import COMPARE, Case
from random_cases import WEIGHTS, seeds

import wfomc
from wfomc.arithmetic.series import Labelled, terms
from wfomc.backends.lifted.axioms import graph_axioms
from wfomc.backends.registry import find_backend
from wfomc.budgets import Budget, OverBudgetError
from wfomc.jobs import Job
from wfomc.options import Options
from wfomc.rewrites import components
from wfomc.rewrites.pipeline import prepare

GRAPH = "\\forall X: ~E(X,X) & \\forall X, Y: (E(X,Y) -> E(Y,X))"
XY, YX = ("atom", "E", ("X", "Y")), ("atom", "E", ("Y", "X"))
PX, PY = ("atom", "P", ("X",)), ("atom", "P", ("Y",))
AXIOMS = [
    *(["Connected"], ["Components"], ["StronglyConnected"], ["Acyclic"], ["Acyclic"]),
    *(["Bipartite"], ["Forest"], ["Tree"], ["Forest", "Components"], ["Bipartite", "Components"]),
    ["Acyclic", "Components"],
]


def local_conjunct(rng):
    """It says nothing of two elements without an arc."""
    arc = rng.choice([XY, YX, ("&", XY, PY), ("|", XY, YX)])
    ends = rng.choice([("|", PX, PY), ("->", PX, PY), ("<->", PX, ("~", PY)), YX, ("~", YX)])
    bound = rng.choice([("<=", 1), ("=", 1), (">=", 2), ("mod", 0, 2), ("mod", 1, 3)])
    return rng.choice(
        [
            ("forall", "X", ("forall", "Y", ("->", XY, ends))),
            ("forall", "X", ("|", PX, ("exists", "Y", arc))),
            ("forall", "X", ("->", PX, ("count", bound, "Y", arc))),
        ]
    )


def local_case(seed, n):
    rng, keywords = random.Random(seed), AXIOMS[seed % len(AXIOMS)]
    case = Case([local_conjunct(rng) for _ in range(rng.choice([0, 1, 1, 1, 2]))], n)
    for keyword in keywords:
        condition = (rng.choice(sorted(COMPARE)), rng.randint(1, 3))
        case.axioms.append((keyword, "E", condition if keyword == "Components" else None))
    names = sorted(case.signature())
    case.weights = {p: tuple(rng.choices(WEIGHTS, k=2)) for p in names if rng.random() < 0.4}
    if keywords == ["Acyclic", "Components"]:  # only the rewrite lifts these, and it asks for more
        case.weights["E"] = (rng.choice(WEIGHTS), 1)
        return case
    if rng.random() < 0.3:
        case.constraints.append(([(1, rng.choice(names))], rng.choice(sorted(COMPARE)), 1, -1))
    if rng.random() < 0.3:  # few sources, or few sinks
        is_an_end = ("forall", "Y", ("~", rng.choice([XY, YX])))
        case.conjuncts.append(("count", ("<=", 2), "X", is_an_end))
    return case


@pytest.fixture
def by_censuses(monkeypatch):
    """Calls a function with the series turned off."""

    def call(function, *arguments, **keywords):
        with monkeypatch.context() as patch:
            patch.setattr(graph_axioms, "splits", lambda graph: False)
            patch.setattr(graph_axioms, "layered_sums", lambda graph, shape: None)
            patch.setattr(components, "_is_better_lifted_whole", lambda p: bool(p.constraints))
            return function(*arguments, **keywords)

    return call


@pytest.mark.parametrize("batch", seeds(44, batches=2))
def test_against_the_truth_table_and_the_censuses(batch, by_censuses):
    for seed in batch:
        case = local_case(seed, 3)
        problem = wfomc.parse(case.text())
        counts = list(wfomc.sequence(problem, [0, 1, 3, 4], "lifted"))
        expected = [local_case(seed, n).count() for n in (0, 1, 3)]
        expected.append(by_censuses(wfomc.count, problem, 4, "lifted"))
        assert counts == expected, f"seed {seed}\n{case.text()}"


@pytest.mark.parametrize("across", [1, 2, -3, 0])
@pytest.mark.parametrize("n", [80, 83])
def test_one_term_of_a_quotient_is_the_last_of_all(across, n):
    rng = random.Random(n)
    above, below = ([1, *(rng.randint(-(2**k), 2**k) for k in range(n))] for _ in range(2))

    def quotient():
        return Labelled(lambda _: None, across).quotient(above.__getitem__, below.__getitem__)

    every = terms(quotient(), n + 1)
    splits = (comb(n, k) * across ** (k * (n - k)) * every[k] * below[n - k] for k in range(n + 1))
    assert (quotient()(n), sum(splits)) == (every[n], above[n])


@pytest.mark.parametrize(
    "text",
    [
        "Acyclic[E]\nV = 1\n1/2 -3 E",
        f"{GRAPH} & Components[E] >= 2\nV = 1\n2 1/3 E",
        f"{GRAPH} & Bipartite[E] & Connected[E]\nV = 1",
        "Acyclic[E] & Connected[E]\nV = 1",
        "Bipartite[E] & \\forall X: \\exists_{=1} Y: E(X,Y)\nV = 1",
    ],
)
def test_one_long_count_is_the_last_of_a_sequence(text):
    problem = wfomc.parse(text)
    *_, last = wfomc.sequence(problem, [1, 81], "lifted")
    assert wfomc.count(problem, 81, "lifted") == last


@pytest.mark.parametrize("axiom", ["Acyclic", "StronglyConnected", "Bipartite", "Tree"])
def test_symbols_and_balls(axiom, by_censuses):
    sentence = f"{axiom}[E] & \\forall X: (P(X) -> \\exists Y: E(X,Y))"
    symbolic = wfomc.parse(f"{sentence}\nV = 4\nw 2 E\n1 v P")
    counted = wfomc.count(symbolic, backend="lifted")
    assert counted == by_censuses(wfomc.count, symbolic, backend="lifted")
    network = wfomc.parse(f"{axiom}[E].\n0.5 E(x,y) & P(x)\nV = 14", "mln")
    counted = wfomc.count(network, backend="lifted")
    assert counted == pytest.approx(by_censuses(wfomc.count, network, backend="lifted"), rel=1e-12)


@pytest.mark.parametrize("sentence", ["Tree[E]", "Acyclic[E]", "Acyclic[E] & Components[E] = 2"])
def test_a_count_can_be_stopped_and_asked_again(sentence):
    problem = wfomc.parse(f"{sentence}\nV = 60\n1/2 1 E")
    route, job = prepare(problem, find_backend("lifted"), Options()), Job(problem, Options())
    with pytest.raises(OverBudgetError):
        route.count(job, Budget(60_000))
    assert route.count(job, Budget()) == wfomc.count(problem)
