"""Functions, several domains, bounds and polynomial weights, as users write them."""

import json
from fractions import Fraction
from math import comb, perm

import pytest
import sympy
from conftest import example

import wfomc
from wfomc.formats.results.fingerprints import fingerprint

ALL_P = "\\forall X: (P(X) | ~P(X))\n"
TWO = "\nA = 2\nB = 3"
INTO = "\\forall X in A: \\exists Y in B: f(X) = Y"
p, w = sympy.symbols("p w")

MEANINGS = [
    ("\\forall X: f(f(X)) = X\nV = 10", 9496),
    ("\\forall X, Y: X*Y = Y*X\nV = 3", 3**6),
    ("\\forall X, Y: X + X*Y = X+(X*Y)\nV = 2", 2**8),
    ("Constant[e, zero] & e != zero\nV = 4", 12),
    ("P(e) & Constant[e]\nV = 3", 12),
    ("Constant[e]\nV = 0", 0),
    ("Constant[e] & \\forall e: P(e)\nV = 3", 3),
    ("\\forall X: f(X) != X\nV = 3\nf(V0) = V1, f(V1) != V2", 2),
    ("Constant[e] & \\forall X: e*X = X\nV = {1, 2}\ne = 1\n2*2 = 1", 2),
    (INTO + TWO, 9),
    (INTO + "\nA = 0\nB = 0", 1),
    (INTO + "\nA = 1\nB = 0", 0),
    ("∀X, Y ∈ A, Z \\in B: (R(X,Z) <-> R(Y,Z))" + TWO, 8),
    ("\\forall X in A: \\forall Y in B: P(X)\nA = 2\nB = 0", 4),
    ("\\forall X in A: \\exists_{=|A|} Y in B: R(X,Y)" + TWO, 9),
    ("\\forall X in B: (P(X) | ~P(X))" + TWO + "\n|P| = |B| - |A|", 3),
    ("\\forall X in B: LEQ(X,X) & \\exists X in A: P(X)" + TWO, 18),
    ("\\forall X in A, Y in B: (R(X,Y) -> X = 1 & Y != 1)\nA = {1, 2}\nB = {1, 2, 3}", 4),
    ("Constant[b in B]" + TWO, 3),
    ("ExactlyOne[P, Q] & Linear[R] & \\forall X in B: (P(X) | R(X,X))" + TWO, 48),
    ("\\forall X in V: P(X)\nV = 3", 1),
    ("\\exists_{=n/2} X: P(X)\nV = 6", 20),
    ("\\exists_{=n/2} X: P(X)\nV = 5", 0),
    ("\\exists_{<n-1} X: P(X) & \\exists_{>=(n-1)/3} X: P(X)\nV = 5", 20),
    ("\\exists_{n mod 2} X: P(X) & \\exists_{<=1.5} X: P(X)\nV = 5", 5),
    (ALL_P + "V = 5\n|P| = 1 mod 3", 10),
    (ALL_P + "V = 5\n|P| != n mod 3", 21),
    (ALL_P + "V = 5\n|P|/2 <= 2*(n - 4)/2", 16),
    (ALL_P + "V = 3\np 1-p P", 1),
    (ALL_P + "V = 1\n(2*w + 1) -w**2/3 P # a comment", 2 * w + 1 - w**2 / 3),
    (ALL_P + "V = 1\n(1 - p)^2 p*(2-p) P", 1),
    (ALL_P + "V = 2\n1-0.3 1/2/2 P", Fraction(19, 20) ** 2),
]


@pytest.mark.parametrize(("text", "expected"), MEANINGS)
@pytest.mark.parametrize("backend", ["auto", "symmetric"])
def test_meaning(text, expected, backend):
    assert wfomc.count(wfomc.parse(text, strict=True), backend=backend) == expected


def test_rules_over_several_domains():
    text = "0 Likes(x,y) | Bad(y)\n0.0 Likes(x,y) & f(x) = y\n+0 Bad(f(x))\n"
    text += "person = 2\nfilm = {Up}\nLikes(person0,Up)"
    assert wfomc.count(wfomc.parse(text, "mln")) == 4


