"""The back end for matrices of pair types: against the truth table and the general search."""

import os
import random
from dataclasses import replace
from fractions import Fraction
from math import comb, factorial

import pytest
from brute_force import Case
from combinations.questions import Question
from combinations.trials import AGREES, DECLINES, verdict
from conftest import example, sweep_everything
from random_cases import seeds
from random_triangles import an_atom_of, larger_case, small_case

import wfomc
from wfomc import _native
from wfomc.backends.registry import find_backend
from wfomc.backends.sweep import rounds
from wfomc.budgets import SECOND, Budget, OverBudgetError
from wfomc.counting import directing
from wfomc.jobs import Job
from wfomc.logic.prenex import rules_of
from wfomc.options import Options
from wfomc.rewrites.pipeline import prepare

TRANSITIVE = "\\forall X, Y, Z: (E(X,Y) & E(Y,Z) -> E(X,Z))"
EQUIVALENCE = "\\forall X: E(X,X) & \\forall X, Y, Z: (E(X,Y) & E(X,Z) -> E(Y,Z))"
POSETS = wfomc.load(example("posets"))


def counted(problem, backend="pairs", work=float("inf"), **options):
    """None if the back end refuses, or needs more work."""
    settings = Options(**{"jobs": 1, **options})
    try:
        route = prepare(problem, find_backend(backend), settings)
        return route.count(Job(problem, settings), Budget(work))
    except (wfomc.UnsupportedError, OverBudgetError):
        return None


def types_of(problem):
    route = prepare(problem, find_backend("pairs"), Options())
    return dict(route.explain(Job(problem, Options())))["types"]


@pytest.fixture
def swept(monkeypatch, tmp_path):
    """Counts by a sweep alone, in tiny slices."""
    sweep_everything(monkeypatch)
    monkeypatch.setattr(rounds, "_LEAST_ALLOWANCE", 300)
    monkeypatch.setattr(rounds, "_WORKING_SIZE", 1 << 40)

    def count(problem):
        folder = str(tmp_path / os.urandom(8).hex())
        with directing(problem, Options(backend="pairs", checkpoint=folder, jobs=2)) as director:
            return director.count().value

    return count


@pytest.mark.parametrize("batch", seeds(90, batches=2))
def test_random_sentences(batch):
    agreeing = 0
    for seed in batch:
        rng = random.Random(seed)
        command = rng.choice(["count", "count", "count --by", "marginals", "query", "sequence"])
        unlabelled = command != "marginals" and rng.random() < 0.4
        case = small_case(seed, 12 if unlabelled else 18)
        options = {"backend": rng.choice(["pairs", "pairs", "auto"]), "unlabelled": unlabelled}
        question = Question(command, case, options, by=min(case.signature()))
        if command == "query":
            question.query = Case([an_atom_of(case, rng)], case.n, m=case.m)
        found = verdict(question)
        assert found in (AGREES, DECLINES), question
        agreeing += found == AGREES
    assert agreeing > len(batch) / 2


