"""A recast keeps the count, finds a meaning in any wording, and leaves near misses alone."""

import random
import re
from collections import Counter
from dataclasses import replace

import pytest
from brute_force import Case
from combinations.problems import ROOTED, SPELLED_OUT, drawn
from combinations.questions import are_equal
from combinations.wordings import Wordings
from random_cases import SCALE, seeds, sentence, unweighted

import wfomc
from wfomc.backends.registry import find_backend
from wfomc.budgets import Budget
from wfomc.jobs import Job
from wfomc.logic.formula import width
from wfomc.logic.functional import functional_relations
from wfomc.options import Options
from wfomc.recasts import recasts
from wfomc.rewrites.pipeline import prepare

pytestmark = pytest.mark.filterwarnings("ignore::wfomc.InputWarning")

# The truth table finds the classes by going through the models.
_MOST_LISTED = 3000

TRANSITIVE = r"\forall X, Y, Z: ((E(X,Y) & E(Y,Z)) -> E(X,Z))"
REFLEXIVE = r"\forall X: E(X,X)"
ANTISYMMETRIC = r"\forall X, Y: ((E(X,Y) & E(Y,X)) -> X = Y)"
TOTAL = r"\forall X, Y: (E(X,Y) | E(Y,X))"
POSET = f"{REFLEXIVE} & {ANTISYMMETRIC} & {TRANSITIVE}"
JOIN = r"\forall W: (E(Z,W) <-> (E(X,W) & E(Y,W)))"
MEET = r"(E(Z,X) & E(Z,Y) & \forall W: ((E(W,X) & E(W,Y)) -> E(W,Z)))"
LATTICE = rf"{POSET} & \forall X, Y: \exists Z: {JOIN} & \forall X, Y: \exists Z: {MEET}"
DISTRIBUTIVE = rf"""{POSET} &
    \forall X, Y, Z: ((J(X,Y,Z) <-> {JOIN}) & ({MEET} <-> M(X,Y,Z))) &
    \forall X, Y: (\exists Z: J(X,Y,Z) & \exists Z: M(X,Y,Z)) &
    \forall X, Y, Z, A, B, C, D: ((J(Y,Z,A) & M(X,A,B) & M(X,Y,C) & M(X,Z,D)) -> J(C,D,B))"""
MODULAR = rf"""{POSET} &
    \forall X, Y: (E(X,X+Y) & E(Y,X+Y)) & \forall X, Y, Z: ((E(X,Z) & E(Y,Z)) -> E(X+Y,Z)) &
    \forall X, Y, W: (E(W,X*Y) <-> (E(W,X) & E(W,Y))) &
    \forall X, Y, Z: (E(X,Z) -> X+(Y*Z) = (X+Y)*Z)"""


def parsed(text, unlabelled=False):
    problem = wfomc.parse(text if "\nV = " in text else f"{text}\nV = 3")
    return replace(problem, unlabelled=unlabelled)


def last_recast(text, unlabelled=False):
    return recasts(parsed(text, unlabelled))[-1].problem


def checked(case):
    """The descriptions of its recasts, which all have the counts of the truth table."""
    for unlabelled in (False, True):
        for recast in recasts(parsed(case.text(), unlabelled)):
            if unlabelled and unweighted(case).count() > _MOST_LISTED:
                continue
            expected = case.unlabelled_count() if unlabelled else case.count()
            found = wfomc.count(recast.problem, unlabelled=unlabelled, jobs=1)
            assert are_equal(found, expected), (recast.description, unlabelled, case.text())
            yield recast.description
    if case.axioms and case.named():  # a rewrite marks these, where the count is labelled
        found = wfomc.count(parsed(case.text()), backend="symmetric", jobs=1)
        assert are_equal(found, case.count()), case.text()


@pytest.mark.parametrize("batch", seeds(120))
def test_wordings_beside_other_features_keep_their_counts(batch):
    found = Counter()
    for seed in batch:
        case, *_ = drawn(random.Random(seed), ROOTED if seed % 3 == 0 else SPELLED_OUT)
        found.update(checked(case))
    assert found.total() > len(batch) / 2


