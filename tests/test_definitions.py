"""`let`, `-c`, `include` and the library."""

# ruff: noqa: E501  (a case reads best on one line)

from fractions import Fraction

import pytest
from conftest import ROOT

import wfomc
from wfomc.formats.first_order.definitions import library
from wfomc.formats.results.fingerprints import fingerprint

REGULAR = "let k := 2;\nGraph[E] & \\forall X: \\exists_{=k} Y: E(X,Y)\nV = 6"


@pytest.mark.parametrize(
    ("short", "written_out"),
    [
        (r"let L(X,Y) := R(X,Y) & X != Y; \forall X, Y: ~L(Y,X)", r"\forall X, Y: ~(R(Y,X) & Y != X)"),
        (r"let Sym[G] := \forall X, Y: (G(X,Y) -> G(Y,X)); Sym[E]", r"\forall X, Y: (E(X,Y) -> E(Y,X))"),
        (r"let d[G](X) := |{Y: G(X,Y)}|; d[E](V0) = 1", r"|{Y: E(V0,Y)}| = 1"),
        (r"let All[P] := \forall X: P(X); let Q(X) := ~R(X,X); All[Q]", r"\forall X: ~R(X,X)"),
        (r"let Has[k] := \exists_{=k} X: P(X); Has[2]", r"\exists_{=2} X: P(X)"),
        (r"let Has(k) := \exists_{<k} X: P(X); Has(1 + 1)", r"\exists_{<2} X: P(X)"),
        (r"let C[f] := \forall X, Y: f(X,Y) = f(Y,X); C[*]", r"\forall X, Y: X*Y = Y*X"),
        (r"let Use[D] := D[E]; Use[Graph]", "Graph[E]"),
        (r"let T := Graph[E] & Connected[E]; T", "Graph[E] & Connected[E]"),
        (r"let a := b; let b := P; a", "P"),
        (r"let k := 2; \exists_{1 mod k} X: P(X) & Components[E] < k", r"\exists_{1 mod 2} X: P(X) & Components[E] < 2"),
        (r"let k := 2; \exists_{=k*n/(k+1)} X: P(X)", r"\exists_{=2n/3} X: P(X)"),
        (r"let k := 2; \forall k: P(k)", r"\forall k: P(k)"),
        (r"let Graph[E] := E(V0,V0); Graph[R]", "R(V0,V0)"),
        (r"let Preorder[R] := False; Poset[R]", "Poset[R]"),
        ("Graph(V0) & Poset", "Graph(V0) & Poset"),
    ],
)  # fmt: skip
def test_a_definition_stands_for_its_body(short, written_out):
    first, second = (wfomc.parse(f"{text}\nV = 3") for text in (short, written_out))
    assert (first, fingerprint(first, 15)) == (second, fingerprint(second, 15))


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (r"let Source(X) := \exists Y: E(X,Y); \forall Y: Source(Y)" + "\nV = 3", 343),
        (r"let A(X) := \exists Y: B(Y,X); let B(U,X) := \exists Y: (E(U,Y) & E(Y,X)); \forall Y: A(Y)" + "\nV = 2", 9),
        (r"let Near(X) := E(X,a); \forall a: Near(a)" + "\nV = {a, b}", 4),
        (r"let All(X) := \forall a: E(X,a); All(a)" + "\nV = {a, b}", 4),
        (r"let k := 2; \forall X: (P(X) | Q(X))" + "\nV = 1..2*k\n|P| = k\n|Q| <= k*k", 24),
        (r"Graph[E] & \forall X in B, Y in B: (E(X,Y) | True)" + "\nA = 2\nB = 3", 8),
    ],
)  # fmt: skip
def test_no_name_is_captured(text, count):
    assert wfomc.count(wfomc.parse(text)) == count


@pytest.mark.parametrize(
    ("sentence", "terms"),
    [
        ("Graph[E]", [1, 1, 2, 8, 64]),
        ("Tournament[E]", [1, 1, 2, 8, 64]),
        ("Preorder[R]", [1, 1, 4, 29, 355]),
        ("Poset[R]", [1, 1, 3, 19, 219]),
        ("Lattice[R]", [1, 1, 2, 6, 36, 380]),
        ("Equivalence[R]", [1, 1, 2, 5, 15]),
        ("Injective[f]", [1, 1, 2, 6, 24]),
        ("Permutation[f]", [1, 1, 2, 6, 24]),
        ("~Permutation[f]", [0, 0, 2, 21]),
    ],
)
def test_the_library(sentence, terms):
    assert list(wfomc.sequence(wfomc.parse(sentence), range(len(terms)))) == terms


def test_the_manual_shows_the_library_as_it_is():
    page = (ROOT / "docs" / "definitions.md").read_text()
    assert next(iter(library().values())).source.text.partition("\n\n")[2] in page


def test_constants(run, write):
    problem = wfomc.parse(REGULAR)
    assert [wfomc.count(problem, constants={"k": k}) for k in (1, 2, -1)] == [15, 70, 0]
    assert wfomc.count(wfomc.parse(REGULAR, constants={"k": 5})) == 1
    assert wfomc.query(problem, "|E| = k * n", constants={"k": 3}) == 1
    write("a.wfomcs", REGULAR)
    write("b.wfomcs", REGULAR.partition("\n")[2])
    assert run("count", "a.wfomcs", "-c", "k=1").stdout == "15\n"
    assert run("sequence", "b.wfomcs", "-c", "k=1", "-n", "2..4").stdout == "1, 0, 3\n"
    assert (
        "has no constant 'K'; did you mean 'k'?"
        in run("count", "a.wfomcs", "-c", "K=1", exits=2).stderr
    )
    assert "give n with -n" in run("count", "a.wfomcs", "-c", "n=1", exits=2).stderr
    assert "as in k=5" in run("count", "a.wfomcs", "-c", "k=x", exits=2).stderr
    assert "-c needs" in run("count", write("c.cnf", "p cnf 1 0\n"), "-c", "k=1", exits=2).stderr
    with pytest.raises(wfomc.InputError, match="must be a whole number"):
        wfomc.count(problem, constants={"k": 1.5})


