"""Axioms: conjuncts of the whole sentence that give binary predicates a fixed meaning."""

import re
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple, TypeAlias

from wfomc.errors import Place
from wfomc.logic.bounds import SOME, Bound
from wfomc.logic.features import Feature
from wfomc.logic.formula import Atom, ForAll, Formula, Not, for_all, implies
from wfomc.logic.terms import variables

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


class Shape(Enum):
    """What an axiom says of a directed graph."""

    COMPONENTS = "a number of components"
    FOREST = "a forest"
    BIPARTITE = "a bipartite graph"
    ACYCLIC = "an acyclic graph"
    STRONG = "a strongly connected graph"
    # Only a rewrite makes this one. A graph whose components are all strongly connected weighs -1
    # for each of them, and any other weighs 0.
    ALTERNATING = "signed strong components"


@dataclass(frozen=True)
class GraphAxiom:
    domain: str
    predicate: str
    shape: Shape
    bound: Bound = SOME  # on the number of components
    keyword: str = field(default="", compare=False)
    place: Place | None = field(default=None, compare=False, repr=False)

    @property
    def predicates(self) -> tuple[str, ...]:
        return (self.predicate,)

    @property
    def feature(self) -> Feature:
        return Feature.GRAPH_AXIOMS

    def first_order_part(self) -> list[Formula]:
        """What it implies of loops and of symmetry."""
        loop, there, back = (Atom(self.predicate, variables(pair)) for pair in ("XX", "XY", "YX"))
        no_loops = ForAll("X", self.domain, Not(loop))
        if self.shape is Shape.FOREST:
            return [no_loops, for_all(dict.fromkeys("XY", self.domain), implies(there, back))]
        return [no_loops] if self.shape in (Shape.BIPARTITE, Shape.ACYCLIC) else []


Axiom: TypeAlias = Order | GraphAxiom

_SHAPES = {
    "Connected": [Shape.COMPONENTS],
    "Components": [Shape.COMPONENTS],
    "StronglyConnected": [Shape.STRONG],
    "Acyclic": [Shape.ACYCLIC],
    "Bipartite": [Shape.BIPARTITE],
    "Forest": [Shape.FOREST],
    "Tree": [Shape.FOREST, Shape.COMPONENTS],
}
_ROLES = {"Linear": Role(), "Successor": Role(1)}
KEYWORDS = (*_ROLES, *_SHAPES)


def stated(keyword: str, predicate: str, domain: str, bound: Bound, place: Place) -> list[Axiom]:
    """The axioms that `keyword[predicate]` stands for."""
    if keyword in _ROLES:
        return [Order(domain, ((predicate, _ROLES[keyword]),), keyword, place)]
    return [GraphAxiom(domain, predicate, s, bound, keyword, place) for s in _SHAPES[keyword]]
