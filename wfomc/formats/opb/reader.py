"""Linear OPB, as in the pseudo-Boolean competition, with PBCount's weights and projections."""

import re

from wfomc.arithmetic.condition import COMPARISONS, Condition
from wfomc.arithmetic.exact import text_of
from wfomc.errors import InputError, Place, Source, suggestion
from wfomc.formats.context import Context
from wfomc.formats.numbers import SPELLINGS, read_integer, read_number
from wfomc.formats.propositional import (
    Annotations,
    Word,
    lines_of,
    words_of,
)
from wfomc.grounding.ground_problem import Constraint, GroundProblem
from wfomc.grounding.reduction import collected
from wfomc.limits import Limits

# Such as x1, on_3, at[1][2], at(1,2), x_{1,2}, a.b, or anything in quotes.
_NAME = r'[^\W\d](?:\w|\.(?=[^\W\d])|[\[({][-\w,.]*[\])}]|\^(?=\{))*|"[^"\s]+"'
_NUMBER = r"(?:[-+]\s*)?\.?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?(?:/[0-9]+)?"
_TOKEN = re.compile(rf"(?:min|max|soft):|~?(?P<name>{_NAME})|{_NUMBER}|[<>!=]+|\S")
_LITERAL = re.compile(rf"(~?)({_NAME})")
_NUMBERED = re.compile("x0*([0-9]+)")
_HEADER_FIELD = re.compile(r"#(variable|constraint)=\s*(\S+)")


def read_opb(context: Context) -> GroundProblem:
    """Without a header, the variables are those up to the highest number that `_Names` gives."""
    source, limits = context.source, context.limits
    annotations = Annotations(context)
    names = _Names(source, annotations, limits)
    declared: dict[str, tuple[int, Place]] = {}
    constraints: list[Constraint] = []
    pending: list[Word] = []
    found = 0
    for line, offset in lines_of(source):
        if line[0] == "*":
            _read_comment(words_of(line, offset, source), annotations, names, context)
            for field in _HEADER_FIELD.finditer(line) if not found else ():
                place = Place(source, offset + field.start(2))
                declared.setdefault(field[1], (read_integer(field[2], place, limits), place))
            continue
        for match in _TOKEN.finditer(line):
            pending.append(Word(match[0], Place(source, offset + match.start())))
            if match[0] == ";":
                if pending[0].text in ("min:", "max:"):
                    _read_objective(pending[1:-1], names, limits)
                else:
                    constraints.append(_read_constraint(pending, names, limits))
                    found += 1
                pending = []
    if pending:
        raise InputError("the last constraint does not end in ';'", pending[-1].place)
    if not declared and not found:
        raise InputError("expected a header or a constraint", Place(source, 0))
    variables, place_of_variables = declared.get("variable", annotations.highest)
    limits.check("ground_size", variables, "this number of variables", place_of_variables)
    annotations.check_declared(variables)
    if "constraint" in declared:
        number, place = declared["constraint"]
        annotations.check_found(found, number, "constraints", place)
    return GroundProblem(
        variables,
        *collected(constraints),
        weights=annotations.weights(),
        shown=annotations.shown,
        names=names.in_order(variables),
    )


class _Names:
    """Gives each variable its number, from 1.

    If all are called xK, that is K, or K + 1 if there is an x0. If any has another name, they are
    numbered as they first appear.
    """

    def __init__(self, source: Source, annotations: Annotations, limits: Limits) -> None:
        self._annotations, self._limits = annotations, limits
        lines = (line for line, _ in lines_of(source) if line[0] != "*")
        written = dict.fromkeys(name for line in lines for name in _TOKEN.findall(line) if name)
        numbered = [_NUMBERED.fullmatch(name) for name in written]
        self._shift = int(any(match and match[1] == "0" for match in numbered))
        self._numbers = {} if all(numbered) else {name: i for i, name in enumerate(written, 1)}
        self._met: dict[str, int] = {}  # the names that have been looked up and checked

    def in_order(self, variables: int) -> tuple[str, ...]:
        """The names by their numbers. There are none if the variable K is called xK."""
        from_zero = (f"x{k}" for k in range(variables * self._shift))
        return tuple(self._numbers or from_zero)

    def is_name(self, text: str) -> bool:
        """Whether a word of a comment is a variable with a name of its own, or its negation."""
        return text.lstrip("-~") in self._numbers

    def literal(self, word: Word) -> int | None:
        """For a word of a constraint. None if it is no literal."""
        if (match := _LITERAL.fullmatch(word.text)) is None:
            return None
        if (variable := self._met.get(match[2])) is None:
            variable = self._annotations.literal(self.in_digits(Word(match[2], word.place)))
            self._limits.check("ground_size", variable, "this number of variables", word.place)
            self._met[match[2]] = variable
        return -variable if match[1] else variable

    def in_digits(self, word: Word) -> Word:
        """As DIMACS writes a literal. In a weight or a projection, K is short for xK."""
        is_negative, name = word.text.startswith(("-", "~")), word.text.lstrip("+-~")
        name = f"x{name}" if name.isdecimal() else name
        if not self._numbers and (match := _NUMBERED.fullmatch(name)):
            number = read_integer(match[1], word.place, self._limits) + self._shift
        elif not (self._numbers or self._shift):
            return word  # its reader says what is wrong with it
        elif (number := self._numbers.get(name, 0)) == 0:
            hint = suggestion(name, list(self._numbers))
            raise InputError(f"no constraint has the variable '{name}'{hint}", word.place)
        return Word(text_of(-number if is_negative else number), word.place)


