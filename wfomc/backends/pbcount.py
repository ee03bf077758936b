"""The `pbcount` back end (Yang and Meel 2024). It counts in doubles.

PBCount miscounts unused variables, reads <= as >=, aborts on weights, crashes on disconnected
formulas under its default flags, and runs ./roundingsat if there is one. So it gets a reduced,
unweighted formula, fixed flags, and an empty working directory.
"""

from dataclasses import replace

from wfomc.backends.base import Backend
from wfomc.backends.external import (
    find_program,
    run_program,
    scaled,
    scratch_file,
    setting_of,
    solution_line,
)
from wfomc.backends.weighing import constant_factor
from wfomc.encodings.encoder import encode_some
from wfomc.errors import UnsupportedError
from wfomc.formats.opb.writer import fits_opb, opb_lines
from wfomc.grounding.reduction import reduce
from wfomc.jobs import Job, Value
from wfomc.options import OF_ENCODING, OF_GROUNDING

# A double holds 15 digits, less what a long computation rounds away.
_DIGITS = 12
# PBCount adds coefficients up in doubles too.
_LARGEST_SUM = 1 << 50


class Pbcount(Backend):
    summary = "the PBCount program; approximate, without weights"
    is_exact = False
    reads = OF_GROUNDING | OF_ENCODING

    def missing(self) -> str | None:
        remedy = (
            f"build grab/pbcount, and put pbcount on PATH or its path in {setting_of('pbcount')}"
        )
        return None if find_program("pbcount") else remedy

    def count(self, job: Job) -> Value:
        linear = encode_some(
            job.ground, lambda c: not fits_opb(c) or c.total > _LARGEST_SUM, job.options
        )
        ground = reduce(replace(linear, atoms=(), synonyms=()))
        if any(pair != (1, 1) for pair in ground.weights.values()):
            raise UnsupportedError("pbcount cannot count with weights; use --backend add")
        factor = constant_factor(ground, job.options.limits)
        if ground.variables == 0:
            return factor
        formula = scratch_file("in.opb", opb_lines(replace(ground, weights={}, orders=1)))
        program = find_program("pbcount") or "pbcount"
        output = run_program([program, "--wf", "1", "--pp", "1", "--ch", "6", "--cf", formula])
        return scaled(solution_line("pbcount", output, _DIGITS), factor)
