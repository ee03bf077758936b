"""The types of the Python functions' keywords and results, for editors and type checkers."""

import os
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, TypeVar

from wfomc.limits import Limits

if TYPE_CHECKING:
    from sympy import Expr, Poly

Path: TypeAlias = str | os.PathLike[str]
# A count or a probability. Which of these it is depends on the weights in the problem's text.
Number: TypeAlias = "int | Fraction | float | Expr"
# What `returns` narrows that to.
N = TypeVar("N", bound=Number)
Weight: TypeAlias = "int | Fraction | Decimal | float | str | Expr | Poly"
Weights: TypeAlias = "Mapping[Any, Sequence[Weight]]"
# A NetworkX graph is an iterable too.
Data: TypeAlias = Mapping[str, Path | Iterable[Any]]


class Reading(TypedDict, total=False):
    """What a problem can be read with."""

    limits: Limits
    strict: bool
    ignore_clause_count: bool
    evidence: Path | Iterable[Path]
    closed: str | Iterable[str]
    constants: Mapping[str, int] | None
    data: Data | None
    graph: Data | None


class Keywords(Reading, total=False):
    """`Options` explains those that are flags too."""

    weights: "Weights | None"
    sizes: Mapping[str, int] | None
    unlabelled: bool
    unlabeled: bool
    decimal: bool
    digits: int
    timeout: float | None
    memory: int | str | None
    jobs: int | None
    scheduler: str | None
    checkpoint: Path | None
    verify: bool
    encoding: str
    order: str
    lambda_: float
    solver: str
    branching: str
    seed: int
    full_keys: bool
    plan: str
    compilation: str


class Conditional(Keywords, total=False):
    given: str | None
