"""What the adapters of other people's counters share."""

import os
import re
import shutil
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from wfomc.arithmetic.decimals import Rounded, approximately
from wfomc.arithmetic.exact import Exact, Polynomial, Rational, product
from wfomc.backends.base import Backend
from wfomc.backends.weighing import constant_factor
from wfomc.encodings.cnf import Cnf
from wfomc.errors import BackendError, UnsupportedError
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.grounding.reduction import compact
from wfomc.jobs import Job, Value
from wfomc.options import Options
from wfomc.running import processes


class CnfBackend(Backend, ABC):
    """A back end that counts the models of a CNF."""

    takes = "cnf"
    # Whether it takes the clauses as `Clauses`. A plug-in is promised a plain list.
    _takes_flat_clauses = False

    @abstractmethod
    def count_cnf(self, cnf: Cnf, options: Options) -> Value:
        """The weighted count of the models, as an int or a Fraction.

        There is a clause, none is empty or repeats a variable, and every variable occurs.
        """

    def count(self, job: Job) -> Value:
        cnf = compact(job.cnf)
        factor = constant_factor(cnf, job.options.limits)
        if not cnf.clauses or factor == 0:
            return factor
        clauses: Any = cnf.clauses if self._takes_flat_clauses else list(cnf.clauses)
        count = self.count_cnf(replace(cnf, clauses=clauses, factors=(), orders=1), job.options)
        if not isinstance(count, int | Fraction | Polynomial | Rounded):
            raise BackendError(f"the back end gave a {type(count).__name__}, which is not exact")
        return scaled(count, factor)


def scaled(count: Value, factor: Exact) -> Value:
    if not isinstance(count, Rounded):
        return product([count, factor])
    if isinstance(factor, Polynomial):
        raise UnsupportedError("this counter takes no symbolic weights; use --backend add")
    return approximately(count.as_fraction() * factor, count.digits)


def find_program(name: str) -> str | None:
    """The program that the setting WFOMC_<NAME> names, or else the one on PATH."""
    found = shutil.which(os.environ.get(setting_of(name)) or name)
    return found and os.path.abspath(found)


def setting_of(name: str) -> str:
    return f"WFOMC_{name.upper()}"


def scratch_file(name: str, lines: Iterable[str]) -> str:
    path = os.path.join(processes.scratch_folder(), name)
    with open(path, "w", encoding="utf-8") as file:
        file.writelines(lines)
    return path


def run_program(command: Sequence[str], in_scratch: bool = True) -> str:
    """What it printed. Its output is worthless unless it exits with 0."""
    name = os.path.basename(command[0])
    folder = processes.scratch_folder() if in_scratch else None
    try:
        run = subprocess.run(command, capture_output=True, cwd=folder, check=False)
    except OSError as error:
        raise BackendError(f"cannot run {name}: {error.strerror}") from None
    if run.returncode != 0:
        raise BackendError(f"{name} {processes.ending(run.returncode, run.stdout + run.stderr)}")
    return run.stdout.decode(errors="replace")


def solution_line(name: str, output: str, digits: int) -> Rounded:
    """The count that a floating-point counter printed as `s mc X` or `s wmc X`."""
    found = re.findall(r"^s w?mc (\S+)\n", output, re.MULTILINE)
    if len(found) == 1 and found[0].lstrip("-") in ("inf", "nan"):
        raise UnsupportedError(f"this count overflows the doubles of {name}; use --backend add")
    if len(found) != 1 or not re.fullmatch(r"[0-9]+(\.[0-9]+)?(e[-+][0-9]{1,3})?", found[0]):
        raise BackendError(f"{name} printed no count")
    return approximately(Fraction(found[0]), digits)


def rational_weights(ground: GroundProblem, name: str) -> dict[int, tuple[Rational, Rational]]:
    """The weights, for a floating-point counter: there, negative ones could cancel every digit."""
    weights = {}
    for variable, (true, false) in ground.weights.items():
        if isinstance(true, Polynomial) or isinstance(false, Polynomial) or min(true, false) < 0:
            raise UnsupportedError(
                f"{name} takes no symbolic or negative weights; use --backend add"
            )
        weights[variable] = true, false
    return weights
