"""What is particular to grounding in C++: its arrays, numbers, short cuts and limits."""

import os
import pickle
import random
import signal
import threading
from collections.abc import Sequence
from itertools import product

import pytest
from brute_force import Case, meets
from conftest import example

import wfomc
from wfomc import machine
from wfomc.arithmetic.condition import Condition
from wfomc.grounding.clauses import Clauses
from wfomc.grounding.ground_problem import TRUE, Constraint, GroundProblem, clause_of
from wfomc.grounding.grounder import ground
from wfomc.grounding.orders import Pinning
from wfomc.grounding.program import program_of
from wfomc.grounding.reduction import reduce
from wfomc.limits import Limits

ROOMY = Limits(ground_size=10**15)
# Of its n^5 instances, all but n repeat an earlier one or are true.
REPETITIVE = "\\forall X, Y, Z, W, U: (P(X) | Y = Z | Z = W | W = U)"


def test_clauses_are_a_read_only_sequence_of_tuples():
    listed = [(), (-2, 1), *((-v, v + 1, v + 2) for v in range(1, 10_000)), (-2, 1)]
    clauses = Clauses(listed)
    assert isinstance(clauses, Sequence)
    assert clauses == listed == list(clauses) != Clauses(listed[:-1])
    assert (len(clauses), clauses[1], clauses[-1]) == (len(listed), (-2, 1), (-2, 1))
    assert (clauses[5:1:-2], [*reversed(clauses)]) == (listed[5:1:-2], listed[::-1])
    assert (clauses.count((-2, 1)), clauses.index((-1, 2, 3)), (7,) in clauses) == (2, 2, False)
    assert [(5,)] + clauses + [[6]] == [(5,), *listed, (6,)]  # noqa: RUF005
    assert clauses.lengths == {0: 1, 2: 2, 3: 9999}
    assert pickle.loads(pickle.dumps(clauses)) == clauses
    with pytest.raises(IndexError):
        clauses[len(listed)]
    with pytest.raises(TypeError):
        clauses[0] = (1,)


@pytest.mark.parametrize("literal", [0, TRUE])
def test_a_clause_takes_only_literals(literal):
    with pytest.raises(ValueError, match="no literal"):
        Clauses([(1, literal)])


def test_a_variable_beyond_32_bits_is_refused():
    with pytest.raises(wfomc.LimitError, match=r"over 2\^31 variables"):
        wfomc.parse("p cnf 5000000000 1\n4294967297 0\n", "cnf", limits=ROOMY)


@pytest.mark.parametrize(
    "rule",
    [
        "~E(X,Y) ~E(Y,Z) ~E(Z,W) ~E(W,X)",
        "E(X,Y) E(Z,W) ~E(X,Z) ~E(Z,X)",
        "~E(X,Y) ~E(X,Z) ~E(X,W)",
        "~E(X,Y) E(Y,Z) ~E(Z,W) E(W,X)",
        "~E(X,Y) ~E(Y,Z) ~E(Z,W) E(W,X)",
    ],
)
def test_a_symmetric_rule_has_its_clauses_in_the_order_of_all_its_instances(rule):
    n, expected = 8, {}
    for values in product(range(n), repeat=4):
        value = dict(zip("XYZW", values, strict=True))
        literals = (
            (n * value[atom[-4]] + value[atom[-2]] + 1) * (-1 if atom[0] == "~" else 1)
            for atom in rule.split()
        )
        expected[clause_of(literals)] = None
    problem = wfomc.parse(f"\\forall X, Y, Z, W: ({' | '.join(rule.split())})\nV = {n}")
    assert ground(problem, Pinning.NONE).clauses == list(filter(None, expected))


def test_millions_of_repeated_clauses_are_dropped():
    grounded = ground(wfomc.parse(f"{REPETITIVE}\nV = 28"), Pinning.NONE, ROOMY)
    assert grounded.clauses == [(variable,) for variable in range(1, 29)]


@pytest.mark.parametrize("condition", [("=", 2), (">=", 3), ("mod", 1, 2), ("!=", 3)])
def test_a_program_is_used_again_only_at_the_sizes_that_it_fits(condition):
    conjuncts = [
        ("forall", "X", ("count", condition, "Y", ("|", ("atom", "E", "XY"), ("atom", "P", "X")))),
        ("forall", "X", ("|", ("atom", "E", "XX"), ("count", condition, "Y", ("atom", "P", "X")))),
    ]
    problem = wfomc.parse(Case(conjuncts, 1).text())
    for n in (4, 1, 3, 0, 2, 4):
        assert wfomc.count(problem, n, "symmetric") == Case(conjuncts, n).count()
    assert program_of(problem.at_size(6)) is program_of(problem.at_size(8))


@pytest.mark.parametrize("unit", [1, 6, 2**60, 2**61, 2**62 - 1, 2**63, 3**200])
def test_the_reduction_keeps_the_count_with_numbers_of_any_size(unit):
    rng, n = random.Random(unit), 6

    def literal():
        return rng.choice([1, -1]) * rng.randint(1, n)

    def number():
        return rng.randint(-4, 4) * unit + rng.choice([0, 0, 0, 1, -1])

    for _ in range(150):
        a, b, terms = literal(), literal(), [(number(), literal()) for _ in range(6)]
        clauses = list(filter(None, map(clause_of, [(a, b), (-a, -b), (literal(),)])))
        stated = (rng.choice(["=", "!=", "<=", ">="]), number())
        condition = Condition.compare(*stated)
        if rng.random() < 0.4:
            stated = ("mod", number(), abs(number()) + unit)
            condition = Condition.congruent(*stated[1:])
        tie = rng.choice([TRUE, literal()])
        expected = 0
        for signs in product((1, -1), repeat=n):
            true = {TRUE, *(sign * variable for variable, sign in enumerate(signs, 1))}
            holds = meets(stated, sum(c for c, term in terms if term in true))
            expected += holds == (tie in true) and all(true.intersection(c) for c in clauses)
        problem = GroundProblem(n, Clauses(clauses), [Constraint.linear(terms, condition, tie)])
        assert wfomc.count(reduce(problem, probe=True), backend="add") == expected


def test_grounding_can_be_interrupted_in_process():
    """The timer's thread needs the interpreter lock, which the grounder must hand over."""
    problem = wfomc.parse(f"{REPETITIVE}\nV = 500")
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        ground(problem, Pinning.NONE, ROOMY)


def test_grounding_watches_its_own_memory(monkeypatch):
    problem = wfomc.load(example("posets")).at_size(300)
    monkeypatch.setattr(machine.ration, "most", machine.resident_bytes() + (30 << 20))
    with pytest.raises(MemoryError):
        ground(problem, Pinning.NONE, ROOMY)


def test_the_command_stays_within_its_limits(run, write):
    done = run("ground", example("posets"), "-n", 250, "--memory", "100M", exits=4)
    assert (done.stdout, "the memory limit of 100M was reached" in done.stderr) == ("", True)
    endless = [write("endless.wfomcs", f"{REPETITIVE}\nV = 500"), "--max-ground-size", 10**15]
    done = run("ground", *endless, "--timeout", 1, exits=4)
    assert (done.stdout, "the time limit of 1 s was reached" in done.stderr) == ("", True)
