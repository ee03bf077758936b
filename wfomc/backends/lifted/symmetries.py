"""The symmetries of a cell graph: the permutations of its kinds that keep every move.

In a sentence about colours, any permutation of the colours is one. A symmetry turns a census into
another with the same count, so with k colours only one census in k! has to be counted.

They are found as graph automorphisms usually are. Kinds get labels that every symmetry keeps, and
the labels are refined by those of the kinds that they meet and become. One kind of those that still
share a label is then singled out, which tells more kinds apart, and so on until all labels differ.
Singling out another kind in its place gives other labels, and matching the two suggests a symmetry.

The whole group is never listed. It comes as a chain of stabilisers, with a stage for each kind that
was singled out. Every symmetry is a product of one renaming from each stage.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from wfomc.arithmetic.ring import Element
from wfomc.backends.lifted.cells import FAR
from wfomc.backends.lifted.graph import Graph
from wfomc.backends.lifted.work import did

Renaming: TypeAlias = list[int]  # the new name of each kind
_Labels: TypeAlias = list[int]


class Stage(NamedTuple):
    """Its renamings leave the kinds alone that the earlier stages singled out."""

    renamings: list[Renaming]  # for each kind that can become this stage's, one that makes it so
    labels: _Labels  # of the kinds; the renamings of the later stages keep them


def symmetries(graph: Graph, starts: Sequence[int]) -> list[Stage]:
    """Of the joins from afar. They also keep the weights in these of the graph's starts."""
    return _Search(graph.exact or graph, starts).stages()


def small_group(graph: Graph, most: int) -> list[Renaming]:
    """The members of a group of symmetries that keep all the starts, with so many at most."""
    group = [list(range(graph.size))]
    for renamings, _ in reversed(symmetries(graph, range(len(graph.starts)))):
        if len(group) * len(renamings) > most:
            break
        group = [[later[kind] for kind in first] for first in renamings for later in group]
    return group


class _Search:
    def __init__(self, graph: Graph, starts: Sequence[int]) -> None:
        numbers: dict[Element, int] = {}

        def number(value: Element) -> int:
            return numbers.setdefault(value, len(numbers))

        self._kinds = range(graph.size)
        self._moves = {
            (a, b, *outcome): number(weight)
            for a, row in enumerate(graph.moves[FAR])
            for b, moves in enumerate(row)
            for outcome, weight in moves.items()
        }
        self._traits = [
            number((accepts, *(graph.starts[start].get(kind) for start in starts)))
            for kind, accepts in enumerate(graph.accepts)
        ]
        # The kinds that are singled out, and the labels before each of them and after the last.
        self._base: list[int] = []
        self._labels = [self._refined(self._traits)]
        while len(sharing := Counter(labels := self._labels[-1])) < graph.size:
            self._base.append(next(kind for kind in self._kinds if sharing[labels[kind]] > 1))
            self._labels.append(self._singled_out(labels, self._base[-1]))

    def stages(self) -> list[Stage]:
        """The last stage is found first, since its symmetries spare the others most searches."""
        stages: list[Stage] = []
        found: list[Renaming] = []
        for depth, kind in reversed(list(enumerate(self._base))):
            labels, orbit = self._labels[depth], _orbit(kind, found, len(self._kinds))
            for other in self._kinds:
                if other not in orbit and (symmetry := self._search(depth, labels, other)):
                    found.append(symmetry)
                    orbit = _orbit(kind, found, len(self._kinds))
            if len(orbit) > 1:
                stages.insert(0, Stage(list(orbit.values()), self._labels[depth + 1]))
        return stages

    def _search(self, depth: int, labels: _Labels, kind: int) -> Renaming | None:
        """A symmetry that turns `labels` and `kind` into the base's own ones at this depth."""
        if labels[kind] != self._labels[depth][self._base[depth]]:
            return None
        labels, ours = self._singled_out(labels, kind), self._labels[depth + 1]
        if sorted(labels) != sorted(ours):
            return None
        if self._is_symmetry(guess := _matching(labels, ours)):
            return guess
        others = self._kinds if depth + 1 < len(self._base) else ()
        return next(filter(None, (self._search(depth + 1, labels, k) for k in others)), None)

    def _is_symmetry(self, new: Renaming) -> bool:
        did(len(self._moves))
        return [self._traits[kind] for kind in new] == self._traits and all(
            self._moves.get((new[a], new[b], new[c], new[d])) == weight
            for (a, b, c, d), weight in self._moves.items()
        )

    def _singled_out(self, labels: _Labels, kind: int) -> _Labels:
        return self._refined([2 * label + (k == kind) for k, label in enumerate(labels)])

    def _refined(self, labels: _Labels) -> _Labels:
        """The new labels are ranks, so they do not depend on how the kinds are numbered."""
        while True:
            did(2 * len(self._moves))
            roles: list[list[tuple[int, ...]]] = [[] for _ in self._kinds]
            for (a, b, c, d), weight in self._moves.items():
                move = labels[a], labels[b], labels[c], labels[d], weight
                roles[a].append((0, *move))
                roles[c].append((1, *move))
            seen = [(labels[kind], *sorted(roles[kind])) for kind in self._kinds]
            ranks = {each: rank for rank, each in enumerate(sorted(set(seen)))}
            if len(ranks) == len(set(labels)):
                return [ranks[each] for each in seen]
            labels = [ranks[each] for each in seen]


def _matching(labels: _Labels, wanted: _Labels) -> Renaming:
    """A renaming that turns the labels into the wanted ones, and moves as few kinds as it can."""
    renaming = list(range(len(labels)))
    moved = [kind for kind in renaming if labels[kind] != wanted[kind]]
    sources, targets = (sorted(moved, key=side.__getitem__) for side in (labels, wanted))
    for source, target in zip(sources, targets, strict=True):
        renaming[source] = target
    return renaming


def _orbit(kind: int, generators: Sequence[Renaming], size: int) -> dict[int, Renaming]:
    """The kinds that products of the generators turn into this one, each with such a product."""
    orbit = {kind: list(range(size))}
    reached = [kind]
    for known in reached:  # which grows
        did(len(generators))
        for generator in generators:
            if (source := generator.index(known)) not in orbit:
                orbit[source] = [orbit[known][image] for image in generator]
                reached.append(source)
    return orbit
