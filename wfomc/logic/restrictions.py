"""What sets one term of a sum apart from the others: it counts only some of a problem's models.

No file can state a restriction. A route that sums over many of them, such as Burnside's, prepares
the problem once, and then asks for its count under each.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple, TypeAlias

from wfomc.logic.axioms import GraphAxiom, Shape
from wfomc.logic.features import Feature

# The size of each layer of each block.
Blocks: TypeAlias = tuple[tuple[int, ...], ...]


class FixedBy(NamedTuple):
    """Only the models that one permutation fixes.

    In each of these domains it moves the elements that are not named, in order, in cycles of these
    lengths. It leaves all other elements where they are.
    """

    cycles: tuple[tuple[str, tuple[int, ...]], ...]

    @property
    def feature(self) -> Feature:
        return Feature.A_PERMUTATION


class Cut(NamedTuple):
    """Only the graphs in which no arc joins two blocks, or leads to an earlier layer.

    The elements are dealt to the blocks and layers in order. The sum over such cuts stands in the
    place of `axiom`, which also tells the graph and its domain.
    """

    axiom: GraphAxiom
    blocks: Blocks = ()

    @property
    def feature(self) -> Feature:
        return Feature.A_CUT

    @property
    def is_strict(self) -> bool:
        """Whether no arc may stay within a layer either."""
        return self.axiom.shape is Shape.ACYCLIC

    def forbidden_arcs(self) -> Iterator[tuple[int, int]]:
        seats = [
            (block, layer)
            for block, layers in enumerate(self.blocks)
            for layer, size in enumerate(layers)
            for _ in range(size)
        ]
        for (x, (block, layer)), (y, (other, onward)) in product(enumerate(seats), repeat=2):
            if block != other or onward < layer + self.is_strict:
                yield x, y


Restriction: TypeAlias = FixedBy | Cut
