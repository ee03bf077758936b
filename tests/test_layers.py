"""The `layers` back end: in memory, as a sweep, and from one size of a strip to the next."""

import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest
import sympy
from conftest import example
from random_cases import ground_case, seeds, sentence

import wfomc
from wfomc.backends.layers.backend import Transfer
from wfomc.backends.sweep import local, rounds
from wfomc.budgets import Budget, OverBudgetError
from wfomc.counting import directing
from wfomc.jobs import Job
from wfomc.options import Options
from wfomc.studies.values import public

HARD_SQUARES = wfomc.load(example("hard-squares"))
STRIP = (
    r"\forall R in Rows, C in Cols: (M(R,C) -> ~M(R+1,C) & ~M(R,C+1))"
    + "\nRows = 1..{}\nCols = 1..n"
)


def counted(problem, n=None, **options):
    return wfomc.count(problem, n, "layers", **options)


@pytest.fixture
def swept(monkeypatch, tmp_path):
    """Counts by a sweep alone, in tiny slices that go through files."""
    monkeypatch.setattr(Transfer, "attempt", lambda *_: None)
    monkeypatch.setattr(rounds, "_FIRST_ALLOWANCE", 2000)
    monkeypatch.setattr(local, "_PIECE_BYTES", 1 << 30)
    folders = (str(tmp_path / str(number)) for number in range(10**6))

    def count(problem, n=None):
        settings = Options(backend="layers", checkpoint=next(folders), jobs=2)
        with directing(problem.at_size(n) if n else problem, settings) as director:
            value, record = director.count()
        assert record.is_swept
        return public(value)

    return count


def test_random_sentences():
    for seed in seeds(120, batches=1)[0]:
        case = sentence(90_000 + seed)
        assert counted(wfomc.parse(case.text())) == case.count(), case.text()


@pytest.mark.parametrize("format", ["cnf", "opb"])
def test_random_ground_files(format):
    refused = 0
    for seed in (batch := seeds(300, batches=1)[0]):
        case = replace(ground_case(3000 + seed, format == "cnf"), shown=None)
        text = case.dimacs() if format == "cnf" else case.opb()
        try:
            assert counted(wfomc.parse(text, format)) == case.count(), text
        except wfomc.UnsupportedError as error:
            assert "19 digits" in error.message
            refused += 1
    assert refused < len(batch) / 4


def banded(seed):
    """Beyond the truth table: many constraints on nearby variables, for states of many words."""
    rng = random.Random(seed)
    size, reach, longest = rng.choice([(26, 26, 5), (60, 12, 6), (150, 7, 4)])
    sign = rng.choice([0.5, 0.1, 0.9])
    lines = []
    for _ in range(size * rng.choice([1, 3, 10]) if longest > 4 else size):
        start = rng.randint(1, size - reach + 1)
        chosen = rng.sample(range(start, start + reach), rng.randint(longest - 1, longest))
        is_a_sum = rng.random() < 5 / size
        terms = [
            (rng.randint(1, 9) if is_a_sum else 1, "~" * (rng.random() < sign), v) for v in chosen
        ]
        bound = (
            f"{rng.choice(['>=', '<=', '!='])} {sum(c for c, _, _ in terms) // 2}"
            if is_a_sum
            else ">= 1"
        )
        lines.append(" ".join(f"+{c} {negation}x{v}" for c, negation, v in terms) + f" {bound} ;")
    weights = [
        f"* w {v} {rng.choice([-3, 2, 10**25])}\n* w -{v} 1" for v in rng.sample(range(1, size), 4)
    ]
    header = f"* #variable= {size} #constraint= {len(lines)}"
    return wfomc.parse("\n".join([header, *weights, *lines, ""]), "opb")


@pytest.mark.parametrize("batch", seeds(12, batches=2))
def test_it_agrees_with_the_diagrams_beyond_the_truth_table(batch, swept):
    nonzero = 0
    for seed in batch:
        expected = wfomc.count(problem := banded(seed), backend="add")
        assert counted(problem, jobs=1 + seed % 3) == expected, seed
        assert seed % 3 or swept(problem) == expected, seed
        nonzero += expected != 0
    assert nonzero > len(batch) / 2


