"""Counting by truth table. It imports nothing from wfomc, and has its own formulas and printer.

A truth table is one integer, with a bit for every assignment to the atoms.
"""

import operator
import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, reduce
from itertools import permutations, product
from math import isqrt

from brute_force_numbers import call_text, number_text, outcomes, passed

COMPARE = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
# The domains of the arguments, and last that of the value. K is the second domain.
FUNCTIONS = {"c": "V", "f": "VV", "g": "VV", "*": "VVV", "+": "VVV", "k": "K", "h": "VK", "j": "KV"}
# The symbols that ("some", symbol, formula) and ("every", symbol, formula) bind. None is ever free.
BOUND_PREDICATES = {
    "On": "",
    "Set": "V",
    "Sub": "V",
    "Rel": "VV",
    "KSet": "K",
    "KRel": "KK",
    "To": "VK",
}
BOUND_FUNCTIONS = {"d": "V", "b": "VV", "u": "VK"}
BOUND = BOUND_PREDICATES | BOUND_FUNCTIONS
FUNCTIONS |= BOUND_FUNCTIONS
_COUNTS = {}
_APPLIED = ("atom", "reach")  # a name and its terms
ORDER_PREDICATES = ("LEQ", "PRED", "PRED1", "PRED2", "CIRCULAR_PRED")


def meets(condition, value):
    """A condition is (comparison, bound), or ("mod", remainder, modulus)."""
    if condition[0] == "mod":
        return (value - condition[1]) % condition[2] == 0
    return COMPARE[condition[0]](value, condition[1])


@cache
def _columns(atoms):
    columns = []
    for i in range(atoms):
        table, width = ((1 << (1 << i)) - 1) << (1 << i), 2 << i
        while width < 1 << atoms:
            table, width = table | table << width, 2 * width
        columns.append(table)
    return columns


class Tables:
    def __init__(self, atoms):
        self.everything = (1 << (1 << len(atoms))) - 1
        self.of = dict(zip(atoms, _columns(len(atoms)), strict=True))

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


def domain_of(term):
    """A term is a variable, an element's number in V, ("K", number), or (function, *terms).

    Variables whose names start with K range over K.
    """
    if isinstance(term, tuple):
        return "K" if term[0] == "K" else term[1] if term[0] == "@" else FUNCTIONS[term[0]][-1]
    return "K" if str(term).startswith("K") else "V"


def _terms_of(node):
    """Those that stand in a formula or a number itself, and their parts."""
    kind, *rest = node
    found = list(rest[1] if kind in _APPLIED else rest if kind in ("=", "!=", "#of") else [])
    for term in found:  # which grows
        found += term[1:] if isinstance(term, tuple) and term[0] not in "K@" else []
    return found


def parts_of(node):
    """A formula or a number, and all the formulas and numbers in it."""
    yield node
    kind, *rest = node
    if kind in (*_APPLIED, "=", "!=", "#of", "one", "axiom"):
        rest = [term[2] for term in _terms_of(node) if isinstance(term, tuple) and term[0] == "@"]
    elif kind in ("forall", "exists", "count", "let", "#let", "#count"):
        rest = rest[-1:]
    elif kind == "#sum":
        rest = rest[1:]
    for part in rest:
        if isinstance(part, tuple):
            yield from parts_of(part)


