"""The examples against published terms and closed forms, at sizes that no truth table reaches."""

import random
from fractions import Fraction
from math import comb, factorial

import pytest
from conftest import example

import wfomc
from wfomc import _native
from wfomc.backends.diagrams.backend import narrowest
from wfomc.backends.lifted import cells
from wfomc.budgets import Budget
from wfomc.jobs import Job
from wfomc.options import Options

# Terms of the OEIS (OEIS Foundation Inc.).
TERMS = [
    ("posets", 10, 6611065248783),
    ("transitive", 9, 24890747921947),
    ("triangle-free", 12, 365587270414697),
    ("latin-squares", 7, 61479419904000),
    ("equivalences", 12, 4213597),
    ("semigroups", 4, 3492),
    ("regular-3", 14, 19506631814670),
    ("digraphs-2-regular", 8, 22040361),
]


def no_isolated(n):
    return sum((-1) ** k * comb(n, k) * 2 ** comb(n - k, 2) for k in range(n + 1))


def derangements(n):
    return sum((-1) ** k * factorial(n) // factorial(k) for k in range(n + 1))


CLOSED_FORMS = {
    "no-isolated": no_isolated,
    "derangements": derangements,
    "head-middle-tail": lambda n: factorial(n + 2) // 2,
    "vertex-cover-3": lambda n: comb(n, 3) * 2 ** (3 * n - 6),
    "perfect-matching": lambda n: factorial(n) // factorial(n // 2) * 2 ** (comb(n, 2) - n),
}


@pytest.mark.parametrize(("name", "n", "expected"), TERMS)
@pytest.mark.parametrize("options", [{"jobs": 1}, {"jobs": 3, "seed": 7}])
def test_published_terms(name, n, expected, options):
    assert wfomc.count(wfomc.load(example(name)), n, "symmetric", **options) == expected


@pytest.mark.parametrize("name", CLOSED_FORMS)
@pytest.mark.parametrize(("backend", "n"), [("symmetric", 24), ("lifted", 120)])
def test_closed_forms(name, backend, n):
    assert wfomc.count(wfomc.load(example(name)), n, backend) == CLOSED_FORMS[name](n)


@pytest.mark.parametrize(
    "name", ["coloured-4", "edge-cover-4", "friends-smokers", "regular-4", "vertex-cover"]
)
def test_lifted_and_symmetric_agree(name):
    problem = wfomc.load(example(name))
    assert list(wfomc.sequence(problem, range(13), "lifted")) == list(
        wfomc.sequence(problem, range(13), "symmetric")
    )


@pytest.mark.parametrize(
    "name", ["posets", "square-free", "diameter-2", "two-kings", "commutative-loops"]
)
def test_fingerprints_agree_with_full_keys_and_with_diagrams(name):
    problem = wfomc.load(example(name))
    counts = {
        wfomc.count(problem, 6, "symmetric", full_keys=full_keys) for full_keys in (False, True)
    }
    assert counts == {wfomc.count(problem, 6, "add")}


def test_a_search_many_thousand_decisions_deep():
    problem = wfomc.parse("\\exists X: (P(X) & X != V0)\nV = 5000")
    assert wfomc.count(problem, backend="symmetric", branching="elements") == 2**5000 - 2


@pytest.mark.parametrize("backend", ["symmetric", "add"])
def test_a_long_chain(backend):
    size = 5000
    text = f"p cnf {size} {size - 1}\n" + "".join(f"{v} {v + 1} 0\n" for v in range(1, size))
    a, b = 1, 2
    for _ in range(size):
        a, b = b, a + b
    assert wfomc.count(wfomc.parse(text, "cnf"), backend=backend) == a


def test_a_diagram_many_thousand_levels_deep():
    size = 30_000
    text = " ".join(f"+1 x{v}" for v in range(1, size + 1)) + " <= 2 ;"
    assert wfomc.count(wfomc.parse(text, "opb"), backend="add") == 1 + size + comb(size, 2)


def test_atoms_of_more_arguments_than_the_kernel_renames():
    """Atoms that differ in their last argument only must not be taken for one in a key.

    Without that argument, the path (8 models) and the star (9 models) have the same clauses.
    """
    front = ",".join(["X"] * _native.MAX_ARITY)
    shapes = {"V0": ["ab", "bc", "cd"], "V1": ["ab", "ac", "ad"]}
    rules = [
        f"(T({front},V{'abcd'.index(a)}) | T({front},V{'abcd'.index(b)}))".replace("X", x)
        for x, edges in shapes.items()
        for a, b in edges
    ]
    problem = wfomc.parse(" & ".join(rules) + "\nV = 4")
    free = 4 ** (_native.MAX_ARITY + 1) - 8
    assert wfomc.count(problem, backend="symmetric") == 8 * 9 * 2**free


@pytest.mark.parametrize("backend", ["symmetric", "add", "lifted"])
def test_weights_too_long_for_the_kernels(backend):
    weight = Fraction(7**9000, 3**5000)
    problem = wfomc.parse("\\forall X: (P(X) | Q(X))\nV = 4").with_weights({"P": (weight, -1)})
    assert wfomc.count(problem, backend=backend) == (2 * weight - 1) ** 4


def knapsack(items, dimensions, largest):
    rng = random.Random(items)
    rows = [[rng.randint(1, largest) for _ in range(items)] for _ in range(dimensions)]
    text = "".join(
        " ".join(f"+{c} x{v}" for v, c in enumerate(row, 1)) + f" <= {sum(row) // 2} ;\n"
        for row in rows
    )
    loads = {(0,) * dimensions: 1}
    for item in zip(*rows, strict=True):
        for load, ways in list(loads.items()):
            new = tuple(a + b for a, b in zip(load, item, strict=True))
            if all(2 * a <= sum(row) for a, row in zip(new, rows, strict=True)):
                loads[new] = loads.get(new, 0) + ways
    return wfomc.parse(text, "opb"), sum(loads.values())


@pytest.mark.parametrize("compilation", ["auto", "top-down", "bottom-up", "dynamic"])
def test_knapsack_against_dynamic_programming(compilation):
    problem, expected = knapsack(20, 3, 9)
    assert wfomc.count(problem, backend="add", compilation=compilation) == expected


def test_garbage_collection_keeps_the_count(monkeypatch):
    monkeypatch.setattr(Job, "kernel_memory", 1_500_000)
    assert wfomc.count(wfomc.load(example("no-isolated")), 13, "add") == no_isolated(13)


def test_a_constraint_over_everything_is_carried_along_the_plan():
    problem = wfomc.load(example("star-chain"))
    prepared = narrowest(Job(problem, Options()), float("inf"), Budget())
    assert len(prepared.tallies) == 1
    assert prepared.plan.width <= 9
    assert wfomc.count(problem) == 2 * 4 ** (2 * 3)


def test_evidence_about_every_one_of_many_elements():
    n = 20_000
    facts = "".join(f"{'~' * (i % 100 == 0)}P(V{i})\n" for i in range(n))
    problem = wfomc.parse(f"\\forall X, Y: (P(X) & Q(X) -> Q(Y))\nV = {n}\n{facts}")
    assert wfomc.count(problem) == 2 ** (n // 100) + 1


def test_the_cell_graph_is_built_once_for_a_range(monkeypatch):
    built = []
    original = cells.Cells.__init__
    monkeypatch.setattr(
        cells.Cells, "__init__", lambda *arguments: built.append(original(*arguments))
    )
    assert list(wfomc.sequence(wfomc.load(example("derangements")), range(40))) == [
        *map(derangements, range(40))
    ]
    assert len(built) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "\\forall X, Y, Z: (R(X,Y) | R(Y,Z) | R(Z,X))\nV = 2",
            "1:1: .* a third variable, such as 'Z'",
        ),
        ("\\forall X, Y: \\exists Z: T(X,Y,Z)\nV = 2", "1:15: .* a third variable, such as 'Z'"),
        ("\\forall X, Y: T(X,Y,V0)\nV = 2", "1:15: .* a third variable, such as a named element"),
        (
            "Linear[R] & \\forall X, Y: (R(X,Y) | LEQ(X,Y))\nV = 2",
            "1:1: .* a second linear order, such as 'R'",
        ),
    ],
)
def test_lifted_names_what_is_outside_its_fragment(text, message):
    with pytest.raises(wfomc.UnsupportedError, match=message):
        wfomc.count(wfomc.parse(text), backend="lifted")
