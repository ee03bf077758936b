"""The lister of isomorphism classes, against the truth table, other back ends and the OEIS."""

import json
import os
import shutil
from pathlib import Path

import networkx
import pytest
from conftest import example
from random_cases import seeds
from random_structures import structure

import wfomc
from wfomc.backends.classes import backend, parts

GRAPHS = wfomc.parse("Graph[E]\nV = 3")
STORED = Path(__file__).parent / "checkpoints" / "parts"


@pytest.mark.parametrize("batch", seeds(160, batches=2))
def test_random_sentences(batch):
    counted = 0
    for seed in batch:
        case = structure(seed, most_atoms=12, axioms=("Connected",) * (seed % 8 == 0))
        problem = wfomc.parse(case.text())
        try:
            labelled = wfomc.count(problem, backend="classes")
        except wfomc.UnsupportedError:  # it has an order
            continue
        unlabelled = wfomc.count(problem, backend="classes", unlabelled=True)
        assert (labelled, unlabelled) == (case.count(), case.unlabelled_count()), case.text()
        counted += 1
    assert counted > len(batch) // 3


# Terms of the OEIS (OEIS Foundation Inc.).
@pytest.mark.parametrize(
    ("name", "n", "unlabelled", "labelled"),
    [
        ("A000088", 8, 12346, 2**28),
        ("triangle-free", 10, 12172, 19213627145),
        ("square-free", 10, 5069, None),
        ("posets", 7, 2045, 6129859),
        ("A000568", 8, 6880, 2**28),
        ("regular-3", 10, 21, 11180820),
        ("semigroups", 3, 24, 113),
    ],
)
@pytest.mark.parametrize("jobs", [1, 3])
def test_published_terms(name, n, unlabelled, labelled, jobs):
    problem = wfomc.load(example(name))
    assert wfomc.count(problem, n, "classes", unlabelled=True, jobs=jobs) == unlabelled
    assert wfomc.count(problem, n, "classes", jobs=jobs) == (labelled or wfomc.count(problem, n))


@pytest.mark.parametrize(
    "text",
    [
        "\\forall X, Y, Z: ((T(X,Y,Z) -> T(Y,X,Z) & T(X,Z,Y)) & ~T(X,X,Y))\nV = 6",
        "\\forall X, Y, Z: ((T(X,Y,Z) -> T(Y,Z,X) & ~T(Y,X,Z)))\nV = 5",
        "\\forall X in A: \\exists_{>=2} Y in B: M(X,Y)\nA = 5\nB = 4\n2 1 M",
        "Graph[E] & \\forall X, Y: (E(X,Y) & P(X) -> ~P(Y)) & E(V0,V1)\nV = 7\n|E| <= 16\n-1 2 P",
        "Graph[E] & \\forall X: (f(f(X)) = X & ~E(X, f(X)))\nV = 6",
    ],
    ids=["triples", "oriented triples", "two domains", "named and weighted", "a function"],
)
@pytest.mark.parametrize("unlabelled", [False, True])
def test_it_agrees_with_the_search_beyond_the_truth_table(text, unlabelled):
    problem = wfomc.parse(text)
    counts = [
        wfomc.count(problem, backend=b, unlabelled=unlabelled) for b in ("classes", "symmetric")
    ]
    assert counts[0] == counts[1] != 0


def test_a_class_with_few_members_is_listed(run):
    ramsey = example("ramsey-3-5")
    terms = run("sequence", ramsey, "-n", "9..14", "--unlabelled", "--backend", "classes").stdout
    assert terms.startswith("290, 313, 105, 12, 1, 0\n")
    assert "entrant:    classes" in run("explain", ramsey, "--unlabelled").stdout


def test_the_listed_graphs_are_those_of_the_atlas():
    def key(graph):
        return tuple(networkx.degree_histogram(graph))

    left = {}
    for graph in (each for each in networkx.graph_atlas_g() if len(each) == 6):
        left.setdefault(key(graph), []).append(graph)
    for line in wfomc.models(GRAPHS, 6, unlabelled=True, to="graph6"):
        alike = left[key(graph := networkx.from_graph6_bytes(line.encode()))]
        alike.remove(next(other for other in alike if networkx.is_isomorphic(graph, other)))
    assert not any(left.values())


def test_the_models_come_in_one_order_whatever_the_threads():
    lists = [list(wfomc.models(GRAPHS, 8, unlabelled=True, to="graph6", jobs=k)) for k in (1, 3)]
    assert lists[0] == lists[1] and len(set(lists[0])) == 12346


@pytest.mark.parametrize("n", [15, 40])
def test_the_first_models_of_a_huge_list_come_at_once(n):
    assert len(set(wfomc.models(GRAPHS, n, unlabelled=True, to="graph6", limit=3))) == 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Graph[E]\nV = 33", "more than 32 interchangeable elements"),
        ("\\forall X: P(X)\nV = 1..65", "more than 64 elements"),
        ("\\forall X: P(X,X,X,X,X)\nV = 1", "more than 4 arguments"),
        ("\\forall X: T(X,X,X)\nV = 6", "more than 64 open atoms"),
        ("\\forall X, Y: (LEQ(X,Y) -> E(X,Y))\nV = 3", "a linear order"),
    ],
)
def test_what_is_beyond_it_is_refused(text, words):
    with pytest.raises(wfomc.UnsupportedError, match=f"'classes' does not take {words}"):
        wfomc.count(wfomc.parse(text), backend="classes")


def saved_counts(folder):
    return json.loads((folder / "checkpoint.json").read_text().partition("\n")[2])["counts"]


def test_a_killed_listing_goes_on_with_the_parts_that_are_missing(run, monkeypatch, tmp_path):
    command = ["count", example("three-colourable"), "-n", 8, "--checkpoint", "kept"]
    monkeypatch.setattr(backend, "_BRIEF", 0)
    monkeypatch.setattr(parts, "_SUBTREES", 100)
    monkeypatch.setattr(parts, "_PARTS", 16)
    with monkeypatch.context() as patch:
        patch.setattr(parts.notices, "progress_of", lambda done, *_: done == 5 and os._exit(9))
        run(*command, "--backend", "classes", exits=1)
    assert len(saved_counts(tmp_path / "kept")) == 5
    counts = parts._counts
    monkeypatch.setattr(parts, "_counts", lambda job, left: counts(job, left[:11]))
    assert run(*command).stdout == "137144754\n"


def test_stored_parts_fit_those_that_are_dealt_today(run, tmp_path):
    """The folder is of a run that was killed after 200 parts."""
    shutil.copytree(STORED, tmp_path / "kept")
    assert len(saved_counts(tmp_path / "kept")) == 200
    problem = STORED.parent / "problems" / "no-4-cycle.wfomcs"
    done = run("count", problem, "-n", 12, "--unlabelled", "--checkpoint", "kept", "--json")
    assert [json.loads(done.stdout)[key] for key in ("count", "backend")] == ["152045", "classes"]
