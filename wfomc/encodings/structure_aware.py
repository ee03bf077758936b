"""Structure-aware encodings (Bannach and Hecher, KR 2025).

Counters run along a tree decomposition of the rest of the formula, so a constraint adds to its
width only what three counters take: 3k + 6 in unary (Theorem 4) and 3⌈log(k + 1)⌉ + 3 in binary
(Theorem 6). On the balanced decomposition the same counters are the paper's totalizers.

The paper spells out <= k only, and forbids a counter to pass k. Here that holds for every asserted
upper bound. Other comparisons, and tied constraints, need one more state, for "more than k".
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Protocol

from wfomc.arithmetic.condition import Condition
from wfomc.encodings.cnf import CnfBuilder
from wfomc.encodings.comparators import compare_binary
from wfomc.encodings.parallel_counter import add_binary
from wfomc.grounding.decomposition import Bag, balanced, binary, decompose
from wfomc.grounding.ground_problem import FALSE, TRUE, Constraint

_Counter = list[int]


class Counting(Protocol):
    """The arithmetic of one constraint's counters."""

    def __init__(self, cnf: CnfBuilder, constraint: Constraint) -> None: ...
    def start(self, literal: int) -> _Counter: ...
    def increment(self, counter: _Counter, literal: int) -> _Counter: ...
    def join(self, left: _Counter, right: _Counter) -> _Counter: ...
    def finish(self, counter: _Counter) -> None: ...