@dataclass
class Case:
    """Formulas are tuples, as `text_of` shows. V has `n` elements, and K has `m` if it exists."""

    conjuncts: list
    n: int
    weights: dict = field(default_factory=dict)
    constraints: list = field(default_factory=list)  # terms, comparison, per element, constant
    evidence: list = field(default_factory=list)  # predicate, elements, value
    closed: list = field(default_factory=list)
    linear: list = field(default_factory=list)
    m: int | None = None
    axioms: list = field(default_factory=list)  # keyword, predicate, and a condition or None
    equations: list = field(default_factory=list)  # of the evidence: term, element, value
    atom_weights: dict = field(default_factory=dict)  # by predicate and elements, as in evidence
    # The domains that are ranges, each with its first number: a multiple of n, and a constant.
    ranges: dict = field(default_factory=dict)
    writes_k_out: bool = False  # the range K has no line, and its ends stand for its name
    data: dict = field(default_factory=dict)  # by symbol: all its tuples, as in `tuples`

    def _parts(self):
        return [part for conjunct in self.conjuncts for part in parts_of(conjunct)]

    def first(self, domain):
        multiple, constant = self.ranges[domain]
        return multiple * self.n + constant

    def element_text(self, domain, index):
        return str(self.first(domain) + index) if domain in self.ranges else f"{domain}{index}"

    def with_numerals(self, text):
        """The text as it is where the elements of ranges are numbers."""
        text = re.sub(r"\b([VK])([0-9]+)\b", lambda m: self.element_text(m[1], int(m[2])), text)
        if not self.writes_k_out:
            return text
        return re.sub(r"\bK\b", self._ends("K"), text.replace("|K|", str(self.m)))

    def _ends(self, domain):
        multiple, constant = self.ranges[domain]
        if domain == "K":
            return f"{constant}..{constant + self.m - 1}"
        return f"{multiple}*n + {constant}..{multiple + 1}*n + {constant - 1}"

    def _domain_lines(self):
        lines = (
            [f"V = {self._ends('V')}", f"n = {self.n}"] if "V" in self.ranges else [f"V = {self.n}"]
        )
        if self.m is not None and not self.writes_k_out:
            lines.append(f"K = {self._ends('K') if 'K' in self.ranges else self.m}")
        return lines

    def _terms(self):
        found = [term for left, right, _ in self.equations for term in (left, right)]
        found += [term for _, terms, _ in self.evidence for term in terms]
        found += [term for _, terms in self.atom_weights for term in terms]
        return [t for node in (("=", *found), *self._parts()) for t in _terms_of(node)]

    def signature(self):
        """The domains of each predicate's arguments. Axioms are about K if a name starts so."""
        found = {p: 2 * domain_of(p) for p in [*self.linear, *(p for _, p, _ in self.axioms)]}
        for kind, *rest in [*(("atom", p, args) for p, args, _ in self.evidence), *self._parts()]:
            if kind in _APPLIED:
                found[rest[0]] = "".join(map(domain_of, rest[1]))
            elif kind == "axiom":
                found[rest[1]] = 2 * domain_of(rest[1])
            elif kind == "one":
                found |= dict.fromkeys(rest, "V")
        return {name: domains for name, domains in found.items() if name not in BOUND}

    def arities(self):
        return {name: len(domains) for name, domains in self.signature().items()}

    def functions(self):
        return sorted({t[0] for t in self._terms() if isinstance(t, tuple)} - {"K", "@", *BOUND})

    def size(self, domain):
        return self.n if domain == "V" else self.m

    def tuples(self, domains):
        return list(product(*(range(self.size(domain)) for domain in domains)))

    def free_atoms(self):
        """A function's value is held in binary."""
        signature = sorted(self.signature().items())
        atoms = [
            (p, e) for p, ds in signature if p not in ORDER_PREDICATES for e in self.tuples(ds)
        ]
        return atoms + [
            (name, arguments, bit)
            for name in self.functions()
            for arguments in self.tuples(FUNCTIONS[name][:-1])
            for bit in range(max(self.size(FUNCTIONS[name][-1]) - 1, 0).bit_length())
        ]

    def axiom_texts(self):
        return [text_of(("axiom", *axiom)) for axiom in self.all_axioms()]

    def all_axioms(self):
        return [*(("Linear", name, None) for name in self.linear), *self.axioms]

    def text(self):
        several = self.m is not None
        parts = [text_of(conjunct, several) for conjunct in self.conjuncts]
        if self.ranges:  # or a rule that begins with a numeral would have a weight
            parts = [f"({part})" for part in parts]
        parts += self.axiom_texts()
        constants = [name for name in self.functions() if len(FUNCTIONS[name]) == 1]
        parts += [f"Constant[{name} in {FUNCTIONS[name]}]" for name in constants]
        has_numbers = any(part[0].startswith("#") for part in self._parts())
        if several and (has_numbers or (self.ranges and self.named()) or self._has_axioms_on_k()):
            for name, domains in self.symbols().items():
                if name in FUNCTIONS and domains[1:]:
                    parts.append(f"Function[{name}: {', '.join(domains[:-1])} -> {domains[-1]}]")
                elif name not in FUNCTIONS and domains:
                    parts.append(f"Predicate[{name}: {', '.join(domains)}]")
        elif several:  # these always hold, and tell every symbol's domains
            for name, domains in self.symbols().items():
                names = [f"{domain}x{i}" for i, domain in enumerate(domains)]
                typed = (
                    ("=", (name, *names[:-1]), names[-1])
                    if name in FUNCTIONS
                    else ("atom", name, names)
                )
                typed = ("|", typed, ("~", typed))
                for variable in names:
                    typed = ("forall", variable, typed)
                parts += [text_of(typed, several)] * (name in FUNCTIONS or not self._is_typed(name))
        lines = [
            definitions_text(self.conjuncts, several) + " &\n".join(parts),
            *self._domain_lines(),
        ]
        lines += [f"{true} {false} {name}" for name, (true, false) in self.weights.items()]
        for atom, (true, false) in self.atom_weights.items():
            lines.append(f"{true} {false} {text_of(('atom', *atom))}")
        for terms, comparison, per_element, constant in self.constraints:
            left = " ".join(f"{c:+} |{name}|" for c, name in terms)
            right = f"{per_element}{'|V|' if several else 'n'} {constant:+}"
            lines.append(
                f"{left} = {right} mod 2" if comparison == "mod" else f"{left} {comparison} {right}"
            )
        lines += ["~" * (not v) + text_of(("atom", p, args)) for p, args, v in self.evidence]
        for term, element, value in self.equations:
            left = term_text(term)[1:-1] if term[0] in "*+" else term_text(term)
            lines.append(f"{left} {'=' if value else '!='} {term_text(element)}")
        lines += [f"Closed[{name}]" for name in self.closed]
        return self.with_numerals("\n".join(lines)) + "\n"

    def _has_axioms_on_k(self):
        """If K has no line, their predicate is taken to be on V unless it is declared."""
        names = [name for _, name, _ in self.all_axioms()]
        names += [part[-2] for part in self._parts() if part[0] in ("axiom", "reach")]
        return self.writes_k_out and any(domain_of(name) == "K" for name in names)

    def _is_typed(self, name):
        return any(part[:2] == ("atom", name) for part in self._parts())

    def _ordered_domain(self):
        return next((ds[0] for p, ds in self.signature().items() if p in ORDER_PREDICATES), None)

    def _orders(self):
        """Each gives the place of every element."""
        domain = self._ordered_domain()
        return permutations(range(self.size(domain))) if domain else [()]

    def symbols(self):
        """The domains of each predicate, and of each function's arguments and value."""
        return self.signature() | {name: FUNCTIONS[name] for name in self.functions()}

    def count(self):
        """Weights may be numbers or SymPy expressions."""
        if (key := repr(self)) not in _COUNTS:
            _COUNTS[key] = self._count()
        return _COUNTS[key]

    def _count(self):
        return sum(world.weigh(models) for world, models in self.worlds())

    def worlds(self, unlabelled=False):
        """For each order, its truth tables and that of the models, or of one in each class."""
        tables, domain = Tables(self.free_atoms()), self._ordered_domain()
        renamings = self.renamings() if unlabelled else []
        # Of the orders that the renamings make of each other, only the least is taken.
        movable = [e for d, e in renamings[0] if d == domain] if unlabelled else []
        others = [r for r in renamings if all(r[domain, e] == (domain, e) for e in movable)]
        for places in self._orders():
            own = [places[e] for e in movable]
            if all(own <= [places[r[domain, e][1]] for e in movable] for r in renamings):
                world = _World(self, tables, places)
                yield world, world.all([world.models(), *map(world.is_no_later_than, others)])

    def structures(self):
        """Each model as its true atoms and function values, with its order if there is one."""
        domain = self._ordered_domain()
        for world, models in self.worlds():
            order = [(("place", place), ((domain, e),)) for e, place in enumerate(world.places)]
            bits = {fact: f"{table:b}"[::-1] for fact, table in world.facts().items()}
            for one in re.finditer("1", f"{models:b}"[::-1]):
                true = (fact for fact in bits if bits[fact].startswith("1", one.start()))
                yield frozenset([*order, *true])

    def named(self):
        """The elements that it names, each with its domain."""
        terms = {("V", t) if isinstance(t, int) else t for t in self._terms()}
        return sorted(t for t in terms if isinstance(t, tuple) and t[0] in "VK")

    def renamings(self):
        """Of each domain by itself. They fix named elements and numbers, and keep the data."""
        named, choices = self.named(), []
        for domain in "VK"[: 1 + (self.m is not None)]:
            free = [(domain, e) for e in range(self.size(domain)) if (domain, e) not in named]
            free *= domain not in self.ranges
            choices.append([dict(zip(free, image, strict=True)) for image in permutations(free)])
        every = (reduce(operator.or_, choice) for choice in product(*choices))
        facts = self.given_facts()
        return [
            r for r in every if facts == {(p, tuple(r.get(e, e) for e in es)) for p, es in facts}
        ]

    def given_facts(self):
        """The true atoms of the data, each element with its domain."""
        symbols = self.symbols() if self.data else {}
        rows = ((name, row) for name in self.data for row in self.data[name])
        return {(name, tuple(zip(symbols[name], row, strict=True))) for name, row in rows}

    def classes(self):
        """The isomorphism classes, by comparing whole structures."""
        seen, renamings = set(), self.renamings()
        for structure in self.structures():
            if structure not in seen:
                copies = {
                    frozenset((name, tuple(r.get(e, e) for e in args)) for name, args in structure)
                    for r in renamings
                }
                seen |= copies
                yield copies

    def unlabelled_count(self):
        if (key := ("unlabelled", repr(self))) not in _COUNTS:
            _COUNTS[key] = self._unlabelled_count()
        return _COUNTS[key]

    def _unlabelled_count(self):
        total = 0
        for structure, *_ in self.classes():
            true_atoms = {(name, tuple(e for _, e in arguments)) for name, arguments in structure}
            weight = 1
            for atoms, true, false in self.weight_groups():
                k = len(true_atoms.intersection(atoms))
                weight *= true**k * false ** (len(atoms) - k)
            total += weight
        return total

    def weight_groups(self):
        """Atoms that weigh alike, with the weight of a true one and of a false one."""
        signature = self.signature()
        own = {
            (name, tuple(term if isinstance(term, int) else term[1] for term in terms)): pair
            for (name, terms), pair in self.atom_weights.items()
        }
        return [([atom], *pair) for atom, pair in own.items()] + [
            ([(name, e) for e in self.tuples(signature[name]) if (name, e) not in own], *pair)
            for name, pair in self.weights.items()
        ]


