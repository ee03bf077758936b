"""What DIMACS and OPB files share: numbered variables, and weights and projections in comments."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from operator import call
from typing import NamedTuple

from wfomc.arithmetic.exact import Exact, Polynomial, Rational, text_of
from wfomc.errors import InputError, Place, Source, UnsupportedError, suggestion
from wfomc.formats.context import Context
from wfomc.formats.numbers import read_integer, read_number
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.logic.problem import Problem
from wfomc.naming import INTERNAL


class Word(NamedTuple):
    text: str
    place: Place


def lines_of(source: Source) -> Iterator[tuple[str, int]]:
    """The lines that are not blank, without their indentation, and their offsets."""
    return ((match[0], match.start()) for match in re.finditer(r"\S.*", source.text))


def words_of(line: str, offset: int, source: Source) -> list[Word]:
    return [Word(m[0], Place(source, offset + m.start())) for m in re.finditer(r"\S+", line)]


class Annotations:
    """Collects the weight and projection lines of a file."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._limits = context.limits
        self._weights: dict[int, Rational] = {}
        self._places: dict[int, Place] = {}
        self._shown: set[int] | None = None
        self.first_weight: Word | None = None
        self.first_shown: Word | None = None
        self.highest: tuple[int, Place | None] = (0, None)

    def literal(self, word: Word) -> int:
        literal = read_integer(*word, self._limits)
        if literal == 0:
            raise InputError("expected a variable, found 0", word.place)
        if abs(literal) > self.highest[0]:
            self.highest = abs(literal), word.place
        return literal

    def read_weight(self, keyword: Word, words: list[Word]) -> int:
        """`LITERAL WEIGHT 0`, where the 0 may be missing. Returns the literal."""
        if [word.text for word in words[2:]] not in ([], ["0"]) or len(words) < 2:
            raise InputError("expected a literal, its weight and 0", keyword.place)
        literal = self.literal(words[0])
        self.set_weight(literal, read_number(*words[1], self._limits), words[0])
        return literal

    def set_weight(self, literal: int, weight: Rational, word: Word) -> None:
        self.first_weight = self.first_weight or word
        self._places[literal] = word.place
        if self._weights.setdefault(literal, weight) != weight:
            raise InputError(f"literal {literal} already has a weight", word.place)

    def has_weight(self, literal: int) -> bool:
        return literal in self._weights

    def read_shown(self, keyword: Word, words: list[Word]) -> None:
        if not words or words[-1].text != "0":
            raise InputError("the list of variables must end in 0", keyword.place)
        self.first_shown = self.first_shown or keyword
        self._shown = self._shown or set()
        self._shown.update(abs(self.literal(word)) for word in words[:-1])

    def warn_unknown(self, word: Word, lead: str, known: list[str]) -> None:
        """For a comment that has the look of a directive."""
        hint = suggestion(word.text, known) or f"; the known ones are {' and '.join(known)}"
        self._context.warn(f"the unknown line '{lead} {word.text}' is ignored{hint}", word.place)

    def check_declared(self, variables: int) -> None:
        highest, place = self.highest
        if highest > variables:
            raise InputError(f"the header declares only {variables} variables", place)

    def check_found(self, found: int, declared: int, what: str, place: Place) -> None:
        if found != declared and not self._context.options.ignore_clause_count:
            raise InputError(
                f"the header declares {text_of(declared)} {what}, but the file has {found}",
                place,
                "if the file is whole, pass --ignore-clause-count",
            )

    @property
    def shown(self) -> frozenset[int] | None:
        return None if self._shown is None else frozenset(self._shown)

    def weights(self) -> dict[int, tuple[Exact, Exact]]:
        """A lone weight w in (0, 1) leaves 1 - w to its complement; any other leaves 1."""
        counted = {
            literal: weight
            for literal, weight in self._weights.items()
            if self._shown is None or abs(literal) in self._shown
        }
        lone = {literal: weight for literal, weight in counted.items() if -literal not in counted}
        if doubtful := [literal for literal, w in lone.items() if w <= 0 or w == 1]:
            literal = doubtful[0]
            self._context.warn(
                f"the literal {-literal} has no weight, and gets 1, not 1 - w as in some counters; "
                "give both literals a weight",
                self._places[literal],
            )
        counted |= {-literal: 1 - w if 0 < w < 1 else 1 for literal, w in lone.items()}
        pairs = ((v, (counted[v], counted[-v])) for v in sorted(counted) if v > 0)
        return {variable: pair for variable, pair in pairs if pair != (1, 1)}


def comments(ground: GroundProblem, source: Problem | None) -> Iterator[str]:
    """The factor of a pinned order, and the atoms' names."""
    if ground.orders != 1:
        yield f"the order is pinned: multiply the count by the factor {text_of(ground.orders)}"
    if source is None:
        return
    # There can be millions of atoms, so each element's name is made only once for a predicate.
    names: dict[str, list[Callable[[int], str]]] = {}
    for variable, (predicate, elements) in enumerate(ground.atoms, 1):
        if predicate not in names:
            names[predicate] = [*map(cache, source.element_names(predicate, len(elements)))]
        arguments = f"({','.join(map(call, names[predicate], elements))})" if elements else ""
        # A word comes first, so that no name can read as a directive to a counter.
        kind = "aux" if predicate.startswith(INTERNAL) else "atom"
        yield f"{kind} {variable} {predicate}{arguments}"


def weight_lines(ground: GroundProblem) -> Iterator[tuple[int, str]]:
    """Both literals of every variable, if any has weights, since counters differ on the rest."""
    for variable in range(1, ground.variables + 1) if ground.weights else ():
        if ground.shown is None or variable in ground.shown:
            for literal, weight in zip(
                (variable, -variable), ground.weights_of(variable), strict=True
            ):
                if isinstance(weight, Polynomial):
                    raise UnsupportedError(
                        f"the symbolic weight {weight} cannot be written to a file; "
                        "give it a value, or use 'wfomc count'"
                    )
                yield literal, _decimal_or_fraction(weight)


def _decimal_or_fraction(weight: Rational) -> str:
    """A decimal wherever that is exact: more counters read those."""
    places = weight.denominator.bit_length()
    scaled = Fraction(weight) * 10**places if places < 1000 else weight
    if weight.denominator == 1 or scaled.denominator != 1:
        return text_of(weight)
    digits = text_of(abs(scaled.numerator)).zfill(places + 1)
    return f"{'-' if weight < 0 else ''}{digits[:-places]}.{digits[-places:]}".rstrip("0")
