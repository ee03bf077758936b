"""The files of Mace4 and of the TPTP, and models in the forms that algebraists read."""

import itertools
import random
import re

import pytest
from brute_force import Case, parts_of
from conftest import example
from random_cases import seeds
from random_structures import Maker

import wfomc
from wfomc.errors import WfomcWarning

SEMIGROUPS = "(x * y) * z = x * (y * z)."


def mace4(assumptions, before="", after=""):
    return f"{before}\nformulas(assumptions).\n{assumptions}\nend_of_list.\n{after}"


def goals(text):
    return f"formulas(goals). {text} end_of_list."


def parsed(text):
    return wfomc.parse(text, "mace4" if "end_of_list" in text else "tptp")


def count(text, n, **options):
    return wfomc.count(parsed(text), n, **options)


def written(node, format):
    """A formula or a term of the brute force."""
    is_mace4 = format == "mace4"
    if not isinstance(node, tuple):
        return str(node) if isinstance(node, int) or not is_mace4 else node.lower()
    kind, *rest = node
    if kind in ("forall", "exists"):
        variable, body = (written(part, format) for part in rest)
        if is_mace4:
            return f"({kind.removeprefix('for')} {variable} {body})"
        return f"({'!' if kind == 'forall' else '?'}[{variable}]: {body})"
    name, rest = (rest[0].lower(), rest[1]) if kind == "atom" else (kind, rest)
    parts = [written(part, format) for part in rest]
    if name == "~":
        return f"({'-' if is_mace4 else '~'}{parts[0]})"
    if not name.isalpha():
        sign = name if is_mace4 else {"->": "=>", "<->": "<=>"}.get(name, name)
        return f"({parts[0]} {sign} {parts[1]})"
    return name + f"({', '.join(parts)})" * bool(parts)


def random_case(seed):
    """With only what both formats have. The elements that it names are the first ones."""
    rng = random.Random(seed)
    while True:
        maker = Maker(rng, rng.randint(1, 3), None, 3, rng.random() < 0.8, rng.random() < 0.4, ())
        maker.predicates = dict(rng.sample([("A", ""), ("P", "V"), ("E", "VV")], 2))
        case = Case([maker.formula(rng.randint(1, 4), []) for _ in range(2)], maker.case.n)
        kinds = {part[0] for conjunct in case.conjuncts for part in parts_of(conjunct)}
        named = [index for _, index in case.named()]
        if "count" not in kinds and named == [*range(len(named))] and len(case.free_atoms()) < 13:
            return case


@pytest.mark.parametrize("format", ["mace4", "tptp"])
def test_random_files_mean_what_the_truth_table_says(format):
    for seed in seeds(40, batches=1)[0]:
        case = random_case(seed)
        assumed, goal = (written(conjunct, format) for conjunct in case.conjuncts)
        text = f"fof(a, axiom, {assumed}).\nfof(b, conjecture, {goal})."
        text = mace4(f"{assumed}.", after=goals(f"{goal}.")) if format == "mace4" else text
        case.conjuncts[1] = "~", case.conjuncts[1]
        assert count(text, case.n) == case.count(), text
        assert count(text, case.n, unlabelled=True) == case.unlabelled_count(), text
        problem = parsed(text)
        assert wfomc.parse(str(problem)) == problem


@pytest.mark.parametrize(
    ("before", "short", "full"),
    [
        ("", "x'' = x * -y'.", "=('('(x)), *(x, -('(y))))."),
        ("", "--x=-x^x'.", "-(-(x)) = ((-x) ^ (x'))."),
        ("", "v v v = v.", "v(v, v) = v."),
        ("", "p | q & -r -> s.", "(p | (q & (-r))) -> s."),
        ("", "p <- q.", "q -> p."),
        ("", "all x p(x) -> q(x).", "(all x p(x)) -> q(x)."),
        ("", "all a exists b r(a,b).", "(all a (exists b r(a,b)))."),
        ("", "x != y # label(a) # answer(x).", "-(x = y)."),
        ("", "x @<= y | x@y = y.", "@<=(x,y) | @(x,y) = y."),
        ("op(400, infix_left, [*, **]).", "x*y*z = x**y + z.", "(x*y)*z = (x**y) + z."),
        ('op(400, infix_right, "**").', "x**y**z = x.", "x**(y**z) = x."),
        ("op(300, prefix, ~). op(450, infix, -).", "~x - y = x.", "-(~(x), y) = x."),
        ("op(ordinary, v).", "v(x,y) = v.", "v(x, y) = v."),
        ("redeclare(negation, ~). redeclare(conjunction, AND).", "~p AND q.", "AND(~(p), q)."),
        ("set(arithmetic).", "f(x) + 2 * x + 1 < y.", "(f(x) + ((2 * x) + 1)) < y."),
        ("%BEGIN\nno. ( END%", "p. % q.", "p."),
        ("if(Prover9). op(1, infix, +). end_if. if(Mace4). end_if.", "-x+y = y.", "(-x)+y = y."),
    ],
)
def test_precedence(before, short, full):
    assert parsed(mace4(short, before)) == parsed(mace4(full, before))