def _read_comment(
    words: list[Word], annotations: Annotations, names: _Names, context: Context
) -> None:
    def read_weight(keyword: Word, rest: list[Word]) -> None:
        annotations.read_weight(keyword, [*map(names.in_digits, rest[:1]), *rest[1:]])

    def read_shown(keyword: Word, rest: list[Word]) -> None:  # the last word is the closing 0
        annotations.read_shown(keyword, [*map(names.in_digits, rest[:-1]), *rest[-1:]])

    match [word.text for word in words[:3]]:
        case ["*", "w", first] if first.removeprefix("-").isdecimal() or names.is_name(first):
            read_weight(words[1], words[2:])
        case ["*", "p", "show"]:
            read_shown(words[2], words[3:])
        case ["*", "ind", first] if first.isdecimal() or names.is_name(first):
            read_shown(words[1], words[2:])
        case ["*", "p", "weight"]:
            read_weight(words[2], words[3:])
        case ["*", "w", first] if _NUMBERED.fullmatch(first.lstrip("-~")) and len(words) < 6:
            message = "this line is only a comment; for a weight, write '* p weight'"
            context.warn(message, words[1].place)
        case ["*", "p", _]:
            annotations.warn_unknown(words[2], "* p", ["show", "weight"])


def _read_objective(words: list[Word], names: _Names, limits: Limits) -> None:
    """It does not change the models, so it may have products. But its variables count."""
    for word in words:
        if names.literal(word) is None and word.text not in ("+", "-", "*"):
            read_number("".join(word.text.split()), word.place, limits)


def _read_constraint(words: list[Word], names: _Names, limits: Limits) -> Constraint:
    if words[0].text in ("soft:", "["):
        message = "soft constraints (WBO) are not supported; a count weighs literals"
        raise InputError(message, words[0].place)
    position = next((i for i, word in enumerate(words) if word.text[0] in "<>!=≤≥≠"), None)
    terms = _read_terms(words[: -1 if position is None else position], names, limits)
    written = "" if position is None else words[position].text
    comparison = SPELLINGS.get(written, written)
    if position is None or comparison not in COMPARISONS:
        raise InputError("expected '>=', '=' or '<='", words[position or -1].place)
    bound = _read_coefficient(words[position + 1], limits)
    if words[position + 2].text != ";":
        raise InputError("expected ';' after the bound", words[position + 2].place)
    return Constraint.linear(terms, Condition.compare(comparison, bound))


def _read_coefficient(word: Word, limits: Limits) -> int:
    return read_integer("".join(word.text.split()), word.place, limits)


def _read_terms(words: list[Word], names: _Names, limits: Limits) -> list[tuple[int, int]]:
    terms = []
    for i in range(0, len(words), 2):
        if _LITERAL.fullmatch(words[i].text):
            problem = "products of variables are not linear" if i else "write it as '+1 x1'"
            raise InputError(f"expected a coefficient; {problem}", words[i].place)
        coefficient = _read_coefficient(words[i], limits)
        word = words[min(i + 1, len(words) - 1)]
        if (literal := names.literal(word)) is None:
            raise InputError("expected a variable such as x1 after the coefficient", word.place)
        terms.append((coefficient, literal))
    return terms
