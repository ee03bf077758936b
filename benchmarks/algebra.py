"""Algebras up to isomorphism, beside the model finder Mace4 and its filter isofilter2.

python -m benchmarks.algebra --ladr FOLDER

The folder has the programs mace4, interpformat and isofilter2.
"""

import argparse
import os
import shlex
import signal
import subprocess
from functools import partial

from benchmarks.measuring import heading, reach, row, unlabelled_count

ASSOCIATIVE = "(x*y)*z = x*(y*z)."
# Mace4's input for each, and the example that counts the same.
FAMILIES = [
    ("groups", "A000001", f"{ASSOCIATIVE} 0*x = x. x'*x = 0."),
    (
        "rings",
        "A027623",
        f"{ASSOCIATIVE} (x+y)+z = x+(y+z). x+y = y+x. x+0 = x. x+(-x) = 0."
        " x*(y+z) = (x*y)+(x*z). (y+z)*x = (y*x)+(z*x).",
    ),
    ("quandles", "A181769", "x*(y*z) = (x*y)*(x*z). x*y = x*z -> y = z. x*x = x."),
    (
        "lattices",
        "A006966",
        f"{ASSOCIATIVE} (x+y)+z = x+(y+z). x*y = y*x. x+y = y+x. x*(x+y) = x. x+(x*y) = x.",
    ),
    ("bands", "A058112", f"{ASSOCIATIVE} x*x = x."),
    ("monoids", "A058129", f"{ASSOCIATIVE} 0*x = x. x*0 = x."),
    ("semigroups", "A027851", ASSOCIATIVE),
]


def by_mace4(folder: str, axioms: str, timeout: float, n: int) -> str | None:
    mace4, convert, sieve = (
        shlex.quote(os.path.join(folder, name)) for name in ("mace4", "interpformat", "isofilter2")
    )
    pipeline = subprocess.Popen(
        f"{mace4} -n {n} -N {n} -m -1 -b 4000 | {convert} standard | {sieve}",
        shell=True,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        start_new_session=True,
    )
    try:
        printed, _ = pipeline.communicate(f"formulas(assumptions). {axioms} end_of_list.", timeout)
    except subprocess.TimeoutExpired:
        os.killpg(pipeline.pid, signal.SIGKILL)
        pipeline.communicate()
        return None
    return str(printed.count("interpretation("))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ladr", required=True)
    parser.add_argument("--timeout", type=float, default=10)
    arguments = parser.parse_args()
    heading(f"The largest n in {arguments.timeout:g} s", "Algebras", "Mace4", "wfomc")
    for name, entry, axioms in FAMILIES:
        theirs = reach(partial(by_mace4, arguments.ladr, axioms, arguments.timeout), range(4, 33))
        sizes = range(max(theirs, default=4), 33)
        ours = reach(partial(unlabelled_count, f"oeis/{entry}", arguments.timeout), sizes)
        assert all(ours.get(n, count) == count for n, count in theirs.items()), name
        row(name, max(theirs, default="-"), max(ours, default="-"))


if __name__ == "__main__":
    main()
