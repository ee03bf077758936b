"""Encodings keep the count unprojected, and have the properties that their papers claim."""

import random
from collections import Counter, defaultdict
from itertools import combinations, pairwise, product

import pytest
from brute_force import COMPARE, meets
from pysat.solvers import Solver

import wfomc
from wfomc.arithmetic.condition import Condition
from wfomc.encodings import network
from wfomc.encodings.cnf import CnfBuilder
from wfomc.encodings.encoder import ENCODINGS, encode
from wfomc.encodings.structure_aware import Binary, Unary, count_along
from wfomc.grounding.clauses import Clauses
from wfomc.grounding.decomposition import Bag, balanced, binary, decompose
from wfomc.grounding.ground_problem import TRUE, Constraint, GroundProblem
from wfomc.limits import DEFAULT_LIMITS
from wfomc.options import CHOICES, Options


def test_every_encoding_can_be_chosen():
    assert ("auto", *ENCODINGS) == CHOICES["encoding"]


def all_models(cnf, kept):
    """Every model over all variables, cut down to the first `kept` of them."""
    found = Counter()
    with Solver(
        name="minisat22", bootstrap_with=[[cnf.variables + 1], *map(list, cnf.clauses)]
    ) as solver:
        for model in solver.enum_models():
            found[tuple(literal > 0 for literal in model[:kept])] += 1
            assert found.total() <= 2**kept, "an auxiliary variable is free"
    return found


def check(encoding, terms, condition, is_tied, clauses=(), **options):
    n = len(terms)
    compiled = (
        Condition.congruent(*condition[1:])
        if condition[0] == "mod"
        else Condition.compare(*condition)
    )
    ground = GroundProblem(
        n + is_tied,
        Clauses(clauses),
        [Constraint.linear(terms, compiled, n + 1 if is_tied else TRUE)],
    )
    expected = Counter()
    for values in product((False, True), repeat=n):
        holds = meets(condition, sum(c for c, lit in terms if values[abs(lit) - 1] == (lit > 0)))
        if (holds or is_tied) and all(
            any(values[abs(lit) - 1] == (lit > 0) for lit in c) for c in clauses
        ):
            expected[(*values, holds) if is_tied else values] += 1
    cnf = encode(ground, Options(encoding=encoding, **options))
    assert all_models(cnf, ground.variables) == expected, (terms, condition, is_tied)


@pytest.mark.parametrize("is_tied", [False, True])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_unprojected_count(encoding, is_tied):
    for n, comparison in product(range(9), COMPARE):
        for bound in range(n + 2):
            check(
                encoding,
                [(1, v if v % 3 else -v) for v in range(1, n + 1)],
                (comparison, bound),
                is_tied,
            )


@pytest.mark.parametrize("lambda_", [0.01, 1, 100])
def test_networks_for_any_lambda(lambda_):
    for n, comparison in product((9, 10), ("<=", "=")):
        for bound in range(1, n // 2 + 1):
            check(
                "network",
                [(1, v) for v in range(1, n + 1)],
                (comparison, bound),
                False,
                lambda_=lambda_,
            )


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_coefficients_congruences_and_other_clauses(encoding):
    rng = random.Random(1)
    for _ in range(120):
        n = rng.randint(2, 8)
        terms = [
            (rng.choice(rng.choice([[1], [1], [1, 2, -3, 7, 10**20]])), v) for v in range(1, n + 1)
        ]
        terms = terms if rng.random() < 0.5 else [(1, v) for _, v in terms]
        condition = ("mod", rng.randrange(4), rng.randint(1, 5))
        if rng.random() < 0.7:
            condition = rng.choice(sorted(COMPARE)), rng.randint(-1, n)
        clauses = [(-rng.randint(1, v - 1), v) for v in range(2, n + 1) if rng.random() < 0.7]
        check(encoding, terms, condition, rng.random() < 0.5, clauses)


def propagated(clauses, assumed):
    true = set(assumed)
    while (
        units := {left[0] for c in clauses if len(left := [x for x in c if -x not in true]) == 1}
        - true
    ):
        true |= units
    return true


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("encoding", "lambda_"),
    [("naive", 5), ("ladder", 5), ("totalizer", 5), ("network", 5), ("network", 0.01)],
)
def test_arc_consistency(encoding, lambda_, sign):
    """Once the bound is used up, unit propagation sets all the other literals."""
    for n in range(2, 9):
        for k in range(n):
            condition = Condition("<=", k) if sign > 0 else Condition(">=", n - k)
            constraint = Constraint.linear([(1, v) for v in range(1, n + 1)], condition)
            cnf = encode(
                GroundProblem(n, constraints=[constraint]),
                Options(encoding=encoding, lambda_=lambda_),
            )
            for chosen in combinations(range(1, n + 1), k):
                others = {-sign * v for v in range(1, n + 1) if v not in chosen}
                assert others <= propagated(cnf.clauses, [sign * v for v in chosen]), (n, k, chosen)