@pytest.mark.parametrize(
    ("text", "n", "labelled", "unlabelled"),
    [
        (mace4(SEMIGROUPS), 3, 113, 24),
        (mace4(SEMIGROUPS, after=goals("x * y = y * x.")), 3, 50, 12),
        (mace4(f"{SEMIGROUPS} 0 * x = x. x' * x = 0."), 4, 4, 2),
        (mace4(f"{SEMIGROUPS} e * x = x. x' * x = e."), 4, 16, 2),
        (mace4("exists x p(x)."), 3, 7, 3),
        (mace4("", after=goals("p(x). q(x).")), 2, 9, 5),
        (mace4("f(x) = y1 -> f(y1) = x."), 3, 4, 2),
        (mace4("f(X) = x.", "set(prolog_style_variables)."), 3, 3, 1),
        (mace4("$T | $F.", "list(distinct). [a, b, c]. end_of_list."), 4, 24, 1),
        (
            mace4(
                "p.", after="formulas(hints). -p. end_of_list. list(weights). [a:b]. end_of_list."
            ),
            2,
            1,
            1,
        ),
        ("clauses(sos). LEQ(x,x). x @ x = x. end_of_list.", 2, 16, 10),
        (mace4("x < y -> f(x) < f(y) + 1.", "set(arithmetic)."), 3, 10, 10),
        (mace4("a + -3 = -1. b = (a + -5) / 2 + 1.", "set(arithmetic)."), 4, 1, 1),
        (mace4("x + 1 < domain_size -> p(x + 1).", "set(arithmetic)."), 3, 2, 2),
        (mace4("a * a = 1 + 0. -b = b.", "set(integer_ring)."), 8, 8, 8),
        (mace4("f(x) <= x.", "set(order_domain)."), 4, 24, 24),
        ("cnf(a, axiom, X * (Y * Z) = (X * Y) * Z).", 3, 113, 24),
        ("fof(a, conjecture, p). fof(b, conjecture, q).", 1, 3, 3),
        ("cnf(a, negated_conjecture, ~p(X)).", 2, 1, 1),
        ("fof(1, axiom, (p <~> q) & (p ~| r) & (q ~& s) & (t <= q) & $true).", 1, 1, 1),
        ("cnf('a b', axiom, 'p'(a) | ~p(a) | 'P', file('x.p', [a(b), 'c)'])). /* no. */", 1, 4, 4),
        ('cnf(a, axiom, f("a") = "b").', 3, 9, 9),
        ('cnf(a, axiom, "a" = "b" | 1 = 1.0).', 4, 0, 0),
        ("cnf(a, axiom, '1' = 1 | 2/4 != 1/2).", 2, 1, 1),
        ("cnf(a, axiom, 12.50 = 1.25e1 & -0.0 = 0.0 & 1e1 = 10.0 & +7 = 7).", 4, 1, 1),
        ("cnf(a, axiom, q(X) | q(X,X)).", 1, 3, 3),
    ],
)
def test_meaning(text, n, labelled, unlabelled):
    assert [count(text, n, unlabelled=way) for way in (False, True)] == [labelled, unlabelled]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mace4("x * y * z = x."), "3:7: this '*' needs parentheses"),
        (mace4("p -> q -> r."), "3:8: this '->' needs parentheses"),
        (mace4("-all x p(x)."), "3:2: this 'all' and its formula need parentheses"),
        (mace4("x ~ y = x."), "3:3: expected an operator or a full stop before '~'"),
        (mace4("p(x)"), "4:1: a full stop is missing before this"),
        (mace4("p(x."), "3:4: unexpected '.'; a ')' is missing"),
        (mace4("f(x) = f(x,y)."), "3:8: 'f' is a function with 2 arguments here, but a function"),
        (mace4("p(p(x))."), "3:3: 'p' is a function with 1 argument here, but a relation"),
        (mace4("x | p."), "3:1: 'x' is a variable, but a formula belongs here"),
        (mace4("f(p & q) = x."), "3:5: '&' cannot stand here"),
        (mace4("p([a, b])."), "3:3: a list as a term is not supported"),
        (mace4("p.", "asign(domain_size, 3)."), "1:1: unknown command 'asign'; did you mean"),
        (mace4("p.", "op(1000, infix, ~)."), "1:4: the precedence must be from 1 to 998"),
        (mace4("p.", "assign(domain_size, big)."), "1:21: expected a whole number"),
        (mace4("p.", "if(Mace4)."), "1:1: this 'if' has no 'end_if.'"),
        (mace4("p(3).", "assign(domain_size, 3)."), "3:3: unknown element '3'"),
        ("tff(a, type, p: $o).", "1:1: 'tff' is typed first-order logic; only cnf and fof"),
        ("cnf(a, axiom, p).\nthf(a, axiom, p).", "2:1: 'thf' is higher-order logic"),
        ("fof(a, axiom, ![X: $i]: p(X)).", "1:18: a variable's type belongs to tff"),
        ("fof(a, axiom, $less(1, 2)).", "1:15: '$less' is not supported"),
        ("fof(a, fi_domain, p).", "1:8: the role 'fi_domain' is not supported"),
        ("fof(a, axiom, p & q | r).", "1:21: this '|' needs parentheses"),
        ("cnf(a, axiom, X * Y * Z = X).", "1:21: this '*' needs parentheses"),
        ("cnf(a, axiom, p)", "1:17: the text ends where a full stop is expected"),
        ("cnf(a, axiom, f((p | q)) = a).", "this is a formula, but a term belongs here"),
        ("include('nothing.ax').", "1:9: cannot find nothing.ax"),
    ],
)
def test_mistake(text, message):
    with pytest.raises(wfomc.InputError, match=re.escape(message)):
        parsed(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fof(a, axiom, p(X)).", "'X' is free"),
        (mace4("x * y = x.", "commutative(*)."), "'commutative' is no axiom to Mace4"),
    ],
)
def test_slip(text, message):
    with pytest.warns(WfomcWarning, match=message):
        parsed(text)


