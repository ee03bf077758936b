"""Where the count is probably not the one that was meant, there is a warning. Elsewhere, none."""

import warnings
from contextlib import contextmanager

import pytest
from conftest import ROOT, example

import wfomc
from wfomc.backends.registry import backend_names, find_backend
from wfomc.studies.asking import Question

pytestmark = pytest.mark.filterwarnings("error::wfomc.InputWarning")

PEOPLE = "Smokes(person)\nFriends(person, person)\n"
DOORS = "Door(state!)\nlog(4) Door(DoorOpen)\nlog(2) Door(DoorShut)\n"
IN_JARS = "\\forall X in Balls: \\exists_{=1} Y in Jars: In(X,Y)"
RING = "\\forall X, Y: (CIRCULAR_PRED(X,Y) -> B(X) | ~B(X))"
BEADS = "\nV = 6\n|B| = 2"


@contextmanager
def one_warning(message):
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    assert len(caught) == 1, [str(each.message) for each in caught]
    with pytest.raises(wfomc.InputWarning, match=message):
        raise caught[0].message


def count(format, text, **options):
    return wfomc.count(wfomc.parse(text, format), 2 if format == "list" else None, **options)


DOUBTFUL = [
    ("wfomcs", "\\forall X, Y: (q(X)+X = q(Y)+Y -> X = Y)\nV = 2", 32, r"1:20: .*not addition"),
    ("wfomcs", "\\forall X, Y: ~(S(X) & S(Y) & S(X+Y))\nV = 1", 1, "not addition"),
    ("wfomcs", "\\forall Z: \\exists X: (S(X) & X+X = Z)\nV = 1", 1, "not addition"),
    ("wfomcs", "\\forall X: f(X) = X+1\nV = {0, 1}", 16, "not addition"),
    ("mln", "Open(d) -> Open(d+1).\nday = {0, 1}", 48, "not addition"),
    ("wfomcs", "A &\n\\exists S: \\forall X: S(X)\nV = 2", 1, "2:1: .*does not bind 'S'"),
    ("wfomcs", "\\exists f: \\forall X: f(X) != X\nV = 3", 8, "does not bind 'f'"),
    ("wfomcs", "\\exists S, T: (S != T & S(V0) & T(V0))\nV = 2", 4, "does not bind 'S', 'T'"),
    ("wfomcs", "\\exists S: A & \\forall X: S(X)\nV = 2", 1, "does not bind 'S'"),
    ("list", "E s V x s(x)", 1, "does not bind 's'"),
    ("list", "Smokes(anna)", 1, "1:8: .*'anna' is a variable"),
    ("wfomcs", "\\forall X: (P(X) | Q(X))\nV = 2\n#{X: P(X)} = 1", 9, "3:1: .*counts nothing"),
    ("mln", "P(person)\nperson = {anna, bob}\nP(anna).", 1, "3:3: .*call it 'Anna'"),
    ("mln", "P(person)\nperson = {Anna, Bob}\nP(anna).", 1, "write 'Anna'"),
    ("mln", "P(person)\nperson = 2\nP(person1).", 1, "so it is a variable"),
    ("mln", "P(day)\nday = {0,...,3}\nP(d) => P(d-1).", 2, "3:11: .*'d-1' is arithmetic"),
    ("mln", "P(day)\nday = {0, 1}\nP(today-1).", 1, "'today-1' is arithmetic"),
    ("wfomcs", "P(V1)\nV = 2\nP(V0)\n~P(V0)", 0, r"4:2: .*P\(V0\) is false, but at .*:3:1 that"),
    ("wfomcs", "f(V1) = V1\nV = 2\nf(V0) = V0\nf(V0) = V1", 0, r"4:1: .*that f\(V0\) = V0"),
]


@pytest.mark.parametrize(("format", "text", "expected", "message"), DOUBTFUL)
def test_a_slip_keeps_its_count_and_warns(format, text, expected, message):
    with one_warning(message):
        assert count(format, text) == expected
    with pytest.raises(wfomc.InputError, match="--strict"):
        wfomc.parse(text, format, strict=True)


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("wfomcs", "\\forall X, Y: X+Y = Y+X & \\forall X, Y: (S(X) & S(Y) -> S(X+Y))\nV = 2"),
        ("wfomcs", "\\forall X, Y: (X*(X+Y) = X & X+(X*Y) = X)\nV = 2"),
        ("wfomcs", "\\forall X, Y: n(n(X+Y)+n(X+n(Y))) = X\nV = 2"),
        ("wfomcs", "\\forall X, Y: (X+X = Y+Y -> X = Y)\nV = 2"),
        ("wfomcs", "\\forall X, Y: (Below(X, X+Y) & Below(Y, X+Y))\nV = 2"),
        ("wfomcs", "\\forall X: (Idempotent(X) <-> X+X = X)\nV = 2"),
        ("wfomcs", "\\forall X: ~S(X+X)\nV = {0, 1}\n0+0 = 0, 0+1 = 1, 1+0 = 1, 1+1 = 0"),
        ("wfomcs", "\\forall X, Y: ~(S(X) & S(Y) & S(plus(X,Y)))\nV = 2"),
        ("wfomcs", "\\forall R, C: (R(R,C) -> C(C))\nV = 2"),
        ("wfomcs", "\\forall X, Unused: P(X)\nV = 2"),
        ("wfomcs", "f(V1) = V1\nV = 3\nf(V0) = V0, f(V0) = V0, f(V0) != V1, f(V2) = V0"),
        ("list", "V anna Smokes(anna) | R(x, y1)"),
        ("mln", "P(person)\nperson = {anna, bob}\nP(x).\nforall anna P(anna)."),
        ("mln", "R(person, food)\nperson = {X, Person}\nfood = {anna}\nR(x, f) v R(person, f)."),
        ("mln", "R(person, food)\nperson = 1\nfood = {anna}\nR(anna, f) v R(best-friend, f)."),
    ],
)
def test_what_is_meant_draws_no_warning(format, text):
    assert wfomc.parse(text, format).doubts == ()


