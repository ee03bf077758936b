"""Markov logic in Alchemy's dialect, and evidence files."""

import random
from fractions import Fraction

import pytest
from brute_force import Case, parts_of
from random_cases import Sentences, seeds

import wfomc
from wfomc.formats.results.fingerprints import fingerprint

SIGNS = {"&": "^", "|": "v", "->": "=>", "<->": "<=>"}
SMOKERS = "Smokes(person)\nFriends(person, person)\n"


def written(formula):
    def term(name):
        return f"C{name}" if isinstance(name, int) else name.lower()

    kind, *rest = formula
    if kind == "atom":
        return rest[0] + (f"({', '.join(map(term, rest[1]))})" if rest[1] else "")
    if kind == "=":
        return " = ".join(map(term, rest))
    if kind == "~":
        return f"![{written(rest[0])}]"
    if kind in ("forall", "exists"):
        return f"({'FORALL' if kind == 'forall' else 'exist'} {term(rest[0])} {written(rest[1])})"
    return f"({written(rest[0])} {SIGNS[kind]} {written(rest[1])})"


def network(seed):
    """The text of a network with exact weights, that of its evidence, and what they mean."""
    rng = random.Random(seed)
    while True:
        maker = Sentences(rng, n := rng.randint(1, 3), is_liftable=False)
        maker.arities = dict(
            rng.sample([("A", 0), ("P", 1), ("Q", 1), ("E", 2)], rng.randint(2, 3))
        )
        bodies = [("&", maker.formula(2, ["X"]), ("=", "X", "X")) for _ in range(rng.randint(1, 3))]
        if "E" in maker.arities and seed % 2:  # a second variable, which E guards
            pair, rest = ("atom", "E", ("X", "Y")), maker.formula(1, ["X", "Y"])
            bodies[0] = (rng.choice(["->", "&"]), pair, rest)
        if any(part[0] == "count" for body in bodies for part in parts_of(body)):
            continue
        case, lines = Case([], n), [f"V = {{{', '.join(f'C{i}' for i in range(n))}}}"]
        for name, arity in maker.arities.items():
            atom = ("atom", name, ("X",) * arity)
            case.conjuncts.append(("forall", "X", ("|", atom, ("~", atom))))
            case.closed += [name] * (rng.random() < 0.3 * arity)
            lines.append(f"{'*' * (name in case.closed)}{name}({', '.join('V' * arity)})")
        for i, body in enumerate(bodies):
            is_soft = rng.random() < 0.8
            lines.append(f"log({i + 2}/5) {written(body)}" if is_soft else f"{written(body)}.")
            case.weights |= {f"Soft{i}": (Fraction(i + 2, 5), 1)} if is_soft else {}
            free = ("X", "Y") if body[1] == ("atom", "E", ("X", "Y")) else ("X",)
            marked = ("<->", ("atom", f"Soft{i}", free), body)
            case.conjuncts.append(("forall", "X", ("forall", "Y", marked if is_soft else body)))
        for name in rng.choices(sorted(maker.arities), k=rng.randint(0, 3)):
            elements = tuple(rng.randrange(n) for _ in range(maker.arities[name]))
            case.evidence.append((name, elements, rng.random() < 0.6))
        facts = ["!" * (not true) + written(("atom", p, args)) for p, args, true in case.evidence]
        if len(case.free_atoms()) <= 18:
            return "\n".join(lines), "\n".join(facts), case


