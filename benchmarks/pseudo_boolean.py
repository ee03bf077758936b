"""The `add` back end: star chains, Yang and Meel's case study, and their three families."""

import re
import tempfile
from argparse import ArgumentParser
from collections.abc import Callable
from functools import partial
from math import isclose
from pathlib import Path
from statistics import geometric_mean

import wfomc
from benchmarks import families
from benchmarks.measuring import Timed, heading, row, time_call, time_process, time_wfomc

# Items, constraints and the largest coefficient; for sensors: nodes, degree and percentage.
SIZES: dict[Callable[..., str], str] = {
    families.knapsack: "70,2,30 50,2,20 60,1,500 30,3,10 26,4,20 24,8,50 26,8,50 25,12,100",
    families.auction: "60,2,10 40,2,30 30,3,10 26,4,20 24,9,50 26,9,50 25,14,20",
    families.sensor_placement: "80,6,55 70,8,50 80,8,55 100,5,60 120,5,60 150,4,60 200,6,55",
}
INSTANCES = [
    (f, tuple(map(int, size.split(",")))) for f, sizes in SIZES.items() for size in sizes.split()
]


def star_chains(folder: Path) -> None:
    heading("All 190 star chains, with auto", "input", "exact", "largest, whole process (s)")
    for suffix, generate in (
        ("opb", families.star_chain_opb),
        ("wfomcs", families.star_chain_sentence),
    ):
        sizes = [(n, k) for n in range(2, 21) for k in range(1, n)]
        right = sum(
            wfomc.count(wfomc.parse(generate(*s), suffix)) == families.star_chain_count(*s)
            for s in sizes
        )
        (path := folder / f"star.{suffix}").write_text(generate(20, 19))
        row(suffix, f"{right} of {len(sizes)}", time_wfomc("count", path))


def case_study() -> None:
    bounds = [10**i for i in range(1, 6)]
    heading(
        "Case study, solve time (ms)", "coefficients", "compilation", *(f"k = {k}" for k in bounds)
    )
    for equal in (False, True):
        for mode in ("auto", "top-down", "bottom-up", "dynamic"):
            problems = [wfomc.parse(families.case_study(k, equal), "opb") for k in bounds]
            runs = [
                time_call(partial(wfomc.count, p, backend="add", compilation=mode), 60)
                for p in problems
            ]
            row(
                "all 1" if equal else "powers", mode, *(f"{1000 * run.seconds:.0f}" for run in runs)
            )


def _peer(command: list[object], count: str | None, timeout: float, folder: Path) -> Timed:
    """A run that prints another count than ours has not solved the instance, and is reported."""
    run = time_process(command, timeout, str(folder))
    printed = re.search(r"^s mc (\S+)", run.result or "", re.MULTILINE)
    if printed and count is not None and not isclose(float(printed[1]), int(count), rel_tol=1e-5):
        print(f"DISAGREEMENT: {command[0]} printed {printed[1]}, not {count}")
        printed = None
    return run if printed else run._replace(result=None)


def beside_peers(addmc: str | None, pbcount: str | None, timeout: float, folder: Path) -> None:
    heading(
        f"Whole process (s), {timeout:g} s at most",
        "instance",
        "add",
        "PBCount",
        "ADDMC",
        "ratio to the better",
    )
    ratios, missed = [], 0
    for generate, size in INSTANCES:
        (path := folder / "instance.opb").write_text(generate(*size, 1))
        ours = time_wfomc("count", path, "--backend", "add", timeout=timeout)
        theirs = {"pbcount": [Timed(None, timeout)], "addmc": [Timed(None, timeout)]}
        # PBCount's default plan, and the one that is safe on disconnected formulas.
        for flags in ([], ["--pp", 1, "--ch", 6]) if pbcount else ():
            limit = min(run.seconds for run in theirs["pbcount"])
            run = _peer([pbcount, "--wf", 1, *flags, "--cf", path], ours.result, limit, folder)
            theirs["pbcount"] += [run] if run.result else []
        if addmc:
            (cnf := folder / "instance.cnf").write_text(wfomc.ground(wfomc.load(path)))
            run = _peer([addmc, "--wf", 1, "--cf", cnf], ours.result, timeout, folder)
            theirs["addmc"] += [run] if run.result else []
        best = [min(runs, key=lambda run: run.seconds) for runs in theirs.values()]
        better = min(best, key=lambda run: run.seconds)
        missed += bool(better.result and not ours.result)
        is_compared = ours.result and better.result and better.seconds > 1
        ratios += [better.seconds / ours.seconds] if is_compared else []
        row(f"{generate.__name__}{size}", ours, *best, f"{ratios[-1]:.1f}" if is_compared else "")
    if ratios:
        print(
            f"\nSolved by a peer only: {missed}. "
            f"Geometric mean of {len(ratios)} ratios: {geometric_mean(ratios):.1f}"
        )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--addmc", type=Path, help="the path of ADDMC")
    parser.add_argument("--pbcount", type=Path, help="the path of PBCount")
    parser.add_argument("--timeout", type=float, default=20)
    arguments = parser.parse_args()
    addmc, pbcount = (path and str(path.resolve()) for path in (arguments.addmc, arguments.pbcount))
    with tempfile.TemporaryDirectory() as folder:
        star_chains(Path(folder))
        case_study()
        beside_peers(addmc, pbcount, arguments.timeout, Path(folder))


if __name__ == "__main__":
    main()
