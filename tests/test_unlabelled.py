"""Counts up to isomorphism, against a brute force that compares whole structures."""

import json
from dataclasses import replace
from itertools import combinations

import networkx
import pytest
import sympy
from conftest import EXACT_CNF_COUNTERS, example
from random_cases import seeds, sentence
from random_structures import is_quickly_lifted, structure

import wfomc
from wfomc import notices
from wfomc.backends.symmetric.backend import Symmetric
from wfomc.rewrites import burnside


def small_case(seed, variables=3):
    if seed % 2:
        return structure(seed, variables, most_atoms=10, sizes=(0, 1, 2, 3, 3, 4, 4))
    return sentence(seed, variables == 2, most_atoms=10, sizes=(1, 2, 3, 3, 3, 4))


def check(case, seed, /, **options):
    counted = wfomc.count(wfomc.parse(case.text()), unlabelled=True, **options)
    assert sympy.expand(counted - case.unlabelled_count()) == 0, f"seed {seed}\n{case.text()}"


@pytest.mark.parametrize("batch", seeds(50, batches=2))
def test_own_back_ends(batch):
    for seed in batch:
        for backend in ("auto", "symmetric", "add"):
            check(small_case(seed), seed, backend=backend, jobs=1 + seed % 3)


@pytest.mark.parametrize("backend", EXACT_CNF_COUNTERS)
def test_cnf_counters(backend):
    for seed in seeds(8, batches=1)[0]:
        case = structure(1000 + seed, most_atoms=9, sizes=(2, 3))
        check(replace(case, weights={}) if backend == "ganak" else case, seed, backend=backend)


@pytest.mark.parametrize("batch", seeds(50, batches=2))
def test_lifted(batch):
    for seed in batch:
        case = small_case(seed, variables=2)
        if not case.functions() and is_quickly_lifted(case):
            check(case, seed, backend="lifted")


def test_every_strategy_has_the_right_quotients(monkeypatch):
    strategies = Symmetric.strategies
    for seed in seeds(30, batches=1)[0]:

        def pick(*given, seed=seed):
            return [(found := strategies(*given))[-1 - seed % len(found)]]

        monkeypatch.setattr(Symmetric, "strategies", pick)
        check(small_case(500 + seed), seed, backend="symmetric", full_keys=seed % 4 == 0)


@pytest.mark.parametrize("backend", ["symmetric", "lifted"])
def test_symbolic_weights(backend):
    w, v = sympy.symbols("w v")
    for seed in seeds(14, batches=1)[0]:
        case = sentence(50_000 + seed, is_liftable=True, most_atoms=10)
        symbolic = dict(zip(sorted(case.arities()), [(w, 1), (-v, w)], strict=False))
        check(replace(case, weights=case.weights | symbolic), seed, backend=backend)


def test_lifted_agrees_with_symmetric_on_long_cycles():
    compared = 0
    for seed in seeds(20, batches=1)[0]:
        case = sentence(seed, is_liftable=True, most_atoms=50, sizes=(4, 6))
        problem = wfomc.parse(case.text())
        try:
            counts = {
                wfomc.count(problem, backend=backend, unlabelled=True, timeout=1)
                for backend in ("lifted", "symmetric")
            }
        except wfomc.LimitError:
            continue
        compared += 1
        assert len(counts) == 1, f"seed {seed}\n{case.text()}"
    assert compared > 4


def test_models_lists_one_of_each_class():
    for seed in seeds(20, batches=1)[0]:
        case = replace(small_case(seed), weights={})
        if (classes := case.unlabelled_count()) < 300:
            problem = wfomc.parse(case.text())
            listed = list(wfomc.models(problem, unlabelled=True))
            assert len(listed) == classes, f"seed {seed}\n{case.text()}"


def test_graph6_is_read_by_networkx(run):
    lines = run("models", example("triangle-free"), "-n", 6, "--unlabelled", "--to", "graph6")
    graphs = [networkx.from_graph6_bytes(line.encode()) for line in lines.stdout.split()]
    assert len(graphs) == 38
    assert not any(sum(networkx.triangles(graph).values()) for graph in graphs)
    assert not any(networkx.is_isomorphic(a, b) for a, b in combinations(graphs, 2))
    (large,) = wfomc.models(wfomc.parse("\\forall X, Y: (E(X,Y) <-> X != Y)\nV = 70"), to="graph6")
    assert networkx.from_graph6_bytes(large.encode()).number_of_edges() == 70 * 69 // 2


