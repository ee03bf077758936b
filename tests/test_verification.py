"""`--verify`, `sequence --against` and `sequence --by`."""

import json
from fractions import Fraction

import pytest
from conftest import example
from random_cases import seeds, sentence
from random_structures import structure

import wfomc
from wfomc.backends.pairs.backend import Matrices
from wfomc.backends.symmetric.backend import Searcher
from wfomc.counting import Director
from wfomc.logic.mirroring import mirrored
from wfomc.studies import verification

POSETS = example("posets")


@pytest.fixture
def patient(monkeypatch):
    """So that what is checked does not hang on the machine's load."""
    monkeypatch.setattr(verification, "_LEAST_SECONDS", 100)


def test_a_right_count_passes_every_check(monkeypatch):
    """Also by the routes that only a long count takes."""
    monkeypatch.setattr(verification, "_OWN_BACKENDS", ())
    for seed in seeds(14, batches=1)[0]:
        case = sentence(seed, is_liftable=True, sizes=(2, 3, 3))
        backend = ["lifted", "symmetric", "auto"][seed % 3]
        counted = wfomc.count(wfomc.parse(case.text()), backend=backend, verify=True)
        assert counted == case.count(), case.text()
    assert wfomc.count(wfomc.load(example("groups")), 6, "tables", verify=True) == 480


def test_a_mirrored_problem_has_the_same_count():
    for seed in seeds(20, batches=1)[0]:
        case = structure(seed)
        assert wfomc.count(mirrored(wfomc.parse(case.text()))) == case.count(), case.text()


def test_it_says_which_checks_it_made_and_what_they_covered(run, patient):
    done = run("count", POSETS, "-n", 5, "--verify", "--json")
    checks = ["a second count by symmetric", "congruences modulo 2, 3, 5"]
    checks.append("a plain evaluation up to size 5")
    record = json.loads(done.stdout)
    assert record["checks"] == checks
    assert record["covered"][2].endswith("the whole route, rewrites included, at this size too")
    assert done.stderr.splitlines() == [
        f"wfomc: verified: {'; '.join(checks)}",
        *(f"  {covered}" for covered in record["covered"]),
    ]
    done = run("sequence", POSETS, "-n", "4", "--verify", "--unlabelled", "--by", "R")
    assert "n = 4: verified: a second count by symmetric; Burnside's sum is whole" in done.stderr


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("\\forall X: \\exists Y, Z: T(X,Y,Z)\nV = 4", "at those sizes only\n"),
        ("\\forall X: \\exists_{=5} Y: E(X,Y)\nV = 5\nE(V4,V4)", "but no copy has a model"),
        ("T(V0,V1,V2) | T(V2,V1,V0)\nV = 3", "nothing covers the rewrites"),
    ],
)
@pytest.mark.usefixtures("patient")
def test_it_says_where_the_plain_evaluation_falls_short(text, said, run, write, monkeypatch):
    monkeypatch.setattr(verification, "_OWN_BACKENDS", ())
    monkeypatch.setattr("wfomc.evaluation.census.LARGEST_VALUE", 2)
    assert said in run("count", write("file.wfomcs", text), "--verify").stderr


@pytest.mark.parametrize("line", ["V = 3\n|F| = 4", "V = 6\n|F| = 10"])
def test_a_fault_that_both_counts_share_is_caught(line, run, write, monkeypatch, patient):
    """With marks that repeat, a count and its second both come to 0."""
    monkeypatch.setattr("wfomc.naming.NameSupply.mark", lambda _, hint: f"#{hint}")
    monkeypatch.setattr(verification, "_OWN_BACKENDS", ("symmetric",))
    monkeypatch.setattr(verification, "_PRIMES", ())
    sentence = "Connected[E] & Forest[F] & \\forall X, Y: (F(X,Y) <-> E(X,Y))"
    done = run("count", write("file.wfomcs", f"{sentence}\n{line}"), "--verify", exits=1)
    assert (done.stdout, "but a plain evaluation gives" in done.stderr) == ("", True)


@pytest.mark.parametrize(
    ("is_corrupt", "message"),
    [
        (lambda problem, backend: backend == "auto", "but a second one, by symmetric, is 4231"),
        (lambda problem, _: problem.restriction is None, "fails a check: modulo 2"),
    ],
)
def test_each_check_catches_a_corrupt_count(is_corrupt, message, run, monkeypatch):
    real = Director.run

    def corrupt(director, problem, *rest):
        return real(director, problem, *rest) + is_corrupt(problem, director._options.backend)

    monkeypatch.setattr(Director, "run", corrupt)
    done = run("count", POSETS, "-n", 5, "--verify", exits=1)
    assert (done.stdout, message in done.stderr) == ("", True)


