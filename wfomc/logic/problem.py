"""A counting problem: a sentence over a signature, with axioms, weights and evidence."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import reduce
from itertools import chain
from math import prod
from operator import call, or_
from typing import NamedTuple, TypeVar

from wfomc.arithmetic.exact import Exact, symbols_of
from wfomc.errors import (
    InputError,
    InputWarning,
    Place,
    Source,
    UnsupportedError,
    suggestion,
)
from wfomc.forking import cached_property
from wfomc.logic.axioms import LEQ, Axiom, GraphAxiom, Order
from wfomc.logic.bounds import Bound
from wfomc.logic.features import Feature
from wfomc.logic.formula import (
    Atom,
    Exists,
    Formula,
    Not,
    conjunction,
    conjuncts,
    elements_in,
    subformulas,
    symbols_in,
    variables_in,
)
from wfomc.logic.resizing import resizing
from wfomc.logic.restrictions import Restriction
from wfomc.logic.signature import RULE, Domain, Function, Predicate
from wfomc.logic.terms import Element
from wfomc.naming import INTERNAL, NameSupply, is_made_from

# No limit is this high, so a larger number of atoms need not be computed.
_ASTRONOMICAL = 1 << 200


class Cardinality(NamedTuple):
    """The sum of `coefficient * |predicate|` meets the bound."""

    terms: tuple[tuple[int, str], ...]
    bound: Bound


@dataclass(frozen=True, slots=True)
class Fact:
    """A ground literal of the evidence. For a function, the last element is its value."""

    predicate: str
    elements: tuple[int, ...]
    value: bool
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class AtomWeight:
    """The weights of one ground atom, in the place of its predicate's. It has arguments."""

    predicate: str
    elements: tuple[int, ...]
    true: Exact
    false: Exact
    place: Place | None = field(default=None, compare=False, repr=False)


# Something that is said of one ground atom.
GroundRow = TypeVar("GroundRow", Fact, AtomWeight)


class Origin(NamedTuple):
    """What a problem was read from. More evidence can add elements, so it is then read again."""

    source: Source
    format: str
    databases: tuple[Source, ...] = ()
    closed: tuple[str, ...] = ()


