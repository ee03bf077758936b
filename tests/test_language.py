"""What the first-order formats mean, and what they say about mistakes."""

import logging
import pickle
from fractions import Fraction
from math import factorial

import pytest
import sympy
from conftest import ROOT, example
from lark import Lark

import wfomc
from wfomc.formats.first_order.grammars import GRAMMARS, load_parser, make_parser


@pytest.mark.parametrize("name", GRAMMARS)
def test_grammar_has_no_conflict(name, caplog):
    with caplog.at_level(logging.DEBUG, logger="lark"):
        make_parser(ROOT / "grammar", name, debug=True)
        assert "conflict" not in caplog.text
        Lark('start: e\ne: e "+" e | "x"', parser="lalr", debug=True)
        assert "conflict" in caplog.text


def test_a_parser_is_made_where_the_build_left_no_tables():
    assert load_parser(ROOT / "grammar", "polynomial").parse("2 * w").data == "sum"


ALL_P = "\\forall X: (P(X) | ~P(X))\n"
MEANINGS = [
    ("A | B & C\nV = 1", 5),
    ("~A & B\nV = 1", 1),
    ("A | B -> C\nV = 1", 5),
    ("A -> B <-> C\nV = 1", 4),
    ("¬A ∧ B ∨ (A → B) ↔ B\nV = 1", 3),
    ("∀X: ∃Y: (X ≠ Y ∧ R(X,Y))\nV = 2", 4),
    ("∃_{≥2} X: P(X) & ∃_{≤2} X: P(X)\nV = 4", 6),
    ("\\exists_{1mod2} X: P(X) & \\exists_{1 mod 3} X: P(X)\nV = 5", 5),
    ("\\forall x, y: (x = y | ~R(x,y))\nV = 3", 8),
    ("\\forall Y: Y(Y)\nV = 3", 1),
    ("\\forall X: (P(X) & \\exists X: ~Q(X))\nV = 2", 3),
    ("\\forall X: P(X) | A\nV = 2", 5),
    ("A() & A\nV = 2", 1),
    ("\\forall a: P(a) & ~Q(a)\nV = {a, b}", 2),
    ("\\forall X: (Closed(X) | Linear(X) | ExactlyOne(X) | mod(X))\nV = 1", 15),
    ("Größe(Zoé)\nLeute = {Zoé, Jan,\n  Łukasz,}", 4),
    (ALL_P + "n = 5\n|P| = n - 1", 5),
    (ALL_P + "V = 6 |P| <= n/2 # on the domain's line", 42),
    (ALL_P + "V = 4\n1/2 |P| < 0.75", 5),
    (ALL_P + "V = 0", 1),
    (ALL_P + "V = 2\n1e-3 -2.7 P", Fraction(-2699, 1000) ** 2),
    (ALL_P + "V = 2\nw -1/3 P", ((sympy.Symbol("w") - sympy.Rational(1, 3)) ** 2).expand()),
    (ALL_P + "V = 3\n|P| >= 2\nP(V0),\n2 1 P\n, ~P(V1)", 4),
    (ALL_P + "V = 2\nQ(V0)\n(|P| + |Q|) - 2 |Q| = 0", 3),
    (ALL_P + "V = 2\nQ(V0)\n|P| > |Q|", 1),
    (ALL_P + "V = 3\nP(V0), ~P(V0)", 0),
    (ALL_P + "V = 3\nE(V0,V1)\nClosed[E]\n2 3 E", 8 * 2 * 3**8),
    ("\\forall X: LEQ(X,X)\nV = 5", 120),
    ("\\forall X, Y: ~PRED1000000000(X,Y)\nV = 4", 24),
    ("\\forall X: \\exists_{<1000000000} Y: R(X,Y)\nV = 2", 16),
    ("\\forall X: ~PRED3(X,X)\nV = 4", 24),
    ("\\forall X: \\exists Y: CIRCULAR_PRED(X,Y)\nV = 4", 24),
    ("LEQ(a,b) & PRED(b,c)\nV = {a, b, c, d}", 3),
    ("Linear[R] & Linear[S]\nV = 4", 24 * 24),
    (
        "\\forall X, Y: (P(X) & ~P(Y) -> LEQ(X,Y))\nV = 30\nP(V0), P(V1)\nClosed[P]",
        2 * factorial(28),
    ),
]


