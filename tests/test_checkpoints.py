"""Every release's checkpoints go on, and a checkpoint needs neither locks nor today's grounder."""

import errno
import fcntl
import json
import os
import shutil
import tarfile
from pathlib import Path

import pytest
from checkpoints.runs import RUNS
from conftest import sweep_everything

import wfomc
from wfomc.backends.sweep import driver, forecast
from wfomc.formats.files import make_durable
from wfomc.formats.results.corrections import once_miscounted
from wfomc.running.checkpoints import locks
from wfomc.running.checkpoints.folder import FORMAT

HERE = Path(__file__).parent / "checkpoints"
STORED = [(path.parent.name, path.name.partition(".")[0]) for path in sorted(HERE.glob("*/*.xz"))]
KILLED = [(format, name) for format, name in STORED if RUNS[name][1]]
FINISHED = [(format, name) for format, name in STORED if name.startswith("finished")]
POSETS = wfomc.load(HERE / "problems" / "posets.wfomcs")


@pytest.fixture
def unpacked(tmp_path, monkeypatch):
    """Gives a run's arguments and its right output. Even its smallest counts will be swept."""
    sweep_everything(monkeypatch)

    def unpack(format, name):
        shutil.copytree(HERE / "problems", tmp_path, dirs_exist_ok=True)
        with tarfile.open(HERE / format / f"{name}.tar.xz") as archive:
            archive.extractall(tmp_path / "kept", filter="data")
        arguments = [*RUNS[name][0].split(), "--checkpoint", "kept"]
        return arguments, (HERE / format / f"{name}.out").read_text()

    return unpack


def manifest(folder):
    heading, _, body = (folder / "kept" / "checkpoint.json").read_text().partition("\n")
    assert heading.startswith(f"wfomc checkpoint, format {FORMAT}, ")
    return json.loads(body)


def stored_sweeps(folder):
    body = (folder / "kept" / "checkpoint.json").read_text().partition("\n")[2]
    return json.loads(body)["sweeps"].values()


def test_every_format_has_killed_and_finished_runs():
    formats = {f"format-{number}" for number in range(1, FORMAT + 1)}
    assert {format for format, _ in KILLED} == {format for format, _ in FINISHED} == formats


@pytest.mark.parametrize(("format", "name"), KILLED)
def test_a_killed_run_goes_on(format, name, unpacked, run, monkeypatch, tmp_path):
    arguments, output = unpacked(format, name)
    monkeypatch.setattr(driver.Sweep, "_started", None)
    monkeypatch.setattr("wfomc.backends.tables.subtrees._first_state", None)
    for setting in ("_REPORT_SECONDS", "_PATIENCE_SECONDS"):  # it estimates its time at once
        monkeypatch.setattr(forecast, setting, 0)
    done = run(*arguments)
    assert (done.stdout, "warning" in done.stderr) == (output, False)
    assert not manifest(tmp_path)["sweeps"]
    assert not list(tmp_path.glob("kept/checkpoint.states/*"))
    monkeypatch.setattr("wfomc.counting.Director.run", None)
    assert run(*arguments).stdout == output


@pytest.mark.parametrize(("format", "name"), FINISHED)
def test_finished_sizes_are_not_counted_again(format, name, unpacked, run, monkeypatch):
    arguments, output = unpacked(format, name)
    monkeypatch.setattr("wfomc.counting.Director.run", None)
    assert run(*arguments).stdout == output
    assert "is of another problem" in run(*arguments, "--digits", 7, exits=2).stderr
    assert run(*arguments).stdout == output


@pytest.mark.parametrize(
    "name", ["labelled", "unlabelled", "triangle", "layers", "weighted", "function", "network"]
)
@pytest.mark.parametrize("format", ["format-2", "format-3", "format-4", "format-5", "format-6"])
def test_a_recipe_needs_no_rewrite_and_no_grounder(format, name, unpacked, run, monkeypatch):
    arguments, output = unpacked(format, name)
    monkeypatch.setattr("wfomc.race.parts.races_of", None)
    monkeypatch.setattr("wfomc.grounding.grounder.ground", None)
    assert run(*arguments, "--seed", 5, "--order", "full").stdout == output


