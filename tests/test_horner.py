"""Polynomials with long coefficients, against their definition."""

import random

from flint import fmpz

from wfomc.arithmetic.ring import Ring


def test_long_polynomials_with_zeros_signs_and_powers_of_two():
    rng, ring = random.Random(0), Ring((), {}, float("inf"))
    for length in 1, 31, 32, 33, 100:
        for shift in 0, 63, 500:
            choices = [0, -3, 5, 1 << 70, -(7**90)]
            coefficients = [fmpz(rng.choice(choices) << shift) for _ in range(length)]
            for x in map(fmpz, (0, -1, 3**50)):
                value = sum(c * x**k for k, c in enumerate(coefficients))
                assert ring.polynomial(coefficients)(x) == value
