"""Every way of counting against the truth table, on seeded random sentences."""

from dataclasses import replace

import pytest
import sympy
from random_cases import seeds, sentence

import wfomc
from wfomc.options import CHOICES


def check(case, seed, /, **options):
    counted = wfomc.count(wfomc.parse(case.text()), **options)
    assert counted == case.count(), f"seed {seed}, {options}\n{case.text()}"


@pytest.mark.parametrize("batch", seeds(150))
@pytest.mark.parametrize("backend", ["auto", "symmetric", "add"])
def test_any_sentence(backend, batch):
    for seed in batch:
        check(sentence(seed), seed, backend=backend, order=CHOICES["order"][seed % 3 == 0])


@pytest.mark.parametrize("batch", seeds(74, batches=2))
@pytest.mark.parametrize("branching", CHOICES["branching"][1:])
def test_branching_orders_and_key_modes(branching, batch):
    for seed in batch:
        options = {"branching": branching, "full_keys": seed % 3 == 0, "seed": seed}
        check(sentence(10_000 + seed), seed, backend="symmetric", **options)


@pytest.mark.parametrize("batch", seeds(200))
def test_lifted(batch):
    for seed in batch:
        check(sentence(seed, is_liftable=True), seed, backend="lifted")


@pytest.mark.parametrize("batch", seeds(24))
def test_lifted_agrees_with_symmetric_beyond_the_truth_table(batch):
    compared = 0
    for seed in batch:
        case = sentence(seed, is_liftable=True, most_atoms=75, sizes=(5, 6, 7, 8))
        problem = wfomc.parse(case.text())
        try:
            counts = [wfomc.count(problem, backend=b, timeout=2) for b in ("lifted", "symmetric")]
        except wfomc.LimitError:
            continue
        compared += 1
        assert counts[0] == counts[1], f"seed {seed}\n{case.text()}"
    assert compared > len(batch) // 2


@pytest.mark.parametrize("batch", seeds(60))
@pytest.mark.parametrize("backend", ["lifted", "symmetric", "auto"])
def test_work_shared_between_sizes(backend, batch):
    for seed in batch:
        case = sentence(40_000 + seed, is_liftable=backend == "lifted", sizes=(3, 4, 5))
        problem = wfomc.parse(case.text())
        sizes = list(range(max((e.index + 1 for e in problem.named), default=0), case.n + 1))
        sizes = sizes if seed % 5 else sizes[::-1]
        expected = [replace(case, n=n).count() for n in sizes]
        assert list(wfomc.sequence(problem, sizes, backend)) == expected, (
            f"seed {seed}\n{case.text()}"
        )


@pytest.mark.parametrize("backend", ["symmetric", "add", "lifted", "sat"])
def test_symbolic_weights(backend):
    w, v = sympy.symbols("w v")
    for seed in seeds(30, batches=1)[0]:
        case = sentence(50_000 + seed, is_liftable=backend == "lifted", most_atoms=10)
        pairs = [(w, 1), (-v, w), (2, v)]
        symbolic = dict(zip(sorted(case.arities())[seed % 2 :], pairs, strict=False))
        case = replace(case, weights=case.weights | symbolic)
        counted = wfomc.count(wfomc.parse(case.text()), backend=backend)
        assert sympy.expand(counted - case.count()) == 0, f"seed {seed}\n{case.text()}"


@pytest.mark.parametrize("to", ["cnf", "opb"])
def test_written_files_have_the_same_count(to):
    for seed in seeds(50, batches=1)[0]:
        case = sentence(60_000 + seed, most_atoms=14)
        text = wfomc.ground(wfomc.parse(case.text()), to=to)
        assert wfomc.count(wfomc.parse(text, to)) == case.count(), f"seed {seed}\n{case.text()}"


def test_models_are_as_many_as_the_count():
    for seed in seeds(30, batches=1)[0]:
        case = replace(sentence(70_000 + seed, most_atoms=8, sizes=(0, 1, 2, 3)), weights={})
        models = list(wfomc.models(wfomc.parse(case.text())))
        assert len(models) == len(set(models)) == case.count(), f"seed {seed}\n{case.text()}"
