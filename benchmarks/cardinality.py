"""The encodings: two papers' comparisons, and the measurements behind `auto`."""

from argparse import ArgumentParser
from functools import partial

import wfomc
from benchmarks import families
from benchmarks.measuring import Timed, example_text, heading, row, time_call
from wfomc.encodings import network
from wfomc.encodings.cnf import CnfBuilder
from wfomc.encodings.encoder import ENCODINGS
from wfomc.grounding.decomposition import decompose
from wfomc.jobs import AnyProblem, Job
from wfomc.limits import DEFAULT_LIMITS
from wfomc.options import Options

COMPARED = [name for name in ENCODINGS if name != "naive"]


def network_sizes() -> None:
    lambdas = (0.01, 0.5, 5, 30)
    heading("network on 100 inputs: variables / clauses", "outputs", *(f"λ = {x}" for x in lambdas))
    for outputs in (2, 5, 17, 33, 50, 65, 100):
        cells = []
        for lambda_ in lambdas:
            cnf = CnfBuilder(100, DEFAULT_LIMITS)
            network.sort(cnf, range(1, 101), outputs, lambda_)
            cells.append(f"{cnf.variables - 100} / {len(cnf.clauses)}")
        row(outputs, *cells)


def _width(problem: AnyProblem, encoding: str) -> int:
    cnf = Job(problem, Options(encoding=encoding)).cnf
    return decompose(range(1, cnf.variables + 1), cnf.scopes()).width


def _counted(problem: AnyProblem, backend: str, encoding: str, timeout: float) -> Timed:
    expected = wfomc.count(problem)
    run = time_call(partial(wfomc.count, problem, backend=backend, encoding=encoding), timeout)
    assert run.result in (None, expected)
    return run


def star_chains(timeout: float) -> None:
    sizes = [(3, 2), (5, 2), (6, 5), (10, 4), (12, 9)]
    problems = [wfomc.parse(families.star_chain_opb(*size), "opb") for size in sizes]
    heading(
        "Star chains: min-fill width, and seconds with d4",
        "encoding",
        *(f"S{size}" for size in sizes),
    )
    for encoding in COMPARED:
        cells, is_in_reach = [], True
        for problem in problems:
            width = time_call(partial(_width, problem, encoding), timeout).result
            run = (
                _counted(problem, "d4", encoding, timeout) if is_in_reach else Timed(None, timeout)
            )
            is_in_reach = run.result is not None
            cells.append(f"{width or '-'}; {run}")
        row(encoding, *cells)


def sentences(timeout: float) -> None:
    cases = [
        ("regular-3", 8),
        ("digraphs-2-regular", 6),
        ("latin-squares", 4),
        ("derangements", 10),
        ("edge-cover-4", 7),
        ("vertex-cover-3", 14),
    ]
    heading(
        "Sentences: seconds with d4; with Ganak", "encoding", *(f"{name} {n}" for name, n in cases)
    )
    problems = [wfomc.parse(example_text(name, n)) for name, n in cases]
    for encoding in COMPARED:
        row(
            encoding,
            *(
                "; ".join(str(_counted(p, b, encoding, timeout)) for b in ("d4", "ganak"))
                for p in problems
            ),
        )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--timeout", type=float, default=10)
    timeout = parser.parse_args().timeout
    network_sizes()
    star_chains(timeout)
    sentences(timeout)


if __name__ == "__main__":
    main()
