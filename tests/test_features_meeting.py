"""Counts that were wrong where two features met, and the mechanisms that now keep them apart."""

import re
from dataclasses import fields, replace
from fractions import Fraction

import pytest
from conftest import ROOT

import wfomc
from wfomc.logic.features import Feature
from wfomc.logic.restrictions import FixedBy
from wfomc.logic.signature import Domain
from wfomc.logic.terms import Element
from wfomc.naming import NameSupply
from wfomc.rewrites.marks import Marks

GRAPH = "\\forall X: ~E(X,X) & \\forall X, Y: (E(X,Y) -> E(Y,X))"
SPANNING_FOREST = f"Connected[E] & Forest[F] & {GRAPH} & \\forall X, Y: (F(X,Y) -> E(X,Y))"
EQUAL_FORESTS = "Forest[E] & Forest[F] & \\forall X, Y: (F(X,Y) <-> E(X,Y))"
TREES = "Tree[E] & \\forall X: (Leaf(X) <-> \\exists_{=1} Y: E(X,Y))\nV = 4"


@pytest.mark.parametrize("backend", ["auto", "symmetric", "add"])
def test_two_axioms_with_a_cardinality_line(backend):
    spanning = wfomc.parse(f"{SPANNING_FOREST}\nV = 3\n|F| = 2")
    assert wfomc.count(spanning, backend=backend) == 9
    assert wfomc.count(spanning, 4, backend) == 144
    assert wfomc.count(spanning, backend=backend, by="F") == [0, 0, 9]
    equal = wfomc.parse(f"{EQUAL_FORESTS}\nV = 3\n|F| = 2")
    assert wfomc.count(equal, backend=backend, unlabelled=True) == 1


@pytest.mark.parametrize(
    ("text", "query", "n", "probability"),
    [
        (TREES, "Leaf(V0)", 4, Fraction(1, 2)),
        (TREES, "Leaf(V0)", 6, Fraction(9, 20)),
        (f"Connected[E] & {GRAPH}\nV = 3", "V0 = V0", 3, 1),
        (f"Connected[E] & {GRAPH}\nV = 3", "E(V0,V1)", 3, Fraction(3, 4)),
    ],
)
def test_an_unlabelled_query_about_an_element_beside_an_axiom(text, query, n, probability):
    assert wfomc.query(wfomc.parse(text), query, n, unlabelled=True) == probability


@pytest.mark.parametrize("backend", ["symmetric", "add", "tables"])
def test_a_function_whose_name_is_another_with_a_number(backend):
    text = f"\\forall X, Y: (P(f1({'f(' * 10}X{')' * 10})) | P(X*Y))\nV = 2"
    assert wfomc.count(wfomc.parse(text), backend=backend) == 492


def test_a_circular_order_of_one_element_beside_another_domain():
    text = "\\forall X in V: \\forall Y in W: (R(X,Y) -> CIRCULAR_PRED(X,X))\nV = 1\nW = 2"
    problem = wfomc.parse(text)
    assert wfomc.query(problem, "R(V0,W0)", backend="lifted") == Fraction(1, 2)
    assert list(wfomc.sequence(problem, [2, 1, 2], "lifted", sizes={"W": 2})) == [2, 4, 2]


def test_models_show_no_order_that_the_sentence_does_not_name():
    paths = wfomc.parse("\\forall X: ~PRED(X,X)\nV = 2")
    assert sorted(wfomc.models(paths)) == [("PRED(V0,V1)",), ("PRED(V1,V0)",)]
    assert sorted(wfomc.models(paths, to="graph6")) == ["&AG", "&AO"]
    assert "LEQ" not in wfomc.ground(paths)


def test_the_models_of_a_network_are_those_of_its_hard_rules():
    network = wfomc.parse("1.5 Smokes(X)\nSmokes(X) -> Ill(X).\nperson = 1", "mln")
    assert sorted(map(len, wfomc.models(network))) == [0, 1, 2]


def test_a_supply_never_repeats_a_name():
    supply = NameSupply(["@f11", "#size"])
    names = [supply.numbered("f1"), *(supply.numbered("f") for _ in range(10))]
    names += [supply.mark("size"), supply.mark("size"), supply.fresh("f2")]
    assert len({*names, "@f11", "#size"}) == len(names) + 2


def test_nested_marks_of_one_predicate_stay_apart():
    outer = Marks(wfomc.parse("\\forall X: (P(X) | ~P(X))\nV = 1"), ["P"])
    inner = Marks(outer.marked, ["P"])
    true, _ = inner.marked.weights_of("P")
    assert inner.reweighed(true, lambda _: 1) == outer.marked.weights_of("P")[0] != 1


def test_only_the_supply_makes_up_names():
    made_up = re.compile(r'\{(INTERNAL|PROBE|RULE)\}|(INTERNAL|PROBE|RULE) \+|symbol\(f?"')
    sources = sorted((ROOT / "wfomc").rglob("*.py"))
    assert [path.name for path in sources if made_up.search(path.read_text())] == ["naming.py"]


def test_every_field_shows_in_the_features():
    plain = wfomc.parse("\\forall X: (P(X) | ~P(X))\nV = 3")
    lines = "V = 3\n2 1 P\n3 1 P(V0)\n|P| < n\nP(V1)\nClosed[R]"
    sentence = "Acyclic[R] & P(f(V0)) & G(V0) & \\exists S/1: S(V0)"
    rich = wfomc.parse(f"{sentence}\n{lines}", data={"G": ["V0"]})
    rich = replace(rich, soft=(("P", 1),), unlabelled=True, named=(Element("V", 2),))
    rich = replace(rich, domains=(*rich.domains, Domain("W", 1)))
    rich = rich.restricted(FixedBy((("V", (2,)),)))
    changed = {
        field.name: replace(plain, **{field.name: getattr(rich, field.name)}).features
        for field in fields(plain)
        if field.compare
    }
    assert plain.features == Feature(0)
    assert [name for name, features in changed.items() if not features] == ["predicates"]
