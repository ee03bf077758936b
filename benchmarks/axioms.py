"""Graph axioms, beside the two lifted counters that have some, on those counters' examples.

python -m benchmarks.axioms --python PATH --beyond-fol FOLDER --polynomials FOLDER

The folders are clones of dbizzaro/WFOMC-beyond-FOL and l2l7l9p/Polynomials-for-WFOMC, and the
interpreter has their dependencies. Times are of the count alone, without start-up: the imports,
and the loading of a grammar. wfomc's include reading the sentence. Polynomials-for-WFOMC builds its
grammar while it reads, so its times include neither.
"""

import argparse
from functools import partial
from statistics import geometric_mean

import wfomc
from benchmarks.measuring import Timed, example, heading, row, time_call, time_process, time_wfomc
from wfomc.arithmetic.exact import integer_from

GRAPH = r"\forall X: ~E(X,X) & \forall X, Y: (E(X,Y) -> E(Y,X))"
DIGRAPH = r"\forall X: ~E(X,X)"
ONE_SOURCE = r"Acyclic[E] & \exists_{=1} X: \forall Y: ~E(Y,X)"
COLOURED = r"ExactlyOne[A, B, C] & \forall X, Y: (E(X,Y) -> ~(A(X)&A(Y) | B(X)&B(Y) | C(X)&C(Y)))"
# The peer's name for a problem, its size, the sentence, and the lines after the domain.
BEYOND_FOL = [
    ("DAGs", 300, "Acyclic[E]", ""),
    ("DAGs_one_source", 28, ONE_SOURCE, ""),
    ("DAGs_edges", 34, "Acyclic[E]", "|E| = 2n"),
    ("connected_graphs", 300, f"Connected[E] & {GRAPH}", ""),
    ("3_colored_connected_graphs", 22, f"Connected[E] & {GRAPH} & {COLOURED}", ""),
    ("trees", 36, "Tree[E]", ""),
    ("forests", 32, "Forest[E]", ""),
    ("forests_without_isolated_vertices", 18, r"Forest[E] & \forall X: \exists Y: E(X,Y)", ""),
    ("weakly_connected_directed_graphs", 240, f"Connected[E] & {DIGRAPH}", ""),
]
# The peer's model, its size, its polynomial with the coefficient that is wanted, and the sentence.
WEAK = "WCP().subs({u: u - 1}).expand().coeff(u, 1)"
STRONG = "SCP(False).subs({u: u - 1, v: -2}).expand().coeff(u, 1) * -1"
ACYCLIC = "SCP(True).subs({u: 0, v: -2}).expand() * (-1) ** n"
TWO_SIDES = r"\forall X, Y: (E(X,Y) -> (A(X) <-> ~A(Y)))"
NO_ISOLATED = r"\forall X, Y: (E(X,Y) -> E(Y,X)) & \forall X: \exists Y: E(X,Y)"
POLYNOMIALS = [
    ("arbitrary-undirected-graph", 40, WEAK, f"Connected[E] & {GRAPH}"),
    ("2-colored-graph", 14, WEAK, f"Connected[E] & {GRAPH} & {TWO_SIDES}"),
    ("nonisolated_graph", 10, WEAK, f"Connected[E] & {NO_ISOLATED}"),
    ("arbitrary-directed-graph", 14, STRONG, f"StronglyConnected[E] & {DIGRAPH}"),
    ("arbitrary-directed-graph", 14, ACYCLIC, "Acyclic[E]"),
]
WHOLE_COUNTS = [("connected-cubic", 60), ("trees-by-leaves", 40), ("spanning-trees", 36)]

_TIMED = """
import sys, time
sys.set_int_max_str_digits(0)
start = time.perf_counter()
print({}, time.perf_counter() - start)
"""
_POLYNOMIAL = """
import logzero, re, symengine
from sampling_fo2.advpolys import AdvPolys
from sampling_fo2.context import WFOMCContext
from sampling_fo2.fol.syntax import Pred
from sampling_fo2.parser.wfomcs_parser import parse
logzero.loglevel(logzero.ERROR)
n, u, v = {n}, symengine.Symbol("u"), symengine.Symbol("v")
text = re.sub("= *[0-9]+", f"= {{n}}", open("models/{model}.wfomcs").read(), count=1)
problem = parse(text)
polynomials = lambda: AdvPolys(WFOMCContext(problem), Pred("E", 2))
"""


def by_peer(python: str, folder: str, setup: str, count: str, timeout: float) -> Timed:
    timed = time_process([python, "-c", f"{setup}\n{_TIMED.format(count)}"], timeout, folder)
    if timed.result is None:
        return timed
    *_, printed, seconds = timed.result.split()
    return Timed(integer_from(printed), float(seconds))


def by_wfomc(sentence: str, n: int, rest: str = "") -> object:
    return wfomc.count(wfomc.parse(f"{sentence}\nV = {n}\n{rest}"))


def compare(title: str, rows: list[tuple[str, Timed, Timed]]) -> None:
    heading(title, "Problem", "Peer (s)", "wfomc (s)", "Ratio")
    for name, theirs, ours in rows:
        assert theirs.result in (None, ours.result), name
        row(name, theirs, ours, f"{theirs.seconds / ours.seconds:.0f}" if theirs.result else "-")
    ratios = [theirs.seconds / ours.seconds for _, theirs, ours in rows if theirs.result]
    row("Geometric mean", "", "", f"{geometric_mean(ratios):.0f}" if ratios else "-")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default="python3")
    parser.add_argument("--beyond-fol")
    parser.add_argument("--polynomials")
    parser.add_argument("--timeout", type=float, default=60)
    arguments = parser.parse_args()
    peer = partial(by_peer, arguments.python, timeout=arguments.timeout)
    by_wfomc("P", 1)  # wfomc imports its modules and loads its grammar when they are first needed
    if folder := arguments.beyond_fol:
        rows = [
            (
                f"{name} {n}",
                peer(folder, "import combinatorial_experiments as c", f"c.count_{name}({n})"),
                time_call(partial(by_wfomc, sentence, n, rest), arguments.timeout),
            )
            for name, n, sentence, rest in BEYOND_FOL
        ]
        compare("Beside WFOMC-beyond-FOL", rows)
    if folder := arguments.polynomials:
        rows = [
            (
                f"{model} {n}, {sentence.split('[')[0]}",
                peer(folder, _POLYNOMIAL.format(n=n, model=model), f"polynomials().{wanted}"),
                time_call(partial(by_wfomc, sentence, n), arguments.timeout),
            )
            for model, n, wanted, sentence in POLYNOMIALS
        ]
        compare("Beside Polynomials-for-WFOMC", rows)
    heading("Whole counts", "Problem", "Seconds")
    for name, n in WHOLE_COUNTS:
        row(f"{name} {n}", time_wfomc("count", example(name), "-n", n))


if __name__ == "__main__":
    main()
