"""From expressions to a problem over one domain, whose elements are called 0, 1, 2 and so on."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from wfomc.errors import InputError, Place, suggestion
from wfomc.formats.context import Context
from wfomc.formats.numbers import read_integer
from wfomc.formats.provers.expressions import Expression, Logical, symbol_for
from wfomc.logic.formula import (
    Atom,
    Equals,
    Formula,
    Iff,
    Number,
    Operation,
    Parameter,
    ValueOf,
    conjunction,
    disjunction,
    for_all,
    for_some,
    implies,
    negation,
    truth,
)
from wfomc.logic.numbers import compared
from wfomc.logic.problem import Problem
from wfomc.logic.ranges import fitted, new_range
from wfomc.logic.signature import Domain, Function, Predicate
from wfomc.logic.terms import Application, Element, Term, Variable
from wfomc.naming import NameSupply

DOMAIN = "V"


@dataclass
class Dialect:
    """What a file's names mean. The last two are by name and arity, and make the domain a range."""

    is_a_variable: Callable[[str], bool]  # where no quantifier binds the name
    # Without it, the names of elements are their numerals.
    elements: Mapping[str, int] | None = None
    overloaded: frozenset[str] = frozenset()  # names with a symbol for each arity, such as q/2
    operations: dict[tuple[str, int], Callable[..., Number]] = field(default_factory=dict)
    comparisons: frozenset[str] = frozenset()

    @property
    def has_numbers(self) -> bool:
        return bool(self.operations or self.comparisons)


