"""The `sat` back end: iterative SAT (Kůla 2024). It finds the models one by one."""

from collections import Counter
from collections.abc import Callable, Iterator
from importlib.util import find_spec

from wfomc.arithmetic.circuit import ONE, ZERO, Circuit
from wfomc.arithmetic.exact import Exact
from wfomc.backends.base import Backend
from wfomc.backends.weighing import Weighing
from wfomc.budgets import Budget
from wfomc.encodings.cnf import Cnf
from wfomc.errors import UnsupportedError
from wfomc.jobs import Job
from wfomc.options import OF_ENCODING, OF_GROUNDING, OF_SAT

_CONFLICTS, _WORK_PER_CONFLICT = 2000, 10_000  # between two reports
_SOLVERS = {
    "cadical": "cadical195",
    "cryptominisat": "cryptominisat5",
    "glucose": "glucose4",
    "minisat": "minisat22",
}


class IterativeSat(Backend):
    summary = "finds and blocks one model after another; for small counts"
    takes = "cnf"
    can_project = True
    reads = OF_GROUNDING | OF_ENCODING | OF_SAT

    def count(self, job: Job) -> Exact:
        cnf = job.cnf
        weighing = Weighing(cnf)
        rows = weighing.rows()
        occurring = {abs(literal) for clause in cnf.clauses for literal in clause}
        counted = original_variables(cnf)
        # Models with the same literals of each weight are weighed once.
        kinds: Counter[tuple[int, ...]] = Counter()
        weighted = bool(cnf.weights)
        for model in each_model(cnf, [v for v in counted if v in occurring], job.options.solver):
            kinds[
                tuple(sorted(rows[abs(lit) - 1][lit < 0] for lit in model)) if weighted else ()
            ] += 1

        multiplicities = [weighing.inputs.index(times) for times in kinds.values()]
        circuit = Circuit(len(weighing.inputs))
        total = ZERO
        for kind, term in zip(kinds, multiplicities, strict=True):
            for weight in kind:
                term = circuit.multiply(term, weight)
            total = circuit.add(total, term)
        free = ONE
        for weight, times in Counter(rows[v - 1][2] for v in counted if v not in occurring).items():
            free = circuit.multiply(free, circuit.power(weight, times))
        circuit.root = circuit.multiply(total, free)
        return weighing.of_circuit(circuit, job.options.limits)


def original_variables(cnf: Cnf) -> list[int]:
    """The variables that tell models apart: the others are defined by them, or projected away."""
    return (
        list(range(1, cnf.variables - cnf.defined + 1)) if cnf.shown is None else sorted(cnf.shown)
    )


def is_satisfiable(cnf: Cnf) -> bool:
    return next(each_model(cnf, [], "cadical"), None) is not None


def each_model(
    cnf: Cnf,
    variables: list[int],
    solver_name: str,
    refute: Callable[[list[int]], list[int] | None] = lambda model: None,
    budget: Budget | None = None,
) -> Iterator[list[int]]:
    """Every assignment to the variables that extends to a model, as literals.

    `refute` may reject one, by giving a clause that it breaks. The budget hears of the work for
    the first.
    """
    if solver_name == "cryptominisat" and find_spec("pycryptosat") is None:
        raise UnsupportedError(
            "CryptoMiniSat is not installed: run 'pip install pycryptosat', or use --solver cadical"
        )
    from pysat.solvers import Solver

    if cnf.clauses.has_empty:
        return
    with Solver(name=_SOLVERS[solver_name], bootstrap_with=map(list, cnf.clauses)) as solver:
        while budget is not None:
            solver.conf_budget(_CONFLICTS)
            if solver.solve_limited() is not None:
                break
            budget.spend(_CONFLICTS * _WORK_PER_CONFLICT)
        while solver.solve():
            # A solver leaves out the variables that it has not seen.
            true = set(solver.get_model() or ())
            model = [variable if variable in true else -variable for variable in variables]
            if (clause := refute(model)) is None:
                yield model
                clause = [-literal for literal in model]
            if not clause:
                return
            solver.add_clause(clause)
