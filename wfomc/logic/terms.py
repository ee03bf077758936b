"""Terms: what stands for an element."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from wfomc.errors import Place


@dataclass(frozen=True, slots=True)
class Variable:
    name: str


@dataclass(frozen=True, slots=True, order=True)
class Element:
    """The same in every model: a position in a domain."""

    domain: str
    index: int
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Application:
    """A function's value, which the model chooses. A constant is a function without arguments."""

    function: str
    terms: tuple["Term", ...] = ()
    place: Place | None = field(default=None, compare=False, repr=False)


Term: TypeAlias = Variable | Element | Application


def variables(names: Iterable[str]) -> tuple[Variable, ...]:
    return tuple(map(Variable, names))


def subterms(terms: Iterable[Term]) -> Iterator[Term]:
    """The terms and all their parts, each before its arguments."""
    stack = list(terms)[::-1]
    while stack:
        yield (term := stack.pop())
        if isinstance(term, Application):
            stack.extend(reversed(term.terms))


def substituted(term: Term, images: Mapping[Variable, Term]) -> Term:
    if isinstance(term, Application):
        return replace(term, terms=tuple([substituted(part, images) for part in term.terms]))
    return images.get(term, term) if isinstance(term, Variable) else term


def with_elements(term: Term, image: Callable[[Element], Element]) -> Term:
    if isinstance(term, Application):
        return replace(term, terms=tuple([with_elements(part, image) for part in term.terms]))
    return image(term) if isinstance(term, Element) else term
