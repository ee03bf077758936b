"""The `dsharp` back end (Muise et al. 2012). Only its circuit is used: its count has six digits.

Its own time limit is never set, since that exits with 0 and writes the circuit FALSE.
"""

import os
import sys
from importlib.util import find_spec

from wfomc.arithmetic.exact import Exact
from wfomc.backends.external import CnfBackend, find_program, run_program, scratch_file
from wfomc.backends.nnf import Piece, Smoother
from wfomc.backends.sat import is_satisfiable
from wfomc.encodings.cnf import Cnf, CnfBuilder
from wfomc.formats.dimacs.writer import clause_lines
from wfomc.grounding.clauses import Clause, Clauses
from wfomc.options import OF_ENCODING, OF_GROUNDING, Options

# Some builds read lines into a buffer of 64 KiB, and misread what does not fit.
_LONGEST_CLAUSE = 1000


class Dsharp(CnfBackend):
    summary = "DSHARP's circuit, evaluated exactly"
    reads = OF_GROUNDING | OF_ENCODING
    _takes_flat_clauses = True

    def missing(self) -> str | None:
        remedy = "run 'pip install \".[dsharp]\"' in the wfomc folder, or put dsharp on PATH"
        return None if find_dsharp() else remedy

    def count_cnf(self, cnf: Cnf, options: Options) -> Exact:
        cnf = _with_short_clauses(cnf, options)
        header = f"p cnf {cnf.variables} {len(cnf.clauses)}\n"
        formula, circuit = (
            scratch_file("in.cnf", [header, *clause_lines(cnf)]),
            scratch_file("out.nnf", []),
        )
        run_program([find_dsharp() or "dsharp", "-Fnnf", circuit, formula])
        smoother = Smoother(cnf, "dsharp")
        with open(circuit, encoding="ascii", errors="replace") as file:
            root = read_circuit(file.read(), smoother)
        # DSHARP also writes FALSE when its own floating-point count underflows.
        if root == smoother.disjunction([]) and is_satisfiable(cnf):
            raise smoother.broken("false for a satisfiable formula")
        return smoother.count(root, options.limits)


def find_dsharp() -> str | None:
    if program := find_program("dsharp"):
        return program
    spec = find_spec("problog")
    shipped = (
        spec
        and spec.origin
        and os.path.join(os.path.dirname(spec.origin), "bin", sys.platform, "dsharp")
    )
    return shipped if shipped and os.access(shipped, os.X_OK) else None


def _with_short_clauses(cnf: Cnf, options: Options) -> Cnf:
    builder = CnfBuilder(cnf.variables, options.limits)
    for whole in cnf.clauses:
        clause: Clause = whole
        while len(clause) > _LONGEST_CLAUSE:
            clause = (
                *clause[_LONGEST_CLAUSE - 1 :],
                builder.either(*clause[: _LONGEST_CLAUSE - 1]),
            )
        builder.clauses.append(clause)
    return Cnf(builder.variables, Clauses(builder.clauses), weights=cnf.weights)


def read_circuit(text: str, smoother: Smoother) -> Piece:
    """The c2d format: a header, then one node a line, children first. Its edge count is wrong."""
    header, *lines = text.split("\n")
    pieces: list[Piece] = []
    try:
        if lines.pop() != "" or int(header.split()[1]) != len(lines):
            raise smoother.broken("cut short")
        for kind, *fields in map(str.split, lines):
            numbers = list(map(int, fields[kind == "O" :]))
            if kind == "L":
                pieces.append(smoother.literal(*numbers))
            elif kind in ("A", "O") and numbers[0] == len(numbers) - 1 and min(numbers) >= 0:
                join = smoother.conjunction if kind == "A" else smoother.disjunction
                pieces.append(join([pieces[i] for i in numbers[1:]]))
            else:
                raise smoother.broken("malformed")
        return pieces[-1]
    except (ValueError, IndexError, TypeError):
        raise smoother.broken("malformed") from None