@pytest.mark.parametrize(("backend", "summing"), [("symmetric", Searcher), ("pairs", Matrices)])
def test_a_corrupt_term_of_burnsides_sum_is_caught(backend, summing, run, monkeypatch):
    real = summing.total

    def corrupt(prepared, terms, budget):
        return real(prepared, terms, budget) + Fraction(1, terms.divisor)

    monkeypatch.setattr(summing, "total", corrupt)
    done = run("count", POSETS, "-n", 5, "--verify", "--unlabelled", "--backend", backend, exits=1)
    assert "not a whole number" in done.stderr


@pytest.mark.parametrize(
    "text", ["# from the OEIS\r\n0 1\r\n1 1\r\n2 3\r\n3 18\r\n4 219\r\n", "A001035 ,1,3,18,\n219"]
)
def test_against(text, run, write):
    path = write("known.txt", text)
    done = run("sequence", POSETS, "-n", "1..5", "--against", "known.txt", exits=1)
    assert done.stdout == "1, 3, 19, 219, 4231\n"
    assert "n = 3: known.txt has 18, but the count is 19" in done.stderr
    assert "3 terms agree, 1 differ, and 1 are not in the file" in done.stderr
    with pytest.raises(wfomc.BackendError, match="n = 3: "):
        list(wfomc.sequence(wfomc.load(POSETS), range(1, 5), against=path))


def test_against_an_offset_and_a_bad_file(run, write):
    write("known.txt", "1, 1, 3, 19, 219")
    assert "0 differ" in run("sequence", POSETS, "-n", "0..4", "--against", "known.txt").stderr
    done = run("sequence", POSETS, "-n", "1..4", "--against", "known.txt", exits=1)
    assert "all agree if the file is shifted by -1" in done.stderr
    write("known.txt", "1, 3.5")
    assert (
        "known.txt:1:5"
        in run("sequence", POSETS, "-n", 1, "--against", "known.txt", exits=2).stderr
    )


def test_triangles(run):
    command = ["sequence", POSETS, "-n", "1..3", "--by", "R"]
    assert run(*command).stdout == "1\n1, 2\n1, 6, 6, 6\n"
    assert run(*command, "--to", "bfile").stdout == "1 1\n2 1\n3 2\n4 1\n5 6\n6 6\n7 6\n"
    assert json.loads(run(*command, "--to", "json").stdout)["terms"][1]["counts"] == ["1", "2"]
    assert list(wfomc.sequence(wfomc.load(POSETS), [1, 2], by="R")) == [[1], [1, 2]]


@pytest.mark.parametrize("to", ["list", "bfile"])
def test_a_triangle_cut_anywhere_resumes_to_the_same(to, run, tmp_path):
    command, path = (
        ["sequence", POSETS, "-n", "2..3", "--by", "R", "--to", to, "-o", "t"],
        tmp_path / "t",
    )
    run(*command)
    whole = path.read_text()
    for end in range(whole.index("\n") + 1, len(whole), 2):
        path.write_text(whole[:end])
        run(*command)
        assert path.read_text() == whole, end


@pytest.mark.parametrize("by", [[], ["--by", "R"]])
def test_a_bfile_keeps_the_comments_that_a_user_adds(by, run, tmp_path):
    command, path = (
        ["sequence", POSETS, *by, "--to", "bfile", "-o", "b.txt", "-n"],
        tmp_path / "b.txt",
    )
    run(*command, "1..2")
    edited = "# A001035\n\n" + path.read_text().replace("\n2 ", "\n# checked\n2 ") + "\n# so far"
    path.write_text(edited.replace("\n", "\r\n"))
    assert "has the terms up to n = 2" in run(*command, "1..3").stderr
    added = "\n# row 3, 4 terms\n4 1\n5 6\n6 6\n7 6\n" if by else "\n3 19\n"
    assert path.read_text() == edited + added


def test_notes_on_long_terms_and_on_a_misleading_suffix(run):
    done = run("sequence", example("no-isolated"), "-n", "81..85", "--to", "bfile")
    assert (
        done.stderr.count("n = 83 has more than the 1,000 digits")
        == 1
        == done.stderr.count("digits")
    )
    assert "add --to json" in run("sequence", POSETS, "-n", 1, "-o", "terms.json").stderr
