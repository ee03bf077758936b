"""Seeded random problems. WFOMC_TEST_SCALE multiplies how many of them each test tries."""

import os
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

from brute_force import COMPARE, ORDER_PREDICATES, Case, GroundCase

SCALE = int(os.environ.get("WFOMC_TEST_SCALE", "1"))
WEIGHTS = [2, 3, -1, -2, 0, 1, Fraction(1, 2), Fraction(-27, 10), Fraction(2, 3)]
_ARITIES = {"A": 0, "B": 0, "P": 1, "Q": 1, "S": 1, "E": 2, "R": 2, "T": 3}


def seeds(count, batches=4):
    """Ranges of seeds, one for each test of a parametrised set."""
    return [range(batch, count * SCALE, batches) for batch in range(batches)]


class Sentences:
    def __init__(self, rng, n, is_liftable):
        self.rng, self.n, self.is_liftable = rng, n, is_liftable
        self.variables = "XY" if is_liftable else rng.choice(["XY", "XYZ", "XYZW"])
        names = rng.sample(sorted(_ARITIES), rng.randint(1, 4))
        self.arities = {name: _ARITIES[name] for name in names}
        if rng.random() < 0.3:
            self.arities |= dict.fromkeys(rng.sample(ORDER_PREDICATES, rng.randint(1, 2)), 2)
        self.names_elements = not is_liftable and n > 0 and rng.random() < 0.25

    def condition(self):
        if self.rng.random() < 0.25:
            modulus = self.rng.randint(1, 4)
            return "mod", self.rng.randrange(modulus + 1), modulus
        return self.rng.choice(sorted(COMPARE)), self.rng.choice([0, 1, 1, 2, 2, 3, 20])

    def leaf(self, bound):
        rng = self.rng

        def term():
            return (
                rng.randrange(self.n)
                if self.names_elements and rng.random() < 0.2
                else rng.choice(bound)
            )

        if rng.random() < 0.1:
            return "=", term(), term()
        name = rng.choice(sorted(self.arities))
        if self.arities[name] == 2 and len(set(bound)) > 1 and rng.random() < 0.7:
            return "atom", name, tuple(rng.sample(sorted(set(bound)), 2))
        return "atom", name, tuple(term() for _ in range(self.arities[name]))

    def formula(self, depth, bound):
        rng = self.rng
        unused = [v for v in self.variables if v not in bound]
        if not bound or (depth > 0 and rng.random() < (0.6 if unused else 0.15)):
            if not bound and depth > 1 and rng.random() < 0.2:
                return rng.choice(["|", "<->", "->"]), *(
                    self.formula(depth - 1, bound) for _ in range(2)
                )
            variable = rng.choice(unused if unused and rng.random() < 0.9 else self.variables)
            body = self.formula(depth - 1, [*bound, variable])
            kind = rng.choices(["forall", "exists", "count"], [2 if bound else 6, 1, 2])[0]
            return (
                (kind, self.condition(), variable, body)
                if kind == "count"
                else (kind, variable, body)
            )
        if depth <= 0:
            return self.leaf(bound) if rng.random() < 0.7 else ("~", self.leaf(bound))
        kind = rng.choice(["|", "|", "->", "->", "&", "<->", "~"])
        return kind, *(
            self.formula(depth - rng.randint(1, 2), bound) for _ in range(1 + (kind != "~"))
        )

    def conjunct(self):
        roll = self.rng.random()
        if roll < 0.05:
            return "one", *self.rng.sample("PQS", self.rng.randint(1, 3))
        if roll < 0.15:  # equivalent atoms are what the reduction merges
            xy, yx = ("atom", "E", ("X", "Y")), ("atom", "E", ("Y", "X"))
            flipped = ("|", ("=", "X", "Y"), ("<->", xy, ("~", yx)))
            return "forall", "X", ("forall", "Y", ("->", xy, yx) if roll < 0.11 else flipped)
        return self.formula(self.rng.randint(1, 5), [])

    def case(self):
        rng, n = self.rng, self.n
        case = Case([self.conjunct() for _ in range(rng.choice([1, 1, 2, 2, 3]))], n)
        has_order = any(name in ORDER_PREDICATES for name in case.arities())
        if rng.random() < 0.1 and not (self.is_liftable and has_order):
            case.linear = rng.sample(["R", "E"], 1 if self.is_liftable else rng.randint(1, 2))
        arities = case.arities()
        names = sorted(arities)
        case.weights = {p: tuple(rng.choices(WEIGHTS, k=2)) for p in names if rng.random() < 0.3}
        while names and rng.random() < 0.3 and len(case.constraints) < 4:
            terms = [
                (rng.choice([1, 1, 1, 2, -1]), p) for p in rng.choices(names, k=rng.randint(1, 2))
            ]
            case.constraints.append(
                (terms, rng.choice(sorted(COMPARE)), rng.choice([0, 0, 1]), rng.randint(-1, 3))
            )
        known = [p for p in names if arities[p] <= 1 or not self.is_liftable]
        for name in (
            rng.choices(known, k=rng.randint(1, 4)) if known and n and rng.random() < 0.35 else ()
        ):
            case.evidence.append(
                (name, tuple(rng.randrange(n) for _ in range(arities[name])), rng.random() < 0.6)
            )
        case.closed = [
            p for p in names if rng.random() < 0.06 and (arities[p] <= 2 or not self.is_liftable)
        ]
        return case