class _World:
    """The truth tables of formulas, under one order."""

    def __init__(self, case, tables, places, bound=None):
        """`bound` has the true tuples of the symbols that are bound here."""
        self.case, self.tables, self.places, self.bound = case, tables, places, bound or {}
        self.everything = tables.everything

    domain_of = staticmethod(domain_of)

    def all(self, tables):
        result = self.everything
        for table in tables:
            result = table if result is self.everything and table >= 0 else result & table
        return result

    def weigh(self, models):
        groups = [
            ([self.atom(*atom) for atom in atoms], *pair)
            for atoms, *pair in self.case.weight_groups()
        ]
        return self.tables.weigh(models, groups)

    def facts(self):
        """The table of each atom, by its symbol and its elements with their domains."""
        return {
            (name, tuple(zip(domains, elements, strict=True))): self.atom(name, elements)
            for name, domains in self.case.symbols().items()
            for elements in self.case.tuples(domains)
        }

    def is_no_later_than(self, renaming):
        """Where a structure, read as a word of its atoms, does not come after its renamed copy."""
        facts, result = self.facts(), self.everything
        for (name, elements), own in facts.items():
            other = facts[name, tuple(renaming.get(e, e) for e in elements)]
            result = ~own & other | ~(own ^ other) & result
        return result

    def atom(self, name, elements):
        """For a function, the last element is the value."""
        if name in BOUND:
            return self.everything * (tuple(elements) in self.bound[name])
        if name in FUNCTIONS:
            *arguments, value = elements
            bits = range(max(self.case.size(FUNCTIONS[name][-1]) - 1, 0).bit_length())
            cells = [self.tables.of[name, tuple(arguments), bit] for bit in bits]
            return self.all(cell if value >> bit & 1 else ~cell for bit, cell in enumerate(cells))
        if name not in ORDER_PREDICATES:
            return self.tables.of[name, elements]
        x, y = (self.places[e] for e in elements)
        holds = {
            "LEQ": x <= y,
            "PRED": y == x + 1,
            "PRED1": y == x + 1,
            "PRED2": y == x + 2,
            "CIRCULAR_PRED": y == (x + 1) % len(self.places),
        }
        return self.everything if holds[name] else 0

    def atoms_of(self, name):
        return [self.atom(name, e) for e in self.case.tuples((self.case.signature() | BOUND)[name])]

    def arcs_of(self, name):
        return {pair: self.atom(name, pair) for pair in self.case.tuples(2 * domain_of(name))}

    def choices(self, name):
        """A world for each predicate or function that the bound symbol can be."""
        case, domains = self.case, BOUND[name]
        if name in FUNCTIONS:
            values = range(case.size(domains[-1]))
            options = [[(*row, value) for value in values] for row in case.tuples(domains[:-1])]
        else:
            options = [[row, None] for row in case.tuples(domains)]
        for rows in product(*options):
            yield _World(case, self.tables, self.places, self.bound | {name: set(rows)})

    def values(self, terms, env):
        """Each tuple of elements that the terms can have, and where they have it."""
        for choice in product(*(self.value(term, env).items() for term in terms)):
            yield tuple(e for e, _ in choice), self.all(where for _, where in choice)

    def value(self, term, env):
        if not isinstance(term, tuple) or term[0] == "K":
            return {term[1] if isinstance(term, tuple) else env.get(term, term): self.everything}
        if term[0] == "@":
            found = {
                x - self.case.first(term[1]): t for x, t in outcomes(self, term[2], env).items()
            }
            return {e: found[e] for e in range(self.case.size(term[1])) if e in found}
        arguments = list(self.values(term[1:], env))
        return {
            value: any_of(where & self.atom(term[0], (*e, value)) for e, where in arguments)
            for value in range(self.case.size(domain_of(term)))
        }

    def truth(self, formula, env):
        kind, *rest = formula
        if kind == "atom":
            return any_of(
                self.all([where, self.atom(rest[0], e)]) for e, where in self.values(rest[1], env)
            )
        if kind in ("=", "!="):
            return any_of(where for pair, where in self.values(rest, env) if COMPARE[kind](*pair))
        if kind == "cmp":
            pairs = product(*(outcomes(self, side, env).items() for side in rest[1:]))
            return any_of(s & t for (a, s), (b, t) in pairs if COMPARE[rest[0]](a, b))
        if kind == "cong":
            found = outcomes(self, rest[0], env).items()
            return any_of(where for value, where in found if meets(("mod", *rest[1:]), value))
        if kind == "let":
            return self.truth(rest[-1], passed(formula, env))
        if kind in ("some", "every"):
            each = (world.truth(rest[1], env) for world in self.choices(rest[0]))
            return any_of(each) if kind == "some" else self.all(each)
        if kind == "axiom":
            return self.axiom(rest[0], self.arcs_of(rest[1]), rest[2])
        if kind == "reach":
            walks = _walks(self.arcs_of(rest[0]))
            pairs = self.values(rest[1], env)
            return any_of(where if x == y else where & walks[x, y] for (x, y), where in pairs)
        if kind == "one":
            return self.all(
                self.tables.where([(1, self.atom(p, (e,))) for p in rest], ("=", 1))
                for e in range(self.case.n)
            )
        if kind in ("forall", "exists", "count"):
            elements = range(self.case.size(domain_of(rest[-2])))
            each = [self.truth(rest[-1], env | {rest[-2]: e}) for e in elements]
            if kind != "count":
                return self.all(each) if kind == "forall" else any_of(each)
            condition = rest[0]
            if isinstance(condition[1], tuple):  # (a * n + b) / c
                a, b, c = condition[1]
                condition = condition[0], Fraction(a * self.case.n + b, c)
            return self.tables.where([(1, table) for table in each], condition)
        a, b = self.truth(rest[0], env), self.truth(rest[-1], env) if rest[1:] else 0
        if kind in ("&", "|"):
            return a & b if kind == "&" else a | b
        return (self.everything ^ a) | b if kind == "->" else self.everything ^ a ^ b

    def models(self):
        case = self.case
        required = [self.truth(formula, {}) for formula in case.conjuncts]
        for name in case.functions():  # not every pattern of bits is an element
            for arguments in case.tuples(FUNCTIONS[name][:-1]):
                values = range(case.size(FUNCTIONS[name][-1]))
                required.append(any_of(self.atom(name, (*arguments, v)) for v in values))
        literals = [(("atom", name, terms), value) for name, terms, value in case.evidence]
        for formula, value in [*literals, *((("=", a, b), v) for a, b, v in case.equations)]:
            required.append(self.truth(formula if value else ("~", formula), {}))
        for name in case.closed:
            true = [next(self.values(e, {}))[0] for p, e, v in case.evidence if p == name and v]
            others = (e for e in case.tuples(case.signature()[name]) if e not in true)
            required += [~self.atom(name, elements) for elements in others]
        for name, rows in case.data.items():
            atoms = ((row, self.atom(name, row)) for row in case.tuples(case.symbols()[name]))
            required += [table if row in rows else ~table for row, table in atoms]
        for terms, comparison, per_element, constant in case.constraints:
            summands = [(c, table) for c, name in terms for table in self.atoms_of(name)]
            condition = (comparison, per_element * case.n + constant, 2)
            required.append(self.tables.where(summands, condition))
        required += [self.truth(("axiom", *axiom), {}) for axiom in case.all_axioms()]
        return self.all(required)

    def axiom(self, keyword, arcs, condition):
        vertices = range(isqrt(len(arcs)))
        edges = {(x, y): arcs[x, y] | arcs[y, x] for x, y in arcs}
        if condition and isinstance(condition[1], str):  # a domain's size, such as |K|
            condition = condition[0], self.case.size(condition[1].strip("|"))
        if keyword in ("Linear", "Successor"):
            relation = operator.le if keyword == "Linear" else lambda a, b: a + 1 == b
            return any_of(
                self.all(
                    arc if relation(rank[x], rank[y]) else ~arc for (x, y), arc in arcs.items()
                )
                for rank in permutations(vertices)
            )
        if keyword in ("Connected", "Components"):
            joined = _walks(edges)
            firsts = [(1, self.all(~joined[x, y] for y in range(x))) for x in vertices]
            return self.tables.where(firsts, condition or ("=", 1))
        if keyword == "StronglyConnected":
            return self.all(t for (x, y), t in _walks(arcs).items() if x != y) * bool(vertices)
        if keyword == "Acyclic":
            return self.all(~t for (x, y), t in _walks(arcs).items() if x == y)
        if keyword == "Bipartite":
            return any_of(
                self.all(~arc for (x, y), arc in arcs.items() if colour[x] == colour[y])
                for colour in product("ab", repeat=len(vertices))
            )
        required = [~(arcs[x, y] ^ arcs[y, x]) if x != y else ~arcs[x, x] for x, y in arcs]
        for x, y in arcs:  # no edge has a way round it
            required.append(~(edges[x, y] & _walks(edges | {(x, y): 0, (y, x): 0})[x, y]))
        return self.all(required + [self.axiom("Connected", arcs, None)] * (keyword == "Tree"))


