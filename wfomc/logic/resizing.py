"""The sizes that `-n` and `--size` give to the domains."""

import itertools
from collections.abc import Container, Iterable, Mapping, Sequence
from numbers import Integral
from typing import NamedTuple

from wfomc.errors import InputError, expect, suggestion
from wfomc.logic.formula import Parameter
from wfomc.logic.ranges import depends_on
from wfomc.logic.signature import Domain


class Sizes(NamedTuple):
    """From `first` to `last`, or without end."""

    first: int
    last: int | None
    step: int = 1

    def each(self) -> Iterable[int]:
        if self.last is None:
            return itertools.count(self.first, self.step)
        return range(self.first, self.last + 1, self.step)

    def after(self, terms: int) -> "Sizes":
        """The sizes that are left once there are so many terms."""
        return self._replace(first=self.first + terms * self.step)

    @property
    def is_empty(self) -> bool:
        return self.last is not None and self.first > self.last


def resizing(domains: Sequence[Domain], n: int | None, fixed: Mapping[str, int]) -> dict[str, int]:
    """The new sizes that `-n` and `--size` ask for. Those of the ranges follow from these."""
    ranges = [domain.name for domain in domains if domain.ends]
    listed = {domain.name: domain.listed is not None for domain in domains if not domain.ends}
    for name in fixed:
        expect("a key of sizes", name, str, "a domain's name")
        if name in ranges:
            raise InputError(f"--size cannot resize the range '{name}'; -n gives the n in its ends")
        if name not in listed:
            names = [domain.name for domain in domains if not domain.is_anonymous]
            hint = suggestion(name, names) or f"; the domains are {', '.join(names)}"
            raise InputError(f"unknown domain '{name}'{hint}")
        if listed[name]:
            raise InputError(f"--size cannot resize the listed domain '{name}'")
    for size in [*fixed.values(), *([] if n is None else [n])]:
        if isinstance(size, bool) or not isinstance(size, Integral) or size < 0:
            raise InputError("the domain size must be a whole number from 0")
    if n is not None and all(d.listed is not None for d in domains if not d.is_anonymous):
        name = domains[0].name
        raise InputError(
            f"-n cannot resize the listed domain '{name}'; drop -n, or write '{name} = {n}'"
        )
    others = {} if n is None else {name: n for name in listed if not listed[name]}
    wanted = {**others, **fixed}
    return {d.name: _with_joined(d, int(wanted[d.name])) for d in domains if d.name in wanted}


def waiting_for_data(domains: Sequence[Domain], has_n: bool, fixed: Container[str]) -> list[Domain]:
    """Those without a size, which given data may fill. But `-n` must have something to change."""
    free = [domain for domain in domains if domain.is_numbered and domain.name not in fixed]
    can_take_n = any(d.size is not None for d in free) or any(
        depends_on(domain, Parameter) for domain in domains
    )
    return [domain for domain in free if domain.size is None and (can_take_n or not has_n)]


def _with_joined(domain: Domain, numbered: int) -> int:
    size = len(domain.joined) + numbered
    for name in domain.joined:
        if (index := domain.numbered(name)) is not None and index < size:
            raise InputError(
                f"'{name}' was read as an element outside the range of '{domain.name}', "
                "which this size takes in; widen the range in the file"
            )
    return size