@pytest.mark.parametrize("batch", seeds(30, batches=2))
def test_random_networks(batch, write):
    for seed in batch:
        text, facts, case = network(seed)
        problem = wfomc.parse(text, "alchemy", evidence=write("facts.db", facts))
        for backend in ("auto", "add"):
            assert wfomc.count(problem, backend=backend) == case.count(), f"{text}\n{facts}"


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("P(person)\nperson = {A, B}", 4),
        ("person = 3 // three\n/* a\n b */ P(person)\n#fixweight\nlog(2) P(x)", 27),
        ("P(num)\nnum = {1,...,3}\nP(3).", 4),
        ("P(num)\nnum = {0, 1, ..., 2, Z}\nP(Y).", 16),
        ('P(text)\ntext = {"a // b"}\nP("a // b") v P("c").', 3),
        ("P(person)\nperson = 2\nP(Anna).", 4),
        ("lives(person, place!)\nperson = 2\nplace = 3", 9),
        ("lives(person, place?)\nperson = 2\nplace = 3", 16),
        ("at(person, place!, time!)\nperson = 1\nplace = 2\ntime = 3", 6),
        ("P(person) 3.5 1.0\nperson = 2", Fraction(81, 4)),
        ("*P(person)\nQ(person)\nperson = 2", 4),
        ("person mother(person)\nperson = 3\nmother(x) != x.", 8),
        ("rain\nP(person)\nperson = 1\nrain v P(x).", 3),
        ("P(thing)\nQ(thing)\nthing = 1\nP(x) v Q(x) ^ !P(x).", 3),
        ("P(thing)\nQ(thing)\nR(thing)\nthing = 1\nP(x), Q(x) => R(x).", 7),
        ("P(thing)\nQ(thing)\nthing = 2\nexist v P(v) ^ Q(v).", 7),
        ("P(thing)\nthing = 2\n!EXIST x P(x) v P(x).", 1),
        ("P(thing)\nQ(thing)\nthing = 1\nP(x) =>\n Q(x)\n v (!P(x)\n).", 3),
        ("P(thing)\nthing = 1\n-log(0.15/0.85) P(x)\nlog(1 - 0.5) !P(x)", Fraction(37, 6)),
        ("E(thing, thing)\nthing = 2\nE(x, y) => !equals(x, y).", 4),
        ("equals(thing, thing)\nthing = 2\nequals(x, x).", 4),
        ("Sky(s1!)\nlog(2) Sky(Clear)\nlog(3) Sky(Rain)", 5),
        ("P(t)\nlog(2) P(K1) v P(K2)", 7),
        ("t = {A}\nP(t2)\nQ(t)\nP(B) => Q(x).", 3),
        ("E(vertex, vertex)\nvertex = 3\npart = 2\nComponents[E] > |part|", 8),
        ("E(vertex, vertex)\nvertex = 4\nTree[E]", 16),
        ("E(vertex, vertex)\nvertex = 3\nAcyclic[E].\n|E| = 1", 6),
        ("LEQ(thing, thing)\nthing = 2", 16),
        ("LEQ(thing, thing)\nthing = 3\nLinear[LEQ]", 6),
        ("P(thing)\nthing = 1\nlogx(0) P(x)\nlogx(2) !P(x)", 2.0),
    ],
)
def test_meanings(text, count):
    assert wfomc.count(wfomc.parse(text, "mln")) == count


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("Smokes(x) => Smokes(y)", "3:1: a rule with neither weight nor full stop is for learning"),
        ("Smokes(x)", "neither weight nor full stop"),
        ("1 Friends(x, +y)", r"3:14: a '\+' template"),
        ("1 *Smokes(x) v Smokes(y)", r"a '\*' template"),
        ("exp(2) Smokes(x)", "Python expression"),
        ("2*3 Smokes(x)", "Python expression"),
        ("log(sqrt(2)) Smokes(x)", "Python expression"),
        ("P(Smokes(x))=0.1", "probability constraint"),
        ("#fuzzy\nTall(person)", "fuzzy predicates"),
        ("1,5 Smokes(x)", "decimal comma"),
        ("1.5 Smokes(x).", "takes no '.'"),
        ("1 Smoke(x)", "'Smoke' is not declared; did you mean 'Smokes'"),
        ("1 Smokes(x, y)", r"declared as Smokes\(person\)"),
        ("At(place)\n1 At(x) ^ Smokes(x)", "4:18: a clash of types"),
        ("At(place)\n1 x = y", "nothing tells the type of 'x'"),
        ("1 Smokes(x) & Smokes(y)", r"write '\^'"),
        ("1 Smokes(x) => Smokes(y) => Smokes(z)", r"needs parentheses; .* '\(A => B\) => C'"),
        ("1 (Smokes(x)\n1 Smokes(y)", r"4:1: expected a connective or '\)'"),
        ("1 Smokes(x+1)", r"3:10: 'x\+1' is arithmetic"),
        ("1 Smokes(x) ^ y = x - 1", "3:19: 'x - 1' is arithmetic"),
        ("1 Smokes(2*x)", "is arithmetic"),
        ("1 Smokes(succ(x))", r"3:10: 'succ\(…\)' is arithmetic"),
        ("1 greaterThan(x, y)", "is arithmetic"),
        ("exist! y Friends(x, y).", "3:1: 'exist!' .* mark the argument"),
        ("/* open", "never closed"),
        ("person = {1, 3, ..., 9}", "steps of 1"),
        ("person = {A, ..., Z}", "one range of whole numbers"),
        ("log(1/0) Smokes(x)", "division by zero"),
        ("Tree[Smokes]", "has arity 2 here"),
        ("|Smoke| = 1", "3:2: unknown predicate 'Smoke'"),
    ],
)
def test_refusals(line, message):
    with pytest.raises(wfomc.InputError, match=message):
        wfomc.parse(SMOKERS + line, "mln")


@pytest.mark.parametrize(
    ("facts", "message"),
    [
        ("0.7 Smokes(Anna)", "facts.db:1:1: soft and fuzzy evidence"),
        ("Smokes(Anna)\n---\nSmokes(Bob)", "several databases"),
        ("Smoke(Anna)", "did you mean 'Smokes'"),
        ("Smokes(Anna) v Smokes(Bob)", "expected a ground literal"),
        ("people = {Anna}", "unknown domain 'people'"),
    ],
)
def test_bad_evidence(facts, message, write):
    with pytest.raises(wfomc.InputError, match=message):
        wfomc.parse(SMOKERS, "mln", evidence=write("facts.db", facts))


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("person = 2\nSmokes(person0)", 2),
        ("Smokes(X)\n -> Cancer(X).\nperson = 1", 3),
        ("Smokes(anna)\n.\nperson = {anna}", 1),
    ],
)
def test_the_other_dialect_is_not_mistaken_for_it(text, count):
    assert wfomc.count(wfomc.parse(text, "mln")) == count


