"""The compare command, with stand-ins for other people's programs."""

import csv
import os
import subprocess
from importlib.util import find_spec

import pytest
from conftest import example

import wfomc
from wfomc.studies.peer import peers_at

POSETS = example("posets")
# Stand-ins for the lifted peer's two commands. They know two counts: for an order, and without one.
PEER = """
import argparse
parser = argparse.ArgumentParser()
parser.add_argument('--input', '-i')
{flags}
arguments = parser.parse_args()
has_order = 'LEQ' in open(arguments.input).read()
assert arguments.input.endswith('.wfomcs') and not (has_order and arguments.algo == 'fastv2')
count = 120 if has_order else 41
{printing}"""
OLDER_PEER = PEER.format(
    flags="""
parser.add_argument('--output_dir', '-o', default='check-points')
parser.add_argument('--algo', '-a', choices=['standard', 'fastv2', 'incremental'])""",
    printing="""
os.mkdir(arguments.output_dir)
print('INFO | WFOMC time: 0.25', file=sys.stderr)
print('WFOMC (arbitrary precision):', count); print('WFOMC (round): 40 (exp(3.71))')""",
)
NEWER_PEER = PEER.format(
    flags="""
parser.add_argument('--algo', choices=['standard', 'fastv2', 'incremental3', 'boundary-profile'])
parser.add_argument('-v', '--verbose', action='count')""",
    printing="""
if arguments.verbose:
    print('INFO engine: Compiled domain-free problem: elapsed_ms=3.000', file=sys.stderr)
    print('INFO engine: Solved problem: domain=4 branches=1 elapsed_ms=250.000', file=sys.stderr)
print(f'WFOMC ({arguments.algo}): {count}')""",
)


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_table_and_csv(run, tmp_path):
    backends = "symmetric,lifted,sat:ladder:full"
    done = run(
        "compare",
        POSETS,
        example("head-tail"),
        "-n",
        "2..3",
        "--backends",
        backends,
        "--repeats",
        2,
        "--csv",
        "out.csv",
    )
    heading, *lines = done.stdout.splitlines()
    assert heading.split() == ["problem", "n", "count", *backends.split(","), "agree"]
    assert [(*line.split()[1:3], line.split()[-1]) for line in lines] == [
        ("2", "3", "yes"),
        ("3", "19", "yes"),
        ("2", "6", "yes"),
        ("3", "24", "yes"),
    ]
    rows = rows_of(tmp_path / "out.csv")
    assert [row["status"] for row in rows[:3]] == ["ok", "refused", "ok"]
    assert len(rows) == 12


def test_a_run_past_its_limit_skips_the_larger_sizes():
    runs = wfomc.compare([POSETS], [3, 8, 9], ["symmetric", "sat"], timeout=3)
    assert [run.status for run in runs] == ["ok", "ok", "ok", "limit", "ok", "skipped"]
    assert [run.count for run in runs[::2]] == [19, 431723379, 44511042511]
    assert all(run.agrees for run in runs)


@pytest.mark.parametrize(
    ("printed", "exits"),
    [("4231", 0), ("4232", 1), ("count: 8462//2", 0), ("4.23e3", 0), ("4.29e3", 1)],
)
def test_a_disagreement_is_loud(printed, exits, run, program):
    other = program("other", f"print('took 0.5 s'); print({printed!r})")
    done = run(
        "compare", POSETS, "-n", 5, "--backends", "auto", "--command", f"other={other}", exits=exits
    )
    assert ("DISAGREE" in done.stdout) == ("THE BACK ENDS DISAGREE" in done.stderr) == bool(exits)