@pytest.mark.parametrize(
    "text",
    [
        mace4("(" * 5000 + "p" + ")" * 5000 + "."),
        mace4("-" * 5000 + "p."),
        mace4("x" + "'" * 5000 + " = x."),
        mace4("all x " * 5000 + "p(x)."),
        mace4("x" + "*x" * 5000 + " = x.", "op(400, infix_left, *)."),
        mace4("x" + "*x" * 5000 + " = x.", "op(400, infix_right, *)."),
        "fof(a, axiom, " + "~" * 5000 + "p).",
        "fof(a, axiom, p(" + "f(" * 5000 + "a" + ")" * 5000 + ")).",
        "fof(a, axiom, ![X" + ",X" * 5000 + "]: p(X)).",
    ],
    ids=range(9),
)
def test_deep_nesting_is_refused(text):
    with pytest.raises(wfomc.LimitError, match="200 levels of nesting"):
        parsed(text)


def test_a_long_disjunction_is_not_nested():
    assert count(mace4(" | ".join(["p"] * 3000) + "."), 1) == 1


@pytest.mark.parametrize(("name", "format"), [("hoops.in", "mace4"), ("monoids.p", "tptp")])
@pytest.mark.filterwarnings("ignore")
def test_no_damaged_file_gives_a_traceback(name, format):
    with open(example(name)) as file:
        words = re.findall(r"\w+|\s+|.", re.sub("%.*", "", file.read()))
    others = [*"()[],.:'\"-~!?%#|&=<>0", "all", "op", "include", "$T", "end_of_list", "/*", "1/0"]
    refused = 0
    for seed in seeds(600, batches=1)[0]:
        rng, changed = random.Random(seed), list(words)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(changed))
            changed[at : at + rng.randint(0, 2)] = rng.choices(words + others, k=rng.randint(0, 2))
        try:
            wfomc.parse("".join(changed), format)
        except wfomc.WfomcError:
            refused += 1
    assert refused > 100


def test_include(tmp_path, write, monkeypatch):
    (tmp_path / "library" / "Axioms").mkdir(parents=True)
    write("library/Axioms/laws.ax", "cnf(one, axiom, p). cnf(2, axiom, q). cnf(no, axiom, ~p).")
    write("both.ax", "include('Axioms/laws.ax').")
    monkeypatch.setenv("TPTP", str(tmp_path / "library"))
    problem = wfomc.load(write("a.p", "include('both.ax', [one, 2]). cnf(c, axiom, r | p)."))
    assert wfomc.count(problem, 1) == 2
    assert wfomc.count(wfomc.load(tmp_path / "both.ax"), 1) == 0
    for text, message in [("('both.ax', [on])", "no formula 'on'"), ("('b.p')", "includes itself")]:
        with pytest.raises(wfomc.InputError, match=message):
            wfomc.load(write("b.p", f"include{text}."))
    monkeypatch.delenv("TPTP")
    assert wfomc.parse(str(problem)) == problem


