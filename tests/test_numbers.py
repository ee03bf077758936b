"""Ranges, arithmetic, counts and sums: what they mean, and how their mistakes are reported."""

# ruff: noqa: E501  (a case reads best on one line)

import json
import logging
import pickle
import warnings
from fractions import Fraction
from math import comb, factorial

import pytest
from conftest import example

import wfomc
from wfomc.formats.results.fingerprints import fingerprint
from wfomc.recasts import recasts

BOARD = "\nRows = 1..2\nCols = 1..3"
ANY_P = r"\forall X: (P(X) | ~P(X))"


def counted(text, n=None, format="wfomcs", **options):
    return wfomc.count(wfomc.parse(text, format), n, **options)


@pytest.mark.parametrize(
    "equation",
    [
        "1 + 2 * 3 = 7",
        "10 - 3 - 2 = 5",
        "-7 div 2 = -4 & 7 div -2 = -4 & -7 mod 2 = 1 & 7 mod -2 = -1",
        "20 div 3 * 3 = 18 & 2 * 7 mod 4 = 2",
        "abs(-3) = 3 & min(3, 1, 2) = 1 & max(-1, -2) = -1 & gcd(-12, 18) = 6 & gcd(0, 0) = 0",
        "1 < 2 <= 2 != 3 & 3 ≥ 3 & 3 > -3",
        "~(1 div 0 = 1 div 0) & ~(1 mod 0 != 5)",
        "99999999999999999999 * 99999999999999999999 div 99999999999999999999 mod 10 = 9",
        "7 = 1 mod 2 & 8 != 1 mod 2 & 7 != (1 mod 2)",
        "sum{X: X} = 6 & |{X, Y: X < Y}| = 3 & |V| = n & sum{X: 6 div (X - 1)} = 9",
    ],
)
@pytest.mark.parametrize("through_a_variable", [False, True])
def test_arithmetic(equation, through_a_variable):
    """With a variable, the grounder does the arithmetic in the place of the reader."""
    if through_a_variable and "mod 2" not in equation.partition("&")[2][-12:]:
        equation = equation.replace("7", "(7 + Z)").replace("9 *", "9 * (1 + Z) *")
    assert counted(rf"\forall Z in 0..0: ({equation})" + "\nV = 1..n", 3) == 1


MEANINGS = [
    (ANY_P + "\nV = 3..7", None, 32),
    (ANY_P + "\nV = 5..4", None, 1),
    (ANY_P + "\nV = 0..n-1\nn = 4", None, 16),
    (ANY_P + "\nn = 4\nV = -n..n", 1, 8),
    (ANY_P + "\nV = 1..n div 2", 7, 8),
    (ANY_P, 3, 8),
    (r"\forall X in B: (P(X) | ~P(X))" + "\nA = 3\nB = 0..|A|", None, 16),
    # An atom outside its domain is false, and so is any comparison that has an undefined term.
    (r"\forall X: (P(X) -> P(X+1))" + "\nV = 1..n", 4, 1),
    (r"\forall X: (P(X) -> ~P(X+1))" + "\nV = 1..n", 4, 8),
    (r"\forall X: f(X) != f(X+1)" + "\nV = 1..n", 3, 0),
    (r"\forall X: ~(f(X) = f(X+1))" + "\nV = 1..n", 3, 12),
    (
        r"Function[c in C] & \forall X in V: (X < n -> c(X) != c(X+1))" + "\nV = 1..n\nC = {r, g}",
        5,
        2,
    ),
    (r"Function[c in C] & \forall X in V: c(X) != c(X+1)" + "\nV = 1..n\nC = {r, g}", 5, 0),
    ("sum{X: f(X+1)} = 1\nV = 1..2", None, 2),
    ("P(4)\nV = 1..n", 3, 0),
    # Ranges share their numbers.
    (r"\forall R in Rows, C in Cols: (M(R,C) -> R = C)" + BOARD, None, 4),
    (
        r"Predicate[M: Rows, Cols] & \forall R in Rows, C in Cols: (M(R,C) -> M(C,R))" + BOARD,
        None,
        8,
    ),
    (r"\forall R in Rows, C in Cols: (M(R,C) -> ~M(R+1,C+1))" + BOARD, None, 36),
    (r"\forall R in Rows: \exists C in Cols: f(R) = C" + BOARD, None, 9),
    (r"Function[f: Cols -> Rows] & \forall R in Rows: f(R+1) = R" + BOARD, None, 2),
    (r"Function[f in 0..3] & \forall X: f(X) >= 2" + "\nV = 3", None, 8),
    (r"Constant[k in 1..n] & \forall X: P(X)" + "\nV = 4", None, 4),
    (r"\forall X: \exists_{=1} K in 1..3: C(X,K)" + "\nV = 1..n", 4, 81),
    ("Predicate[P: V] & |P| = 2\nV = 5", None, 10),
    ("|P| = 2 & " + ANY_P + "\nV = 5", None, 10),
    ("|V| = 3 & " + r"\forall X in V: P(X)" + "\nV = 3\nW = 1", None, 1),
    # Bounds.
    (r"\forall X: \exists_{=X} Y: E(X,Y)" + "\nV = 1..3", None, 9),
    (r"\exists_{=n} X: P(X)" + "\nV = 2..n+3", 2, 6),
    (r"\exists_{=n} X: P(X)" + "\nV = 1..5", 2, 10),
    (ANY_P + "\nV = 1..9\n|P| = n*n", 2, comb(9, 4)),
    ("sum{X where S(X): X} = n\nV = 1..20", 10, 10),
    # Weights and evidence name numbers, wherever the range begins.
    (r"\forall X: (P(X) -> P(-X))" + "\nV = -n..n\nP(-1)\n2 1 P(0)", 2, 6),
    ("Permutation[q] & q(1) < q(2)\nV = 1..n\nq(3) = 1", 4, 3),
    ("Constant[k] & P(k)\nV = -1..1\nk = -1", None, 4),
    # What was valid without numbers means what it did.
    (r"\forall X, Y: X+Y = Y+X" + "\nV = {1, 2}", None, 8),
    ("min(1, 2) = abs(1)\nV = {1, 2}", None, 32),
    ("1 + 2 = 1\nV = {1, 2}", None, 8),
    (r"|{X: E(1,X)}| = 1 + 1" + "\nV = {1, 2}", None, 4),
    (r"\exists X: (A(X) |B(X)| C(X))" + "\nV = {m, n}", None, 63),
    ("A |B| C\nV = 1", None, 7),
    (r"\forall n: (P(n) | P(V0))" + "\nV = 2", None, 2),
    ("Constant[n] & P(n)\nV = 2", None, 4),
    (r"\forall X in n: \forall Y in V: (E(X,Y) | Y > 1)" + "\nn = 2\nV = 1..2", None, 4),
    ("let & sum & div & mod & where & include\nV = 1", None, 1),
]


