"""The search with its solver: on tight formulas, and with projection."""

import random

import pytest
from random_cases import ground_case, seeds, sentence
from random_structures import structure
from test_random_ground_files import problem_of

import wfomc
from wfomc.options import CHOICES


def test_random_sentences():
    for seed in seeds(50, batches=1)[0]:
        case = structure(seed) if seed % 2 else sentence(seed)
        counted = wfomc.count(wfomc.parse(case.text()), backend="symmetric", branching="conflicts")
        assert counted == case.count(), f"seed {seed}\n{case.text()}"


def test_every_branching_projects():
    for seed in seeds(74, batches=1)[0]:
        case, format = ground_case(seed, seed % 2 == 0), ["cnf", "opb"][seed % 2]
        options = {"branching": random.Random(seed).choice(CHOICES["branching"])}
        options |= {"backend": "symmetric", "full_keys": seed % 3 == 0}
        assert wfomc.count(problem_of(case, format), **options) == case.count(), f"seed {seed}"


def tight(rng, variables, ratio, first=1):
    scopes = (rng.sample(range(first, first + variables), 3) for _ in range(int(ratio * variables)))
    return [[rng.choice((v, -v)) for v in scope] for scope in scopes]


def cnf(clauses, variables, shown=()):
    lines = [f"p cnf {variables} {len(clauses)}", *(f"{' '.join(map(str, c))} 0" for c in clauses)]
    lines += [f"c p show {' '.join(map(str, shown))} 0"] * bool(shown)
    return wfomc.parse("\n".join(lines), "cnf")


def test_a_sibling_without_models_does_not_spoil_the_cache():
    """Switches decide which of two tight parts has a few more clauses, and often no model."""
    for seed in seeds(20, batches=1)[0]:
        rng = random.Random(seed)
        clauses = tight(rng, 30, 3.9) + tight(rng, 30, 3.9, first=31)
        for switch in range(61, 65):
            extra = tight(rng, 30, 0.3, first=rng.choice((1, 31)))
            clauses += [[*clause, rng.choice((switch, -switch))] for clause in extra]
        problem = cnf(clauses, 64)
        expected = wfomc.count(problem, backend="symmetric", branching="dissection")
        assert wfomc.count(problem, backend="symmetric", jobs=1 + seed % 2) == expected, seed


@pytest.mark.parametrize("jobs", [1, 2])
def test_thousands_of_conflicts(jobs):
    """Enough for restarts, and for learnt clauses to be forgotten."""
    problem = cnf(tight(random.Random(1), 190, 4.1), 190, range(1, 11))
    expected = wfomc.count(problem, backend="sat")
    assert expected > 1
    assert wfomc.count(problem, backend="symmetric", jobs=jobs) == expected


def test_one_long_clause():
    n = 30_000
    assert wfomc.count(cnf([*([-v] for v in range(1, n)), range(1, n + 1)], n)) == 1
