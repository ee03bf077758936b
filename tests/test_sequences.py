"""The sequence command: formats, result files, sentence lists and the OEIS."""

import gzip
import itertools
import json
import subprocess

import pytest
from conftest import COMMAND, ROOT, eventually, example

import wfomc

POSETS = example("posets")
# Files of format 1, as the first release wrote them. Every release must resume these.
FORMAT_1 = {
    "list": "# wfomc list, format 1, problem 6c0a26792933525ba9b784f34762fae7, from n = 1\n"
    "1, 3, 19\n",
    "bfile": "# wfomc bfile, format 1, problem 6c0a26792933525ba9b784f34762fae7, from n = 1\n"
    "1 1\n2 3\n3 19\n",
    "json": '{"format": 1, "problem": "6c0a26792933525ba9b784f34762fae7", "first": 1, "terms": [\n'
    '{"n": 1, "count": "1"},\n{"n": 2, "count": "3"},\n{"n": 3, "count": "19"}\n]}\n',
}


def test_formats_on_standard_output(run):
    done = run("sequence", POSETS, "-n", "1..3")
    assert (done.stdout, done.stderr) == ("1, 3, 19\n", "https://oeis.org/search?q=1,3,19\n")
    assert run("sequence", POSETS, "-n", "0..2", "--to", "bfile").stdout == "0 1\n1 1\n2 3\n"
    assert json.loads(run("sequence", POSETS, "-n", "3", "--to", "json").stdout) == {
        "terms": [{"n": 3, "count": "19"}]
    }
    assert run("sequence", POSETS, "-n", "1..5", "--jobs", 2).stdout == "1, 3, 19, 219, 4231\n"
    refused = run("sequence", example("friends-smokers"), "-n", "2..3", "--to", "bfile", exits=3)
    assert "a b-file holds exact integers only" in refused.stderr


@pytest.mark.parametrize("jobs", [[], ["--jobs", 2]])
def test_the_time_budget(jobs, run):
    assert run("sequence", POSETS, "-n", "1..", "--timeout", 3, *jobs).stdout.startswith(
        "1, 3, 19, "
    )
    closed = run("sequence", POSETS, "-n", "1..30", "--timeout", 3, "--to", "json", *jobs, exits=4)
    assert json.loads(closed.stdout)["terms"][2] == {"n": 3, "count": "19"}


def test_in_python_terms_come_one_by_one():
    endless = wfomc.sequence(wfomc.load(POSETS), itertools.count(1))
    assert list(itertools.islice(endless, 4)) == [1, 3, 19, 219]


@pytest.mark.parametrize("to", FORMAT_1)
def test_a_file_cut_anywhere_resumes_to_the_same(to, write, tmp_path):
    from wfomc.cli import main

    def resumed(text, last):
        path = write("out", text)
        assert main(["sequence", POSETS, "-n", f"1..{last}", "--to", to, "-o", str(path)]) == 0
        return path.read_text()

    assert resumed("", 3) == FORMAT_1[to]
    whole = resumed("", 4)
    for length in range(FORMAT_1[to].index("\n") + 1, len(whole) + 1, 1 + 2 * (to == "json")):
        assert resumed(whole[:length], 4) == whole


def test_the_fingerprint_of_format_1():
    from wfomc.formats.results.fingerprints import fingerprint

    text = "Linear[R] & \\forall X: \\exists_{1 mod 2} Y: (X = Y <-> ~R(X,V1) | \\exists Z: P(Z))"
    text += "\nV = 2\n"
    problem = wfomc.parse(text + "w 1/2 P\n2 |P| <= n\nP(V0)\nClosed[P]")
    assert fingerprint(problem, 15) == "43ef161f9ea60258b331c7100a9fa1bf"
    assert fingerprint(wfomc.load(example("smokers.mln")), 15) == "f15d7f40bf8404ba04dbd373b91c4c5d"


def test_a_killed_run_resumes_to_the_same(run, tmp_path):
    arguments = ["sequence", example("digraphs-2-regular"), "--to", "bfile"]
    killed = tmp_path / "killed"
    with subprocess.Popen([*COMMAND, *arguments, "-n", "1..", "-o", killed]) as process:
        eventually(lambda: killed.exists() and killed.read_text().count("\n") > 12)
        assert (
            "another run is writing" in run(*arguments, "-n", "1..3", "-o", killed, exits=2).stderr
        )
        process.kill()
    last = killed.read_text().count("\n") + 1
    run(*arguments, "-n", f"1..{last}", "-o", killed)
    run(*arguments, "-n", f"1..{last}", "-o", "whole")
    assert killed.read_bytes() == (tmp_path / "whole").read_bytes()


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        (
            FORMAT_1["list"],
            [example("transitive"), "-n", "1..4"],
            "holds the terms of another problem",
        ),
        (
            FORMAT_1["list"],
            [POSETS, "-n", "6..7"],
            "holds the terms from n = 1 to 3; resume with -n 1..",
        ),
        (FORMAT_1["bfile"], [POSETS, "-n", "1..4"], "is not a result file in the form 'list'"),
        (
            FORMAT_1["list"] + "# checked\n",
            [POSETS, "-n", "1..4"],
            "has lines that wfomc did not write",
        ),
        (FORMAT_1["list"].replace("format 1", "format 2"), [POSETS, "-n", "1..4"], "a newer wfomc"),
        ("my notes\n", [POSETS, "-n", "1..4"], "exists, and is not a result file"),
    ],
)
def test_no_file_is_overwritten_silently(content, arguments, message, run, write):
    path = write("out", content)
    assert message in run("sequence", *arguments, "-o", "out", exits=2).stderr
    assert path.read_text() == content
    run("sequence", *arguments, "-o", "out", "--overwrite")
    assert path.read_text() != content


