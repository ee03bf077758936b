"""Taking asserted constraints out of a ground problem, to be carried by polynomial weights."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from wfomc.arithmetic.exact import Exact, symbol, symbols_of
from wfomc.arithmetic.tally import Tally, dimension
from wfomc.grounding.ground_problem import TRUE, Constraint, GroundProblem
from wfomc.naming import NameSupply

# Beyond this many coefficients in a value, a constraint is cheaper where it is.
_LARGEST_DIMENSION = 20_000


def carry(
    ground: GroundProblem, candidates: Sequence[Constraint]
) -> tuple[GroundProblem, list[Tally]]:
    """Carries the candidates, in order, as far as they fit.

    The part of the result's count that meets the tallies is the problem's count.
    """
    if not candidates:
        return ground, []
    weights = dict(ground.weights)
    supply = NameSupply(symbols_of(weight for pair in set(weights.values()) for weight in pair))
    tallies: list[Tally] = []
    carried = set()
    for constraint in candidates:
        form = constraint.with_smaller_bound()
        tally = Tally("", form.condition, form.total)
        is_hidden = ground.shown is not None and not ground.shown.issuperset(form.variables())
        is_repeat = constraint in carried
        if (
            form.tie != TRUE
            or is_hidden
            or is_repeat
            or dimension([*tallies, tally]) > _LARGEST_DIMENSION
        ):
            continue
        tallies.append(tally := tally._replace(symbol=supply.mark(len(tallies))))
        carried.add(constraint)
        for coefficient, literal in form.terms():
            true, false = weights.get(abs(literal), (1, 1))
            if literal > 0:
                weights[literal] = _raised(true, tally.symbol, coefficient), false
            else:
                weights[-literal] = true, _raised(false, tally.symbol, coefficient)
    kept = [constraint for constraint in ground.constraints if constraint not in carried]
    return replace(ground, constraints=kept, weights=weights), tallies


@lru_cache(maxsize=1024)
def _raised(weight: Exact, name: str, exponent: int) -> Exact:
    return symbol(name, exponent) * weight
