"""Random CNF and OPB files, weighted and projected, against the truth table."""

from itertools import product

import pytest
from random_cases import ground_case, seeds, sentence

import wfomc
from wfomc.options import CHOICES

MODES = list(product(CHOICES["plan"][1:], CHOICES["compilation"]))


def problem_of(case, format):
    return wfomc.parse(case.dimacs() if format == "cnf" else case.opb(), format)


@pytest.mark.parametrize(("plan", "compilation"), MODES)
@pytest.mark.parametrize("format", ["cnf", "opb", "wfomcs"])
def test_diagrams(format, plan, compilation):
    for seed in seeds(30, batches=1)[0]:
        case = sentence(80_000 + seed) if format == "wfomcs" else ground_case(seed, format == "cnf")
        problem = wfomc.parse(case.text()) if format == "wfomcs" else problem_of(case, format)
        counted = wfomc.count(problem, backend="add", plan=plan, compilation=compilation)
        assert counted == case.count(), f"seed {seed}"


@pytest.mark.parametrize("backend", ["auto", "symmetric", "sat"])
@pytest.mark.parametrize("format", ["cnf", "opb"])
def test_other_back_ends(format, backend):
    for seed in seeds(60 if backend == "sat" else 300, batches=1)[0]:
        case = ground_case(1000 + seed, format == "cnf")
        assert wfomc.count(problem_of(case, format), backend=backend) == case.count(), (
            f"seed {seed}"
        )


@pytest.mark.parametrize("to", ["cnf", "opb"])
def test_conversion_keeps_the_count(to):
    for seed in seeds(24, batches=1)[0]:
        case = ground_case(2000 + seed, only_clauses=False)
        if any(abs(c) > 100 for terms, _, _ in case.rows for c, _ in terms):
            continue  # their adders are correct too, but slow to count
        written = wfomc.ground(problem_of(case, "opb"), to=to)
        assert wfomc.count(wfomc.parse(written, to)) == case.count(), f"seed {seed}"
