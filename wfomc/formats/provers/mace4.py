"""Reading a file of Mace4 or Prover9, and a query in its words."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations

from wfomc.errors import Place
from wfomc.formats.alchemy.database import Database
from wfomc.formats.context import Context
from wfomc.formats.first_order.domains import Domains
from wfomc.formats.provers.expressions import Expression, Logical
from wfomc.formats.provers.mace4_statements import Statements
from wfomc.formats.provers.translation import Dialect, Translator
from wfomc.logic.formula import Formula, Not, Number, Operation, Parameter, conjunction, subnumbers
from wfomc.logic.numbers import calculated
from wfomc.logic.problem import Problem


def read_mace4(context: Context, n: int | None, database: Database) -> Problem:
    """Each goal must fail. What an `exists` or a goal asks for is no part of a model."""
    database.declare(Domains(), [])
    statements = Statements(context)
    translator, lists = Translator(_dialect(statements), context), statements.lists
    different = (pair for listed in lists["distinct"] for pair in _inequalities(listed, context))
    formulas = [translator.closed(each) for each in (*lists["assumptions"], *different)]
    formulas += [Not(translator.closed(goal)) for goal in lists["goals"]]
    if n is None and not context.options.sizes and not context.has_data:
        n = statements.stated_size
        if n is not None and context.is_final and statements.sizes.last != n:
            message = f"the file has several sizes, and this is for the first, {n}; choose with -n"
            context.warn(message, Place(context.source, 0))
    return translator.problem(formulas, n)


def read_query(problem: Problem, context: Context) -> Formula:
    assert problem.origin is not None
    statements = Statements(Context(problem.origin.source, context.options, list(problem.doubts)))
    translator = Translator(_dialect(statements), context, problem)
    return conjunction(map(translator.closed, statements.formulas_in(context)))


def _inequalities(listed: Expression, context: Context) -> Iterator[Expression]:
    context.limits.check("expansion", len(listed.arguments) ** 2, "this list", listed.place)
    for pair in combinations(listed.arguments, 2):
        yield Expression(Logical.EQUALS, pair, listed.place).negated()


def _dialect(statements: Statements) -> Dialect:
    flags = statements.flags
    low, high = "AZ" if "prolog_style_variables" in flags else "uz"
    dialect = Dialect(lambda name: low <= name[0] <= high)
    if "arithmetic" in flags:
        operations = dict(_ARITHMETIC)
        operations["/", 2], operations["domain_size", 0] = _quotient, Parameter
        return replace(
            dialect, operations=operations, comparisons=frozenset({"<", "<=", ">", ">="})
        )
    if "integer_ring" in flags:
        dialect.operations = {key: partial(_modulo_n, _RING[key]) for key in _RING}
    if "order_domain" in flags:
        dialect.comparisons = frozenset({"<", "<="})
    return dialect


_ARITHMETIC: dict[tuple[str, int], Callable[..., Number]] = {
    (name, arity): partial(calculated, name)
    for arity, names in ((1, ("-", "abs")), (2, ("+", "*", "mod", "min", "max")))
    for name in names
}
_RING = {key: _ARITHMETIC[key] for key in (("+", 2), ("*", 2), ("-", 1))} | {
    ("--", 2): lambda left, right: calculated("+", left, calculated("-", right))
}


def _modulo_n(operate: Callable[..., Number], *operands: Number) -> Number:
    return calculated("mod", operate(*operands), Parameter())


def _quotient(dividend: Number, divisor: Number) -> Number:
    """Rounded towards 0, as Mace4 has it."""

    def is_signed(part: Number) -> bool:
        is_negation = isinstance(part, Operation) and part.operator == "-"
        return is_negation or (isinstance(part, int) and part < 0)

    if not any(is_signed(part) for side in (dividend, divisor) for part in subnumbers(side)):
        return calculated("div", dividend, divisor)
    sign = calculated("max", -1, calculated("min", 1, calculated("*", dividend, divisor)))
    size = calculated("div", calculated("abs", dividend), calculated("abs", divisor))
    return calculated("*", sign, size)
