"""Weights on single atoms. `combinations` has them beside every other feature."""

import pickle
from fractions import Fraction
from math import factorial

import pytest
import sympy
from conftest import sweep_everything

import wfomc
from wfomc.formats.results.fingerprints import fingerprint
from wfomc.jobs import Job
from wfomc.options import Options

SENSORS = "\\exists X: On(X)\nV = 3\n0.5 0.5 On\n0.9 0.1 On(V0)"
FREE = "\\forall X: (P(X) | R(X,f(X)) | A)\nV = 3\n"
POSETS = "\\forall X: ~R(X,X) & \\forall X, Y, Z: (R(X,Y) & R(Y,Z) -> R(X,Z))\n"


@pytest.mark.parametrize("backend", ["auto", "lifted", "symmetric", "tables", "add", "sat"])
def test_one_sensor_is_on_more_often(backend):
    assert wfomc.count(wfomc.parse(SENSORS), backend=backend) == Fraction(39, 40)


def test_the_forms_of_the_line():
    lines = "w 1-w R(V0,V1)  # a comment\n-1/2 (a + 1)  R (V1, V1)\nP (V1), ~P(V2)\n2e1 0 P(V2)"
    found = [
        (atom.predicate, atom.elements, str(atom.true), str(atom.false))
        for atom in pickle.loads(pickle.dumps(wfomc.parse(FREE + lines))).atom_weights
    ]
    assert found == [
        ("R", (0, 1), "w", "-w + 1"),
        ("R", (1, 1), "-1/2", "a + 1"),
        ("P", (2,), "20", "0"),
    ]


def test_numerals_as_elements_are_no_decimal_comma():
    problem = wfomc.parse("\\forall X, Y: R(X,Y)\nV = {1, 2}\n3 1 R(1,2)")
    assert wfomc.count(problem) == 3


def test_an_element_of_two_domains_goes_by_its_argument():
    text = "\\forall X in A: \\forall Y in B: R(X,Y)\nA = {a, b}\nB = {b, a}\n3 1 R(a,a)"
    assert wfomc.parse(text).atom_weights[0].elements == (0, 1)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("1 2 P(X)", "3:7: unknown element 'X': the elements are V0 to V2"),
        ("1 2 P(V3)", "3:7: unknown element 'V3'"),
        ("1 2 Q(V0)", "3:5: unknown predicate 'Q'"),
        ("1 2 P(V0,V1)", "3:5: 'P' has arity 2 here, but 1 in line 1"),
        ("1 2 P(V0)\n1 2 P(V0)", "4:5: 'P(V0)' already has weights in line 3"),
        ("1 2 ~P(V0)", "3:1: expected two weights and a predicate or a ground atom"),
        ("1 P(V0)", "3:1: expected two weights"),
        ("1 2 3 P(V0)", "3:1: expected two weights"),
        ("1 2 P(f(V0))", "3:1: expected two weights"),
        ("1 2 f(V0)", "3:5: 'f' is a function, not a predicate"),
        ("1 2 f(V0) = V1", "3:1: a function's value has no weights"),
        ("1 2 A()", "3:5: 'A' has no arguments"),
        ("0,5 1 P(V0)", "3:1: '0,5' has a decimal comma"),
        ("1/0 1 P(V0)", "3:1: division by zero"),
    ],
)
def test_bad_lines(lines, message):
    with pytest.raises(wfomc.InputError) as error:
        wfomc.parse(FREE + lines)
    assert message in str(error.value)


def test_a_size_must_have_room_for_the_atom():
    with pytest.raises(wfomc.InputError, match="3:5: unknown element 'V2'"):
        wfomc.count(wfomc.parse(FREE + "1 2 P(V2)"), 2)


def test_a_closed_predicate_draws_a_warning_unless_the_evidence_has_the_atom():
    with pytest.warns(wfomc.InputWarning, match=r"On\(V0\) is false; .* write '0 1 On'"):
        assert wfomc.count(wfomc.parse(f"{SENSORS}\nOn(V1), Closed[On]")) == Fraction(1, 40)
    wfomc.parse(f"{SENSORS}\nOn(V1), ~On(V0), Closed[On]", strict=True)


def test_fingerprints_go_by_the_weights_and_not_by_their_order():
    def of(*lines):
        return fingerprint(wfomc.parse(FREE + "\n".join(lines)), 15)

    assert of("2 1 P(V0)", "3 1 P(V1)") == of("3 1 P(V1)", "2 1 P(V0)")
    others = ["", "2 1 P", "2 1 P(V0)", "1 2 P(V0)", "2 3 P(V0)", "2 1 P(V1)"]
    assert len(set(map(of, others))) == len(others)


