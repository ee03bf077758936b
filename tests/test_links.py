"""Binary evidence and weights on atoms in `lifted`, and the couplings that share its division."""

import random
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from math import comb, factorial, prod

import pytest
from brute_force import Case
from in_balls import count_in_balls, holds
from random_cases import WEIGHTS, seeds, with_links

import wfomc
from wfomc.backends.lifted import classes
from wfomc.backends.lifted.counters import couplings
from wfomc.backends.lifted.evidence import links

XY, YX = ("atom", "E", ("X", "Y")), ("atom", "E", ("Y", "X"))


@pytest.mark.parametrize("batch", seeds(80, batches=2))
def test_random_links(batch, monkeypatch):
    corrections, ways = links._corrections, Counter()

    def noted(graph):
        found = corrections(graph)
        ways[found is not None, graph.is_static] += 1
        return found

    for seed in batch:
        case = with_links(seed)
        problem, count = wfomc.parse(case.text()), case.count()
        monkeypatch.setattr(classes, "_MOST_CLASSES", seed // 2 % 2 * 8)
        for find in noted, lambda graph: None:
            monkeypatch.setattr(links, "_corrections", find)
            assert wfomc.count(problem, backend="lifted") == count, case.text()
            assert holds(count_in_balls(problem), count), case.text()
    assert ways[True, True] > 5 < ways[True, False]


def test_it_agrees_with_the_search_beyond_the_truth_table():
    compared = 0
    for seed in seeds(10, batches=1)[0]:
        problem = wfomc.parse(with_links(seed, sizes=(5, 6), most_atoms=50).text())
        with suppress(wfomc.LimitError):
            counts = {wfomc.count(problem, backend=b, timeout=1) for b in ("symmetric", "lifted")}
            assert len(counts) == 1, seed
            compared += 1
    assert compared > 3


def given(sentence, n, arcs, rest="Closed[E]"):
    facts = ", ".join(f"E(V{a},V{b})" for a, b in arcs)
    return wfomc.parse(f"{sentence}\nV = {n}\n{facts}\n{rest}")


def test_the_menage_problem():
    n = 40
    seating = r"\forall X: ~E(X, f(X)) & \forall X, Y: (f(X) = f(Y) -> X = Y)"
    spouses = [(i, (i + step) % n) for i in range(n) for step in (0, 1)]
    touchard = sum(
        Fraction((-1) ** k * 2 * n, 2 * n - k) * comb(2 * n - k, k) * factorial(n - k)
        for k in range(n + 1)
    )
    assert wfomc.count(given(seating, n, spouses)) == touchard


def random_tree(n):
    rng = random.Random(n)
    return [(rng.randrange(child), child) for child in range(1, n)]


def test_colourings_and_cliques_of_a_large_tree():
    n = 200
    proper = r"ExactlyOne[A, B, C] & \forall X, Y: (E(X,Y) -> ~(A(X)&A(Y) | B(X)&B(Y) | C(X)&C(Y)))"
    assert wfomc.count(given(proper, n, random_tree(n)), backend="lifted") == 3 << n - 1
    # Here the usual join can be zero, so there is no quotient.
    clique = r"\forall X, Y: (S(X) & S(Y) & X != Y -> E(X,Y) | E(Y,X))"
    assert wfomc.count(given(clique, n, random_tree(n)), backend="lifted") == 1 + n + n - 1


def test_known_arcs_among_open_ones():
    n, rule = 300, r"\forall X, Y: (E(X,Y) & S(X) -> S(Y))"
    # Along the chain the members of S come last, and no other arc leaves them.
    count = sum(2 ** (n * n - (n - 1) - k * (n - k)) for k in range(n + 1))
    assert wfomc.count(given(rule, n, [(i, i + 1) for i in range(n - 1)], "")) == count


def test_many_atoms_with_weights_of_their_own():
    chances = [Fraction(1, k) for k in range(2, 302)]
    lines = (f"{p} {1 - p} On(V{i})" for i, p in enumerate(chances))
    problem = wfomc.parse("\\exists X: On(X)\nV = 300\n" + "\n".join(lines))
    assert wfomc.count(problem, backend="lifted") == 1 - prod(1 - p for p in chances)


def test_evidence_that_is_too_wide_is_refused():
    clique = given(
        r"\forall X, Y: (E(X,Y) & S(X) -> S(Y))", 30, [(a, b) for a in range(30) for b in range(a)]
    )
    with pytest.raises(
        wfomc.UnsupportedError, match="binary evidence whose graph is wider than 24"
    ):
        wfomc.count(clique, backend="lifted")
    assert wfomc.count(clique) == 31


@pytest.mark.parametrize(
    ("rows", "backend", "reason"), [(2, "lifted", "width 2"), (12, "layers", "2^12 states")]
)
def test_only_narrow_evidence_starts_on_lifted(rows, backend, reason, run, write):
    arcs = [(v, v + 1) for v in range(rows * 12) if v % 12 < 11]
    arcs += [(v, v + 12) for v in range(rows * 12 - 12)]
    grid = given(r"\forall X, Y: (E(X,Y) -> ~(S(X) & S(Y)))", 170, arcs)
    text = run("explain", write("grid.wfomcs", grid.origin.source.text)).stdout
    assert f"back end:   {backend}\n" in text
    assert reason in text


def without_arcs_both_ways(seed):
    """Beside a bound on the arcs that leave each element, and often beside links or more rules."""
    rng, case = random.Random(seed), with_links(seed, sizes=(3, 4))
    if seed % 3:
        case = Case([], case.n, weights={"E": tuple(rng.choices(WEIGHTS, k=2))} if seed % 2 else {})
        case.evidence = [("E", (0, rng.randrange(3)), False)] * (seed % 3 - 1)
    bound = rng.choice(["=", "<=", ">="]), rng.randint(1, 2)
    one_way = ("forall", "X", ("forall", "Y", ("|", ("=", "X", "Y"), ("~", ("&", XY, YX)))))
    case.conjuncts += [one_way, ("forall", "X", ("count", bound, "Y", XY))]
    return case


def test_random_couplings(monkeypatch):
    made, real = [], couplings._Coupled
    monkeypatch.setattr(couplings, "_Coupled", lambda *parts: made.append(1) or real(*parts))
    for case in map(without_arcs_both_ways, seeds(30, batches=1)[0]):
        problem = wfomc.parse(case.text())
        assert wfomc.count(problem, backend="lifted") == case.count(), case.text()
        assert holds(count_in_balls(problem), case.count()), case.text()
    assert len(made) > 10


def test_functions_without_short_cycles():
    n = 600
    # By inclusion and exclusion over the cycles of length 2.
    pairings = (comb(n, 2 * k) * prod(range(1, 2 * k, 2)) for k in range(n // 2 + 1))
    count = sum((-1) ** k * ways * (n - 1) ** (n - 2 * k) for k, ways in enumerate(pairings))
    assert wfomc.count(wfomc.parse(r"\forall X: f(f(X)) != X" "\nV = 1"), n) == count