def test_any_sentence_keeps_its_count():
    assert [description for seed in range(400 * SCALE) for description in checked(sentence(seed))]


@pytest.mark.parametrize("kind", ["ordered", "lattice", "degrees"])
@pytest.mark.parametrize("batch", seeds(16, batches=2))
def test_wordings_with_slips_keep_their_counts_on_four_elements(kind, batch):
    """Fewer would not tell a join from a minimal upper bound, or "two" from "all the others"."""
    found = []
    for seed in batch:
        words = Wordings(random.Random(seed), "E", slips=0.15 * (seed % 3 > 0))
        case = Case(getattr(words, kind)(), 4)
        for recast in recasts(parsed(case.text())):
            found.append(wfomc.count(recast.problem, jobs=1))
            assert found[-1] == case.count(), case.text()
    assert found


@pytest.mark.parametrize("kind", ["successor", "pattern"])
def test_paths_and_permutations_keep_their_counts(kind):
    found = []
    for seed in range(30 * SCALE):
        rng = random.Random(seed)
        words, case = Wordings(rng, "E", slips=0.15), Case([], rng.choice([0, 1, 2, 3, 3, 3]))
        case.conjuncts = words.successor(case.axioms) if kind == "successor" else words.pattern()
        found += checked(case)
    assert sum("successor relation" in text or "second" in text for text in found) > 15


@pytest.mark.parametrize(
    ("about", "route"),
    [
        (r"\exists_{=2} Y: E(V0,Y)" + "\nV = 5", "logarithm"),
        (r"E(V0,V3) & \forall X: (P(X) -> E(V1,X))" + "\nV = 5\n1/2 3 P\nP(V0)", "logarithm"),
        (r"\forall X: (P(X) -> \exists_{=2} Y: E(X,Y))" + "\nV = 5\n|P| = 1", "logarithm|blocks"),
    ],
)
def test_labelled_roots_do_without_clauses_for_the_axiom(about, route):
    problem = parsed(
        r"""Connected[E] & \forall X, Y: (E(X,Y) -> E(Y,X)) &
        \forall X, Y, Z: ~(E(X,Y) & E(Y,Z) & E(Z,X)) & """
        + about
    )
    by_clauses = wfomc.count(problem, backend="add")
    for wording in [problem, *(recast.problem for recast in recasts(problem))]:
        prepared = prepare(wording, find_backend("symmetric"), Options())
        job = Job(wording, Options())
        assert re.search(route, dict(prepared.explain(job))["route"])
        assert prepared.count(job, Budget()) == by_clauses != 0


@pytest.mark.parametrize("seed", range(30))
def test_every_wording_is_recognised(seed):
    def recast(conjuncts):
        return last_recast(Case(conjuncts, 3).text())

    words = Wordings(random.Random(seed), "E")
    order = recast(words.total_order())
    assert len(order.orders) == 1
    assert width(order.sentence) <= 2
    assert recast(words.lattice()).functions
    assert width(recast(words.degrees()).sentence) <= 2


@pytest.mark.parametrize(
    "text",
    [
        POSET,
        f"{TOTAL} & {TRANSITIVE}",  # a total preorder
        f"{TOTAL} & {ANTISYMMETRIC}",  # a tournament
        rf"{POSET} & \forall X, Y: ((P(X) & P(Y)) -> (E(X,Y) | E(Y,X)))",  # total on a subset
        rf"{POSET} & \forall X: \exists Y: (E(X,Y) | E(Y,X))",
        rf"{POSET} & (A | {TOTAL})",
        rf"{POSET} & \forall X, Y: \exists Z: (E(X,Z) & E(Y,Z))",  # bounds that need not be least
        rf"{POSET} & \forall X, Y: (P(X) -> \exists Z: {JOIN})",
        rf"{POSET} & \exists X: \forall Y: \exists Z: {JOIN}",
        rf"{REFLEXIVE} & {TRANSITIVE} & \forall X, Y: \exists Z: {JOIN}",  # a preorder
        r"\forall X, Y, Z: ((F(X,Y) & G(X,Z) & G(Z,Y)) -> Y = Z)",
        r"\forall X: \exists Y: F(X,Y) & \forall X: \exists_{<=1} Y: F(Y,X)",
        r"Tree[E] & \forall X: (E(V0,X) -> P(X))",  # labelled, so V0 is not any element
        r"Forest[E] & Constant[root] & \forall X: (P(root) -> P(X))",
        # Where K is empty, E need not be total.
        r"""\forall X in V: E(X,X) & \forall X, Y in V: ((E(X,Y) & E(Y,X)) -> X = Y) &
        \forall X, Y, Z in V: ((E(X,Y) & E(Y,Z)) -> E(X,Z)) &
        \forall W in K: \forall X, Y in V: (E(X,Y) | E(Y,X))"""
        + "\nV = 3\nK = 0",
    ],
)
def test_a_near_miss_is_left_alone(text):
    assert recasts(parsed(text)) == []


