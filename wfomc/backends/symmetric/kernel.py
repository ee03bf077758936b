"""A ground problem, prepared for the C++ search."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from wfomc import _native
from wfomc.arithmetic.circuit import Circuit
from wfomc.arithmetic.exact import Exact
from wfomc.backends.symmetric.branching import branching_rule
from wfomc.backends.weighing import Inputs, Weighing
from wfomc.grounding.carrying import carry
from wfomc.grounding.ground_problem import TRUE, GroundProblem
from wfomc.grounding.reduction import reduce
from wfomc.options import Options

_LARGEST_SUM = 1 << 61


@dataclass
class Session:
    """What searches must share in order to share a cache."""

    memory: _native.SearchMemory = field(default_factory=_native.SearchMemory)
    inputs: Inputs = field(default_factory=Inputs)
    predicates: dict[object, int] = field(default_factory=dict)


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
    only_defines: bool


class Kernel:
    def __init__(
        self, ground: GroundProblem, options: Options, carries: bool, session: Session
    ) -> None:
        """With `carries`, constraints over whole predicates become polynomial weights."""
        self._options = options
        self._session = session
        candidates = [c for c in ground.constraints if c.is_global and carries]
        ground, tallies = carry(ground, candidates)
        self.ground = _with_small_sums(reduce(ground), options)
        self._weighing = Weighing(self.ground, tallies, session.inputs)
        self._rules: dict[str, tuple[list[int], bool]] = {}
        self._formula = _native.SearchFormula(
            self.ground.clauses, list(self._sums()), self._weighing.rows(), list(self._names())
        )

    def search(
        self, branching: str, memory: int, budget: int | None = None, afresh: bool = False
    ) -> SearchResult:
        """`afresh` is for measuring: on one thread and an empty cache, the work repeats exactly."""
        settings = self._settings(branching, memory, budget, 1 if afresh else self._options.threads)
        weighing, limits = self._weighing, self._options.limits
        if weighing.suits_kernel_integers:
            cache = _native.SearchMemory() if afresh else self._session.memory
            count, work = self._formula.count(settings, weighing.inputs.as_hexadecimal(), cache)
            if count is None:
                return SearchResult(work, None)
            return SearchResult(work, lambda: weighing.of_integer(int(count, 16), limits))
        inputs = len(weighing.inputs)
        circuit, work = self._formula.compile(settings, inputs)
        if circuit is None:
            return SearchResult(work, None)
        return SearchResult(work, lambda: weighing.of_circuit(Circuit(inputs, *circuit), limits))

    def inspect(self, branching: str) -> tuple[tuple[int, int], int]:
        """The key of `ground` without its factors, and the variable to branch on, or 0."""
        low, high, decision = self._formula.inspect(self._settings(branching, 0, None, 1))
        return (low, high), decision

    def _settings(
        self, branching: str, memory: int, budget: int | None, threads: int
    ) -> _native.SearchSettings:
        if branching not in self._rules:
            self._rules[branching] = branching_rule(branching, self.ground)
        options = self._options
        return _native.SearchSettings(
            *self._rules[branching], options.seed, threads, memory, budget, options.full_keys
        )

    def _sums(self) -> Iterator[SumRow]:
        mentioned: set[int] = set()
        for constraint in self.ground.constraints:
            literals, coefficients, (comparison, bound, modulus), tie, _ = constraint
            total = constraint.total
            mentioned.update(map(abs, literals))
            only_defines = abs(tie) not in mentioned and self.ground.weights_of(abs(tie)) == (1, 1)
            mentioned.add(abs(tie))
            low = 0 if comparison == "<=" else bound
            high = total if comparison == ">=" else bound
            modulus = modulus if modulus <= total else 0
            sign = -1 if comparison == "!=" else 1
            tie = sign * (_native.TRUE if tie == TRUE else tie)
            yield SumRow(tie, low, high, modulus, literals, coefficients, only_defines)

    def _names(self) -> Iterator[tuple[int, int, list[int]]]:
        """A variable goes by its atoms of one predicate: more names would tell nothing new."""
        ground, predicates = self.ground, self._session.predicates
        elements: dict[tuple[int, int], int] = {}
        synonyms = [
            (literal, atom)
            for literal, atom in ground.synonyms
            if atom.predicate == ground.atoms[abs(literal) - 1].predicate
        ]
        for literal, (name, arguments) in (*enumerate(ground.atoms, 1), *synonyms):
            # Arguments beyond what the kernel renames become part of the predicate.
            predicate = predicates.setdefault(
                (name, arguments[_native.MAX_ARITY :]), len(predicates)
            )
            sorted_elements = zip(ground.sorts[name], arguments[: _native.MAX_ARITY], strict=False)
            # Element 0 is left for atoms without arguments.
            yield (
                literal,
                predicate,
                [elements.setdefault(e, len(elements) + 1) for e in sorted_elements],
            )
        for variable in range(len(ground.atoms) + 1, ground.variables + 1):
            yield variable, predicates.setdefault(variable, len(predicates)), []


def _with_small_sums(ground: GroundProblem, options: Options) -> GroundProblem:
    """Sums that do not fit a machine word are turned into clauses."""
    if all(constraint.total < _LARGEST_SUM for constraint in ground.constraints):
        return ground
    from wfomc.encodings.encoder import encode_some

    return encode_some(ground, lambda constraint: constraint.total >= _LARGEST_SUM, options)
