"""The `lifted` back end beside yuanhong-wang/WFOMC, on sentences and on networks.

The peer's time is the solve time it logs for its best algorithm. Ours has no start-up either.
"""

import re
import subprocess
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Callable
from fractions import Fraction
from importlib import import_module
from math import log
from multiprocessing import get_context
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import mpmath

import wfomc
from benchmarks.measuring import Timed, example, example_text, heading, row, time_wfomc
from wfomc.arithmetic.exact import integer_from, text_of
from wfomc.running.tasks import preload
from wfomc.studies.peer import ALGORITHMS, Peer, peers_at

# As far as the peer's branch has them.
# Each with the algorithm to try first: the others then get only as long as it took.
PROBLEMS = [
    ("no-isolated", 2500, "fastv2"),
    ("coloured-5", 300, "fastv2"),
    ("friends-smokers", 60, "fastv2"),
    ("derangements", 250, "incremental3"),
    ("regular-2", 250, "incremental3"),
    ("regular-3", 60, "incremental3"),
    ("regular-4", 30, "incremental3"),
    ("digraphs-2-regular", 14, "incremental3"),
    ("head-middle-tail", 900, "recursive"),
]
# The peer's own networks, in its folder `models`, at sizes that it finishes and prints in a minute.
NETWORKS = [
    ("friends-smokes.mln", 120, "fastv2"),
    ("employment.mln", 100, "fastv2"),
    ("deskmate.mln", 100, "incremental3"),
    ("unary_evidence/friends-smokes.mln", 14, "fastv2"),
    ("unary_evidence/molecule.mln", 24, "fastv2"),
    ("predk/3Markov_chain.mln", 15, "incremental"),
]
_START_UP = 3


def solve(text: str, format: str) -> Timed:
    # Imports are no solve time. SymPy holds a count that no float does, and `wfomc.count` is
    # imported when it is first named.
    preload()
    import_module("sympy")
    count, problem = wfomc.count, wfomc.parse(text, format)
    start = time.perf_counter()
    return Timed(count(problem, backend="lifted"), time.perf_counter() - start)


def in_a_new_process(function: Callable[..., Timed], *arguments: str) -> Timed:
    """As the peer is. A fork would spend milliseconds on copying the pages that it touches."""
    with get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def run_peer(peer: Peer, text: str, format: str, algorithm: str, timeout: float) -> Timed:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, f"in.{format}").write_text(text)
        command = peer.command(f"in.{format}", algorithm, logs_time=True)
        try:
            run = subprocess.run(
                command, cwd=folder, capture_output=True, text=True, timeout=timeout
            )
        except subprocess.TimeoutExpired:
            return Timed(None, timeout)
    count = re.search(rf"{peer.before_count(algorithm)}(\S+)", run.stdout)
    seconds = peer.solve_time(run.stdout + run.stderr)
    return Timed(count[1], seconds) if count and seconds is not None else Timed(None, timeout)


def agree(printed: str | None, count: Any) -> bool:
    """The peer rounds a network's weights, so there only the logarithms agree."""
    if printed is None:
        return False
    if isinstance(count, int | Fraction):
        return printed == text_of(count)
    top, _, bottom = printed.partition("/")
    ratio = (log(integer_from(top)) - log(integer_from(bottom or "1"))) / mpmath.log(count)
    return bool(abs(ratio - 1) < 1e-6)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, required=True, help="the path of its wfomc command")
    parser.add_argument("--models", type=Path, help="its folder of models")
    parser.add_argument("--only", default="", help="a pattern for the names of the problems")
    parser.add_argument("files", nargs="*", type=Path, help="more problems, at their own sizes")
    arguments = parser.parse_args()
    peer = peers_at(str(arguments.peer.absolute()))[0]
    cases = [(f"{name} {n}", example_text(name, n), first) for name, n, first in PROBLEMS]
    cases += [(path.name, path.read_text(), "incremental") for path in arguments.files]
    for name, n, first in NETWORKS if arguments.models else ():
        text = (arguments.models / name).read_text()
        cases.append((f"{name} {n}", re.sub(r"(?m)^(\w+ = )[0-9]+", rf"\g<1>{n}", text), first))
    heading("Solve time (s)", "problem", "peer", "its algorithm", "lifted", "ratio")
    ratios = []
    for name, text, first in (case for case in cases if re.search(arguments.only, case[0])):
        format = "mln" if ".mln" in name else "wfomcs"
        ours = in_a_new_process(solve, text, format)
        best, winner = Timed(None, 60), "none"
        for algorithm in dict.fromkeys([first, *ALGORITHMS]):
            run = run_peer(peer, text, format, algorithm, best.seconds + _START_UP)
            if agree(run.result, ours.result) and run.seconds < best.seconds:
                best, winner = run, algorithm
        ratios += [best.seconds / ours.seconds] if best.result else []
        row(name, best, winner, ours, f"{ratios[-1]:.0f}" if best.result else "")
    print(f"\nGeometric mean: {geometric_mean(ratios):.0f}. Least: {min(ratios):.1f}.")
    heading("Whole process (s)", "problem", "lifted")
    for name, n in (("regular-3", 100), ("digraphs-2-regular", 30)):
        row(f"{name} {n}", time_wfomc("count", example(name), "-n", n, "--backend", "lifted"))


if __name__ == "__main__":
    main()