@pytest.mark.parametrize(("text", "n", "count"), MEANINGS)
def test_meaning(text, n, count):
    assert counted(text, n) == count


@pytest.mark.parametrize(
    ("rules", "plain"),
    [
        ("1 X = Y\n-1 Q(X)", "1 (X = Y)\n-1 (Q(X))"),
        ("1 X = Y -1 Q(X)", "1 (X = Y)\n-1 (Q(X))"),
        ("1 Q(X)\nmod(X) | where(X).", "mod(X) | where(X).\n1 Q(X)"),
        ("1 Q(X) & X = Y\ndiv.", "div.\n1 Q(X) & X = Y"),
        ("1 Q(n)", "1 Q(X)"),
    ],
)
def test_an_operator_does_not_swallow_the_next_rule(rules, plain):
    assert counted(f"{rules}\nV = 2", format="mln") == counted(f"{plain}\nV = 2", format="mln")


def test_a_network_over_numbers():
    rules = "1.5 S(X) & X + 1 mod 2 > 2 -> S(X - 1)\n-0.5 S(X)\n|S| <= n - 1.\nV = 1..n"
    spelt = "1.5 S(X) -> S(X-1) | X = 1\n-0.5 S(X)\nV = 1..3\n|S| < 3"
    assert counted(rules, 3, "mln") == counted(spelt, format="mln")


def test_a_named_number_stays_that_number_along_a_sequence():
    problem = wfomc.parse(r"\forall X: (P(X) -> X < 2)" + "\nV = -n..n\n5 1 P(1)\n~P(0)")
    for backend in ("auto", "symmetric"):
        assert list(wfomc.sequence(problem, [1, 3, 2], backend)) == [12, 48, 24]
    with pytest.raises(wfomc.InputError, match="unknown element '1': the domain has 1 elements"):
        wfomc.count(problem, 0)


def test_no_isomorphism_moves_a_number():
    jars = r"\forall X in Marbles: \exists_{=1} Y in Jars: In(X,Y)" + "\nMarbles = 5\nJars = "
    assert counted(jars + "2", unlabelled=True) == 3
    with warnings.catch_warnings(action="error"):
        for backend in ("auto", "lifted", "symmetric", "add", "layers"):
            assert counted(jars + "1..2", unlabelled=True, backend=backend) == 6
    assert len(list(wfomc.models(wfomc.parse(jars + "1..2"), unlabelled=True))) == 6
    assert counted(ANY_P + "\nV = 1..4", unlabelled=True) == 16


