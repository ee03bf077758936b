"""The numbers of the brute force, each evaluated by its definition. It imports nothing from wfomc.

A number is a tuple:

    ("#", 3)                      a numeral
    ("#n",), ("#size", "K")       n, and the size of a domain
    ("#of", term)                 an element of a range
    ("#op", "div", a, b)          "-" with one operand negates
    ("#all", "E")                 |E|
    ("#count", variables, formula)
    ("#sum", variables, formula or None, number)
    ("#let", name, parameters, arguments, number)     a definition, where it is used

Formulas have ("cmp", "<", a, b), ("cong", a, remainder, modulus), ("!=", term, term), and "let"
like "#let". Terms have ("@", domain, number): the element that is this number, if there is one.
"""

import operator
from collections import defaultdict
from itertools import product
from math import gcd

OPERATIONS = {
    "+": operator.add,
    "-": lambda a, b=None: -a if b is None else a - b,
    "*": operator.mul,
    "div": lambda a, b: a // b if b else None,
    "mod": lambda a, b: a % b if b else None,
    "abs": abs,
    "min": min,
    "max": max,
    "gcd": gcd,
}


def variable_domain(name):
    return "K" if name.startswith("K") else "V"


def passed(node, env):
    """The values of a definition's parameters. Its body sees nothing else."""
    return {parameter: env[argument] for parameter, argument in zip(*node[2:4], strict=True)}


def outcomes(world, number, env):
    """The truth table of each value. Where the number is undefined, it is in none of them."""
    case, (kind, *rest) = world.case, number
    if kind in ("#", "#n", "#size"):
        value = rest[0] if kind == "#" else case.size(rest[0] if rest else "V")
        return {value: world.everything}
    if kind == "#of":
        first = case.first(world.domain_of(rest[0]))
        return {first + element: where for element, where in world.value(rest[0], env).items()}
    if kind == "#op":
        return _combined(OPERATIONS[rest[0]], [outcomes(world, part, env) for part in rest[1:]])
    if kind == "#all":
        return world.tables.sums((1, table) for table in world.atoms_of(rest[0]))
    if kind == "#let":
        return outcomes(world, rest[-1], passed(number, env))
    variables, condition, summand = rest if kind == "#sum" else (*rest, ("#", 1))
    total = {0: world.everything}
    for elements in case.tuples(map(variable_domain, variables)):
        inner = env | dict(zip(variables, elements, strict=True))
        holds = world.truth(condition, inner) if condition else world.everything
        added, left_out = defaultdict(int), world.everything
        for value, where in outcomes(world, summand, inner).items():
            added[value] |= where & holds
            left_out &= ~(where & holds)
        added[0] |= left_out
        total = _combined(operator.add, [total, added])
    return total


def _combined(operation, operands):
    found = defaultdict(int)
    for choice in product(*(operand.items() for operand in operands)):
        where = choice[0][1] & choice[-1][1]  # there are two at most
        if where and (value := operation(*(value for value, _ in choice))) is not None:
            found[value] |= where
    return found


def number_text(number, several, term_text, formula_text):
    """With parentheses around every operation."""

    def text(part):
        return number_text(part, several, term_text, formula_text)

    kind, *rest = number
    if kind == "#":
        return str(rest[0]) if rest[0] >= 0 else f"({rest[0]})"
    if kind in ("#n", "#size", "#all"):
        return f"|{rest[0]}|" if rest else "n"
    if kind == "#of":
        return term_text(rest[0], several)
    if kind == "#let":
        return call_text(rest[0], rest[2])
    if kind == "#op":
        name, operands = rest[0], list(map(text, rest[1:]))
        if name in ("abs", "min", "max", "gcd"):
            return f"{name}({', '.join(operands)})"
        return f"({f' {name} '.join(operands)})" if operands[1:] else f"(-{operands[0]})"
    binders = ", ".join(name + f" in {variable_domain(name)}" * several for name in rest[0])
    if kind == "#count":
        return f"|{{{binders}: {formula_text(rest[1], several)}}}|"
    where = f" where {formula_text(rest[1], several)}" if rest[1] else ""
    return f"sum{{{binders}{where}: {text(rest[2])}}}"


def call_text(name, arguments):
    return name + f"({', '.join(arguments)})" * bool(arguments)
