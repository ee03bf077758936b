"""The registry of encodings, and what they all share.

An encoding gets constraints whose coefficients are all 1, that have no modulus, and whose bound is
within reach. Everything else is dealt with here.
"""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import partial

from wfomc.encodings.cnf import Cnf, CnfBuilder
from wfomc.encodings.ladder import encode_ladder
from wfomc.encodings.modulo import encode_modulo
from wfomc.encodings.naive import encode_naive
from wfomc.encodings.network import encode_network
from wfomc.encodings.parallel_counter import encode_parallel_counter
from wfomc.encodings.structure_aware import Binary, Counting, Unary, encode_structure_aware
from wfomc.encodings.totalizer import encode_totalizer
from wfomc.grounding.ground_problem import TRUE, Constraint, GroundProblem
from wfomc.options import Options

Encoding = Callable[[CnfBuilder, Sequence[Constraint], Options], None]


_LARGEST_GRAPH = 50_000


def _each(encode_one: Callable[[CnfBuilder, Constraint], None]) -> Encoding:
    def encode_all(cnf: CnfBuilder, constraints: Sequence[Constraint], _: Options) -> None:
        for constraint in constraints:
            encode_one(cnf, constraint)

    return encode_all


def _network(cnf: CnfBuilder, constraints: Sequence[Constraint], options: Options) -> None:
    _each(partial(encode_network, lambda_=options.lambda_))(cnf, constraints, options)


def _structure_aware(counting: type[Counting], balance: bool) -> Encoding:
    return lambda cnf, constraints, _: encode_structure_aware(cnf, constraints, counting, balance)


ENCODINGS: dict[str, Encoding] = {
    "naive": _each(encode_naive),
    "ladder": _each(encode_ladder),
    "parallel-counter": _each(encode_parallel_counter),
    "totalizer": _each(encode_totalizer),
    "network": _network,
    "saw-sequential": _structure_aware(Unary, balance=False),
    "saw-binary": _structure_aware(Binary, balance=False),
    "saw-totalizer": _structure_aware(Unary, balance=True),
    "saw-binary-totalizer": _structure_aware(Binary, balance=True),
}


def chosen_encoding(ground: GroundProblem, options: Options) -> str:
    """What `auto` stands for. docs/benchmarks.md has the measurements behind it."""
    if options.encoding != "auto":
        return options.encoding
    # Binary counters did best, and better still along a decomposition, if one is quick to find.
    edges = sum(length**2 // 2 * times for length, times in ground.clauses.lengths.items())
    edges += sum(len(c.literals) ** 2 // 2 for c in ground.constraints if c.tie != TRUE)
    return "saw-binary" if ground.variables + edges <= _LARGEST_GRAPH else "parallel-counter"


def encode(ground: GroundProblem, options: Options) -> Cnf:
    cnf = CnfBuilder(ground.variables, options.limits, ground.clauses)
    cardinalities = [c.with_smaller_bound() for c in ground.constraints if not _dealt_with(cnf, c)]
    if cardinalities:
        ENCODINGS[chosen_encoding(ground, options)](cnf, cardinalities, options)
    kept = {field.name: getattr(ground, field.name) for field in fields(ground)}
    defined = ground.defined + cnf.variables - ground.variables
    clauses = ground.clauses + cnf.clauses
    return replace(
        Cnf(**kept), variables=cnf.variables, clauses=clauses, constraints=(), defined=defined
    )


def encode_some(
    ground: GroundProblem, is_unwanted: Callable[[Constraint], bool], options: Options
) -> GroundProblem:
    """Encodes the unwanted constraints, and keeps the others whole."""
    unwanted = [constraint for constraint in ground.constraints if is_unwanted(constraint)]
    cnf = encode(replace(ground, constraints=unwanted), options)
    kept = [constraint for constraint in ground.constraints if not is_unwanted(constraint)]
    return replace(
        ground, variables=cnf.variables, clauses=cnf.clauses, constraints=kept, defined=cnf.defined
    )


def _dealt_with(cnf: CnfBuilder, constraint: Constraint) -> bool:
    """Encodes the constraint, unless it is one for the chosen encoding."""
    if (verdict := constraint.verdict) is not None:
        cnf.add([constraint.tie if verdict else -constraint.tie])
    elif (shape := constraint.as_disjunction()) is not None:
        cnf.tie_or(*shape)
    elif constraint.condition.modulus == 2 and constraint.coefficients == (1, 1):
        is_odd = constraint.condition.holds(1)
        cnf.tie_xor(constraint.tie if is_odd else -constraint.tie, constraint.literals)
    elif constraint.condition.modulus:
        encode_modulo(cnf, constraint)
    elif max(constraint.coefficients) > 1:
        encode_parallel_counter(cnf, constraint)
    else:
        return False
    return True