def test_a_sentence_list_keeps_its_meaning(run, write):
    listed = write("a.in", "# formulas(sos). end_of_list.\n(V x P(x) | Q(x))\n")
    assert run("count", listed, "-n", 2).stdout == "9\n"
    assert "has no 'end_of_list.'" in run("count", write("b.in", "formulas(a). p."), exits=2).stderr


def test_the_sizes_of_the_file(run, write):
    one = write("one.in", mace4(SEMIGROUPS, "assign(domain_size, 3). assign(max_models, -1)."))
    several = write("several.in", mace4(SEMIGROUPS, "assign(start_size, 2). assign(end_size, 4)."))
    assert [run("count", one, *more).stdout for more in ([], ["-n", 2])] == ["113\n", "8\n"]
    assert run("sequence", several, "--unlabelled").stdout.startswith("5, 24, 188\n")
    assert len(run("models", several, "--unlabelled").stdout.splitlines()) == 5 + 24 + 188
    assert "the file has several sizes" in run("count", several).stderr
    for command in ("count", "sequence", "models"):
        assert "-n" in run(command, write("none.in", mace4(SEMIGROUPS)), exits=2).stderr


def test_the_smallest_model(run):
    path = example("non-abelian.in")
    for sizes in ([], ["-n", "0.."]):
        done = run("models", path, "--limit", 1, "--to", "mace4", *sizes)
        assert (done.stdout.count("interpretation( 6,"), done.stderr) == (1, "wfomc: n = 6\n")
    assert run("models", path, "-n", "2..5").stderr == "wfomc: no model for n = 2 to 5\n"
    found = wfomc.models(wfomc.load(path), itertools.count(1), 3, json=True, unlabelled=True)
    assert [len(model["*"]) for model in found] == [6, 8, 8]


def test_a_warning_comes_once_for_all_sizes(run, write):
    done = run("models", write("a.p", "fof(a, axiom, p(X) & ~p(X))."), "-n", "1..3")
    assert done.stderr.count("is free") == 1


def test_the_forms_of_a_model():
    text = mace4("x @ y = y. x < y <-> x = 0 & y = 1. x' = 1. c = 0. p. t(x,y,z) = x.")
    (model,) = wfomc.models(parsed(text), 2, to="mace4")
    assert re.sub(r"\s", "", model) == (
        "interpretation(2,[number=1,seconds=0],[function(c,[0]),function('(_),[1,1]),"
        "function(@(_,_),[0,1,0,1]),function(t(_,_,_),[0,0,0,0,1,1,1,1]),"
        "relation(p,[1]),relation(<(_,_),[0,1,0,0])])."
    )
    (tables,) = wfomc.models(parsed(text), 2, to="cayley")
    assert "c = 0\n\np = 1\n\n' | 0 1\n--+----\n  | 1 1\n\n" in tables
    assert "< | 0 1\n--+----\n0 | 0 1\n1 | 0 0\n" in tables and "t(1,_,_) | 0 1\n" in tables
    two = wfomc.parse("\\forall X in A: \\exists Y in B: R(X,Y)\nA = 1\nB = 1")
    with pytest.raises(wfomc.UnsupportedError, match="one domain"):
        list(wfomc.models(two, to="mace4"))


def test_a_query_is_in_the_words_of_its_file_or_in_ours():
    semigroups = parsed(mace4("x o y o z = x o (y o z).", "op(400, infix_left, o)."))
    for given in ("x o y = y o x", "x o y = y o x.", "\\forall X, Y: o(X,Y) = o(Y,X)"):
        assert wfomc.count(semigroups, 3, given=given) == 63
    monoids = wfomc.load(example("monoids.p"))
    assert wfomc.count(monoids, 3, given="![X]: times(X,X) = X", unlabelled=True) == 3
    with pytest.raises(wfomc.InputError, match="unknown symbol 'plus'"):
        wfomc.count(monoids, 3, given="plus(X,X) = X")


def test_data_and_counts_by_a_relation(run, write):
    sets = write("sets.in", mace4("e(x,y) -> -s(x) | -s(y)."))
    done = run("count", sets, "--graph", f"e={example('petersen.g6')}", "--by", "s")
    assert done.stdout == "1, 10, 30, 30, 5\n"
