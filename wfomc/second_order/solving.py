"""An incremental SAT solver that tells a budget of its work."""

from collections.abc import Iterable

from wfomc.budgets import Budget
from wfomc.encodings.cnf import Cnf

_WORK_PER_CALL, _WORK_PER_VARIABLE, _WORK_PER_PROPAGATION, _WORK_PER_CLAUSE = 1200, 5, 12, 120
# Between so many conflicts, the budget and Python's signals have their turns.
_CONFLICTS = 2000


class Solver:
    """MiniSat, which takes the least time to answer an easy question."""

    def __init__(self, cnf: Cnf, budget: Budget) -> None:
        from pysat.solvers import Minisat22

        budget.announce(_WORK_PER_CLAUSE * len(cnf.clauses))
        self._solver, self._budget, self._propagations = Minisat22(), budget, 0
        self._work_per_call = _WORK_PER_CALL + _WORK_PER_VARIABLE * cnf.variables
        # The first clause makes every variable known, and so a part of each model.
        self.add([cnf.variables + 1, -cnf.variables - 1])
        for clause in cnf.clauses:
            self.add(clause)

    def add(self, clause: Iterable[int]) -> None:
        self._solver.add_clause(list(clause))

    def model(self, assumed: list[int]) -> list[int] | None:
        """A literal for each variable, in order. None if the assumptions have no model."""
        while True:
            self._solver.conf_budget(_CONFLICTS)
            verdict = self._solver.solve_limited(assumed, expect_interrupt=True)
            before, self._propagations = (
                self._propagations,
                self._solver.accum_stats()["propagations"],
            )
            steps = self._propagations - before
            self._budget.spend(self._work_per_call + _WORK_PER_PROPAGATION * steps)
            if verdict is not None:
                return self._solver.get_model() if verdict else None

    def core(self) -> list[int]:
        """Once there was no model: some of the assumptions, which have none either."""
        return self._solver.get_core() or []