@pytest.mark.parametrize("name", ["four-cycles", "four-cycles-unlabelled", "pattern"])
def test_a_sweep_of_format_2_stays_without_subsumption_after_a_save(
    name, unpacked, run, monkeypatch, tmp_path
):
    arguments, output = unpacked("format-2", name)
    advance, (before,) = driver.Sweep._round, stored_sweeps(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(driver, "_SAVE_SECONDS", 0)
        patch.setattr(driver.Sweep, "_round", lambda *given: (advance(*given), os._exit(9)))
        run(*arguments, exits=1)
    (after,) = manifest(tmp_path)["sweeps"].values()
    assert after["work"] > before["work"]
    monkeypatch.setattr(driver.Sweep, "_started", None)
    assert run(*arguments).stdout == output


def test_an_inherited_sweep_survives_a_kill_and_a_run_that_it_does_not_fit(
    unpacked, run, monkeypatch, tmp_path
):
    arguments, output = unpacked("format-1", "labelled")
    with monkeypatch.context() as patch:
        patch.setattr(driver.Sweep, "_round", lambda *_: os._exit(9))
        assert "keeps a sweep of wfomc 0.2.0" in run(*arguments, "--seed", 5, exits=1).stderr
        assert len(manifest(tmp_path)["inherited"]["sweeps"]) == 1
        run(*arguments, exits=1)
    assert ("inherited" in manifest(tmp_path), len(manifest(tmp_path)["sweeps"])) == (False, 1)
    monkeypatch.setattr(driver.Sweep, "_started", None)
    assert run(*arguments).stdout == output


def test_a_refusal_changes_nothing_and_says_what_differs(unpacked, run, tmp_path):
    arguments, _ = unpacked("format-1", "labelled")
    before = (tmp_path / "kept" / "checkpoint.json").read_bytes()
    assert "is of another problem" in run(*arguments, "-n", 7, exits=2).stderr
    assert (tmp_path / "kept" / "checkpoint.json").read_bytes() == before
    run(*arguments)
    assert "it has sizes [8], and this run has [7]" in run(*arguments, "-n", 7, exits=2).stderr


def test_a_wrong_count_that_a_release_stored_is_not_printed_again(unpacked, run):
    arguments, output = unpacked("format-1", "miscounted")
    done = run(*arguments)
    assert (output, done.stdout) == ("0\n", "3\n")
    assert "could miscount a forest" in done.stderr
    assert run(*arguments).stderr == ""
    command = ["sequence", "miscounted.wfomcs", "-o", "terms.txt", "-n"]
    assert "miscount" not in run(*command, "2..3").stderr
    assert "count the terms again with --overwrite" in run(*command, "2..4").stderr


@pytest.mark.parametrize(
    ("text", "is_suspect"),
    [
        ("\\forall X: f(X) != f1(X)\nV = 2", True),
        ("\\forall X: f1(X) != f2(X)\nV = 2", False),
        ("\\forall X in V: CIRCULAR_PRED(X,X)\nV = 1\nW = 2", True),
        ("\\forall X in V: CIRCULAR_PRED(X,X)\nV = 2\nW = 1", False),
        ("Tree[E]\nV = 3\n|E| = 4", False),
    ],
)
def test_which_problems_a_release_could_miscount(text, is_suspect):
    assert (once_miscounted(wfomc.parse(text)) is not None) == is_suspect


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS])
def test_a_file_system_without_locks(number, monkeypatch, tmp_path):
    monkeypatch.setattr(fcntl, "flock", failing(number))
    monkeypatch.setattr(locks, "_BEAT_SECONDS", 0.02)
    monkeypatch.setattr(locks, "_WATCH_SECONDS", 60)
    assert wfomc.count(POSETS, 4, checkpoint=tmp_path) == 219
    with locks.locked(str(tmp_path)), pytest.raises(wfomc.InputError, match="another run is using"):
        wfomc.count(POSETS, 4, checkpoint=tmp_path)
    (tmp_path / "checkpoint.lock").write_text("left by a run that was killed")
    monkeypatch.setattr(locks, "_WATCH_SECONDS", 0.1)
    assert wfomc.count(POSETS, 4, checkpoint=tmp_path) == 219


def test_a_sync_reaches_the_drive_where_that_takes_a_call_of_its_own(monkeypatch):
    calls = []
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda *arguments: calls.append(arguments))
    monkeypatch.setattr(os, "fsync", calls.append)
    make_durable(7)
    monkeypatch.setattr(fcntl, "fcntl", failing(errno.ENOTSUP))
    make_durable(8)
    assert calls == [(7, 51), 8]
    monkeypatch.setattr(os, "fsync", failing(errno.EINVAL))
    make_durable(9)
    monkeypatch.setattr(os, "fsync", failing(errno.EIO))
    with pytest.raises(OSError, match="Input/output"):
        make_durable(10)
