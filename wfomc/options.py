"""Every option of a count, in one table. The Python functions take them as keyword arguments."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from numbers import Integral
from typing import Any

from wfomc import machine
from wfomc.errors import InputError, expect, suggestion
from wfomc.limits import DEFAULT_LIMITS, Limits

CHOICES = {
    "encoding": (
        "auto",
        "naive",
        "ladder",
        "parallel-counter",
        "totalizer",
        "network",
        "saw-sequential",
        "saw-binary",
        "saw-totalizer",
        "saw-binary-totalizer",
    ),
    "order": ("semi", "full"),
    "solver": ("cadical", "cryptominisat", "glucose", "minisat"),
    "branching": (
        "auto",
        "predicates",
        "elements",
        "fewest",
        "busiest",
        "rows",
        "dissection",
        "conflicts",
    ),
    "plan": ("auto", "bouquet", "decomposition"),
    "compilation": ("auto", "top-down", "bottom-up", "dynamic"),
}
# The options that only some ways of counting read, by the part that reads them.
OF_GROUNDING = frozenset({"order"})
OF_ENCODING = frozenset({"encoding", "lambda_"})
OF_SEARCH = frozenset({"branching", "seed", "full_keys"})
OF_DIAGRAMS = frozenset({"plan", "compilation"})
OF_SAT = frozenset({"solver"})
_MOST_JOBS = 1024


@dataclass(frozen=True)
class Options:
    backend: str = "auto"
    encoding: str = "auto"
    order: str = "semi"
    timeout: float | None = None  # seconds
    memory: int | None = None  # bytes
    jobs: int | None = None
    digits: int = 15  # of a rounded result
    lambda_: float = 5  # of the network encoding
    solver: str = "cadical"  # of the sat back end
    branching: str = "auto"  # of the symmetric back end, like the next two
    seed: int = 0
    full_keys: bool = False
    plan: str = "auto"  # of the add back end, like the next
    compilation: str = "auto"
    scheduler: str | None = None  # the address of a Dask scheduler
    limits: Limits = DEFAULT_LIMITS
    strict: bool = False  # warnings about the input are errors
    ignore_clause_count: bool = False  # of the header of a .cnf or .opb file
    sizes: tuple[tuple[str, int], ...] = ()  # of the domains that `n` is not to resize
    unlabelled: bool = False
    decimal: bool = False  # a rational result is rounded to `digits` digits
    evidence: tuple[str, ...] = ()  # paths
    closed: tuple[str, ...] = ()  # predicates
    checkpoint: str | None = None  # a folder
    verify: bool = False
    constants: tuple[tuple[str, int], ...] = ()  # in the place of the file's named numbers

    def __post_init__(self) -> None:
        expect("backend", self.backend, str, "a back end's name")
        expect("scheduler", self.scheduler, str | None, "an address")
        expect("limits", self.limits, Limits, "a wfomc.Limits")
        for name in ("lambda_", "digits", "seed"):
            expect(name, getattr(self, name), int | float, "a number")
        for name, choices in CHOICES.items():
            expect(name, value := getattr(self, name), str, f"one of {', '.join(choices)}")
            if value not in choices:
                raise InputError(f"unknown {name} '{value}'; choose from {', '.join(choices)}")
        for name in ("timeout", "memory", "lambda_"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int | float) and 0 < value < 1e300):
                raise InputError(f"--{name.rstrip('_')} must be a positive number")
        for name, low, high in (
            ("jobs", 1, _MOST_JOBS),
            ("digits", 1, 10**5),
            ("seed", 0, 2**64 - 1),
        ):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int) and low <= value <= high):
                raise InputError(f"--{name} must be a whole number from {low} to {high}")

    @classmethod
    def of(cls, **given: Any) -> "Options":
        """From keyword arguments, where `memory` may be a size such as "4G"."""
        if "unlabeled" in given:
            given["unlabelled"] = given.pop("unlabeled")
        known = [field.name for field in fields(cls)]
        for name in given.keys() - known:
            raise InputError(f"unknown option '{name}'{suggestion(name, known)}")
        if isinstance(given.get("memory"), str):
            given["memory"] = parse_size(given["memory"])
        expect("sizes", sizes := given.get("sizes") or {}, Mapping, "a dict of domains and sizes")
        given["sizes"] = tuple(sizes.items())
        given["constants"] = _constants(given.get("constants") or {})
        given["evidence"] = _several("evidence", given.get("evidence"), "a file's path")
        expect("checkpoint", folder := given.get("checkpoint"), str | os.PathLike | None, "a path")
        given["checkpoint"] = None if folder is None else os.fspath(folder)
        closed = _several("closed", given.get("closed"), "a predicate's name")
        given["closed"] = tuple(name.strip() for names in closed for name in names.split(","))
        return cls(**given)

    def grounding_at_most(self, size: int) -> "Options":
        """For a grounding that is only worth making if it is small."""
        return replace(
            self, limits=replace(self.limits, ground_size=min(self.limits.ground_size, size))
        )

    @property
    def threads(self) -> int:
        """`jobs`, or else the number of cores that this process may use."""
        return self.jobs or machine.cores()

    @property
    def memory_limit(self) -> int:
        """`memory`, or else most of what the machine or its container has."""
        wanted = machine.memory() * 3 // 4 if self.memory is None else self.memory
        return int(min(wanted, machine.ration.most))


def _constants(given: Any) -> tuple[tuple[str, int], ...]:
    expect("constants", given, Mapping, "a dict of names and whole numbers")
    for name, value in given.items():
        expect("a key of constants", name, str, "a name")
        if isinstance(value, bool) or not isinstance(value, Integral):
            raise InputError(f"the constant '{name}' must be a whole number")
    return tuple((name, int(value)) for name, value in given.items())


def _several(name: str, value: Any, what: str) -> tuple[str, ...]:
    """An option that takes one text, or any number of them."""
    values = [value] if isinstance(value, str | os.PathLike) else [] if value is None else value
    expect(name, values, Iterable, f"{what}, or a list of them")
    for each in (values := list(values)):
        expect(name, each, str | os.PathLike, f"{what}, or a list of them")
    return tuple(str(os.fspath(each)) for each in values)


def parse_size(text: str) -> int:
    """Bytes, from a size such as 512M or 1.5G. The units are powers of 1024."""
    match = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]+)?) ?(?:([KMGT])I?)?B?", text.strip().upper())
    if match is None:
        raise InputError(f"'{text}' is not a size; write one such as 512M or 4G")
    return int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " "))
