"""Inputs that are easy to misread: each is read rightly, draws a warning, or is refused."""

import warnings
from fractions import Fraction

import pytest
from random_cases import seeds, sentence

import wfomc
from wfomc.formats.sentence_lists.writer import listed_text

ALL_P = "\\forall X: (P(X) | ~P(X))\n"
P_OR_Q = "\\forall X: (P(X) | Q(X))\n"
LOOPLESS = "\\forall X in V: ~E(X,X)\nV = 3\nW = 2"
CLAUSE = "1 2 0\n"

pytestmark = pytest.mark.filterwarnings("error::wfomc.InputWarning")

READ_RIGHTLY = [
    ("wfomcs", "\\forall X: (P(X) | True)\nV = 3", 8),
    ("wfomcs", "\\forall X: (P(X) | false | FALSE)\nV = 3", 1),
    ("wfomcs", "⊤ & ~⊥ & (A -> ⊥)\nV = 3", 1),
    ("wfomcs", "False\nV = 3", 0),
    ("wfomcs", "True | A\nV = 1\n5 1 True", 11),
    ("wfomcs", "True | A\nV = 1\n~True", 1),
    ("wfomcs", "true | A\nV = 1\n|true| = 1", 2),
    ("wfomcs", "\\forall X: (True(X) | A)\nV = 1", 3),
    ("wfomcs", "\\forall X: P(X)\nV = {1,2,3}", 1),
    ("wfomcs", "\\forall X: (P(X) -> X = 1 | 2 = X)\nV = {1, 2, 10}\nP(1)", 2),
    ("wfomcs", "\\forall X: (\\exists_=2 Y: R(X,Y))\nV = 3", 27),
    ("wfomcs", "\\exists_1mod2 X: P(X) & \\exists_>=1 X: Q(X) & ∃_≠n X: R(X)\nV = 3", 196),
    ("wfomcs", "Components[E] <= |W| & " + LOOPLESS, 63),
    ("wfomcs", "Components[E] = |W| - 1 & " + LOOPLESS, 54),
    ("wfomcs", "Components[E] = 2|W| - 1 & " + LOOPLESS, 1),
    ("wfomcs", "A # {X: P(X)} is a set\n#{ and so on\nV = 1", 1),
    ("opb", "+1 x0 +1 x2 >= 1 ;", 6),
    ("opb", "* #variable= 3 #constraint= 1\n* w 0 2\n* w -0 1\n+1 x0 +1 ~x1 >= 2 ;", 4),
    ("opb", "+1 rain -1 ~at[1][2] +2 e1 +1 x_{1,2} ≥ 3 ;", 4),
    ("opb", "* #variable= 3 #constraint= 1\n+1 a +1 x7 >= 1 ;", 6),
    ("opb", "* w a 3\n* w ~a 1\n* p show a 7 0\n+1 b +1 x7 +1 a >= 2 ;", 7),
    ("opb", "* #variable= 3 #constraint= 2 #equal= 1 intsize= 2\n1 x1 1 x2 >= 1;\n1 x3 = 1;", 3),
    ("opb", "min: +1 x1 ~x3 -0.5 x2 ;\n+1 x1 +1 x2 >= 1 ;", 6),
    ("mln", "x = 1 | P(x).\nP(x) -> x != 1.\nV = {1, 2}", 1),
    ("wfomcs", P_OR_Q + "V = 6\n|P| <= n/2/3", 13),
    ("wfomcs", P_OR_Q + "V = 6\n|P| <= 3/2 n/3/3", 13),
    ("wfomcs", P_OR_Q + "V = 6\n|P| <= 0.333333333 n", 13),
    ("wfomcs", P_OR_Q + "V = 6\n0.333333333 |P| + |Q| <= 5", 308),
    ("list", "~Loop(x, x)", 4),
    ("list", "(E x P(x)) & (R(x, y) | R(y, x))", 9),
    ("list", "(V x A(x) <== (B(x) | C(x)))", 25),
    ("list", "(V x A(x) ^ B(x) ^ C(x))", 16),
    ("list", "V x A(x) & V x B(x) | C(x)", 9),
    ("list", "(V x A(x) & B(x) | C(x))", 25),
    ("list", "(V x A(x) ==> B(x) | C(x))", 49),
    ("list", "E x A(x) & E x B(x)", 9),
    ("list", "(V x A(x) | TRUE)", 4),
    ("cnf", "p cnf 1 1\nw 1 0.25\n1 0\n", Fraction(1, 4)),
    ("cnf", "p cnf 3 1\nw\t1\t0.25\nw 2 -1\n-1 0\n", Fraction(3, 2)),
    ("cnf", "p cnf 2 2\nw 1 1\n1 0\n2 0\n", Fraction(1, 2)),
    ("cnf", "c weights 3 5 7 1/2\np cnf 2 1\n1 0\n", Fraction(45, 2)),
    ("cnf", "c weights are not used\np cnf 2 1\n" + CLAUSE, 3),
    ("cnf", "p wcnf 2 1\nw 1 0.25 0\nw 2 2 0\nw -2 3 0\n" + CLAUSE, Fraction(13, 4)),
    ("cnf", "p cnf 1 0\nw 1 2 0\nw -1 3 0\n", 5),
    ("cnf", "p pcnf 4 2 2\nvp 1 2 0\n1 3 0\n-2 -3 0\n", 3),
    ("cnf", "p cnf 4 2 2\nc t pmc\nc p show 1 2 0\n1 3 0\n-2 -3 0\n", 3),
    ("cnf", "c p cnf 9 9\nc t is for time\np cnf 2 1\nc t mc\n" + CLAUSE, 3),
]


