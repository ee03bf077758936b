"""Twenty seeded inputs without symmetry: `auto` beside Ganak, d4 and `sat`.

python -m benchmarks.unsymmetric [--only REGEX] [--peers ganak,d4,sat]
"""

import argparse
import re
import tempfile
from collections.abc import Iterable, Iterator
from itertools import combinations, count, pairwise, product
from pathlib import Path
from random import Random

from benchmarks.measuring import heading, row, time_wfomc

Clause = list[int]


def dimacs(clauses: list[Clause], shown: Iterable[int] | None = None) -> str:
    variables = max(abs(literal) for clause in clauses for literal in clause)
    lines = [f"p cnf {variables} {len(clauses)}"]
    lines += [] if shown is None else [f"c p show {' '.join(map(str, shown))} 0"]
    return "\n".join([*lines, *(f"{' '.join(map(str, clause))} 0" for clause in clauses)])


def random_cnf(variables: int, clauses: int, length: int = 3) -> list[Clause]:
    rng = Random(variables * clauses)
    scopes = (rng.sample(range(1, variables + 1), length) for _ in range(clauses))
    return [[rng.choice((v, -v)) for v in scope] for scope in scopes]


class Circuit:
    def __init__(self, inputs: int) -> None:
        self.inputs, self.clauses = list(range(1, inputs + 1)), list[Clause]()
        self._numbers = count(inputs + 1)

    def both(self, a: int, b: int) -> int:
        gate = next(self._numbers)
        self.clauses += [[-gate, a], [-gate, b], [gate, -a, -b]]
        return gate

    def differ(self, a: int, b: int) -> int:
        gate = next(self._numbers)
        self.clauses += [[-gate, a, b], [-gate, -a, -b], [gate, -a, b], [gate, a, -b]]
        return gate


def random_circuit(inputs: int, gates: int, reach: int, outputs: int) -> list[Clause]:
    """Each gate reads two of the `reach` latest wires. The last gates are asserted."""
    rng, circuit = Random(gates), Circuit(inputs)
    wires = list(circuit.inputs)
    for _ in range(gates):
        a, b = (rng.choice((w, -w)) for w in rng.sample(wires[-reach:], 2))
        wires.append(circuit.differ(a, b) if rng.random() < 0.3 else -circuit.both(a, b))
    return circuit.clauses + [[wire] for wire in wires[-outputs:]]


def factorings(bits: int, number: int) -> list[Clause]:
    """The pairs of numbers of so many bits with this product."""
    circuit = Circuit(2 * bits)
    columns: list[list[int]] = [[] for _ in range(4 * bits)]
    for i, j in product(range(bits), repeat=2):
        columns[i + j].append(circuit.both(1 + i, 1 + bits + j))
    for place, (column, carries) in enumerate(pairwise(columns)):
        while len(column) > 1:
            a, b = column.pop(0), column.pop(0)
            total, carry = circuit.differ(a, b), circuit.both(a, b)
            if column:
                c = column.pop(0)
                total, carry = (
                    circuit.differ(total, c),
                    -circuit.both(-carry, -circuit.both(total, c)),
                )
            column.append(total)
            carries.append(carry)
        circuit.clauses += [[wire if number >> place & 1 else -wire] for wire in column]
    return circuit.clauses


def plans(facts: int, actions: int, steps: int) -> list[Clause]:
    """One action a step, each with two preconditions and three effects, to a reachable goal."""
    rng = Random(facts * steps)
    moves = [
        [[(fact, rng.choice((1, -1))) for fact in rng.sample(range(facts), k)] for k in (2, 3)]
        for _ in range(actions)
    ]
    stride, state = facts + actions, dict.fromkeys(range(facts), -1)
    clauses = [[-1 - fact] for fact in range(facts)]
    for now in range(1, steps * stride, stride):
        taken = list(range(now + facts, now + stride))
        clauses += [taken, *([-a, -b] for a, b in combinations(taken, 2))]
        for action, move in zip(taken, moves, strict=True):
            for when, literals in zip((now, now + stride), move, strict=True):
                clauses += [[-action, sign * (when + fact)] for fact, sign in literals]
        for fact, sign in product(range(facts), (1, -1)):
            causes = [a for a, (_, does) in zip(taken, moves, strict=True) if (fact, sign) in does]
            clauses.append([sign * (now + fact), -sign * (now + stride + fact), *causes])
        state.update(rng.choice([does for needs, does in moves if set(needs) <= state.items()]))
    return clauses + [[sign * (1 + steps * stride + fact)] for fact, sign in state.items()]


