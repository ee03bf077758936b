"""count, ground, query, models, explain and backends, as users call them."""

import json
import os
import sys
from decimal import Decimal, getcontext, localcontext
from fractions import Fraction
from itertools import product
from math import comb

import pytest
import sympy
from conftest import example

import wfomc

NO_RULES = "\\forall X: (P(X) | ~P(X))\n"


@pytest.mark.parametrize(
    ("declarations", "printed"),
    [
        ("V = 3", "8"),
        ("V = 1\n-2.7 0 P", "-27/10"),
        ("V = 2\nw -1/2 P", "w**2 - w + 1/4"),
        ("V = 1\n-w 3/2 P\n-v 1 Q\nQ", "v*w - 3*v/2"),
    ],
)
def test_count_prints_the_count_alone(declarations, printed, run):
    done = run("count", "-", input=NO_RULES + declarations)
    assert (done.stdout, done.stderr) == (printed + "\n", "")


@pytest.mark.parametrize("backend", ["lifted", "symmetric"])
def test_a_million_digits(backend, run):
    done = run("count", "-", "--backend", backend, input=NO_RULES + "V = 1000\n1e1000 0 P")
    assert done.stdout == "1" + "0" * 1_000_000 + "\n"


def test_n_comes_before_the_elements_are_looked_up(run):
    assert run("count", "-", "-n", 8, input="P(V7)\nV = 2").stdout == "128\n"


def test_json(run):
    record = json.loads(
        run(
            "count", example("regular-2"), "--backend", "sat", "--encoding", "ladder", "--json"
        ).stdout
    )
    expected = {"count": "70", "exact": True, "n": 6, "backend": "sat", "encoding": "ladder"}
    assert expected.items() <= record.items()
    assert record["sizes"]["variables"] == 36
    assert {"ground", "encode", "total"} == record["seconds"].keys()


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (
            "p cnf 2 1\n1 2 0\n",
            [
                "s SATISFIABLE",
                "c s type mc",
                "c s log10-estimate 0.477121254719662",
                "c s exact arb int 3",
            ],
        ),
        (
            "p cnf 1 2\nc p show 1 0\n1 0\n-1 0\n",
            ["s UNSATISFIABLE", "c s type pmc", "c s log10-estimate -inf", "c s exact arb int 0"],
        ),
        (
            "p cnf 1 1\nc p weight 1 0.1 0\n1 0\n",
            ["s SATISFIABLE", "c s type wmc", "c s log10-estimate -1", "c s exact arb frac 1/10"],
        ),
        (
            "p cnf 1 0\nc p weight 1 -1 0\n",
            ["s SATISFIABLE", "c s type wmc", "c s log10-estimate -inf", "c s exact arb int 0"],
        ),
    ],
)
def test_competition_lines(text, lines, run):
    assert (
        run("count", "-", "--format", "cnf", "--competition", input=text).stdout.splitlines()
        == lines
    )


@pytest.mark.parametrize("backend", ["lifted", "symmetric", "add"])
def test_counts_by_size(backend, run):
    assert (
        run("count", example("no-isolated"), "-n", 3, "--by", "E", "--backend", backend).stdout
        == "0, 0, 0, 0, 3, 0, 1\n"
    )
    w = sympy.Symbol("w")
    assert wfomc.count(wfomc.parse(NO_RULES + "V = 2\nw 3 P"), backend=backend, by="P") == [
        9,
        6 * w,
        w**2,
    ]


