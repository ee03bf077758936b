"""From a compiler's d-DNNF to an arithmetic circuit.

Compilers leave out variables that a branch does not constrain, so the circuit is smoothed here.
Decomposability is checked, since DSHARP has been seen to break it.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from wfomc.arithmetic.circuit import ONE, ZERO, Circuit
from wfomc.arithmetic.exact import Exact
from wfomc.backends.weighing import Weighing
from wfomc.encodings.cnf import Cnf
from wfomc.errors import BackendError
from wfomc.limits import Limits


class Piece(NamedTuple):
    node: int
    variables: int  # as a bit set


class Smoother:
    def __init__(self, cnf: Cnf, compiler: str) -> None:
        self._compiler = compiler
        self._weighing = Weighing(cnf)
        self._rows = self._weighing.rows()
        self._circuit = Circuit(len(self._weighing.inputs))
        self._powers: dict[tuple[int, int], int] = {}
        # The variables whose two weights add up to each input.
        self._masks: dict[int, int] = defaultdict(int)
        for variable, (_, _, either) in enumerate(self._rows):
            self._masks[either] |= 1 << variable

    def broken(self, how: str) -> BackendError:
        return BackendError(f"{self._compiler} wrote a circuit that is {how}; try --backend add")

    def literal(self, literal: int) -> Piece:
        if not 0 < abs(literal) <= len(self._rows):
            raise self.broken("malformed")
        return Piece(self._rows[abs(literal) - 1][literal < 0], 1 << abs(literal) - 1)

    def conjunction(self, parts: Sequence[Piece]) -> Piece:
        node, variables = ONE, 0
        for part in parts:
            if variables & part.variables:
                raise self.broken("not decomposable")
            node, variables = self._circuit.multiply(node, part.node), variables | part.variables
        return Piece(node, variables)

    def disjunction(self, parts: Sequence[Piece]) -> Piece:
        node = variables = ZERO
        for part in parts:
            variables |= part.variables
        for part in parts:
            node = self._circuit.add(node, self._widened(part, variables))
        return Piece(node, variables)

    def count(self, root: Piece, limits: Limits) -> Exact:
        self._circuit.root = self._widened(root, (1 << len(self._rows)) - 1)
        return self._weighing.of_circuit(self._circuit, limits)

    def _widened(self, piece: Piece, variables: int) -> int:
        node = piece.node
        missing = variables ^ piece.variables
        for either, mask in self._masks.items() if missing else ():
            power = either, (missing & mask).bit_count()
            if power not in self._powers:
                self._powers[power] = self._circuit.power(*power)
            node = self._circuit.multiply(node, self._powers[power])
        return node