def over_a_graph(sentence: str, vertices: int, edges: int) -> str:
    chosen = Random(edges).sample(list(combinations(range(vertices), 2)), edges)
    facts = ", ".join(f"G(V{a},V{b}), G(V{b},V{a})" for a, b in chosen)
    return f"{sentence}\nV = {vertices}\nClosed[G]\n{facts}\n"


COLOURINGS = r"ExactlyOne[A, B, C] & \forall X, Y: (G(X,Y) -> ~(A(X)&A(Y) | B(X)&B(Y) | C(X)&C(Y)))"
INDEPENDENT = r"\forall X, Y: (G(X,Y) -> ~(S(X) & S(Y)))"
KERNELS = r"\forall X: (S(X) <-> ~\exists Y: (G(X,Y) & S(Y)))"
MATCHINGS = r"\forall X, Y: (M(X,Y) -> G(X,Y) & M(Y,X)) & \forall X: \exists_{=1} Y: M(X,Y)"


def inputs() -> Iterator[tuple[str, str]]:
    for shape in [(56, 120), (90, 290), (170, 690), (210, 870), (60, 510, 4)]:
        yield f"random-{shape[0]}-{shape[1]}.cnf", dimacs(random_cnf(*shape))
    yield "circuit-deep.cnf", dimacs(random_circuit(24, 300, 48, 2))
    yield "circuit-wide.cnf", dimacs(random_circuit(40, 130, 80, 14))
    yield "circuit-factoring-12.cnf", dimacs(factorings(12, 2520 * 1287))
    yield "circuit-factoring-15.cnf", dimacs(factorings(15, 27720 * 13923))
    for facts, actions, steps in [(14, 24, 9), (20, 30, 10), (30, 40, 8)]:
        yield f"plans-{facts}.cnf", dimacs(plans(facts, actions, steps))
    yield "graph-colourings.wfomcs", over_a_graph(COLOURINGS, 70, 130)
    yield "graph-independent.wfomcs", over_a_graph(INDEPENDENT, 90, 230)
    yield "graph-kernels.wfomcs", over_a_graph(KERNELS, 70, 200)
    yield "graph-matchings.wfomcs", over_a_graph(MATCHINGS, 40, 120)
    yield "projected-random-100.cnf", dimacs(random_cnf(100, 330), range(1, 19))
    yield "projected-random-200.cnf", dimacs(random_cnf(200, 780), range(1, 17))
    yield "projected-circuit.cnf", dimacs(random_circuit(30, 150, 60, 1), range(165, 180))
    yield "projected-plans.cnf", dimacs(plans(20, 30, 10), range(251, 271))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="")
    parser.add_argument("--peers", default="ganak,d4,sat")
    parser.add_argument("--timeout", type=float, default=10)
    arguments = parser.parse_args()
    names = ["auto", *filter(None, arguments.peers.split(","))]
    heading("Seconds, with start-up", "Input", *names)
    close = []
    with tempfile.TemporaryDirectory() as folder:
        for name, text in inputs():
            if not re.search(arguments.only, name):
                continue
            (path := Path(folder, name)).write_text(text)
            limit = ("--timeout", arguments.timeout)
            ours, *peers = times = [
                time_wfomc("count", path, "--backend", b, *limit) for b in names
            ]
            assert len({timed.result for timed in times} - {None}) <= 1, name
            best = min((p.seconds for p in peers if p.result), default=arguments.timeout)
            close.append(ours.result is not None and ours.seconds <= 3 * best + 0.5)
            row(path.stem, *times)
    print(f"\nWithin 3 times the best, plus half a second: {sum(close)} of {len(close)}")


if __name__ == "__main__":
    main()