@pytest.mark.parametrize(("inputs", "size"), [(5, 5), (17, 3), (40, 21), (100, 33), (300, 7)])
def test_a_network_has_the_cost_that_its_plan_minimises(inputs, size):
    built = {}
    for lambda_ in (0.5, 5, 50):
        cnf = CnfBuilder(inputs, DEFAULT_LIMITS)
        network.sort(cnf, range(1, inputs + 1), size, lambda_)
        built[lambda_] = cnf.variables - inputs, len(cnf.clauses)
    for lambda_, (variables, clauses) in built.items():
        assert lambda_ * variables + clauses == network._best_sorter(inputs, size, lambda_)[0]
        assert lambda_ * variables + clauses == min(lambda_ * v + c for v, c in built.values())


def test_naive_refuses_to_be_huge():
    problem = wfomc.parse("\\exists_{=40} X: P(X)\nV = 100")
    with pytest.raises(
        wfomc.UnsupportedError, match=r"about 10\^28 clauses .* use --encoding totalizer"
    ):
        wfomc.ground(problem, encoding="naive")


def constructed_width(clauses, tree, constraint, counting):
    """The width of the theorems' decomposition: each bag becomes a path of one bag a clause."""
    variables = max(v for bag in tree.top_down() for v in bag.variables)
    cnf = CnfBuilder(variables, DEFAULT_LIMITS)
    parents, bags, tops, hosts = {}, {}, {}, defaultdict(list)
    for bag in count_along(cnf, tree, [constraint], counting):
        path = [(bag, i) for i in range(len(cnf.clauses) + 1)]
        parents |= {tops[child]: path[0] for child in bag.children} | dict(pairwise(path))
        bags |= {node: set(bag.variables) for node in path}
        tops[bag] = path[-1]
        for node, clause in zip(path[1:], cnf.clauses, strict=True):
            for literal in clause:
                if abs(literal) not in bag.variables:
                    hosts[abs(literal)].append(node)
        cnf.clauses.clear()
    # A variable's bags must be connected. Each later use lies above the earlier ones.
    for variable, (node, *later) in hosts.items():
        if variable <= variables:  # a counter that is a single literal is that literal
            node = next(n for n in bags if variable in n[0].variables)
        bags[node].add(variable)
        for use in [*later, *hosts[variable][:1] * (variable <= variables and not later)]:
            while node != use:
                node = parents[node]
                bags[node].add(variable)
    assert all(
        any({abs(lit) for lit in clause} <= bag for bag in bags.values()) for clause in clauses
    )
    return max(map(len, bags.values())) - 1


@pytest.mark.parametrize("k", [1, 2, 3, 7, 8, 13])
@pytest.mark.parametrize("comparison", ["<=", "="])
@pytest.mark.parametrize("shape", ["tree", "band", "balanced band"])
def test_width_bounds_of_theorems_4_and_6(shape, comparison, k):
    rng = random.Random(k)
    size = 60
    if shape == "tree":
        clauses = [(rng.randint(1, v - 1), v) for v in range(2, size + 1)]
    else:
        clauses = [(v, v + 1, v + 2) for v in range(1, size - 1)]
    tree = (balanced if "balanced" in shape else binary)(decompose(range(1, size + 1), clauses))
    constraint = Constraint.linear([(1, v) for v in range(1, size + 1)], Condition(comparison, k))
    assert constructed_width(clauses, tree, constraint, Unary) <= tree.width + 3 * k + 6
    assert (
        constructed_width(clauses, tree, constraint, Binary) <= tree.width + 3 * k.bit_length() + 3
    )


@pytest.mark.parametrize("counting", [Unary, Binary])
def test_several_constraints_along_one_decomposition(counting):
    leaves = [Bag(frozenset({v, v + 1})) for v in (1, 3, 5, 7)]
    tree = Bag(frozenset(), [Bag(frozenset(), leaves[:2]), Bag(frozenset(), leaves[2:])])
    rows = [(range(1, 9), ("=", 4)), ([1, 3, 5, 7], (">=", 2)), ([2, 3, 6, 8], ("!=", 1))]
    cnf = CnfBuilder(8, DEFAULT_LIMITS)
    constraints = [
        Constraint.linear([(1, v) for v in vs], Condition(*condition)) for vs, condition in rows
    ]
    assert len(list(count_along(cnf, tree, constraints, counting))) == 7
    expected = [
        values
        for values in product((False, True), repeat=8)
        if all(meets(condition, sum(values[v - 1] for v in vs)) for vs, condition in rows)
    ]
    assert all_models(cnf, 8) == Counter(expected)
