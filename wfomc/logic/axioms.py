"""Axioms: conjuncts of the whole sentence that give binary predicates a fixed meaning."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from wfomc.errors import Place
from wfomc.logic.features import Feature

LEQ = "LEQ"


class Role(NamedTuple):
    """What a predicate says of x and y in a linear order: by default, that x is not after y."""

    distance: int | None = None  # that y comes exactly so many places after x
    wraps: bool = False  # or that x is the last and y the first


def built_in_role(name: str) -> Role | None:
    """For LEQ, PREDk and CIRCULAR_PRED, which need no axiom in a file."""
    if match := re.fullmatch(r"PRED([0-9]{0,18})", name):
        return Role(int(match[1] or 1))
    return {LEQ: Role(), "CIRCULAR_PRED": Role(1, wraps=True)}.get(name)


@dataclass(frozen=True)
class Order:
    """Models range over the linear orders of a domain, and these predicates describe the order."""

    domain: str
    roles: tuple[tuple[str, Role], ...]
    # The keyword that states it, or nothing for the order of the built-in predicates.
    keyword: str = ""
    place: Place | None = field(default=None, compare=False, repr=False)

    @property
    def predicates(self) -> tuple[str, ...]:
        return tuple(name for name, _ in self.roles)

    @property
    def feature(self) -> Feature:
        return Feature.ORDER


Axiom: TypeAlias = Order