@pytest.mark.parametrize(("text", "expected"), MEANINGS)
@pytest.mark.parametrize("backend", ["auto", "symmetric"])
def test_meaning(text, expected, backend):
    counted = wfomc.count(wfomc.parse(text), backend=backend)
    assert counted == expected
    assert type(counted) is type(expected)


@pytest.mark.parametrize(
    ("line", "terms"),
    [
        ("(E=1 x V y B0(x, y))", [1, 6, 147, 13500, 4617605]),
        ("(V x E y E(x, y)) & (V x ~E(x, x))", [0, 1, 27]),
        ("V x P(x) | E y Q(y) & V(y)", [5, 37]),
        ("(V x (P(x) ==> Q(x)) <=> ~R(x))", [4, 16]),
        ("~V x P(x) & Q(x)", [3, 15]),
        ("E>=2 x P(x)", [0, 1, 4]),
    ],
)
def test_sentence_list_syntax(line, terms):
    assert list(wfomc.sequence(wfomc.parse(line, "list"), range(1, len(terms) + 1))) == terms


P = "\\forall X: P(X)\n"
MISTAKES = [
    (P + "V = 3\n2,7 1 P", "3:1: '2,7' has a decimal comma; write '2.7'"),
    (
        P + "V = 1,000",
        "2:5: '1,000' has a decimal comma; write '1.000', or '1000' if it groups thousands",
    ),
    ("forall X: (P(X))\nV = 3", "1:1: 'forall' needs its backslash; write '\\forall'"),
    (
        "\\forall X: (exists_{=1} Y: E(X,Y))\nV = 3",
        "1:13: 'exists' needs its backslash; write '\\exists'",
    ),
    (P + P + "V = 3", "1:16: two formulas follow each other; add '&' at the end of this line"),
    (
        "A # one\nB & C\nV = 3",
        "1:2: two formulas follow each other; add '&' at the end of this line",
    ),
    ("A\nB\nV = 3", "1:2: two formulas follow each other; add '&' at the end of this line"),
    ("A &\n\nV = 3", "1:3: nothing follows this '&'; remove it"),
    ("A |\nV = {a}", "1:3: nothing follows this '|'; remove it"),
    (
        P + "P(a), P(b)",
        "1:16: the domain line is missing; add one such as 'V = 10' after the sentence",
    ),
    (P + "2 1 P\nV = 3", "2:1: the domain line must come first, right after the sentence"),
    ("V = 3\n", "1:1: the domain line must come after the sentence"),
    ("# nothing\n", "1:1: the file is empty; expected the sentence and a domain line"),
    (
        "A -> B -> C\nV = 1",
        "1:8: a chain of '->' needs parentheses: write 'A -> (B -> C)' or '(A -> B) -> C'",
    ),
    (
        "A <-> B <-> C\nV = 1",
        "1:9: a chain of '<->' needs parentheses: write 'A <-> (B <-> C)' or '(A <-> B) <-> C'",
    ),
    ("(A & B\nV = 3", "1:7: a '(' is never closed; add ')' before the domain line"),
    ("A & B)\nV = 3", "1:6: expected a connective, found ')'"),
    ("A && B\nV = 1", "1:4: expected a formula, found '&'"),
    ("A \x1b[31m\nV = 1", "1:3: expected a connective, found the character U+001B"),
    ("\\forall X P(X)\nV = 3", "1:11: expected ',' or ':', found 'P'"),
    (
        "\\forall X: P(X) & Q(X)\nV = 3",
        "1:21: 'X' is a free variable or an unknown element; "
        "bind it with a quantifier, or add it to the domain",
    ),
    ("P(bob)\nV = {bobo}", "1:3: unknown element 'bob'; did you mean 'bobo'?"),
    (P + "V = 3\nP(V3)", "3:3: unknown element 'V3': the elements are V0 to V2"),
    (P + "V = {a, a}", "2:9: 'a' is listed twice"),
    (P + "V = 2.5", "2:5: expected a whole number, found '2.5'"),
    (P + "V = 3\nP(V0,V1)", "3:1: 'P' has arity 2 here, but 1 in line 1"),
    ("\\forall X: LEQ(X)\nV = 3", "1:12: 'LEQ' belongs to the linear order and takes 2 arguments"),
    (
        "\\forall X: Smokes(X)\nV = 3\n2 1 Smoke",
        "3:5: unknown predicate 'Smoke'; did you mean 'Smokes'?",
    ),
    (P + "V = 3\n|p| = 1", "3:2: unknown predicate 'p'; did you mean 'P'?"),
    (P + "V = 3\n2 1 P\n3 1 P", "4:5: 'P' already has weights; keep one line"),
    (P + "V = 3\n1/0 1 P", "3:1: division by zero"),
    (P + "V = 3\n|P| <= m", "3:8: unknown name 'm' in a bound; the domain size is 'n'"),
    (
        P + "V = 3\n" + P,
        "3:1: expected a weight, a cardinality constraint or evidence, found '\\forall'",
    ),
    ("\\exists_{1 mod 0} X: P(X)\nV = 3", "1:16: the modulus must be 1 or more"),
    (
        "\\exists_{=1} X, Y: R(X,Y)\nV = 3",
        "1:1: a counting quantifier takes one variable; nest two of them",
    ),
]
OTHER_MISTAKES = [
    ("mln", "P(X) -> Q(X)\nV = 3", "1:13: a hard rule must end in '.'; add it here"),
    (
        "mln",
        "1.5 P(X).\nV = 3",
        "1:9: a rule with a weight is soft, and takes no '.'; remove one of them",
    ),
    ("mln", "1,5 P(X)\nV = 3", "1:1: '1,5' has a decimal comma; write '1.5'"),
    (
        "mln",
        "1.5 P(X)\n",
        "1:9: the domain line is missing; add one such as 'V = 10' after the rules",
    ),
    ("mln", "1.5 P(bob)\nV = 2", "1:7: unknown element 'bob': the elements are V0 to V1"),
    ("list", "V x P(x) &", "1:11: expected a formula, found the end of the input"),
    (
        "list",
        "A ==> B ==> C",
        "1:9: a chain of '==>' needs parentheses: write 'A ==> (B ==> C)' or '(A ==> B) ==> C'",
    ),
    ("cnf", "1 2 0\n", "1:1: expected the header 'p cnf VARIABLES CLAUSES' first"),
    ("cnf", "p cnf 2 2\n1 2 0\n", "1:9: the header declares 2 clauses, but the file has 1"),
    ("cnf", "p cnf 2 1\n1 3 0\n", "2:3: the header declares only 2 variables"),
    ("cnf", "p cnf 2 1\n1 2\n", "2:1: the last clause does not end in 0"),
    ("cnf", "p cnf 2 1\n1 x 0\n", "2:3: expected a number, found 'x'"),
    ("cnf", "p cnf 2 0\nc p weight 1 0,5 0\n", "2:14: '0,5' has a decimal comma; write '0.5'"),
    ("cnf", "p cnf 2 0\nc p show 1 5 0\n", "2:12: the header declares only 2 variables"),
    ("opb", "+1 x1 x2 >= 1 ;", "1:7: expected a coefficient; products of variables are not linear"),
    ("opb", "+1 x1 +1 x2 >= 1", "1:16: the last constraint does not end in ';'"),
    ("opb", "+1 x1 >= 1\n+1 x2 >= 1 ;", "2:1: expected ';' after the bound"),
    ("opb", "+1 x1 => 1 ;", "1:7: expected '>=', '=' or '<='"),
    ("opb", "+1 2 >= 1 ;", "1:4: expected a variable such as x1 after the coefficient"),
    ("opb", "+0.5 x1 >= 1 ;", "1:1: expected a whole number, found '+0.5'"),
    (
        "opb",
        "* #variable= 1 #constraint= 1\n+1 x2 >= 1 ;",
        "2:4: the header declares only 1 variables",
    ),
]


