"""The problems that an earlier release could count wrongly. What it stored of them is suspect."""

import re

from wfomc.logic.axioms import Shape
from wfomc.logic.problem import Problem


def once_miscounted(problem: Problem) -> str | None:
    """What wfomc 0.2.0 could miscount in this problem, as a noun phrase."""
    if problem.data:
        return None
    graphs = {axiom.predicate for axiom in problem.graph_axioms}
    forests = {axiom.predicate for axiom in problem.graph_axioms if axiom.shape is Shape.FOREST}
    constrained = {name for terms, _ in problem.constraints for _, name in terms}
    if len(graphs) > 1 and forests & constrained:
        return "a forest with a cardinality constraint, beside an axiom on another predicate"
    # Its variables were named by a function and a number, or by "named" and a number.
    functions = [function.name for function in problem.functions]
    for name in functions:
        stems = [f"{re.escape(other)}[0-9]+" for other in functions]
        if re.fullmatch("|".join([*stems, *["named[0-9]*"] * bool(problem.individuals)]), name):
            return f"a sentence with a function called '{name}'"
    circles = (order for order in problem.orders if any(role.wraps for _, role in order.roles))
    if problem.domains[1:] and any(problem.sizes[order.domain] == 1 for order in circles):
        return "CIRCULAR_PRED on one element, beside another domain"
    return None
