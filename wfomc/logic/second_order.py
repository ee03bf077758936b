"""Second-order quantifiers, which stand beside the sentence and not within it.

The reader takes each out, and leaves an atom of a new predicate in its place. "For all S" becomes
"there is no S such that not". So the sentence stays first-order for every pass that only rearranges
it, and the new predicate is one that the other symbols determine.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

from wfomc.logic.formula import Atom, Formula, conjunction, conjuncts
from wfomc.logic.signature import Function, Predicate
from wfomc.logic.terms import variables

Symbol: TypeAlias = Predicate | Function


@dataclass(frozen=True)
class Quantified:
    """The predicate holds of the variables exactly if some choice of `bound` satisfies the body."""

    predicate: Predicate
    variables: tuple[str, ...]  # that are free in the body
    bound: tuple[Symbol, ...]
    body: Formula
    free: tuple[Symbol, ...]  # the other symbols that it depends on, through `inner` too
    inner: tuple["Quantified", ...] = ()  # those whose predicates are in the body

    @property
    def atom(self) -> Atom:
        return Atom(self.predicate.name, variables(self.variables))

    def with_bodies(self, change: Callable[[Formula], Formula]) -> "Quantified":
        inner = tuple(each.with_bodies(change) for each in self.inner)
        return replace(self, body=change(self.body), inner=inner)

    def merged(self) -> "Quantified":
        """A conjunct of the body that is itself "there is a T" joins this quantifier."""
        parts = conjuncts(self.body)
        joining = [each for each in self.inner if each.atom in parts]
        bodies: dict[Formula, Formula] = {each.atom: each.body for each in joining}
        staying = (each for each in self.inner if each not in joining)
        return replace(
            self,
            bound=(*self.bound, *(symbol for each in joining for symbol in each.bound)),
            body=conjunction(bodies.get(part, part) for part in parts),
            inner=(*staying, *(deeper for each in joining for deeper in each.inner)),
        )


def at_any_depth(outermost: Iterable[Quantified]) -> Iterator[Quantified]:
    for each in outermost:
        yield each
        yield from at_any_depth(each.inner)