@pytest.mark.parametrize(
    ("format", "text", "message"), [("wfomcs", *m) for m in MISTAKES] + OTHER_MISTAKES
)
def test_mistake(format, text, message):
    with pytest.raises(wfomc.InputError) as caught:
        wfomc.parse(text, format)
    assert str(caught.value).splitlines()[0] == f"<string>:{message}"


def test_error_shows_the_line_with_a_caret(run, write):
    write("bad.wfomcs", "A &\n\tP(Y)\nV = 3\n")
    lines = run("count", "bad.wfomcs", exits=2).stderr.splitlines()
    assert lines[0].startswith("bad.wfomcs:2:4: 'Y' is a free variable")
    assert lines[1:] == ["   P(Y)", "     ^"]


def test_resizing():
    with pytest.raises(wfomc.InputError, match="-n cannot resize the listed domain 'V'"):
        wfomc.count(wfomc.parse("P(a)\nV = {a}"), 3)
    with pytest.raises(
        wfomc.InputError, match="1:3: unknown element 'V2': the domain has 2 elements"
    ):
        wfomc.count(wfomc.parse("P(V2)\nV = 3"), 2)


@pytest.mark.parametrize(
    ("format", "text", "expected"),
    [
        ("cnf", "p cnf 3 1\n1\n 2 0\n%\n0\n", 6),
        ("cnf", "p cnf 0 0\n", 1),
        ("cnf", "p cnf 2 1\n0\n", 0),
        ("cnf", "p cnf 1 1\nc p weight 1 0.3 0\n-1 0\n", Fraction(7, 10)),
        ("cnf", "p cnf 1 0\nc p weight -1 3 0\n", 4),
        ("cnf", "p cnf 2 1\nc p show 0\n1 2 0\n", 1),
        ("cnf", "p cnf 3 1\nc ind 1 0\nc independent of 3\n1 2 0\n", 2),
        ("opb", "* #variable= 4 #constraint= 1\nmin: +1 x1 ;\n2 x1 +1 ~x2\n -3 x3>=+1;\n", 6),
        ("opb", f"* w 1 1/3\n* w -1 2\n+{10**40} x1 +1 x2 <= {10**40} ;", Fraction(13, 3)),
    ],
)
def test_propositional_formats(format, text, expected):
    assert wfomc.count(wfomc.parse(text, format)) == expected