def test_an_order_on_a_range_is_any_order():
    with pytest.warns(wfomc.InputWarning, match="write 'X <= Y'"):
        assert counted(r"\forall X, Y: (X < Y -> LEQ(X,Y) | Y = 3)" + "\nV = 1..3") == 3
    assert counted(r"Linear[LEQ] & \forall X: LEQ(1,X)" + "\nV = 1..4", strict=True) == 6


def test_a_remainder_that_looks_like_a_congruence():
    with pytest.warns(wfomc.InputWarning, match="only two numerals make a congruence"):
        assert counted("sum{X where S(X): X} = 0 mod n\nV = 1..n", 5) == 1
    assert counted("sum{X where S(X): X} mod n = 0\nV = 1..n", 5, strict=True) == 8


def test_every_command():
    queens = wfomc.load(example("queens"))
    assert wfomc.query(queens, "q(1) = 2", 4) == Fraction(1, 2)
    assert wfomc.query(queens, "|{X: q(X) > X + 1}| = 2", 5, given="q(1) < n") == Fraction(1, 4)
    assert sorted(wfomc.models(queens, 4)) == [("q = [2, 4, 1, 3]",), ("q = [3, 1, 4, 2]",)]
    assert wfomc.count(wfomc.parse(wfomc.ground(queens, 6), "cnf")) == 4
    assert wfomc.count(pickle.loads(pickle.dumps(queens)), 6, verify=True) == 4
    path = wfomc.parse(r"\forall X: ~(P(X) & P(X+1))" + "\nV = 0..2")
    shares = {"P(0)": Fraction(2, 5), "P(1)": Fraction(1, 5), "P(2)": Fraction(2, 5)}
    assert wfomc.marginals(path) == shares


def test_the_command_line(run):
    queens = example("queens")
    assert json.loads(run("count", queens, "-n", 6, "--json").stdout)["n"] == 6
    assert "back end:   layers" in run("explain", queens, "-n", 12).stdout
    assert "plain evaluation up to size 4" in run("count", queens, "-n", 4, "--verify").stderr
    assert "cannot resize the range 'V'" in run("count", queens, "--size", "V=3", exits=2).stderr
    assert run("compare", queens, "-n", "4..5", "--backends", "layers,add").stdout.count("10") >= 1
    assert "domain line is missing" in run("count", "-", input=ANY_P, exits=2).stderr
    assert run("count", "-", "-n", 3, input=ANY_P).stdout == "8\n"


@pytest.mark.parametrize(
    ("natural", "plain"),
    [
        (r"\forall X: |{Y: E(X,Y)}| = 3", r"\forall X: \exists_{=3} Y: E(X,Y)"),
        (r"\forall X: n > 2 * |{Y: E(X,Y)}|", r"\forall X: \exists_{<=(n-1)/2} Y: E(X,Y)"),
        (r"\forall X: |{Y: E(X,Y)}| mod 2 = 1", r"\forall X: \exists_{1 mod 2} Y: E(X,Y)"),
        (r"\forall X: sum{Y where E(X,Y): 2} != 4", r"\forall X: \exists_{!=2} Y: E(X,Y)"),
        ("|E| div 2 = 7", "True\nV = 8\n|E| >= 14\n|E| <= 15"),
        ("~(sum{X: |{Y: E(X,Y)}|} < n)", "True\nV = 8\n|E| >= n"),
    ],
)
@pytest.mark.parametrize("domain", ["8", "1..n"])
def test_a_compared_count_is_what_every_back_end_knows(natural, plain, domain):
    problem = wfomc.parse(f"Graph[E] & {natural}\nV = {domain}").at_size(8)
    expected = counted(f"Graph[E] & {plain}" + "\nV = 8" * ("V = " not in plain))
    assert "arithmetic" not in str(recasts(problem)[-1].problem.features)
    assert wfomc.count(problem, backend="lifted") == expected


def test_a_back_end_without_arithmetic_says_so():
    for backend in ("lifted", "pairs", "tables"):
        with pytest.raises(wfomc.UnsupportedError, match=f"'{backend}' does not take .*arithmetic"):
            wfomc.count(wfomc.load(example("queens")), 4, backend)


def test_regular_graphs_are_counted_degree_by_degree(caplog):
    caplog.set_level(logging.INFO, "wfomc")
    regular = wfomc.load(example("regular"))
    assert list(wfomc.sequence(regular, range(8), "lifted")) == [1, 1, 2, 2, 8, 14, 172, 932]
    assert "a count that all elements share" in caplog.text


