"""Limits, interrupts, full disks and closed pipes."""

import os
import pty
import resource
import signal
import subprocess
import sys
import threading

import psutil
import pytest
from conftest import COMMAND, eventually, example

import wfomc
from wfomc.backends.registry import find_backend

POSETS = example("posets")
# Each takes far longer than any test.
ENDLESS = {
    "symmetric": [POSETS, "-n", "30"],
    "add": [POSETS, "-n", "14"],
    "lifted": [example("digraphs-2-regular"), "-n", "2000"],
    "sat": [POSETS, "-n", "12"],
    "dsharp": [POSETS, "-n", "12"],
    "d4": [POSETS, "-n", "12"],
    "ganak": [POSETS, "-n", "12"],
    "addmc": [POSETS, "-n", "12"],
    "pbcount": [POSETS, "-n", "12"],
}
INSTALLED = [name for name in ENDLESS if find_backend(name).missing() is None]
SIZE_LIMITS = [
    ("\\forall X, Y, Z: (R(X,Y) & R(Y,Z) -> R(X,Z))\nV = 100000", [], "--max-ground-size"),
    ("\\forall X, Y, Z: (R(X,Y) & R(Y,Z) -> R(X,Z))\nV = 3000", [], "--max-ground-size"),
    ("\\forall X, Y, Z: T(X,Y,Z)\nV = 1e99999", [], "--max-"),
    ("\\forall X, Y: (R(X,Y) | ~R(X,Y))\nV = 1000000", [], "--max-count-digits"),
    ("\\forall X: \\exists Y: R(X,Y)\nV = 10000000", [], "--max-count-digits"),
    ("~" * 50_000 + "A\nV = 1", [], "--max-nesting"),
    ("(" * 50_000 + "A" + ")" * 50_000 + "\nV = 1", [], "--max-nesting"),
    ("A\nV = 1\n1e999999999 1 A", [], "--max-number-digits"),
    ("A\nV = 1\n" + "1" * 200_000 + " 1 A", [], "--max-number-digits"),
    ("1e12 A\nV = 1", ["--format", "mln"], "--max-number-digits"),
    ("p cnf 1000000000000 0\n", ["--format", "cnf"], "--max-ground-size"),
    ("+1 x1000000000000 >= 1 ;\n", ["--format", "opb"], "--max-ground-size"),
    ("A\nV = 1", ["--max-file-size", "5"], "--max-file-size"),
]


def disk_of(size):
    """Keywords that let a process write files of this size only."""
    return {
        "preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        "env": os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},  # or it would cache half a module
    }


@pytest.mark.parametrize("case", range(len(SIZE_LIMITS)))
def test_size_limits_come_before_the_memory_is_taken(case, run):
    text, arguments, flag = SIZE_LIMITS[case]
    done = run("count", "-", "--memory", "200M", *arguments, input=text, exits=4)
    assert "is past the limit of" in done.stderr
    assert f"raise it with {flag}" in done.stderr


@pytest.mark.parametrize("backend", ["symmetric", "lifted"])
def test_a_raised_limit_admits_the_job(backend, run):
    text = "\\forall X: " + "~(A & " * 700 + "P(X)" + ")" * 700 + "\nV = 2"
    run("count", "-", input=text, exits=4)
    assert (
        run("count", "-", "--max-nesting", 2000, "--backend", backend, input=text).stdout == "5\n"
    )


@pytest.mark.parametrize("backend", INSTALLED)
def test_timeout(backend, run):
    done = run("count", *ENDLESS[backend], "--backend", backend, "--timeout", 1, exits=4)
    message = "wfomc: the time limit of 1 s was reached; raise it with --timeout"
    assert (done.stdout, done.stderr.splitlines()[0]) == ("", message)


