"""Arithmetic circuits, and the one evaluator for all of them."""

from array import array
from collections.abc import Sequence

from wfomc.arithmetic.ring import Element

ZERO, ONE = 0, 1
_ADD, _MULTIPLY = 0, 1


class Circuit:
    """Nodes are numbered: the inputs first, of which 0 is zero and 1 is one, then the gates."""

    def __init__(self, inputs: int, gates: bytes = b"", root: int = ZERO) -> None:
        self.inputs = inputs
        self.root = root
        # Three words a gate: the operation and its operands. The kernels write the same.
        self._gates = array("I", gates)

    def __len__(self) -> int:
        return len(self._gates) // 3

    def add(self, x: int, y: int) -> int:
        return y if x == ZERO else x if y == ZERO else self._gate(_ADD, x, y)

    def multiply(self, x: int, y: int) -> int:
        if ZERO in (x, y):
            return ZERO
        return y if x == ONE else x if y == ONE else self._gate(_MULTIPLY, x, y)

    def power(self, x: int, exponent: int) -> int:
        result = ONE
        for bit in f"{exponent:b}":
            result = self.multiply(self.multiply(result, result), x if bit == "1" else ONE)
        return result

    def _gate(self, operation: int, x: int, y: int) -> int:
        self._gates.extend((operation, x, y))
        return self.inputs + len(self) - 1

    def evaluate(self, inputs: Sequence[Element]) -> Element:
        """Computes only what the root needs, and frees each value after its last use."""
        operations, lefts, rights = (self._gates[i::3] for i in range(3))
        first = self.inputs
        last_use = array("I", bytes(4 * (first + len(self))))
        last_use[self.root] = first + len(self)
        needed = array("I")
        for node in range(self.root, first - 1, -1):
            if last_use[node]:
                needed.append(node)
                for operand in (lefts[node - first], rights[node - first]):
                    if not last_use[operand]:
                        last_use[operand] = node

        values: list[Element] = [*inputs, *[None] * len(self)]
        for node in reversed(needed):
            x, y = lefts[node - first], rights[node - first]
            values[node] = (
                values[x] * values[y] if operations[node - first] else values[x] + values[y]
            )
            if last_use[x] == node:
                values[x] = None
            if last_use[y] == node:
                values[y] = None
        return values[self.root]
