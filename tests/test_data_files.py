"""Lists of tuples and graph6, as people and programs save them."""

import gzip
import random
import warnings
from collections import Counter

import networkx as nx
import pytest

import wfomc
from wfomc.formats.data.graph6 import graph_text

NUMBERS = {(1, 2), (2, 3), (3, 1)}
NAMES = {("Ann", "Bo"), ("Bo", "Cy"), ("Cy", "Ann")}
CITIES = {("New York", "Rome, GA"), ("Rome, GA", "Köln")}


@pytest.fixture
def read(write):
    """Gives the domain and the relation. A warning is an error."""

    def read(content, keyword="data", atom="R(X,Y)", domain=""):
        problem = wfomc.parse(f"\\forall X, Y, Z: ({atom} | ~{atom})\n{domain}")
        with warnings.catch_warnings(action="error"):
            (found,) = wfomc.structures(problem, **{keyword: {"R": write("list", content)}})
        return found.domains["V"], found.relations["R"]

    return read


@pytest.mark.parametrize(
    "content, rows",
    [
        ("1 2\n2 3\n3 1", NUMBERS),
        ("1\t2\r\n2\t3\r\n\r\n3\t1\r\n1\t2\r\n", NUMBERS),
        ("  1,  2\n2, 3\n,\n3 ,1,,\n", NUMBERS),
        ('"1";"2"\n"2";"3"\n"3";"1"\n', NUMBERS),
        ("1.0|2.0\n2.0|3.0\n3.0|1.0\n", NUMBERS),
        ("1.000e+00 2.000e+00\n2E+00 ３\n3 1\n", NUMBERS),
        ("```csv\n1,2\n2,3\n3,1\n```\n", NUMBERS),
        ("| from | to |\n| --- | --- |\n| 1 | 2 |\n| 2 | 3 |\n| 3 | 1 |\n", NUMBERS),
        ("(1, 2),\n(2, 3),\n[3, 1]\n", NUMBERS),
        ("1 -> 2\n2 -- 3\n3 - 1\n", NUMBERS),
        ("1 2 {}\n2 3 {'weight': 4, 'a': 1}\n3 1 # the last\n", NUMBERS),
        ("# Nodes: 3, Edges: 3\n#FromNodeId ToNodeId\n% sym\n1 2\n2 3\n3 1\n", NUMBERS),
        ("u v\n1 2\n2 3\n3 1\n", NUMBERS),
        ("A triangle\n\n1 2\n2 3\n3 1\n", NUMBERS),
        ("Graph 1\nx y\n1 2\n2 3\n3 1\n", NUMBERS),
        ("sep=;\nMy edges, 2026;\n;\nvon;nach\n1;2\n2;3\n3;1\n", NUMBERS),
        (",a,b\n0,1,2\n1,2,3\n2,3,1\n", NUMBERS),
        ("Edges,,\n,,\n,a,b\n,1,2\n,2,3\n,3,1\n", NUMBERS),
        ("Id,Target,Source,Weight\n7,2,1,0.5\n8,3,2,1\n9,1,3,1\n", NUMBERS),
        ("Ann Bo\nBo Cy\nCy Ann\n", NAMES),
        ("'Ann','Bo'\n'Bo','Cy'\n'Cy','Ann'\n", NAMES),
        ("Who knows whom\nnode_1,node_2\nAnn,Bo\nBo,Cy\nCy,Ann\n", NAMES),
        ("Who knows whom\nAnn,Bo\nBo,Cy\nCy,Ann\n", NAMES),
        ("from\tto\nAnn\tBo\nBo\tCy\nCy\tAnn\n".encode("utf-16"), NAMES),
        (gzip.compress(b"Ann Bo\nBo Cy\nCy Ann\n", mtime=0), NAMES),
        ('New York,"Rome, GA"\n"Rome, GA",Köln\n'.encode("utf-8-sig"), CITIES),
        ("New York;Rome, GA\nRome, GA;Köln\n".encode("cp1252"), CITIES),
        ('"New York" "Rome, GA"\n"Rome, GA" Köln\n', CITIES),
        ("hub 1\nhub 2\n1 2\n", {("hub", 1), ("hub", 2), (1, 2)}),
        ("start a\na end\n", {("start", "a"), ("a", "end")}),
        ("007 7\n7 -7\n", {("007", 7), (7, -7)}),
    ],
)
def test_lists_of_pairs(read, content, rows):
    domain, relation = read(content)
    assert (set(domain), relation) == ({element for row in rows for element in row}, rows)


def test_lists_of_other_arities(read):
    assert read("name\nNew York\nBo\n", atom="R(X)")[1] == {("New York",), ("Bo",)}
    assert read("Bo\nCy\n", atom="R(X)", domain="V = {Bo, Cy, Di}")[1] == {("Bo",), ("Cy",)}
    assert read("x y z\n3 1 2\n", atom="R(X,Y,Z)") == ((1, 2, 3), {(3, 1, 2)})


def test_a_graph_holds_both_ways_and_can_have_lone_vertices(read):
    assert read("4\n1 2\n3\n2 2\n", "graph") == ((1, 2, 3, 4), {(1, 2), (2, 1), (2, 2)})
    assert read("from,to\nAnn,Bo\nCy,\n", "graph")[0] == ("Ann", "Bo", "Cy")


