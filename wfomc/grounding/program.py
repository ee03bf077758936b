"""Compiling a sentence to a program for the native grounder, once for nearly all sizes.

A size matters to the program only where it settles a quantifier or moves its bound: "at least
three" is false among two elements. So a program is kept, and used again at every size that gives
the quantifiers the same `Quantity`. Only a sentence with numbers is compiled for each size.
"""

from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from wfomc import _native
from wfomc.arithmetic.condition import ALWAYS, Condition
from wfomc.grounding.core import (
    EQUALITY,
    All,
    Count,
    Every,
    Leaf,
    Lookup,
    Lowering,
    Node,
    Quantity,
    Signed,
    Sum,
    Terms,
    Test,
    Xor,
    free_in,
    operands_of,
    range_and_bound,
    test,
)
from wfomc.grounding.expressions import Scale, doubtful_divisors, implied_bounds, native_form
from wfomc.grounding.rules import Rule, rules_of
from wfomc.logic.bounds import Bound
from wfomc.logic.features import Feature
from wfomc.logic.formula import Formula, Quantifier, subformulas, variables_in
from wfomc.logic.partition import Partition
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Predicate
from wfomc.naming import NameSupply

_ODD = Condition.congruent(1, 2)
_KEPT_SENTENCES = 16
_KEPT_PROGRAMS = 8  # of each sentence


class Program(NamedTuple):
    native: _native.GroundProgram
    rules: list[Rule]
    # Of each slot: the element that it starts with, and its domain.
    elements: list[int]
    domains: list[str]
    # The number of each predicate, then of those that name gates, and last of `path`.
    symbols: dict[str, int]
    # It names the gates of graph axioms. Its one argument is a serial number.
    path: str
    # As in `GroundProblem`.
    sorts: dict[str, tuple[int, ...]]
    signature: dict[str, tuple[str, ...]]


def program_of(problem: Problem) -> Program:
    scale = Scale.of(problem) if Feature.ARITHMETIC in problem.features else None
    return _programs(problem.sentence, problem.predicates).at(problem.sizes, scale)


class _Programs:
    """Those of one sentence."""

    def __init__(self, sentence: Formula, predicates: tuple[Predicate, ...]) -> None:
        self._sentence, self._predicates = sentence, predicates
        quantifiers = (part for part in subformulas(sentence) if isinstance(part, Quantifier))
        self._bounds: list[tuple[str, Bound]] = [*dict.fromkeys(map(range_and_bound, quantifiers))]
        self._compiled = lru_cache(_KEPT_PROGRAMS)(self._compile)

    def at(self, sizes: Mapping[str, int], scale: Scale | None) -> Program:
        return self._compiled(scale, *(Quantity.of(*bound, sizes) for bound in self._bounds))

    def _compile(self, scale: Scale | None, *quantities: Quantity) -> Program:
        lowering = Lowering(dict(zip(self._bounds, quantities, strict=True)), scale)
        sentence = lowering.lower(self._sentence, {})
        signature = dict(self._predicates)
        supply = NameSupply([*signature, *variables_in(self._sentence)])
        path = supply.fresh("path")
        compiler, rules = _Compiler(list(signature), supply), rules_of(sentence)
        for rule in rules:
            compiler.add_rule(rule)
        for gate in compiler.gates:
            signature[gate.predicate] = tuple(lowering.domains[slot] for slot in gate.slots)
        return Program(
            _native.GroundProgram(compiler.instructions),
            rules,
            lowering.environment,
            lowering.domains,
            compiler.symbols | {path: len(compiler.symbols)},
            path,
            _sorts(self._predicates, [*_lookups(sentence.node), *compiler.gates], path),
            signature,
        )


_programs = lru_cache(_KEPT_SENTENCES)(_Programs)


class _Kind(IntEnum):
    """`Kind` in native/grounding/program.hpp explains them."""

    ATOM = 0
    EQUAL = 1
    GATE = 2
    ALL = 3
    EVERY = 4
    COUNT = 5
    CLAUSE = 6
    TIE = 7
    TEST = 8
    SUM = 9
    TERMS = 10


class _Instruction(NamedTuple):
    kind: _Kind
    operands: Sequence[int] = ()
    slots: Sequence[int] = ()
    guards: Sequence[int] = ()
    symbol: int = 0
    condition: Condition = ALWAYS
    expression: object = native_form(0)


