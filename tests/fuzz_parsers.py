"""A coverage-guided fuzzer for the readers. It needs atheris, and is not part of the test run.

python tests/fuzz_parsers.py -max_total_time=600 -max_len=400 CORPUS_FOLDER examples
"""

import sys
from contextlib import suppress
from importlib import import_module

import atheris

from wfomc.errors import WfomcError
from wfomc.formats.detection import FORMATS
from wfomc.formats.reading import read_problem
from wfomc.formats.text import decode
from wfomc.grounding import grounder  # noqa: F401
from wfomc.limits import Limits
from wfomc.options import Options
from wfomc.studies.export import ground

LIMITS = Limits(ground_size=2000, number_digits=50, count_digits=10_000)


def read_and_ground(data):
    """Anything but a WfomcError is a fault."""
    for format in FORMATS:
        with suppress(WfomcError):
            ground(
                read_problem(decode("fuzz", data), format, Options(limits=LIMITS)), limits=LIMITS
            )


if __name__ == "__main__":
    for folder in ("dimacs", "mln", "opb", "sentence_lists", "wfomcs"):
        import_module(f"wfomc.formats.{folder}.reader")  # now, to be instrumented
    for name in ("mace4", "tptp"):
        import_module(f"wfomc.formats.provers.{name}")
    atheris.instrument_all()
    atheris.Setup(sys.argv, read_and_ground)
    atheris.Fuzz()