def test_a_declared_domain_tells_a_header(read):
    assert read("who,whom\na,b\n", domain="V = {a, b}")[1] == {("a", "b")}
    assert read("a,b\nc,d\n", domain="V = {a, b, c, d}")[1] == {("a", "b"), ("c", "d")}


@pytest.mark.parametrize(
    "content, message",
    [
        ("a b\nc d\n", "could be a header or data, and is read as data"),
        ("who whom\na b\nb c\n", "could be a header or data, and is read as a header"),
        ("Friends\na b\nb c\n", "is read as a title"),
        ("New York Paris\nRome Oslo\nOslo Bern\n", "is read as a title"),
        ("1 2 0.5\n2 3 7\n", "only the first two columns"),
        ("3 2\n1 2\n2 3\n", "could count the vertices or the edges"),
        ("#a,b\nb,#a\nb,c\n", "is read as a comment"),
        ("1,2\n2,NaN\n", "looks like a missing value"),
        ("1,2\n#REF!,2\n", "is read as a comment"),
        ("from,to\n1,\n2,\n", "has no edge"),
        ("from,to\n", "is empty"),
    ],
)
def test_a_doubtful_list_draws_a_warning(read, content, message):
    with pytest.raises(wfomc.InputWarning, match=message):
        read(content, "graph")


@pytest.mark.parametrize(
    "content, keyword, message",
    [
        ("1 2\n2 3 4\n3 1\n", "data", "list:2:1: 'R' needs 2 to a row, but this one has 3"),
        ("1 2\n2\n3 1\n", "data", "list:2:1: 'R' needs 2 to a row, but this one has 1 element"),
        ("1,2\n2,3\n3 1\n", "graph", "list:3:1: 'R' needs 2 to a row"),
        ("1,2\n2,3\n,1\n", "graph", "list:3:1: 'R' needs 2 to a row"),
        ("1 2\n2 3\n3,1\n", "graph", "list:3:1: 'R' needs 2 to a row"),
        ("0 1 2 3\n1 2\n2 3\n", "graph", "an edge has two ends"),
        ("Rome Oslo\nNew York Rome\n", "graph", "an edge has two ends"),
        ("0 1 0\n1 0 1\n0 1 0\n", "graph", "adjacency matrix"),
        ('a,"b\nc",d\n', "data", "never closed"),
        ("p edge 2 1\ne 1 2\n", "graph", "looks like DIMACS"),
        ("graph {\na -- b\n}\n", "graph", "looks like DOT"),
        ("&AO\n", "graph", "a directed graph; give it with --data"),
        ("Bg\nBw\n", "graph", "has several graphs"),
        (">>graph6<<Bgg\n", "graph", "not graph6"),
    ],
)
def test_a_list_that_does_not_fit_is_refused(read, content, keyword, message):
    with pytest.raises(wfomc.InputError, match=message):
        read(content, keyword)


@pytest.mark.parametrize("size", [0, 1, 2, 4, 8, 16, 17, 62, 63, 130])
def test_graph6_and_its_kin_agree_with_networkx(read, size):
    graph = nx.gnp_random_graph(size, random.Random(size).random() / 3, seed=size)
    expected = tuple(graph), set(graph.to_directed().edges)
    for header in (False, True):
        assert read(nx.to_graph6_bytes(graph, header=header), "graph") == expected
        assert read(nx.to_sparse6_bytes(graph, header=header), "graph") == expected
    assert graph_text(expected[1], size, False).encode() == nx.to_graph6_bytes(graph)[10:-1]
    arcs = set(nx.gnp_random_graph(size, 0.1, seed=size, directed=True).edges)
    assert read(graph_text(arcs, size, True)) == (tuple(graph), arcs)


def test_the_vertices_of_graph6_are_the_first_elements_of_a_domain(read):
    assert read("Bg", "graph", domain="V = 1..3")[1] == {(1, 2), (2, 1), (2, 3), (3, 2)}
    assert ("c", "b") in read("Bg", "graph", domain="V = {a, b, c}")[1]
    with pytest.raises(wfomc.InputError, match="3 vertices, which is too many for V"):
        read("Bg", "graph", domain="V = 2")


def test_no_list_gives_a_traceback(write):
    problem = wfomc.parse("\\forall X, Y: (R(X,Y) & P(X) -> P(Y))")
    pieces = [
        *" ,;\t|\"'#%(){}-:&~?@",
        "\n",
        "\n",
        "\n",
        "1",
        "2",
        "a",
        "Bg",
        "to",
        "from",
        "1e+99",
    ]
    outcomes = Counter()
    for seed in range(1500):
        rng = random.Random(seed)
        path = write("list", "".join(rng.choices(pieces, k=rng.randint(0, 14))))
        keyword, symbol = rng.choice([("graph", "R"), ("data", "R"), ("data", "P")])
        try:
            outcomes[type(wfomc.load(write("p", str(problem)), **{keyword: {symbol: path}}))] += 1
        except wfomc.WfomcError as error:
            outcomes[type(error)] += 1
    assert min(outcomes[wfomc.Problem], outcomes[wfomc.InputError]) > 300
