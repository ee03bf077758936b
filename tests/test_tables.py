"""The search over function tables, against the truth table and against the grounding."""

import json
import logging
import os
import random
from dataclasses import replace

import pytest
import sympy
from conftest import example
from random_cases import seeds, sentence
from random_structures import structure

import wfomc
from wfomc.backends.tables import subtrees
from wfomc.backends.tables.backend import Tables
from wfomc.backends.tables.kernel import WHOLE_TREE, Kernel
from wfomc.backends.tables.strategies import strategies_for
from wfomc.budgets import Budget
from wfomc.evaluation.census import Census
from wfomc.limits import Limits

ASSOCIATIVE = r"\forall X, Y, Z: (X*Y)*Z = X*(Y*Z)"
GROUPS = rf"Constant[e] & {ASSOCIATIVE} & \forall X: (e*X = X & X*e = X & inverse(X)*X = e)"
RELATIONAL = r"""\forall X, Y: \exists_{=1} Z: M(X,Y,Z) &
\forall X, Y, Z, U, V, W: (M(X,Y,U) & M(Y,Z,V) & M(U,Z,W) -> M(X,V,W))"""


def count(text, **options):
    return wfomc.count(wfomc.parse(text), **{"backend": "tables", **options})


def case_of(seed):
    if seed % 3:
        return structure(seed, most_atoms=11, sizes=(0, 1, 2, 3, 3, 4, 4))
    return sentence(seed, most_atoms=11, sizes=(1, 2, 3, 3, 4))