class Translator:
    def __init__(self, dialect: Dialect, context: Context, known: Problem | None = None) -> None:
        """With a known problem, the expressions may use only its symbols."""
        self._dialect, self._context, self._is_closed = dialect, context, known is not None
        self._symbols: dict[str, Predicate | Function] = {}
        self._symbols |= {symbol.name: symbol for symbol in (known.own_symbols if known else ())}
        self._supply = known.name_supply() if known else NameSupply()
        self._bound: frozenset[str] = frozenset()
        self._free: dict[str, str] = {}
        self._computed: list[tuple[str, Formula]] = []  # a variable for an argument, and its value

    def closed(self, expression: Expression) -> Formula:
        """For all values of its free variables."""
        self._free = {}
        formula = self._formula(expression, 0)
        return for_all(self._free, formula, expression.place)

    @property
    def free_variables(self) -> list[str]:
        """Of the latest formula."""
        return list(self._free)

    def problem(self, formulas: Iterable[Formula], n: int | None) -> Problem:
        sentence = conjunction(formulas)
        numbers = new_range(DOMAIN, 0, Operation("+", (Parameter(), -1)))
        plain = Domain(DOMAIN, None, first=0)
        symbols = self._symbols.values()
        problem = Problem(
            sentence,
            fitted([numbers], None) if self._dialect.has_numbers else (plain,),
            tuple(symbol for symbol in symbols if isinstance(symbol, Predicate)),
            tuple(symbol for symbol in symbols if isinstance(symbol, Function)),
        )
        sizes = dict(self._context.options.sizes)
        sized = problem.with_named_afresh().at_size(n, sizes)
        if n is None and not sizes and not self._dialect.has_numbers:
            self._context.open_domains.append(plain)
        return sized

    def _formula(self, expression: Expression, depth: int) -> Formula:
        head, arguments, place = expression
        self._context.limits.check("nesting", depth, "this formula", place)
        if isinstance(head, str) or head is Logical.EQUALS:
            self._computed = []
            formula = self._atom(expression, depth + 1)
            for name, equation in reversed(self._computed):
                formula = for_some({name: DOMAIN}, conjunction([equation, formula]))
            return formula
        if head in (Logical.ALL, Logical.EXISTS):
            name, outer = str(arguments[0].head), self._bound
            self._bound |= {name}
            body = self._formula(arguments[1], depth + 1)
            self._bound = outer
            return (for_all if head is Logical.ALL else for_some)({name: DOMAIN}, body, place)
        parts = [self._formula(argument, depth + 1) for argument in arguments]
        match head:
            case Logical.NOT:
                return negation(parts[0])
            case Logical.AND | Logical.OR:
                return conjunction(parts) if head is Logical.AND else disjunction(parts)
            case Logical.IMPLIES:
                return implies(*parts)
            case Logical.IFF:
                return Iff(tuple(parts))
        return truth(head is Logical.TRUE)

    def _atom(self, expression: Expression, depth: int) -> Formula:
        (head, arguments, place), dialect = expression, self._dialect
        if head is Logical.EQUALS and not any(map(self._is_a_number, arguments)):
            return Equals(tuple([self._term(side, depth) for side in arguments]), place)
        if not isinstance(head, str) or (head in dialect.comparisons and len(arguments) == 2):
            left, right = (self._number(side, depth) for side in arguments)
            return compared(left, head if isinstance(head, str) else "=", right, place)
        if not arguments and self._is_a_variable(head):
            raise InputError(f"'{head}' is a variable, but a formula belongs here", place)
        if self._is_a_number(expression) or self._element(expression) is not None:
            raise InputError(f"'{head}' makes a term, but a formula belongs here", place)
        name = self._use(Predicate(self._name(expression), (DOMAIN,) * len(arguments)), place)
        return Atom(name, tuple([self._term(argument, depth) for argument in arguments]), place)

    def _term(self, expression: Expression, depth: int) -> Term:
        head, arguments, place = expression
        self._context.limits.check("nesting", depth, "this term", place)
        if not isinstance(head, str):
            raise InputError("this is a formula, but a term belongs here", place)
        if not arguments and self._is_a_variable(head):
            if head not in self._bound:
                self._free[head] = DOMAIN
            return Variable(head)
        if (index := self._element(expression)) is not None:
            return Element(DOMAIN, index, place)
        if self._is_a_number(expression):
            number, value = (
                self._number(expression, depth),
                Variable(self._supply.numbered("value")),
            )
            self._computed.append(
                (value.name, compared(ValueOf(value, DOMAIN), "=", number, place))
            )
            return value
        name = self._use(
            Function(self._name(expression), (DOMAIN,) * len(arguments), DOMAIN), place
        )
        return Application(name, tuple([self._term(part, depth + 1) for part in arguments]), place)

    def _number(self, expression: Expression, depth: int) -> Number:
        head, arguments, place = expression
        self._context.limits.check("nesting", depth, "this term", place)
        if not self._is_a_number(expression):
            return ValueOf(self._term(expression, depth), DOMAIN)
        if (numeral := self._element(expression)) is not None:
            return numeral
        operate = self._dialect.operations[str(head), len(arguments)]
        return operate(*[self._number(argument, depth + 1) for argument in arguments])

    def _is_a_variable(self, name: str) -> bool:
        return name in self._bound or self._dialect.is_a_variable(name)

    def _is_a_number(self, expression: Expression) -> bool:
        """Whether it is calculated, or a numeral that need not be an element."""
        head, arguments, _ = expression
        if not self._dialect.has_numbers or (head in self._bound and not arguments):
            return False
        is_a_numeral = self._element(expression) is not None
        return is_a_numeral or (head, len(arguments)) in self._dialect.operations

    def _element(self, expression: Expression) -> int | None:
        (head, arguments, place), elements = expression, self._dialect.elements
        if arguments or not isinstance(head, str):
            return None
        if elements is not None:
            return elements.get(head)
        return read_integer(head, place, self._context.limits) if head.isdecimal() else None

    def _name(self, expression: Expression) -> str:
        name, arity = str(expression.head), len(expression.arguments)
        return symbol_for(f"{name}/{arity}" if name in self._dialect.overloaded else name)

    def _use(self, symbol: Predicate | Function, place: Place) -> str:
        if self._is_closed and symbol.name not in self._symbols:
            hint = suggestion(symbol.name, list(self._symbols))
            raise InputError(f"unknown symbol '{symbol.name}'{hint}", place)
        first = self._symbols.setdefault(symbol.name, symbol)
        if first != symbol:
            this, that = map(_kind_of, (symbol, first))
            raise InputError(f"'{symbol.name}' is {this} here, but {that} elsewhere", place)
        return symbol.name


def _kind_of(symbol: Predicate | Function) -> str:
    kind, arity = "relation" if isinstance(symbol, Predicate) else "function", len(symbol.domains)
    return f"a {kind} with {arity} argument{'s' * (arity != 1)}"
