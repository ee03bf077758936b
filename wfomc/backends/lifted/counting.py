"""From a normal form to a count: nullary cases, cardinality tallies, and the choice of recurrence.

Tables are built once. A recurrence is kept from one size to the next for as long as its polynomials
are long enough; then it is started again with room to spare.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from math import gcd, inf, prod
from sys import maxsize
from typing import NamedTuple

from wfomc.arithmetic.condition import ALWAYS, NEVER, Condition
from wfomc.arithmetic.enclosure import enclosed, precisions
from wfomc.arithmetic.exact import (
    LONG_BITS,
    Exact,
    bits_of,
    common_denominator,
    product,
    symbol,
    symbols_of,
)
from wfomc.arithmetic.ring import Ring
from wfomc.arithmetic.tally import Tally, Total, Window, dimension, windows
from wfomc.backends.lifted import work
from wfomc.backends.lifted.cells import Cells, Weights
from wfomc.backends.lifted.classes import Classes
from wfomc.backends.lifted.cycles import CycleCells
from wfomc.backends.lifted.normal_form import NormalForm
from wfomc.backends.lifted.propositions import Key, atom, junction, keys_of, tabulate
from wfomc.backends.lifted.recurrences import Chosen, Setting, choose
from wfomc.budgets import Budget
from wfomc.jobs import Explanation, Fit, Job, Outlook, Prepared
from wfomc.limits import Limits
from wfomc.logic.axioms import Shape
from wfomc.logic.features import Feature
from wfomc.logic.problem import Problem
from wfomc.naming import NameSupply
from wfomc.rewrites.names import is_a_mark

# A tally counts false atoms instead of true ones if that lowers its degree by this much.
_WORTH_MIRRORING = 8
# A bound or a distance above this is first checked against the domain size.
_SMALL_BOUND = 8
_FEW_ELEMENTS = 12
_WORK_TO_START = 12_000


class _Run(NamedTuple):
    chosen: Chosen
    horizon: int
    degrees: dict[str, int]


class _Term(NamedTuple):
    """One window of one assignment to the nullary predicates."""

    chosen: Chosen
    window: Window
    powers: list[tuple[Exact, int]]
    coefficients: int
    sizes: tuple[int, ...]  # of the classes


class LiftedCounter(Prepared):
    """Counts one sentence at any size. Raises UnsupportedError outside the fragment."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._form = form = NormalForm(problem)
        self._limits = limits
        self._scales = {p: common_denominator(*problem.weights_of(p)) for p in form.signature}
        self._weights = {
            p: (product([true, scale]), product([false, scale]))
            for p, scale in self._scales.items()
            for true, false in [problem.weights_of(p)]
        }
        self._symbols = symbols_of(w for pair in self._weights.values() for w in pair)
        self._classes = Classes(problem, form.ordered_domain)
        self._cases: list[dict[Key, bool]] | None = None
        self._cells: dict[object, Cells] = {}
        self._has_cycles = Feature.A_PERMUTATION in problem.features
        # For the latest two settings.
        self._runs: dict[Setting, dict[object, _Run]] = {}

    def count(self, job: Job, budget: Budget) -> Exact:
        bits = self._bits(job.sentence)
        job.record.add_backend("lifted")
        try:
            with work.charging(budget):
                work.did(1, _WORK_TO_START)
                return enclosed(partial(self._count, job.sentence, bits), job.accuracy, bits)
        except BaseException:
            self._runs = {}  # a recurrence that was stopped is in the middle of a step
            raise

    def _count(self, problem: Problem, bits: int, precision: int) -> Exact:
        total = Total(precision)
        for chosen, window, powers, length, sizes in self._terms(problem, bits, precision):
            work.computing_with(length * (precision or bits) / 64)
            ring, value = chosen.ring, chosen.recurrence.count(sizes)
            for base, exponent in powers:
                value = value * ring.embed(base) ** exponent
            total.add(
                ring,
                value,
                window.sign,
                window.conditions,
                ring.integer(chosen.scale) ** sum(sizes),
            )
        return total.over(((s, self._atoms(problem, p)) for p, s in self._scales.items()), bits)

    def outlook(self, job: Job, budget: Budget) -> Outlook:
        """On a few elements, a polynomial of high degree is no better than a search."""
        problem, why = job.sentence, "two variables, so polynomial in n"
        bits = self._bits(problem)
        self._check_digits(bits, next(precisions(job.accuracy, bits), 0))
        # Each element that a rule names has a mark, which can double the work.
        marks = [fact.predicate for fact in problem.evidence if is_a_mark(fact.predicate)]
        if sum(problem.sizes.values()) - len(marks) > _FEW_ELEMENTS:
            return Outlook(Fit.SURE, why)
        return Outlook(Fit.POOR if marks else Fit.GOOD, why)

    def _check_digits(self, bits: int, precision: int) -> None:
        digits = 0 if precision else bits * 3 // 10
        self._limits.check("count_digits", digits, "the most that this count can be")

    def explain(self, job: Job) -> Explanation:
        for axiom in self._form.axioms[:1]:
            yield "route", f"a recurrence that marks the vertices of {axiom.predicate}"
        yield "back end", "lifted"

    def _atoms(self, problem: Problem, predicate: str) -> int:
        return problem.tuples_over(self._form.signature[predicate])

    def _bits(self, problem: Problem) -> int:
        """An upper bound on the length of the count, and of its denominator."""
        return problem.size + sum(
            (1 + max(map(bits_of, (*self._weights[p], self._scales[p])))) * self._atoms(problem, p)
            for p in self._form.signature
        )

    def _terms(self, problem: Problem, bits: int, precision: int) -> Iterator[_Term]:
        self._check_digits(bits, precision)
        setting, sizes = self._setting(problem, bits, precision)
        self._runs = {setting: self._runs.pop(setting, {})} | dict(islice(self._runs.items(), 1))
        n = sum(sizes)
        for index, case in enumerate(self._nullary_cases()):
            weights, tallies = self._with_tallies(case, problem)
            if any(tally.condition.verdict(tally.largest) is False for tally in tallies):
                continue
            key = (index, tuple(weights.values()), setting.is_alone)
            if key not in self._cells:
                self._cells[key] = (CycleCells if self._has_cycles else Cells)(
                    self._form, case, weights, setting.is_alone
                )
            cells = self._cells[key]
            powers = [*cells.untouched_atoms(problem), *self._nullary_weights(case, weights)]
            for window in windows([t for t in tallies if t.condition.verdict(t.largest) is None]):
                run = self._run(cells, setting, window, n, any(t.is_sparse for t in tallies))
                yield _Term(run.chosen, window, powers, dimension(tallies), sizes)

    def _nullary_cases(self) -> list[dict[Key, bool]]:
        """The assignments to the nullary predicates that occur, as far as they are allowed."""
        if self._cases is None:
            form = self._form
            mentioned = keys_of([*form.closed, *form.universal, *(c.body for c in form.counters)])
            heads = ((count.head, ()) for count in form.closed_counts)
            keys = [key for key in dict.fromkeys([*mentioned, *heads]) if not key[1]]
            outputs = [atom(predicate) for predicate, _ in keys]
            table = tabulate(junction("and", form.closed), outputs, dict.fromkeys(keys, (1, 1)))
            self._cases = [dict(zip(keys, row, strict=True)) for row in table]
        return self._cases

    def _nullary_weights(
        self, case: dict[Key, bool], weights: Weights
    ) -> Iterator[tuple[Exact, int]]:
        for predicate, domains in self._form.signature.items():
            true, false = weights[predicate]
            if not domains:
                value = case.get((predicate, ()))
                yield true + false if value is None else true if value else false, 1

    def _with_tallies(self, case: dict[Key, bool], problem: Problem) -> tuple[Weights, list[Tally]]:
        """The weights with a symbol for each cardinality constraint."""
        constraints = [(terms, bound.at(problem.sizes)) for terms, bound in problem.constraints]
        for head, predicate, bound in self._form.closed_counts:
            condition = bound.at(problem.sizes)
            constraints.append(
                (((1, predicate),), condition if case[head, ()] else condition.negated())
            )
        weights = dict(self._weights)
        tallies, supply = [], NameSupply(self._symbols)
        for index, (terms, condition) in enumerate(constraints):
            divisor = gcd(*(c for c, _ in terms)) or 1
            terms = tuple((c // divisor, predicate) for c, predicate in terms)
            # A negative coefficient on the true atoms is a positive one on the false atoms.
            spans = [c * self._atoms(problem, predicate) for c, predicate in terms]
            largest = sum(map(abs, spans))
            condition = condition.after(divisor * sum(min(span, 0) for span in spans))
            condition = condition.divided(divisor)
            is_mirrored = not condition.modulus and 2 * condition.bound > largest + _WORTH_MIRRORING
            name = supply.mark(index)
            condition = condition.mirrored(largest) if is_mirrored else condition
            values = prod(self._atoms(problem, predicate) + 1 for _, predicate in terms)
            tallies.append(Tally(name, condition, largest, values))
            for coefficient, predicate in terms:
                true, false = weights[predicate]
                mark = symbol(name, abs(coefficient))
                on_true = (coefficient > 0) != is_mirrored
                weights[predicate] = (true * mark, false) if on_true else (true, false * mark)
        return weights, tallies

    def _setting(
        self, problem: Problem, bits: int, precision: int
    ) -> tuple[Setting, tuple[int, ...]]:
        """With the sizes of its classes."""
        form, n = self._form, problem.size
        is_open = self._has_cycles and not form.order
        found = self._classes.of_cycles(problem) if is_open else self._classes.at(problem)
        classes, sizes = zip(*found, strict=True)
        setting = Setting(
            classes,
            () if is_open or form.axioms else sizes[:-1],
            tuple(_within_reach(counter.bound.at(problem.sizes), n) for counter in form.counters),
            tuple(a.bound.at(problem.sizes) for a in form.axioms if a.shape is Shape.COMPONENTS),
            form.reach(max(n, _SMALL_BOUND)),
            is_alone=form.is_circular and problem.sizes[form.ordered_domain or ""] == 1,
            is_long=bits > LONG_BITS,
            precision=precision,
        )
        return setting, sizes

    def _run(
        self,
        cells: Cells,
        setting: Setting,
        window: Window,
        n: int,
        sparse: bool,
    ) -> _Run:
        key = cells, tuple(window.degrees), sparse
        degrees, horizon = window.degrees, n
        if (old := self._runs[setting].get(key)) is not None:
            degrees = {
                s: old.degrees[s] if d <= old.degrees[s] else 2 * d for s, d in degrees.items()
            }
            if n <= old.horizon and degrees == old.degrees:
                return old
            horizon = 2 * n
        # Only an order's recurrence gains from knowing how many of the last class will come.
        horizon = horizon if self._form.order and setting.sizes else maxsize
        ring = partial(
            Ring, [*self._symbols, *degrees], degrees, inf if setting.is_long else 0, sparse
        )
        chosen = choose(self._form, cells, setting, ring, horizon)
        self._runs[setting][key] = _Run(chosen, horizon, degrees)
        return self._runs[setting][key]


def _within_reach(condition: Condition, n: int) -> Condition:
    """A huge bound would make a kind for every count below it."""
    if condition.modulus > max(n, _SMALL_BOUND):
        condition = condition._replace(modulus=0)
    verdict = condition.verdict(n) if condition.bound > _SMALL_BOUND else None
    return condition if verdict is None else ALWAYS if verdict else NEVER