@cache
def sentence(seed, is_liftable=False, most_atoms=18, sizes=(0, 1, 2, 2, 3, 3, 3, 4, 4, 5)):
    """Mostly with a count that is not 0, since 0 is what many faults give too."""
    rng = random.Random(seed)
    n = rng.choice(sizes)
    while True:
        case = Sentences(rng, n, is_liftable).case()
        fits = len(case.free_atoms()) <= most_atoms
        if fits and (most_atoms > 20 or rng.random() < 0.1 or case.count() != 0):
            return case


def with_links(seed, sizes=(2, 3, 3, 3, 4, 4), most_atoms=20):
    """Two variables, with evidence and weights on atoms of two arguments."""
    rng = random.Random(seed)
    while True:
        maker = Sentences(rng, n := rng.choice(sizes), is_liftable=True)
        maker.arities = {"E": 2} | dict(rng.sample([("A", 0), ("P", 1), ("Q", 1), ("R", 2)], 2))
        maker.names_elements = rng.random() < 0.1
        case = maker.case()
        if rng.random() < 0.4:
            case.conjuncts.append(
                ("forall", "X", ("count", maker.condition(), "Y", ("atom", "E", ("X", "Y"))))
            )
        if case.linear or (arities := case.arities()).get("E") != 2:
            continue
        for name in rng.choices([p for p in arities if arities[p]], k=rng.randint(2, 2 * n)):
            elements = tuple(rng.randrange(n) for _ in range(arities[name]))
            if rng.random() < 0.5:
                case.evidence.append((name, elements, rng.random() < 0.6))
            else:
                case.atom_weights[name, elements] = tuple(rng.choices(WEIGHTS, k=2))
        case.closed += ["E"] * (rng.random() < 0.15 and "E" not in case.closed)
        is_small = len(case.free_atoms()) <= most_atoms and len(str(case.conjuncts)) < 330
        if is_small and (most_atoms > 20 or rng.random() < 0.03 or case.count() != 0):
            return case


def unweighted(case):
    """With the same models, and the same elements named."""
    return replace(case, weights={}, atom_weights=dict.fromkeys(case.atom_weights, (1, 1)))


def ground_case(seed, only_clauses):
    rng = random.Random(seed)
    variables = rng.randint(0, 13)

    def literal():
        return rng.choice([1, -1]) * rng.randint(1, variables)

    rows = []
    for _ in range(
        rng.randint(0, 2 * variables if only_clauses else variables // 2 + 1) * bool(variables)
    ):
        if only_clauses or rng.random() < 0.4:
            rows.append(
                ([(1, literal()) for _ in range(rng.choice([1, 2, 2, 2, 3, 3, 3, 4, 6]))], ">=", 1)
            )
            continue
        largest = rng.choice([1, 1, 3, 20, 10**25])
        literals = (
            range(1, variables + 1)
            if rng.random() < 0.3
            else [literal() for _ in range(rng.randint(1, 8))]
        )
        terms = [(rng.choice([1, 1, 1, -1]) * rng.randint(1, largest), lit) for lit in literals]
        bound = sum(c for c, _ in terms if rng.random() < 0.5)
        rows.append((terms, rng.choice([">=", ">=", "<=", "<=", "="]), bound))
    every = range(1, variables + 1)
    weights = (
        {v: tuple(rng.choices(WEIGHTS, k=2)) for v in every if rng.random() < 0.4}
        if seed % 2
        else {}
    )
    shown = [v for v in every if rng.random() < 0.6] if seed % 3 == 0 else None
    return GroundCase(variables, rows, weights, shown)
