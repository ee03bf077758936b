"""The ladder encoding (Kůla 2024, 3.3), which is a sequential counter.

Rung i of ladder j says that at least j of the first i literals are true. The thesis leaves rungs
free for <= and >=, which overcounts; here each is defined in both directions. Arc-consistent.
"""

from wfomc.encodings.cnf import CnfBuilder
from wfomc.encodings.comparators import compare_unary, outputs_needed
from wfomc.grounding.ground_problem import FALSE, TRUE, Constraint


def encode_ladder(cnf: CnfBuilder, constraint: Constraint) -> None:
    ladders = outputs_needed(constraint)
    cnf.reserve(5 * ladders * len(constraint.literals))
    first, *rest = constraint.literals
    rungs = [first]
    for literal in rest:
        earlier = [TRUE, *rungs, FALSE]
        rungs = [cnf.new_variable() for _ in range(min(len(rungs) + 1, ladders))]
        for rung, one_short, already in zip(rungs, earlier, earlier[1:], strict=False):
            cnf.add([-already, rung])
            cnf.add([-one_short, -literal, rung])
            cnf.add([-rung, already, literal])
            cnf.add([-rung, one_short])
    compare_unary(cnf, rungs, constraint)
