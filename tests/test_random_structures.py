"""Functions, several domains and growing bounds, on every back end, against the truth table."""

from dataclasses import replace

import pytest
from conftest import EXACT_CNF_COUNTERS
from random_cases import seeds
from random_structures import is_quickly_lifted, structure

import wfomc
from wfomc.options import CHOICES


def check(case, seed, /, **options):
    counted = wfomc.count(wfomc.parse(case.text()), **options)
    assert counted == case.count(), f"seed {seed}, {options}\n{case.text()}"


@pytest.mark.parametrize("batch", seeds(100, batches=2))
def test_own_back_ends(batch):
    for seed in batch:
        for backend in ("auto", "symmetric", "add"):
            check(structure(seed), seed, backend=backend, order=CHOICES["order"][seed % 3 == 0])


@pytest.mark.parametrize("backend", EXACT_CNF_COUNTERS)
def test_cnf_counters(backend):
    for seed in seeds(12, batches=1)[0]:
        case = structure(1000 + seed, most_atoms=9)
        case = replace(case, weights={}) if backend == "ganak" else case
        check(case, seed, backend=backend, encoding=CHOICES["encoding"][1 + seed % 9])


@pytest.mark.parametrize("batch", seeds(124, batches=2))
def test_lifted(batch):
    """Two variables without functions are always lifted, whatever the domains."""
    lifted = 0
    for seed in batch:
        case = structure(seed, variables=2)
        try:
            if not is_quickly_lifted(case):
                continue
            check(case, seed, backend="lifted")
            lifted += bool(case.functions())
        except wfomc.UnsupportedError:
            assert case.functions(), f"seed {seed}\n{case.text()}"
    assert lifted > len(batch) // 10


@pytest.mark.parametrize("backend", ["auto", "lifted"])
def test_work_shared_between_sizes(backend):
    for seed in seeds(20, batches=1)[0]:
        case = structure(2000 + seed, variables=2, sizes=(3, 4))
        if case.evidence or case.equations or (case.functions() and backend == "lifted"):
            continue
        fixed = {"sizes": {"K": case.m}} if case.m is not None else {}
        counted = wfomc.sequence(wfomc.parse(case.text()), range(case.n + 1), backend, **fixed)
        expected = [replace(case, n=n).count() for n in range(case.n + 1)]
        assert list(counted) == expected, f"seed {seed}\n{case.text()}"


def test_written_files_and_models():
    for seed in seeds(30, batches=1)[0]:
        case = structure(3000 + seed, most_atoms=8)
        problem, to = wfomc.parse(case.text()), ["cnf", "opb"][seed % 2]
        assert wfomc.count(wfomc.parse(wfomc.ground(problem, to=to), to)) == case.count()
        models = list(wfomc.models(problem))
        assert len(models) == len(set(models)) == replace(case, weights={}).count(), case.text()
