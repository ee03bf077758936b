"""Counting by truth table. It imports nothing from wfomc, and has its own formulas and printer.

A truth table is one integer, with a bit for every assignment to the atoms.
"""

import operator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from itertools import permutations, product

COMPARE = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
ORDER_PREDICATES = ("LEQ", "PRED", "PRED1", "PRED2", "CIRCULAR_PRED")


def meets(condition, value):
    """A condition is (comparison, bound), or ("mod", remainder, modulus)."""
    if condition[0] == "mod":
        return (value - condition[1]) % condition[2] == 0
    return COMPARE[condition[0]](value, condition[1])


class Tables:
    def __init__(self, atoms):
        self.everything = (1 << (1 << len(atoms))) - 1
        self.of = {}
        for i, atom in enumerate(atoms):
            table, width = ((1 << (1 << i)) - 1) << (1 << i), 2 << i
            while width < 1 << len(atoms):
                table, width = table | table << width, 2 * width
            self.of[atom] = table

    def sums(self, terms):
        """For (coefficient, table) pairs: where the true ones add up to each value."""
        sums = {0: self.everything}
        for coefficient, table in terms:
            grown = {}
            for value, where in sums.items():
                for new, part in ((value, where & ~table), (value + coefficient, where & table)):
                    if part:
                        grown[new] = grown.get(new, 0) | part
            sums = grown
        return sums

    def where(self, terms, condition):
        return reduce(
            operator.or_, (t for v, t in self.sums(terms).items() if meets(condition, v)), 0
        )

    def weigh(self, models, groups):
        """Each group is some tables, with the weight of a true one and of a false one."""
        parts = [(models, 1)]
        for tables, true, false in groups:
            sums = self.sums((1, table) for table in tables)
            parts = [
                (where & exactly, weight * true**k * false ** (len(tables) - k))
                for where, weight in parts
                for k, exactly in sums.items()
                if where & exactly
            ]
        return sum(where.bit_count() * weight for where, weight in parts)


@dataclass
class Case:
    """Formulas are tuples, as `text_of` shows. A term is a variable or an element's number."""

    conjuncts: list
    n: int
    weights: dict = field(default_factory=dict)
    constraints: list = field(default_factory=list)  # terms, comparison, per element, constant
    evidence: list = field(default_factory=list)  # predicate, elements, value
    closed: list = field(default_factory=list)
    linear: list = field(default_factory=list)

    def arities(self):
        found = dict.fromkeys(self.linear, 2) | {p: len(args) for p, args, _ in self.evidence}
        stack = list(self.conjuncts)
        while stack:
            kind, *rest = stack.pop()
            if kind == "atom":
                found[rest[0]] = len(rest[1])
            elif kind == "one":
                found |= dict.fromkeys(rest, 1)
            elif kind != "=":
                stack += rest[-1:] if kind in ("forall", "exists", "count") else rest
        return found

    def free_atoms(self):
        return [
            (name, elements)
            for name, arity in sorted(self.arities().items())
            if name not in ORDER_PREDICATES
            for elements in product(range(self.n), repeat=arity)
        ]

    def text(self):
        parts = [*map(text_of, self.conjuncts), *(f"Linear[{name}]" for name in self.linear)]
        lines = [" &\n".join(parts), f"V = {self.n}"]
        lines += [f"{true} {false} {name}" for name, (true, false) in self.weights.items()]
        for terms, comparison, per_element, constant in self.constraints:
            left = " ".join(f"{c:+} |{name}|" for c, name in terms)
            lines.append(f"{left} {comparison} {per_element}n {constant:+}")
        lines += [
            "~" * (not value) + text_of(("atom", p, args)) for p, args, value in self.evidence
        ]
        return "\n".join([*lines, *(f"Closed[{name}]" for name in self.closed)]) + "\n"

    def count(self):
        """Weights may be numbers or SymPy expressions."""
        has_order = any(name in ORDER_PREDICATES for name in self.arities())
        tables = Tables(self.free_atoms())
        return sum(
            self._count(tables, places)
            for places in (permutations(range(self.n)) if has_order else [()])
        )

    def _count(self, tables, places):
        n, everything, arities = self.n, tables.everything, self.arities()

        def atom(name, elements):
            if name not in ORDER_PREDICATES:
                return tables.of[name, elements]
            x, y = (places[e] for e in elements)
            holds = {
                "LEQ": x <= y,
                "PRED": y == x + 1,
                "PRED1": y == x + 1,
                "PRED2": y == x + 2,
                "CIRCULAR_PRED": y == (x + 1) % n,
            }
            return everything * holds[name]

        def atoms_of(name):
            return [atom(name, e) for e in product(range(n), repeat=arities[name])]

        def truth(formula, env):
            kind, *rest = formula
            if kind == "atom":
                return atom(rest[0], tuple(env.get(term, term) for term in rest[1]))
            if kind == "=":
                return everything * (env.get(rest[0], rest[0]) == env.get(rest[1], rest[1]))
            if kind == "one":
                each = (
                    tables.where([(1, atom(p, (e,))) for p in rest], ("=", 1)) for e in range(n)
                )
                return reduce(operator.and_, each, everything)
            if kind in ("forall", "exists", "count"):
                condition = {"forall": ("=", n), "exists": (">", 0), "count": rest[0]}[kind]
                return tables.where(
                    [(1, truth(rest[-1], env | {rest[-2]: e})) for e in range(n)], condition
                )
            a, b = truth(rest[0], env), truth(rest[-1], env) if rest[1:] else 0
            return (
                everything & {"~": ~a, "&": a & b, "|": a | b, "->": ~a | b, "<->": ~(a ^ b)}[kind]
            )

        models = reduce(
            operator.and_, (truth(formula, {}) for formula in self.conjuncts), everything
        )
        for name, elements, value in self.evidence:
            models &= atom(name, elements) if value else ~atom(name, elements)
        for name in self.closed:
            for elements in product(range(n), repeat=arities[name]):
                if (name, elements, True) not in self.evidence:
                    models &= ~atom(name, elements)
        for terms, comparison, per_element, constant in self.constraints:
            summands = [(c, table) for c, name in terms for table in atoms_of(name)]
            models &= tables.where(summands, (comparison, per_element * n + constant))
        for name in self.linear:
            orders = 0
            for rank in permutations(range(n)):
                pairs = product(range(n), repeat=2)
                each = (
                    atom(name, (x, y)) if rank[x] <= rank[y] else ~atom(name, (x, y))
                    for x, y in pairs
                )
                orders |= reduce(operator.and_, each, everything)
            models &= orders
        return tables.weigh(
            models, [(atoms_of(name), *pair) for name, pair in self.weights.items()]
        )


