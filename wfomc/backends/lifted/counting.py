"""From a normal form to a count: nullary cases, cardinality tallies, and the choice of recurrence.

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
from wfomc.backends.lifted.cells import Cells
from wfomc.backends.lifted.classes import Classes
from wfomc.backends.lifted.cycles import CycleCells
from wfomc.backends.lifted.groups import Grouping, is_worth_solving, with_stand_ins
from wfomc.backends.lifted.individuals import WIDEST
from wfomc.backends.lifted.normal_form import NormalForm, outside
from wfomc.backends.lifted.propositions import Key, atom, junction, keys_of, tabulate
from wfomc.backends.lifted.recurrences import Chooser, Chosen, Setting
from wfomc.backends.lifted.tallies import Tallies, tallies_of
from wfomc.backends.lifted.weights import Weights, WholeWeights
from wfomc.budgets import Budget
from wfomc.jobs import Explanation, Fit, Job, Outlook, Prepared
from wfomc.limits import Limits
from wfomc.logic.axioms import Shape
from wfomc.logic.features import Feature
from wfomc.logic.problem import Problem
from wfomc.naming import NameSupply
from wfomc.rewrites.names import is_a_mark

# A bound or a distance above this is first checked against the domain size.
_SMALL_BOUND = 8
_FEW_ELEMENTS = 12
# Links of this width cost about as little as none.
_NARROW = 3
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
        # The weights that the cells are made with, and what their new symbols stand for.
        self._cell_weights: Weights = self._weights.usual
        self._stand_ins: dict[str, Exact] = {}
        if problem.unlabelled:
            unary = {p: pair for p, pair in self._weights.usual.items() if form.signature[p]}
            marked, self._stand_ins = with_stand_ins(unary, NameSupply(self._weights.symbols))
            self._cell_weights = self._weights.usual | marked
        self._cases: list[dict[Key, bool]] | None = None
        self._cells: dict[object, Cells] = {}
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
        # Each element that a rule names has a mark, which can double the work. So can each element
        # of the links' widest bag.
        marks = sum(is_a_mark(fact.predicate) for fact in problem.evidence)
        is_wide = self._individuals.width > _NARROW
        if sum(problem.sizes.values()) - marks - is_wide * len(self._individuals) > _FEW_ELEMENTS:
            return Outlook(Fit.SURE, why)
        return Outlook(Fit.POOR if marks or is_wide else Fit.GOOD, why)

    def _check_digits(self, bits: int, precision: int) -> None:
        digits = 0 if precision else bits * 3 // 10
        self._limits.check("count_digits", digits, "the most that this count can be")

    def explain(self, job: Job) -> Explanation:
        for axiom in self._form.axioms[:1]:
            yield "route", f"a recurrence for the axiom on {axiom.predicate}"
        if self._individuals.links:
            yield (
                "route",
                f"a tree decomposition of the evidence, of width {self._individuals.width}",
            )
        if job.sentence.unlabelled:
            yield "route", "a count of multisets, since no predicate has two arguments"
        yield "back end", "lifted"

    def _terms(self, problem: Problem, bits: int, precision: int) -> Iterator[_Term]:
        self._check_digits(bits, precision)
        setting, sizes = self._setting(problem, bits, precision)
        self._runs = {setting: self._runs.pop(setting, {})} | dict(islice(self._runs.items(), 1))
        for index, case in enumerate(self._nullary_cases()):
            supply = NameSupply([*self._weights.symbols, *self._stand_ins])
            if (tallies := tallies_of(problem, self._form, case, supply)) is None:
                continue
            if (key := (index, *tallies.marks.values(), setting.is_alone)) not in self._cells:
                self._cells[key] = (CycleCells if self._has_cycles else Cells)(
                    self._form, case, self._cell_weights, tallies.marks, setting.is_alone
                )
            cells = self._cells[key]
            powers = [*cells.untouched_atoms(problem), *self._nullary_weights(case, cells.weights)]
            grouping = self._grouping(problem, tallies, cells, setting)
            solved = tallies.unary if grouping else []
            carried = [tally for tally in tallies.open if tally not in solved]
            quotas, is_sparse = [t.condition for t in solved], any(t.is_sparse for t in carried)
            for window in windows(carried):
                run = self._run(cells, setting, grouping, window, sum(sizes), is_sparse)
                yield _Term(run.chosen, window, powers, dimension(carried), sizes, quotas)

    def _grouping(
        self, problem: Problem, tallies: Tallies, cells: Cells, setting: Setting
    ) -> Grouping | None:
        """None if the constraints on unary predicates are carried as symbols, as the others are."""
        form, quotas = self._form, tuple(tally.symbol for tally in tallies.unary)
        if problem.unlabelled:
            others = {t.symbol: symbol(t.symbol) for t in tallies.open if t.symbol not in quotas}
            return Grouping(quotas, tuple((self._stand_ins | others).items()))
        if form.order or self._has_cycles or self._individuals:
            return None
        is_static = not form.axioms and set(setting.conditions) <= _WITHOUT_COUNTING
        is_solved = is_worth_solving(tallies.unary, cells, setting.classes[-1], is_static)
        return Grouping(quotas) if is_solved else None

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
            sizes[:-1] if form.order else (),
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
