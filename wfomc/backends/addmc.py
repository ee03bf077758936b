"""The `addmc` back end (Dudek, Phan and Vardi 2020). It counts in doubles and prints six digits."""

from fractions import Fraction
from sys import float_info

from wfomc.arithmetic.exact import product
from wfomc.backends.external import (
    CnfBackend,
    find_program,
    rational_weights,
    run_program,
    scaled,
    scratch_file,
    setting_of,
    solution_line,
)
from wfomc.encodings.cnf import Cnf
from wfomc.errors import UnsupportedError
from wfomc.formats.dimacs.writer import clause_lines
from wfomc.jobs import Value
from wfomc.options import OF_ENCODING, OF_GROUNDING, Options

_DIGITS = 6


class Addmc(CnfBackend):
    summary = "the ADDMC program; approximate, six digits"
    is_exact = False
    reads = OF_GROUNDING | OF_ENCODING
    _takes_flat_clauses = True

    def missing(self) -> str | None:
        remedy = (
            f"build vardigroup/ADDMC, and put addmc on PATH or its path in {setting_of('addmc')}"
        )
        return None if find_program("addmc") else remedy

    def count_cnf(self, cnf: Cnf, options: Options) -> Value:
        weights = rational_weights(cnf, "addmc")
        # ADDMC turns values below 1e-12 into 0. With weights from 1 up, there are none.
        scales = {v: min((w for w in pair if w), default=1) for v, pair in weights.items()}
        lines = [f"p {'wcnf' if weights else 'cnf'} {cnf.variables} {len(cnf.clauses)}\n"]
        for variable, pair in weights.items():
            for literal, weight in zip((variable, -variable), pair, strict=True):
                relative = Fraction(weight) / scales[variable]
                if relative > float_info.max:
                    raise UnsupportedError(
                        "a weight overflows the doubles of addmc; use --backend add"
                    )
                lines.append(f"w {literal} {float(relative)!r} 0\n")
        formula = scratch_file("in.cnf", [*lines, *clause_lines(cnf)])
        program = find_program("addmc") or "addmc"
        output = run_program([program, "--wf", "4" if weights else "1", "--cf", formula])
        return scaled(solution_line("addmc", output, _DIGITS), product(scales.values()))
