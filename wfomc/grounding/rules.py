"""From a sentence to rules: disjunctions that must hold for all values of their free slots.

This happens once, before a rule is instantiated n^k times. Disjunctions are distributed over
conjunctions while the result stays small, and Espresso minimises small quantifier-free matrices.
Whatever is left whole inside a rule is defined by a Tseytin variable later.
"""

from math import prod
from typing import TypeAlias

from wfomc.grounding.core import All, Every, Leaf, Node, Signed, Xor, free_in

Rule: TypeAlias = tuple[Signed, ...]

# A disjunction is distributed if that gives at most this many rules.
_MOST_RULES = 32
# Moving a quantifier out of a disjunction may widen a rule up to this many slots.
_MOST_SLOTS = 4
# Espresso is tried on matrices of at most this many atoms and, before it runs, rules.
_ESPRESSO_ATOMS = 12
_ESPRESSO_RULES = 256


def rules_of(sentence: Signed) -> list[Rule]:
    """Rules whose conjunction is equivalent to the sentence, over a domain that is not empty."""
    return _Clausifier().rules(sentence)


class _Clausifier:
    def __init__(self) -> None:
        self._known: dict[Signed, list[Rule]] = {}
        self._quantified: dict[Node, bool] = {}

    def rules(self, formula: Signed) -> list[Rule]:
        if formula not in self._known:
            self._known[formula] = self._expand(formula)
        return self._known[formula]

    def _expand(self, formula: Signed) -> list[Rule]:
        node, positive = formula
        if isinstance(node, Every) and positive:
            return self.rules(node.body)
        if isinstance(node, All) and positive:
            rules = [rule for part in node.parts for rule in self.rules(part)]
        elif isinstance(node, All):
            rules = self._disjoin([~part for part in node.parts])
        elif isinstance(node, Xor) and not self._is_quantified(node):
            left, right = node.parts if positive else (node.parts[0], ~node.parts[1])
            rules = self._disjoin([left, right]) + self._disjoin([~left, ~right])
            if len(rules) > _MOST_RULES:  # each further equivalence would double them
                return [(formula,)]
        else:
            return [(formula,)]
        return _minimised(rules)

    def _disjoin(self, parts: list[Signed]) -> list[Rule]:
        expansions = [self.rules(part) for part in parts]
        # Moving two universal quantifiers out would multiply their ranges.
        universal = [
            i
            for i, part in enumerate(parts)
            if any(not member.node.free <= part.node.free for r in expansions[i] for member in r)
        ]
        outside = free_in(parts)
        for i in universal:
            # So would a long chain of them, as a deeply nested term has.
            own = max(len(free_in(rule)) for rule in expansions[i])
            moved = max(len(free_in(rule) | outside) for rule in expansions[i])
            if i != universal[0] or moved > max(own, _MOST_SLOTS):
                expansions[i] = [(parts[i],)]
        # Distributing over one conjunction only repeats the rest, whatever its length.
        branching = sorted(
            (i for i, e in enumerate(expansions) if e[1:]), key=lambda i: len(expansions[i])
        )
        size = prod(map(len, expansions))
        while branching[1:] and size > _MOST_RULES:
            i = branching.pop()
            size //= len(expansions[i])
            expansions[i] = [(parts[i],)]

        shared = tuple(member for e in expansions if len(e) == 1 for member in e[0])
        rules = [shared]
        for expansion in expansions:
            if len(expansion) != 1:
                rules = [rule + other for rule in rules for other in expansion]
        distinct = (dict.fromkeys(rule) for rule in rules)
        return [tuple(rule) for rule in distinct if not any(~member in rule for member in rule)]

    def _is_quantified(self, node: Node) -> bool:
        if not isinstance(node, All | Xor):
            return not isinstance(node, Leaf)
        if node not in self._quantified:
            self._quantified[node] = any([self._is_quantified(part.node) for part in node.parts])  # noqa: C419
        return self._quantified[node]


def _minimised(rules: list[Rule]) -> list[Rule]:
    """Espresso on the cover of the matrix's negation, if two rules can be merged or one dropped."""
    if not 2 <= len(rules) <= _ESPRESSO_RULES:
        return rules
    atoms = list(dict.fromkeys(member.node for rule in rules for member in rule))
    if len(atoms) > _ESPRESSO_ATOMS or not all(isinstance(atom, Leaf) for atom in atoms):
        return rules
    sets = [frozenset(rule) for rule in rules]
    if not all(sets) or not any(_overlap(a, b) for i, a in enumerate(sets) for b in sets[:i]):
        return rules
    from pyeda.boolalg import espresso

    # Positional cube notation: 1 for false, 2 for true, 3 for either.
    cubes = [
        tuple(1 if Signed(atom) in rule else 2 if ~Signed(atom) in rule else 3 for atom in atoms)
        for rule in sets
    ]
    espresso.set_config(
        single_expand=False,
        remove_essential=True,
        force_irredundant=True,
        unwrap_onset=True,
        recompute_onset=False,
        use_super_gasp=False,
    )
    cover = espresso.espresso(len(atoms), 1, [(cube, (1,)) for cube in cubes], espresso.FTYPE)
    return [
        tuple(
            Signed(atom, value == 1) for atom, value in zip(atoms, cube, strict=True) if value != 3
        )
        for cube, _ in sorted(cover)
    ]


def _overlap(first: frozenset[Signed], second: frozenset[Signed]) -> bool:
    """Whether one rule subsumes the other, at once or after one resolution step."""
    extra = [first - second, second - first]
    return any(not a or (len(a) == 1 and ~next(iter(a)) in b) for a, b in (extra, extra[::-1]))
