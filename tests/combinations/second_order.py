"""Drawing second-order quantifiers, and axioms that stand inside formulas."""

from math import prod

from brute_force import BOUND, COMPARE, FUNCTIONS, ORDER_PREDICATES, domain_of
from random_structures import AXIOMS

from combinations.numbers import NumberMaker

# The truth table goes through all choices of the symbols that are bound at one place.
_MOST_CHOICES = 600


class SecondOrderMaker(NumberMaker):
    """`second_order` is the chance of each such part. With 0, it draws as a `NumberMaker` does."""

    second_order = 0
    _choices = 1

    def formula(self, depth, bound):
        if self._draws_second_order(1 if not bound else 0.4 * (depth > 0)):
            if self.rng.random() < 0.25:
                sides = self.quantified(depth - 1, bound), self.formula(depth - 1, bound)
                return self.rng.choice(["|", "->", "<->"]), *self.rng.sample(sides, 2)
            return self.quantified(depth, bound)
        return super().formula(depth, bound)

    def leaf(self, bound):
        rng = self.rng
        graphs = [p for p, domains in self.predicates.items() if domains == 2 * domain_of(p)]
        graphs = sorted(set(graphs) - set(ORDER_PREDICATES))
        if not graphs or not self._draws_second_order(0.3):
            return super().leaf(bound)
        name, keyword = rng.choice(graphs), rng.choice([*AXIOMS, "Linear"])
        if rng.random() < 0.3 and any(domain_of(v) == domain_of(name) for v in bound):
            ends = [v for v in bound if domain_of(v) == domain_of(name)]
            return "reach", name, (rng.choice(ends), rng.choice(ends))
        condition = rng.choice(sorted(COMPARE)), rng.randint(0, 3)
        return "axiom", keyword, name, condition if keyword == "Components" else None

    def _draws_second_order(self, factor):
        return bool(self.second_order) and self.rng.random() < factor * self.second_order

    def quantified(self, depth, bound):
        """The symbol may be one that is bound already."""
        rng, case = self.rng, self.case
        names = [name for name in sorted(BOUND) if case.m is not None or "K" not in BOUND[name]]
        name = rng.choice(
            [n for n in names if self._choices * self._size(n) <= _MOST_CHOICES] or ["On"]
        )
        around = self.predicates, self.functions, self._choices, self.second_order
        if name in FUNCTIONS:
            self.functions = [*self.functions, name]
        else:
            self.predicates = self.predicates | {name: BOUND[name]}
        self._choices *= max(self._size(name), 2)
        self.second_order *= 0.6
        kind = rng.choice(["some", "every"])
        link = rng.choice(["&" if kind == "some" else "->"] * 4 + ["|", "<->"])
        body = link, self._use(name, bound), self.formula(max(depth - 1, 1), bound)
        self.predicates, self.functions, self._choices, self.second_order = around
        return (kind, name, body) if rng.random() < 0.8 else ("~", (kind, name, body))

    def _size(self, name):
        sizes = list(map(self.case.size, BOUND[name]))
        return sizes[-1] ** prod(sizes[:-1]) if name in FUNCTIONS else 2 ** prod(sizes)

    def _use(self, name, bound):
        """A formula in which the symbol stands, as it must for its domains to be known."""
        rng = self.rng
        own = ["K" * (domain == "K") + v for domain, v in zip(BOUND[name], "UW", strict=False)]
        use = ("=", (name, *own[:-1]), own[-1]) if name in FUNCTIONS else ("atom", name, tuple(own))
        other = self.leaf([*bound, *own, *own])
        use = rng.choice(["->", "->", "<->", "&", "|"]), *rng.sample([use, other], 2)
        for variable in rng.sample(own, len(own)):
            kind = rng.choices(["forall", "exists", "count"], [4, 2, 1])[0]
            use = kind, *[self.condition()] * (kind == "count"), variable, use
        return use

    def _defined(self, kind, bound, body_for):
        """A definition does not see the symbols that are bound around its use."""
        around = self.predicates, self.functions
        self.predicates = {p: ds for p, ds in self.predicates.items() if p not in BOUND}
        self.functions = [name for name in self.functions if name not in BOUND]
        defined = super()._defined(kind, bound, body_for)
        self.predicates, self.functions = around
        return defined