@pytest.mark.parametrize(("format", "text", "expected"), READ_RIGHTLY)
def test_read_rightly(format, text, expected):
    problem = wfomc.parse(text, format)
    assert wfomc.count(problem, 2 if format == "list" else None) == expected


@pytest.mark.parametrize("bound", ["0.333333333 n", "0.333333333333333333333333 |Q| + 1"])
def test_a_decimal_bound_keeps_the_polynomials_short(bound):
    problem = wfomc.parse(f"{P_OR_Q}V = 9\n|P| <= {bound}")
    counts = [wfomc.count(problem, backend=b, memory="200M") for b in ("lifted", "symmetric")]
    assert counts[0] == counts[1] > 0


DOUBTFUL = [
    ("wfomcs", "\\forall X: (P(X) -> Q(X))\nV = 3\np(V0)", 108, "3:1: .*did you mean 'P'"),
    ("mln", "Smokes(x).\nperson = 2\nSmoke(person0)", 2, "3:1: .*did you mean 'Smokes'"),
    ("mln", "Smokes(Ana).\nperson = {Anna, Bob}", 1, "1:8: .*did you mean 'Anna'"),
    ("mln", "Smokes(Zoe).\nperson = {Anna, Bob}", 1, "add it to the domain"),
    ("mln", "Smokes(Person1).\nperson = 2", 1, "did you mean 'person1'"),
    ("mln", "Smokes(Anna).\nperson = 2", 1, "so it is a variable"),
    ("mln", "P(p4).\nV = {p1, p2}", 1, "so it is a variable"),
    ("mln", "P(d).\nV = {a, b, c}", 1, "so it is a variable"),
    ("mln", "F(p1,p2) -> F(p2,p1).\np = 3", 384, "1:3: .*'p1' is an element of 'p'"),
    ("mln", "P(x) -> Q(y).\nV = {x, a}", 10, "'x' is an element"),
    ("mln", "\\exists Y: F(X,Y) & S(Y).\nperson = 2", 9, "1:23: .*parentheses"),
    ("wfomcs", "\\forall a: P(a) -> Q(a)\nV = {a, b}", 14, "1:22: .*parentheses"),
    ("wfomcs", ALL_P + "V = 1\n1 - 0.25 P", Fraction(3, 4), "the two weights 1 and -0.25"),
    ("list", "V x A(x) & B(x) ==> C(x) & D(x)", 13, "1:17: .*parentheses"),
    ("list", "V x A(x) | B(x) & V x C(x)", 5, "parentheses"),
    ("list", "(V x A(x) | B(x) & C(x))", 5, "left to right"),
    ("list", "E x A(x) & B(x)", 1, "only to the next ' & '"),
    ("list", "~V x A(x) & V x B(x)", 3, "only to the next ' & '"),
    ("cnf", "p cnf 2 1\nc p weights 1 0.3 0\n" + CLAUSE, 3, "2:5: .*did you mean 'weight'"),
    ("cnf", "p cnf 2 1\nc w 1 0.3\n" + CLAUSE, 3, "only a comment"),
    ("cnf", "p cnf 1 0\nc p weight 1 1.0 0\n", 2, "give both literals a weight"),
    ("cnf", "p cnf 1 0\nc p weight 1 0 0\n", 1, "give both literals a weight"),
    ("cnf", "p cnf 1 0\nc p weight -1 -0.5 0\n", Fraction(1, 2), "literal 1 has no weight"),
    ("cnf", "p cnf 3 1\nc t mc\nc ind 1 0\n" + CLAUSE, 2, "projected by 'ind'"),
    ("cnf", "p cnf 1 0\nc t mc\nc p weight 1 2 0\n", 3, "the weights are used"),
    ("cnf", "p cnf 3 1\nc t pmc\n" + CLAUSE, 6, "add 'c p show"),
    ("cnf", "p pcnf 2 1 2\nvp 1 0\n" + CLAUSE, 2, "the file shows 1"),
    ("cnf", "p wcnf 2 1\n" + CLAUSE, 3, "MaxSAT"),
    ("cnf", "p cnf 1 0\nw 1 0.25 0\n", 1, "Cachet"),
    ("cnf", "p cnf 2 1\nc MUST MULTIPLY BY 2**3\n" + CLAUSE, 3, "factor is not applied"),
    ("opb", "* w x1 0.5\n+1 x1 +1 x2 >= 1 ;", 3, "1:3: this line is only a comment"),
    ("opb", "* p shwo 1 0\n+1 x1 +1 x2 >= 1 ;", 3, "did you mean 'show'"),
]


