"""A problem's weights, scaled to whole numbers, and with its evidence among them.

An atom that is known to be true is one that weighs 0 when it is false. So evidence, closed
predicates and weights on atoms all come to the same: some atoms have weights of their own.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from wfomc.arithmetic.enclosure import by_degree
from wfomc.arithmetic.exact import Exact, bits_of, common_denominator, product, symbols_of
from wfomc.arithmetic.gradient import probe_of
from wfomc.logic.problem import Problem

# The weight of an atom when it is true, and when it is false.
Pair: TypeAlias = tuple[Exact, Exact]
Weights: TypeAlias = Mapping[str, Pair]
GroundAtom: TypeAlias = tuple[str, tuple[int, ...]]


class WholeWeights:
    """Evidence on a nullary predicate is left to the normal form."""

    def __init__(self, problem: Problem, signature: Mapping[str, tuple[str, ...]]) -> None:
        self._signature = signature
        usual, own = _with_evidence(problem, signature)
        self._scales = {name: common_denominator(*pair) for name, pair in usual.items()}
        self._own_scales = {atom: common_denominator(*pair) for atom, pair in own.items()}
        self.usual = {name: _times(pair, self._scales[name]) for name, pair in usual.items()}
        self.own = {atom: _times(pair, self._own_scales[atom]) for atom, pair in own.items()}
        self._own_bits = sum(_bits(self.own[a], scale) for a, scale in self._own_scales.items())
        # The probes are taken out of the atoms' weights. Each is here with its atom and its part.
        self.probes: list[tuple[str, GroundAtom, Pair]] = []
        for atom, pair in self.own.items():
            true, false = (by_degree(weight, probe_of) for weight in pair)
            self.own[atom] = true.pop(None, 0), false.pop(None, 0)
            self.probes += [(p, atom, (true.get(p, 0), false.get(p, 0))) for p in true | false]
        pairs = {*usual.values(), *self.own.values(), *(pair for *_, pair in self.probes)}
        self.symbols = symbols_of(weight for pair in pairs for weight in pair)

    def atoms(self, problem: Problem, predicate: str) -> int:
        return problem.tuples_over(self._signature[predicate])

    def denominators(self, problem: Problem) -> Iterator[tuple[int, int]]:
        """The powers that the scaling has multiplied the count by."""
        own = Counter(name for name, _ in self.own)
        yield from ((s, self.atoms(problem, p) - own[p]) for p, s in self._scales.items())
        yield from Counter(self._own_scales.values()).items()

    def bits(self, problem: Problem) -> int:
        """An upper bound on the length of the count, and of its denominator."""
        usual = (_bits(self.usual[p], s) * self.atoms(problem, p) for p, s in self._scales.items())
        return max(problem.sizes.values()) + sum(usual) + self._own_bits


def multiplied(pair: Pair, factors: Pair) -> Pair:
    return product([pair[0], factors[0]]), product([pair[1], factors[1]])


def _times(pair: Pair, scale: int) -> Pair:
    return pair if scale == 1 else multiplied(pair, (scale, scale))


def _bits(pair: Pair, scale: int) -> int:
    return 1 + max(map(bits_of, (*pair, scale)))


def _with_evidence(
    problem: Problem, signature: Mapping[str, tuple[str, ...]]
) -> tuple[dict[str, Pair], dict[GroundAtom, Pair]]:
    """The weights of each predicate, and of the atoms that differ from theirs."""
    usual = {name: problem.weights_of(name) for name in signature}
    own = {(a.predicate, a.elements): (a.true, a.false) for a in problem.atom_weights}
    known_true = set()
    for fact in problem.evidence:
        if fact.elements:
            true, false = own.get(atom := (fact.predicate, fact.elements), usual[fact.predicate])
            own[atom] = (true, 0) if fact.value else (0, false)
            if fact.value:
                known_true.add(atom)
    closed = {name for name in problem.closed if signature[name]}
    usual |= {name: (0, usual[name][1]) for name in closed}
    own |= {a: (0, pair[1]) for a, pair in own.items() if a[0] in closed and a not in known_true}
    return usual, {atom: pair for atom, pair in own.items() if pair != usual[atom[0]]}
