"""The commands and the lists of a Mace4 file."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from lark import Token

from wfomc.errors import InputError, Place, Source, suggestion
from wfomc.formats.context import Context
from wfomc.formats.first_order.syntax import first_token, parse_tree, place_of
from wfomc.formats.provers.expressions import Expression, Logical
from wfomc.formats.provers.operators import KINDS, LIST, LOOSEST, Operator, Operators, grouped
from wfomc.logic.resizing import Sizes

_SIGNS = {
    "true": "$T",
    "false": "$F",
    "negation": "-",
    "conjunction": "&",
    "disjunction": "|",
    "implication": "->",
    "backward_implication": "<-",
    "equivalence": "<->",
    "universal_quantification": "all",
    "existential_quantification": "exists",
    "equality": "=",
    "negated_equality": "!=",
    "attribute": "#",
}
# By what a sign stands for, and its number of arguments.
_LOGICAL = {
    ("true", 0): Logical.TRUE,
    ("false", 0): Logical.FALSE,
    ("negation", 1): Logical.NOT,
    ("conjunction", 2): Logical.AND,
    ("disjunction", 2): Logical.OR,
    ("implication", 2): Logical.IMPLIES,
    ("backward_implication", 2): Logical.IMPLIES,
    ("equivalence", 2): Logical.IFF,
    ("universal_quantification", 2): Logical.ALL,
    ("existential_quantification", 2): Logical.EXISTS,
    ("equality", 2): Logical.EQUALS,
    ("negated_equality", 2): Logical.EQUALS,
}
_LISTS = ("formulas", "clauses", "list", "terms")
_ONLY_FOR_A_SEARCH = ("lex", "function_order", "predicate_order", "skolem")
_ONLY_FOR_UNIFICATION = ("assoc_comm", "commutative")
_COMMANDS = ("set", "clear", "assign", "op", "redeclare", "if", "end_if", *_LISTS)
_SIZES = ("domain_size", "start_size", "end_size", "iterate_up_to", "increment")
_WITH_ARITHMETIC = {"+": (490, "infix_right"), "*": (470, "infix_right")}
_WITH_ARITHMETIC |= dict.fromkeys(["/", "mod"], (460, "infix"))
_LEAST_SIZE = 2  # at which Mace4 starts


class Statements:
    """It reads them in order, since a command bears on how the later ones are written."""

    def __init__(self, context: Context) -> None:
        self._context, self._operators, self._signs = context, Operators(), dict(_SIGNS)
        self._parameters: dict[str, int] = {}
        self._conditions: list[Place] = []  # the `if`s that are open, and hold
        self.flags: set[str] = set()
        self.lists: dict[str, list[Expression]] = defaultdict(list)  # assumptions, goals, distinct
        self._rest: Iterator[Any] = iter(parse_tree("mace4", context, explain=_diagnose).children)
        for statement in self._rest:
            self._command(statement)
        for place in self._conditions:
            raise InputError("this 'if' has no 'end_if.'", place)

    @property
    def sizes(self) -> Sizes:
        first, last = self._parameters.get("start_size"), self._parameters.get("end_size", -1)
        step = max(self._parameters.get("increment", 1), 1)
        return Sizes(_LEAST_SIZE if first is None else first, None if last < 0 else last, step)

    @property
    def stated_size(self) -> int | None:
        return self._parameters.get("start_size")

    def formulas_in(self, context: Context) -> list[Expression]:
        """Of a further text with the same operators. Its last full stop is optional."""
        text = context.source.text
        text += "" if re.sub("%.*", "", text).rstrip().endswith(".") else "\n."
        statements: list[Any] = parse_tree("mace4", context, text, _diagnose).children
        return [self._formula(grouped(s.children, self._operators, context), 0) for s in statements]

    def _command(self, statement: Any) -> None:
        word = first_token(statement)
        place = place_of(self._context.source, word)
        if word in _ONLY_FOR_A_SEARCH:
            return
        if word not in (*_COMMANDS, *_ONLY_FOR_UNIFICATION):
            hint = suggestion(word, list(_COMMANDS)) or (
                "; a formula belongs between 'formulas(assumptions).' and 'end_of_list.'"
            )
            raise InputError(f"unknown command '{word}'{hint}", place)
        # A sign that is being declared is not known yet.
        splits_signs = word not in ("op", "redeclare")
        name, arguments, _ = grouped(
            statement.children, self._operators, self._context, splits_signs
        )
        match name, [argument.head for argument in arguments]:
            case "set" | "clear", [str(flag)]:
                self._set(flag, name == "set")
            case "assign", [str(parameter), _]:
                self._assign(parameter, arguments[1])
            case "op", [_, _, _] | ["ordinary", _]:
                self._declare(arguments)
            case "redeclare", [str(meaning), str(sign)] if meaning in self._signs:
                self._redeclare(meaning, sign, place)
            case "if", [str(program)] if program.lower() == "mace4":
                self._conditions.append(place)
            case "if", [_]:
                self._skip_condition(place)
            case "end_if", [] if self._conditions:
                self._conditions.pop()
            case str(), [str(title)] if name in _LISTS:
                self._list(name in _LISTS[:2], title, place)
            case _ if name in _ONLY_FOR_UNIFICATION:
                self._context.warn(f"'{name}' is no axiom to Mace4; state the law as one", place)
            case _:
                raise InputError(f"this '{word}' is not as Mace4's manual has it", place)

    def _set(self, flag: str, is_on: bool) -> None:
        self.flags = self.flags | {flag} if is_on else self.flags - {flag}
        for sign, operator in _WITH_ARITHMETIC.items() if is_on and flag == "arithmetic" else ():
            self._operators.declare(sign, Operator(*operator))

    def _assign(self, parameter: str, value: Expression) -> None:
        if parameter in _SIZES:
            is_negative = value.head == "-" and len(value.arguments) == 1
            number = -_whole(value.arguments[0]) if is_negative else _whole(value)
            both = ["start_size", "end_size"]
            names = {"domain_size": both, "iterate_up_to": both[1:]}.get(parameter, [parameter])
            if number > 0 or names == both[1:]:  # any other value leaves a size open
                self._parameters |= dict.fromkeys(names, number)

    def _declare(self, arguments: tuple[Expression, ...]) -> None:
        *number, kind, signs = arguments
        if kind.head not in (*KINDS, "ordinary"):
            raise InputError(
                f"the kind must be 'ordinary' or one of {', '.join(KINDS)}", kind.place
            )
        if number and not 1 <= _whole(number[0]) <= LOOSEST:
            raise InputError(f"the precedence must be from 1 to {LOOSEST}", number[0].place)
        for sign in signs.arguments if signs.head == LIST else [signs]:
            if kind.head == "ordinary":
                self._operators.forget(_sign_in(str(sign.head)))
            else:
                operator = Operator(_whole(number[0]), str(kind.head))
                self._operators.declare(_sign_in(str(sign.head)), operator)

    def _redeclare(self, meaning: str, written: str, place: Place) -> None:
        operators, old, new = self._operators, self._signs[meaning], _sign_in(written)
        if new != old and new in self._signs.values():
            raise InputError(f"'{new}' already stands for something else", place)
        self._signs[meaning] = new
        for table in (table for table in (operators.unary, operators.binary) if old in table):
            table[new] = table[old]
        if old in operators.quantifiers:
            operators.quantifiers = operators.quantifiers - {old} | {new}

    def _skip_condition(self, place: Place) -> None:
        depth = 1
        for statement in self._rest:
            depth += {"if": 1, "end_if": -1}.get(str(first_token(statement)), 0)
            if depth == 0:
                return
        raise InputError("this 'if' has no 'end_if.'", place)

    def _list(self, has_formulas: bool, title: str, place: Place) -> None:
        for statement in self._rest:
            items = statement.children
            if items == ["end_of_list"]:
                return
            if items[-1] == "end_of_list":
                raise InputError("a full stop is missing before this", self._place(items[-1]))
            if (has_formulas and title != "hints") or (not has_formulas and title == "distinct"):
                expression = grouped(items, self._operators, self._context)
                if has_formulas:
                    role = "goals" if title == "goals" else "assumptions"
                    self.lists[role].append(self._formula(expression, 0))
                elif expression.head == LIST:
                    self.lists["distinct"].append(expression)
                else:
                    raise InputError("expected a list such as [a, b, c]", expression.place)
        raise InputError("this list has no 'end_of_list.'", place)

    def _place(self, token: Token) -> Place:
        return place_of(self._context.source, token)

    def _formula(self, expression: Expression, depth: int) -> Expression:
        """With the meanings of its connectives, and without its attributes."""
        head, arguments, place = expression
        self._context.limits.check("nesting", depth, "this formula", place)
        meaning = next((meaning for meaning, sign in self._signs.items() if sign == head), "")
        if meaning == "attribute" and len(arguments) == 2:
            return self._formula(arguments[0], depth + 1)
        match logical := _LOGICAL.get((meaning, len(arguments))):
            case None:
                return self._plain(expression, depth)
            case Logical.EQUALS:
                sides = tuple([self._plain(side, depth + 1) for side in arguments])
                equation = Expression(logical, sides, place)
                return equation if meaning == "equality" else equation.negated()
            case Logical.ALL | Logical.EXISTS:
                if arguments[0].arguments:
                    raise InputError(f"expected a variable after '{head}'", place)
                return Expression(
                    logical, (arguments[0], self._formula(arguments[1], depth + 1)), place
                )
        operands = list(arguments)
        is_a_chain = logical in (Logical.AND, Logical.OR)
        while is_a_chain and operands[-1].head == head and len(operands[-1].arguments) == 2:
            operands += operands.pop().arguments
        operands = operands[::-1] if meaning == "backward_implication" else operands
        return Expression(logical, tuple([self._formula(o, depth + 1) for o in operands]), place)

    def _plain(self, expression: Expression, depth: int) -> Expression:
        """Checks an atom or a term. The sign of negation is a function there."""
        head, arguments, place = expression
        self._context.limits.check("nesting", depth, "this term", place)
        if head == LIST:
            raise InputError("a list as a term is not supported; write a function for it", place)
        if head in self._signs.values() and head != self._signs["negation"]:
            raise InputError(f"'{head}' cannot stand here; parentheses may be missing", place)
        for argument in arguments:
            self._plain(argument, depth + 1)
        return expression


def _whole(expression: Expression) -> int:
    if expression.arguments or not re.fullmatch("[0-9]{1,18}", str(expression.head)):
        raise InputError("expected a whole number", expression.place)
    return int(str(expression.head))


def _sign_in(written: str) -> str:
    """A sign of several characters may be quoted where it is declared."""
    return written[1:-1] if re.fullmatch(r'"[^\w"]+"', written) else written


def _diagnose(
    _grammar: str, source: Source, offset: int | None, last: Token | None, expected: set[str]
) -> tuple[str, int]:
    closing = {"RPAR": ")", "RSQB": "]", "RBRACE": "}"}
    missing = next((closing[name] for name in sorted(expected) if name in closing), None)
    if offset is None:
        end = min(last.end_pos or 0, len(source.text)) if last else 0
        return f"the text ends without {f'its {missing!r}' if missing else 'a full stop'}", end
    found = source.text[offset]
    if source.text.startswith("%BEGIN", offset):
        return "this comment has no END%", offset
    if found == '"':
        return "this quotation mark has no partner", offset
    cause = f"; a '{missing}' is missing" if missing and found in ".)]}" else ""
    return f"unexpected '{found}'{cause}", offset
