"""Reading a problem in the TPTP's languages CNF and FOF, and a query in its words."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from lark import Token

from wfomc.errors import InputError, Place, Source, suggestion
from wfomc.formats.alchemy.database import Database
from wfomc.formats.context import Context
from wfomc.formats.first_order.domains import Domains
from wfomc.formats.first_order.syntax import first_token, parse_tree, place_of
from wfomc.formats.provers.expressions import Expression, Logical
from wfomc.formats.provers.translation import DOMAIN, Dialect, Translator
from wfomc.formats.text import read_source
from wfomc.logic.formula import Formula, Not, conjunction
from wfomc.logic.problem import Fact, Problem
from wfomc.logic.signature import Function

_ASSUMED = ("axiom", "hypothesis", "definition", "assumption", "lemma", "theorem", "corollary")
_ASSUMED_TOO, _DENIED = ("plain", "negated_conjecture"), ("conjecture", "question")
_OTHER_LOGICS = {
    "tff": "typed first-order logic",
    "tcf": "typed clauses",
    "thf": "higher-order logic",
    "tpi": "the process instruction language",
}
# Each with its meaning, whether that is negated, and whether its sides are exchanged.
_CONNECTIVES = {
    "=": (Logical.EQUALS, False, False),
    "!=": (Logical.EQUALS, True, False),
    "=>": (Logical.IMPLIES, False, False),
    "<=": (Logical.IMPLIES, False, True),
    "<=>": (Logical.IFF, False, False),
    "<~>": (Logical.IFF, True, False),
    "~|": (Logical.OR, True, False),
    "~&": (Logical.AND, True, False),
}
_TRUTHS = {"$true": Logical.TRUE, "$false": Logical.FALSE}
_LONGEST_NUMBER, _LONGEST_EXPONENT = 1000, 4


class _Annotated(NamedTuple):
    language: str
    name: str
    is_denied: bool
    formula: Expression


def read_tptp(context: Context, n: int | None, database: Database) -> Problem:
    """Some conjecture must fail. What that or a `?` asks for is no part of a model."""
    database.declare(Domains(), [])
    annotated = _Files(context).formulas(context.source, ())
    uses = _uses(each.formula for each in annotated)
    objects = _objects(name for name, _ in uses)
    overloaded = (name for name, times in Counter(name for name, _ in uses).items() if times > 1)
    translator = Translator(_dialect(objects, overloaded), context)
    assumed: list[Formula] = []
    conjectures: list[Formula] = []
    for language, _, is_denied, formula in annotated:
        (conjectures if is_denied else assumed).append(translator.closed(formula))
        if language == "fof" and translator.free_variables:
            name = translator.free_variables[0]
            message = (
                f"'{name}' is free, so the formula is taken to hold for all; write '![{name}]:'"
            )
            context.warn(message, formula.place)
    problem = translator.problem(
        [*assumed, *[Not(conjunction(conjectures))] * bool(conjectures)], n
    )
    # A model shows which element each object is, unless its name tells.
    shown = {name: index for name, index in objects.items() if name != str(index)}
    functions = (*problem.functions, *(Function(name, (), DOMAIN) for name in shown))
    facts = [Fact(name, (index,), True) for name, index in shown.items()]
    return replace(problem, functions=functions).with_facts(facts)


def read_query(problem: Problem, context: Context) -> Formula:
    """A formula without `fof(name, role, …)` around it."""
    tree = parse_tree("tptp:formula", context, explain=_diagnose)
    formula = _expression(tree.children[0], context, 0)
    objects = {str(element.index): element.index for element in problem.named}
    objects |= {f.predicate: f.elements[0] for f in problem.evidence if _is_an_object(f.predicate)}
    overloaded = (name.rpartition("/")[0] for name in problem.signature)
    return Translator(_dialect(objects, overloaded), context, problem).closed(formula)


def _dialect(objects: dict[str, int], overloaded: Iterable[str]) -> Dialect:
    return Dialect(lambda name: name[0].isupper(), objects, frozenset(overloaded))


def _is_an_object(name: str) -> bool:
    return bool(re.match(r'"|-?[0-9]', name))


def _uses(formulas: Iterable[Expression]) -> set[tuple[str, int]]:
    """Each name with its number of arguments."""
    uses, stack = set(), list(formulas)
    while stack:
        head, arguments, _ = stack.pop()
        stack += arguments
        if isinstance(head, str):
            uses.add((head, len(arguments)))
    return uses


def _objects(names: Iterable[str]) -> dict[str, int]:
    """Numbers and distinct objects stand for themselves, so each is an element of its own."""
    own = set(filter(_is_an_object, names))
    ordered = sorted(own, key=lambda name: (not name.isdecimal(), len(name), name))
    return {name: index for index, name in enumerate(ordered)}


class _Files:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._done: dict[str, list[_Annotated]] = {}

    def formulas(self, source: Source, around: tuple[str, ...]) -> list[_Annotated]:
        """Its own, and those that it includes. `around` has the files that are being read."""
        context, path = replace(self._context, source=source), os.path.realpath(source.name)
        if path not in self._done:
            found: list[_Annotated] = []
            lines: list[Any] = parse_tree("tptp", context, explain=_diagnose).children
            for line in lines:
                if line.data == "include":
                    found += self._included(line, source, (*around, path))
                else:
                    found.append(_annotated(line, context))
            self._done[path] = list({id(each): each for each in found}.values())
        return self._done[path]

    def _included(self, line: Any, source: Source, around: tuple[str, ...]) -> Iterator[_Annotated]:
        context, (_, quoted, *selection) = self._context, line.children
        place, written = place_of(source, quoted), _unquoted(quoted)
        context.limits.check("nesting", len(around), "this chain of files", place)
        included = context.includes.read(written, place, partial(self._read, written, source))
        if os.path.realpath(included.name) in around:
            raise InputError(f"{included.name} includes itself", place)
        formulas = self.formulas(included, around)
        names = [each.name for each in formulas]
        wanted = {_unquoted(word): word for each in selection for word in each.children}
        for name in wanted.keys() - set(names):
            message = f"{written} has no formula '{name}'{suggestion(name, names)}"
            raise InputError(message, place_of(source, wanted[name]))
        return (each for each in formulas if not selection or each.name in wanted)

    def _read(self, written: str, source: Source) -> Source:
        """From beside the file that includes it, or else from the library that $TPTP names."""
        folders = [os.path.dirname(source.name) or os.curdir, *filter(None, [os.getenv("TPTP")])]
        paths = [os.path.join(folder, written) for folder in folders]
        if (path := next(filter(os.path.exists, paths), None)) is None:
            cure = "" if folders[1:] else "; for the TPTP's own axioms, set TPTP to its folder"
            raise InputError(f"cannot find {written} in {' or in '.join(folders)}{cure}")
        return read_source(path, self._context.limits)


def _annotated(line: Any, context: Context) -> _Annotated:
    language, name, role, formula, *_ = line.children
    if role not in (known := [*_ASSUMED, *_ASSUMED_TOO, *_DENIED]):
        message = f"the role '{role}' is not supported{suggestion(role, known)}"
        raise InputError(message, place_of(context.source, role))
    expression = _expression(formula, context, 0)
    return _Annotated(str(language), _unquoted(name), role in _DENIED, expression)


def _expression(node: Any, context: Context, depth: int) -> Expression:
    parts, place = node.children, place_of(context.source, first_token(node))
    context.limits.check("nesting", depth, "this formula", place)
    words = [part for part in parts if isinstance(part, Token)]
    inner = tuple([_expression(p, context, depth + 1) for p in parts if not isinstance(p, Token)])
    match node.data:
        case "binary":
            meaning, is_negated, is_exchanged = _CONNECTIVES[words[0]]
            expression = Expression(meaning, inner[::-1] if is_exchanged else inner, place)
            return expression.negated() if is_negated else expression
        case "chain":
            return Expression(Logical.OR if words[0] == "|" else Logical.AND, inner, place)
        case "negation":
            return inner[0].negated()
        case "quantified":
            quantifier, body = Logical.ALL if words[0] == "!" else Logical.EXISTS, inner[0]
            context.limits.check("nesting", depth + len(words), "this formula", place)
            for variable in reversed(words[1:]):
                body = Expression(quantifier, (Expression(str(variable), (), place), body), place)
            return body
    if words[0] in _TRUTHS and not inner:
        return Expression(_TRUTHS[words[0]], (), place)
    return Expression(_symbol(words[0], place), inner, place)


def _symbol(word: Token, place: Place) -> str:
    """One name for all the ways to write it."""
    if word.type == "DOLLAR_WORD":
        raise InputError(f"'{word}' is not supported; of the $ words, only $true and $false", place)
    if word.type == "NUMBER":
        exponent = word.lower().partition("e")[2]
        if (
            len(word) > _LONGEST_NUMBER
            or len(exponent) > _LONGEST_EXPONENT
            or re.search("/0+$", word)
        ):
            raise InputError("this number is too long, or divides by 0", place)
        return _number(str(word))
    is_plain = re.fullmatch(r"'([a-z][A-Za-z0-9_]*|[-+*/\\^@<>]+)'", word)
    return _unquoted(word) if is_plain else str(word)


def _number(text: str) -> str:
    """Integers, rationals and reals are all different, so each keeps its kind."""
    if "/" in text:
        return "{}/{}".format(*Fraction(text).as_integer_ratio())
    if not re.search("[.eE]", text):
        return str(int(text))
    whole, _, fraction = f"{Decimal(text) or Decimal(0):f}".partition(".")
    return f"{whole}.{fraction.rstrip('0') or 0}"


def _unquoted(word: Token) -> str:
    return re.sub(r"\\(.)", r"\1", word[1:-1]) if word.type == "SINGLE_QUOTED" else str(word)


def _diagnose(
    _grammar: str, source: Source, offset: int | None, last: Token | None, expected: set[str]
) -> tuple[str, int]:
    if offset is None:
        what = (
            "a full stop" if "DOT" in expected else "a ')'" if "RPAR" in expected else "a formula"
        )
        return f"the text ends where {what} is expected", last.end_pos or 0 if last else 0
    rest = source.text[offset : offset + 40]
    found = (re.match(r"\w+|<=>|=>|.", rest, re.DOTALL) or [""])[0]
    if "LANGUAGE" in expected:
        if found in _OTHER_LOGICS:
            return f"'{found}' is {_OTHER_LOGICS[found]}; only cnf and fof are supported", offset
        return f"expected 'cnf', 'fof' or 'include', found '{found}'", offset
    if rest.startswith("/*"):
        return "this comment has no end", offset
    if found == ":" and last is not None and last.type == "UPPER_WORD":
        return "a variable's type belongs to tff, and only cnf and fof are supported", offset
    if "RPAR" in expected and re.match(r"[-+*/\\^@<>=&|]|~[|&]", rest):
        return f"this '{found}' needs parentheses: the TPTP gives its operators no order", offset
    missing = "; a full stop is missing" if "DOT" in expected else ""
    return f"unexpected '{found}'{missing}", offset
