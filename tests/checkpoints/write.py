"""Writes the checkpoint of each run, and what the run prints without one, into a folder.

The runs that the folder has already are left as they are.
"""

import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from runs import RUNS

# The command, with a sweep for even a small count. It saves after every round, and dies in the
# middle of one sweep: when that has settled some of its total, and still has states to expand.
# Layers settle nothing before their end, so theirs is when a layer has some hundred bytes.
KILLED = """
import os, signal, sys
from wfomc.backends.layers.backend import Transfer
from wfomc.backends.pairs.backend import Matrices
from wfomc.backends.symmetric.backend import Searcher
from wfomc.backends.sweep import driver
from wfomc.backends.tables import subtrees
from wfomc.cli import main

due, sweeps = eval(sys.argv[1]), []
total, advance = driver.Sweep.total, driver.Sweep._round

def noted_total(sweep):
    sweeps.append(sweep)
    return total(sweep)

def fatal_round(sweep, frontier, *rest):
    advance(sweep, frontier, *rest)
    left = frontier.sizes()
    is_midway = sum(left.values()) > 500 if "layers" in sys.argv else sweep._gain.total and left
    if len(sweeps) == due and is_midway:
        os.kill(os.getpid(), signal.SIGKILL)

driver.Sweep.total, driver.Sweep._round, driver._SAVE_SECONDS = noted_total, fatal_round, 0
if "tables" in sys.argv:  # it dies after its first round
    subtrees._FIRST_ROUND = 5_000_000
    subtrees.notices.emit = lambda words: "subtrees" in str(words) and os.kill(os.getpid(), 9)
if due:
    Searcher.attempt = Matrices.attempt = Transfer.attempt = lambda *_: None
sys.exit(main(sys.argv[2:]))
"""


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


def write(folder):
    folder.mkdir(exist_ok=True)
    problems = Path(__file__).resolve().parent / "problems"
    for name, (command, due) in RUNS.items():
        if (folder / f"{name}.tar.xz").exists():
            continue
        with tempfile.TemporaryDirectory() as kept:
            plain = [sys.executable, "-m", "wfomc", *command.split()]
            run = [sys.executable, "-c", KILLED, repr(due), *command.split(), "--checkpoint", kept]
            done = subprocess.run(run, cwd=problems, capture_output=True)
            if due and done.returncode == 0:
                print(f"{name}: its route has no such sweep any more")
                continue
            assert (b"was killed" in done.stderr) == bool(due), (name, done.stderr)
            assert due or done.returncode == 0, (name, done.stderr)
            (folder / f"{name}.out").write_bytes(subprocess.check_output(plain, cwd=problems))
            with tarfile.open(folder / f"{name}.tar.xz", "w:xz") as archive:
                for entry in sorted(os.listdir(kept)):
                    archive.add(os.path.join(kept, entry), entry, filter=anonymous)


if __name__ == "__main__":
    write(Path(sys.argv[1]))
