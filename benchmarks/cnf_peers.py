"""CNF counters, called directly, so that their time includes none of our work."""

from collections.abc import Callable
from fractions import Fraction
from importlib import import_module
from importlib.util import find_spec
from re import search
from time import perf_counter

import wfomc
from benchmarks.measuring import MEMORY, Timed, example_text
from wfomc.arithmetic.exact import Exact, product
from wfomc.backends import dsharp
from wfomc.backends.external import run_program, scratch_file
from wfomc.backends.weighing import constant_factor
from wfomc.encodings.cnf import Cnf
from wfomc.encodings.encoder import encode
from wfomc.formats.dimacs.writer import dimacs_lines
from wfomc.grounding.clauses import Clauses
from wfomc.grounding.reduction import compact, reduce
from wfomc.jobs import Job
from wfomc.options import Options
from wfomc.running import processes

_Clauses = list[list[int]]


def _ganak(clauses: _Clauses, variables: int) -> int:
    counter = import_module("pyganak").Counter()
    counter.new_vars(variables)
    counter.add_clauses(clauses)
    return int(counter.count())


def _d4(clauses: _Clauses, variables: int) -> int:
    return int(import_module("py_d4").Solver(clauses, variables).count().getResult())


def _tididi(clauses: _Clauses, variables: int) -> int:
    return int(import_module("tididi_cnf").count(clauses, num_vars=variables, mode="mc").count)


def _dsharp(clauses: _Clauses, variables: int) -> Fraction:
    formula = scratch_file("in.cnf", dimacs_lines(Cnf(variables, Clauses(clauses))))
    printed = search(
        r"# of solutions:\s*(\S+)", run_program([dsharp.find_dsharp() or "dsharp", formula])
    )
    assert printed is not None
    return Fraction(printed[1])


_PEERS: dict[str, tuple[str, Callable[[_Clauses, int], int | Fraction]]] = {
    "Ganak": ("pyganak", _ganak),
    "d4": ("py_d4", _d4),
    "DSHARP": ("problog", _dsharp),
    "TiDiDi": ("tididi_cnf", _tididi),
}


def installed_peers() -> list[str]:
    return [name for name, (module, _) in _PEERS.items() if find_spec(module)]


def encoded(name: str, n: int, encoding: str) -> tuple[Cnf, Exact]:
    """Our smallest CNF, with equivalent atoms merged, and the factor that its count leaves out."""
    options = Options(encoding=encoding)
    cnf = compact(encode(reduce(Job(wfomc.parse(example_text(name, n)), options).ground), options))
    return cnf, constant_factor(cnf, options.limits)


def run_peer(peer: str, name: str, n: int, encoding: str, timeout: float) -> Timed:
    cnf, factor = encoded(name, n, encoding)
    module, count = _PEERS[peer]

    def timed() -> Timed:
        import_module(module)
        clauses = [*map(list, cnf.clauses)]
        start = perf_counter()
        models = count(clauses, cnf.variables) if clauses else 1
        return Timed(product([models, factor]), perf_counter() - start)

    try:
        run = processes.call(timed, timeout + 0.5, MEMORY)
    except wfomc.WfomcError:
        return Timed(None, timeout)
    return run if run.seconds <= timeout else Timed(None, timeout)
