"""Two conjuncts, "at least k" and "at most k" of the same thing, as one: "exactly k".

`lifted` then keeps one counter in the place of two. And a relation with exactly one value for each
argument is a function, which `tables` holds as a table.
"""

from collections.abc import Hashable
from dataclasses import replace

from wfomc.arithmetic.condition import Condition
from wfomc.logic.bounds import Bound
from wfomc.logic.formula import Exists, conjuncts, subformulas, terms_in
from wfomc.logic.problem import Problem
from wfomc.logic.terms import Variable
from wfomc.naming import NameSupply
from wfomc.recasts.base import Conjunct, Recast, conjuncts_of, saying
from wfomc.recasts.definitions import instance


def recast(problem: Problem) -> Recast | None:
    counts = (part for part in subformulas(problem.sentence) if isinstance(part, Exists))
    if not {"<=", ">="} <= {count.bound.condition.comparison for count in counts}:
        return None
    parts, supply = conjuncts_of(problem), problem.name_supply()
    names = [Variable(supply.numbered()) for _ in range(1 + max(len(p.outer) for p in parts))]
    # The position of the first conjunct that counts a thing, by that thing and its bound.
    seen: dict[tuple[Hashable, Bound], int] = {}
    merged: list[Conjunct] = []
    for part in parts:
        count = part.matrix
        if isinstance(count, Exists) and count.bound.condition.comparison in ("<=", ">="):
            comparison, k, _ = count.bound.condition
            thing = _what_is_counted(part, count, names, supply)
            other = Condition("<=" if comparison == ">=" else ">=", k)
            if (i := seen.pop((thing, count.bound._replace(condition=other)), None)) is not None:
                exactly = count.bound._replace(condition=Condition("=", k))
                merged[i] = part._replace(matrix=replace(count, bound=exactly))
                continue
            seen[thing, count.bound] = len(merged)
        merged.append(part)
    if len(merged) == len(parts):
        return None
    result = saying(problem, (part.formula for part in merged))
    return Recast("'at least' and 'at most' as 'exactly'", result, is_better=True)


def _what_is_counted(
    part: Conjunct, count: Exists, names: list[Variable], supply: NameSupply
) -> Hashable:
    """The same for two conjuncts that differ only in their bounds and their variables' names."""
    outer = {Variable(q.variable): q.domain for q in part.outer if q.variable != count.variable}
    mentioned = (term for term in terms_in(count.body) if isinstance(term, Variable))
    used = [variable for variable in dict.fromkeys(mentioned) if variable in outer]
    renamed = dict(zip([Variable(count.variable), *used], names, strict=False))
    return (
        count.domain,
        tuple(outer[variable] for variable in used),
        frozenset(quantifier.domain for quantifier in part.outer),
        frozenset(conjuncts(instance(count.body, renamed, supply))),
    )
