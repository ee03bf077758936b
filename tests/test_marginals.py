"""Marginals and conditional probabilities, against the truth table."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
import sympy
from brute_force import text_of
from conftest import EXACT_CNF_COUNTERS, example
from random_cases import seeds, sentence, with_links

import wfomc
from wfomc.arithmetic import enclosure
from wfomc.backends import weighing
from wfomc.studies import shares


def expected(case):
    known = {(name, elements) for name, elements, _ in case.evidence}
    return {
        text_of(("atom", name, elements)): Fraction(
            replace(case, evidence=[*case.evidence, (name, elements, True)]).count()
        )
        / case.count()
        for name, arity in case.arities().items()
        for elements in product(range(case.n), repeat=arity)
        if name not in case.closed and (name, elements) not in known
    }


@pytest.mark.parametrize("backend", ["auto", "lifted", "symmetric", "add", *EXACT_CNF_COUNTERS])
def test_random_sentences(backend):
    compared = 0
    for seed in seeds(8 if backend in EXACT_CNF_COUNTERS else 24, batches=1)[0]:
        case = sentence(80_000 + seed, backend == "lifted", most_atoms=12, sizes=(1, 2, 3, 3))
        case = replace(case, weights={}) if backend == "ganak" else case
        if case.count() != 0 and not (backend == "lifted" and 3 in case.arities().values()):
            found = wfomc.marginals(wfomc.parse(case.text()), backend=backend)
            assert found == expected(case), f"seed {seed}\n{case.text()}"
            compared += bool(found)
    assert compared > 3


def test_lifted_derivatives_beside_links(monkeypatch):
    finished, count = [], shares._InBatches.count
    monkeypatch.setattr(shares._InBatches, "count", lambda *a: [count(*a), finished.append(1)][0])
    monkeypatch.setattr(shares, "_FEW_ORBITS", 0)
    for seed in seeds(24, batches=1)[0]:
        case = with_links(seed, sizes=(2, 3), most_atoms=13)
        if case.count() != 0 and case.text().count("exists") < 3:
            found = wfomc.marginals(wfomc.parse(case.text()), backend="lifted")
            assert found == expected(case), f"seed {seed}\n{case.text()}"
    assert len(finished) > 8


def test_a_network_with_open_arcs_beside_a_long_chain(write):
    network = wfomc.parse("S(person)\nF(person, person)\n0.3 F(x, y) ^ S(x) => S(y)", "mln")
    chain = write("chain.db", "\n".join(f"F(P{i}, P{i + 1})" for i in range(120)))
    found = wfomc.marginals(network, "S", evidence=chain)
    assert found["S(P7)"] == wfomc.query(network, "S(P7)", evidence=chain) < found["S(P120)"]


def test_every_route_gives_the_same_digits(monkeypatch):
    smokers = wfomc.load(example("smokers.mln"))
    exact = wfomc.marginals(smokers, backend="lifted")
    assert exact["Cancer(person0)"] == 0.817574476193644
    assert exact["Friends(person0,person1)"] == wfomc.query(smokers, "Friends(person0,person1)")
    monkeypatch.setattr(enclosure, "LONG_BITS", 0)
    monkeypatch.setattr(enclosure, "_WORTHWHILE", 1)
    monkeypatch.setattr(weighing, "_KERNEL_BITS", 0)
    for backend in ("auto", "lifted", "symmetric", "add"):
        assert wfomc.marginals(smokers, backend=backend) == exact


def test_one_pass_serves_a_long_chain(write):
    """Each person is told apart, so there are as many orbits as atoms."""
    network = "S(person)\n*F(person, person)\nlog(3) F(x, y) ^ (S(x) <=> S(y))"
    facts = "\n".join(["S(P0)", *(f"F(P{i}, P{i + 1})" for i in range(60))])
    found = wfomc.marginals(wfomc.parse(network, "mln"), evidence=write("chain.db", facts))
    assert found == {f"S(P{i})": (1 + Fraction(1, 2**i)) / 2 for i in range(1, 61)}


def test_symbols_conditions_and_json(run):
    w = sympy.Symbol("w")
    subsets = wfomc.parse("\\exists X: P(X)\nV = 2\nw 1 P")
    assert wfomc.marginals(subsets, "P", backend="add")["P(V1)"] == (w + 1) / (w + 2)
    assert wfomc.query(subsets, "P(V1)", given="~P(V0)") == 1
    posets = [example("posets"), "-n", 3, "--given", "R(V0,V1)", "--json"]
    assert json.loads(run("query", *posets, "R(V1,V2)").stdout)["probability"] == "1/6"
    assert json.loads(run("marginals", *posets).stdout)["marginals"]["R(V1,V2)"] == "1/6"
    assert "unknown predicate 'Q'" in run("marginals", example("posets"), "Q", exits=2).stderr
    impossible = ["R(V0,V1)", "--given", "R(V0,V0)"]
    assert "count is 0" in run("query", example("posets"), *impossible, exits=2).stderr
