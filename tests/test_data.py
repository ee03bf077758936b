"""Counting on given data, from Python and from the command line."""

import json
import pickle
import subprocess
from collections import Counter
from itertools import combinations, product

import networkx as nx
import numpy
import pytest
import sympy
from conftest import COMMAND, ROOT, example, sweep_everything

import wfomc

SETS = wfomc.load(example("independent-sets"))
PETERSEN = nx.petersen_graph()
x = sympy.Symbol("x")


def independent_sets(graph):
    subsets = (s for k in range(len(graph) + 1) for s in combinations(graph, k))
    return [s for s in subsets if not any(graph.has_edge(*pair) for pair in product(s, s))]


def graph6(graphs):
    return "".join(nx.to_graph6_bytes(graph, header=False).decode() for graph in graphs)


@pytest.mark.parametrize(
    "backend", ["auto", "lifted", "symmetric", "add", "layers", "tables", "sat"]
)
def test_every_back_end_takes_data(backend):
    assert wfomc.count(SETS, backend=backend, data={"E": PETERSEN}) == 76
    assert wfomc.count(SETS, backend=backend, data={"E": nx.cycle_graph(6)}, unlabelled=True) == 5


@pytest.mark.parametrize(
    "graph, coefficients",
    [
        (PETERSEN, [1, 10, 30, 30, 5]),
        (nx.hypercube_graph(4), [1, 16, 88, 208, 228, 128, 56, 16, 2]),
        (nx.dodecahedral_graph(), [1, 20, 160, 660, 1510, 1912, 1240, 320, 5]),
        (nx.heawood_graph(), [1, 14, 70, 154, 147, 56, 14, 2]),
    ],
)
def test_independence_polynomials(graph, coefficients):
    cliques = Counter(map(len, nx.enumerate_all_cliques(nx.complement(graph))))
    assert [1, *cliques.values()] == coefficients
    found = wfomc.count(SETS, data={"E": graph}, weights={"S": (x, 1)})
    assert found == sympy.Poly(coefficients[::-1], x).as_expr()


@pytest.mark.parametrize(
    "graph, polynomial",
    [
        (PETERSEN, x**10 - 15 * x**8 + 75 * x**6 - 145 * x**4 + 90 * x**2 - 6),
        (nx.complete_graph(9), sympy.hermite_prob(9, x)),
        (nx.path_graph(60), sympy.chebyshevu(60, x / 2)),
        (nx.cycle_graph(15), 2 * sympy.chebyshevt(15, x / 2)),
    ],
    ids=["Petersen", "complete", "path", "cycle"],
)
def test_matching_polynomials(graph, polynomial):
    sizes = wfomc.count(wfomc.load(example("matchings")), data={"E": graph}, by="|M| div 2")
    found = sum((-1) ** k * count * x ** (len(graph) - 2 * k) for k, count in enumerate(sizes))
    assert sympy.expand(found - polynomial) == 0


@pytest.mark.parametrize("graph", [nx.house_x_graph(), nx.wheel_graph(6), nx.bull_graph()])
def test_chromatic_polynomials(graph):
    colourings, points = wfomc.load(example("proper-colourings")), range(len(graph) + 1)
    values = wfomc.sequence(colourings, points, data={"E": graph})
    found = sympy.interpolate(list(zip(points, values, strict=True)), x)
    assert sympy.expand(found - nx.chromatic_polynomial(graph)) == 0


def test_the_chromatic_polynomial_of_petersens_graph(run):
    rest = [1, -12, 67, -230, 529, -814, 775, -352]
    published = [k * (k - 1) * (k - 2) * sympy.Poly(rest, x)(k) for k in range(1, 6)]
    graph = f"E={example('petersen.g6')}"
    done = run("sequence", example("proper-colourings"), "-n", "1..5", "--graph", graph)
    assert done.stdout == ", ".join(map(str, published)) + "\n"


