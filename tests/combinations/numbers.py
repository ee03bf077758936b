"""Drawing ranges, arithmetic, counts, sums and definitions, on top of any other formula."""

from itertools import count

from brute_force import COMPARE, FUNCTIONS, domain_of
from random_structures import Maker

_BINARY = ("+", "+", "-", "-", "*", "div", "mod", "min", "max", "gcd")


class NumberMaker(Maker):
    """`chance` is that of each numeric part. With 0, it draws just what a `Maker` does."""

    chance = 0

    def use_numbers(self, chance):
        rng, case = self.rng, self.case
        self.chance, self._serials = chance, count()
        if rng.random() < 0.7:
            case.ranges["V"] = rng.choice([0, 0, 0, -1]), rng.choice([1, 1, 1, 0, -1, 2])
        if case.m is not None and rng.random() < 0.7:
            case.ranges["K"] = 0, rng.choice([1, 0, -1, 3])
            case.writes_k_out = rng.random() < 0.3
        self.functions = [name for name in self.functions if name not in "*+"]

    def _rolls(self, factor=1):
        return bool(self.chance) and self.rng.random() < factor * self.chance

    def term(self, domain, bound, depth=2):
        if depth and domain in self.case.ranges and self._rolls(0.5):
            return "@", domain, self._near(domain, bound, depth - 1)
        return super().term(domain, bound, depth)

    def _near(self, domain, bound, depth):
        """A number that is likely to be in the range, now and then."""
        own = [name for name in bound if domain_of(name) == domain]
        if own and self.rng.random() < 0.6:
            return "#op", self.rng.choice("+-"), ("#of", self.rng.choice(own)), ("#", 1)
        return self.number(bound, depth)

    def leaf(self, bound):
        rng = self.rng
        if self._rolls(0.3):
            return self._defined("let", bound, lambda inner: self.formula(1, inner))
        if self._rolls(0.15):
            return "cong", self.number(bound, 2), rng.randrange(3), rng.randint(1, 3)
        if self._rolls():
            sides = self.number(bound, 2), self.number(bound, rng.choice([0, 0, 1]))
            return "cmp", rng.choice(sorted(COMPARE)), *rng.sample(sides, 2)
        leaf = super().leaf(bound)
        if leaf[0] == "=" and self.chance:
            # Two computed numbers are compared as they are, wherever they lie.
            sides = [
                side[2] if isinstance(side, tuple) and side[0] == "@" else None for side in leaf[1:]
            ]
            if any(sides):
                numbers = (n or ("#of", side) for n, side in zip(sides, leaf[1:], strict=True))
                return "cmp", "=", *numbers
            return rng.choice(["=", "!="]), *leaf[1:]
        return leaf

    def number(self, bound, depth):
        rng, roll = self.rng, self.rng.random()
        if depth > 0 and roll < 0.35:
            if rng.random() < 0.25:
                return "#op", rng.choice(["abs", "-"]), self.number(bound, depth - 1)
            return (
                "#op",
                rng.choice(_BINARY),
                self.number(bound, depth - 1),
                self.number(bound, rng.randrange(depth)),
            )
        if depth > 0 and roll < 0.75 and len(bound) < 4:
            return self._total(bound, depth)
        if depth > 0 and roll < 0.82:
            return self._defined("#let", bound, lambda inner: self.number(inner, depth))
        if self.case.ranges and rng.random() < 0.6:
            try:
                return "#of", Maker.term(
                    self, rng.choice(sorted(self.case.ranges)), bound, max(depth, 1)
                )
            except IndexError:
                pass
        if rng.random() < 0.25:
            return ("#n",) if "V" in self.case.ranges else ("#size", "V")
        return "#", rng.choice([0, 1, 1, 2, 2, 3, -1, -2])

    def _total(self, bound, depth):
        rng = self.rng
        names = rng.sample("XYZ", rng.choice([1, 1, 1, 2]))
        variables = tuple("K" * (self.case.m is not None and rng.random() < 0.4) + v for v in names)
        inner = [*dict.fromkeys([*bound, *variables])]
        chance, self.chance = self.chance, self.chance / 3
        condition = self.leaf([*inner, *variables])
        summand = self.number([*inner, *variables], depth - 1) if rng.random() < 0.4 else None
        self.chance = chance
        if summand is None:
            return "#count", variables, condition
        return "#sum", variables, condition if rng.random() < 0.7 else None, summand

    def _defined(self, kind, bound, body_for):
        """Its parameters and its own variables have the names that are in use around it."""
        arguments = tuple(self.rng.choices(bound, k=self.rng.randint(1, 2))) if bound else ()
        names = self.rng.sample("XYZ", len(arguments))
        parameters = tuple(
            "K" * (domain_of(a) == "K") + p for a, p in zip(arguments, names, strict=True)
        )
        chance, self.chance = self.chance, self.chance / 2
        body = body_for(list(parameters))
        self.chance = chance
        return kind, f"Def{next(self._serials)}", parameters, arguments, body

    def about_numbers(self):
        """A conjunct of a form that a recast or a rewrite looks for."""
        rng, relation = self.rng, self.rng.choice(sorted(COMPARE))
        name = rng.choice(
            [p for p, domains in sorted(self.predicates.items()) if domains == "VV"] or ["E"]
        )
        self.predicates[name] = "VV"

        def degree(x, y):
            return "#count", (y,), ("atom", name, (x, y))

        size = self.number([], 0) if rng.random() < 0.7 else ("#op", "-", ("#size", "V"), ("#", 1))
        counted = rng.choice([("#all", name), degree("X", "Y"), self._total(["X"], 2)])
        if rng.random() < 0.5:
            counted = (
                "#op",
                rng.choice(["div", "mod", "*"]),
                counted,
                ("#", rng.choice([2, 2, 3, -2])),
            )
        reflexive = "forall", "X", ("|", ("atom", name, ("X", "X")), ("=", "X", "X"))
        constants = [("#of", (c,)) for c in self.functions if FUNCTIONS[c] in self.case.ranges]
        is_closed = counted[0] == "#all" or counted[2:3] == (("#all", name),)
        compared = "cmp", relation, *rng.sample([counted, size], 2)
        forms = [
            compared if is_closed else ("forall", "X", compared),
            ("~", ("cmp", relation, self._total([], 2), self._total([], 1))),
            ("forall", "X", ("forall", "Y", ("cmp", "=", degree("X", "Z"), degree("Y", "X")))),
            *(("forall", "X", ("cmp", relation, degree("X", "Y"), c)) for c in constants * 3),
        ]
        return [rng.choice(forms), reflexive]

    def term_to_count_by(self, case):
        """None unless it has only the case's symbols, and is defined everywhere."""
        self.predicates, self.functions, self.names_elements = (
            case.signature(),
            case.functions(),
            False,
        )
        if not self.predicates:
            return None
        term = "#op", "abs", self.number([], 3)
        alone = type(case)([("cmp", "=", term, term)], case.n, m=case.m)
        if not alone.symbols().items() <= case.symbols().items():
            return None
        is_defined = (
            not models & ~world.truth(alone.conjuncts[0], {}) for world, models in case.worlds()
        )
        return term if all(is_defined) else None