@pytest.mark.parametrize("batch", seeds(50, batches=2))
def test_it_agrees_with_the_general_search_beyond_the_truth_table(batch, swept):
    agreeing = 0
    for seed in batch:
        text = larger_case(seed).text()
        problem = replace(wfomc.parse(text), unlabelled=seed % 4 < 2)
        found = counted(problem, work=SECOND // 20, seed=seed, jobs=1 + seed % 2)
        if found is not None:
            expected = counted(problem, "symmetric", SECOND // 20)
            assert expected in (found, None), text
            assert seed % 3 or swept(problem) == found, text
            agreeing += bool(expected)
    assert agreeing > len(batch) / 3


@pytest.mark.parametrize(
    ("name", "n", "labelled", "unlabelled"),
    [
        (TRANSITIVE, 9, 24890747921947, 90325655),  # A006905 and A091073
        (f"\\forall X: E(X,X) & {TRANSITIVE}", 9, 63260289423, 363083),  # A000798 and A001930
        (EQUIVALENCE, 19, 5832742205057, 490),  # Bell numbers and partitions
    ],
)
def test_published_terms(name, n, labelled, unlabelled, swept):
    problem = wfomc.parse(f"{name}\nV = {n}")
    assert counted(problem, jobs=2) == swept(problem) == labelled
    classes = replace(problem, unlabelled=True)
    assert counted(classes, jobs=2) == swept(classes) == unlabelled


def test_the_most_elements_and_numbers_of_many_words():
    """Each block of k elements has k * k true atoms."""
    n, weight = 32, Fraction(-7, 3)
    sums = [1]
    for size in range(1, n + 1):
        blocks = range(1, size + 1)
        sums.append(sum(comb(size - 1, k - 1) * weight ** (k * k) * sums[-k] for k in blocks))
    assert counted(wfomc.parse(f"{EQUIVALENCE}\nV = {n}\n{weight} 1 E")) == sums[n]


def test_sixteen_types_of_pairs_and_unary_ones():
    text = (
        f"{TRANSITIVE} & {TRANSITIVE.replace('E', 'R')} & \\forall X, Y: (E(X,Y) & R(Y,X) -> P(X))"
    )
    problem = wfomc.parse(f"{text}\nV = 4\n2 3 P")
    assert types_of(problem).startswith("16 of pairs, and ")
    assert counted(problem) == counted(problem, "symmetric") > 0


def test_a_pinned_order_adds_no_type():
    text = f"\\forall X, Y: (E(X,Y) -> LEQ(X,Y)) & \\forall X: E(X,X) & {TRANSITIVE}\nV = 9"
    assert types_of(wfomc.parse(text)) == "3 of pairs"
    assert counted(wfomc.parse(text)) == 116473461 * factorial(9)  # A006455


def test_sizes_of_a_predicate():
    problem = POSETS.at_size(7)
    name = problem.own_predicates[0]
    by_size = wfomc.count(problem, by=name, backend="pairs")
    assert by_size == wfomc.count(problem, by=name, backend="symmetric")


@pytest.mark.parametrize(
    "wording",
    [
        TRANSITIVE,
        "~\\exists X, Y, Z: (E(X,Y) & E(Y,Z) & ~E(X,Z))",
        "\\forall X, Z: ((\\exists Y: (E(X,Y) & E(Y,Z))) -> E(X,Z))",
        "\\forall X, Y: (E(X,Y) -> \\exists_{=0} X2: (E(Y,X2) & ~E(X,X2)))",
        "\\forall W, X, Y, Z: ((E(X,Y) & E(Y,Z) -> E(X,Z)) & (E(W,W) | ~E(W,W)))",
    ],
)
def test_auto_takes_it_in_any_wording(wording):
    with directing(wfomc.parse(f"{wording}\nV = 9"), Options()) as director:
        count, record = director.count()
    assert (count, record.backends) == (24890747921947, ["pairs"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\\forall X: \\exists Y: E(X,Y)\nV = 3", "not universal"),
        ("\\forall X: (P(X) <-> \\forall Y: E(X,Y))\nV = 3", "not universal"),
        ("\\forall X: \\exists_{<=2} Y: E(X,Y)\nV = 3", "more than three variables"),
        ("\\forall X, Y, Z: (T(X,Y,Z) -> T(Y,X,Z))\nV = 3", "three arguments"),
        (f"{EQUIVALENCE}\nV = 33", "more than 32 elements"),
        (f"{TRANSITIVE}\nV = 32", "31 that have a choice"),
        (" & ".join(TRANSITIVE.replace("E", name) for name in "ERS") + "\nV = 3", "32 types"),
    ],
)
def test_it_refuses_by_name(text, cause):
    with pytest.raises(wfomc.UnsupportedError, match=cause):
        wfomc.count(wfomc.parse(text), backend="pairs")


def test_an_idle_variable_stays_if_its_domain_may_be_empty():
    text = "\\forall X in V: \\forall Y in K: P(X) & \\forall Y in K: (S(Y) | ~S(Y))\nV = 2\nK = 0"
    problem = wfomc.parse(text)
    assert [len(rule.variables) for rule in rules_of(problem.sentence, 3)] == [2, 1]
    assert counted(problem) == 4


def test_a_search_that_outgrows_its_memory_turns_into_a_sweep(monkeypatch):
    monkeypatch.setattr(Job, "kernel_memory", 100_000)
    with directing(POSETS, Options(backend="pairs")) as director:
        count, record = director.count(12)
    assert (count, record.is_swept) == (414864951055853499, True)


def test_a_stopped_search_goes_on_from_its_table():
    problem, options = POSETS.at_size(12), Options(jobs=1)
    route, whole = prepare(problem, find_backend("pairs"), options), Budget()
    prepare(problem, find_backend("pairs"), options).count(Job(problem, options), whole)
    with pytest.raises(OverBudgetError):
        route.count(Job(problem, options), Budget(0.8 * whole.spent))
    assert route.count(Job(problem, options), Budget(0.8 * whole.spent)) == 414864951055853499


@pytest.mark.skipif(not _native.has_vector_path(), reason="it has one path here")
def test_both_paths_give_the_same_count_by_the_same_work(monkeypatch):
    problem = replace(wfomc.parse(f"{TRANSITIVE}\nV = 6\nw 2 E"), unlabelled=True)

    def result():
        with directing(problem, Options(backend="pairs", jobs=1)) as director:
            count, record = director.count()
        return count, record.sizes["work"]

    by_vectors = result()
    monkeypatch.setattr(_native, "has_vector_path", lambda: False)
    assert result() == by_vectors
