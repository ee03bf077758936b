"""Seeded generators of the papers' benchmark families."""

import random
from collections.abc import Iterable, Sequence
from itertools import combinations
from math import dist, sqrt

_Row = tuple[Sequence[tuple[int, int]], int]  # the (coefficient, variable) terms reach the bound


def opb(variables: int, rows: Iterable[_Row]) -> str:
    """With >= only, which every counter reads."""
    lines = [
        " ".join(f"{c:+} x{v}" for c, v in terms if c) + f" >= {bound} ;\n" for terms, bound in rows
    ]
    return f"* #variable= {variables} #constraint= {len(lines)}\n" + "".join(lines)


def star_chain_edges(n: int, k: int) -> tuple[int, list[tuple[int, int]]]:
    """Bannach and Hecher's S(n, k): a chain of n stars of n - 1 leaves, k of them triangles."""
    edges = [(centre, centre + 1) for centre in range(n - 1)]
    vertices = n
    for centre in range(n):
        for leaf in range(n - 1):
            edges.append((centre, vertices))
            corners = range(vertices, vertices + (3 if leaf < k else 1))
            edges += combinations(corners, 2)
            vertices = corners.stop
    return vertices, edges


def star_chain_count(n: int, k: int) -> int:
    return int(2 * 4 ** (k * n))


def star_chain_sentence(n: int, k: int) -> str:
    vertices, edges = star_chain_edges(n, k)
    return (
        "ExactlyOne[Red, Blue, Deleted] &\n"
        "\\forall X, Y: (Edge(X,Y) -> ~(Red(X) & Red(Y)) & ~(Blue(X) & Blue(Y)))\n"
        f"V = {vertices}\n|Deleted| <= {k * n}\nClosed[Edge]\n"
    ) + "".join(f"Edge(V{a},V{b})\n" for a, b in edges)


def star_chain_opb(n: int, k: int) -> str:
    vertices, edges = star_chain_edges(n, k)
    rows: list[_Row] = []
    for colours in (range(3 * v + 1, 3 * v + 4) for v in range(vertices)):
        rows.append(([(1, colour) for colour in colours], 1))
        rows += [([(-1, a), (-1, b)], -1) for a, b in combinations(colours, 2)]
    rows += [([(-1, 3 * a + c), (-1, 3 * b + c)], -1) for a, b in edges for c in (1, 2)]
    rows.append(([(-1, 3 * v + 3) for v in range(vertices)], -k * n))
    return opb(3 * vertices, rows)


def knapsack(items: int, dimensions: int, largest: int, seed: int) -> str:
    """The sets of items that stay within a capacity in every dimension."""
    rng = random.Random(seed)
    sizes = [[rng.randint(1, largest) for _ in range(items)] for _ in range(dimensions)]
    return opb(items, [([(-c, v) for v, c in enumerate(row, 1)], -sum(row) // 2) for row in sizes])


def auction(items: int, participants: int, largest: int, seed: int) -> str:
    """The sets of shared items whose utilities, some negative, give everyone their minimum."""
    rng = random.Random(seed)
    rows = []
    for _ in range(participants):
        terms = [(rng.choice([1, 1, -1]) * rng.randint(1, largest), v) for v in range(1, items + 1)]
        rows.append((terms, sum(c for c, _ in terms) // 2))
    return opb(items, rows)


def sensor_placement(nodes: int, degree: int, percent: int, seed: int) -> str:
    """The identifying codes of a random geometric network with at most `percent` sensors."""
    rng = random.Random(seed)
    points = [(rng.random(), rng.random()) for _ in range(nodes)]
    radius = sqrt(degree / 3.14 / nodes)
    near = {frozenset(v for v, q in enumerate(points, 1) if dist(p, q) <= radius) for p in points}
    # Nodes with equal neighbourhoods could never be told apart, so they count as one.
    seen = sorted(map(sorted, near))
    needs = seen + [sorted({*a} ^ {*b}) for a, b in combinations(seen, 2) if {*a} & {*b}]
    budget = ([(-1, v) for v in range(1, nodes + 1)], -nodes * percent // 100)
    return opb(nodes, [*(([(1, v) for v in need], 1) for need in needs), budget])


def case_study(bound: int, equal_coefficients: bool) -> str:
    """Equation 1 of Yang and Meel, behind their Tables 3 and 4."""
    powers = [
        *(2**i for i in range(13)),
        *(3**i for i in range(1, 11)),
        *(7**i for i in range(1, 8)),
    ]
    terms = [(1 if equal_coefficients else c, v) for v, c in enumerate(powers, 1)]
    return opb(len(terms), [(terms, bound)])


def sentence_list(count: int, seed: int) -> str:
    """Distinct sentences of one or two clauses, in the manner of SFinder."""
    rng = random.Random(seed)

    def clause() -> str:
        variables = "xy"[: rng.choice([1, 2, 2, 2])]
        atoms = [f"U{i}({v})" for i in range(2) for v in variables]
        atoms += [f"B{i}({a}, {b})" for i in range(2) for a in variables for b in variables]
        prefix = " ".join(f"{rng.choice(['V', 'V', 'E', 'E=1'])} {v}" for v in variables)
        literals = [rng.choice(["", "~"]) + atom for atom in rng.sample(atoms, rng.randint(1, 3))]
        return f"({prefix} {' | '.join(literals)})"

    lines: dict[str, None] = {}
    while len(lines) < count:
        lines[" & ".join(clause() for _ in range(rng.randint(1, 2)))] = None
    return "\n".join(lines) + "\n"