@dataclass(frozen=True)
class Problem:
    """What `load` and `parse` return. Immutable and picklable; its fields are not public.

    A new field needs a line in `_FEATURES`, a place in `independent_parts` and one in the
    fingerprint.
    """

    sentence: Formula
    domains: tuple[Domain, ...]
    # Every symbol that a model interprets, whether or not the sentence has it.
    predicates: tuple[Predicate, ...]
    functions: tuple[Function, ...] = ()
    axioms: tuple[Axiom, ...] = ()
    weighted: tuple[tuple[str, Exact, Exact], ...] = ()
    # At most one for each atom.
    atom_weights: tuple[AtomWeight, ...] = ()
    constraints: tuple[Cardinality, ...] = ()
    evidence: tuple[Fact, ...] = ()
    closed: tuple[str, ...] = ()
    # Predicates whose true atoms weigh e to the given power: the soft rules of a Markov network.
    soft: tuple[tuple[str, Fraction], ...] = ()
    # The elements that the sentence, the evidence or an atom's weights name, in order. One stays
    # here when a rewrite takes out its last mention, and so does one that only a query names.
    named: tuple[Element, ...] = ()
    # Each isomorphism class counts once. An isomorphism fixes the elements in `named`.
    unlabelled: bool = False
    # For a term of a sum: which of the models it counts.
    restriction: Restriction | None = None
    # The warnings that reading it drew.
    doubts: tuple[InputWarning, ...] = field(default=(), compare=False, repr=False)
    origin: Origin | None = field(default=None, compare=False, repr=False)

    def __setstate__(self, state: dict[str, object]) -> None:
        """Only the fields are unpickled. What another release derived from them may be untrue."""
        vars(self).update({f.name: state.get(f.name, f.default) for f in fields(self)})

    @cached_property
    def features(self) -> Feature:
        """What it uses, as all its fields together tell."""
        found = Feature(0)
        for name in _FIELDS:
            if getattr(self, name):
                found |= _FEATURES[name](self)
        return found

    def name_supply(self, *formulas: Formula) -> NameSupply:
        """For a pass that needs names which neither this problem nor these formulas have."""
        marks = symbols_of(self.all_weights())
        bound = (name for formula in (self.sentence, *formulas) for name in variables_in(formula))
        symbols = (name for formula in formulas for name in symbols_in(formula))
        return NameSupply([*self.signature, *bound, *symbols, *marks])

    @cached_property
    def individuals(self) -> list[Element]:
        """The elements that the sentence names, or evidence with several arguments."""
        wide = (fact for fact in self.evidence if fact.elements[1:])
        found = {
            pair for f in wide for pair in zip(self.signature[f.predicate], f.elements, strict=True)
        }
        found.update((element.domain, element.index) for element in elements_in(self.sentence))
        return [Element(*pair) for pair in sorted(found)]

    @property
    def is_a_network(self) -> bool:
        return any(is_made_from(RULE, name) for name, _ in self.predicates)

    def uses_only(self, known: Feature) -> bool:
        return self.features in known

    def require(self, known: Feature, who: str) -> None:
        """A pass calls this first, so that it never ignores what it does not know."""
        if not self.uses_only(known):
            unknown = str(self.features & ~known)
            raise UnsupportedError.because_of(unknown, f"{who} does not take {unknown}")

    @cached_property
    def signature(self) -> dict[str, tuple[str, ...]]:
        """The domains of each predicate's arguments, and of each function's graph."""
        return dict([*self.predicates, *(function.graph for function in self.functions)])

    @cached_property
    def sizes(self) -> dict[str, int]:
        if any(domain.size is None for domain in self.domains):
            raise InputError("this sentence has no domain; give its size with -n")
        return {domain.name: domain.size or 0 for domain in self.domains}

    @property
    def size(self) -> int:
        """Of the largest domain."""
        return max(self.sizes.values())

    def domain(self, name: str) -> Domain:
        return next(domain for domain in self.domains if domain.name == name)

    def unnamed(self, domain: str) -> list[int]:
        named = {element.index for element in self.named if element.domain == domain}
        return [index for index in range(self.sizes[domain]) if index not in named]

    def tuples_over(self, domains: Iterable[str]) -> int:
        return min(prod(min(self.sizes[name], _ASTRONOMICAL) for name in domains), _ASTRONOMICAL)

    @property
    def own_predicates(self) -> list[str]:
        """The names that the user wrote."""
        return [name for name, _ in self.predicates if not name.startswith(INTERNAL)]

    def check_predicate(self, name: str, where: str = "") -> None:
        if name not in (known := self.own_predicates):
            raise InputError(f"{where}unknown predicate '{name}'{suggestion(name, known)}")

    def atoms_of(self, symbol: str) -> int:
        """How many ground atoms a predicate has, or the graph of a function."""
        return self.tuples_over(self.signature[symbol])

    def atom_text(self, symbol: str, elements: Sequence[int]) -> str:
        names = map(call, self.element_names(symbol, len(elements)), elements)
        return f"{symbol}({','.join(names)})" if elements else symbol

    def element_names(self, symbol: str, arity: int) -> list[Callable[[int], str]]:
        """For each argument. A symbol outside the signature is over the only domain, if it can."""
        if symbol in self.signature:
            return [self.domain(domain).element for domain in self.signature[symbol]]
        return [str if self.domains[1:] else self.domains[0].element] * arity

    @cached_property
    def _weights(self) -> dict[str, tuple[Exact, Exact]]:
        return {predicate: (true, false) for predicate, true, false in self.weighted}

    def weights_of(self, predicate: str) -> tuple[Exact, Exact]:
        """Of its atoms that have no weights of their own."""
        return self._weights.get(predicate, (1, 1))

    @cached_property
    def _own_weights(self) -> dict[str, dict[tuple[int, ...], tuple[Exact, Exact]]]:
        found: dict[str, dict[tuple[int, ...], tuple[Exact, Exact]]] = {}
        for atom in self.atom_weights:
            found.setdefault(atom.predicate, {})[atom.elements] = atom.true, atom.false
        return found

    def own_weights(self, predicate: str) -> Mapping[tuple[int, ...], tuple[Exact, Exact]]:
        """Of its atoms that have some, by their arguments."""
        return self._own_weights.get(predicate, {})

    def all_weights(self) -> Iterator[Exact]:
        """Every weight that is stated, for a predicate or for an atom."""
        yield from (weight for _, *pair in self.weighted for weight in pair)
        yield from (weight for atom in self.atom_weights for weight in (atom.true, atom.false))

    @cached_property
    def orders(self) -> tuple[Order, ...]:
        """The built-in order first. `Linear[LEQ]` says nothing new, and is left out."""
        orders = [axiom for axiom in self.axioms if isinstance(axiom, Order)]
        stated = [
            o for o in orders if o.keyword and (o.keyword, o.predicates) != ("Linear", (LEQ,))
        ]
        return (*(order for order in orders if not order.keyword), *stated)

    @property
    def graph_axioms(self) -> list[GraphAxiom]:
        return [axiom for axiom in self.axioms if isinstance(axiom, GraphAxiom)]

    def without(self, axioms: Sequence[GraphAxiom]) -> "Problem":
        """With only their first-order parts in the place of these axioms."""
        kept = tuple(axiom for axiom in self.axioms if axiom not in axioms)
        return replace(self, axioms=kept).extended(f for a in axioms for f in a.first_order_part())

    def with_axiom(self, axiom: Axiom) -> "Problem":
        return replace(self, axioms=(*self.axioms, axiom))

    @property
    def can_shrink(self) -> bool:
        """Whether it keeps its character at half the size: it names none of the later elements."""
        return all(2 * (element.index + 1) <= self.sizes[element.domain] for element in self.named)

    def at_size(self, n: int | None, fixed: Mapping[str, int] | None = None) -> "Problem":
        """With the sizes in `fixed`, and `n` elements in every other numbered domain."""
        if n is None and not fixed:
            return self
        wanted = resizing(self.domains, n, fixed or {})
        for element in reversed(self.named):
            if element.index >= (size := wanted.get(element.domain, element.index + 1)):
                name = self.domain(element.domain).element(element.index)
                message = f"unknown element '{name}': the domain has {size} elements"
                raise InputError(message, element.place)
        return self.over(d._replace(size=wanted.get(d.name, d.size)) for d in self.domains)

    def over(self, domains: Iterable[Domain]) -> "Problem":
        """The same problem, with these in the place of its domains of the same names."""
        new = {domain.name: domain for domain in domains}
        result = replace(self, domains=tuple(new.get(old.name, old) for old in self.domains))
        # They are the same at every size, and finding them takes as long as a small grounding.
        vars(result)["features"] = self.features
        return result

    def restricted(self, restriction: Restriction | None) -> "Problem":
        """With this restriction in the place of its own."""
        return replace(self, restriction=restriction)

    def with_named_afresh(self) -> "Problem":
        """With `named` made from the sentence, the evidence and the atoms' weights alone."""
        atoms: Iterable[Fact | AtomWeight] = chain(self.evidence, self.atom_weights)
        return replace(self, named=()).fixing(elements_in(self.sentence), atoms)

    def fixing(
        self, elements: Iterable[Element], atoms: Iterable[Fact | AtomWeight] = ()
    ) -> "Problem":
        """With these elements in `named` too, and the arguments of the atoms.

        Each keeps the place of its first mention. Evidence can be huge, so the keys are plain.
        """
        places: dict[tuple[str, int], Place | None] = {}
        for element in (*self.named, *elements):
            places.setdefault((element.domain, element.index), element.place)
        for atom in atoms:
            for key in zip(self.signature[atom.predicate], atom.elements, strict=True):
                places.setdefault(key, atom.place)
        return replace(self, named=tuple(Element(*key, places[key]) for key in sorted(places)))

    def with_facts(self, facts: Sequence[Fact]) -> "Problem":
        return replace(self, evidence=(*self.evidence, *facts)).fixing((), facts)

    def with_weights(self, weights: Mapping[str, tuple[Exact, Exact]]) -> "Problem":
        merged = {**self._weights, **weights}
        return replace(self, weighted=tuple((name, *pair) for name, pair in merged.items()))

    def marked(self, marks: Mapping[str, Exact]) -> "Problem":
        """With the weight of each true atom of these predicates times the predicate's mark."""
        pairs = {name: self.weights_of(name) for name in marks}
        atoms = (
            replace(a, true=marks[a.predicate] * a.true) if a.predicate in marks else a
            for a in self.atom_weights
        )
        return replace(self, atom_weights=tuple(atoms)).with_weights(
            {name: (marks[name] * true, false) for name, (true, false) in pairs.items()}
        )

    def hardened(self, exponential: Callable[[Fraction], Exact]) -> "Problem":
        """The problem with ordinary weights for its soft rules."""
        weights = {name: (exponential(weight), 1) for name, weight in self.soft}
        return replace(self, soft=()).with_weights(weights)

    def extended(
        self, formulas: Iterable[Formula], predicates: Iterable[Predicate] = ()
    ) -> "Problem":
        """The problem with more conjuncts, over more predicates."""
        added = conjunction(formulas)
        return replace(
            self,
            sentence=conjunction([self.sentence, added]),
            predicates=tuple(dict.fromkeys([*self.predicates, *predicates])),
        ).fixing(elements_in(added))

    def given(self, sentence: Formula) -> "Problem":
        """With one more sentence. Its literals become evidence, which keeps more symmetry."""
        found = ((part, _as_fact(part)) for part in conjuncts(sentence))
        # More evidence on a closed predicate would open that atom again.
        facts = {part: fact for part, fact in found if fact and fact.predicate not in self.closed}
        extended = self.extended(part for part in conjuncts(sentence) if part not in facts)
        return extended.with_facts(list(facts.values()))