@pytest.mark.parametrize(("format", "text", "expected", "message"), DOUBTFUL)
def test_a_doubtful_reading_keeps_its_count_and_warns(format, text, expected, message):
    with pytest.warns(wfomc.InputWarning) as caught:
        problem = wfomc.parse(text, format)
    assert caught[0].filename == __file__
    n = 1 if format == "list" else None
    assert wfomc.count(problem, n) == expected
    with pytest.raises(wfomc.InputError, match=message):
        wfomc.parse(text, format, strict=True)
    with pytest.raises(wfomc.InputError, match=message):
        wfomc.count(problem, n, strict=True)


@pytest.mark.parametrize(
    "text",
    [
        "1.5 Smokes(Person) -> Cancer(Person)\nperson = 2",
        "1.5 Smokes(x) & Friends(x,y1) -> Smokes(Anna)\nperson = {Anna, Bob}",
        "1.5 Smokes(V0) -> Cancer(V0)\nV = 2",
        "1.5 Likes(X,a)\n1 P(b)\nV = {a, b}",
        "(\\exists Y: F(X,Y)) & S(Y).\n\\exists Y: F(Y,X).\n1 S(Y)\nperson = 2",
    ],
)
def test_ordinary_rules_draw_no_warning(text):
    assert wfomc.parse(text, "mln").doubts == ()


def test_warnings_on_the_command_line(run, write):
    write("typo.wfomcs", "\\forall X: (P(X) -> Q(X))\nV = 3\np(V0)\n")
    for command in (["count"], ["sequence", "-n", 3], ["compare", "--backends", "auto"]):
        done = run(*command, "typo.wfomcs")
        assert "108" in done.stdout
        assert done.stderr.count("typo.wfomcs:3:1: warning: the sentence never uses 'p'") == 1
        assert run(*command, "typo.wfomcs", "--strict", exits=2).stdout == ""
    write("two.in", "(V x A(x) | B(x) & C(x))\n(V x A(x))\n")
    done = run("sequence", "two.in", "-n", 1, "--strict", exits=2)
    assert done.stdout == "(V x A(x));1\n"


@pytest.mark.parametrize("name", ["x0", "x1", "rain"])
def test_models_have_the_names_of_the_opb_file(name):
    problem = wfomc.parse(f"+1 ~x2 +1 {name} >= 2 ;\n* p show 2 {name} 0", "opb")
    assert list(wfomc.models(problem)) == [(name,)]


