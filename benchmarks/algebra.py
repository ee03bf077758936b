"""Algebras up to isomorphism, beside ChoiwahChow/p9m4, the Mace4 that rejects isomorphs as it goes.

python -m benchmarks.algebra --p9m4 PROGRAM --inputs FOLDER

The program is its mace4c, and the folder has its input files, which both read as they are. Times
are of whole processes.
"""

import argparse
import os
import re
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks.measuring import Timed, heading, reach, row, time_process, time_wfomc

# Each file with a size that takes p9m4 over 5 s.
FAMILIES = {
    "100_skew_lattices": 8,
    "102_tarski": 14,
    "106_mv": 18,
    "107_ortho": 12,
    "110_idemp_semiring": 7,
    "119_left_closure_semi": 6,
    "121_inv_semi": 8,
    "127_involutory_quandle": 9,
    "12_bounded_lattice": 10,
    "152_dimonoid": 5,
    "17_clifford": 8,
    "24_comm_ord_semi": 6,
    "3_bck": 7,
    "45_hoop": 9,
    "50_invol_lattices": 11,
    "58_m_zeroid": 8,
    "73_ockham": 8,
    "76_ord_monoid_w_0": 7,
    "82_part_ord_g": 20,
    "87_quandles": 8,
    "groups": 24,
    "iploops": 11,
    "iqg4.n.2": 9,
    "loops": 7,
    "qg5": 9,
    "semi": 6,
}
_EVERY_MODEL_ONCE = ("-m-1", "-A-1", "-W-1", "-b-1", "-P0", "-a", os.devnull)


def by_p9m4(program: str, path: Path, n: int, seconds: int = 600) -> Timed:
    # Its exit code only tells why the search ended, as its last lines do.
    script = f'ulimit -t {seconds}; "$@" 2>&1 | tail -n 9'
    command = [program, f"-n{n}", f"-N{n}", *_EVERY_MODEL_ONCE, "-f", path]
    run = time_process(["sh", "-c", script, "sh", *command], 2 * seconds)
    if not re.search(r"\((all_models|exhausted)\)", run.result or ""):
        return run._replace(result=None)
    found = re.search(r"Exiting with (\d+) model", run.result)
    return run._replace(result=found[1] if found else "0")


def one_thread(program: str, inputs: Path, families: dict[str, int]) -> None:
    heading("One thread", "File", "n", "Classes", "p9m4", "wfomc", "Ratio")
    ratios = []
    for name, n in families.items():
        theirs = by_p9m4(program, path := inputs / f"{name}.in", n)
        ours = time_wfomc("count", path, "-n", n, "--unlabelled", "--jobs", 1)
        assert ours.result == theirs.result, (name, ours.result, theirs.result)
        ratios.append(theirs.seconds / ours.seconds)
        row(name, n, f"{int(ours.result):,}", theirs, ours, f"{ratios[-1]:.1f}")
    print(f"\nThe geometric mean of the ratios is {geometric_mean(ratios):.1f}.")


def in_ten_seconds(program: str, inputs: Path) -> None:
    def theirs(path: Path, n: int) -> Any:
        return by_p9m4(program, path, n, 10).result

    def ours(path: Path, n: int) -> Any:
        return time_wfomc("count", path, "-n", n, "--unlabelled", timeout=10).result

    heading("The sizes reached in 10 s each", "File", "p9m4", "wfomc")
    for name, first in (("groups", 20), ("45_hoop", 9), ("12_bounded_lattice", 9)):
        path, sizes = inputs / f"{name}.in", range(first, 63)
        found = [reach(partial(count, path), sizes) for count in (theirs, ours)]
        assert found[0].items() <= found[1].items(), name
        row(name, *map(max, found))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--p9m4", required=True)
    parser.add_argument("--inputs", required=True, type=Path)
    arguments = parser.parse_args()
    one_thread(arguments.p9m4, arguments.inputs, FAMILIES)
    in_ten_seconds(arguments.p9m4, arguments.inputs)


if __name__ == "__main__":
    main()