def test_a_query_is_checked_too():
    problem = wfomc.parse("\\forall X: (P(X) | Q(X))\nV = 1")
    with one_warning("<query>:1:1: .*does not bind 'P'"):
        wfomc.query(problem, "\\exists P: P(V0)")


@pytest.mark.parametrize(
    ("text", "expected", "message"),
    [
        (f"{IN_JARS}\nBalls = 5\nJars = {{red, blue}}", 3, "3:1: .*'Jars' are not told apart"),
        (f"{IN_JARS}\nBalls = {{a, b}}\nJars = {{red, blue}}", 2, "swap 'red' and 'blue'"),
        (f"a = a & {IN_JARS}\nBalls = 1\nJars = {{a, b, c}}", 2, "swap 'b' and 'c'"),
        (RING + BEADS, 15, "1:16: .*the rotations of a necklace count apart"),
    ],
)
def test_isomorphisms_that_are_not_those_meant(text, expected, message):
    problem = wfomc.parse(text)
    assert wfomc.count(problem) > expected
    with one_warning(message):
        assert wfomc.count(problem, unlabelled=True) == expected
    with pytest.raises(wfomc.InputError, match="--strict"):
        wfomc.count(problem, unlabelled=True, strict=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"red = red & {IN_JARS}\nBalls = 5\nJars = {{red, blue}}", 6),
        (f"{IN_JARS}\nBalls = 5\nJars = 2", 3),
        (f"{IN_JARS} & \\forall Y in Jars: LEQ(Y,Y)\nBalls = 5\nJars = {{red, blue}}", 6),
        ("\\forall X in L: \\forall Y in R: (E(X,Y) | ~E(X,Y))\nL = {a, b}\nR = {c, d}", 7),
        ("\\forall X: (P(X) | ~P(X))\nV = {red, blue}", 3),
        (f"Linear[LEQ] & {RING}{BEADS}", 15),
        (
            "Connected[S] & \\forall X: (\\exists_{=1} Y: S(X,Y) & \\exists_{=1} Y: S(Y,X))"
            f" & \\forall X: (B(X) | ~B(X)){BEADS}",
            3,
        ),
    ],
)
def test_isomorphisms_that_are_meant(text, expected):
    assert count("wfomcs", text, unlabelled=True) == expected


@pytest.mark.parametrize(
    ("network", "facts", "message"),
    [
        (DOORS, "Door(Open)", "a.db:1:6: .*did you mean 'DoorOpen'"),
        (DOORS, "Door(Ajar)", "one more element of 'state'"),
        (PEOPLE + "person = {Anna, Bob}", "Smokes(Carl)", "one more element of 'person'"),
        (PEOPLE + "Friends(Anna, x).", "Smokes(anna)", "did you mean 'Anna'"),
        (PEOPLE, "Friends(Anna, Bob)\nFriends(Bob, Anna)\nSmokes(Ana)", "3:8: .*mean 'Anna'"),
        (DOORS + "1 Door(s)", "Door(DoorOpan)", "did you mean 'DoorOpen'"),
        ("P(day)\nday = {1,...,7}", "P(8)", "numbered ones up to '7'"),
        (PEOPLE, "Smokes(Anna)\n!Smokes(Anna)", r"a.db:2:1: .* at \S*a.db:1:1 that"),
        (DOORS, "Door(DoorOpen)\nDoor(DoorShut)", "a.db:2:1: .*so there is no model"),
    ],
)
def test_doubtful_evidence(network, facts, message, write):
    with one_warning(message):
        wfomc.parse(network, "mln", evidence=write("a.db", facts))