def test_a_warning_crosses_from_a_child_process():
    problem = wfomc.parse("P(a) | Q(a)\nV = {a}")
    with pytest.warns(wfomc.InputWarning, match="<query>:1:22"):
        assert wfomc.query(problem, "\\forall a: P(a) -> Q(a)", timeout=60) == Fraction(2, 3)


REFUSED = [
    *(("wfomcs", f"{ALL_P}V = 3\n{line}", "weight") for line in ("1-0.3 P", "0.5.5 P", "2w P")),
    *(("wfomcs", f"{ALL_P}V = 3\n{line}", "weight") for line in ("1/2.5 P", "2 1P", "w-1 P")),
    ("wfomcs", ALL_P + "V = 10k", "one whole number"),
    ("wfomcs", "A => B\nV = 1", "1:3: '=>' is not part of this language; write '->'"),
    ("wfomcs", "\\forall X: (P(X) => Q(X))\nV = 1", "write '->'"),
    ("wfomcs", "A <=> B\nV = 1", "write '<->'"),
    ("wfomcs", "\\forall X: !P(X)\nV = 1", "1:12: '!' .* write '~'"),
    ("wfomcs", "A // why\nV = 1", "a comment starts with '#'"),
    ("wfomcs", "A\nV = 1 // why", "a comment starts with '#'"),
    ("wfomcs", "\\forall X, Y: (X < Y -> A)\nV = 1", r"write 'LEQ\(X,Y\) & X != Y'"),
    ("wfomcs", "\\forall X, Y: (X >= Y -> A)\nV = 1", r"write 'LEQ\(Y,X\)'"),
    ("wfomcs", "P(4)\nV = {1, 2}", "unknown element '4'"),
    ("mln", "1 P(1)\nV = 3", "unknown element '1'"),
    ("wfomcs", "\\forall X: ∃! Y: R(X,Y)\nV = 1", r"1:12: '∃!' .* '\\exists_\{=1\}'"),
    ("wfomcs", "\\exists_=n-1 X: P(X)\nV = 1", "1:1: expected a comparison and a bound in braces"),
    ("wfomcs", "\\exists_{3} X: P(X)\nV = 1", "1:1: expected a comparison and a bound in braces"),
    ("wfomcs", "\\forall X: (#{Y: R(X,Y)} = 2)\nV = 3", "1:13: '#' starts a comment"),
    ("wfomcs", "A &\n#{X | P(X)} = 2\nV = 3", "2:1: '#' starts a comment"),
    ("wfomcs", "A\n#{X: P(X)}\n& (B C)\nV = 3", "3:6: expected"),
    ("wfomcs", "\\forall X: is-red(X)\nV = 3", "1:14: expected"),
    ("mln", "1 P(t) -> P(t+1)\nV = 3", r"1:14: this '\+' is arithmetic, but 't' is an"),
    ("mln", "1 P(d) -> P(d-1)\nV = 3", "1:14: this '-' is arithmetic, but 'd' is an"),
    ("mln", "1 P(d) & e = d-1 -> P(e)\nV = 3", "1:15: this '-' is arithmetic"),
    ("list", "V x E! y R(x, y)", "1:5: 'E!' .* write 'E=1'"),
    ("cnf", "p cnf 3 2\n1 2 0\nx-1 2 3 0\n", "3:1: XOR lines are not supported"),
    ("cnf", "p xnf 3 1\nx 1 2 3 0\n", "1:3: XOR lines are not supported"),
    ("opb", "soft: 3 ;\n[2] +1 x1 >= 1 ;", "1:1: soft constraints"),
    ("opb", "* #variable= 1 #constraint= 1\n+1 a +1 b >= 1 ;", "2:9: the header declares only 1"),
    ("opb", "* w 1 0.5\n+1 a +1 b >= 1 ;", "1:5: no constraint has the variable 'x1'"),
    ("list", "V x P(x) -> Q(x)", "write '==>'"),
    ("list", "P(Anna)", "free variable or an unknown element"),
    ("cnf", "p wcnf 2 1 10\n1 2 0\n", "MaxSAT"),
    ("cnf", "p cnf 2 0\nc weights 1 2 3\n", "two weights for each of 2 variables"),
    ("cnf", "p cnf 1 0\nw 1 0.5 0.5\n", "expected a variable and its weight"),
    ("cnf", "p cnf 1 0\nw 2 0.5\n", "declares only 1 variables"),
    ("cnf", "p cnf 1 0\nw 1 0.5\nc p weight 1 0.25 0\n", "already has a weight"),
    ("cnf", "p cnf 1 0\nc t amc-complex\n", "cannot count the type"),
]