def test_a_total_order_need_not_race_unless_there_is_a_graph_axiom():
    order = f"{TOTAL} & {ANTISYMMETRIC} & {TRANSITIVE}"
    ((description, _, is_better),) = recasts(parsed(order))
    assert (description, is_better) == ("E as a linear order", True)
    (monotone,) = recasts(parsed(rf"{order} & \forall X, Y: (E(X,Y) -> E(f(X),f(Y)))"))
    (connected,) = recasts(parsed(f"{order} & Connected[F]"))
    assert (monotone.is_better, connected.is_better) == (True, False)


@pytest.mark.parametrize(
    ("text", "unlabelled", "backend", "first", "counts"),
    [
        (LATTICE, True, "tables", 0, [1, 1, 1, 1, 2, 5, 15, 53, 222]),  # A006966
        (LATTICE, False, "tables", 0, [1, 1, 2, 6, 36, 380, 6390, 157962]),  # A055512
        (DISTRIBUTIVE, True, "tables", 1, [1, 1, 1, 2, 3, 5, 8, 15]),  # A006982
        (MODULAR, True, "tables", 1, [1, 1, 1, 2, 4, 8, 16, 34]),  # A006981
        ("Tree[E] & Constant[root]", True, "lifted", 0, [0, 1, 1, 2, 4, 9, 20, 48, 115]),  # A000081
        (r"Tree[E] & \exists_{=1} Y: E(V0,Y)", True, "lifted", 1, [0, 1, 1, 2, 4, 9, 20, 48]),
        (
            r"""Acyclic[E] & \forall X, Y: (E(X,Y) | X = Y | E(Y,X)) &
            \forall X, Y: (S(X,Y) <-> (E(X,Y) & ~\exists Z: (E(X,Z) & E(Z,Y)))) &
            \forall X, Y: (S(X,Y) -> ~(P(X) & P(Y)))""",
            True,
            "lifted",
            0,
            [1, 2, 3, 5, 8, 13, 21],
        ),
        (
            rf"""Linear[E] & {TRANSITIVE} &
            \forall X, Y, Z: ((E(X,Y) & E(Y,Z) & P(X) & P(Z)) -> P(Y))""",
            True,
            "lifted",
            0,
            [1, 2, 4, 7, 11, 16],  # the intervals, and the empty set
        ),
        (
            r"""\forall X, Y: (f(X) = f(Y) -> X = Y) &
            \forall X, Y, Z: (LEQ(Y,X) | LEQ(Z,Y) | LEQ(f(Z),f(X)) | LEQ(f(Y),f(Z)))""",
            True,
            "symmetric",
            0,
            [1, 1, 2, 5, 14, 42, 132, 429],  # the permutations that avoid 132
        ),
    ],
)
def test_classic_counts_take_their_best_route(text, unlabelled, backend, first, counts):
    problem, sizes = last_recast(text, unlabelled), range(first, first + len(counts))
    assert list(wfomc.sequence(problem, sizes, backend, unlabelled=unlabelled)) == counts


def test_a_relation_with_one_value_becomes_an_operation():
    text = r"""\forall X, Y: \exists Z: M(X,Y,Z) &
        \forall A, B, C, D: ((M(A,B,C) & M(A,B,D)) -> C = D)"""
    assert functional_relations(last_recast(text).sentence) == {"M": 2}
