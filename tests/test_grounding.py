"""The shape and the size of groundings. Their counts are tested on random sentences."""

import random
import sys
from itertools import combinations

import pytest
from brute_force import Case
from conftest import example

import wfomc
from wfomc.grounding import decomposition
from wfomc.grounding.grounder import ground
from wfomc.grounding.orders import Pinning
from wfomc.grounding.reduction import reduce


def grounded(text, pinning=Pinning.EACH_DOMAIN):
    return ground(wfomc.parse(text), pinning)


@pytest.mark.parametrize(
    "name", ["posets", "coloured-3", "friends-smokers", "regular-3", "edge-cover-3"]
)
def test_no_variable_is_added_where_clauses_do(name):
    assert ground(wfomc.load(example(name)), Pinning.NONE).defined == 0


def test_a_definition_is_tied_to_its_own_atom():
    result = grounded("\\forall X: (Hub(X) <-> \\exists_{>=3} Y: E(X,Y))\nV = 5")
    assert (result.defined, len(result.constraints), len(result.clauses)) == (0, 5, 0)


def test_espresso_minimises_the_matrix():
    result = grounded("\\forall X: ((P(X) & Q(X)) | (P(X) & ~Q(X)) | (P(X) & R(X)))\nV = 4")
    assert sorted(result.clauses) == [(1,), (2,), (3,), (4,)]


def test_equal_subformulas_share_a_variable():
    part = "\\exists_{=2} Y: E(X,Y)"
    result = grounded(
        f"\\forall X: (P(X) | {part}) & \\forall Z: (Q(Z) | {part.replace('X', 'Z')})\nV = 4"
    )
    assert result.defined == 4


def test_a_long_parity_chain_stays_small():
    chain = "A0"
    for i in range(1, 60):
        chain = f"({chain} <-> A{i})"
    result = grounded(f"{chain}\nV = 1")
    assert len(result.clauses) + len(result.constraints) < 300
    assert wfomc.count(wfomc.parse(f"{chain}\nV = 1"), backend="symmetric") == 2**59


def test_closed_predicates_are_joined_not_expanded():
    n = 20_000  # n^3 instances would be past the limit on the size
    edges = ", ".join(f"E(V{i},V{i + 1})" for i in range(100))
    result = grounded(
        f"\\forall X, Y, Z: (E(X,Y) & E(Y,Z) -> P(X) | P(Z))\nV = {n}\n{edges}\nClosed[E]"
    )
    assert (result.variables, len(result.clauses)) == (n, 99)


@pytest.mark.parametrize(
    ("rest", "orders"), [("", 24), ("P(V0), P(V1)", 4), ("P(V0), ~P(V1)", 2), ("LEQ(V0,V1)", 1)]
)
def test_the_order_is_pinned_where_that_is_sound(rest, orders):
    text = f"\\forall X, Y: (P(X) & LEQ(X,Y) -> P(Y))\nV = 4\n{rest}"
    assert grounded(text).orders == orders
    assert grounded(text, Pinning.NONE).orders == 1


def two_orders(**rest):
    """A matrix whose rows have the built-in order, and whose columns have the order KL."""
    rises = ("&", ("atom", "PRED", ["X", "Y"]), ("atom", "KL", ["K1", "K2"]))
    both = ("&", ("atom", "M", ["X", "K1"]), ("atom", "M", ["Y", "K2"]))
    rule = ("|", ("~", ("&", rises, both)), ("&", ("atom", "P", ["X"]), ("atom", "Q", ["K2"])))
    for variable in ("X", "Y", "K1", "K2"):
        rule = ("forall", variable, rule)
    return Case([rule], 3, m=2, linear=["KL"], **rest)


K0, K1 = ("K", 0), ("K", 1)


@pytest.mark.parametrize(
    ("rest", "orders"),
    [
        ({}, 12),
        ({"weights": {"M": (2, 3), "KL": (3, 5), "PRED": (2, 7), "Q": (-1, 2)}}, 12),
        ({"evidence": [("P", [0], True)]}, 4),
        ({"evidence": [("P", [0], True), ("Q", [K0], True), ("Q", [K1], True)]}, 4),
        ({"evidence": [("P", [1], False), ("Q", [K1], True)], "closed": ["Q"]}, 2),
        ({"evidence": [("KL", [K0, K1], True)]}, 6),
        ({"evidence": [("PRED", [0, 1], True)]}, 2),
        ({"evidence": [("M", [0, K1], False)]}, 1),
        ({"evidence": [("M", [0, K1], True), ("M", [1, K1], True)], "closed": ["M"]}, 1),
        ({"closed": ["M"]}, 12),
    ],
)
def test_an_order_is_pinned_in_each_domain(rest, orders):
    case = two_orders(**rest)
    problem = wfomc.parse(case.text())
    assert ground(problem, Pinning.EACH_DOMAIN).orders == orders
    for backend in ("symmetric", "add"):
        assert wfomc.count(problem, backend=backend) == case.count()
    if "weights" not in rest:
        unlabelled = wfomc.count(problem, backend="symmetric", unlabelled=True)
        assert unlabelled == case.unlabelled_count()