MISTAKES = [
    (
        "\\forall X: (f(X) | f(X) = X)\nV = 2",
        "1:20: 'f' is a function here, but a predicate in line 1",
    ),
    ("\\forall X: f(X) = f(X,X)\nV = 2", "1:19: 'f' has arity 2 here, but 1 in line 1"),
    ("Constant[e] & e\nV = 2", "1:15: 'e' is a predicate here, but a constant in line 1"),
    ("\\forall X: X*X*X = X\nV = 2", "1:15: a chain of '*' needs parentheses"),
    ("\\forall X: X+X\nV = 2", "1:12: expected a formula, found a term"),
    ("\\forall X: P((A & B))\nV = 2", "1:15: expected a term, found a formula"),
    ("A | Constant[e]\nV = 2", "1:5: Constant[...] must be a conjunct of the whole sentence"),
    ("Constant[a]\nV = {a}", "1:10: 'a' is an element already"),
    ("\\forall X: e*X = X\nV = 2", "add the conjunct 'Constant[e]'"),
    ("\\forall X: f(X) = X\nV = 2\n2 1 f", "3:5: 'f' is a function, not a predicate"),
    ("\\forall X: LEQ(X,X) = X\nV = 2", "belongs to the linear order"),
    ("\\forall X: P(X)" + TWO, "1:9: there are several domains, so say which 'X' is in"),
    ("\\forall X in a: P(X)" + TWO, "1:14: unknown domain 'a'; did you mean 'A'?"),
    ("\\forall X in A, Y in B: X = Y" + TWO, "1:27: a clash of domains"),
    ("\\forall X in A: LEQ(X,X) & \\forall Y in B: PRED(Y,Y)" + TWO, "a clash of domains"),
    (
        "\\forall X in A: P(X)" + TWO + "\nP(B0)",
        "4:3: a clash of domains: this is in B, but must be in A",
    ),
    ("\\forall X in A: f(X) = g(X)" + TWO, "1:17: nothing tells the domain of the values of 'f'"),
    (
        "\\exists_{=n} X in A: P(X)" + TWO,
        "1:11: unknown name 'n' in a bound; write a size as '|A|'",
    ),
    ("\\exists_{=|P|} X: P(X)\nV = 2", "1:12: 'P' is not a domain"),
    ("P(A0)\nA = 2\nA = 3", "3:1: the domain 'A' is declared twice"),
    (ALL_P + "V = 2\n|P| < 1 mod 2", "'mod' goes with = or !="),
    (ALL_P + "V = 2\n1/w 1 P", "3:1: a weight is a polynomial"),
    (ALL_P + "V = 2\n2 * w 1 P", "a weight that has spaces goes in parentheses"),
    (ALL_P + "V = 2\n2w 1 P", "3:1: '2w' is not a weight"),
]


@pytest.mark.parametrize(("text", "message"), MISTAKES)
def test_mistake(text, message):
    with pytest.raises(wfomc.InputError) as caught:
        wfomc.parse(text)
    assert message in str(caught.value)


def test_a_clash_shows_both_places():
    with pytest.raises(wfomc.InputError) as caught:
        wfomc.parse("\\forall X in A: P(X) &\n\\forall Y in B: P(Y)" + TWO)
    lines = str(caught.value).splitlines()
    assert lines[0] == "<string>:2:19: a clash of domains: this is in B, but must be in A"
    assert lines[3:5] == ["note: <string>:1:19: A comes from here", "  \\forall X in A: P(X) &"]


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("\\forall X: " + "f(" * 300 + "X" + ")" * 300 + " = X\nV = 2", "--max-nesting"),
        ("\\forall X, Y, Z: (X*Y)*Z = X*(Y*Z)\nV = 500", "--max-ground-size"),
        ("\\forall X in A, Y in B: (R(X,Y) | S(X,Y))\nA = 10\nB = 1e9", "--max-count-digits"),
        (ALL_P + "V = 1\n(a+b+c+d)**1000 1 P", "--max-number-digits"),
        (ALL_P + "V = 1\n9**999999999 1 P", "--max-number-digits"),
    ],
)
def test_limits(text, flag):
    with pytest.raises(wfomc.LimitError, match=flag):
        wfomc.count(wfomc.parse(text))


def test_a_deep_term_keeps_to_two_variables():
    problem = wfomc.parse("\\forall X: (P(X) -> P(" + "f(" * 100 + "X" + ")" * 101 + ")\nV = 2")
    assert wfomc.count(problem) == 14


