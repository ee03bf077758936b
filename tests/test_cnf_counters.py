"""The CNF back ends: crossed with every encoding, and each of their known traps."""

import json
import os
from fractions import Fraction
from importlib.util import find_spec
from math import factorial

import pytest
from conftest import example
from random_cases import ground_case, seeds, sentence, unweighted

import wfomc
from wfomc.backends import d4, dsharp
from wfomc.backends.nnf import Smoother
from wfomc.backends.registry import find_backend
from wfomc.encodings.cnf import Cnf
from wfomc.encodings.encoder import ENCODINGS
from wfomc.limits import DEFAULT_LIMITS

APPROXIMATE = {"addmc": 1e-5, "pbcount": 1e-11}
EXACT = ["sat", "dsharp", "d4", "ganak"]


def require(backend):
    if remedy := find_backend(backend).missing():
        assert backend not in os.environ.get("WFOMC_TEST_REQUIRES", "").split(), remedy
        pytest.skip(f"{backend}: {remedy}")


def assert_counts(problem, expected, backend, note="", **options):
    counted = wfomc.count(problem, backend=backend, **options)
    assert counted == (
        pytest.approx(expected, rel=APPROXIMATE[backend]) if backend in APPROXIMATE else expected
    ), note


def cases_with_constraints():
    """Random sentences whose groundings give the encodings something to do."""
    from wfomc.grounding.grounder import ground
    from wfomc.grounding.orders import Pinning

    wanted = len(seeds(8, batches=1)[0])
    for seed in range(90_000, 99_000):
        case = sentence(seed, most_atoms=12, sizes=(3, 4, 5))
        constraints = ground(wfomc.parse(case.text()), Pinning.EACH_DOMAIN).constraints
        if unweighted(case).count() < 3000 and any(
            c.as_disjunction() is None and not c.condition.modulus for c in constraints
        ):
            yield seed, case
            if (wanted := wanted - 1) == 0:
                return


@pytest.fixture(scope="module")
def cases():
    return list(cases_with_constraints())


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("backend", [*EXACT, *APPROXIMATE])
def test_every_encoding_with_every_back_end(backend, encoding, cases):
    require(backend)
    assert any(case.weights for _, case in cases)
    for seed, case in cases:
        if backend in ("ganak", "pbcount") or (backend == "addmc" and "-" in str(case.weights)):
            case = unweighted(case)
        options = {"encoding": encoding, "order": ["semi", "full"][seed % 2]}
        assert_counts(wfomc.parse(case.text()), case.count(), backend, case.text(), **options)


@pytest.mark.parametrize("backend", [*EXACT, *APPROXIMATE])
def test_random_clauses(backend):
    """They have repeated literals, tautologies, unused variables, no clauses, and no variables."""
    require(backend)
    for seed in seeds(14, batches=1)[0]:
        case = ground_case(seed, only_clauses=True)
        case.shown = case.shown if backend in ("sat", "ganak") else None
        case.weights = {} if backend in ("ganak", *APPROXIMATE) else case.weights
        assert_counts(wfomc.parse(case.dimacs(), "cnf"), case.count(), backend, case.dimacs())
    assert_counts(wfomc.parse("p cnf 2 2\n1 2 0\n0\n", "cnf"), 0, backend)
    assert_counts(wfomc.parse("p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n", "cnf"), 0, backend)


@pytest.mark.parametrize("solver", ["cadical", "glucose", "minisat", "cryptominisat"])
@pytest.mark.parametrize("order", ["semi", "full"])
def test_sat_solvers(solver, order):
    problem = wfomc.load(example("head-middle-tail"))
    if solver == "cryptominisat" and not find_spec("pycryptosat"):
        with pytest.raises(wfomc.UnsupportedError, match="run 'pip install pycryptosat'"):
            wfomc.count(problem, backend="sat", solver=solver)
    else:
        assert wfomc.count(problem, backend="sat", solver=solver, order=order) == 360


@pytest.mark.parametrize("backend", ["dsharp", "d4", "ganak"])
def test_counts_beyond_doubles_and_machine_words(backend):
    require(backend)
    assert_counts(wfomc.parse("\\forall X: \\exists Y: R(X,Y)\nV = 40"), (2**40 - 1) ** 40, backend)
    assert_counts(wfomc.load(example("head-tail")), factorial(26), backend, n=25)


def test_dsharp_reads_a_very_long_clause():
    require("dsharp")
    clause = " ".join(map(str, range(1, 2501)))
    assert_counts(wfomc.parse(f"p cnf 2500 1\n{clause} 0\n", "cnf"), 2**2500 - 1, "dsharp")


def test_ganak_refuses_weights():
    require("ganak")
    with pytest.raises(wfomc.UnsupportedError, match="would not be exact; use --backend symmetric"):
        wfomc.count(wfomc.load(example("friends-smokers")), backend="ganak")
    assert_counts(wfomc.parse("A | B\nV = 1\n1/3 1/3 A"), 1, "ganak")
    assert_counts(wfomc.parse("p cnf 3 2\nc p show 0\n1 2 0\n-2 3 0\n", "cnf"), 1, "ganak")


@pytest.mark.parametrize("backend", ["dsharp", "d4"])
def test_refusing_to_project(backend):
    require(backend)
    with pytest.raises(wfomc.UnsupportedError, match="cannot count projected; use --backend add"):
        wfomc.count(wfomc.parse("p cnf 2 1\nc p show 1 0\n1 2 0\n", "cnf"), backend=backend)