def test_a_sparse_graph_grounds_to_its_edges():
    graph = nx.ladder_graph(5000)
    header = wfomc.ground(wfomc.load(example("matchings")), data={"E": graph}, to="opb")[:100]
    assert f"#variable= {2 * graph.size()} " in header
    before, count = 1, 3
    for _ in range(4999):
        before, count = count, 2 * count + before
    assert wfomc.count(SETS, data={"E": graph}) == count


class Node:
    """It can be neither pickled nor compared, and all of them print alike."""

    def __reduce__(self):
        raise TypeError

    def __repr__(self):
        return "node"


ODD_NODES = ["a, b) | P(", 1, "1", (0, 1), frozenset([2]), "", "#", "n", "X", -3, 2.5, '"', "V0"]


@pytest.mark.parametrize("options", [{}, {"timeout": 60}, {"unlabelled": True}])
def test_any_hashable_object_comes_back_as_it_went_in(options):
    graph = nx.path_graph([*ODD_NODES, Node(), Node(), "line\nbreak", "\u00a0"])
    found = next(wfomc.structures(SETS, data={"E": graph}, **options))
    assert all(a is b for a, b in zip(found.domains["V"], graph, strict=True))
    assert found.relations["E"] == set(graph.to_directed().edges)
    assert wfomc.count(SETS, data={"E": graph}, timeout=60) == 4181


def test_a_name_stays_a_name():
    name, data = "a, b) | P(", {"E": nx.Graph([("a, b) | P(", "c")])}
    assert sorted(wfomc.marginals(SETS, data=data)) == ['S("a, b) | P(")', "S(c)"]
    assert wfomc.count(SETS, data=data, given=f'S("{name}")') == 1
    assert wfomc.count(SETS, data=data, weights={f'S("{name}")': (5, 1), ("S", "c"): (3, 1)}) == 9
    assert {"E": [[name, "c"], ["c", name]], "S": [[name]]} in wfomc.models(
        SETS, data=data, json=True
    )


def test_names_in_quotes():
    text = '\\forall X: (P(X) | X = "X")\nV = {"a # b", "|", X}\n2 1 P("|")\nP("a # b")  # "\n'
    assert wfomc.count(wfomc.parse(text)) == 4
    for faulty, message in [
        ('"P"(a)\nV = {a}', "only an element can have its name in quotes"),
        ('P(a)\nV = {a}\n"w" 1 P', "only an element can have its name in quotes"),
        ('P("b c")\nV = {a}', "unknown element"),
        ('P(a)\nV = {a, "a"}', "listed twice"),
    ]:
        with pytest.raises(wfomc.InputError, match=message):
            wfomc.parse(faulty)


def test_the_kinds_of_data(write):
    edges = [(0, 1), (1, 2)]
    path = write("edges.csv", "0,1\n1,2\n")
    for data in (edges, set(edges), iter(edges), numpy.array(edges), nx.DiGraph(edges).edges, path):
        found = next(wfomc.structures(SETS, data={"E": data}))
        assert found.relations["E"] == set(edges)
    for graph in (edges, map(frozenset, edges), nx.DiGraph(edges), str(path)):
        assert len(next(wfomc.structures(SETS, graph={"E": graph})).relations["E"]) == 4


def test_the_arity_tells_a_pair_from_a_node_that_is_one():
    inside = wfomc.parse("\\forall X, Y: (S(X) -> Free(X) & ~(E(X,Y) & S(Y)))")
    grid = nx.grid_2d_graph(2, 2)
    for free in ([(0, 0), (1, 1)], [((0, 0),), ((1, 1),)], grid.subgraph([(0, 0), (1, 1)]).nodes):
        assert wfomc.count(inside, data={"Free": free, "E": grid}) == 4


