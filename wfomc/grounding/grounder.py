"""The grounder: from a Problem to a GroundProblem with the same count."""

from collections.abc import Callable, Iterator

from wfomc.grounding.atoms import AtomTable
from wfomc.grounding.core import EQUALITY, All, Lookup, Lowering, Node, Xor
from wfomc.grounding.gates import Gates
from wfomc.grounding.graph_axioms import add_axiom
from wfomc.grounding.ground_problem import FALSE, TRUE, Constraint, GroundAtom, GroundProblem
from wfomc.grounding.instantiation import Instantiator
from wfomc.grounding.orders import Pinning, resolve_orders
from wfomc.grounding.propagation import Propagator
from wfomc.grounding.rules import rules_of
from wfomc.grounding.supports import supports
from wfomc.limits import DEFAULT_LIMITS, Limits
from wfomc.logic import permutations
from wfomc.logic.features import GROUNDABLE, Feature
from wfomc.logic.partition import Partition
from wfomc.logic.problem import Problem
from wfomc.logic.restrictions import Cut

# The work of grounding, reducing and handing over, in units of about 10 ns.
_WORK_TO_START, _WORK_PER_LITERAL = 50_000, 300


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
    size = 0.0

    def expect(more: float) -> None:
        nonlocal size
        size += more
        limits.check("ground_size", size, "the grounding at this size")
        spend(int(_WORK_PER_LITERAL * more))

    spend(_WORK_TO_START)
    ordered = resolve_orders(problem, pinning)
    axioms = ordered.problem.graph_axioms
    problem = ordered.problem.extended(f for axiom in axioms for f in axiom.first_order_part())
    expect(min(problem.size + sum(pinned.entries for pinned in ordered.pinned.values()), 1 << 200))
    lowering = Lowering(problem.sizes)
    sentence = lowering.lower(problem.sentence, {})

    # Everything is compiled and sized before the first clause is made.
    table = AtomTable(ordered, lowering.ranges)
    rules = rules_of(sentence)
    sparse = {support.atom.predicate: support for support in supports(rules, table)}
    unknown = [name for name in problem.signature if name not in table.closed]
    expect(sum(sparse[p].loop.size if p in sparse else problem.atoms_of(p) for p in unknown))
    for name, support in sparse.items():
        table.restrict(name, support.value, support.rows(lowering.environment))
    gates = Gates(table.atoms)
    supply = problem.name_supply()
    instantiator, path = Instantiator(table, gates, supply), supply.fresh("path")
    compiled = [instantiator.compile(rule) for rule in rules]
    expect(sum(literals for literals, _ in compiled))

    table.allocate()
    originals = len(table.atoms)
    if table.is_contradictory:
        gates.add_clause([])
    for _, instantiate in compiled:
        instantiate(lowering.environment)
    for cardinality in problem.constraints:
        terms = [
            (c, lit)
            for c, name in cardinality.terms
            for lit in table.literals_by_atom(name).values()
        ]
        gates.add(Constraint.linear(terms, cardinality.bound.at(problem.sizes), is_global=True))
    if isinstance(cut := problem.restriction, Cut):
        arcs = table.literals_by_atom(cut.axiom.predicate)
        for arc in cut.forbidden_arcs():
            gates.add_clause([-arcs.get(arc, FALSE)])
    if axioms:
        _add_axioms(problem, table, gates, path, limits)
    if Feature.A_PERMUTATION in problem.features:
        _equate_orbits(problem, gates, originals)

    return GroundProblem(
        variables=len(gates.atoms),
        clauses=list(gates.clauses),
        constraints=list(gates.constraints),
        weights=table.weights,
        factors=table.factors,
        orders=ordered.orders,
        defined=len(gates.atoms) - originals,
        atoms=gates.atoms,
        synonyms=gates.synonyms,
        sorts=_sorts(problem, [*_lookups(sentence.node), *instantiator.definitions], path),
        signature=problem.signature
        | {
            d.predicate: tuple(lowering.domains[s] for s in d.slots)
            for d in instantiator.definitions
        },
    )


def _add_axioms(
    problem: Problem, table: AtomTable, gates: Gates, path: str, limits: Limits
) -> None:
    """Arcs that the sentence rules out are left out, so that a given graph stays sparse."""
    propagator = Propagator(list(gates.clauses), list(gates.constraints))
    propagator.start()
    forced = set(propagator.trail) | {TRUE}
    for axiom in problem.graph_axioms:
        literals = table.literals_by_atom(axiom.predicate).items()
        arcs = {pair: literal for pair, literal in literals if -literal not in forced}
        add_axiom(axiom, arcs, problem, gates, path, limits)


def _equate_orbits(problem: Problem, gates: Gates, originals: int) -> None:
    """Every atom is equivalent to its image under the permutation."""
    images = {domain.name: permutations.images(problem, domain.name) for domain in problem.domains}
    variables = {atom: number for number, atom in enumerate(gates.atoms[:originals], 1)}
    for (predicate, elements), variable in variables.items():
        pairs = zip(problem.signature[predicate], elements, strict=True)
        image = variables[GroundAtom(predicate, tuple(images[d][e] for d, e in pairs))]
        gates.add_clause([variable, -image])
        gates.add_clause([-variable, image])


def _lookups(root: Node) -> Iterator[Lookup]:
    stack = [root]
    while stack:
        node = stack.pop()
        if isinstance(node, Lookup):
            yield node
        else:
            stack.extend(
                p.node for p in (node.parts if isinstance(node, All | Xor) else [node.body])
            )


def _sorts(problem: Problem, lookups: list[Lookup], path: str) -> dict[str, tuple[int, ...]]:
    """Argument positions are of one sort if variables or equalities link them."""
    classes = Partition()
    arities = {name: len(domains) for name, domains in problem.predicates}
    for lookup in lookups:
        if lookup.predicate == EQUALITY:
            classes.join(lookup.free)
            continue
        arities[lookup.predicate] = len(lookup.slots)
        for position, slot in enumerate(lookup.slots):
            if slot in lookup.free:
                classes.join([slot, (lookup.predicate, position)])
    numbers: dict[object, int] = {}
    arities[path] = 1
    return {
        name: tuple(numbers.setdefault(classes.find((name, i)), len(numbers)) for i in range(arity))
        for name, arity in arities.items()
    }