@pytest.mark.parametrize(("format", "text", "message"), REFUSED)
def test_refused(format, text, message):
    with pytest.raises((wfomc.InputError, wfomc.UnsupportedError), match=message):
        wfomc.parse(text, format)


@pytest.mark.parametrize(
    "text", ["p cnf 2 5\n" + CLAUSE, "* #variable= 2 #constraint= 5\n+1 x1 +1 x2 >= 1 ;"]
)
def test_a_wrong_number_of_clauses_needs_a_flag(text, run):
    assert "--ignore-clause-count" in run("count", "-", input=text, exits=2).stderr
    assert run("count", "-", "--ignore-clause-count", input=text).stdout == "3\n"


@pytest.mark.parametrize("suffix", ["", ".txt", ".wcnf", ".wfomcs", ".mln", ".cnf", ".opb", ".in"])
@pytest.mark.parametrize(
    ("text", "n", "expected"),
    [
        ("c hello\np cnf 2 1\n" + CLAUSE, None, 3),
        ("c f(x)\np cnf 2 1\n" + CLAUSE, None, 3),
        ("+1 x1 +1 x2 >= 1 ;\n", None, 3),
        ("+1 rain +1 snow >= 1 ;\n", None, 3),
        ("# p\n" + P_OR_Q + "V = 1\n2 1 P\n", None, 5),
        ("0 P(x)\nQ(x).\nV = 1\n", None, 2),
        ("(V x P(x) | Q(x))\n", 1, 3),
    ],
)
def test_the_content_overrules_the_suffix(text, n, expected, suffix, write):
    assert wfomc.count(wfomc.load(write("problem" + suffix, text)), n) == expected


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("p cnf 1 0\nc t wmc\nc p weight 1 1 0\nc p weight -1 1 0\n", "c s type wmc"),
        (
            "p cnf 1 0\nc p weight 1 1e-10 0\nc p weight -1 1 0\n",
            "c s log10-estimate 4.34294481881537e-11",
        ),
        (
            "p cnf 1 0\nc p weight 1 -1e400 0\nc p weight -1 0 0\n",
            "c s neglog10-estimate 400",
        ),
        ("1e-12 A\nA.\nV = 1\n", "c s log10-estimate 4e-13"),
    ],
)
def test_competition_lines_have_no_wrong_digit(text, line, run):
    assert line in run("count", "-", "--competition", input=text).stdout.splitlines()


@pytest.mark.parametrize(
    ("text", "written"),
    [
        (
            "\\forall X: (~E(X,X) & \\forall Y: (E(X,Y) -> E(Y,X)))",
            "(V x ~E(x, x)) & (V x V y (~E(x, y) | E(y, x)))",
        ),
        ("\\forall B: \\exists_{=1} A: R(A,B)", "(V x E=1 y R(y, x))"),
        ("\\exists X: (P(X) & ~Q(X))", "(E x ~(~P(x) | Q(x)))"),
        ("\\forall X: (P(X) -> ~\\forall Y: R(X,Y))", "(V x E y (~P(x) | ~R(x, y)))"),
    ],
)
def test_a_sentence_is_written_as_fastwfomc_takes_it(text, written):
    assert listed_text(wfomc.parse(text + "\nV = 1").sentence) == written


def test_a_written_sentence_keeps_its_count():
    compared = 0
    for seed in seeds(74, batches=1)[0]:
        case = sentence(seed, is_liftable=True)
        case = type(case)(case.conjuncts, case.n)
        if case.n and "mod" not in case.text():
            written = listed_text(wfomc.parse(case.text()).sentence)
            with warnings.catch_warnings(action="ignore"):  # for the conjuncts that have no form
                assert wfomc.count(wfomc.parse(written, "list"), case.n) == case.count(), written
            compared += 1
    assert compared > 20