def test_a_function_and_a_relation_of_three():
    closed = wfomc.parse("\\forall X, Y: (S(X) & S(Y) -> S(X*Y))")
    table = {(a, b): (a + b) % 12 for a in range(12) for b in range(12)}
    assert wfomc.count(closed, data={"*": table}) == 7
    as_rows = wfomc.parse("\\forall X, Y, Z: (S(X) & S(Y) & T(X,Y,Z) -> S(Z))")
    assert wfomc.count(as_rows, data={"T": [(*key, z) for key, z in table.items()]}) == 7


def test_two_domains_from_the_data():
    jobs = wfomc.parse(
        "\\forall X in People: Can(X, job(X)) & Function[job in Jobs]\nPeople = ...\nJobs = ..."
    )
    can = [("Ann", "cook"), ("Ann", "drive"), ("Bo", "cook"), ("Bo", "Ann")]
    found = list(wfomc.structures(jobs, data={"Can": can}, given="job(Ann) != job(Bo)"))
    assert len(found) == 3
    assert found[0].domains == {"People": ("Ann", "Bo"), "Jobs": ("Ann", "cook", "drive")}


def test_a_sentence_may_name_elements_of_the_data():
    text = "\\forall X, Y: (E(X,Y) -> ~(S(X) & S(Y))) & S(hub)\n|S| >= 2"
    problem = wfomc.parse(text, data={"E": nx.Graph([("a", "hub"), ("a", "b")])})
    assert wfomc.count(problem) == 1
    assert wfomc.count(problem, data={"E": nx.empty_graph(["c", "d", "hub"])}) == 3
    with pytest.raises(wfomc.InputError, match="the data has no element 'hub'"):
        wfomc.count(problem, data={"E": PETERSEN})


def test_a_numbered_vertex_has_two_names():
    assert [wfomc.count(SETS, data={"E": PETERSEN}, given=f"S({v})") for v in ("0", "V0")] == [
        18
    ] * 2
    assert wfomc.count(wfomc.parse(f"{SETS} & S(V0)"), data={"E": PETERSEN}) == 18
    with pytest.raises(wfomc.InputError, match="pass that data to load or parse"):
        wfomc.parse(f"{SETS} & S(0)")


def test_the_names_in_the_data_do_not_change_the_sentence():
    problem = wfomc.parse("Constant[e] & |{X: E(e,X)}| = n - 1", graph={"E": [("e", "n")]})
    assert wfomc.count(problem) == 2


def test_networks_take_data(write):
    friends = [("Anna", "Bob"), ("Bob", "Cy")]
    rules = "1.5 F(X,Y) & S(X) -> S(Y)\nS(Anna).\nV = "
    stated = wfomc.parse(rules + "{Anna, Bob, Cy}\nF(Anna,Bob), F(Bob,Cy), Closed[F]", "mln")
    alchemy = "F(person,person)\nS(person)\n1.5 F(x,y) ^ S(x) => S(y)\nS(Anna).\n"
    for text, format in ((rules + "...", "mln"), (alchemy, "alchemy")):
        problem = wfomc.parse(text, format)
        assert wfomc.count(problem, data={"F": friends}) == wfomc.count(stated)
        assert wfomc.query(problem, "S(Cy)", data={"F": friends}) == wfomc.query(stated, "S(Cy)")


@pytest.mark.parametrize(
    "line, count", [("V = 3", 5), ("V = 0..3", 10), ("V = {2, 1, 0}", 5), ("V = ...\nw 1 E", 5)]
)
def test_a_declared_domain_has_the_elements(line, count):
    problem = wfomc.parse(f"{SETS}\n{line}")
    assert wfomc.count(problem, graph={"E": [(0, 1), (1, 2)]}, weights={"E": (1, 1)}) == count


def test_n_adds_isolated_elements():
    assert list(wfomc.sequence(SETS, range(2, 5), data={"E": [(0, 1)]})) == [3, 6, 12]
    with pytest.warns(wfomc.InputWarning, match="the others are isolated"):
        assert wfomc.count(SETS, 11, data={"E": PETERSEN}) == 152


