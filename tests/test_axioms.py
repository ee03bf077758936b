"""The graph axioms, on every route, against the truth table and against known counts."""

from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import comb, factorial

import pytest
import sympy
from conftest import EXACT_CNF_COUNTERS, example
from random_cases import seeds
from random_structures import AXIOMS, is_quickly_lifted, structure
from sympy.functions.combinatorial.numbers import stirling

import wfomc
from wfomc.formats.results.fingerprints import fingerprint

GRAPH = "\\forall X: ~E(X,X) & \\forall X, Y: (E(X,Y) -> E(Y,X))"


def case_of(seed, variables=3, two=False, **keywords):
    axioms = (AXIOMS[seed % 8], *[AXIOMS[seed // 8 % 8]] * two)
    return structure(seed, variables, axioms=axioms, **keywords)


def check(case, seed, /, unlabelled=False, **options):
    counted = wfomc.count(wfomc.parse(case.text()), unlabelled=unlabelled, **options)
    expected = case.unlabelled_count() if unlabelled else case.count()
    assert counted == expected, f"seed {seed}, {options}\n{case.text()}"


@pytest.mark.parametrize("batch", seeds(48, batches=3))
def test_labelled(batch):
    for seed in batch:
        for backend in ("auto", "symmetric", "add"):
            case = case_of(seed, two=seed % 3 == 0)
            check(case, seed, backend=backend, order=["semi", "full"][seed % 5 == 0])


@pytest.mark.parametrize("batch", seeds(24, batches=3))
def test_unlabelled(batch):
    for seed in batch:
        for backend in ("auto", "symmetric", "add"):
            case = case_of(seed, two=seed % 3 == 0, most_atoms=12)
            check(case, seed, backend=backend, unlabelled=True)


@pytest.mark.parametrize("batch", seeds(48, batches=3))
def test_lifted_takes_any_one_axiom(batch):
    for seed in batch:
        case = case_of(seed, variables=2)
        has_order = not case.signature().keys().isdisjoint(["LEQ", "PRED", "CIRCULAR_PRED"])
        if not (case.functions() or has_order) and is_quickly_lifted(case):
            check(case, seed, backend="lifted")


@pytest.mark.parametrize("backend", EXACT_CNF_COUNTERS)
def test_cnf_counters(backend):
    for seed in seeds(8, batches=1)[0]:
        case = case_of(seed, most_atoms=9, sizes=(2, 3))
        check(replace(case, weights={}) if backend == "ganak" else case, seed, backend=backend)


def test_written_files_and_models():
    for seed in seeds(20, batches=1)[0]:
        case = case_of(seed, two=seed % 3 == 0, most_atoms=9, sizes=(0, 1, 2, 3, 3))
        problem, plain = wfomc.parse(case.text()), replace(case, weights={})
        assert wfomc.count(wfomc.parse(wfomc.ground(problem), "cnf")) == case.count(), case.text()
        unlabelled = seed % 5 < 2
        models = set(wfomc.models(problem, unlabelled=unlabelled))
        assert len(models) == (plain.unlabelled_count() if unlabelled else plain.count())


SENTENCES = [
    "\\forall X, Y: (E(X,Y) -> P(X) | P(Y))\nV = 1\n2 -3 P\n1/2 1 E",
    "\\forall X: \\exists_{<=2} Y: E(X,Y)\nV = 1\n|E| >= n",
    "\\exists_{=1} X: P(X) & \\forall X, Y: (E(X,Y) & P(X) -> E(Y,X))\nV = 1",
    "\\forall X: \\exists_{=1} Y: (~E(X,Y) & X != Y | P(X) & X = Y)\nV = 1\n2 3 E",
]


@pytest.mark.parametrize(
    "axiom", [*(f"{a}[E]" for a in AXIOMS if a != "Components"), "Components[E] >= 2"]
)
def test_the_routes_agree_beyond_the_truth_table(axiom):
    """`add` always takes the clauses, and the others take sums or recurrences."""
    for text, unlabelled in product(SENTENCES, (False, True)):
        problem, counts = wfomc.parse(f"{axiom} & {text}"), set()
        for backend, sizes in (("add", [4]), ("symmetric", [4, 5]), ("lifted", [4, 5])):
            try:
                terms = wfomc.sequence(
                    problem, sizes[: 2 - unlabelled], backend, unlabelled=unlabelled
                )
                counts |= set(zip(sizes, terms, strict=False))
            except wfomc.UnsupportedError:
                assert (backend, unlabelled) == ("lifted", True)
        assert len(counts) == 2 - unlabelled, (text, unlabelled)


# Terms of the OEIS (OEIS Foundation Inc.), from n = 1.
@pytest.mark.parametrize(
    ("text", "unlabelled", "terms"),
    [
        (f"{GRAPH} & Connected[E]", False, [1, 1, 4, 38, 728, 26704, 1866256]),
        (f"{GRAPH} & Connected[E]", True, [1, 1, 2, 6, 21, 112, 853]),
        (f"{GRAPH} & Bipartite[E]", False, [1, 2, 7, 41, 376, 5177, 103237]),
        (f"{GRAPH} & Bipartite[E]", True, [1, 2, 3, 7, 13, 35]),
        ("Acyclic[E]", False, [1, 3, 25, 543, 29281, 3781503]),
        ("Acyclic[E]", True, [1, 2, 6, 31, 302]),
        ("Acyclic[E] & Connected[E]", False, [1, 2, 18, 446, 26430]),
        ("\\forall X: ~E(X,X) & StronglyConnected[E]", False, [1, 1, 18, 1606, 565080]),
        ("\\forall X: ~E(X,X) & StronglyConnected[E]", True, [1, 1, 5, 83, 5048]),
        ("Forest[E]", False, [1, 2, 7, 38, 291, 2932, 36961]),
        ("Forest[E]", True, [1, 2, 3, 6, 10, 20, 37]),
        ("Tree[E]", True, [1, 1, 1, 2, 3, 6, 11, 23]),
        ("Forest[E] & Components[E] = 2", False, [0, 1, 3, 15, 110, 1080]),
        ("Forest[E] & Components[E] = n - 1", True, [0, 1, 1, 1, 1]),
    ],
)
@pytest.mark.parametrize("backend", ["auto", "symmetric"])
def test_published_terms(text, unlabelled, terms, backend):
    problem, sizes = wfomc.parse(text + "\nV = 1"), range(1, len(terms) + 1)
    assert list(wfomc.sequence(problem, sizes, backend, unlabelled=unlabelled)) == terms


def test_trees_by_their_leaves():
    problem = wfomc.parse("Tree[E] & \\exists_{=6} X: \\exists_{=1} Y: E(X,Y)\nV = 20")
    assert wfomc.count(problem, backend="lifted") == comb(20, 6) * factorial(14) * stirling(18, 14)


def test_spanning_trees_agree_with_the_matrix_tree_theorem():
    grid = wfomc.load(example("spanning-trees"))
    laplacian = sympy.zeros(36)
    for a, b in (fact.elements for fact in grid.evidence):
        laplacian[a, b] = laplacian[b, a] = -1
        laplacian[a, a], laplacian[b, b] = laplacian[a, a] + 1, laplacian[b, b] + 1
    assert wfomc.count(grid) == laplacian[1:, 1:].to_DM().det()


def test_axioms_in_queries_rules_and_fingerprints():
    assert wfomc.query(wfomc.parse(GRAPH + "\nV = 4"), "Connected[E]") == Fraction(38, 64)
    assert wfomc.count(wfomc.parse("Components[E] = 2.\nForest[E].\n0 E(x,y)\nV = 4", "mln")) == 15
    axioms = [f"{a}[E]" for a in AXIOMS if a != "Components"]
    axioms += [
        "Linear[E]",
        "True",
        "Connected[R]",
        *(f"Components[E] < {k}" for k in ("2", "n", "n/2")),
    ]
    problems = [wfomc.parse(f"{axiom} & {GRAPH}\nV = 2") for axiom in axioms]
    assert len({fingerprint(problem, 15) for problem in problems}) == len(axioms)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Conected[E]", "1:1: unknown axiom 'Conected'; did you mean 'Connected'?"),
        ("\\forall X: E(X) & Acyclic[E]", "'E' has arity 2 here, but 1 in line 1"),
        ("\\forall X, Y: (SUC(X,Y) -> A)", "1:16: 'SUC' is an ordinary predicate here"),
    ],
)
def test_mistake(text, message):
    with pytest.raises(wfomc.InputError) as caught:
        wfomc.parse(text + "\nV = 2", strict=True)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "route"),
    [
        ("Acyclic[E] & Connected[E]", "the logarithm of the plain counts"),
        ("Acyclic[E]", "a recurrence"),
        ("Acyclic[E] & \\forall X, Y, Z: (E(X,Y) | E(Y,Z) | ~E(X,Z))", "cut E into layers"),
        ("Tree[E] & E(V3,V4)", "clauses for Tree[E]"),
    ],
)
def test_explain_names_the_route(text, route, run):
    assert route in run("explain", "-", input=text + "\nV = 5").stdout
