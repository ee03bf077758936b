"""Whether some choice of the bound symbols satisfies a body, and why.

Two solvers serve all structures: one has the body, and one has its negation. A structure comes in
as assumptions. If the first solver finds no witness, its core is the reason. If it finds one, the
second is asked to falsify the body with that same witness. It cannot, and its core tells which
atoms the witness relies on. Either reason settles every structure that has those literals.

A quantifier within the body is an unknown predicate to both solvers, and so the second may succeed
after all. Its model then differs from the first's in some atoms of such predicates. Those are
decided in the same way, one level down, and their reasons become clauses of both solvers. Each
round rules out one of the two models, and the clauses stay true for all later structures.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from wfomc.budgets import Budget
from wfomc.encodings.cnf import Cnf
from wfomc.encodings.encoder import encode
from wfomc.grounding.ground_problem import FALSE, TRUE, GroundAtom
from wfomc.grounding.grounder import ground
from wfomc.grounding.orders import Pinning
from wfomc.logic.formula import Atom, Formula, Not, for_all, implies
from wfomc.logic.problem import Problem
from wfomc.logic.second_order import Quantified
from wfomc.logic.signature import Function, Predicate
from wfomc.logic.terms import variables
from wfomc.options import Options
from wfomc.rewrites.groundable import groundable
from wfomc.second_order.solving import Solver

# The caller's literal for an atom that the evidence leaves open, or TRUE or FALSE.
LiteralOf = Callable[[GroundAtom], int]


class Verdict(NamedTuple):
    holds: bool
    reason: list[int]  # the caller's literals that force it


class Decider:
    def __init__(
        self,
        quantified: Quantified,
        problem: Problem,
        literal_of: LiteralOf,
        options: Options,
        budget: Budget,
    ) -> None:
        """The problem gives the domains and the evidence."""
        switch = problem.name_supply(quantified.body).fresh("asked")
        body, negated = (
            _cnf(quantified, formula, switch, problem, options, budget)
            for formula in (quantified.body, Not(quantified.body))
        )
        atoms = body.atoms[: body.variables - body.defined]
        assert atoms == negated.atoms[: negated.variables - negated.defined]
        self._to_satisfy, self._to_falsify = Solver(body, budget), Solver(negated, budget)
        variable_of = {atom: variable for variable, atom in enumerate(atoms, 1)}

        def of(names: Sequence[str]) -> Iterator[tuple[GroundAtom, int]]:
            return (pair for pair in variable_of.items() if pair[0].predicate in names)

        self._switches = {atom.elements: variable for atom, variable in of([switch])}
        self._witness = [variable - 1 for _, variable in of([s.name for s in quantified.bound])]
        # Each of its variables for a free atom, with the index and the sign of the caller's.
        self._inputs: list[tuple[int, int, int]] = []
        self._outer: dict[int, int] = {}  # the caller's literal for each of those literals
        for atom, variable in of([symbol.name for symbol in quantified.free]):
            if (outer := literal_of(atom)) in (TRUE, FALSE):
                self._learn([variable if outer == TRUE else -variable])
            else:
                self._inputs.append((variable, abs(outer) - 1, outer))
                self._outer |= {variable: outer, -variable: -outer}
        self._inner = [
            (variable, decider, atom.elements)
            for each in quantified.inner
            for decider in [Decider(each, problem, variable_of.__getitem__, options, budget)]
            for atom, variable in of([each.predicate.name])
        ]

    def verdict(self, structure: Sequence[int], arguments: tuple[int, ...] = ()) -> Verdict:
        """The structure has a literal for each of the caller's variables, in order."""
        switch = self._switches[arguments]
        inputs = [own if structure[i] == outer else -own for own, i, outer in self._inputs]
        while (model := self._to_satisfy.model([switch, *inputs])) is not None:
            witness = [model[index] for index in self._witness]
            if (other := self._to_falsify.model([switch, *witness, *inputs])) is None:
                return Verdict(True, self._reason(self._to_falsify))
            disputed = [row for row in self._inner if model[row[0] - 1] != other[row[0] - 1]]
            assert disputed
            for variable, decider, elements in disputed:
                holds, reason = decider.verdict(model, elements)
                self._learn([variable if holds else -variable, *(-literal for literal in reason)])
        return Verdict(False, self._reason(self._to_satisfy))

    def _learn(self, clause: list[int]) -> None:
        self._to_satisfy.add(clause)
        self._to_falsify.add(clause)

    def _reason(self, solver: Solver) -> list[int]:
        return [*{self._outer[literal] for literal in solver.core() if literal in self._outer}]


def with_symbols_of(quantified: Quantified, sentence: Formula, problem: Problem) -> Problem:
    """A first-order problem over the symbols of the body, with the evidence on those."""
    symbols = (*quantified.free, *quantified.bound, *(each.predicate for each in quantified.inner))
    names = {symbol.name for symbol in quantified.free}
    return Problem(
        sentence,
        problem.domains,
        tuple(symbol for symbol in symbols if isinstance(symbol, Predicate)),
        tuple(symbol for symbol in symbols if isinstance(symbol, Function)),
        evidence=tuple(fact for fact in problem.evidence if fact.predicate in names),
        closed=tuple(name for name in problem.closed if name in names),
    )


def _cnf(
    quantified: Quantified,
    formula: Formula,
    switch: str,
    problem: Problem,
    options: Options,
    budget: Budget,
) -> Cnf:
    """It says that the formula holds for those arguments whose switch is on."""
    domains = dict(zip(quantified.variables, quantified.predicate.domains, strict=True))
    sentence = for_all(domains, implies(Atom(switch, variables(domains)), formula))
    own = with_symbols_of(quantified, sentence, problem)
    plain = groundable(own.extended([], [quantified.predicate._replace(name=switch)]))
    grounded = ground(plain, Pinning.NONE, options.limits, budget.announce)
    return encode(grounded, replace(options, encoding="totalizer"))