CIRCUITS = {
    dsharp: "nnf 7 7 3\nL 1\nL -2\nA 2 0 1\nL 2\nL 3\nA 2 3 4\nO 2 2 2 5\n",
    d4: "o 1 0\na 2 0\no 3 0\nt 4 0\n3 4 1 -2 0\n3 4 2 3 0\n2 3 0\n1 2 0\n",
}


def evaluated(module, text):
    smoother = Smoother(Cnf(3, weights={3: (Fraction(1, 2), 5)}), "it")
    return smoother.count(module.read_circuit(text, smoother), DEFAULT_LIMITS)


@pytest.mark.parametrize("module", CIRCUITS)
def test_a_truncated_circuit_gives_no_number(module):
    text = CIRCUITS[module]
    assert evaluated(module, text) == Fraction(13, 2)
    for length in range(len(text) - 1):
        with pytest.raises(
            wfomc.BackendError, match=r"it wrote a circuit that is (cut short|malformed)"
        ):
            evaluated(module, text[:length])


def test_a_circuit_that_is_not_decomposable_gives_no_number():
    with pytest.raises(wfomc.BackendError, match="not decomposable"):
        evaluated(dsharp, "nnf 3 2 3\nL 1\nL -1\nA 2 0 1\n")


@pytest.mark.parametrize(
    ("backend", "body", "exits", "message"),
    [
        (
            "dsharp",
            "os.kill(os.getpid(), signal.SIGSEGV)",
            1,
            "dsharp was killed (Segmentation fault",
        ),
        ("dsharp", "pass", 1, "dsharp wrote a circuit that is malformed"),
        (
            "dsharp",
            "open(sys.argv[2], 'w').write('nnf 1 0 9\\nO 0 0\\n')",
            1,
            "false for a satisfiable",
        ),
        ("addmc", "print('s mc 0'); sys.exit(15)", 1, "addmc exited with code 15: s mc 0"),
        ("addmc", "print('c nothing')", 1, "addmc printed no count"),
        ("addmc", "print('s mc 21', end='')", 1, "addmc printed no count"),
        ("addmc", "print('s mc inf')", 3, "overflows the doubles of addmc; use --backend add"),
        ("pbcount", "os.kill(os.getppid(), signal.SIGKILL)", 1, "the counter was killed"),
    ],
)
def test_a_failing_counter_gives_no_number(backend, body, exits, message, run, program):
    environment = os.environ | {f"WFOMC_{backend.upper()}": program(backend, body)}
    done = run("count", example("posets"), "--backend", backend, exits=exits, env=environment)
    assert done.stdout == ""
    assert message in done.stderr


def test_approximate_counts_are_marked(run, program):
    environment = os.environ | {"WFOMC_ADDMC": program("addmc", "print('s mc 1.23457e+06')")}
    arguments = ["count", example("posets"), "--backend", "addmc"]
    done = run(*arguments, env=environment)
    assert done.stdout == "~1.23457e+06\n"
    assert "approximate" in done.stderr
    record = json.loads(run(*arguments, "--json", env=environment).stdout)
    assert (record["exact"], record["approximate"]) == (False, True)
    assert (
        "c s approx double prec-sci 1.23457e+06"
        in run(*arguments, "--competition", env=environment).stdout
    )


def test_pbcount_gets_only_what_it_reads_correctly(run, write, program):
    checks = """
text = open(sys.argv[-1]).read()
assert '<=' not in text and '~' not in text and '#variable= 3 ' in text
assert 'roundingsat' not in os.listdir()
print('s mc 4.000000')"""
    write("roundingsat", "")
    write("a.opb", "* #variable= 5 #constraint= 1\n+2 x1 +3 ~x3 +4 x5 <= 4 ;\n")
    environment = os.environ | {"WFOMC_PBCOUNT": program("pbcount", checks)}
    assert (
        run("count", "a.opb", "--backend", "pbcount", env=environment).stdout == "~16.0000000000\n"
    )


def test_real_addmc_with_tiny_weights():
    require("addmc")
    problem = wfomc.parse("\\forall X: (P(X) | Q(X))\nV = 6\n1/3000 1e-9 P\n1e-8 1e-7 Q")
    assert wfomc.count(problem, backend="addmc") == pytest.approx(
        float(wfomc.count(problem)), rel=1e-5, abs=0
    )


def test_a_missing_back_end_says_how_to_get_it(run):
    environment = os.environ | {"WFOMC_ADDMC": "/no/such/program"}
    assert (
        "put addmc on PATH"
        in run("count", example("posets"), "--backend", "addmc", exits=3, env=environment).stderr
    )
    assert "addmc: build vardigroup/ADDMC" in run("backends", env=environment).stdout


def test_a_plug_in_gets_a_plain_list_and_keeps_its_own_attributes(monkeypatch):
    class Own(wfomc.CnfBackend):
        strategy, strategies, variants, is_polynomial = 1, (), None, True

        def count_cnf(self, cnf, options):
            assert type(cnf.clauses) is list
            return len(json.loads(json.dumps(cnf.clauses)))

    monkeypatch.setattr("wfomc.backends.registry._load", lambda name: Own())
    assert wfomc.count(wfomc.parse("\\forall X: (P(X) | Q(X))\nV = 5"), backend="own") == 5
