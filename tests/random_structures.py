"""Seeded random problems with functions, two domains, growing bounds and graph axioms."""

import random
from functools import cache

from brute_force import BOUND, COMPARE, FUNCTIONS, Case
from random_cases import WEIGHTS

import wfomc
from wfomc.backends.registry import find_backend
from wfomc.budgets import SECOND, Budget, OverBudgetError
from wfomc.jobs import Job
from wfomc.options import Options
from wfomc.rewrites.pipeline import prepare

_PREDICATES = {"A": "", "P": "V", "Q": "V", "E": "VV", "R": "VV", "LEQ": "VV", "PRED": "VV"}
_PREDICATES_WITH_K = {"S": "K", "At": "VK", "F": "KK", "T": "VKV", "CIRCULAR_PRED": "VV"}
AXIOMS = (
    *("Connected", "Components", "StronglyConnected", "Acyclic"),
    *("Bipartite", "Forest", "Tree", "Successor"),
)


class Maker:
    def __init__(self, rng, n, m, variables, has_functions, names_elements, axioms):
        self.rng, self.case = rng, Case([], n, m=m)
        self.variables, self.names_elements = variables, names_elements
        known = _PREDICATES | (_PREDICATES_WITH_K if m is not None else {})
        chosen = rng.sample(sorted(known), rng.randint(1, 2 if axioms else 3))
        self.predicates = {name: known[name] for name in chosen}
        free = sorted(FUNCTIONS.keys() - BOUND.keys())
        functions = [f for f in free if m is not None or "K" not in FUNCTIONS[f]]
        self.functions = rng.sample(functions, rng.randint(1, 2)) if has_functions else []
        for keyword in axioms:
            condition = (rng.choice(sorted(COMPARE)), rng.randint(0, 3))
            name = rng.choice("EEER")
            self.case.axioms.append((keyword, name, condition if keyword == "Components" else None))
            self.predicates[name] = "VV"

    def element(self, domain):
        index = self.rng.randrange(self.case.size(domain))
        return index if domain == "V" else ("K", index)

    def term(self, domain, bound, depth=2):
        """Raises IndexError if there is none."""
        rng = self.rng
        functions = [f for f in self.functions if FUNCTIONS[f][-1] == domain]
        if functions and depth and rng.random() < 0.45:
            name = rng.choice(functions)
            return name, *(self.term(d, bound, depth - 1) for d in FUNCTIONS[name][:-1])
        if self.names_elements and self.case.size(domain) and rng.random() < 0.15:
            return self.element(domain)
        return rng.choice([v for v in bound if v.startswith("K") == (domain == "K")])

    def leaf(self, bound):
        rng = self.rng
        for _ in range(20):
            try:
                if rng.random() < (0.45 if self.functions else 0.1):
                    domain = "V" if self.case.m is None else rng.choice("VK")
                    return "=", self.term(domain, bound), self.term(domain, bound)
                name = rng.choice(sorted(self.predicates))
                return "atom", name, tuple(self.term(d, bound) for d in self.predicates[name])
            except IndexError:
                continue
        return "atom", "A", ()

    def condition(self):
        rng = self.rng
        if rng.random() < 0.15:
            return "mod", rng.randrange(3), rng.randint(2, 3)
        growing = (rng.randint(1, 2), rng.randint(-2, 1), rng.randint(1, 3))
        return rng.choice(sorted(COMPARE)), growing if rng.random() < 0.5 else rng.randint(0, 2)

    def formula(self, depth, bound):
        rng = self.rng
        if not bound or (
            depth > 0 and rng.random() < (0.7 if len(bound) < self.variables else 0.1)
        ):
            kept = bound[len(bound) >= self.variables :]
            name = next(v for v in "XYZW" if not any(b.endswith(v) for b in kept))
            variable = "K" * (self.case.m is not None and rng.random() < 0.5) + name
            body = self.formula(depth - 1, [*kept, variable])
            kind = rng.choices(["forall", "exists", "count"], [3 if bound else 8, 1, 2])[0]
            return (kind, *[self.condition()] * (kind == "count"), variable, body)
        if depth <= 0:
            return self.leaf(bound) if rng.random() < 0.7 else ("~", self.leaf(bound))
        kind = rng.choice(["|", "|", "->", "->", "&", "<->"])
        return kind, *(self.formula(depth - rng.randint(1, 2), bound) for _ in range(2))

    def conjunct(self):
        rng, unary = self.rng, [f for f in self.functions if FUNCTIONS[f][:-1] == "V"]
        if unary and rng.random() < 0.2:  # flattening turns these into counts
            same = ("=", (unary[0], "X"), (unary[0], "Y"))
            extra = [("atom", "P", (v,)) for v in rng.choice(["", "XY", "X"])]
            for atom in extra:
                same = ("&", same, atom)
            return "forall", "X", ("forall", "Y", ("->", same, ("=", "X", "Y")))
        if self.case.axioms and rng.random() < 0.4:  # most of these split over the components
            xy = ("atom", self.case.axioms[0][1], ("X", "Y"))
            return (
                "forall",
                "X",
                ("forall", "Y", ("->", xy, self.formula(rng.randint(0, 2), ["X", "Y"]))),
            )
        return self.formula(rng.randint(1, 4), [])

    def make(self, given=()):
        """With these conjuncts in the place of one that it would draw."""
        rng, case = self.rng, self.case
        number = rng.choice([1, 1, 2]) - bool(given)
        case.conjuncts = [*given, *(self.conjunct() for _ in range(number))]
        signature = case.signature()
        names = sorted(signature)
        case.weights = {p: tuple(rng.choices(WEIGHTS, k=2)) for p in names if rng.random() < 0.25}
        while names and rng.random() < 0.2:
            terms = [
                (rng.choice([1, 1, 2, -1]), p) for p in rng.choices(names, k=rng.randint(1, 2))
            ]
            comparison = rng.choice([*sorted(COMPARE), "mod"])
            case.constraints.append((terms, comparison, rng.choice([0, 0, 1]), rng.randint(-1, 3)))
        symbols = signature | {f: FUNCTIONS[f] for f in case.functions()}
        known = [
            name
            for name, domains in sorted(symbols.items())
            if all(map(case.size, domains)) and (self.names_elements or len(domains) < 2)
        ]
        for name in rng.choices(known, k=rng.randint(1, 3)) if known and rng.random() < 0.3 else ():
            elements, value = tuple(map(self.element, symbols[name])), rng.random() < 0.6
            if name in FUNCTIONS:
                case.equations.append(((name, *elements[:-1]), elements[-1], value))
            else:
                case.evidence.append((name, elements, value))
        case.closed = [p for p in names if len(signature[p]) < 3 and rng.random() < 0.04]
        return case

    def weigh_atoms(self, symbols=()):
        """Some weigh alike, and some predicates are tables of a database: 0 for any other atom."""
        rng, case = self.rng, self.case
        signature = case.signature()
        names = [p for p, ds in sorted(signature.items()) if ds and all(map(case.size, ds))]
        weights = [*WEIGHTS, 1, 1, *symbols]
        pairs = [tuple(rng.choices(weights, k=2)) for _ in range(3)]
        for name in rng.choices(names, k=rng.randint(1, 4)) if names else ():
            case.atom_weights[name, tuple(map(self.element, signature[name]))] = rng.choice(pairs)
            if rng.random() < 0.1:
                case.weights[name] = 0, rng.choice([1, 1, 2])


@cache
def structure(seed, variables=3, most_atoms=16, axioms=(), sizes=(0, 1, 2, 2, 3, 3, 3, 4)):
    """Two in three have functions, and half have two domains, unless there are axioms."""
    rng = random.Random(seed)
    while True:
        n, rarity = rng.choice(sizes), 0.3 if axioms else 1
        m = rng.choice([0, 1, 2, 2, 3]) if rng.random() < rarity / 2 else None
        has_functions = rng.random() < rarity * 2 / 3
        names_elements = variables > 2 and rng.random() < 0.25
        for _ in range(30):
            case = Maker(rng, n, m, variables, has_functions, names_elements, axioms).make()
            fits = len(case.free_atoms()) <= most_atoms
            if fits and (most_atoms > 20 or rng.random() < 0.05 or case.count() != 0):
                return case


def is_quickly_lifted(case):
    """Raises UnsupportedError outside the fragment. A few sentences have hundreds of kinds."""
    problem = wfomc.parse(case.text())
    prepared = prepare(problem, find_backend("lifted"), Options())
    try:
        prepared.count(Job(problem, Options()), Budget(SECOND // 4))
    except OverBudgetError:
        return False
    return True
