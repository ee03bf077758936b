"""Chapter 5 of Kůla's thesis: its 18 problems on every installed back end, with the plots."""

import sys
from argparse import ArgumentParser
from pathlib import Path

from benchmarks.measuring import THESIS, example
from wfomc import cli
from wfomc.backends.registry import backend_names, find_backend

# The thesis runs iterative SAT under both encodings and both order modes.
SAT = ["sat:ladder:semi", "sat:parallel-counter:full"]


def main() -> int:
    parser = ArgumentParser(
        description=__doc__, epilog="Other options, such as --peer, go to wfomc compare."
    )
    parser.add_argument("-o", "--output", type=Path, default=Path("results"), help="a folder")
    parser.add_argument("-n", default="2..8,10,12,14,16,18,20")
    parser.add_argument("--timeout", default="2")
    arguments, others = parser.parse_known_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    installed = [name for name in backend_names() if find_backend(name).missing() is None]
    backends = [*(name for name in installed if name not in ("auto", "sat")), *SAT]
    return cli.main(
        [
            *("compare", *map(example, THESIS), "-n", arguments.n, "--timeout", arguments.timeout),
            *("--backends", ",".join(backends), *others),
            *(
                "--csv",
                str(arguments.output / "thesis.csv"),
                "--plot",
                str(arguments.output / "thesis.png"),
            ),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