@pytest.mark.parametrize(
    ("name", "n", "count"),
    [
        ("hard-squares", 14, 338752110195939290445247645371206783),
        ("dominating-sets", 8, 1904212088591018521),
        ("queens", 9, 352),
        ("costas", 7, 200),
        ("sum-free", 30, 415543),
        ("sidon", 25, 28708),
    ],
)
def test_published_terms(name, n, count, swept):
    problem = wfomc.load(example(name))
    assert [counted(problem, n, jobs=jobs) for jobs in (1, 3)] == [count, count]
    assert n > 9 or swept(problem, n) == count


def test_symbols_signs_and_fractions(swept):
    text = STRIP.format(3) + "\nn = 5\nw/2 -3 M\n1/7 v M(2,2)\n|M| != 3"
    expected = wfomc.count(problem := wfomc.parse(text), backend="symmetric")
    assert sympy.expand(counted(problem) - expected) == 0 != expected
    assert sympy.expand(swept(problem) - expected) == 0


@cache
def strip_count(rows, n, weight=1):
    """By the transfer matrix of whole columns."""
    columns = [c for c in range(1 << rows) if not c & c >> 1]
    ways = {0: 1}
    for _ in range(n):
        ways = {
            c: weight ** c.bit_count() * sum(w for b, w in ways.items() if not b & c)
            for c in columns
        }
    return sum(ways.values())


def test_the_sizes_of_a_strip_share_their_layers():
    problem = wfomc.parse(STRIP.format(13))
    route, options = Transfer(), Options(jobs=1)
    works = []
    for n in range(36, 41):
        job = Job(problem.at_size(n), options)
        assert route.count(job, Budget()) == strip_count(13, n)
        works.append(job.record.sizes["work"])
    assert works[-1] < works[0] / 2


@pytest.mark.parametrize("weight", [1, Fraction(-2, 3)])
def test_shared_layers_are_right_in_any_order_of_the_sizes(weight):
    rng = random.Random(1)
    sizes = [*range(9), 12, 11, 11, 12, 30, 31, 32, 2, 33, *rng.choices(range(14), k=20)]
    problem = wfomc.parse(f"{STRIP.format(4)}\n{weight} 1 M")
    assert list(wfomc.sequence(problem, sizes, "layers")) == [
        strip_count(4, n, weight) for n in sizes
    ]


def test_a_stopped_count_leaves_the_route_usable():
    route, job = Transfer(), Job(HARD_SQUARES.at_size(14), Options(jobs=2))
    route.count(job, whole := Budget())
    route = Transfer()
    with pytest.raises(OverBudgetError):
        route.count(job, Budget(whole.spent - 10_000))
    assert route.count(job, Budget()) == strip_count(14, 14)


def test_layers_that_outgrow_their_memory_turn_into_a_sweep(monkeypatch):
    monkeypatch.setattr(Job, "kernel_memory", 100_000)
    with directing(HARD_SQUARES.at_size(14), Options(backend="layers")) as director:
        count, record = director.count()
    assert (count, record.is_swept) == (strip_count(14, 14), True)


def test_a_shuffled_file_gets_a_narrow_order():
    names = list(range(1, 6 * 60 + 1))
    random.Random(0).shuffle(names)
    edges = [(i, j) for i in range(360) for j in (i + 1, i + 6) if j < 360 and (j % 6 or j > i + 1)]
    clauses = "".join(f"-{names[i]} -{names[j]} 0\n" for i, j in edges)
    problem = wfomc.parse(f"p cnf 360 {len(edges)}\n{clauses}", "cnf")
    assert "a greedy order" in Transfer().outlook(Job(problem, Options()), Budget()).why
    assert counted(problem) == wfomc.count(problem) == strip_count(6, 60)


def test_it_leads_on_a_file_that_is_a_line_and_not_on_a_tree(run, write):
    write("board.cnf", wfomc.ground(HARD_SQUARES, 20))
    tree = "".join(f"-{v} -{v // 2} 0\n" for v in range(2, 4096))
    write("tree.cnf", f"p cnf 4095 4094\n{tree}")
    assert "back end:   layers" in run("explain", "board.cnf").stdout
    assert "back end:   add" in run("explain", "tree.cnf").stdout


def test_what_it_refuses():
    with pytest.raises(wfomc.UnsupportedError, match="projected"):
        counted(wfomc.parse("p cnf 2 1\nc p show 1 0\n1 2 0\n", "cnf"))
    with pytest.raises(wfomc.UnsupportedError, match="19 digits"):
        counted(wfomc.parse(f"+{2**70} x1 +{2**70 + 1} x2 +3 x3 +5 x4 = {2**70 + 4} ;\n", "opb"))