def test_the_grounder_solves_for_a_variable_and_prunes_early():
    """Each would take 10^10 turns or more, were all values tried."""
    sums = r"\forall X, Y, Z: (X + Y = Z & X = Y -> ~(S(X) & S(Z)))" + "\nV = 1..n"
    near = r"\forall X, Y: (abs(X - Y) = 1 -> ~(S(X) & S(Y)))" + "\nV = 1..n"
    assert wfomc.ground(wfomc.parse(sums), 4000).startswith("p cnf 4000 2000\n")
    assert wfomc.ground(wfomc.parse(near), 100_000).startswith("p cnf 100000 99999\n")


@pytest.mark.parametrize(
    ("by", "row"),
    [
        ("|{X, Y: X < Y & p(X) > p(Y)}|", [1, 3, 5, 6, 5, 3, 1]),
        ("|{X: p(X) = X}|", [9, 8, 6, 0, 1]),
        ("p(1) - 1", [6, 6, 6, 6]),
        ("sum{X: abs(p(X) - X)} div 2", [1, 3, 7, 9, 4]),
        ("abs(sum{X where X < 3: p(X) - p(X+2)})", [8, 0, 8, 0, 8]),
        ("n", [0, 0, 0, 0, 24]),
    ],
)
def test_counting_by_a_term(by, row):
    assert counted("Permutation[p]\nV = 1..n", 4, by=by, verify=True) == row


def test_counting_by_terms_along_a_sequence_and_jointly(run, write):
    subsets = wfomc.parse("Predicate[S: V]\nV = 1..n")
    total = "sum{X where S(X): X}"
    assert list(wfomc.sequence(subsets, [1, 3], by=total)) == [[1, 1], [1, 1, 1, 2, 1, 1, 1]]
    assert wfomc.count(subsets, 2, by=("S", total)) == {(0, 0): 1, (1, 1): 1, (1, 2): 1, (2, 3): 1}
    assert sum(counted("Permutation[p]\nV = 40", by="|{X: p(X) = X}|")) == factorial(40)
    write("a.wfomcs", "let size := |S|;\nPredicate[S: V]\nV = 2")
    command = ["sequence", "a.wfomcs", "--by", "size", "-o", "rows.txt", "-n"]
    run(*command, "1..2")
    write("a.wfomcs", "let size := 2 * |S|;\nPredicate[S: V]\nV = 2")
    assert "another" in run(*command, "1..3", exits=2).stderr


@pytest.mark.parametrize(
    ("by", "message"),
    [("p(1) - 2", "never negative"), ("p(5)", "never undefined"), ("P(1)", "unknown function 'P'"),
     ("p(1) < 2", "expected a term, found a formula"), ("1000000000000 * p(1)", "past the limit")],
)  # fmt: skip
def test_a_term_that_cannot_be_counted_by(by, message):
    with pytest.raises(wfomc.WfomcError, match=message):
        counted("Permutation[p]\nV = 1..n", 3, by=by)


def test_stored_results_tell_ranges_and_their_n_apart(run, write):
    texts = [f"{ANY_P}\nV = {domain}" for domain in ("4", "1..4", "0..3", "1..n", "1..2*n")]
    assert len({fingerprint(wfomc.parse(text), 15) for text in texts}) == len(texts)
    write("a.wfomcs", "sum{X where S(X): X} = n\nV = 1..6")
    for _ in range(2):
        assert (
            run("sequence", "a.wfomcs", "-n", "4..6", "--checkpoint", "all").stdout == "2, 3, 4\n"
        )
    write("b.wfomcs", "sum{X where S(X): X} < 2\nV = 1..n")
    assert run("sequence", "b.wfomcs", "-n", "0..2", "--checkpoint", "b").stdout == "1, 2, 2\n"
    run("count", "a.wfomcs", "-n", 5, "--checkpoint", "one")
    assert "another" in run("count", "a.wfomcs", "-n", 6, "--checkpoint", "one", exits=2).stderr


