"""Every printed digit of a Markov network, against mpmath on the brute-force polynomial."""

import random
from dataclasses import replace
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

import mpmath
import pytest
from brute_force import Case, text_of
from random_cases import WEIGHTS, Sentences, seeds

import wfomc
from wfomc.arithmetic.decimals import rounded
from wfomc.cli import main

SOFT = ["1.5", "-0.7", "1e-12", "-1e-9", "0", "2.25405806", "40", "-40", "0.001"]


def network(seed):
    """The text, a query, and a function that gives the count with some more conjuncts."""
    rng = random.Random(seed)
    n = rng.choice([1, 2, 2, 3])
    while True:
        maker = Sentences(rng, n, is_liftable=seed % 2)
        maker.names_elements = False
        soft = [(rng.choice(SOFT), maker.formula(2, ["X"])) for _ in range(rng.randint(1, 2))]
        marks = [("atom", f"Soft{i}", ("X",)) for i in range(len(soft))]
        rules = [("forall", "X", ("<->", m, f)) for m, (_, f) in zip(marks, soft, strict=True)]
        case, query = Case(rules, n), maker.formula(2, [])
        names = [name for name in case.arities() if not name.startswith("Soft")]
        is_known = Case([query], n).arities().keys() <= set(names)
        if is_known and len(case.free_atoms()) <= 16:
            break
    weights = {p: tuple(rng.choices(WEIGHTS, k=2)) for p in sorted(names) if rng.random() < 0.4}
    lines = [f"{weight} ({text_of(formula)}) & X = X" for weight, formula in soft]
    lines += [f"V = {n}", *(f"{true} {false} {p}" for p, (true, false) in weights.items())]

    def count(*more):
        exact = {
            p: tuple(mpmath.mpf(w.numerator) / w.denominator for w in pair)
            for p, pair in weights.items()
        }
        exact |= {f"Soft{i}": (mpmath.exp(mpmath.mpf(w)), 1) for i, (w, _) in enumerate(soft)}
        return mpmath.mpf(replace(case, conjuncts=[*rules, *more], weights=exact).count())

    return "\n".join(lines), query, count


def assert_right(printed, true, digits, why):
    true = Decimal(0) if abs(true) < mpmath.mpf("1e-700") else Decimal(mpmath.nstr(true, 300))
    expected = Context(prec=digits, rounding=ROUND_HALF_EVEN).plus(true)
    if printed.startswith("~"):  # only a zero or a tie may stay uncertain
        is_tie = Context(prec=digits + 1).plus(true) == Context(prec=200).plus(true)
        assert is_tie and abs(Decimal(printed[1:]) - true) <= abs(true) / 10 ** (digits - 1), why
    else:
        assert Decimal(printed) == expected, why


@pytest.mark.parametrize("batch", seeds(40))
def test_random_networks(batch, write, capsys):
    for seed in batch:
        text, query, count = network(seed)
        digits = [1, 2, 15, 40][seed // 4 % 4]
        arguments = ["--digits", str(digits), "--backend", ["auto", "symmetric", "add"][seed % 3]]
        path = str(write("network.mln", text))
        with mpmath.workdps(1000):
            whole, part = count(), count(query)
            assert main(["count", path, *arguments]) == 0
            assert_right(capsys.readouterr().out.strip(), whole, digits, text)
            has_probability = abs(whole) > mpmath.mpf("1e-700")
            assert main(["query", path, text_of(query), *arguments]) == (
                0 if has_probability else 2
            )
            if has_probability:
                assert_right(capsys.readouterr().out.strip(), part / whole, digits, text)


@pytest.mark.parametrize(
    ("text", "arguments", "printed"),
    [
        ("1e-12 P(x)\nV = 2\n1 -1 P", ["count"], "1.00000000000100e-24"),
        ("1e-12 P(x)\nV = 40\n1 -1 P", ["count"], "1.00000000002000e-480"),
        ("1 P(x)\n-1 P(x)\nV = 1\n1 -1 P", ["count"], "~0"),
        ("1e-12 P(x) & A\nV = 1\n1 -1 P", ["count", "--by", "A", "--digits", 3], "~0, 1.00e-12"),
        ("2.25405806 A\nV = 1", ["query", "~A", "--digits", 1], "0.09"),
        ("1000 A\n0 P(x)\nV = 22", ["query", "A & \\forall X: P(X)"], "2.38418579101562e-07"),
        ("1 A\n0 P(x)\nV = 2", ["query", "\\forall X: P(X)", "--digits", 1], "~0.2"),
        ("0 P(x)\nV = 2", ["query", "\\forall X: P(X)", "--digits", 1], "0.2"),
    ],
)
def test_cancellations_and_roundings(text, arguments, printed, run):
    done = run(arguments[0], "-", *arguments[1:], "--format", "mln", input=text)
    assert done.stdout == printed + "\n"
    assert ("too close to" in done.stderr) == ("~" in printed)


def test_a_symbol_beside_soft_rules_is_refused():
    with pytest.raises(wfomc.UnsupportedError, match="the symbolic weight 'w'"):
        wfomc.count(wfomc.parse("1 P(x)\nV = 1\nw 1 P", "mln"))


def test_exact_values_round_as_decimal_does():
    rng = random.Random(0)
    for _ in range(2000):
        value = Fraction(
            rng.choice([1, 5, -95, 995, 25, rng.randint(1, 9999)]), rng.choice([1, 3, 8, 1000])
        )
        digits = rng.randint(1, 4)
        expected = Context(prec=digits).divide(value.numerator, value.denominator)
        assert Decimal(str(rounded(value, digits))) == expected
