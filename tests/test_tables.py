"""The search over function tables, against the truth table and against the grounding."""

import logging
import random
from dataclasses import replace

import pytest
import sympy
from random_cases import seeds, sentence
from random_structures import structure

import wfomc
from wfomc.backends.tables.backend import Tables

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
    strategies, taken = Tables.strategies, 0
    for seed in seeds(74, batches=1)[0]:
        case = case_of(seed)

        def pick(*arguments, seed=seed):
            found = strategies(*arguments)
            return [found[seed // 3 % len(found)], found[-1]]  # the last makes no guess

        monkeypatch.setattr(Tables, "strategies", pick)
        try:
            counted = count(case.text(), unlabelled=unlabelled)
        except wfomc.UnsupportedError as error:
            assert "linear order" in str(error)
            continue
        taken += 1
        expected = case.unlabelled_count() if unlabelled else case.count()
        assert counted == expected, f"seed {seed}\n{case.text()}"
    assert taken > 40


def test_symbolic_weights():
    w = sympy.Symbol("w")
    for seed in range(40):
        case = sentence(seed, most_atoms=9)
        case = replace(case, weights=dict.fromkeys(sorted(case.arities())[:1], (w, 2)))
        if not wfomc.parse(case.text()).orders:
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
