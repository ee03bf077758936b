"""Terms and formulas as both formats have them, before their symbols are checked."""

from enum import Enum, auto
from typing import NamedTuple

from wfomc.errors import Place
from wfomc.logic.axioms import built_in_role
from wfomc.naming import INTERNAL


class Logical(Enum):
    """What a format's own sign for it means."""

    TRUE = auto()
    FALSE = auto()
    NOT = auto()
    AND = auto()  # of any number of operands, like OR
    OR = auto()
    IMPLIES = auto()
    IFF = auto()
    EQUALS = auto()
    ALL = auto()  # its arguments are a variable and a formula, as those of EXISTS are
    EXISTS = auto()


class Expression(NamedTuple):
    head: str | Logical
    arguments: tuple["Expression", ...]
    place: Place

    def negated(self) -> "Expression":
        return Expression(Logical.NOT, (self,), self.place)


def symbol_for(name: str) -> str:
    """In parentheses if wfomc has a meaning of its own for the name, as it has for @ and LEQ."""
    return f"({name})" if name.startswith(INTERNAL) or built_in_role(name) else name


def name_of(symbol: str) -> str:
    """The inverse of `symbol_for`."""
    return symbol[1:-1] if symbol.startswith("(") else symbol
