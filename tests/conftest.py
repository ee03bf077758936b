import os
import signal
import subprocess
import sys
import time
import traceback
from pathlib import Path
from tempfile import TemporaryFile

import pytest

from wfomc.backends.layers.backend import Transfer
from wfomc.backends.pairs.backend import Matrices
from wfomc.backends.registry import find_backend
from wfomc.backends.symmetric.backend import Searcher
from wfomc.cli import main
from wfomc.forking import fork
from wfomc.running.tasks import preload

ROOT = Path(__file__).resolve().parent.parent
COMMAND = [sys.executable, "-m", "wfomc"]
EXACT_CNF_COUNTERS = [
    name for name in ("sat", "dsharp", "d4", "ganak") if find_backend(name).missing() is None
]

# A test run that was started in the background ignores Ctrl-C, and its children would too.
signal.signal(signal.SIGINT, signal.default_int_handler)


def example(name):
    (path,) = (ROOT / "examples").rglob(name if "." in name else f"{name}.wfomcs")
    return str(path)


def eventually(condition, seconds=30):
    """Waits for something that another process does. The limit only keeps a fault from hanging."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def sweep_everything(monkeypatch):
    """With a checkpoint, even the smallest counts are then swept."""
    monkeypatch.setattr(Searcher, "attempt", lambda *_: None)
    monkeypatch.setattr(Matrices, "attempt", lambda *_: None)
    monkeypatch.setattr(Transfer, "attempt", lambda *_: None)


def forked(arguments, folder, input=""):
    """Runs the command in a fork of this process, which spares it the start-up."""
    preload()
    with TemporaryFile("w+") as stdin, TemporaryFile("w+") as out, TemporaryFile("w+") as err:
        stdin.write(input)
        stdin.seek(0)
        if (pid := fork()) == 0:
            code = 70
            try:
                os.chdir(folder)
                for number, file in enumerate((stdin, out, err)):
                    os.dup2(file.fileno(), number)
                sys.stdin, sys.stdout, sys.stderr = stdin, out, err
                code = main(arguments)
            except SystemExit as stop:
                code = stop.code
            except BaseException:
                traceback.print_exc()
            finally:
                out.flush()
                err.flush()
                os._exit(code)
        code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        out.seek(0)
        err.seek(0)
        return subprocess.CompletedProcess(arguments, code, out.read(), err.read())


@pytest.fixture
def run(tmp_path):
    """Runs the command in a folder of its own, and checks its exit code."""

    def run(*arguments, exits=0, **keywords):
        arguments = [*map(str, arguments)]
        if keywords.keys() <= {"input"} and {"--scheduler", "--memory"}.isdisjoint(arguments):
            done = forked(arguments, tmp_path, **keywords)
        else:
            keywords |= {"capture_output": True, "text": True, "cwd": tmp_path, "timeout": 300}
            done = subprocess.run([*COMMAND, *arguments], **keywords)
        assert done.returncode == exits, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def program(write):
    """Makes an executable from the body of a Python script."""

    def program(name, body):
        path = write(name, f"#!{sys.executable}\nimport os, signal, sys, time\n{body}\n")
        path.chmod(0o755)
        return str(path)

    return program