@pytest.mark.parametrize(
    "text, data, message",
    [
        ("", {"e": PETERSEN}, "which is no predicate; did you mean 'E'"),
        ("", {"S": PETERSEN}, "a graph needs 2 arguments, but 'S' has 1"),
        ("", {"E": [(1, 2, 3)]}, r"needs tuples of 2, but its data has \(1, 2, 3\)"),
        ("", {"E": ["ab"]}, "needs tuples of 2"),
        ("", {"E": [([], 1)]}, "must be hashable"),
        ("", {"E": {0: [1, 2]}}, "a dict is a function's table"),
        ("", {"E": 3}, "must be a NetworkX graph"),
        ("", {"E": nx.MultiGraph([(0, 1), (0, 1)])}, "parallel edges"),
        ("", {"E": "missing.csv"}, "cannot read missing.csv"),
        ("", PETERSEN, "data must be a dict"),
        ("V = {a, b}", {"E": [("a", "c")]}, "the element 'c', which is not in V"),
        ("V = 2", {"E": [(0, "V0")]}, "two names for one element"),
        ("V = 2\nE(V0,V1)", {"E": []}, "takes no evidence"),
        ("& A", {"A": [()]}, "has no arguments"),
        ("& S(f(V0))\nV = 2", {"f": {0: 1}}, "does not give all its values"),
        ("& S(f(V0))\nV = 1", {"f": [(0, 0), (0, 1)]}, "not in V"),
        ("& S(f(V0))\nV = 2", {"f": [(0, 0), (0, 1)]}, "two values"),
    ],
)
def test_bad_data(text, data, message):
    with pytest.raises(wfomc.InputError, match=message):
        wfomc.count(wfomc.parse(f"{SETS}\n{text}"), data=data)


def test_a_problem_with_data_is_picklable_and_keeps_its_objects():
    grid = nx.grid_2d_graph(2, 3)
    problem = pickle.loads(pickle.dumps(wfomc.load(example("independent-sets"), data={"E": grid})))
    assert next(wfomc.structures(problem)).domains["V"] == tuple(grid)
    assert wfomc.count(problem, weights={("S", (0, 0)): (0, 1)}) == 12


def test_every_command_takes_data(run):
    given = [example("independent-sets"), "--graph", f"E={example('petersen.g6')}"]
    assert run("count", *given, "--given", "S(0)", "--verify").stdout == "18\n"
    assert run("count", *given, "--unlabelled", "--verify").stdout == "6\n"
    assert run("query", *given, "S(0)").stdout == "9/38\n"
    assert run("marginals", *given).stdout == "".join(f"S({i}) 9/38\n" for i in range(10))
    assert len(run("models", *given, "--unlabelled").stdout.splitlines()) == 6
    assert "the 120 automorphisms" in run("explain", *given, "--unlabelled").stdout
    assert " 76 " in run("compare", *given, "--backends", "add,layers").stdout
    assert run("count", "-", input=run("ground", *given).stdout).stdout == "76\n"


def test_subgraphs_are_written_as_graph6(run):
    graph = f"E={example('petersen.g6')}"
    done = run(
        "models", example("matchings"), "--graph", graph, "--given", "|M| = 10", "--to=graph6"
    )
    found = [nx.from_graph6_bytes(line.encode()) for line in done.stdout.split()]
    assert [nx.is_perfect_matching(PETERSEN, set(each.edges)) for each in found] == [True] * 6


def test_stored_work_belongs_to_its_data(run, write):
    write("a.txt", "0 1\n"), write("b.txt", "0 1\n1 1\n")
    count = ["count", example("independent-sets"), "--checkpoint", "saved", "--data"]
    assert [run(*count, "E=a.txt").stdout for _ in range(2)] == ["3\n"] * 2
    run(*count, "E=b.txt", exits=2)
    terms = ["sequence", example("independent-sets"), "-n", "2..3", "--data"]
    run(*terms, "E=a.txt", "-o", "terms")
    run(*terms, "E=b.txt", "-o", "terms", exits=2)
    run(*terms, "E=a.txt", "-o", "terms", "--given", "S(V0)", exits=2)
    run(*terms, "E=a.txt", "-o", "a.txt", "--overwrite", exits=2)


