"""Splitting a problem into parts that share no symbol. Its count is the product of theirs."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import Any

from wfomc.logic.features import STATED
from wfomc.logic.formula import conjunction, symbols_in, under, universal_conjuncts
from wfomc.logic.partition import Partition
from wfomc.logic.problem import Problem

# The fields whose rows are dealt out, and the symbols of a row. Every part keeps the other fields.
DEALT: dict[str, Callable[[Any], Iterable[str]]] = {
    "sentence": lambda conjunct: sorted(symbols_in(conjunct)),
    "predicates": lambda predicate: [predicate.name],
    "functions": lambda function: [function.name],
    "axioms": lambda axiom: axiom.predicates,
    "weighted": lambda row: [row[0]],
    "atom_weights": lambda atom: [atom.predicate],
    "constraints": lambda constraint: [name for _, name in constraint.terms],
    "evidence": lambda fact: [fact.predicate],
    "closed": lambda name: [name],
    "soft": lambda row: [row[0]],
}


def independent_parts(problem: Problem) -> list[Problem]:
    if not problem.uses_only(STATED):
        return [problem]
    conjuncts = [under(*conjunct) for conjunct in universal_conjuncts(problem.sentence)]
    rows = [
        (field, row, list(symbols(row)))
        for field, symbols in DEALT.items()
        for row in (conjuncts if field == "sentence" else getattr(problem, field))
    ]
    classes = Partition()
    for _, _, names in rows:
        classes.join(names)
    parts: dict[Hashable, dict[str, list[Any]]] = defaultdict(lambda: {f: [] for f in DEALT})
    for field, row, names in rows:
        parts[classes.find(names[0] if names else None)][field].append(row)
    if len(parts) < 2:
        return [problem]
    return [_assembled(problem, fields) for fields in parts.values()]


def _assembled(whole: Problem, fields: dict[str, list[Any]]) -> Problem:
    sentence = conjunction(fields.pop("sentence"))
    rows: dict[str, Any] = {name: tuple(rows) for name, rows in fields.items()}
    return replace(whole, sentence=sentence, **rows).with_named_afresh()


def symbols_text(problem: Problem) -> str:
    return ", ".join(f"{s.name}/{len(s.domains)}" for s in problem.own_symbols) or "none"