def test_digraph6():
    """The example of McKay's description of the format."""
    text = (
        "E(V0,V2) & E(V0,V4) & E(V3,V1) & E(V3,V4)\nV = 5\nE(V0,V2), E(V0,V4), E(V3,V1), E(V3,V4)"
    )
    assert list(wfomc.models(wfomc.parse(text + "\nClosed[E]"), to="graph6")) == ["&DI?AO?"]
    with pytest.raises(wfomc.UnsupportedError, match="one binary relation"):
        list(wfomc.models(wfomc.load(example("coloured-2")), to="graph6"))


# Terms of the OEIS (OEIS Foundation Inc.).
@pytest.mark.parametrize(
    ("name", "backend", "terms"),
    [
        ("triangle-free", "auto", [1, 2, 3, 7, 14, 38, 107, 410, 1897, 12172, 105071]),
        ("posets", "auto", [1, 2, 5, 16, 63, 318, 2045, 16999, 183231]),
        ("regular-3", "lifted", [0, 0, 0, 1, 0, 2, 0, 6, 0, 21, 0, 94]),
        ("regular-3", "symmetric", [0, 0, 0, 1, 0, 2, 0, 6, 0, 21, 0, 94]),
        ("no-isolated", "symmetric", [0, 1, 2, 7, 23, 122, 888, 11302]),
        ("transitive", "auto", [2, 8, 39, 242, 1895, 19051, 246895, 4145108]),
        ("groups", "auto", [1, 1, 1, 2, 1]),
    ],
)
def test_published_terms(name, backend, terms):
    sizes = range(1, len(terms) + 1)
    assert list(wfomc.sequence(wfomc.load(example(name)), sizes, backend, unlabeled=True)) == terms


def test_an_order_needs_no_sum(run):
    text = "\\forall X, Y: (PRED(X,Y) -> ~(A(X) & A(Y)))\nV = 90"
    record = json.loads(run("count", "-", "--unlabelled", "--json", input=text).stdout)
    assert (record["count"], record["backend"]) == (str(sympy.fibonacci(92)), "lifted")


def test_the_other_commands(run):
    posets = [example("posets"), "-n", 3, "--unlabelled"]
    assert run("count", *posets, "--by", "R").stdout == "1, 1, 2, 1\n"
    # With V0 named, there are 11 classes, and in 6 of them nothing is below it.
    assert run("query", *posets, "\\forall X: ~R(X,V0)").stdout == "6/11\n"
    assert " 5 " in run("compare", *posets, "--backends", "symmetric,add").stdout
    assert "Burnside's sum over 3 cycle types" in run("explain", *posets).stdout
    assert "drop --unlabelled" in run("ground", *posets, exits=3).stderr
    assert (
        "drop --unlabelled" in run("count", example("knapsack.opb"), "--unlabelled", exits=3).stderr
    )
    assert "--max-cycle-types" in run("count", *posets, "-n", 10**6, exits=4).stderr
    run("sequence", *posets, "-o", "out")
    assert "another problem" in run("sequence", *posets[:-1], "-o", "out", exits=2).stderr
    soft = run("count", "-", "--unlabelled", "--digits", 6, input="1 P(x)\nV = 2").stdout
    assert soft == "11.1073\n"  # 1 + e + e^2


def test_a_sum_that_is_not_whole_is_a_failure(monkeypatch):
    real = burnside.permutations_of_type
    monkeypatch.setattr(
        burnside, "permutations_of_type", lambda cycles: real(cycles) + (cycles == (3,))
    )
    with pytest.raises(wfomc.BackendError, match="not a whole number"):
        wfomc.count(wfomc.load(example("posets")), 3, unlabelled=True)


def test_progress_counts_the_types():
    heard = []
    with notices.listening(heard.append):
        posets = wfomc.load(example("posets"))
        wfomc.count(posets, 4, unlabelled=True, timeout=60, backend="symmetric")
    assert heard[-2:] == ["4 of 5 cycle types", "5 of 5 cycle types"]