def test_a_template_never_meets_a_shell(run, program, write, tmp_path):
    other = program(
        "other", "open('seen', 'w').write(repr(sys.argv[1:4]) + open(sys.argv[4]).read()); print(8)"
    )
    write("a b;$(x).wfomcs", "\\forall X: (P(X) | ~P(X))\nV = 1 # V = 1\n")
    template = f"other={other} '$(touch hacked)' n={{n}} {{sentence}} {{file}} > hacked"
    run("compare", "a b;$(x).wfomcs", "-n", 3, "--backends", "auto", "--command", template)
    arguments = "['$(touch hacked)', 'n=3', '(V x (P(x) | ~P(x)))']"
    assert (
        tmp_path / "seen"
    ).read_text() == arguments + "\\forall X: (P(X) | ~P(X))\nV = 3 # V = 1\n"
    assert not (tmp_path / "hacked").exists()


@pytest.mark.parametrize(
    ("body", "algorithm"), [(OLDER_PEER, "fastv2"), (NEWER_PEER, "boundary-profile")], ids=[1, 2]
)
def test_both_commands_of_the_lifted_peer(body, algorithm, run, program, tmp_path):
    files, peer = [example("no-isolated"), example("head-tail")], program("peer", body)
    assert run("compare", *files, "--backends", "auto", "--peer", peer).stdout.count("yes") == 2
    done = run("compare", files[0], "--backends", f"auto,peer:{algorithm}", "--peer", peer)
    assert done.stdout.splitlines()[1].endswith("yes")
    assert os.listdir(tmp_path) == ["peer"]

    (found,) = peers_at(peer)
    log = subprocess.run(
        found.command(files[0], algorithm, True), cwd=tmp_path, capture_output=True
    )
    assert found.solve_time(log.stderr.decode()) == 0.25


@pytest.mark.skipif("WFOMC_TEST_PEER" not in os.environ, reason="needs the lifted peer's path")
@pytest.mark.parametrize("name", ["friends-smokers", "regular-2", "smokers.mln"])
def test_the_real_lifted_peer(name):
    runs = wfomc.compare([example(name)], [4], ["auto", "peer"], peer=os.environ["WFOMC_TEST_PEER"])
    assert [(run.status, run.agrees) for run in runs] == [("ok", True)] * 2


def test_a_failing_contender_is_reported(run, program):
    other = program("other", "print(219); sys.exit('broken')")
    done = run("compare", POSETS, "--backends", "auto", "--command", f"other={other}", exits=1)
    assert "other failed: other exited with code 1: broken" in done.stderr


@pytest.mark.skipif(not find_spec("matplotlib"), reason="needs the plot extra")
def test_names_stay_text(run, write, tmp_path):
    name = "=cmd[bold]$\\frac$\x1b[2J.wfomcs"
    write(name, "A | B\nV = 1\n-w 1 A")
    done = run("compare", name, "--backends", "auto,add", "--csv", "out.csv", "--plot", "out.png")
    assert "=cmd[bold]$\\frac$?[2J.wfomcs" in done.stdout
    row = rows_of(tmp_path / "out.csv")[0]
    assert (row["problem"][:5], row["count"]) == ("'=cmd", "'-2*w + 1")
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("body", [OLDER_PEER, NEWER_PEER], ids=["older", "newer"])
def test_a_peer_behind_a_wrapper_without_help(body, run, program):
    peer = program("peer", body.replace("ArgumentParser()", "ArgumentParser(add_help=False)"))
    files = [example("no-isolated"), example("head-tail")]
    assert run("compare", *files, "--backends", "auto", "--peer", peer).stdout.count("yes") == 2


def test_an_algorithm_that_the_peer_lacks(run, program):
    arguments = ["compare", POSETS, "--peer", program("peer", OLDER_PEER), "--backends"]
    run(*arguments, "peer:incremental3", exits=1)
    assert "choose from fastv2, " in run(*arguments, "peer:quick", exits=2).stderr


@pytest.mark.skipif(not find_spec("matplotlib"), reason="needs the plot extra")
@pytest.mark.parametrize("backends", ["symmetric,lifted", "lifted"])
def test_the_legend_has_only_what_is_drawn(backends, run, tmp_path):
    run("compare", POSETS, "--backends", backends, "--plot", "out.svg")
    picture = (tmp_path / "out.svg").read_text()
    assert ("symmetric" in picture, "lifted" in picture) == ("symmetric" in backends, False)