@pytest.mark.parametrize(
    "arguments", [[*ENDLESS["add"], "--backend", "add"], [POSETS, "-n", "150"]]
)
def test_memory_limit(arguments, run):
    done = run("count", *arguments, "--memory", "100M", exits=4)
    assert "the memory limit of 100M was reached; raise it with --memory" in done.stderr


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("backend", "how"),
    [
        *((name, signal.SIGINT) for name in INSTALLED),
        ("dsharp", signal.SIGKILL),
        ("dsharp", signal.SIGTERM),
    ],
)
def test_nothing_outlives_an_interrupt(backend, how, tmp_path):
    if backend not in INSTALLED:
        pytest.skip(f"needs {backend}")
    command = [*COMMAND, "count", *ENDLESS[backend], "--backend", backend]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:

        def busy_descendants():
            found = psutil.Process(process.pid).children(recursive=True)
            return found if any(child.cpu_times().user > 0.7 for child in found) else None

        descendants = eventually(busy_descendants)
        process.send_signal(how)
        printed, _ = process.communicate(timeout=30)
    assert (process.returncode, printed) == (-how if how == signal.SIGKILL else 128 + how, b"")
    eventually(lambda: all(map(is_gone, descendants)))
    assert how == signal.SIGKILL or os.listdir(tmp_path) == []


@pytest.mark.parametrize(("backend", "n"), [("symmetric", 30), ("add", 14)])
def test_the_kernels_can_be_interrupted_in_process(backend, n):
    problem = wfomc.load(POSETS)
    threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        wfomc.count(problem, n, backend, branching="fewest")


def test_a_full_disk_leaves_the_old_file(run, write, tmp_path):
    path = write("out.cnf", "old")
    done = run("ground", POSETS, "-n", 12, "-o", "out.cnf", exits=1, **disk_of(2000))
    assert "cannot write out.cnf: File too large" in done.stderr
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["out.cnf"])


def test_a_full_disk_leaves_whole_terms(run, tmp_path):
    arguments = ["sequence", example("no-isolated"), "-n", "1..30", "--to", "bfile", "-o"]
    run(*arguments, "cut", exits=1, **disk_of(500))
    run(*arguments, "whole")
    cut = (tmp_path / "cut").read_text()
    assert cut.endswith("\n")
    assert (tmp_path / "whole").read_text().startswith(cut)


def test_a_full_disk_under_a_counter_gives_no_number(run):
    if "dsharp" not in INSTALLED:
        pytest.skip("needs dsharp")
    arguments = ["count", POSETS, "-n", 5, "--backend", "dsharp"]
    assert run(*arguments, exits=1, **disk_of(3000)).stdout == ""


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_full_standard_output():
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [*COMMAND, "count", POSETS], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert (done.returncode, done.stderr) == (
        1,
        "wfomc: cannot write the output: No space left on device\n",
    )


@pytest.mark.parametrize(
    "arguments", [["models", POSETS, "-n", "9"], ["sequence", example("no-isolated"), "-n", "1.."]]
)
def test_a_closed_pipe_ends_the_run_quietly(arguments):
    with subprocess.Popen(
        [*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert (process.wait(timeout=60), process.stderr.read()) == (1, b"")


def test_progress_is_shown_on_a_terminal_only():
    leader, follower = pty.openpty()
    command = [*COMMAND, "count", *ENDLESS["symmetric"], "--timeout", "1.5"]
    subprocess.run(command, stderr=follower, env=os.environ | {"TERM": "xterm"})
    assert b"counting, 1 s" in os.read(leader, 1 << 16)


def test_a_small_count_imports_no_heavy_library():
    script = "import sys, wfomc; wfomc.count(wfomc.load(sys.argv[1])); print(*sys.modules)"
    for name in ("posets", "regular-3"):
        modules = subprocess.check_output(
            [sys.executable, "-c", script, example(name)], text=True
        ).split()
        assert "lark" in modules
        assert {"sympy", "flint", "pysat", "rich", "psutil"}.isdisjoint(modules)