@pytest.mark.parametrize("backend", ["symmetric", "layers"])
def test_each_term_of_a_sum_has_its_own_sweep(backend, monkeypatch, tmp_path):
    sweep_everything(monkeypatch)
    options = {"data": {"E": PETERSEN}, "unlabelled": True, "checkpoint": tmp_path, "by": "S"}
    assert wfomc.count(SETS, backend=backend, **options) == [1, 1, 1, 2, 1]


def test_stored_files_with_data_still_open(run, write):
    """wfomc 0.3.0 wrote both."""
    folder = ROOT / "tests" / "with-data"
    write("terms", (folder / "attached.list.out").read_bytes())
    done = run("sequence", folder / "attached.problem", "-n", "1..4", "--unlabelled", "-o", "terms")
    assert "has the terms up to n = 3" in done.stderr
    assert run("count", folder / "attached.problem").stdout == "18\n"


def test_a_series_gives_a_result_a_line(run, write):
    graphs = nx.graph_atlas_g()[:209]
    sets = [independent_sets(graph) for graph in graphs]
    count = ["count", example("independent-sets"), "--graph"]
    assert run(*count, "E=-", input=graph6(graphs)).stdout.split() == [str(len(s)) for s in sets]
    write("graphs", graph6(graphs))
    rows = run(*count, "E=graphs", "--by", "|{X: ~S(X)}|", "--json").stdout.splitlines()
    for row, graph, own in zip(map(json.loads, rows), graphs, sets, strict=True):
        sizes = Counter(len(graph) - len(each) for each in own)
        assert row["counts"] == [str(sizes[k]) for k in range(len(graph) + 1)]
    shares = run("query", *count[1:], "E=-", "S(0)", input=graph6(graphs[1:4])).stdout
    assert shares.split() == ["1/2", "1/2", "1/3"]


def test_a_series_is_parsed_once(run, monkeypatch):
    from wfomc.formats import reading

    read = reading._read
    once = iter([read])
    monkeypatch.setattr(reading, "_read", lambda *arguments: next(once)(*arguments))
    graphs = graph6(map(nx.path_graph, [1, 2, 3]))
    done = run(
        "count", example("independent-sets"), "--graph", "E=-", "--given", "S(0)", input=graphs
    )
    assert done.stdout.split() == ["1", "1", "2"]


def test_each_result_comes_before_the_next_graph():
    command = [*COMMAND, "count", example("independent-sets"), "--graph", "E=-", "--timeout", "60"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as pipe:
        for line, count in (("Bg", "5"), ("IheA@GUAo", "76")):
            print(line, file=pipe.stdin, flush=True)
            assert pipe.stdout.readline() == f"{count}\n"
        pipe.stdin.close()
    assert pipe.returncode == 0


def test_faults_in_a_series(run):
    count = ["count", example("independent-sets"), "--graph", "E=-"]
    done = run(*count, input="Bg\n\nBgg\nBg\n", exits=2)
    assert (done.stdout, done.stderr.split("\n")[0]) == (
        "5\n",
        "<stdin>:3:1: this line is not graph6",
    )
    assert (run(*count).stdout, run(*count).stderr) == ("", "wfomc: <stdin> has no graph\n")
    assert "has several graphs" in run("models", *count[1:], input="Bg\nBg\n", exits=2).stderr
    assert "only one file can be" in run("count", "-", *count[2:], exits=2).stderr
    assert "given twice" in run(*count, "--data", "E=other", exits=2).stderr
    assert "as in E=a.csv" in run(*count[:3], "graph.g6", exits=2).stderr
