"""What `lifted` solves in the sizes of the cells: unary constraints, and multisets."""

import random
from collections import Counter
from math import comb, factorial, prod

import pytest
from brute_force import COMPARE
from random_cases import WEIGHTS, Sentences, seeds

import wfomc
from wfomc.backends.lifted import counting, recurrences


def with_unary_constraints(seed, arities, sizes):
    rng = random.Random(seed)
    while True:
        maker = Sentences(rng, n := rng.choice(sizes), is_liftable=True)
        maker.arities, maker.names_elements = dict(arities), n > 0 and rng.random() < 0.15
        case = maker.case()
        known = case.arities()
        unary = [name for name, arity in known.items() if arity == 1]
        for _ in range(rng.randint(0, 3) if unary else 0):
            terms = [
                (rng.choice([1, 1, 2, -1]), p) for p in rng.choices(unary, k=rng.randint(1, 2))
            ]
            comparison = rng.choice([*sorted(COMPARE), "=", "mod"])
            case.constraints.append((terms, comparison, int(rng.random() < 0.2), rng.randint(0, 2)))
        if unary and n and rng.random() < 0.2:
            case.atom_weights = {(unary[0], (rng.randrange(n),)): tuple(rng.choices(WEIGHTS, k=2))}
        if unary and rng.random() < 0.15:  # no element is left without a name
            case.evidence += [(unary[0], (element,), rng.random() < 0.5) for element in range(n)]
            case.weights[unary[-1]] = tuple(rng.choices(WEIGHTS, k=2))
        if known.get("E") == 2 and rng.random() < 0.2:
            case.axioms = [(rng.choice(["Connected", "Forest", "Acyclic"]), "E", None)]
        is_small = len(case.free_atoms()) <= 18 and len(case.text()) < 260
        is_about = unary and max(known.values()) == max(arities.values())
        if is_small and is_about and not case.linear and (rng.random() < 0.03 or case.count() != 0):
            return case


@pytest.fixture
def sums(monkeypatch):
    """How often each kind of sum over the groups was made."""
    made = Counter()
    for name in "QuotaSum", "EachSolution":
        real = getattr(recurrences, name)
        monkeypatch.setattr(recurrences, name, lambda *a, n=name, r=real: made.update([n]) or r(*a))
    return made


@pytest.mark.parametrize("batch", seeds(100, batches=2))
def test_random_constraints(batch, sums, monkeypatch):
    monkeypatch.setattr(counting, "is_worth_solving", lambda *_: True)
    for seed in batch:
        case = with_unary_constraints(seed, {"A": 0, "P": 1, "Q": 1, "E": 2}, (0, 2, 3, 3, 3))
        assert wfomc.count(wfomc.parse(case.text()), backend="lifted") == case.count(), case.text()
    assert sums["QuotaSum"] > 5 < sums["EachSolution"]


@pytest.mark.parametrize("batch", seeds(100, batches=2))
def test_random_multisets(batch, sums):
    for seed in batch:
        case = with_unary_constraints(seed, {"A": 0, "P": 1, "Q": 1, "S": 1}, (0, 1, 2, 3, 3, 4))
        counted = wfomc.count(wfomc.parse(case.text()), backend="lifted", unlabelled=True)
        assert counted == case.unlabelled_count(), case.text()
    assert sums["QuotaSum"] > 20


def test_weights_where_no_element_is_left_to_rename():
    problem = wfomc.parse("\\forall X: (P(X) | Q(X))\nV = 2\n2 3 Q\nP(V0), P(V1)")
    assert wfomc.count(problem, backend="lifted", unlabelled=True) == 25


def multinomial(*sizes):
    return factorial(sum(sizes)) // prod(map(factorial, sizes))


GRAPH = r"\forall X: ~E(X,X) & \forall X, Y: (E(X,Y) -> E(Y,X))"
VENN = r"\forall X: ((AB(X) <-> A(X) & B(X)) & (BC(X) <-> B(X) & C(X)) & (AC(X) <-> A(X) & C(X)))"


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (
            "ExactlyOne[A, B, C, D, E, F]\nV = 60\n" + "\n".join(f"|{p}| = 10" for p in "ABCDEF"),
            multinomial(*[10] * 6),
        ),
        (
            "ExactlyOne[A, B, C, D]\nV = 200\n|A| - |B| = 0\n|C| - |D| = 0",
            comb(200, 100) ** 2,
        ),
        (
            f"{VENN}\nV = 100\n|A| = 50\n|B| = 40\n|C| = 30\n|AB| = 20\n|BC| = 10\n|AC| = 15",
            sum(
                multinomial(k, 20 - k, 10 - k, 15 - k, 15 + k, 10 + k, 5 + k, 25 - k)
                for k in range(11)
            ),
        ),
        (
            rf"{GRAPH} & ExactlyOne[A, B, C] & \forall X, Y: (E(X,Y) -> ~(A(X) & A(Y)))"
            "\nV = 300\n|A| = 100\n|B| = 120",
            multinomial(100, 120, 80) << comb(300, 2) - comb(100, 2),
        ),
        (
            r"ExactlyOne[A, B, C] & \forall X: (A(X) -> B(f(X)))" "\nV = 300\n|A| = 100\n|B| = 120",
            multinomial(100, 120, 80) * 120**100 * 300**200,
        ),
    ],
    ids=["groups", "balanced", "Venn", "graphs", "functions"],
)
def test_sizes_that_no_polynomial_reaches(text, count):
    assert wfomc.count(wfomc.parse(text)) == count


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("ExactlyOne[A, B, C]\nV = 100000", comb(100_002, 2)),
        (r"ExactlyOne[A, B, C] & \exists X: A(X)" "\nV = 200\n|B| >= 10", comb(191, 2)),
        # A dollar, in pennies, nickels, dimes, quarters and halves. The other elements are no coin.
        (
            "ExactlyOne[P, N, D, Q, H, Other]\nV = 100\n|P| + 5|N| + 10|D| + 25|Q| + 50|H| = 100",
            292,
        ),
    ],
    ids=["free", "bounded", "change"],
)
def test_multisets_that_no_sum_over_cycle_types_reaches(text, count):
    assert wfomc.count(wfomc.parse(text), unlabelled=True) == count
