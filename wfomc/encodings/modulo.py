"""Every encoding's fallback for congruences: an automaton over the remainders."""

from wfomc.encodings.cnf import CnfBuilder
from wfomc.grounding.ground_problem import FALSE, TRUE, Constraint


def encode_modulo(cnf: CnfBuilder, constraint: Constraint) -> None:
    comparison, wanted, modulus = constraint.condition
    tie = constraint.tie if comparison == "=" else -constraint.tie
    if modulus == 2:
        parity = TRUE if wanted == 0 else FALSE
        for coefficient, literal in constraint.terms():
            if coefficient % 2:
                parity = cnf.choice(literal, -parity, parity)
        cnf.tie_or(tie, [parity])
        return
    # For each remainder that the literals so far can give, whether they give it.
    states = {0: TRUE}
    for coefficient, literal in constraint.terms():
        moved = {(r + coefficient) % modulus: state for r, state in states.items()}
        states = {
            r: cnf.choice(literal, moved.get(r, FALSE), states.get(r, FALSE))
            for r in states | moved
        }
    cnf.tie_or(tie, [states.get(wanted, FALSE)])
