"""From a problem, or a sum over its restrictions, to the kernel's first matrices."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import product as each_choice
from math import prod
from typing import NamedTuple

from wfomc import _native
from wfomc.arithmetic.exact import Exact, Rational, common_denominator, product, symbols_of
from wfomc.backends.packing import MOST_PACKED_BITS, Packing
from wfomc.backends.pairs.cells import assignments, propositions
from wfomc.backends.pairs.evaluation import holding
from wfomc.backends.pairs.given import Between, Given, Literals, Own
from wfomc.backends.pairs.pair_types import Members, Types
from wfomc.backends.pairs.plan import KernelType, PairPlan, Root, Theory
from wfomc.backends.pairs.refusals import refusal
from wfomc.backends.pairs.weights import Extent, whole_weights
from wfomc.backends.sweep.recipe import Recipe
from wfomc.budgets import Budget
from wfomc.grounding.orders import Ordered, Pinning, resolve_orders
from wfomc.logic import permutations
from wfomc.logic.prenex import Rule, rules_of
from wfomc.logic.problem import Problem
from wfomc.logic.restrictions import Cut
from wfomc.naming import PROBE
from wfomc.options import Options
from wfomc.rewrites.names import without_names_in_the_sentence

_WORK_TO_START, _WORK_PER_RULE, _WORK_PER_PAIR, _WORK_PER_ROOT = 60_000, 10_000, 150, 3000


def posed(problem: Problem, options: Options) -> tuple[Ordered, list[Rule]]:
    """With no order but a pinned one and no name in the sentence; and that sentence's rules."""
    if any(len(domains) > 2 for domains in problem.signature.values()):
        raise refusal("a predicate with three arguments or more")
    ordered = resolve_orders(without_names_in_the_sentence(problem), Pinning.of(options.order))
    rules = rules_of(ordered.problem.sentence, 3)
    if rules is None or ordered.problem.axioms:
        raise refusal("a sentence that is not universal, or has more than three variables")
    return ordered, rules


class _Start(NamedTuple):
    """What is given under one cut, and one assignment to the atoms without arguments."""

    weight: Exact  # of that assignment
    owns: list[Own]
    betweens: list[Between | None]  # row by row


def recipe_of(
    terms: Sequence[tuple[Problem, Rational]], divisor: int, options: Options, budget: Budget
) -> Recipe:
    """For the sum of the terms' counts, each times its coefficient, over the divisor.

    Precondition: there are terms, and their problems differ in their restrictions only.
    """
    whole = terms[0][0].restricted(None)
    _check_size(sum(whole.sizes.values()))
    ordered, rules = posed(whole, options)
    problem, given = ordered.problem, Given(ordered.problem, ordered.pinned)
    budget.announce(_WORK_TO_START + _WORK_PER_RULE * len(rules) + _WORK_PER_ROOT * len(terms))
    weights, denominator, tallies = whole_weights(problem)
    if any(name.startswith(PROBE) for name in symbols_of(w for p in weights.values() for w in p)):
        raise refusal("derivatives")

    worlds = list(_worlds(problem, rules, given))
    starts: dict[Cut | None, list[_Start]] = {}
    for cut in dict.fromkeys(_cut_of(term) for term, _ in terms):
        budget.announce(_WORK_PER_PAIR * len(given.domains) ** 2 * len(worlds))
        starts[cut] = [
            _Start(product(weights[p][not value] for p, value in world), *given.under(world, cut))
            for world in worlds
        ]
    every = [start for found in starts.values() for start in found]
    owns = dict.fromkeys(own for start in every for own in start.owns)
    betweens = dict.fromkeys(between for start in every for between in start.betweens if between)
    types = Types(rules, problem.signature, weights, owns, betweens, budget)
    _check_size(len(given.domains) + types.has_origin)

    scale = common_denominator(*(share for _, share in terms))
    packing = _packing(types, every, sum(abs(int(scale * share)) for _, share in terms))
    roots, coefficients = _roots(terms, scale, starts, given, types, packing)
    factor = Fraction(ordered.orders, scale * denominator * divisor)
    plan = PairPlan(_theory(types, packing, options.seed), roots)
    return Recipe(plan, coefficients, packing, [(factor, 1)], tallies)


def _check_size(elements: int) -> None:
    if elements > (most := _native.MOST_PAIR_ELEMENTS):
        raise refusal(f"more than {most} elements, or {most - 1} that have a choice of cells")


