"""Seeded random universal sentences with three variables, in many wordings, with all features."""

import random
from functools import reduce

import sympy
from brute_force import ORDER_PREDICATES, domain_of
from random_cases import unweighted
from random_structures import Maker

_SIGNATURES = [
    *["E", "E", "E P", "E P", "E R", "E A", "E P Q", "E LEQ", "E P LEQ", "E PRED", "E P A"],
    *["At E", "At S", "At KE P"],
]
_DOMAINS = {"A": "", "P": "V", "Q": "V", "S": "K", "At": "VK", "KE": "KK"}


def _joined(connective, parts):
    return reduce(lambda left, right: (connective, left, right), parts)


def _for_all(variables, body):
    return reduce(lambda inner, variable: ("forall", variable, inner), reversed(variables), body)


class Triangles(Maker):
    def __init__(self, rng, n, m):
        names = rng.choice(_SIGNATURES).split()
        super().__init__(rng, n, m if "At" in names else None, 3, False, rng.random() < 0.3, ())
        self.predicates = {name: _DOMAINS.get(name, "VV") for name in names}
        if "E" in names and rng.random() < 0.15:
            keyword = rng.choice(["Connected", "Acyclic", "Forest", "StronglyConnected"])
            self.case.axioms.append((keyword, "E", None))

    def variables_for(self, number):
        prefixes = ["", "K"][: 1 + (self.case.m is not None)]
        return [self.rng.choice(prefixes) + name for name in "XYZ"[:number]]

    def side(self, x, y):
        """A literal about these two, if a predicate fits."""
        rng, (x, y) = self.rng, self.rng.sample([x, y], 2)
        fitting = [p for p, ds in self.predicates.items() if ds == domain_of(x) + domain_of(y)]
        atom = ("atom", rng.choice(fitting), (x, y)) if fitting else self.leaf([x, y])
        return ("~", atom) if rng.random() < 0.65 else atom

    def triangle(self):
        rng, (x, y, z) = self.rng, self.variables_for(3)
        parts = [self.side(x, y), self.side(y, z), self.side(x, z)]
        extras = [self.formula(0, [x, y, z]) for _ in range(rng.choice([0, 0, 1, 1, 2]))]
        if rng.random() < 0.6:
            extras += [("=", a, b) for a, b in ((x, y), (y, z), (x, z)) if a[:-1] == b[:-1]]
        first, rest = parts[0], _joined("|", [*parts[1:], *extras])
        witnessed = "exists", z, ("~", rest)
        return rng.choice(
            [
                _for_all([x, y, z], ("|", first, rest)),
                _for_all([x, y, z], ("|", first, rest)),
                _for_all([x, y, z], ("|", ("<->", first, parts[1]), rest)),
                _for_all([x, y], ("->", witnessed, first)),
                (
                    "~",
                    ("exists", x, ("exists", y, ("&", ("~", first), ("exists", z, ("~", rest))))),
                ),
                _for_all([x], ("count", ("<=", 1), y, first)),
            ]
        )

    def conjunct(self):
        rng, (x, y) = self.rng, self.variables_for(2)
        if rng.random() < 0.25:
            return self.triangle()
        if "E" in self.predicates and rng.random() < 0.4:
            there, back = (("atom", "E", pair) for pair in (("X", "Y"), ("Y", "X")))
            is_asymmetric = ("|", ("=", "X", "Y"), ("~", back))
            return _for_all(["X", "Y"], ("->", there, rng.choice([back, is_asymmetric])))
        return _for_all([x, y], _joined("|", [self.formula(0, [x, y]) for _ in range(3)]))

    def make(self):
        rng, case = self.rng, super().make([self.triangle(), self.conjunct()])
        free = sorted(case.signature().keys() - set(ORDER_PREDICATES))
        if free and rng.random() < 0.15:
            case.weights[rng.choice(free)] = sympy.Symbol("w"), rng.choice([1, -2])
        if rng.random() < 0.25:
            self.weigh_atoms()
        return case


def small_case(seed, most_atoms):
    """One that the truth table can count. Few have no model, since faults give 0 too."""
    rng = random.Random(seed)
    while True:
        case = Triangles(rng, rng.choice([0, 1, 2, 3, 3, 3, 4, 4, 4]), rng.randint(0, 2)).make()
        fits = len(case.free_atoms()) <= most_atoms
        if fits and (rng.random() < 0.05 or unweighted(case).count()):
            return case


def an_atom_of(case, rng):
    """A ground atom, or something that always holds if there is none."""
    atoms = [(name, ds, e) for name, ds in case.signature().items() for e in case.tuples(ds)]
    if not atoms:
        return "forall", "X", ("=", "X", "X")
    name, domains, elements = rng.choice(atoms)
    terms = (e if d == "V" else (d, e) for d, e in zip(domains, elements, strict=True))
    return "atom", name, tuple(terms)


def larger_case(seed):
    rng = random.Random(seed)
    return Triangles(rng, rng.choice([4, 5, 5, 6]), rng.randint(1, 2)).make()