def test_included_files(run, write, tmp_path):
    (tmp_path / "in").mkdir()
    write("in/shared.wfomcs", "let k := 1;\nlet degree(X) := |{Y: E(X,Y)}|;  # of a graph\n")
    write("in/left.wfomcs", 'include "shared.wfomcs";\nlet Regular := \\forall X: degree(X) = k;')
    write(
        "in/main.wfomcs",
        'include "left.wfomcs"; include "shared.wfomcs";\nlet k := 2;\nGraph[E] & Regular\nV = 6',
    )
    assert run("count", "in/main.wfomcs").stdout == "70\n"
    problem = wfomc.load(tmp_path / "in" / "main.wfomcs")
    (tmp_path / "in" / "shared.wfomcs").unlink()
    assert wfomc.query(problem, "degree(V0) = k & E(V0,V1)") == Fraction(2, 5)
    assert "left.wfomcs:1:9: cannot read" in run("count", "in/main.wfomcs", exits=2).stderr


def test_files_that_cannot_be_included(run, write):
    def refusal(**files):
        for name, text in files.items():
            write(name, text)
        return run("count", "a", exits=2).stderr

    assert "a:1:9: a includes itself" in refusal(a='include "a";\nP\nV = 1')
    assert "b:1:9: ./a includes itself" in refusal(a='include "b";\nP\nV = 1', b='include "./a";')
    assert "b:2:1: expected" in refusal(b="let k := 1;\nP\nV = 1")
    twice = refusal(a='include "b"; include "c";\nP\nV = 1', b="let k := 1;", c="let k := 2;")
    assert "c:1:5: 'k' is defined here, and also at b:1:5" in twice


MISTAKES = [
    ("let f(X) := f(X) + 1;\nP", "1:13: 'f' refers to itself"),
    ("let a := b; let b := ~a;\nP", "1:23: 'a' refers to itself, through b"),
    ("let D(X,Y) := E(X,Y);\nD(V0)", "2:1: wrong number of arguments; the definition is D(X, Y)"),
    ("Graph[E, F]", "1:1: wrong number of arguments; the definition is Graph[E]"),
    ("let k := 1;\nk[P]", "2:1: wrong number of arguments"),
    ("Grph[E]", "1:1: unknown axiom 'Grph'; did you mean 'Graph'?"),
    ("let a := P;\nlet a := Q;\na", "2:5: 'a' is defined in line 1 already"),
    ("let D(X, X) := P(X);\nQ", "1:10: 'X' is listed twice"),
    ("let Tree[E] := P;\nQ", "1:5: Tree[...] is built in"),
    ("let D(X) := E(X,Y);\n\\forall Y: D(Y)", "1:17: 'Y' is a free variable"),
    ("let A[P] := P(V0);\nA[2]", "1:13: 'P' is the number 2 here"),
    ("let D := P;\nD\nV = 2\n2 1 D", "4:5: 'D' is a definition, so it takes no weights"),
    ("let D(X) := P(X);\nD(V0)\nV = 2\n~D(V1)", "4:2: 'D' is a definition, so it takes no weights"),
    ("Graph[E] &\nE(V0)", "2:1: 'E' has arity 1 here, but 2 in line 1"),
    ("let k = 3;\nP", "1:1: a definition has ':='"),
    ("let k := 3\nP", "1:11: a definition ends in ';'"),
    ("k := 3;\nP", "1:1: a definition starts with 'let'"),
    ("P &\nlet k := 3;\nQ", "2:1: a definition goes before the sentence"),
]


@pytest.mark.parametrize(("text", "message"), MISTAKES)
def test_mistake(text, message):
    with pytest.raises(wfomc.InputError) as caught:
        wfomc.parse(text + "\nV = 2" * ("V = " not in text))
    assert str(caught.value).startswith(f"<string>:{message}")


def test_an_error_in_a_definition_shows_its_use_too():
    with pytest.raises(wfomc.InputError) as caught:
        wfomc.parse("let Loop(X) := E(X,X);\nE(V0) &\n  Loop(V1)\nV = 2")
    assert str(caught.value).splitlines() == [
        "<string>:1:16: 'E' has arity 2 here, but 1 in line 2",
        "  let Loop(X) := E(X,X);",
        "                 ^",
        "<string>:3:3: the definition is used here",
        "    Loop(V1)",
        "    ^",
    ]


@pytest.mark.parametrize(
    ("head", "limit"),
    [
        ("let a0 := P;" + "".join(f"let a{i + 1} := a{i} & a{i};" for i in range(60)) + "a60", "expansion"),
        ("let d(X) := X + X;" + "d(" * 40 + "1" + ")" * 40 + " > 0", "expansion"),
        ("let A[P] := P[P]; A[A]", "nesting"),
    ],
    ids=["doubling bodies", "doubling arguments", "endless"],
)  # fmt: skip
def test_an_expansion_past_its_limit_is_refused(head, limit):
    with pytest.raises(wfomc.LimitError, match=f"--max-{limit}"):
        wfomc.parse(head + "\nV = 2", limits=wfomc.Limits(expansion=10_000))
