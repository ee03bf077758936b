"""Binary evidence and weights on atoms in `lifted`, and the couplings that share its division."""

import random
from collections import Counter
from fractions import Fraction
from math import comb, factorial, prod

import pytest
from random_cases import WEIGHTS, Sentences, seeds

import wfomc
from wfomc.arithmetic import enclosure
from wfomc.arithmetic.decimals import ball_of, precision
from wfomc.backends.lifted import classes, couplings, links
from wfomc.backends.registry import find_backend
from wfomc.budgets import Budget
from wfomc.jobs import Job
from wfomc.options import Options
from wfomc.rewrites.pipeline import prepare

XY, YX = ("atom", "E", ("X", "Y")), ("atom", "E", ("Y", "X"))


def with_links(seed, sizes=(2, 3, 3, 3, 4, 4), most_atoms=20):
    rng = random.Random(seed)
    while True:
        maker = Sentences(rng, n := rng.choice(sizes), is_liftable=True)
        maker.arities = {"E": 2} | dict(rng.sample([("A", 0), ("P", 1), ("Q", 1), ("R", 2)], 2))
        maker.names_elements = rng.random() < 0.1
        case = maker.case()
        if rng.random() < 0.4:
            case.conjuncts.append(("forall", "X", ("count", maker.condition(), "Y", XY)))
        case.linear, arities = [], case.arities()
        if arities.get("E") != 2:
            continue
        for name in rng.choices([p for p in arities if arities[p]], k=rng.randint(2, 2 * n)):
            elements = tuple(rng.randrange(n) for _ in range(arities[name]))
            if rng.random() < 0.5:
                case.evidence.append((name, elements, rng.random() < 0.6))
            else:
                case.atom_weights[name, elements] = tuple(rng.choices(WEIGHTS, k=2))
        case.closed += ["E"] * (rng.random() < 0.15 and "E" not in case.closed)
        is_small = len(case.free_atoms()) <= most_atoms and len(str(case.conjuncts)) < 330
        if is_small and (most_atoms > 20 or rng.random() < 0.03 or case.count() != 0):
            return case


def in_balls(problem):
    counter = prepare(problem, find_backend("lifted"), Options())
    return counter.count(Job(problem, Options(), accuracy=2), Budget())


@pytest.mark.parametrize("batch", seeds(80, batches=2))
def test_random_links(batch, monkeypatch):
    monkeypatch.setattr(enclosure, "precisions", lambda accuracy, bits: [200] * bool(accuracy))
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
            with precision(2000):
                assert enclosure.ball_around(in_balls(problem)).overlaps(ball_of(count)), (
                    case.text()
                )
    assert ways[True, True] > 5 < ways[True, False]


def test_both_ways_agree_beyond_the_truth_table(monkeypatch):
    for seed in seeds(15, batches=1)[0]:
        problem = wfomc.parse(with_links(seed, sizes=(6,), most_atoms=50).text())
        with monkeypatch.context() as patch:
            patch.setattr(links, "_corrections", lambda graph: None)
            one_by_one = wfomc.count(problem, backend="lifted")
        assert wfomc.count(problem, backend="lifted") == one_by_one, seed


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


def test_random_couplings(monkeypatch):
    made, real = [], couplings._Coupled
    monkeypatch.setattr(couplings, "_Coupled", lambda *parts: made.append(1) or real(*parts))
    for seed in seeds(40, batches=1)[0]:
        case = with_links(seed, sizes=(3, 4))
        if seed % 2:
            case.evidence, case.atom_weights = [], {}
        rng = random.Random(seed)
        bound = rng.choice(["=", "<=", ">="]), rng.randint(1, 2)
        one_way = ("forall", "X", ("forall", "Y", ("~", ("&", XY, YX))))
        case.conjuncts = [
            *case.conjuncts[: seed % 3 // 2],
            one_way,
            ("forall", "X", ("count", bound, "Y", XY)),
        ]
        known = case.arities().keys() & {
            p for c in case.conjuncts for p in "EPQRA" if f"'{p}'" in str(c)
        }
        case.evidence = [fact for fact in case.evidence if fact[0] in known]
        case.weights = {"E": tuple(rng.choices(WEIGHTS, k=2))} if seed % 4 == 1 else {}
        case.atom_weights = {a: pair for a, pair in case.atom_weights.items() if a[0] in known}
        case.constraints, case.closed = [], []
        assert wfomc.count(wfomc.parse(case.text()), backend="lifted") == case.count(), case.text()
    assert len(made) > 10


def test_functions_without_short_cycles():
    n = 600
    # By inclusion and exclusion over the cycles of length 2.
    pairings = (comb(n, 2 * k) * prod(range(1, 2 * k, 2)) for k in range(n // 2 + 1))
    count = sum((-1) ** k * ways * (n - 1) ** (n - 2 * k) for k, ways in enumerate(pairings))
    assert wfomc.count(wfomc.parse(r"\forall X: f(f(X)) != X"), n) == count
