"""The grounder: from a Problem to a GroundProblem with the same count.

Python compiles the sentence to a program, and native/grounding/ runs it. This module leads that
through its stages, and has the size of each checked before it begins.
"""

from collections.abc import Callable

from wfomc import _native
from wfomc.grounding.atoms import KnownAtoms
from wfomc.grounding.clauses import Clauses
from wfomc.grounding.core import Lookup
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.grounding.orders import Pinning, resolve_orders
from wfomc.grounding.program import Program, program_of
from wfomc.grounding.supports import supports
from wfomc.limits import DEFAULT_LIMITS, Limits
from wfomc.logic import permutations
from wfomc.logic.axioms import Shape
from wfomc.logic.features import GROUNDABLE
from wfomc.logic.problem import Problem
from wfomc.logic.restrictions import Cut, FixedBy

# The work of grounding, reducing and handing over, in units of about 10 ns.
_WORK_TO_START, _WORK_TO_RESOLVE_AN_ORDER = 20_000, 15_000
_WORK_PER_LITERAL, _WORK_PER_ROW, _WORK_PER_ATOM, _WORK_PER_GATE = 7, 25, 200, 400
# Eliminating a vertex of a graph joins each pair of its neighbours, with two gates.
_LITERALS_PER_PAIR, _GATES_PER_PAIR = 12, 2
# As in native/grounding/graph_axioms.hpp.
_SHAPES = (Shape.COMPONENTS, Shape.FOREST, Shape.BIPARTITE, Shape.ACYCLIC, Shape.STRONG)


def ground(
    problem: Problem,
    pinning: Pinning,
    limits: Limits = DEFAULT_LIMITS,
    spend: Callable[[int], None] = lambda work: None,
) -> GroundProblem:
    """`spend` is told of each stage's work before it is done, and may raise to prevent it.

    That work is an estimate in units of about 10 ns, and the same in every run. It includes
    reducing the result and handing it to a kernel.
    """
    problem.require(GROUNDABLE, "the grounder")
    spend(_WORK_TO_START + _WORK_TO_RESOLVE_AN_ORDER * len(problem.orders))
    meter, ordered = _Meter(limits, spend), resolve_orders(problem, pinning)
    problem = ordered.problem
    if formulas := [f for axiom in problem.graph_axioms for f in axiom.first_order_part()]:
        problem = problem.extended(formulas)
    pinned_rows = sum(pinned.entries for pinned in ordered.pinned.values())
    meter.expect(max(problem.sizes.values()) + pinned_rows, _WORK_PER_ROW)

    program, known = program_of(problem), KnownAtoms(ordered)
    sizes = [problem.sizes[domain] for domain in program.domains]
    grounder = _native.Grounder(program.native, program.elements, sizes, known.relations)
    _choose_variables(grounder, problem, program, known, meter)
    most_literals, literals, gates = grounder.plan()
    meter.check(most_literals)
    spend(int(_WORK_PER_LITERAL * literals + _WORK_PER_GATE * gates))

    ends = [0, *grounder.instantiate(known.is_contradictory)]
    for terms, bound in problem.constraints:
        multiples = [(coefficient, program.symbols[name]) for coefficient, name in terms]
        grounder.add_cardinality(multiples, bound.at(problem.sizes))
    if isinstance(cut := problem.restriction, Cut):
        grounder.forbid(program.symbols[cut.axiom.predicate], cut.forbidden_arcs())
    if problem.graph_axioms:
        _add_graph_axioms(grounder, problem, program, meter)
    if isinstance(problem.restriction, FixedBy):
        _equate_orbits(grounder, problem)

    clauses, constraints, atoms, synonyms = grounder.finish(list(program.symbols))
    weights, factors = known.weighed(atoms, ends)
    return GroundProblem(
        variables=len(atoms),
        clauses=Clauses(clauses),
        constraints=constraints,
        weights=weights,
        factors=factors,
        orders=ordered.orders,
        defined=len(atoms) - ends[-1],
        atoms=atoms,
        synonyms=synonyms,
        sorts=program.sorts,
        signature=program.signature,
    )


class _Meter:
    """Checks what a stage is expected to add against the limit, and charges for its work."""

    def __init__(self, limits: Limits, spend: Callable[[int], None]) -> None:
        self._limits, self._spend = limits, spend
        self._size: float = 0
        self._axiom_size = 0

    def check(self, size: float) -> None:
        self._size += size
        self._limits.check("ground_size", self._size, "the grounding at this size")

    def expect(self, size: float, work_of_each: int) -> None:
        self.check(size)
        self._spend(int(size * work_of_each))

    def expect_vertex(self, degree: int) -> None:
        self._axiom_size += (literals := _LITERALS_PER_PAIR * degree**2)
        self._limits.check("ground_size", self._axiom_size, "this axiom, as clauses,")
        self._spend(_WORK_PER_LITERAL * literals + _WORK_PER_GATE * _GATES_PER_PAIR * degree**2)


def _choose_variables(
    grounder: _native.Grounder, problem: Problem, program: Program, known: KnownAtoms, meter: _Meter
) -> None:
    """An atom gets one unless it is known, or outside the support of its predicate."""

    def row(lookup: Lookup) -> tuple[int, tuple[int, ...]]:
        return program.symbols[lookup.predicate], lookup.slots

    sparse = supports(program.rules, known) if known.listed else []
    dense = problem.signature.keys() - known.listed - {atom.predicate for atom, _, _ in sparse}
    meter.expect(sum(map(problem.atoms_of, dense)) + len(problem.atom_weights), _WORK_PER_ATOM)
    for atom, value, guards in sparse:
        support = row(atom), [row(guard) for guard in guards]
        meter.expect(grounder.expected_support(*support), _WORK_PER_ATOM)
        known.fix_all_but(atom.predicate, grounder.restrict_to_support(*support, value), not value)


def _add_graph_axioms(
    grounder: _native.Grounder, problem: Problem, program: Program, meter: _Meter
) -> None:
    axioms = problem.graph_axioms
    symmetric = {axiom.predicate for axiom in axioms if axiom.shape is Shape.FOREST}
    rows = [
        (
            program.symbols[axiom.predicate],
            _SHAPES.index(axiom.shape),
            axiom.predicate in symmetric,
            axiom.bound.at(problem.sizes),
        )
        for axiom in axioms
    ]
    grounder.add_graph_axioms(rows, program.symbols[program.path], meter.expect_vertex)


def _equate_orbits(grounder: _native.Grounder, problem: Problem) -> None:
    """Every atom is equivalent to its image under the permutation."""
    images = {
        domain: [image for _, image in sorted(permutations.images(problem, domain).items())]
        for domain in problem.sizes
    }
    for symbol, (_, domains) in enumerate(problem.predicates):
        grounder.equate_with_images(symbol, [images[domain] for domain in domains])