def _cut_of(problem: Problem) -> Cut | None:
    return problem.restriction if isinstance(problem.restriction, Cut) else None


def _worlds(problem: Problem, rules: Sequence[Rule], given: Given) -> Iterator[Literals]:
    """The assignments to the atoms without arguments that the rules without variables allow."""
    names = propositions(problem.signature)
    choices = assignments(names, given.propositions)
    holds = holding(rules, 0, [[[(name, ()) for name in true] for true in choices]])
    for true, verdict in zip(choices, holds, strict=True):
        if verdict == "1":
            yield frozenset((name, name in true) for name in names)


def _packing(types: Types, starts: Sequence[_Start], times: int) -> Packing:
    """With room for the count of any start, so many times over."""

    @cache
    def of_set(chosen: int) -> Extent:
        members = (type_.members for i, type_ in enumerate(types.types) if chosen >> i & 1)
        return Extent.of_sum(w * number for own in members for (w, _), number in own)

    extent = Extent(0, Counter())
    for weight, owns, betweens in starts:
        own_extent = Extent.of_sum([weight])
        for own, number in Counter(owns).items():
            own_extent = own_extent.times(Extent.of_sum(types.cell_weights(own)), number)
        above = (b for i, b in enumerate(betweens) if i // len(owns) < i % len(owns))
        for chosen, number in Counter(map(types.sets.__getitem__, above)).items():
            own_extent = own_extent.times(of_set(chosen), number)
        extent = extent.plus(own_extent)
    packing = Packing(extent.degrees, (extent.norm * times).bit_length() // 8 + 1)
    if packing.degrees and packing.bits > MOST_PACKED_BITS:
        raise refusal("polynomials of so many terms")
    return packing


def _roots(
    terms: Sequence[tuple[Problem, Rational]],
    scale: int,
    starts: dict[Cut | None, list[_Start]],
    given: Given,
    types: Types,
    packing: Packing,
) -> tuple[list[Root], list[int]]:
    @cache
    def weight_of_cycle(own: Own, length: int) -> int:
        """Without an origin, no pair bears the weights of the cells."""
        total: int = sum(packing.packed(weight) ** length for weight in types.cell_weights(own))
        return 1 if types.has_origin else total

    matrices = {cut: [_sets(start, types) for start in found] for cut, found in starts.items()}
    size, roots, coefficients = len(given.domains) + types.has_origin, [], []
    for term, share in terms:
        cycles = [
            [first + element for element in cycle]
            for domain, first in given.starts.items()
            for cycle in permutations.cycles(term, domain)
        ]
        for start, sets in zip(starts[cut := _cut_of(term)], matrices[cut], strict=True):
            cells = prod(weight_of_cycle(start.owns[cycle[0]], len(cycle)) for cycle in cycles)
            if coefficient := int(share * scale) * packing.packed(start.weight) * cells:
                roots.append(Root(size, sets, [cycle for cycle in cycles if cycle[1:]]))
                coefficients.append(coefficient)
    return roots, coefficients


def _sets(start: _Start, types: Types) -> list[int]:
    """The matrix, row by row. The origin comes last."""
    sets = [types.sets[between] for between in start.betweens]
    if not types.has_origin:
        return sets
    cells, n = [types.sets[own] for own in start.owns], len(start.owns)
    rows = ([*sets[x * n : (x + 1) * n], cell] for x, cell in enumerate(cells))
    return [chosen for row in (*rows, [*cells, 0]) for chosen in row]


def _theory(types: Types, packing: Packing, seed: int) -> Theory:
    def packed(members: Members) -> list[tuple[int, int, int]]:
        return sorted((packing.packed(w), k, k * is_symmetric) for (w, is_symmetric), k in members)

    converses, thirds, number = types.converses(), types.thirds(), len(types.types)

    def allows(xy: int, xz: int, yz: int) -> int:
        return thirds[xy * number + xz] >> yz & 1

    # Where reversing all arcs keeps every rule, it keeps every count, since no weight changes.
    is_self_dual = all(
        allows(a, b, c) == allows(converses[a], converses[b], converses[c])
        for a, b, c in each_choice(range(number), repeat=3)
    )
    mirrors = converses if is_self_dual else range(number)
    rows = zip(converses, mirrors, types.are_cells(), types.types, strict=True)
    kernel_types = [KernelType(*row[:3], packed(row[3].members)) for row in rows]
    return Theory(kernel_types, thirds, types.cells_go_first, seed)
