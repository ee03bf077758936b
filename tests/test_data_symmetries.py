"""Canonical forms, conjugacy classes, and counts up to the automorphisms of given data."""

import random
from collections import Counter
from itertools import permutations, product
from math import factorial, gcd

import networkx as nx
import pytest
from conftest import example

import wfomc
from wfomc.limits import DEFAULT_LIMITS
from wfomc.logic.canonical import Graph, cycles_of
from wfomc.logic.conjugacy import families

COLOURINGS = wfomc.load(example("given/colourings.wfomcs"))
SHRIKHANDE = nx.Graph(
    ((a, b), ((a + x) % 4, (b + y) % 4))
    for a, b, (x, y) in product(range(4), range(4), [(0, 1), (1, 0), (1, 1)])
)
ROOKS = nx.cartesian_product(nx.complete_graph(4), nx.complete_graph(4))


def plain(graph):
    arcs = nx.convert_node_labels_to_integers(graph).to_directed().edges
    return Graph(len(graph), [0] * len(graph), [(x, y, 1) for x, y in arcs])


def renamed(graph, images):
    colours = [colour for _, colour in sorted(zip(images, graph.colours, strict=True))]
    return Graph(
        graph.elements, colours, sorted((images[x], images[y], k) for x, y, k in graph.arcs)
    )


def automorphisms(graph):
    every = permutations(range(graph.elements))
    same = graph._replace(arcs=sorted(graph.arcs))
    return [list(images) for images in every if renamed(graph, images) == same]


def test_small_graphs_have_one_form_for_each_class():
    forms = {plain(graph).canonical().form for graph in nx.graph_atlas_g()}
    assert len(forms) == 1253
    assert forms == {plain(graph).canonical(seed=7).form for graph in nx.graph_atlas_g()}
    seven = (plain(graph) for graph in nx.graph_atlas_g() if len(graph) == 7)
    assert sum(factorial(7) // graph.canonical().automorphisms for graph in seven) == 2**21


def test_groups_and_classes_against_all_permutations():
    orders = Counter()
    for seed in range(150):
        rng = random.Random(seed)
        n = rng.randint(0, 6)
        images, arcs = rng.sample(range(n), n), set()
        for _ in range(rng.randint(0, n)):  # whole orbits of one permutation
            arc = rng.randrange(n), rng.randrange(n), rng.randint(1, 2)
            while arc not in arcs:
                arcs.add(arc)
                arc = images[arc[0]], images[arc[1]], arc[2]
        graph = Graph(n, [int(rng.random() < 0.1) for _ in range(n)], sorted(arcs))
        group, found = automorphisms(graph), graph.canonical(seed)
        assert found.automorphisms == len(group)
        assert found.form == renamed(graph, rng.sample(range(n), n)).canonical().form
        assert all([dict(g).get(x, x) for x in range(n)] in group for g in found.generators)
        types = Counter()
        for family in families(graph, DEFAULT_LIMITS):
            assert family.member in group
            types[str(sorted(map(len, cycles_of(family.member))))] += family.size
        assert types == Counter(str(sorted(map(len, cycles_of(g)))) for g in group)
        orders[len(group)] += 1
    assert len(orders) > 8


@pytest.mark.parametrize(
    "graph, order",
    [
        (nx.hoffman_singleton_graph(), 252_000),
        (nx.hypercube_graph(7), 2**7 * factorial(7)),
        (nx.star_graph(300), factorial(300)),
        (nx.balanced_tree(2, 7), 2**127),
        (nx.frucht_graph(), 1),
        # Refinement tells neither these parts apart, nor those of the next.
        (nx.disjoint_union_all([SHRIKHANDE, ROOKS] * 2), (2 * 192 * 1152) ** 2),
        (nx.disjoint_union_all(map(nx.cycle_graph, range(3, 25))), 2**21 * factorial(24)),
    ],
    ids=["Hoffman-Singleton", "cube", "star", "tree", "Frucht", "strongly regular", "cycles"],
)
def test_the_orders_of_large_groups(graph, order):
    first, second = plain(graph).canonical(), plain(graph).canonical(seed=3)
    assert (first.automorphisms, second.automorphisms, first.form) == (order, order, second.form)


def colourings(graph, colours=2, **options):
    options |= {"data": {"E": graph}, "constants": {"k": colours}}
    return wfomc.count(COLOURINGS, unlabelled=True, **options)


@pytest.mark.parametrize("n", [1, 2, 6, 7, 60])
def test_necklaces_and_bracelets(n):
    necklaces = sum(3 ** gcd(n, turn) for turn in range(n)) // n
    mirrored = 3 ** ((n + 1) // 2) + 3 ** (n // 2 + 1)
    assert colourings(nx.cycle_graph(n, nx.DiGraph), 3) == necklaces
    assert colourings(nx.cycle_graph(n), 3) == (2 * necklaces + mirrored) // 4


def test_cubes():
    """The faces of a cube, and the classes of Boolean functions of OEIS A000616."""
    assert colourings(nx.octahedral_graph(), 3) == 56
    assert [colourings(nx.hypercube_graph(d)) for d in range(1, 6)] == [3, 6, 22, 402, 1228158]


def test_a_cube_under_rotations_alone():
    corners = [(a, b, c) for a, b, c in product([1, -1], [2, -2], [3, -3])]
    turns = [
        corner if corner[0] * corner[1] * corner[2] > 0 else corner[::-1] for corner in corners
    ]
    clockwise = [turn[i:] + turn[:i] for turn in turns for i in range(3)]
    faces = wfomc.parse("Predicate[Corner: V, V, V] & Function[colour: V -> 1..3]")
    assert wfomc.count(faces, data={"Corner": clockwise}, unlabelled=True) == 57


def test_a_group_that_is_too_large_to_list():
    subgraphs = wfomc.parse("Graph[S] & \\forall X, Y: (S(X,Y) -> E(X,Y))")
    assert wfomc.count(subgraphs, data={"E": nx.complete_graph(10)}, unlabelled=True) == 12005168


def test_a_group_with_too_many_classes_is_refused():
    with pytest.raises(wfomc.LimitError, match=r"10,000 conjugacy classes.*--max-symmetries"):
        colourings(nx.star_graph(200))
    with pytest.raises(wfomc.LimitError, match="conjugacy classes"):
        colourings(nx.complete_graph(6), limits=wfomc.Limits(symmetries=10))


def test_a_named_element_stays_where_it_is():
    assert colourings(nx.cycle_graph(4), given="colour(0) = 1") == 6


def test_one_model_of_each_class():
    cube = nx.hypercube_graph(3)
    found = wfomc.structures(COLOURINGS, data={"E": cube}, unlabelled=True)
    sizes = Counter(sum(each.functions["colour"].values()) - 8 for each in found)
    assert [sizes[k] for k in range(9)] == [1, 1, 3, 3, 6, 3, 3, 1, 1]


def test_data_on_a_range_draws_a_warning():
    problem = wfomc.parse("\\forall X, Y: (E(X,Y) & S(X) -> S(Y))\nV = 0..1")
    with pytest.warns(wfomc.InputWarning, match="the symmetries of the data are not used"):
        assert wfomc.count(problem, data={"E": [(0, 0), (1, 1)]}, unlabelled=True) == 4
