"""Quantifier-free formulas about one or two elements, and their weighted truth tables."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from wfomc.arithmetic.exact import Exact
from wfomc.backends.lifted.work import MENTION, did

# A predicate, and for each argument 0 for the first element or 1 for the second.
Key: TypeAlias = tuple[str, tuple[int, ...]]
# True, False, ("atom", key), ("not", p), ("and", p, q, ...), ("or", p, q, ...) or ("iff", p, q).
Proposition: TypeAlias = bool | tuple[Any, ...]

EQUALS = "="


def atom(predicate: str, *arguments: int) -> Proposition:
    return ("atom", (predicate, arguments))


def negation(p: Proposition) -> Proposition:
    if isinstance(p, bool):
        return not p
    return p[1] if p[0] == "not" else ("not", p)


def junction(operator: str, operands: Iterable[Proposition]) -> Proposition:
    neutral = operator == "and"
    kept: dict[Proposition, None] = {}
    for operand in operands:
        if isinstance(operand, bool):
            if operand != neutral:
                return operand
        elif operand[0] == operator:
            kept.update(dict.fromkeys(operand[1:]))
        else:
            kept[operand] = None
    return (operator, *kept) if len(kept) > 1 else next(iter(kept), neutral)


def equivalence(p: Proposition, q: Proposition) -> Proposition:
    if isinstance(q, bool):
        p, q = q, p
    return (q if p else negation(q)) if isinstance(p, bool) else ("iff", p, q)


def rewrite(p: Proposition, replace: Callable[[Key], Proposition | None]) -> Proposition:
    """Replaces the atoms for which `replace` has an answer, and folds the constants."""
    if isinstance(p, bool):
        return p
    operator = p[0]
    if operator == "atom":
        replacement = replace(p[1])
        return p if replacement is None else replacement
    if operator == "not":
        return negation(rewrite(p[1], replace))
    if operator == "iff":
        return equivalence(rewrite(p[1], replace), rewrite(p[2], replace))
    return junction(operator, [rewrite(operand, replace) for operand in p[1:]])


def renamed(p: Proposition, elements: tuple[int, int]) -> Proposition:
    """(1, 0) swaps the two elements, and (0, 0) makes them one."""
    return rewrite(p, lambda key: atom(key[0], *(elements[i] for i in key[1])))


def keys_of(propositions: Iterable[Proposition]) -> Iterator[Key]:
    stack = list(propositions)[::-1]
    while stack:
        p = stack.pop()
        if isinstance(p, bool):
            continue
        if p[0] == "atom":
            yield p[1]
        else:
            stack.extend(p[:0:-1])


def tabulate(
    constraint: Proposition,
    outputs: Sequence[Proposition],
    weights: Mapping[Key, tuple[Exact, Exact]],
) -> dict[tuple[Any, ...], Exact]:
    """The weight of the constraint's models, for each combination of truth values of the outputs.

    `weights` has every atom that is counted. They are decided one after another, and assignments
    that leave the same formulas are merged.
    """
    rows: dict[tuple[Proposition, ...], Exact] = (
        {} if constraint is False else {(constraint, *outputs): 1}
    )
    mentions = list(keys_of([constraint, *outputs]))
    occurring = dict.fromkeys(mentions)
    free: Exact = 1
    for key, (true, false) in weights.items():
        if key not in occurring:
            free = free * (true + false)
    for key in occurring:
        decided: dict[tuple[Proposition, ...], Exact] = {}
        for value, weight in zip((True, False), weights[key], strict=True):
            if weight == 0:
                continue
            replace = {key: value}.get
            for (rest, *others), total in rows.items():
                did(len(mentions), MENTION)
                if (rest := rewrite(rest, replace)) is not False:
                    row = (rest, *[rewrite(other, replace) for other in others])
                    decided[row] = total * weight + decided.get(row, 0)
        rows = decided
    return {row[1:]: total * free for row, total in rows.items() if total != 0 and free != 0}
