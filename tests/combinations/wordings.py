"""Orders, lattices, functions and roots as a new user might put them, in random words.

Each function gives conjuncts for `brute_force.Case`. Some wordings are near misses on purpose, such
as a preorder for an order: the truth table tells what they mean.
"""

from functools import reduce
from itertools import combinations

from brute_force import domain_of


def _all(*parts):
    return reduce(lambda left, right: ("&", left, right), parts)


def _any(*parts):
    return reduce(lambda left, right: ("|", left, right), parts)


def _differ(x, y):
    return "~", ("=", x, y)


class Wordings:
    """About one binary predicate. `slips` is the chance that a part is left out or weakened."""

    def __init__(self, rng, name, slips=0.0):
        self.rng, self.name, self.slips = rng, name, slips
        prefix = "K" * (domain_of(name) == "K")
        self.x, self.y, self.z, self.w = (prefix + v for v in rng.sample("XYZW", 4))
        self.mark = "S" if prefix else "P"
        self.is_strict = rng.random() < 0.5

    def arc(self, x, y):
        return "atom", self.name, (x, y)

    def at_most(self, x, y):
        return ("|", self.arc(x, y), ("=", x, y)) if self.is_strict else self.arc(x, y)

    def below(self, x, y):
        return self.arc(x, y) if self.is_strict else ("&", self.arc(x, y), _differ(x, y))

    def _for_all(self, names, body):
        for name in self.rng.sample(names, len(names)):
            is_plain = self.rng.random() < 0.9
            body = ("forall", name, body) if is_plain else ("~", ("exists", name, ("~", body)))
        return body

    def _rule(self, premises, conclusion):
        premises = self.rng.sample(premises, len(premises))
        if self.rng.random() < self.slips / 2:
            premises.append(("atom", self.mark, (self.rng.choice([self.x, self.y]),)))
        return self.rng.choice(
            [
                ("->", _all(*premises), conclusion),
                _any(conclusion, *(("~", premise) for premise in premises)),
                ("~", _all(*premises, ("~", conclusion))),
                reduce(lambda rest, premise: ("->", premise, rest), premises, conclusion),
            ]
        )

    def _slips(self):
        return self.rng.random() < self.slips

    def _with_slips(self, parts):
        kept = [part for part in parts if self.rng.random() >= self.slips] or parts
        return self.rng.sample(kept, len(kept))

    def partial_order(self):
        x, y, z, arc = self.x, self.y, self.z, self.arc
        parts = [
            ("forall", x, ("~", arc(x, x)) if self.is_strict else arc(x, x)),
            self._for_all([x, y, z], self._rule([arc(x, y), arc(y, z)], arc(x, z))),
        ]
        if not self.is_strict or self.rng.random() < 0.3:
            parts.append(self._for_all([x, y], self._rule([arc(x, y), arc(y, x)], ("=", x, y))))
        return self._with_slips(parts)

    def total_order(self):
        x, y, z, arc, rng = self.x, self.y, self.z, self.arc, self.rng
        if rng.random() < 0.6:
            total = _any(
                *rng.sample(
                    [arc(x, y), arc(y, x), *[("=", x, y)] * self.is_strict], 2 + self.is_strict
                )
            )
            return self.partial_order() + self._with_slips([self._for_all([x, y], total)])
        one_way = self._rule([_differ(x, y)], ("<->", arc(x, y), ("~", arc(y, x))))
        no_cycle = self._rule([arc(x, y), arc(y, z), arc(z, x)], ("=", x, y))
        loops = ("forall", x, ("~", arc(x, x)) if self.is_strict else arc(x, x))
        parts = [self._for_all([x, y], one_way), self._for_all([x, y, z], no_cycle)]
        return self._with_slips(parts + [loops] * (rng.random() < 0.8))

    def neighbours(self):
        """That no two neighbours in an order are marked, or something like it."""
        x, y, z, rng = self.x, self.y, self.z, self.rng
        ends = (x, y) if rng.random() >= self.slips else (x, x)
        nothing_between = rng.choice(
            [
                ("~", ("exists", z, ("&", self.below(x, z), self.below(z, y)))),
                ("forall", z, self._rule([self.below(x, z)], self.at_most(y, z))),
                ("forall", z, ("|", self.at_most(z, ends[0]), self.at_most(ends[1], z))),
                ("exists", z, ("&", self.below(z, x), self.below(z, y))),
            ]
        )
        premises = [self.below(x, y), nothing_between, ("atom", self.mark, (x,))]
        return [self._for_all([x, y], self._rule(premises, ("~", ("atom", self.mark, (y,)))))]

    def is_join(self, step, value=None):
        """That Z, or the value, is the join of X and Y. With the step -1, it is their meet."""
        x, y, z, w = self.x, self.y, value or self.z, self.w

        def under(*pair):
            return self.at_most(*pair[::step])

        if self.rng.random() < 0.4:
            return [("forall", w, ("<->", under(z, w), ("&", under(x, w), under(y, w))))]
        least = ("forall", w, self._rule([under(x, w), under(y, w)], under(z, w)))
        return self._with_slips([under(x, z), under(y, z), least])

    def lattice(self):
        """Or a semilattice."""
        x, y, z, parts = self.x, self.y, self.z, self.partial_order()
        for step in self.rng.sample([1, -1], self.rng.randint(1, 2)):
            some = self.rng.choice([("exists",), ("exists",), ("count", ("=", 1))])
            parts.append(self._for_all([x, y], (*some, z, _all(*self.is_join(step)))))
        if self.rng.random() < 0.4:  # the marked elements are closed under joins or meets
            marks = [("atom", self.mark, (name,)) for name in (x, y, z)]
            premises = [*marks[:2], *self.is_join(self.rng.choice([1, -1]))]
            parts.append(self._for_all([x, y, z], self._rule(premises, marks[2])))
        return parts

    def degrees(self):
        """At most, at least or exactly one or two arcs at each element, without counting."""
        rng, x, w = self.rng, self.x, self.w
        step, is_marked = rng.choice([1, -1]), rng.random() < 0.25

        def has(name):
            slipped = rng.random() < self.slips / 2
            arc = self.arc(*(x, name)[:: -step if slipped else step])
            return ("&", arc, ("atom", self.mark, (name,))) if is_marked else arc

        def some(names, *further):
            apart = [_differ(*pair) for pair in combinations(names, 2)]
            body = _all(
                *self._with_slips([*apart, *further]) if apart or further else [], *map(has, names)
            )
            return "forall", x, reduce(lambda rest, name: ("exists", name, rest), names, body)

        names = [self.y, self.z][: rng.choice([1, 1, 2])]
        is_listed = _any(*(("=", *rng.sample([w, name], 2)) for name in names))
        alike = _any(*self._with_slips([("=", *pair) for pair in combinations([*names, w], 2)]))
        few = self._for_all([x, *names, w], self._rule([*map(has, [*names, w])], alike))
        only = ("forall", w, ("<->", has(w), is_listed))
        return rng.choice(
            [
                [few],
                [some(names), few],
                [some(names), few],
                [some(names), ("forall", x, ("count", ("<=", len(names)), w, has(w)))],
                [some(names, ("forall", w, self._rule([has(w)], is_listed)))],
                [some(names, only)],
            ]
        )

    def path(self):
        """A rule whose first and last variables never meet."""
        x, y, z = self.x, self.y, self.z
        end = self.rng.choice([("atom", self.mark, (z,)), ("=", x, z), ("~", self.arc(z, z))])
        return [self._for_all([x, y, z], self._rule([self.arc(x, y), self.arc(y, z)], end))]

    def successor(self, axioms):
        """A path through all elements. The axioms that it takes are added to these."""
        rng, x, y, z, arc = self.rng, self.x, self.y, self.z, self.arc
        parts = [
            self._for_all([x, y, z], self._rule([arc(x, y), arc(x, z)], ("=", y, z))),
            ("forall", x, ("count", ("<=", 1), y, arc(y, x))),
        ]
        axioms.append(("Acyclic", self.name, None))
        if rng.random() < 0.5:
            axioms.append(("Connected", self.name, None))
        else:
            onward = arc(*rng.sample([x, y], 2))
            is_end = rng.choice([("~", ("exists", y, onward)), ("forall", y, ("~", onward))])
            parts.append(("count", (rng.choice(["=", "<="]), 1 + self._slips()), x, is_end))
        return self._with_slips(parts)

    def pattern(self):
        """A permutation that avoids a pattern: the function f, or else the relation."""
        rng, x, y, z, arc = self.rng, self.x, self.y, self.z, self.arc
        before, after = rng.choices(["LEQ", "LEQ", "PRED", "CIRCULAR_PRED"], k=2)
        premises = [("atom", before, (x, y)), ("atom", self.mark, (x,))]
        onto = rng.choice([("=", 1), ("<=", 1), (">=", 1)])
        if rng.random() < 0.5:
            values, names = (("f", y), x if self._slips() else ("f", x)), [x, y]
            injective = self._for_all(names, self._rule([("=", ("f", x), ("f", y))], ("=", x, y)))
            parts = [rng.choice([injective, ("forall", y, ("count", onto, x, ("=", y, ("f", x))))])]
        else:
            values, names = (self.w, x if self._slips() else z), [x, y, z, self.w]
            premises += [arc(x, z), arc(y, self.w)]
            parts = [
                ("forall", x, ("count", ("=", 1), y, arc(x, y))),
                ("forall", y, ("count", onto, x, arc(x, y))),
            ]
        avoids = self._for_all(names, self._rule(premises, ("~", ("atom", after, values))))
        return [*self._with_slips(parts), avoids]

    def roots(self, terms):
        """A few marked elements, and something about them. `terms` can stand for a root."""
        rng, x, y = self.rng, self.x, self.y
        mark = "atom", self.mark, (x,)
        condition = rng.choice(["=", "=", "<=", ">="]), rng.randint(1, 2)
        if not terms:
            alone = self._rule([mark, ("atom", self.mark, (y,))], ("=", x, y))
            return rng.choice(
                [
                    [("count", condition, x, mark)],
                    [("count", condition, x, ("&", mark, ("exists", y, self.arc(x, y))))],
                    [("exists", x, mark), self._for_all([x, y], alone)],
                ]
            )
        root, other = rng.choice(terms), rng.choice(terms)
        about = [
            ("atom", self.mark, (root,)),
            ("count", condition, y, self.arc(root, y)),
            ("forall", x, ("<->", mark, self.arc(root, x))),
            ("forall", x, ("<->", ("=", x, root), ("~", ("exists", y, self.arc(y, x))))),
            ("forall", x, ("|", self.arc(root, x), ("=", other, x))),
            rng.choice([self.arc(root, other), _differ(root, other), ("=", root, other)]),
        ]
        return rng.sample(about, rng.randint(1, 2))

    def ordered(self):
        return self.total_order() + self.neighbours() * (self.rng.random() < 0.4)