def _features_of_sentence(problem: Problem) -> Feature:
    counting = (part for part in subformulas(problem.sentence) if isinstance(part, Exists))
    grows = any(part.bound.growth for part in counting)
    names_elements = next(elements_in(problem.sentence), None) is not None
    return Feature.GROWING_BOUNDS.where(grows) | Feature.NAMED_ELEMENTS.where(names_elements)


def _features_of_evidence(problem: Problem) -> Feature:
    is_wide = any(len(fact.elements) > 1 for fact in problem.evidence)
    return Feature.EVIDENCE | Feature.NAMED_ELEMENTS.where(is_wide)


# The fields that bear on the count, and what each tells where it is not empty. A field without a
# line here fails at once, so none can change a problem's meaning unseen by the passes.
_FIELDS = [field.name for field in fields(Problem) if field.compare]
_FEATURES: dict[str, Callable[[Problem], Feature]] = {
    "sentence": _features_of_sentence,
    "domains": lambda problem: Feature.SEVERAL_DOMAINS.where(len(problem.domains) > 1),
    "predicates": lambda _: Feature(0),
    "functions": lambda _: Feature.FUNCTIONS,
    "axioms": lambda problem: reduce(or_, (axiom.feature for axiom in problem.axioms)),
    "weighted": lambda _: Feature.WEIGHTS,
    "atom_weights": lambda _: Feature.ATOM_WEIGHTS,
    "constraints": lambda _: Feature.CARDINALITY_CONSTRAINTS,
    "evidence": _features_of_evidence,
    "closed": lambda _: Feature.EVIDENCE,
    "soft": lambda _: Feature.SOFT_RULES,
    "named": lambda _: Feature.FIXED_ELEMENTS,
    "unlabelled": lambda _: Feature.UNLABELLED,
    "restriction": lambda p: p.restriction.feature if p.restriction else Feature(0),
}


def _as_fact(formula: Formula) -> Fact | None:
    atom = formula.operand if isinstance(formula, Not) else formula
    if not isinstance(atom, Atom):
        return None
    elements = tuple(term.index for term in atom.terms if isinstance(term, Element))
    is_ground = 0 < len(elements) == len(atom.terms)
    return Fact(atom.predicate, elements, atom is formula, atom.place) if is_ground else None
