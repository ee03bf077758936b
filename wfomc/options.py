"""Every option of a count, in one table. The Python functions take them as keyword arguments."""

import math
import os
import re
from dataclasses import dataclass, fields
from typing import Any

from wfomc.errors import InputError, suggestion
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
    "branching": ("auto", "predicates", "elements", "fewest", "dissection"),
    "plan": ("auto", "bouquet", "decomposition"),
    "compilation": ("auto", "top-down", "bottom-up", "dynamic"),
}
_MOST_JOBS = 1024


@dataclass(frozen=True)
class Options:
    backend: str = "auto"
    encoding: str = "auto"
    order: str = "semi"
    timeout: float | None = None  # seconds
    memory: int | None = None  # bytes
    jobs: int | None = None
    digits: int = 15  # of a Markov network's partition function
    lambda_: float = 5  # of the network encoding
    solver: str = "cadical"  # of the sat back end
    branching: str = "auto"  # of the symmetric back end, like the next two
    seed: int = 0
    full_keys: bool = False
    plan: str = "auto"  # of the add back end, like the next
    compilation: str = "auto"
    scheduler: str | None = None  # the address of a Dask scheduler
    limits: Limits = DEFAULT_LIMITS

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"unknown {name} '{value}'; choose from {', '.join(choices)}")
        for name in ("timeout", "memory", "lambda_"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int | float) and 0 < value < math.inf):
                raise InputError(f"--{name.rstrip('_')} must be a positive number, not {value!r}")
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
        known = [field.name for field in fields(cls)]
        for name in given.keys() - known:
            raise InputError(f"unknown option '{name}'{suggestion(name, known)}")
        if isinstance(given.get("memory"), str):
            given["memory"] = parse_size(given["memory"])
        return cls(**given)

    @property
    def threads(self) -> int:
        """`jobs`, or else the number of cores that this process may use."""
        affinity = getattr(os, "sched_getaffinity", None)
        return self.jobs or (len(affinity(0)) if affinity else os.cpu_count() or 1)

    @property
    def memory_limit(self) -> int:
        """`memory`, or else most of what the machine or its container has."""
        if self.memory is not None:
            return int(min(self.memory, 1 << 62))
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        try:
            with open("/sys/fs/cgroup/memory.max") as file:
                total = min(total, int(file.read()))
        except (OSError, ValueError):
            pass
        return total * 3 // 4


def parse_size(text: str) -> int:
    """Bytes, from a size such as 512M or 1.5G. The units are powers of 1024."""
    match = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]+)?) ?(?:([KMGT])I?)?B?", text.strip().upper())
    if match is None:
        raise InputError(f"'{text}' is not a size; write one such as 512M or 4G")
    return int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " "))