@pytest.mark.parametrize("unlabelled", [False, True])
def test_random_problems(unlabelled, monkeypatch):
    strategies = Tables.strategies
    for seed in seeds(74, batches=1)[0]:
        case = case_of(seed)

        def pick(*arguments, seed=seed):
            found = strategies(*arguments)
            return [found[seed // 3 % len(found)], found[-1]]  # the last makes no guess

        monkeypatch.setattr(Tables, "strategies", pick)
        expected = case.unlabelled_count() if unlabelled else case.count()
        assert count(case.text(), unlabelled=unlabelled) == expected, f"seed {seed}\n{case.text()}"


def test_symbolic_weights():
    w = sympy.Symbol("w")
    for seed in range(40):
        case = sentence(seed, most_atoms=9)
        case = replace(case, weights=dict.fromkeys(sorted(case.arities())[:1], (w, 2)))
        assert sympy.expand(count(case.text()) - case.count()) == 0, case.text()


def random_term(rng, symbols, depth):
    if depth == 0 or rng.random() < 0.25:
        return rng.choice("XY")
    parts = [random_term(rng, symbols, depth - 1) for _ in range(2)]
    return rng.choice(symbols).format(*parts)


@pytest.mark.parametrize(("symbols", "n"), [(["f({})", "g({})"], 4), (["({}*{})", "f({})"], 3)])
def test_random_identities_agree_with_the_grounding(symbols, n):
    """These sizes are beyond the truth table, and have automorphisms of every kind."""
    for seed in seeds(8, batches=1)[0]:
        rng = random.Random(seed)
        laws = [" = ".join(random_term(rng, symbols, 2) for _ in "lr") for _ in range(2)]
        text = rf"\forall X, Y: ({' & '.join(laws)})" + f"\nV = {n}"
        options = {"unlabelled": seed % 2 == 1, "jobs": 1 + seed % 3}
        assert count(text, **options) == count(text, backend="symmetric", **options), text


def random_algebra(seed):
    """Clauses over operations and a relation, with the laws that the kernel treats apart."""
    rng = random.Random(seed)
    symbols = ["({}*{})"] * 3 + rng.sample(["f({})", "({}+{})", "e", "V0", "Z"], 2)
    laws = ["X*Y = Y*X", "(X*Y)*Z = X*(Y*Z)", "X*X = X", "(X*Y = X*Z -> Y = Z)", "X*(X*Y) = X*Y"]
    laws += ["(LEQ(X,Y) -> LEQ(X*Z,Y*Z))", "(R(X,Y) <-> X*Y = Y)"]

    def literal():
        left, right = (random_term(rng, symbols, rng.randint(1, 3)) for _ in "lr")
        forms = ["{0} = {1}"] * 4 + ["{0} != {1}", "X*{0} = {0}", "R({0},{1})", "~R({0},{1})"]
        return rng.choice(forms).format(left, right)

    clauses = [" | ".join(literal() for _ in range(rng.choice([1, 1, 2, 3]))) for _ in range(2)]
    body = " & ".join(f"({part})" for part in rng.sample(laws, 2) + clauses[: rng.randint(1, 2)])
    goal = f" & ~\\forall X, Y, Z: {literal()}" * (rng.random() < 0.3)
    return f"Constant[e] & \\forall X, Y, Z: ({body}){goal}\nV = {2 + ('+' not in body + goal)}"


@pytest.mark.parametrize("batch", seeds(30, batches=2))
def test_every_strategy_on_random_clauses_however_often_it_pauses(batch):
    """The plain evaluation shares no code with the kernel."""
    found = []
    for seed in batch:
        problem = replace(wfomc.parse(random_algebra(seed)), unlabelled=seed % 2 == 1)
        try:
            found.append(expected := Census(problem).counts(problem).get((), 0))
        except wfomc.LimitError:
            continue
        for strategy in strategies_for(problem, Limits(), may_guess=False):
            kernel = Kernel(*strategy.for_problem(problem, Limits()), Budget())
            total, paths = 0, WHOLE_TREE
            while paths:
                weight, _, paths = kernel.search(paths, 1 + seed % 3, 50 + 20 * total)
                total += weight
            assert total == expected, (strategy, random_algebra(seed))
    assert sum(map(bool, found)) > len(batch) // 3


# Terms of the OEIS (OEIS Foundation Inc.).
def test_orders_beside_operations():
    chains = wfomc.load(example("t-norms"))
    assert list(wfomc.sequence(chains, range(1, 8), "tables", unlabelled=True))[2:] == [
        2,
        6,
        22,
        94,
        451,
    ]
    assert wfomc.count(chains, 5, "tables") == 22 * 120
    assert wfomc.count(wfomc.load(example("residuated-lattices")), 5, unlabelled=True) == 149


def test_a_killed_search_goes_on_with_the_subtrees_that_are_left(run, write, monkeypatch, tmp_path):
    command = ["count", write("a.wfomcs", f"{ASSOCIATIVE}\nV = 5"), "--checkpoint", "kept"]
    monkeypatch.setattr(subtrees, "_FIRST_ROUND", 200_000)
    totals = [0]
    with monkeypatch.context() as patch:
        patch.setattr(
            subtrees.notices, "emit", lambda words: "subtrees" in str(words) and os._exit(9)
        )
        for _ in range(3):
            run(*command, "--backend", "tables", "--jobs", 1, exits=1)
            body = (tmp_path / "kept" / "checkpoint.json").read_text().partition("\n")[2]
            (state,) = json.loads(body)["searches"].values()
            totals.append(int(state["total"]))
    assert totals == sorted(set(totals)) and totals[-1] < 183732
    monkeypatch.setattr(subtrees, "_first_state", None)
    assert run(*command).stdout == "183732\n"


def test_the_models_of_operations_come_from_the_tables(monkeypatch):
    monkeypatch.setattr("wfomc.studies.finding.by_a_solver", None)
    groups = wfomc.parse(f"{GROUPS}\nV = 4")
    assert len(set(wfomc.models(groups, 16, unlabelled=True))) == 14
    labelled = list(wfomc.models(groups, 6))
    assert len(labelled) == len(set(labelled)) == 480


def test_a_solver_steps_in_where_the_tables_find_no_first_model(monkeypatch):
    def never(*arguments):
        arguments[-1].spend(10**15)

    monkeypatch.setattr("wfomc.studies.finding.models_of", never)
    involutions = wfomc.parse("\\forall X: (f(f(X)) = X & f(X) != X)\nV = 3")
    assert [len(list(wfomc.models(involutions, n))) for n in (3, 4)] == [0, 3]


def test_the_tables_overtake_a_solver_that_is_at_work(monkeypatch):
    monkeypatch.setattr("wfomc.studies.finding._HEAD_START", 0)
    monkeypatch.setattr("wfomc.backends.sat._CONFLICTS", 20)
    pigeons = "\\forall X: f(X) != V0 & \\forall X, Y: (f(X) = f(Y) -> X = Y)\nV = 14"
    assert list(wfomc.models(wfomc.parse(pigeons))) == []
    groups = wfomc.parse(f"{GROUPS}\nV = 8")
    assert len(list(wfomc.models(groups, unlabelled=True, limits=Limits(ground_size=900)))) == 5


def test_relations_that_are_functions_agree_with_the_grounding():
    quantifiers = [r"\forall {}: ", r"\forall {}: ", r"\exists {}: ", r"\exists_{{=1}} {}: "]

    def formula(rng, bound, depth):
        if (depth and rng.random() < 0.4) or not bound:
            variable = rng.choice("XYZ")
            body = formula(rng, [*bound, variable], depth)
            return f"{rng.choice(quantifiers).format(variable)}({body})"
        if depth == 0:
            return rng.choice(["F({},{})", "~F({},{})", "{} = {}", "P({})"]).format(
                *rng.choices(bound, k=2)
            )
        left, right = (formula(rng, bound, depth - 1) for _ in "lr")
        return f"({left}) {rng.choice(['&', '|', '->', '->', '<->'])} ({right})"

    for seed in seeds(36, batches=1)[0]:
        rng = random.Random(seed)
        function = rf"\forall X: \exists_{{=1}} Y: F({rng.choice(['X,Y', 'Y,X'])})"
        text = f"{function} & {formula(rng, [], 2)}\nV = {seed % 4}\n2 3 F"
        assert count(text) == count(text, backend="symmetric"), text


@pytest.mark.parametrize("jobs", [1, 3])
def test_known_counts(jobs):
    assert count(f"{ASSOCIATIVE}\nV = 5", jobs=jobs) == 183732
    assert count(f"{RELATIONAL}\nV = 5", jobs=jobs, unlabelled=True) == 1915
    assert count(f"{GROUPS}\nV = 16", jobs=jobs, unlabelled=True) == 14
    assert count("\\forall X: f(g(X)) = g(f(X))\nV = 9", jobs=jobs) == 186047433225
    assert count("\\forall X: f(X) = X\nV = 62", jobs=jobs) == 1


@pytest.mark.parametrize(
    ("text", "chosen"),
    [
        (f"{GROUPS}\nV = 18", "tables"),
        (f"{RELATIONAL}\nV = 6", "tables"),
        ("\\forall X, Y, Z: ((X*Y = X*Z | Y*X = Z*X) -> Y = Z)\nV = 7", "symmetric"),
    ],
)
def test_auto_lists_only_where_that_pays(run, tmp_path, text, chosen):
    (path := tmp_path / "algebra.wfomcs").write_text(text)
    assert f"back end:   {chosen}" in run("explain", path).stdout


def test_too_many_elements_are_refused():
    with pytest.raises(wfomc.UnsupportedError, match="more than 62 elements"):
        count("\\forall X: f(X) = X\nV = 63")


def test_witnesses_that_are_unique_in_every_model():
    text = rf"Constant[e] & {ASSOCIATIVE} & \forall X: (e*X = X & \exists Y: Y*X = e)"
    assert count(f"{text}\nV = 12", unlabelled=True) == 5


def test_witnesses_that_are_unique_only_at_small_sizes(caplog):
    caplog.set_level(logging.INFO, "wfomc")
    problem = wfomc.parse("\\exists X: P(X) & \\exists_{<=n/3} X: P(X)\nV = 3")
    assert list(wfomc.sequence(problem, range(3, 8), "tables")) == [3, 4, 5, 21, 28]
    assert "a witness that was taken to be unique is not" in caplog.text
