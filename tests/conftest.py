import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
COMMAND = [sys.executable, "-m", "wfomc"]

# A test run that was started in the background ignores Ctrl-C, and its children would too.
signal.signal(signal.SIGINT, signal.default_int_handler)


def example(name):
    return str(ROOT / "examples" / (name if "." in name else f"{name}.wfomcs"))


def eventually(condition, seconds=30):
    """Waits for something that another process does. The limit only keeps a fault from hanging."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


@pytest.fixture
def run(tmp_path):
    """Runs the command in a folder of its own, and checks its exit code."""

    def run(*arguments, exits=0, **keywords):
        command = [*COMMAND, *map(str, arguments)]
        done = subprocess.run(
            command, capture_output=True, text=True, cwd=tmp_path, timeout=300, **keywords
        )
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