@pytest.mark.parametrize(
    ("arguments", "exits", "message"),
    [
        (["count", "missing.wfomcs"], 2, "cannot read missing.wfomcs: No such file"),
        (["count", example("posets"), "-n", "-1"], 2, "expected a whole number from 0, found '-1'"),
        (["count", example("posets"), "--backend", "symetric"], 2, "did you mean 'symmetric'?"),
        (
            ["count", example("posets"), "--encoding", "x"],
            2,
            "unknown encoding 'x'; choose from auto, naive",
        ),
        (
            ["count", example("posets"), "--memory", "lots"],
            2,
            "'lots' is not a size; write one such as 512M",
        ),
        (
            ["count", example("posets"), "--timeout", "nan"],
            2,
            "--timeout must be a positive number",
        ),
        (["count", example("posets"), "--jobs", "0"], 2, "--jobs must be a whole number from 1"),
        (["count", example("posets"), "--by", "r"], 2, "unknown predicate 'r'; did you mean 'R'?"),
        (
            ["count", example("posets"), "--backend", "lifted"],
            3,
            "posets.wfomcs:3:25: the lifted back end cannot",
        ),
        (["count", example("knapsack.opb"), "-n", "3"], 2, "has no domain to resize; drop -n"),
        (
            ["count", example("sentences.in"), "-n", "3"],
            2,
            "lists 3 sentences, where one is needed",
        ),
        (
            ["ground", example("posets"), "-o", example("posets")],
            2,
            "is also an input; write to another file",
        ),
        (
            ["ground", example("posets"), "-o", "no/such.cnf"],
            2,
            "its folder is missing or read-only",
        ),
        (["query", example("posets"), "Q(V0)"], 2, "<query>:1:1: unknown predicate 'Q'"),
        (
            ["query", example("regular-3"), "E(V0,V1)", "-n", "5"],
            2,
            "count is 0, so nothing has a probability",
        ),
        (["sequence", example("posets"), "-n", "5..3"], 2, "the range 5..3 is empty; write 3..5"),
    ],
)
def test_errors(arguments, exits, message, run):
    done = run(*arguments, exits=exits)
    assert message in done.stderr
    assert done.stdout == ""


@pytest.mark.parametrize("name", ["out.cnf", "out.opb"])
def test_ground_to_a_file(name, run, tmp_path):
    assert run("ground", example("regular-2"), "-o", name).stdout == ""
    assert run("count", name).stdout == "70\n"
    assert os.listdir(tmp_path) == [name]


def test_models(run):
    listed = run("models", "-", input="\\forall X: (P(X) -> Q(X))\nV = {a}\n").stdout.splitlines()
    assert sorted(listed) == ["{P(a), Q(a)}", "{Q(a)}", "{}"]
    assert len(run("models", example("posets"), "-n", 9, "--limit", 3).stdout.splitlines()) == 3
    assert list(wfomc.models(wfomc.parse("P(a) <-> Q(a)\nV = {a}\nQ(a)"))) == [("P(a)", "Q(a)")]


@pytest.mark.parametrize(
    ("name", "fragment", "backend", "reason"),
    [
        ("regular-3", "C2", "lifted", "polynomial in n"),
        ("posets", "FO3", "pairs", "a third variable, such as 'Z' at"),
        (
            "star-chain",
            "FO2 with cardinality constraints, evidence, named elements",
            "lifted",
            "a tree decomposition of the evidence, of width 2",
        ),
    ],
)
def test_explain(name, fragment, backend, reason, run):
    text = run("explain", example(name)).stdout
    assert f"fragment:   {fragment}\n" in text
    assert f"back end:   {backend}\n" in text
    assert reason in text
    assert json.loads(run("count", example(name), "--json").stdout)["backend"] == backend


def test_independent_parts_take_their_own_routes(run):
    text = "\\forall X, Y, Z: ((R(X,Y) & R(Y,Z) -> R(X,Z)) & (P(X) | Q(X)))\nV = 3"
    record = json.loads(run("count", "-", "--json", input=text).stdout)
    assert (record["count"], record["backend"]) == (str(171 * 27), "lifted+pairs")


def test_query(run):
    assert run("query", example("posets"), "R(V0,V1)", "-n", 3).stdout == "6/19\n"
    assert wfomc.query(wfomc.load(example("head-tail")), "\\exists X: H(X)") == Fraction(4, 5)
    assert wfomc.query(
        wfomc.load(example("head-tail")), "H(V0) & ~H(V1)", 99, "lifted"
    ) == Fraction(1, 6)
    assert wfomc.query(wfomc.parse("P(V0) | A\nV = 2\nClosed[P]"), "P(V1)") == 0
    assert wfomc.query(wfomc.load(example("head-tail")), "PRED(V0,V1)") == Fraction(1, 4)
    assert run("query", "-", "P(V0)", input=NO_RULES + "V = 3\nw 1 P").stdout == "(w)/(w + 1)\n"