def database(n, sign="~"):
    """No two neighbours on a path are both marked and linked."""
    lines = [f"{i + 1}/{n + 1} {n - i}/{n + 1} S(V{i})" for i in range(n)]
    lines += [f"1/{i + 2} {i + 1}/{i + 2} R(V{i},V{i + 1})" for i in range(n - 1)]
    head = f"{sign}\\exists X, Y: (S(X) & R(X,Y) & S(Y))\nV = {n}\n0 1 R\n"
    return wfomc.parse(head + "\n".join(lines))


def test_a_database_has_a_variable_for_each_tuple_only():
    n = 300
    ground = Job(problem := database(n), Options()).ground
    assert (ground.variables, len(ground.clauses)) == (2 * n - 1, n - 1)
    marked, plain = Fraction(1, n + 1), Fraction(n, n + 1)
    for i in range(1, n):
        chance = Fraction(i + 1, n + 1)
        marked, plain = chance * (plain + marked * i / (i + 1)), (1 - chance) * (plain + marked)
    assert wfomc.count(problem) == marked + plain


def test_an_existential_query_is_skolemised(run, write):
    write("query.wfomcs", database(200, sign="").origin.source.text)
    done = run("count", "query.wfomcs", "-v", "--backend", "symmetric")
    assert "Skolemised) leads" in done.stderr
    assert Fraction(done.stdout) == 1 - wfomc.count(database(200))


def test_a_table_bounds_the_predicates_that_imply_it():
    text = "\\forall X, Y: (M(X,Y) -> R(X,Y))\nV = 100000\n0 1 R\n2 3 R(V1,V7)\nR(V2,V2)"
    text += "\n5 1 R(V2,V2)\n7 11 M(V0,V0)"
    assert wfomc.count(wfomc.parse(text), backend="add") == (2 * 2 + 3) * 5 * 2 * 11


def test_models_that_weigh_nothing_are_still_listed():
    problem = wfomc.parse("\\exists X: P(X)\nV = 2\n0 1 P\n2 1 P(V0)")
    assert len(list(wfomc.models(problem))) == 3


def test_a_back_end_for_sentences_refuses_many_different_weights():
    with pytest.raises(wfomc.UnsupportedError, match="more than 24 different weights"):
        wfomc.count(database(20), backend="tables")


def test_an_order_stays_pinned_beside_weights_on_unary_atoms():
    text = "\\forall X, Y: (PRED(X,Y) & P(X) -> P(Y))\nV = 12\nw 1 P(V0)"
    problem = wfomc.parse(text)
    assert Job(problem, Options()).ground.orders == factorial(11)
    # The last k elements are marked, and V0 is among them in k of its 12 places.
    expected = factorial(11) * sum(k * sympy.Symbol("w") + 12 - k for k in range(13))
    assert wfomc.count(problem, backend="symmetric") == expected


@pytest.mark.parametrize("backend", ["symmetric", "pairs"])
@pytest.mark.parametrize("unlabelled", [False, True])
def test_a_sweep_tells_the_atoms_apart(backend, unlabelled, monkeypatch, tmp_path):
    problem = wfomc.parse(f"{POSETS}V = 5\n3 -2 R(V0,V1)\n1/2 5 R(V2,V0)")
    expected = wfomc.count(problem, backend="add", unlabelled=unlabelled)
    sweep_everything(monkeypatch)
    options = {"backend": backend, "unlabelled": unlabelled, "checkpoint": tmp_path / "kept"}
    assert wfomc.count(problem, **options) == expected
    other = wfomc.parse(f"{POSETS}V = 5\n3 -2 R(V0,V1)\n1/2 4 R(V2,V0)")
    with pytest.raises(wfomc.InputError, match="of another problem"):
        wfomc.count(other, **options)


def test_verification_avoids_the_primes_of_the_denominators(run):
    done = run("count", "-", "--verify", "-n", 7, input=SENSORS.replace("0.5 0.5", "2 1"))
    assert done.stdout == f"{Fraction(10 * 3**6 - 1, 10)}\n"
    assert "congruences modulo 3;" in done.stderr and "a plain evaluation up to" in done.stderr


def test_a_network_minds_the_signs_and_symbols_of_atoms():
    network = "1e-12 P(x) & A\nV = 1\n{} P(V0)"
    assert wfomc.count(wfomc.parse(network.format("1 -1"), "mln"), digits=3) == 1e-12
    with pytest.raises(wfomc.UnsupportedError, match="the symbolic weight 'w'"):
        wfomc.count(wfomc.parse(network.format("w 1"), "mln"))


def test_the_competition_calls_it_weighted(run):
    done = run("count", "-", "--competition", input="\\forall X: P(X)\nV = 1\n0 1 P(V0)")
    assert done.stdout.startswith("s SATISFIABLE\nc s type wmc\n")
