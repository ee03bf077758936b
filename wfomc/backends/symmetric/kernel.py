"""A ground problem, prepared for the C++ search."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wfomc import _native
from wfomc.arithmetic.circuit import ONE, Circuit
from wfomc.arithmetic.exact import Exact
from wfomc.backends.symmetric.branching import Branching, branching_rule
from wfomc.backends.weighing import Inputs, Weighing
from wfomc.grounding.carrying import carry
from wfomc.grounding.ground_problem import TRUE, GroundAtom, GroundProblem
from wfomc.grounding.reduction import reduce
from wfomc.options import Options

_LARGEST_SUM = 1 << 61  # that a machine word is safe for
NO_PHASE = -1
_HIDDEN = (
    ONE,
    ONE,
    ONE,
)  # weights: a variable that is projected away counts once, even if it is free


class Name(NamedTuple):
    """`Name` in native/symmetric/formula.hpp explains it."""

    literal: int
    predicate: Hashable
    elements: Sequence[tuple[int, int]] = ()  # each a sort and a number
    phase: int = NO_PHASE


@dataclass
class Session:
    """What searches must share in order to share a cache."""

    memory: _native.SearchMemory = field(default_factory=_native.SearchMemory)
    inputs: Inputs = field(default_factory=Inputs)
    predicates: dict[object, int] = field(default_factory=dict)
    minds_thrashing: bool = False  # whether someone is ready for a ThrashingError

    def numbered(self, names: Iterable[Name]) -> list[tuple[int, int, list[int], int]]:
        """Arguments beyond what the kernel renames become part of the predicate."""
        predicates, most = self.predicates, _native.MAX_ARITY
        numbers: dict[tuple[int, int], int] = {}
        return [
            (
                literal,
                predicates.setdefault((predicate, *elements[most:]), len(predicates)),
                # Element 0 is left for atoms without arguments.
                [numbers.setdefault(element, len(numbers) + 1) for element in elements[:most]],
                phase,
            )
            for literal, predicate, elements, phase in names
        ]


class SearchResult(NamedTuple):
    work: int
    # Computes the count. None if the search ran out of its budget.
    finish: Callable[[], Exact] | None


class SumRow(NamedTuple):
    """A constraint as it crosses into C++. `Sum` in native/symmetric/formula.hpp explains it."""

    tie: int
    low: int
    high: int
    modulus: int
    literals: tuple[int, ...]
    coefficients: tuple[int, ...]


class Searchable:
    """A formula in C++, with the arithmetic around it."""

    def __init__(
        self, formula: _native.SearchFormula, weighing: Weighing, options: Options, session: Session
    ) -> None:
        self.formula = formula
        self.weighing = weighing
        self.options = options
        self.session = session
        self._inputs = weighing.inputs.as_hexadecimal()

    def can_sweep(self, rule: Branching) -> bool:
        """A sweep has neither a solver nor whole keys."""
        has_integers = self.weighing.packing(0) is not None
        return has_integers and not rule.needs_solver and not self.options.full_keys

    def run(
        self,
        rule: Branching,
        memory: int,
        budget: int | None,
        threads: int,
        cache: _native.SearchMemory | None = None,
    ) -> SearchResult:
        """With no `threads`, it takes one, beside other searches of the session."""
        settings = self._settings(rule, memory, budget, threads)
        weighing, limits, cache = self.weighing, self.options.limits, cache or self.session.memory
        if weighing.suits_kernel_integers:
            count, work = self.formula.count(settings, self._inputs, cache)
            if count is None:
                return SearchResult(work, None)
            return SearchResult(work, lambda: weighing.of_integer(int(count, 16), limits))
        inputs = len(self._inputs)
        circuit, work = self.formula.compile(settings, inputs, cache)
        if circuit is None:
            return SearchResult(work, None)
        return SearchResult(work, lambda: weighing.of_circuit(Circuit(inputs, *circuit), limits))

    def _settings(
        self, rule: Branching, memory: int, budget: int | None, threads: int
    ) -> _native.SearchSettings:
        seed, full_keys = self.options.seed, self.options.full_keys
        return _native.SearchSettings(*rule, seed, threads, memory, budget, full_keys, not threads)


class Kernel(Searchable):
    def __init__(
        self,
        ground: GroundProblem,
        options: Options,
        carries: bool,
        session: Session,
        keep_free: bool = False,
    ) -> None:
        """With `carries`, constraints over whole predicates become polynomial weights."""
        if ground.shown is not None and ground.constraints:  # the solver knows only clauses
            ground = _encoded(ground, 0, options)
        candidates = [c for c in ground.constraints if c.is_global and carries]
        ground, self.tallies = carry(ground, candidates)
        self.ground = ground = _encoded(reduce(ground, keep_free=keep_free), _LARGEST_SUM, options)
        self._rules: dict[str, Branching] = {}
        weighing = Weighing(ground, self.tallies, session.inputs)
        names = session.numbered(self._names())
        rows = [_HIDDEN if self._hides(v) else row for v, row in enumerate(weighing.rows(), 1)]
        formula = _native.SearchFormula(ground.clauses.flat, list(self._sums()), rows, names)
        super().__init__(formula, weighing, options, session)

    def search(
        self, branching: str, memory: int, budget: int | None = None, afresh: bool = False
    ) -> SearchResult:
        """`afresh` is for measuring: on one thread and an empty cache, the work repeats exactly."""
        if afresh:
            return self.run(self.rule(branching), memory, budget, 1, _native.SearchMemory())
        return self.run(self.rule(branching), memory, budget, self.options.threads)

    def rule(self, branching: str) -> Branching:
        if branching not in self._rules:
            self._rules[branching] = branching_rule(branching, self.ground)
        return self._rules[branching]

    def _hides(self, variable: int) -> bool:
        return self.ground.shown is not None and variable not in self.ground.shown

    def _sums(self) -> Iterator[SumRow]:
        for constraint in self.ground.constraints:
            literals, coefficients, (comparison, bound, modulus), tie, _ = constraint
            total = constraint.total
            low = 0 if comparison == "<=" else bound
            high = total if comparison == ">=" else bound
            modulus = modulus if modulus <= total else 0
            sign = -1 if comparison == "!=" else 1
            tie = sign * (_native.TRUE if tie == TRUE else tie)
            yield SumRow(tie, low, high, modulus, literals, coefficients)

    def atoms(self) -> Iterator[tuple[int, GroundAtom]]:
        """A variable goes by its atoms of one predicate: more names would tell nothing new."""
        ground = self.ground
        yield from enumerate(ground.atoms, 1)
        for literal, atom in ground.synonyms:
            if abs(literal) != TRUE and atom.predicate == ground.atoms[abs(literal) - 1].predicate:
                yield literal, atom

    def _names(self) -> Iterator[Name]:
        ground = self.ground
        for literal, (predicate, elements) in self.atoms():
            yield Name(
                literal, predicate, list(zip(ground.sorts[predicate], elements, strict=True))
            )
        for variable in range(len(ground.atoms) + 1, ground.variables + 1):
            yield Name(variable, -variable if self._hides(variable) else variable)


def _encoded(ground: GroundProblem, total: int, options: Options) -> GroundProblem:
    """With clauses for the constraints whose coefficients add up to this much."""
    if all(constraint.total < total for constraint in ground.constraints):
        return ground
    from wfomc.encodings.encoder import encode_some

    return encode_some(ground, lambda constraint: constraint.total >= total, options)