MISTAKES = [
    (r"\forall X: X = |P| & P(V0)" + "\nV = 3", "1:14: this compares a number with an element, 'X'"),
    (r"\forall X: f(X) < 3" + "\nV = 3", "1:17: this compares a number with an element, 'f(…)'"),
    (r"\forall X: X = 3" + "\nV = {1, 2}", "1:16: unknown element '3'"),
    (r"\forall X: P(X+1)" + "\nV = 3", "1:15: this '+' is arithmetic, but 'X' is an element"),
    (r"\forall X, Y: X < Y" + "\nV = 3", "1:17: elements are compared by the order"),
    ("P(|P|)\nV = 3", "1:4: expected an element, found a number"),
    ("sum{X: X} = 1\nV = 3", "1:8: expected a number, but 'X' is an element"),
    ("|{X: P(X)}|\nV = 3", "1:1: expected a formula, found a term"),
    ("|{X, X: P(X)}| = 1\nV = 3", "1:1: 'X' is listed twice"),
    ("|P| = 2\nV = 3", "1:2: unknown predicate 'P'"),
    (r"\forall X: |X| = 1" + "\nV = 3", "1:13: unknown predicate 'X'"),
    ("abs(1, 2) = 1\nV = 1..3", "1:1: 'abs' takes one number"),
    ("max(1) = 1\nV = 1..3", "1:1: 'max' takes two numbers or more"),
    ("|V| = 1 mod 0\nV = 3", "1:13: the modulus must be 1 or more"),
    ("P(1/2)\nV = 1..3", "1:4: numbers are whole; write 'div'"),
    ("P(2n)\nV = 1..3", "1:3: a product needs its '*'; write '2*n'"),
    ("P(n^2)\nV = 1..3", "1:4: '^' is not part of this language; write a power as a product"),
    ("P(n % 2)\nV = 1..3", "1:5: '%' is not part of this language; write 'mod'"),
    ("P(1)\nV = {1..n}", "2:1: a range has two ends, two dots and no brackets"),
    ("P(1)\nV = 1...n", "2:1: a range has two ends"),
    ("P(1)\nV = 1..", "2:1: a range has two ends"),
    ("P(1)\nV = n", "2:1: write a size such as 10"),
    ("P(1)\nV = -3", "2:5: the size of a domain cannot be negative"),
    ("P(1)\nV = 1..m", "2:8: the ends of a range can have only"),
    (r"\forall X: \forall Y in 1..X: P(Y)" + "\nV = 1..3", "1:28: the ends of a range can have only"),
    ("P(1)\nV = 1..3\nP(4)", "3:3: unknown element '4': the elements are 1 to 3"),
    (r"\forall R in Rows, C in Cols: (M(R,C) -> M(C,R))" + BOARD, "1:44: its uses do not settle the range of argument 1 of 'M'"),
    (r"\forall R in Rows, C in Cols: M(R+C)" + BOARD, "1:31: nothing tells the domain of argument 1 of 'M'"),
    (r"\forall K in 2..3: (S(K) -> S(K-1))" + "\nV = 1..3", "1:31: its uses do not settle"),
    (r"\forall R in Rows, C in Cols: (f(R) = R | f(R) = C)" + BOARD, "1:48: its uses do not settle the range of the values of 'f'"),
    (r"\forall X in A, Y in V: (P(X) | P(Y))" + "\nA = 2\nV = 1..2", "1:35: a clash of domains"),
    ("Function[f in 1..3] & P\nV = 2", "1:10: 'f' is never used"),
    ("Function[P in 1..3] & P(V0)\nV = 2", "1:10: 'P' is a predicate"),
    ("A | Predicate[P: V]\nV = 2", "1:5: Predicate[...] must be a conjunct"),
    ("Predicate[P: V] & P\nV = 2", "1:19: 'P' has arity 0 here, but 1 in line 1"),
    ("n > 1\nA = 2\nB = 3", "1:1: there are several domains, so 'n' is unclear"),
]  # fmt: skip


@pytest.mark.parametrize(("text", "message"), MISTAKES)
def test_mistake(text, message):
    with pytest.raises(wfomc.InputError) as caught:
        wfomc.parse(text)
    assert str(caught.value).startswith(f"<string>:{message}")


@pytest.mark.parametrize(
    ("text", "n", "message"),
    [
        ("P(1)\nV = 1..n", None, "n has no value"),
        ("P(n)\nV = 1..3", None, "n has no value"),
        ("P(1)\nV = 1..3", 4, "-n has nothing to change"),
        (ANY_P, None, "has no domain; give its size with -n"),
        ("P(1)\nV = 1..1000000000000", None, "2:1: this range is past the limit"),
        ("P(1)\nV = 1..n*n*n", 10**6, "a range at this size is past the limit"),
        ("Constant[k in 0..99999999999] & P(k)\nV = 2", None, "1:15: this range is past the limit"),
        ("abs(sum{X where P(X): 99999999999 * X}) > 1\nV = 1..3", None, "past the limit"),
    ],
)
def test_a_size_that_is_missing_or_too_large(text, n, message):
    with pytest.raises(wfomc.WfomcError, match=message):
        counted(text, n)