def encode_structure_aware(
    cnf: CnfBuilder, constraints: Sequence[Constraint], counting: type[Counting], balance: bool
) -> None:
    scopes = [[abs(literal) for literal in clause] for clause in chain(cnf.given, cnf.clauses)]
    cnf.reserve(sum(len(scope) ** 2 // 2 for scope in scopes))
    variables = {v for scope in (*scopes, *(c.variables() for c in constraints)) for v in scope}
    tree = decompose(variables, scopes)
    for _ in count_along(cnf, balanced(tree) if balance else binary(tree), constraints, counting):
        pass


def count_along(
    cnf: CnfBuilder, tree: Bag, constraints: Sequence[Constraint], counting: type[Counting]
) -> Iterator[Bag]:
    """Adds the clauses of one bag after another, from the leaves, and yields each bag when done."""
    arithmetic = [counting(cnf, constraint) for constraint in constraints]
    missing = [len(constraint.literals) for constraint in constraints]
    # A literal is counted at the first bag that has its variable: that is the paper's labelling.
    uncounted: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for index, constraint in enumerate(constraints):
        for literal in constraint.literals:
            uncounted[abs(literal)].append((index, literal))
    passed_up: dict[Bag, dict[int, tuple[_Counter, int]]] = {}
    for bag in reversed(tree.top_down()):
        # By constraint: its counter, and how many literals that has seen.
        counters, *others = sorted(map(passed_up.pop, bag.children), key=len, reverse=True) or [{}]
        touched = set()
        for index, (counter, seen) in (item for other in others for item in other.items()):
            if index in counters:
                counter = arithmetic[index].join(counters[index][0], counter)
                seen += counters[index][1]
            counters[index] = counter, seen
            touched.add(index)
        for index, literal in (use for v in sorted(bag.variables) for use in uncounted.pop(v, ())):
            if index in counters:
                counter, seen = counters[index]
                counters[index] = arithmetic[index].increment(counter, literal), seen + 1
            else:
                counters[index] = arithmetic[index].start(literal), 1
            touched.add(index)
        for index in sorted(touched):
            if counters[index][1] == missing[index]:
                arithmetic[index].finish(counters.pop(index)[0])
        passed_up[bag] = counters
        yield bag


def _is_capped(constraint: Constraint) -> bool:
    return constraint.tie == TRUE and constraint.condition.comparison in ("<=", "=")


class Unary:
    """One literal for each value, of which exactly one is true: formulas (7) to (15)."""

    def __init__(self, cnf: CnfBuilder, constraint: Constraint) -> None:
        self._cnf = cnf
        self._constraint = constraint
        self._is_capped = _is_capped(constraint)
        # Without a cap, the top value stands for itself and all above it.
        comparison, bound, _ = constraint.condition
        self._top = bound if self._is_capped or comparison == ">=" else bound + 1
        cnf.reserve(5 * self._top * len(constraint.literals))

    def start(self, literal: int) -> _Counter:
        return self.increment([TRUE], literal)

    def increment(self, counter: _Counter, literal: int) -> _Counter:
        lower, same = [FALSE, *counter], [*counter, FALSE]
        if len(counter) > self._top:
            overflow = lower.pop()
            if self._is_capped:
                self._cnf.add([-overflow, -literal])
            else:
                lower[-1] = self._cnf.either(lower[-1], overflow)
        return [self._cnf.choice(literal, a, b) for a, b in zip(lower, same, strict=False)]

    def join(self, left: _Counter, right: _Counter) -> _Counter:
        cnf = self._cnf
        pairs: list[list[tuple[int, int]]] = [[] for _ in range(self._top + 1)]
        for i, a in enumerate(left):
            for j, b in enumerate(right):
                if i + j > self._top and self._is_capped:
                    cnf.add([-a, -b])
                else:
                    pairs[min(i + j, self._top)].append((a, b))
        counter = []
        for ways in pairs[: len(left) + len(right) - 1]:
            chain = FALSE
            for a, b in ways:
                chain = cnf.either(chain, cnf.both(a, b))
            counter.append(chain)
        return counter

    def finish(self, counter: _Counter) -> None:
        _, _, condition, tie, _ = self._constraint
        for value, literal in enumerate(counter):
            self._cnf.add([-literal, tie if condition.holds(value) else -tie])


class Binary:
    """The value's bits: formulas (16) to (22). Without a cap, one more bit records an overflow.

    A join is a ripple-carry adder. That is the sum which (21) defines case by case, within the same
    width, in O(log k) clauses rather than O(k²).
    """

    def __init__(self, cnf: CnfBuilder, constraint: Constraint) -> None:
        self._cnf = cnf
        self._constraint = constraint
        self._is_capped = _is_capped(constraint)
        self._bits = max(constraint.condition.bound.bit_length(), 1)
        # The most that each counter can hold, so that no bit is spent that stays false.
        self._largest: dict[tuple[int, ...], int] = {}

    def start(self, literal: int) -> _Counter:
        return self._settled([literal], [], 1)

    def increment(self, counter: _Counter, literal: int) -> _Counter:
        cnf = self._cnf
        largest = self._largest[tuple(counter)] + 1
        old = [*counter, FALSE][: min(largest.bit_length(), self._bits)]
        new = [cnf.new_variable() for _ in old]
        for i, (before, after) in enumerate(zip(old, new, strict=True)):
            # A bit flips exactly when the literal and all the bits below it are true.
            causes = [literal, *old[:i]]
            for sign in (1, -1):
                cnf.add([*(-cause for cause in causes), sign * before, sign * after])
                for cause in causes:
                    cnf.add([cause, sign * before, -sign * after])
        overflows = counter[self._bits :]
        if largest >> self._bits:
            overflows.append(cnf.both(literal, *old))
        return self._settled(new, overflows, largest)

    def join(self, left: _Counter, right: _Counter) -> _Counter:
        largest = self._largest[tuple(left)] + self._largest[tuple(right)]
        bits = add_binary(self._cnf, left[: self._bits], right[: self._bits], FALSE)
        overflows = [*left[self._bits :], *right[self._bits :], *bits[self._bits :]]
        return self._settled(bits[: min(largest.bit_length(), self._bits)], overflows, largest)

    def _settled(self, bits: _Counter, overflows: list[int], largest: int) -> _Counter:
        bound = self._constraint.condition.bound
        if self._is_capped and largest > bound:
            compare_binary(self._cnf, [*bits, *overflows], Condition("<=", bound), TRUE)
            largest = bound
        elif largest >> self._bits:
            bits = [*bits, self._cnf.either(*overflows)]
        self._largest[tuple(bits)] = largest
        return bits

    def finish(self, counter: _Counter) -> None:
        compare_binary(self._cnf, counter, self._constraint.condition, self._constraint.tie)