def _walks(steps):
    """Where a walk of one step or more leads from x to y."""
    found, vertices = steps, range(isqrt(len(steps)))
    for _ in vertices:
        found = {
            (x, y): found[x, y] | any_of(found[x, z] & steps[z, y] for z in vertices)
            for x, y in steps
        }
    return found


def any_of(tables):
    result = 0
    for table in tables:
        result = result | table if result else table
    return result


def term_text(term, several=False):
    if not isinstance(term, tuple):
        return term if isinstance(term, str) else f"V{term}"
    name, *arguments = term
    if name == "@":
        return text_of(arguments[1], several)
    if name == "K" or not arguments:
        return name + "".join(map(str, arguments))
    texts = [term_text(argument, several) for argument in arguments]
    return f"({name.join(texts)})" if name in "*+" else f"{name}({','.join(texts)})"


def definitions_text(nodes, several):
    """Of those that these formulas or numbers use, all on one line."""
    uses = {p[1]: p for node in nodes for p in parts_of(node) if p[0] in ("let", "#let")}
    return "".join(
        f"let {call_text(name, parameters)} := {text_of(body, several)}; "
        for _, name, parameters, _, body in uses.values()
    )


def text_of(formula, several=False):
    """Or of a number."""
    kind, *rest = formula
    if kind.startswith("#"):
        return number_text(formula, several, term_text, text_of)
    if kind == "atom":
        arguments = ",".join(term_text(term, several) for term in rest[1])
        return rest[0] + (f"({arguments})" if rest[1] else "")
    if kind in ("=", "!="):
        return f" {kind} ".join(term_text(term, several) for term in rest)
    if kind == "cmp":
        return f" {rest[0]} ".join(text_of(side, several) for side in rest[1:])
    if kind == "cong":
        return "{} = {} mod {}".format(text_of(rest[0], several), *rest[1:])
    if kind == "let":
        return call_text(rest[0], rest[2])
    if kind == "reach":
        return text_of(("atom", f"Reach[{rest[0]}]", rest[1]), several)
    if kind == "axiom":
        return f"{rest[0]}[{rest[1]}]" + (" {} {}".format(*rest[2]) if rest[2] else "")
    if kind in ("some", "every"):
        domains, is_function = BOUND[rest[0]], rest[0] in FUNCTIONS
        values = f" in {domains[-1]}" if is_function and several else ""
        binder = f"{rest[0]}/{len(domains) - is_function}{values}"
        return (
            f"\\{'exists' if kind == 'some' else 'forall'} {binder}: ({text_of(rest[1], several)})"
        )
    if kind == "one":
        return f"ExactlyOne[{', '.join(rest)}]"
    if kind == "~":
        return f"~{text_of(rest[0], several)}"
    if kind in ("forall", "exists", "count"):
        binder = rest[-2] + f" in {domain_of(rest[-2])}" * several
        if kind == "count":
            comparison, bound, *modulus = rest[0]
            if isinstance(bound, tuple):
                bound = "({}{size} {:+})/{}".format(*bound, size="|V|" if several else "n")
            kind = (
                f"exists_{{{bound} mod {modulus[0]}}}"
                if modulus
                else f"exists_{{{comparison}{bound}}}"
            )
        return f"\\{kind} {binder}: ({text_of(rest[-1], several)})"
    return f"({text_of(rest[0], several)} {kind} {text_of(rest[1], several)})"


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