@pytest.mark.parametrize(
    ("sentence", "n", "expected"),
    [
        ("\\forall X: f(f(X)) = X", 40, sum(perm(40, 2 * k) // 2**k // perm(k) for k in range(21))),
        ("\\forall X: f(f(X)) = f(X)", 30, sum(comb(30, k) * k ** (30 - k) for k in range(31))),
        ("\\forall X, Y: (f(X) = f(Y) -> X = Y)", 30, perm(30)),
        ("\\forall Y: \\exists X: f(X) = Y", 30, perm(30)),
        ("\\forall X: f(X) != g(X)", 30, (30 * 29) ** 30),
        ("Constant[e] & \\forall X: f(X) = e", 30, 30),
    ],
)
def test_two_variable_sentences_with_functions_are_lifted(sentence, n, expected):
    assert wfomc.count(wfomc.parse(sentence + "\nV = 1"), n, "lifted") == expected


def test_injections_and_tournaments_are_lifted():
    injections = wfomc.load(example("injections"))
    assert wfomc.count(injections, backend="lifted", sizes={"Keys": 60, "Slots": 90}) == perm(
        90, 60
    )
    assert wfomc.count(injections, 9, "symmetric", sizes={"Slots": 14}) == perm(14, 9)
    tournaments = wfomc.sequence(wfomc.load(example("regular-tournaments")), range(1, 12), "lifted")
    assert list(tournaments) == [1, 0, 2, 0, 24, 0, 2640, 0, 3230080, 0, 48251508480]


def test_sizes_steps_and_decimals(run, tmp_path):
    injections = example("injections")
    assert run("count", injections, "-n", 4, "--size", "Slots=6").stdout == "360\n"
    assert "did you mean 'Slots'" in run("count", injections, "--size", "slots=6", exits=2).stderr
    arguments = ["sequence", injections, "--size", "Keys=2", "--to", "bfile", "-o", "out", "-n"]
    run(*arguments, "2..4:2")
    run(*arguments, "2..7:2")
    assert (tmp_path / "out").read_text().splitlines()[1:] == ["2 2", "4 12", "6 30"]
    assert "resume with -n 2..:2" in run(*arguments, "3..9:2", exits=2).stderr
    assert "another problem" in run(*arguments, "2..9", exits=2).stderr
    assert "another problem" in run(*arguments, "2..9:2", "--size", "Keys=1", exits=2).stderr
    query = ["query", example("posets"), "R(V0,V1)", "-n", 3, "--decimal", "--digits", 4]
    assert run(*query).stdout == "0.3158\n"
    assert wfomc.count(wfomc.parse("A\nV = 1\n1/3 1 A"), decimal=True, digits=2) == 0.33


def test_queries_take_terms():
    involutions = wfomc.load(example("involutions"))
    assert wfomc.query(involutions, "f(V0) = V0", 4) == Fraction(4, 10)
    assert wfomc.query(wfomc.load(example("injections")), "slot(Keys0) = Slots1") == Fraction(1, 5)
    with pytest.raises(wfomc.InputError, match="unknown function 'g'"):
        wfomc.query(involutions, "g(V0) = V0")


def test_models_print_functions_as_tables(run):
    text = (
        "Constant[e] & P(e) & ~A & \\forall X, Y: (X*Y = Y & f(X) != X)\nV = {a, b}\ne = b, ~P(a)"
    )
    assert run("models", "-", input=text).stdout == (
        "{P(b), * = [[a, b], [a, b]], e = b, f = [b, a]}\n"
    )
    record = {"A": False, "P": [["b"]], "*": [["a", "b"]] * 2, "e": "b", "f": ["b", "a"]}
    assert json.loads(run("models", "-", "--json", input=text).stdout) == record
    assert list(wfomc.models(wfomc.parse(text), json=True)) == [record]


def test_every_construct_has_a_fingerprint_of_its_own():
    texts = [
        *(f"\\exists_{{={bound}}} X: P(X)\nV = 2" for bound in ("0", "n", "n/2", "2n")),
        *(f"{ALL_P}V = 2\n|P| = {bound}" for bound in ("1", "1 mod 2", "n mod 2")),
        *(f"\\forall X: {a} = X\nV = 2" for a in ("f(X)", "g(X)", "X*X", "X+X", "f(f(X))")),
        *(f"Constant[{names}] & A\nV = 2" for names in ("a", "a, b")),
        *(f"\\forall X: f(X) = f(X)\nV = 2\nf(V0) {rest}" for rest in ("= V0", "!= V0", "= V1")),
        *(f"\\forall X in {d}: P(X){TWO}" for d in "AB"),
        *(f"\\forall X in A: P(X)\nA = 2\nB = {listed}" for listed in ("{a}", "{a, b}")),
        *(f"\\forall X in A: P(X){TWO}\n|P| < |{d}|" for d in "AB"),
        *(f"{word}\nV = 2" for word in ("True", "False", "A")),
        "A\nV = 2\nw+1 1 A",
    ]
    assert len({fingerprint(wfomc.parse(text), 15) for text in texts}) == len(texts)