def smokers(query=lambda smokes: True):
    """The network of examples/smokers.mln on two people, world by world."""
    total = Decimal(0)
    for friends, other_smokes, *cancer in product((False, True), repeat=4):
        smokes = (True, other_smokes)
        energy = Decimal("1.5") * sum(c or not s for s, c in zip(smokes, cancer, strict=True))
        energy += Decimal("1.1") * (4 - (friends and not other_smokes))
        total += energy.exp() * query(smokes)
    return total


@pytest.mark.parametrize("digits", [1, 15, 60])
@pytest.mark.parametrize("backend", ["lifted", "symmetric", "add", "sat"])
def test_every_printed_digit_of_a_markov_network_is_right(backend, digits, run):
    arguments = ["-n", 2, "--digits", digits, "--backend", backend]
    counted = run("count", example("smokers.mln"), *arguments).stdout
    probability = run("query", example("smokers.mln"), "Smokes(person1)", *arguments).stdout
    with localcontext(prec=100):
        whole, part = smokers(), smokers(lambda smokes: smokes[1])
        share = part / whole
        getcontext().prec = digits
        assert (Decimal(counted), Decimal(probability)) == (+whole, +share)
    assert len(Decimal(counted).as_tuple().digits) == digits


def test_markov_networks_at_the_edges(run):
    def printed(text, *arguments):
        return run("count", "-", "--format", "mln", *arguments, input=text).stdout.strip()

    assert printed("P(X) & ~P(X).\n1 P(X)\nV = 2") == "0"
    assert printed("~P(X).\n1 P(X)\nV = 3") == "1.00000000000000"
    assert printed("1000 P(X) | ~P(X)\nV = 10", "--digits", 5) == "9.0182e+4345"
    assert printed("-1000 P(X) | ~P(X)\nV = 1", "--digits", 5) == "1.0152e-434"
    assert (
        printed(
            "P(X) | Q(X) | R(X).\n~P(X) | Q(X).\n1 A & ~A\nA.\nV = 2",
            "--digits",
            1,
        )
        == "~2e+01"
    )  # exactly 25, which no ball around a stand-in can show
    assert (
        printed("P(X) | Q(X) | R(X).\nP(X) <-> Q(X) | R(X) & P(X).\n0 A\nA.\nV = 1")
        == "4.00000000000000"
    )
    smokers = wfomc.load(example("smokers.mln"))
    assert isinstance(wfomc.count(smokers), float)
    assert wfomc.count(wfomc.parse(wfomc.ground(smokers), "cnf")) == pytest.approx(
        wfomc.count(smokers), rel=1e-13
    )
    assert sympy.log(wfomc.count(wfomc.parse("1000 A\nA.\nV = 1", "mln"))) == pytest.approx(1000)


def test_the_library_is_quiet_and_leaves_the_interpreter_alone(capfd):
    settings = sys.getrecursionlimit(), sys.get_int_max_str_digits()
    problem = wfomc.parse("~" * 190 + "\\forall X: (P(X) | ~P(X))\nV = 20000\n|P| = 3")
    assert wfomc.count(problem) == comb(20000, 3)
    assert wfomc.count(problem, 5, "sat") == 10
    assert (sys.getrecursionlimit(), sys.get_int_max_str_digits()) == settings
    assert capfd.readouterr() == ("", "")


def test_misuse_of_the_library():
    with pytest.raises(
        wfomc.InputError, match=r"expected what wfomc\.load or wfomc\.parse returns, not a str"
    ):
        wfomc.count("posets.wfomcs")
    with pytest.raises(wfomc.InputError, match="unknown option 'timeot'; did you mean 'timeout'"):
        wfomc.count(wfomc.load(example("posets")), timeot=1)
    assert all(getattr(wfomc, name) for name in wfomc.__all__)