class _Compiler:
    """Its methods give operands: the place of an instruction, from 1, or its negation.

    Gates are named in the order in which they are compiled. That order must stay as it is, for the
    checkpoints of format 1.
    """

    def __init__(self, predicates: list[str], supply: NameSupply) -> None:
        self.instructions: list[_Instruction] = []
        self.symbols = {name: symbol for symbol, name in enumerate(predicates)}
        # The predicate that names the Tseytin variables of each subformula, with its slots.
        self.gates: list[Lookup] = []
        self._supply = supply
        self._literals: dict[Node, int] = {}
        self._meanings: dict[Node, int] = {}

    def add_rule(self, rule: Rule) -> None:
        slots = sorted(free_in(rule))
        if len(rule) == 1 and isinstance(rule[0].node, Count | Sum | Xor):
            self._add(_Instruction(_Kind.TIE, self._equation(rule[0]), slots))
            return
        # An existential's instances go straight into the clause.
        denied = [~member for member in rule]
        operands = [self._conjuncts(formula) for formula in denied]
        guards = [guard for formula in denied for guard in self._guards(formula)]
        self._add(_Instruction(_Kind.CLAUSE, operands, slots, guards))

    def _equation(self, formula: Signed) -> list[int]:
        """A count or an equivalence that is a rule by itself needs no gate."""
        node, positive = formula
        defined, ties = formula, []
        if isinstance(node, Xor):
            other, defined = _atoms_first(node.parts)
            ties = [self._literal(~other if positive else other)]
        meaning = self._meaning(defined.node)
        return [meaning if defined.positive else -meaning, *ties]

    def _conjuncts(self, formula: Signed) -> int:
        """For the formula as a part of a conjunction, where another conjunction needs no gate."""
        is_conjunction = formula.positive and isinstance(formula.node, All | Every)
        return self._meaning(formula.node) if is_conjunction else self._literal(formula)

    def _literal(self, formula: Signed) -> int:
        node, positive = formula
        if node not in self._literals:
            instruction = self._leaf(node) if isinstance(node, Leaf) else self._gate(node)
            self._literals[node] = self._add(instruction)
        return self._literals[node] if positive else -self._literals[node]

    def _leaf(self, node: Leaf) -> _Instruction:
        if isinstance(node, Test):
            slots, expression = sorted(node.free), native_form(node.expression)
            return _Instruction(
                _Kind.TEST, (), slots, condition=node.condition, expression=expression
            )
        if node.predicate == EQUALITY:
            return _Instruction(_Kind.EQUAL, slots=node.slots)
        return _Instruction(_Kind.ATOM, slots=node.slots, symbol=self.symbols[node.predicate])

    def _gate(self, node: Node) -> _Instruction:
        meaning = self._meaning(node)
        gate = Lookup(node.free, self._supply.numbered(), tuple(sorted(node.free)))
        self.gates.append(gate)
        symbol = self.symbols[gate.predicate] = len(self.symbols)
        return _Instruction(_Kind.GATE, [meaning], gate.slots, symbol=symbol)

    def _meaning(self, node: Node) -> int:
        """For what the node says, without a gate for the node itself."""
        if isinstance(node, Leaf):
            return self._literal(Signed(node))
        if node not in self._meanings:
            self._meanings[node] = self._add(self._compound(node))
        return self._meanings[node]

    def _compound(self, node: All | Xor | Every | Count | Sum) -> _Instruction:
        match node:
            case All(_, parts):
                return _Instruction(_Kind.ALL, [self._conjuncts(p) for p in _atoms_first(parts)])
            case Xor(_, parts):
                return _Instruction(_Kind.COUNT, [self._literal(p) for p in parts], condition=_ODD)
            case Every(_, slot, body):  # only counterexamples matter
                operand, guards = self._conjuncts(body), self._guards(~body)
                return _Instruction(_Kind.EVERY, [operand], [slot], guards)
            case Count(_, slot, body, condition):
                operand, guards = self._literal(body), self._guards(body)
                return _Instruction(_Kind.COUNT, [operand], [slot], guards, condition=condition)
            case Sum(_, terms, condition):
                operands = [self._add(self._terms(each)) for each in terms]
                return _Instruction(_Kind.SUM, operands, condition=condition)

    def _terms(self, terms: Terms) -> _Instruction:
        operand, guards = self._literal(terms.body), self._guards(terms.body)
        coefficient = native_form(terms.coefficient)
        return _Instruction(_Kind.TERMS, [operand], terms.slots, guards, expression=coefficient)

    def _guards(self, formula: Signed) -> list[int]:
        """Literals about atoms, and tests, that are true whenever the formula is."""
        node, positive = formula
        parts = node.parts if positive and isinstance(node, All) else [formula]
        guards = (guard for part in parts for guard in _as_guards(part))
        return [self._literal(guard) for guard in guards if isinstance(guard.node, Leaf)]

    def _add(self, instruction: _Instruction) -> int:
        self.instructions.append(instruction)
        return len(self.instructions)


def _as_guards(formula: Signed) -> Iterator[Signed]:
    """A loop can use a test only if that is not negated, and solve it only if it is linear."""
    node, positive = formula
    if not isinstance(node, Test):
        yield formula
    elif positive or not doubtful_divisors(node.expression):
        condition = node.condition if positive else node.condition.negated()
        yield test(node.expression, condition)
        yield from (test(*bound) for bound in implied_bounds(node.expression, condition))


def _atoms_first(parts: Sequence[Signed]) -> list[Signed]:
    return sorted(parts, key=lambda part: not isinstance(part.node, Leaf))


def _lookups(root: Node) -> Iterator[Lookup]:
    stack = [root]
    while stack:
        node = stack.pop()
        if isinstance(node, Lookup):
            yield node
        stack.extend(operand.node for operand in operands_of(node))


def _sorts(
    predicates: Sequence[Predicate], lookups: list[Lookup], path: str
) -> dict[str, tuple[int, ...]]:
    """Argument positions are of one sort if variables or equalities link them."""
    classes = Partition()
    arities = {name: len(domains) for name, domains in predicates}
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