def test_evidence_goes_with_any_dialect_and_at_any_time(write):
    facts = write("facts.db", "// known\nperson = {Carl}\nFriends(Anna, Bob)\n0 Smokes(Bob)\n")
    late = wfomc.parse(SMOKERS, "mln")
    assert wfomc.count(late, evidence=facts) == 2**10
    assert wfomc.count(late, evidence=[facts], closed="Friends") == 4
    assert wfomc.count(wfomc.parse(SMOKERS, "mln", evidence=facts), closed=["Smokes"]) == 2**8
    own = wfomc.parse("\\forall X: (P(X) | P(f(X)))\nV = 2")
    assert wfomc.count(own, evidence=write("own.db", "!P(V0)\nV1 = f(V1)")) == 1
    with pytest.raises(wfomc.InputError, match=r"typo.db:1:3: unknown element 'V7'"):
        wfomc.count(own, evidence=write("typo.db", "P(V7)"))
    with pytest.raises(wfomc.InputError, match="takes neither --evidence nor --closed"):
        wfomc.count(wfomc.parse("p cnf 1 0\n", "cnf"), closed="P")


def test_sizes(run, write):
    write("a.mln", "P(num)\nQ(colour)\nnum = {1,...,2}\ncolour = {Red}\nP(Top).\n")
    assert run("sequence", "a.mln", "-n", "1..3").stdout == "4, 8, 16\n"
    assert run("query", "a.mln", "P(5) ^ Q(Red)", "-n", 5).stdout == "1/4\n"
    assert "a variable needs 'forall'" in run("query", "a.mln", "P(x)", exits=2).stderr
    write("b.mln", SMOKERS)
    assert "'person' has no elements" in run("count", "b.mln").stderr
    assert run("count", "b.mln", "-n", 2, "--strict").stdout == "64\n"
    with pytest.raises(wfomc.InputError, match="widen the range"):
        wfomc.count(wfomc.parse("P(num)\nnum = {1,...,2}\nP(4).", "mln"), n=5)


def test_includes(write):
    write("types.mln", "P(thing)\nthing = 2\n")
    assert wfomc.count(wfomc.load(write("a.mln", '#include "types.mln"\nlog(2) P(x)'))) == 9
    with pytest.raises(wfomc.InputError, match="includes itself"):
        wfomc.load(write("b.mln", '#include "b.mln"'))


def test_included_evidence(write, tmp_path, monkeypatch):
    write("a.db", "person = {Bob}\nSmokes(Anna)\n!Smokes(Bob)\n?Friends(Bob, Bob)\nTall(person)")
    (tmp_path / "networks").mkdir()
    network = write("networks/a.mln", f'{SMOKERS}#include "a.db"\n!Friends(x, x).')
    monkeypatch.chdir(tmp_path)  # where Alchemy looks, if the file is not beside the network
    assert wfomc.count(wfomc.load(network)) == 16
    write("networks/a.db", "Smoke(Anna)")
    with pytest.raises(wfomc.InputError, match=r"a.db:1:1: 'Smoke' is not declared; did you"):
        wfomc.load(network)


@pytest.mark.parametrize("rest", ["1 Q(x) -> P(x)\nperson = 2", "1 P(x)\nperson = 2"])
def test_a_forgotten_full_stop_makes_no_declaration(rest):
    with pytest.raises(wfomc.InputError, match=r"1:5: a hard rule must end in '\.'"):
        wfomc.parse(f"P(x)\n{rest}", "mln")


def test_declarations_and_constants_are_in_the_fingerprint():
    texts = [SMOKERS, f"{SMOKERS}Tall(person)", f"{SMOKERS}person = {{Anna}}"]
    problems = [wfomc.parse(f"{text}\nperson = 2", "mln") for text in texts]
    assert len({fingerprint(problem, 15) for problem in problems}) == 3


def test_a_network_out_of_reach_is_told_why(run, write):
    rule = "1 Friends(x, y) ^ Friends(y, z) => Friends(x, z)"
    write("a.mln", f"{SMOKERS}{rule}\nperson = 200")
    assert "out of exact reach: it has a third variable" in run("count", "a.mln", exits=4).stderr
    done = run("marginals", "a.mln", "--given", "Friends(person0, person1)", "-n", 60, exits=4)
    assert "out of exact reach: it has a third variable" in done.stderr
    rng = random.Random(0)
    pairs = (rng.sample(range(400), 2) for _ in range(3000))
    write("a.db", "\n".join(f"Friends(P{a}, P{b})" for a, b in pairs))
    write("b.mln", f"{SMOKERS}1 Friends(x, y) ^ Smokes(x) => Smokes(y)")
    for command in ("count", "marginals"):
        done = run(command, "b.mln", "--evidence", "a.db", "--closed", "Friends", exits=4)
        assert "out of exact reach: its grounding has a width of over" in done.stderr