def test_only_the_first_order_is_pinned_on_request():
    assert grounded(two_orders().text(), Pinning.FIRST).orders == 6


def test_work_is_announced_before_it_is_done():
    def work_at(n):
        spent = []
        ground(wfomc.load(example("posets")).at_size(n), Pinning.NONE, spend=spent.append)
        return sum(spent)

    def refuse(work):
        if work > work_at(20):
            raise OverflowError

    assert work_at(20) == work_at(20) > 2 * work_at(10)
    with pytest.raises(OverflowError):
        ground(wfomc.load(example("posets")).at_size(240), Pinning.NONE, spend=refuse)


def test_independent_sorts():
    assert ground(wfomc.load(example("latin-squares")), Pinning.NONE).sorts["L"] == (0, 1, 2)
    assert ground(wfomc.load(example("posets")), Pinning.NONE).sorts["R"] == (0, 0)


def test_symmetric_atoms_are_merged():
    reduced = reduce(ground(wfomc.load(example("triangle-free")).at_size(6), Pinning.NONE))
    assert (reduced.variables, len(reduced.clauses)) == (15, 20)


def test_probing_finds_what_both_values_imply():
    problem = wfomc.parse("p cnf 4 4\n1 2 0\n-2 3 0\n-1 3 0\n-3 1 4 0\n", "cnf")
    assert (reduce(problem).variables, reduce(problem, probe=True).variables) == (4, 3)


def test_written_files_name_their_atoms_and_state_the_factor():
    problem = wfomc.parse("\\forall X, Y: (p(X) & LEQ(X,Y) -> p(Y))\nV = {show, b, c}")
    assert "c atom 1 p(show)\n" in wfomc.ground(problem)
    assert "factor" not in wfomc.ground(problem)
    semi = wfomc.ground(problem, order="semi")
    assert "c the order is pinned: multiply the count by the factor 6\n" in semi
    assert 6 * wfomc.count(wfomc.parse(semi, "cnf")) == wfomc.count(problem) == 24
    with pytest.raises(wfomc.UnsupportedError, match="the symbolic weight w cannot be written"):
        wfomc.ground(wfomc.parse("A | B\nV = 1\nw 1 A"))


def assert_decomposes(tree, scopes):
    bags = tree.top_down()
    assert all(any(set(scope) <= bag.variables for bag in bags) for scope in scopes)
    tops = [
        *tree.variables,
        *(v for bag in bags for c in bag.children for v in c.variables - bag.variables),
    ]
    assert len(tops) == len(set(tops)), "a variable's bags are not connected"


def depth(bag):
    return 1 + max(map(depth, bag.children), default=0)


@pytest.mark.parametrize("library", ["goatd", "networkx"])
@pytest.mark.parametrize("seed", range(6))
def test_balanced_decompositions(seed, library, monkeypatch):
    if library == "networkx":
        monkeypatch.setitem(sys.modules, "goatd", None)
    rng = random.Random(seed)
    size, back = 400, [1, 3, 400][seed % 3]
    scopes = [
        (v, rng.randint(max(1, v - back), v - 1))
        for v in range(2, size)
        for _ in range(1 + (back == 3))
    ]
    scopes += combinations(range(size, size + 4), 2)
    tree = decomposition.decompose(range(1, size + 5), scopes)
    balanced = decomposition.balanced(tree)
    assert_decomposes(tree, scopes)
    assert_decomposes(balanced, scopes)
    assert balanced.width <= 4 * tree.width + 3
    assert max(len(bag.children) for bag in balanced.top_down()) <= 2
    assert depth(balanced) <= 4 * size.bit_length()


def test_a_closed_predicate_keeps_others_sparse():
    """Three variables over 3,000 elements would be far past the limit."""
    facts = "\n".join(f"F(V{i},V{i + 1})" for i in range(20))
    rules = "0 F(X,Y) & F(Y,Z) & S(X) -> S(Z)\n0 F(X,Y) & S(Y)\nM(X,Y) -> F(X,Y)."
    text = wfomc.ground(wfomc.parse(f"{rules}\nV = 3000\n{facts}\nClosed[F]", "mln"))
    assert text.split()[2] == str(3000 + 19 + 20 + 20)
