"""Symbols in the weights whose degrees tell the sizes of predicates in a count."""

from collections.abc import Callable, Collection, Iterable, Mapping

from wfomc.arithmetic.exact import Exact, Rational, polynomial, symbol, terms_of
from wfomc.logic.problem import Problem


class Marks:
    """A new symbol on the true atoms of some predicates, in `marked`.

    A predicate may have the mark of an outer rewrite already, which then passes through unchanged.
    """

    def __init__(self, problem: Problem, predicates: Iterable[str]) -> None:
        supply = problem.name_supply()
        self._symbols = {name: supply.mark(f"|{name}|") for name in sorted(set(predicates))}
        self.marked = problem.marked({name: symbol(mark) for name, mark in self._symbols.items()})

    def reweighed(
        self,
        count: Exact,
        weight: Callable[[Mapping[str, int]], Rational],
        keep: Collection[str] = (),
    ) -> Exact:
        """With each term times the weight of its sizes. Only the marks of `keep` remain."""
        dropped = {mark for name, mark in self._symbols.items() if name not in keep}
        return polynomial(
            (
                tuple(power for power in monomial if power[0] not in dropped),
                coefficient
                * weight({p: dict(monomial).get(mark, 0) for p, mark in self._symbols.items()}),
            )
            for monomial, coefficient in terms_of(count).items()
        )

    def capped(self, count: Exact, caps: Mapping[str, int]) -> Exact:
        """Without the terms in which a predicate is larger than its cap."""
        if not caps:
            return count
        return self.reweighed(
            count, lambda sizes: all(sizes[p] <= cap for p, cap in caps.items()), self._symbols
        )