# All that the docs of 0.1.0 and 0.2.0 name, for callers and for plug-in back ends.
RELEASED = """BackendError CnfBackend InputError InputWarning LimitError Limits Problem
UnsupportedError WfomcError compare count ground load marginals models parse query sequence"""


@pytest.mark.parametrize("name", RELEASED.split())
def test_a_released_name_imports_from_where_it_did(name):
    assert getattr(wfomc, name).__name__ == name


def test_problems_that_an_earlier_release_pickled_have_their_counts():
    """wfomc 0.2.0 wrote the file: a problem in each format but lists, each with its count."""
    stored = pickle.loads((ROOT / "tests/format-1/problems.pickle").read_bytes())
    assert len(stored) == 6
    assert [wfomc.count(problem) for problem, _ in stored] == [count for _, count in stored]


def test_problems_are_immutable_and_picklable():
    problem = wfomc.load(example("friends-smokers"))
    copy = pickle.loads(pickle.dumps(problem))
    assert copy == problem
    assert hash(copy) == hash(problem)
    assert wfomc.count(copy) == wfomc.count(problem)
    with pytest.raises(AttributeError):
        problem.sentence = None


def test_symbols_are_never_evaluated():
    problem = wfomc.parse("\\forall X: (P(X) | Q(X))\nV = 1\nE I P\n__import__ exit Q")
    assert {symbol.name for symbol in wfomc.count(problem).free_symbols} == {
        "E",
        "I",
        "__import__",
        "exit",
    }
