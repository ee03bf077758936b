"""Seeded property tests of the arithmetic, and of the parsers on damaged input."""

from contextlib import suppress
from fractions import Fraction
from pathlib import Path

from brute_force import COMPARE, meets
from conftest import ROOT
from hypothesis import example, given, settings
from hypothesis import strategies as st

import wfomc
from wfomc.arithmetic.condition import Condition
from wfomc.arithmetic.decimals import approximately
from wfomc.arithmetic.exact import quotient, text_of
from wfomc.formats.detection import format_by_suffix

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=120
)
settings.load_profile("seeded")

small = st.integers(-12, 12)
conditions = st.tuples(st.sampled_from(sorted(COMPARE)), small) | st.tuples(
    st.just("mod"), small, st.integers(1, 8)
)
# Limb boundaries are where carries go wrong.
long = (
    st.builds(
        lambda a, s, b: a * 2**s + b, small, st.sampled_from([0, 63, 64, 127, 128, 192, 700]), small
    )
    | st.integers()
)


@given(conditions, st.integers(0, 12), st.integers(1, 6), small)
def test_conditions(stated, value, divisor, shift):
    condition = (
        Condition.congruent(*stated[1:]) if stated[0] == "mod" else Condition.compare(*stated)
    )
    assert condition.holds(value) == meets(stated, value) != condition.negated().holds(value)
    assert condition.after(shift).holds(value) == meets(stated, value + shift)
    assert condition.mirrored(shift).holds(value) == meets(stated, shift - value)
    assert condition.divided(divisor).holds(value) == meets(stated, value * divisor)
    outcomes = {meets(stated, v) for v in range(value + 1)}
    assert condition.verdict(value) == (outcomes.pop() if len(outcomes) == 1 else None)


@given(st.lists(long, min_size=6, max_size=6), st.sampled_from(["symmetric", "add"]))
def test_the_kernels_integers(weights, backend):
    a, not_a, b, not_b, c, not_c = weights
    text = f"(A | B) & (B | C)\nV = 1\n{a} {not_a} A\n{b} {not_b} B\n{c} {not_c} C"
    assert (
        wfomc.count(wfomc.parse(text), backend=backend)
        == b * (a + not_a) * (c + not_c) + not_b * a * c
    )


@given(long, long.filter(bool))
def test_long_fractions(top, bottom):
    shared = 3**9000
    assert quotient(top * shared, bottom * shared) == Fraction(top, bottom)
    assert Fraction(text_of(quotient(top, bottom))) == Fraction(top, bottom)


@given(st.fractions(), st.integers(-30, 30), st.integers(1, 20))
@example(Fraction(1074490), 1, 6)
@example(Fraction(9999995), 0, 6)
@example(Fraction(1), 3, 1)
def test_rounding(value, shift, digits):
    value *= Fraction(10) ** shift
    rounded = approximately(value, digits)
    assert Fraction(str(rounded).removeprefix("~")) == rounded.as_fraction()
    assert abs(rounded.as_fraction() - value) <= Fraction(10) ** rounded.exponent / 2
    assert value == 0 or rounded.digits == digits


SAMPLES = {
    **{
        (format_by_suffix(path.name), path.read_text()): None
        for path in sorted(Path(ROOT, "examples").rglob("*.[wmio]*[snb]"))
    },
    ("cnf", "p cnf 3 2\nc p weight 1 0.5 0\nc p show 1 2 0\n1 -2 0\n2 3 0\n"): None,
    ("list", "(V x E=1 y B(x, y) ==> ~U(x))"): None,
}
pieces = st.sampled_from(
    ["(", ")", "\n", "-", "0", "1e9", ";", ",", "|", "=", "x0", "\\exists_{", "/", "."]
) | st.text(max_size=2)


@settings(max_examples=400)
@given(
    st.sampled_from(list(SAMPLES)),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), pieces), min_size=1, max_size=3),
)
def test_damaged_input_is_read_or_refused(sample, edits):
    format, text = sample
    for where, length, piece in edits:
        start = int(where * len(text))
        text = text[:start] + piece + text[start + length :]
    try:
        with suppress(wfomc.LimitError):
            wfomc.parse(text, format)
    except wfomc.InputError as error:
        assert error.place is not None or "where one is needed" in error.message
        assert str(error).replace("\n", "").isprintable()