def text_of(formula):
    kind, *rest = formula

    def term(t):
        return t if isinstance(t, str) else f"V{t}"

    if kind == "atom":
        return rest[0] + (f"({','.join(map(term, rest[1]))})" if rest[1] else "")
    if kind == "=":
        return f"{term(rest[0])} = {term(rest[1])}"
    if kind == "one":
        return f"ExactlyOne[{', '.join(rest)}]"
    if kind == "~":
        return f"~{text_of(rest[0])}"
    if kind in ("forall", "exists"):
        return f"\\{kind} {rest[0]}: ({text_of(rest[1])})"
    if kind == "count":
        condition = "{1} mod {2}" if rest[0][0] == "mod" else "{0}{1}"
        return f"\\exists_{{{condition.format(*rest[0])}}} {rest[1]}: ({text_of(rest[2])})"
    return f"({text_of(rest[0])} {kind} {text_of(rest[1])})"


@dataclass
class GroundCase:
    """Rows are (terms, comparison, bound), where a term is a coefficient and a literal."""

    variables: int
    rows: list
    weights: dict = field(default_factory=dict)
    shown: list | None = None

    def count(self):
        counted = list(range(1, self.variables + 1)) if self.shown is None else sorted(self.shown)
        hidden = [v for v in range(1, self.variables + 1) if v not in counted]
        tables = Tables([*counted, *hidden])
        models = tables.everything
        for terms, *condition in self.rows:
            signed = [(c, tables.of[lit] if lit > 0 else ~tables.of[-lit]) for c, lit in terms]
            models &= tables.where(signed, condition)
        for level in reversed(range(len(counted), self.variables)):  # hidden variables are on top
            models = (models | models >> (1 << level)) & ((1 << (1 << level)) - 1)
        total = Fraction(0)
        for index in range(1 << len(counted)):
            if models >> index & 1:
                weights = (
                    self.weights.get(v, (1, 1))[1 - (index >> i & 1)] for i, v in enumerate(counted)
                )
                total += reduce(operator.mul, weights, 1)
        return total

    def _annotations(self, weight, show):
        lines = [
            weight.format(s * v, pair[s < 0]) for v, pair in self.weights.items() for s in (1, -1)
        ]
        return lines + (
            [] if self.shown is None else [show.format(" ".join(map(str, [*self.shown, 0])))]
        )

    def opb(self):
        lines = [f"* #variable= {self.variables} #constraint= {len(self.rows)}"]
        lines += self._annotations("* w {} {}", "* p show {}")
        for terms, comparison, bound in self.rows:
            left = " ".join(f"{c:+} {'~' * (lit < 0)}x{abs(lit)}" for c, lit in terms)
            lines.append(f"{left} {comparison} {bound} ;")
        return "\n".join(lines) + "\n"

    def dimacs(self):
        """Precondition: every row is a clause."""
        lines = [
            f"p cnf {self.variables} {len(self.rows)}",
            *self._annotations("c p weight {} {} 0", "c p show {}"),
        ]
        lines += [" ".join(str(lit) for _, lit in terms) + " 0" for terms, _, _ in self.rows]
        return "\n".join(lines) + "\n"