LIST = """# first
(V x E y B0(x, y))
(V x P(x) &)
(V x V y V z V w ~R(x, y) | ~R(y, z) | ~S(z, w) | T(w, x, y) & ~T(z, x, w))  # slow
(E=1 x V y B0(x, y))
"""


def test_a_bad_or_slow_line_stops_no_other(run, write):
    write("list.in", LIST)
    done = run("sequence", "list.in", "-n", "1..5", "--timeout", 3, exits=2)
    first, slow, last = done.stdout.splitlines()
    assert first == "(V x E y B0(x, y));1, 9, 343, 50625, 28629151"
    assert slow.count(",") < LIST.splitlines()[3].count(",") + 4
    assert last == "(E=1 x V y B0(x, y));1, 6, 147, 13500, 4617605"
    assert "list.in:3:12: expected a formula, found ')'" in done.stderr
    assert "list.in:4: stopped after n = " in done.stderr


@pytest.mark.parametrize("to", ["list", "json"])
def test_a_list_resumes(to, run, write, tmp_path):
    arguments = ["sequence", example("sentences.in"), "-n", "1..4", "--to", to, "-o"]
    run(*arguments, "whole")
    whole = (tmp_path / "whole").read_text()
    cut = write("cut", whole[: whole.index("147")])
    run(*arguments, "cut")
    assert cut.read_text() == whole
    assert to == "list" or json.loads(whole)["sentences"][1]["counts"] == ["1", "6", "147", "13500"]


STRIPPED = """# OEIS Sequence Data
A000001 ,7,1,3,19,219,4230,5,
A001035 ,1,1,3,19,219,4231,130023,
A000002 ,3,19,219,4231,
A000003 ,11,13,19,219,4231,
"""


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_oeis_look_up(pack, run, write):
    write("stripped", pack(STRIPPED.encode()))
    done = run("sequence", POSETS, "-n", "1..6", "--oeis", "stripped")
    assert done.stderr.splitlines() == [
        "A001035: 6 terms agree, from n = 1, which is its term 2",
        "A000002: 4 terms agree, from n = 2, which is its term 1",
    ]
    assert (
        run("sequence", example("transitive"), "-n", "1..5", "--oeis", "stripped").stderr
        == "no OEIS entry matches\n"
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"A000045 Fibonacci\n", "is not the OEIS 'stripped' file"),
        (gzip.compress(b"A" * 99, mtime=0)[:-9], "stripped is cut off"),
    ],
)
def test_a_wrong_oeis_file_is_refused_before_the_work(content, message, run, write):
    write("stripped", content)
    done = run("sequence", POSETS, "-n", "1..3", "--oeis", "stripped", exits=2)
    assert message in done.stderr
    assert done.stdout == ""


@pytest.mark.parametrize("to", ["list", "json"])
@pytest.mark.parametrize("sizes", ["1..5", "1.."])
def test_a_line_that_a_limit_cut_off_goes_on(to, sizes, run, write, tmp_path):
    write("list.in", "(V x V y V z R(x, y) | R(y, z) | R(z, x))\n(V x P(x))\n" * 2)
    arguments = ["sequence", "list.in", "-n", sizes, "--to", to, "--timeout", 2, "-o", "out"]
    run(*arguments, "--backend", "symmetric", "--max-ground-size", 100, exits=4)
    cut = (tmp_path / "out").read_text()
    run(*arguments)
    for text, has_fifth in ((cut, False), ((tmp_path / "out").read_text(), True)):
        lines = json.loads(text)["sentences"] if to == "json" else text.splitlines()[1:]
        terms = [ln["counts"] if to == "json" else ln.split(";")[1].split(", ") for ln in lines]
        assert [row[:3] for row in terms] == [["1", "4", "49"], ["1"] * 3] * 2
        assert [len(row) >= 5 for row in terms] == [has_fifth, True] * 2


STORED = ROOT / "tests" / "format-1"


@pytest.mark.parametrize("name", sorted(path.name for path in STORED.glob("*.out")))
def test_files_that_the_first_release_wrote_resume(name, run, write, tmp_path):
    """`PROBLEM.FORM.out` has the sizes 2 to 3, or is a whole list for those sizes."""
    problem, to, _ = name.rsplit(".", 2)
    old = (STORED / name).read_text()
    is_list = problem.endswith(".in")
    arguments = ["sequence", STORED / problem, "--to", to, "-n", "2..3" if is_list else "2..4"]
    run(*arguments, "-o", "fresh")
    fresh = (tmp_path / "fresh").read_text()
    assert fresh.startswith(old.rstrip("\n]}"))
    for text in (old, old[: old.rindex("\n", 0, -5) + 1]):
        path = write("stored", text)
        run(*arguments, "-o", path)
        assert path.read_text() == fresh


def test_the_lines_of_a_list_share_processes_but_no_limit(run, write):
    slow = "(V x V y V z ~B0(x, y) | ~B0(y, z) | ~B0(x, z) | B1(x, z) | B1(y, x))"
    quick = [f"(V x U{i}(x) | W{i}(x))" for i in range(4)]
    write("list.in", "\n".join([*quick[:2], slow, quick[2], "(V x", slow, quick[3]]))
    done = run("sequence", "list.in", "-n", "1..30", "--timeout", 1, "--jobs", 1, exits=4)
    powers = ", ".join(str(3**n) for n in range(1, 31))
    finished = [line for line in done.stdout.splitlines() if not line.startswith(slow)]
    assert finished == [f"{line};{powers}" for line in quick]
    assert done.stderr.count("the time limit of 1 s was reached") == 2
