"""From a normal form to a count: a recurrence for each case, and for each window of its tallies.

Tables are built once. A recurrence is kept from one size to the next for as long as its polynomials
are long enough; then it is started again with room to spare.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from math import inf, prod
from sys import maxsize
from typing import NamedTuple

from wfomc.arithmetic.condition import ALWAYS, AT_LEAST_ONE, NEVER, Condition
from wfomc.arithmetic.enclosure import enclosed, precisions
from wfomc.arithmetic.exact import LONG_BITS, Exact, symbol
from wfomc.arithmetic.ring import Ring
from wfomc.arithmetic.tally import Total, Window, dimension, windows
from wfomc.backends.lifted import work
from wfomc.backends.lifted.cases import Case, Cases
from wfomc.backends.lifted.cells import Cells
from wfomc.backends.lifted.classes import Classes
from wfomc.backends.lifted.evidence.individuals import WIDEST
from wfomc.backends.lifted.groups import Grouping, is_worth_solving
from wfomc.backends.lifted.normal_form import NormalForm, outside
from wfomc.backends.lifted.recurrences import Chooser, Chosen, Setting
from wfomc.backends.lifted.weights import WholeWeights
from wfomc.budgets import Budget
from wfomc.jobs import Explanation, Fit, Job, Outlook, Prepared
from wfomc.limits import Limits
from wfomc.logic.axioms import Shape
from wfomc.logic.features import Feature
from wfomc.logic.problem import Problem
from wfomc.rewrites.names import is_a_mark

# A bound or a distance above this is first checked against the domain size.
_SMALL_BOUND = 8
_FEW_ELEMENTS = 12
# Links cost little if an element has so few kinds, and a bag of their decomposition so few states.
_FEW_KINDS, _FEW_STATES = 24, 1500
# A grounding with open atoms between any two elements is no rival on more elements than this.
_MOST_GROUNDED = 36
_WORK_TO_START = 12_000
# The counters' conditions that Skolemisation does away with.
_WITHOUT_COUNTING = {ALWAYS, NEVER, AT_LEAST_ONE, Condition("=", 0), Condition("<=", 0)}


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
    quotas: list[Condition]


class LiftedCounter(Prepared):
    """Counts one sentence at any size. Raises UnsupportedError outside the fragment."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._form = form = NormalForm(problem)
        self._limits = limits
        self._weights = WholeWeights(problem, form.signature)
        self._classes = Classes(problem, self._weights, form.ordered_domain)
        self._individuals = self._classes.individuals
        if self._individuals.width > WIDEST:
            raise outside(f"binary evidence whose graph is wider than {WIDEST}", None)
        self._cases = Cases(problem, form, self._weights)
        self._has_cycles = Feature.A_PERMUTATION in problem.features
        # For the latest two settings.
        self._runs: dict[Setting, dict[object, _Run]] = {}

    def count(self, job: Job, budget: Budget) -> Exact:
        bits = self._weights.bits(job.sentence)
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
        for chosen, window, powers, length, sizes, quotas in self._terms(problem, bits, precision):
            work.computing_with(length * (precision or bits) / 64)
            ring = chosen.ring
            factor = prod((ring.embed(base) ** times for base, times in powers), start=ring.one)
            divisor = ring.integer(chosen.scale) ** (sum(sizes) + len(self._individuals))
            divisor *= chosen.divisor
            for probe, value in [(None, chosen.total(sizes, quotas)), *chosen.gradient(sizes)]:
                total.add(ring, value * factor, window.sign, window.conditions, divisor, probe)
        return total.over(self._weights.denominators(problem), bits)

    def outlook(self, job: Job, budget: Budget) -> Outlook:
        """On a few elements, a polynomial of high degree is no better than a search."""
        problem, why = job.sentence, "two variables, so polynomial in n"
        bits = self._weights.bits(problem)
        self._check_digits(bits, next(precisions(job.accuracy, bits), 0))
        if self._individuals.links and self._has_a_grounded_rival(problem):
            with work.charging(budget):
                if self._are_links_costly(problem):
                    return Outlook(Fit.POOR, why)
        # Each element that a rule names has a mark, which can double the work.
        marks = sum(is_a_mark(fact.predicate) for fact in problem.evidence)
        if sum(problem.sizes.values()) - marks > _FEW_ELEMENTS:
            return Outlook(Fit.SURE, why)
        return Outlook(Fit.POOR if marks else Fit.GOOD, why)

    def _has_a_grounded_rival(self, problem: Problem) -> bool:
        """Where atoms are false but for the links, the grounding may be as sparse as those are."""
        linked = {name for name, elements in self._weights.own if elements[1:]}
        return problem.size <= _MOST_GROUNDED or any(self._weights.usual[p][0] == 0 for p in linked)

    def _are_links_costly(self, problem: Problem) -> bool:
        """A bag has a kind for each of its elements, and for all but one also the change so far."""
        bounds = (counter.bound.at(problem.sizes) for counter in self._form.counters)
        demands = prod(c.modulus or 1 + max(min(c.bound, problem.size), 1) for c in bounds)
        width, classes = self._individuals.width, self._individuals.classes[:_FEW_KINDS]
        for case in islice(self._cases.at(problem), 1):
            kinds = demands * max(
                len({cell.profile for cell in case.cells.cells(of)}) for of in classes
            )
            return bool(kinds > _FEW_KINDS or kinds * (kinds * demands) ** width > _FEW_STATES)
        return False

    def _check_digits(self, bits: int, precision: int) -> None:
        digits = 0 if precision else bits * 3 // 10
        self._limits.check("count_digits", digits, "the most that this count can be")

    def explain(self, job: Job) -> Explanation:
        for axiom in self._form.axioms[:1]:
            yield "route", f"a recurrence for the axiom on {axiom.predicate}"
        if width := self._individuals.width:
            yield "route", f"a tree decomposition of the evidence, of width {width}"
        if job.sentence.unlabelled:
            yield "route", "a count of multisets, since no predicate has two arguments"
        yield "back end", "lifted"

    def _terms(self, problem: Problem, bits: int, precision: int) -> Iterator[_Term]:
        self._check_digits(bits, precision)
        setting, sizes = self._setting(problem, bits, precision)
        self._runs = {setting: self._runs.pop(setting, {})} | dict(islice(self._runs.items(), 1))
        for case in self._cases.at(problem):
            cells, tallies, powers = case
            grouping = self._grouping(problem, case, setting)
            solved = tallies.unary if grouping else []
            carried = [tally for tally in tallies.open if tally not in solved]
            quotas, is_sparse = [t.condition for t in solved], any(t.is_sparse for t in carried)
            for window in windows(carried):
                run = self._run(cells, setting, grouping, window, sum(sizes), is_sparse)
                yield _Term(run.chosen, window, powers, dimension(carried), sizes, quotas)

    def _grouping(self, problem: Problem, case: Case, setting: Setting) -> Grouping | None:
        """None if the constraints on unary predicates are carried as symbols, as the others are."""
        form, (cells, tallies, _) = self._form, case
        quotas = tuple(tally.symbol for tally in tallies.unary)
        if problem.unlabelled:
            others = {t.symbol: symbol(t.symbol) for t in tallies.open if t.symbol not in quotas}
            return Grouping(quotas, tuple((self._cases.stand_ins | others).items()))
        if form.order or self._has_cycles or self._individuals:
            return None
        is_static = not form.axioms and set(setting.conditions) <= _WITHOUT_COUNTING
        is_solved = is_worth_solving(tallies.unary, cells, setting.classes[-1], is_static)
        return Grouping(quotas) if is_solved else None

    def _setting(
        self, problem: Problem, bits: int, precision: int
    ) -> tuple[Setting, tuple[int, ...]]:
        """With the sizes of its classes."""
        form, n = self._form, max(problem.sizes.values())
        is_open = self._has_cycles and not form.order
        found = self._classes.of_cycles(problem) if is_open else self._classes.at(problem)
        classes, sizes = zip(*found, strict=True)
        setting = Setting(
            classes,
            sizes[:-1] if form.order else (),
            tuple(_within_reach(counter.bound.at(problem.sizes), n) for counter in form.counters),
            tuple(a.bound.at(problem.sizes) for a in form.axioms if a.shape is Shape.COMPONENTS),
            form.reach(max(n, _SMALL_BOUND)),
            is_long=bits > LONG_BITS,
            precision=precision,
        )
        return setting, sizes

    def _run(
        self,
        cells: Cells,
        setting: Setting,
        grouping: Grouping | None,
        window: Window,
        n: int,
        sparse: bool,
    ) -> _Run:
        key = cells, grouping, tuple(window.degrees), sparse
        degrees, horizon = window.degrees, n
        if (old := self._runs[setting].get(key)) is not None:
            degrees = {
                s: old.degrees[s] if d <= old.degrees[s] else 2 * d for s, d in degrees.items()
            }
            if n <= old.horizon and degrees == old.degrees:
                return old
            horizon = 2 * n
        # Only an order's recurrence gains from knowing how many of the last class will come.
        horizon = horizon if setting.sizes else maxsize
        ring = partial(
            Ring, [*self._weights.symbols, *degrees], degrees, inf if setting.is_long else 0, sparse
        )
        chosen = Chooser(self._form, cells, setting, ring).choose(
            self._individuals, grouping, horizon
        )
        self._runs[setting][key] = _Run(chosen, horizon, degrees)
        return self._runs[setting][key]


def _within_reach(condition: Condition, n: int) -> Condition:
    """A huge bound would make a kind for every count below it."""
    if condition.modulus > max(n, _SMALL_BOUND):
        condition = condition._replace(modulus=0)
    verdict = condition.verdict(n) if condition.bound > _SMALL_BOUND else None
    return condition if verdict is None else ALWAYS if verdict else NEVER
