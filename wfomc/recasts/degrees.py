"""Reading off how many arcs of a relation each element has, where a conjunct says so plainly."""

from wfomc.logic.bounds import Bound
from wfomc.logic.formula import Atom, Exists
from wfomc.logic.terms import variables
from wfomc.recasts.base import Conjunct

OUT, IN = 1, -1


def degree(part: Conjunct, relation: str, direction: int) -> Bound | None:
    """Its bound, if the conjunct is "each X has so many Y with R(X,Y)", or for IN with R(Y,X)."""
    if len(part.outer) != 1 or not isinstance(count := part.matrix, Exists):
        return None
    ends = variables([part.outer[0].variable, count.variable])
    is_plain = count.body == Atom(relation, ends[::direction]) and ends[0] != ends[1]
    return count.bound if is_plain else None
