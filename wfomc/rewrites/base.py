"""What rewrites know of the back end that they work for."""

from collections.abc import Callable
from typing import ClassVar, Protocol, TypeAlias

from wfomc.arithmetic.decimals import Rounded
from wfomc.arithmetic.exact import Exact
from wfomc.jobs import AnyProblem, Prepared, Value
from wfomc.logic.features import Feature
from wfomc.logic.problem import Problem
from wfomc.options import Options

# Prepares a problem that a rewrite has made, with whatever further rewrites it needs.
Prepare: TypeAlias = Callable[[Problem], Prepared]


class Target(Protocol):
    """`Backend` explains these."""

    name: str
    accepts: ClassVar[Feature]
    is_exact: ClassVar[bool]

    def prepare(self, problem: AnyProblem, options: Options) -> Prepared: ...


def exact(value: Value) -> Exact:
    """For a rewrite that works for exact back ends only."""
    assert not isinstance(value, Rounded)
    return value
