"""`--by`: splitting a count by the values of some terms.

A symbol in the weights can only tell a sum of the sizes of predicates. So each count in a term
becomes a predicate, and the term is computed afterwards from the few sums that the symbols tell.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

from wfomc.arithmetic.exact import Exact, product
from wfomc.errors import InputError, expect
from wfomc.formats.context import Context
from wfomc.formats.sentence_lists.printing import number_text
from wfomc.formats.text import source_of
from wfomc.jobs import AnyProblem
from wfomc.logic.formula import (
    Number,
    Operation,
    Size,
    Total,
    ValueOf,
    conjunction,
    truth,
)
from wfomc.logic.numbers import calculated, compared, is_rigid, sum_of
from wfomc.logic.problem import Problem
from wfomc.logic.ranges import extent, new_range
from wfomc.logic.signature import Domain
from wfomc.logic.sizes import form_of_counts, size_of_predicate, with_a_predicate_for
from wfomc.logic.terms import Variable
from wfomc.options import Options
from wfomc.studies.values import sentence_only

# Positive multiples of the sizes of predicates.
_Sum: TypeAlias = tuple[tuple[int, str], ...]


@dataclass(frozen=True)
class Split:
    stated: AnyProblem  # as the user has it
    problem: AnyProblem  # with the predicates that the sums need
    texts: tuple[str, ...] = ()  # of the terms, as the user has them
    # What stored results know the terms by. It changes with a definition, and not with the layout.
    identity: tuple[str, ...] = ()
    sums: tuple[_Sum, ...] = ()
    terms: tuple[Number, ...] = ()  # with `_stand_in` for each sum

    def by_its_sums(self) -> "Split":
        places = range(len(self.sums))
        return replace(self, texts=tuple(map(str, places)), terms=tuple(map(_stand_in, places)))

    def with_data_of(self, other: AnyProblem) -> "Split | None":
        """For a problem that is the stated one but for its data. None if that changes a domain."""
        assert isinstance(other, Problem) and isinstance(self.stated, Problem)
        assert isinstance(self.problem, Problem)
        if other.domains != self.stated.domains:
            return None
        own = other if self.problem is self.stated else replace(self.problem, data=other.data)
        return replace(self, stated=other, problem=own)

    def by_terms(
        self, by_sums: Mapping[tuple[int, ...], Exact], problem: Problem, options: Options
    ) -> dict[tuple[int, ...], Exact]:
        """From the counts by the values of the sums."""
        counts: dict[tuple[int, ...], Exact] = {}
        domains = {domain.name: domain for domain in problem.domains}
        for sums, count in by_sums.items():
            if count != 0:
                domains |= {_stand_in(i).domain: Domain("", size) for i, size in enumerate(sums)}
                pairs = zip(self.texts, self.terms, strict=True)
                values = tuple(_value(*pair, domains, problem.n) for pair in pairs)
                counts[values] = product([counts[values] + count]) if values in counts else count
        if len(self.terms) == 1:
            options.limits.check("ground_size", max(counts, default=(0,))[0], "the row of counts")
        return counts


def split_of(problem: AnyProblem, by: str | tuple[str, ...] | None, options: Options) -> Split:
    """A predicate's name is short for its size."""
    texts = by if isinstance(by, tuple) else () if by is None else (by,)
    if not texts:
        return Split(problem, problem)
    sums, identity, terms = _Sums(sentence_only(problem, "--by")), [], []
    with options.limits.room_to_recurse():
        for text in texts:
            expect("by", text, str, "a predicate's name or a term, or a tuple of them")
            if text in sums.problem.own_predicates:
                number: Number = size_of_predicate(text, sums.problem.signature[text])
            else:
                from wfomc.formats.first_order.queries import read_closed_number

                context = Context(source_of("<--by>", text), options)
                sums.problem, number = read_closed_number(sums.problem, context)
            identity.append(text if text in sums.problem.own_predicates else number_text(number))
            terms.append(sums.in_place_of(number))
    return Split(problem, sums.problem, texts, tuple(identity), tuple(sums.places), tuple(terms))


def _stand_in(place: int) -> Size:
    return Size(f"sum {place}")


def _value(text: str, term: Number, domains: Mapping[str, Domain], n: int) -> int:
    if (value := extent(term, domains, n)) is None or value.least < 0:
        fault = "undefined" if value is None else "negative"
        raise InputError(f"--by takes a term that is never {fault}, but '{text}' is in some model")
    return value.least


class _Sums:
    """Collects the sums of some terms, and gives the problem their predicates."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.places: dict[_Sum, int] = {}

    def in_place_of(self, number: Number) -> Number:
        """The same number, with stand-ins for all that depends on the model."""
        if is_rigid(number):
            return number
        multiples: list[tuple[int, str]] = []
        rest: list[tuple[Number, int]] = []
        for part, c in form_of_counts(number).items():
            if isinstance(part, Operation):
                rest.append(
                    (Operation(part.operator, tuple(map(self.in_place_of, part.operands))), c)
                )
            elif is_rigid(part):
                rest.append((part, c))
            else:
                multiples += [
                    (c * sign, self._predicate(each)) for sign, each in self._counts(part)
                ]
        for sign in (1, -1):
            if own := tuple((sign * c, name) for c, name in multiples if sign * c > 0):
                rest.append((_stand_in(self.places.setdefault(own, len(self.places))), sign))
        return sum_of(rest)

    def _counts(self, number: Number) -> list[tuple[int, Total]]:
        """A sum as counts with signs: a positive summand s is how many k there are in 1..s."""
        total = number if isinstance(number, Total) else Total((), truth(True), number)
        if total.summand == 1:
            return [(1, total)]
        counts = []
        for sign, summand in ((1, total.summand), (-1, calculated("-", total.summand))):
            supply = self.problem.name_supply(compared(total, "=", 0))
            name, units = supply.numbered("unit"), new_range(supply.numbered("units"), 1, summand)
            self.problem = self.problem.with_ranges([units])
            is_within = compared(ValueOf(Variable(name), units.name), "<=", summand)
            where = conjunction([total.where, is_within])
            counts.append((sign, Total((*total.variables, (name, units.name)), where)))
        return counts

    def _predicate(self, count: Total) -> str:
        self.problem, name = with_a_predicate_for(self.problem, count)
        return name
