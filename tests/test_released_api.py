"""Calls as the manuals of the earlier releases have them, with every argument that those name."""

from fractions import Fraction

import pytest
import sympy
from conftest import example

import wfomc

FIRST_LIMITS = dict.fromkeys(["file_size", "number_digits", "ground_size", "count_digits"], 10**6)


def test_a_program_for_the_first_release():
    limits = wfomc.Limits(nesting=100, **FIRST_LIMITS)
    options = {"encoding": "ladder", "order": "full", "timeout": 60, "memory": "2G", "jobs": 1}
    options |= {"scheduler": None, "digits": 5, "lambda_": 5, "solver": "glucose", "seed": 1}
    options |= {"branching": "rows", "full_keys": True, "plan": "auto", "compilation": "auto"}
    posets = wfomc.load(path=example("posets"), format=None, limits=limits)
    subsets = wfomc.parse(text="P(V0) | ~P(V0)\nV = 2\nw 1 P", format="wfomcs", limits=limits)
    w = sympy.Symbol("w")
    assert wfomc.count(problem=posets, n=3, backend="sat", by=None, limits=limits, **options) == 19
    assert wfomc.count(subsets, None, "auto", by="P") == [1, 2 * w, w**2]
    assert list(wfomc.sequence(problem=posets, n=range(1, 4), backend="add")) == [1, 3, 19]
    assert wfomc.query(problem=posets, sentence="R(V0,V1)", n=3, backend="auto") == Fraction(6, 19)
    assert len(list(wfomc.models(problem=posets, n=3, limit=4, backend="auto"))) == 4
    assert wfomc.ground(problem=posets, n=3, to="cnf", backend="auto").startswith("p cnf 9 15")
    (run,) = wfomc.compare(problems=[posets], n=[4], backends=["add"], repeats=1, commands=None)
    assert (run.n, run.backend, run.status, run.count, run.agrees) == (4, "add", "ok", 219, True)


def test_a_program_for_the_second_release(write, tmp_path):
    facts = write("facts.db", "P(V0)")
    reading = {"strict": True, "ignore_clause_count": False, "evidence": [facts], "closed": ["Q"]}
    problem = wfomc.parse("\\forall X: (P(X) | Q(X) | R(X))\nV = 2", "wfomcs", **reading)
    counting = {"checkpoint": tmp_path / "saved", "verify": True, "sizes": {"V": 3}}
    assert wfomc.count(problem, unlabelled=False, decimal=False, **counting) == 18
    assert wfomc.marginals(problem, "R", None, "auto", given="P(V1)")["R(V1)"] == Fraction(1, 2)
    assert wfomc.query(problem, "R(V1)", given="~P(V1)", decimal=True) == 1.0
    terms = wfomc.sequence(problem, [1, 2], by=None, against=write("b.txt", "1 2\n2 6"))
    assert list(terms) == [2, 6]
    assert next(wfomc.models(problem, 1, json=True, to="text", closed="R"))["P"] == [["V0"]]
    assert wfomc.Limits(1, 2, 3, 4, 5, 6).cycle_types == 6
    with pytest.raises(TypeError):
        wfomc.parse("A", timeout=1)
