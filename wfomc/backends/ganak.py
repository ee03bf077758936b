"""The `ganak` back end (Sharma et al. 2019). It is exact only without weights."""

from importlib.util import find_spec

from wfomc.arithmetic.exact import Exact
from wfomc.backends.external import CnfBackend
from wfomc.backends.sat import is_satisfiable
from wfomc.backends.weighing import constant_factor
from wfomc.encodings.cnf import Cnf
from wfomc.errors import UnsupportedError
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.options import OF_ENCODING, OF_GROUNDING, Options


class Ganak(CnfBackend):
    summary = "Ganak; exact, without weights"
    can_project = True
    reads = OF_GROUNDING | OF_ENCODING | {"seed"}
    _takes_flat_clauses = True

    def missing(self) -> str | None:
        return (
            None if find_spec("pyganak") else "run 'pip install \".[ganak]\"' in the wfomc folder"
        )

    def count_cnf(self, cnf: Cnf, options: Options) -> Exact:
        if any(true != false for true, false in cnf.weights.values()):
            raise UnsupportedError(
                "Ganak weighs in floating point, so its count would not be exact; "
                "use --backend symmetric, add, d4 or dsharp"
            )
        # pyganak can loop for ever on a formula that has no model.
        if not is_satisfiable(cnf):
            return 0
        import pyganak

        counter = pyganak.Counter(seed=options.seed % 2**31)
        counter.new_vars(cnf.variables)
        counter.add_clauses(cnf.clauses)
        if cnf.shown is not None:
            counter.set_sampling_set(sorted(cnf.shown))
        # A variable whose two weights are equal only scales the count.
        factors = [(int(counter.count()), 1), *((weight, 1) for weight, _ in cnf.weights.values())]
        return constant_factor(GroundProblem(0, factors=factors), options.limits)