@pytest.mark.parametrize(
    ("network", "facts"),
    [
        (DOORS, "state = {Open}\nDoor(Open)"),
        (PEOPLE, "Friends(Paul, Tim)\nFriends(Tim, Paul)\nFriends(Paula, Tom)"),
        (PEOPLE, "Friends(Person1, Person1)\nFriends(Person11, Person2)"),
        (PEOPLE + "person = {Anna}", "Friends(Bob, Carl)"),
        (PEOPLE + "person = 3", "Smokes(Anna)\nSmokes(person2)"),
        ("In(person, town!)\n1 In(x, Ely) v In(x, Rye)\n1 In(x, t)", "In(Anna, Wye)"),
    ],
)
def test_evidence_may_bring_its_own_elements(network, facts, write):
    assert wfomc.parse(network, "mln", evidence=write("a.db", facts)).doubts == ()


def test_contradictory_evidence_counts_0_and_has_no_probabilities(run, write):
    write("a.mln", PEOPLE)
    write("a.db", "Smokes(Anna)\n!Smokes(Anna)")
    assert run("count", "a.mln", "--evidence", "a.db").stdout == "0\n"
    assert "a.db:2:1" in run("marginals", "a.mln", "--evidence", "a.db", exits=2).stderr
    problem = wfomc.parse("P(V1)\nV = 2\nP(V0)")
    with pytest.raises(wfomc.InputError, match=r"<given>:1:2: .* at <string>:3:1 that P\(V0\)"):
        wfomc.marginals(problem, given="~P(V0)")


def test_two_values_are_no_contradiction_where_an_empty_domain_lifts_the_rule():
    rule = "\\forall Y in K: \\forall X in V: \\exists_{=1} Z in V: R(X,Z)"
    problem = wfomc.parse(f"{rule}\nV = 2\nK = 0\nR(V0,V0), R(V0,V1)")
    assert (problem.doubts, wfomc.query(problem, "R(V1,V1)")) == ((), 0.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"backend": "lifted", "encoding": "totalizer"}, "'lifted' ignores --encoding"),
        ({"solver": "minisat"}, "'auto' ignores --solver; .* --backend sat"),
        ({"backend": "add", "full_keys": True}, "'add' ignores --full-keys"),
        ({"backend": "sat", "lambda_": 2}, "ignores --lambda; .* --encoding network"),
    ],
)
def test_an_ignored_option(options, message):
    problem = wfomc.load(example("regular-1"))
    with one_warning(message):
        assert wfomc.count(problem, 4, **options) == 3
    for function, argument in (
        (wfomc.sequence, [4]),
        (wfomc.query, "True"),
        (wfomc.marginals, "E"),
    ):
        with pytest.raises(wfomc.InputError, match=message):
            function(problem, argument, strict=True, **options)


def test_options_that_are_read():
    problem = wfomc.load(example("regular-1"))
    assert wfomc.count(problem, 4, seed=1, plan="bouquet", encoding="auto") == 3
    assert wfomc.count(problem, 4, "sat", encoding="network", lambda_=2, solver="minisat") == 3
    assert wfomc.ground(problem, 2, encoding="ladder").startswith("p cnf")
    assert [run.count for run in wfomc.compare([problem], [4], ["add"], encoding="ladder")] == [3]
    assert [name for name in backend_names() if find_backend(name).reads is None] == []
    assert wfomc.CnfBackend.reads is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["count", "--backend", "tables", "--order", "full"], "'tables' ignores --order"),
        (["marginals", "--encoding", "ladder"], "'auto' ignores --encoding"),
        (["ground", "--backend", "d4"], "'ground' ignores --backend"),
        (["models", "--plan", "bouquet"], "'models' ignores --plan"),
        (["query", "True", "--given", "False", "--given", "True"], "only the last --given"),
        (["sequence", "-n", "2..4:2", "--to", "bfile"], "takes only consecutive ones"),
    ],
)
def test_doubtful_flags(arguments, message, run):
    command = [arguments[0], example("regular-1"), *arguments[1:]]
    done = run(*command)
    assert done.stdout and done.stderr.count("warning") == 1 and message in done.stderr
    assert run(*command, "--strict", exits=2).stdout == ""


def test_isomorphisms_are_checked_on_the_command_line(run, write):
    write("ring.wfomcs", RING + BEADS)
    write("ring.in", "V x V y (CIRCULAR_PRED(x, y) | B(x))")
    for command in (["count", "ring.wfomcs"], ["sequence", "ring.in", "-n", "2..3"]):
        assert run(*command, "--unlabelled").stderr.count("rotations") == 1


SUFFIXES = (".wfomcs", ".mln", ".opb", ".in", ".p")
EXAMPLES = sorted(path for path in (ROOT / "examples").rglob("*.*") if path.suffix in SUFFIXES)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_no_example_draws_a_warning(path):
    if path.name == "sentences.in":
        lines = [line for line in path.read_text().splitlines() if line.partition("#")[0].strip()]
        problems = [wfomc.parse(line, "list") for line in lines]
    else:
        problems = [wfomc.load(path, evidence=path.parent.glob(f"{path.stem}.db"))]
    assert problems
    for problem in problems:
        assert Question({"unlabelled": True}).unsized(problem).doubts == ()
