"""`--by` with several predicates. `combinations` checks the counts on every back end."""

import json

import pytest

import wfomc

NESTED = "\\forall X: (P(X) -> Q(X))\nV = 2\n"
BY = ["--by", "P", "--by", "Q"]
LINES = "0 0 1\n0 1 2\n0 2 1\n1 1 2\n1 2 2\n2 2 1\n"


def test_a_line_for_each_combination_that_has_a_count(run):
    assert run("count", "-", *BY, input=NESTED).stdout == LINES
    assert run("count", "-", *BY, input=NESTED + "|P| > |Q|").stdout == ""
    record = json.loads(run("count", "-", *BY, "--json", input=NESTED).stdout)
    assert (record["by"], record["counts"][1]) == (["P", "Q"], {"sizes": [0, 1], "count": "2"})


def test_one_predicate_twice_is_a_row_as_before(run):
    assert run("count", "-", "--by", "P", "--by", "P", input=NESTED).stdout == "4, 4, 1\n"


def test_a_tuple_gives_a_dict():
    problem = wfomc.parse(NESTED + "|Q| = 2\n|P| != 1")
    assert wfomc.count(problem, by=("Q", "P")) == {(2, 0): 1, (2, 2): 1}
    assert wfomc.count(problem, by=("P",)) == {(0,): 1, (2,): 1}
    assert list(wfomc.sequence(problem, [1, 2], by=("P", "Q"))) == [{}, {(0, 2): 1, (2, 2): 1}]
    for by in (["P", "Q"], ("P", 1), ("P", "R")):
        with pytest.raises(wfomc.InputError):
            wfomc.count(problem, by=by)


def test_a_network_keeps_a_count_that_it_cannot_tell_from_0(run):
    network = "1e-12 P(x) & A\n(B | ~B) & ~(A & B).\nV = 1\n1 -1 P"
    done = run("count", "-", "--format", "mln", "--by", "A", "--by", "B", input=network)
    assert done.stdout.replace("1.00000000000050e-12", "e") == "0 0 ~0\n0 1 ~0\n1 0 e\n"


def test_a_sequence_has_the_size_first(run):
    command = ["sequence", "-", "-n", "0..1", *BY]
    text = NESTED + "|Q| > 0"
    assert run(*command, input=text).stdout == "1 0 1 1\n1 1 1 1\n"
    terms = json.loads(run(*command, "--to", "json", input=text).stdout)["terms"]
    assert [len(term["counts"]) for term in terms] == [0, 2]


@pytest.mark.parametrize("flags", [["--to", "bfile"], ["--against", "t"], ["--oeis", "t"]])
def test_what_needs_a_sequence_of_numbers_refuses(flags, run, write):
    write("t", "A000001 ,1,2,3,\n")
    done = run("sequence", "-", "-n", "1..2", *BY, *flags, input=NESTED, exits=2)
    assert f"{flags[0]} " in done.stderr and "one --by at most" in done.stderr


@pytest.mark.parametrize("to", ["list", "json"])
def test_a_file_cut_anywhere_resumes_to_the_same(to, run, write):
    write("p.wfomcs", NESTED + "|Q| = 1\nw+1/2 1 P")
    command, path = ["sequence", "p.wfomcs", "-n", "0..2", "--to", to, "-o", "t"], write("t", "")
    run(*command, *BY)
    whole = path.read_text()
    for end in range(whole.index("\n") + 1, len(whole), 3 if to == "list" else 11):
        path.write_text(whole[:end])
        run(*command, *BY)
        assert path.read_text() == whole, end
    assert "another problem" in run(*command, "--by", "Q", "--by", "P", exits=2).stderr


def test_a_file_of_format_1_resumes(run, write):
    """Its fingerprint also covers an atom's weights."""
    old = (
        "# wfomc joint counts, format 1, problem f17f1a510562496a0b4a210de8d76bdf, from n = 1\n"
        "# row 1, 2 terms\n1 0 1 1\n1 1 1 w + 1/2\n"
    )
    path = write("t", old)
    run("sequence", "-", "-n", "1..2", *BY, "-o", "t", input=NESTED + "|Q| = 1\nw+1/2 1 P(V0)")
    assert path.read_text() == old + "# row 2, 2 terms\n2 0 1 2\n2 1 1 w + 3/2\n"


def test_a_checkpoint_keeps_them(run):
    command = ["count", "-", "--checkpoint", "kept"]
    assert run(*command, *BY, input=NESTED).stdout == LINES
    assert run(*command, *BY, input=NESTED).stdout == LINES
    assert "--by" in run(*command, "--by", "P", input=NESTED, exits=2).stderr


def test_verification(run):
    done = run("count", "-", *BY, "--verify", input=NESTED)
    assert done.stdout == LINES
    assert "congruences modulo 2; a plain evaluation up to size 2" in done.stderr
