"""DIMACS CNF, with the Model Counting Competition's weights and projections."""

import re
from collections.abc import Iterator

from wfomc.errors import InputError, Place, Source
from wfomc.formats.numbers import read_integer
from wfomc.formats.propositional import (
    Annotations,
    Word,
    comments,
    lines_of,
    weight_lines,
    words_of,
)
from wfomc.grounding.ground_problem import Clause, GroundProblem, clause_of
from wfomc.limits import Limits
from wfomc.logic.problem import Domain

_PLAIN_LITERALS = re.compile(r"(?:-?[0-9]{1,18}(?:[ \t]+|$))+")
_HEADER = "'p cnf VARIABLES CLAUSES'"


def read_dimacs(source: Source, limits: Limits) -> GroundProblem:
    annotations = Annotations(limits)
    header: list[Word] = []
    variables = found = 0
    clauses: list[Clause] = []
    pending: list[int] = []
    last_offset = 0
    for line, offset in lines_of(source):
        if line[0] == "c":
            _read_comment(words_of(line, offset, source), annotations)
        elif line[0] == "%":  # as the SATLIB files end
            break
        elif line[0] == "p" and not header:
            header = words_of(line, offset, source)
            variables = _read_header(header, limits)
        elif not header:
            raise InputError(f"expected the header {_HEADER} first", Place(source, offset))
        else:
            last_offset = offset
            literals = list(map(int, line.split())) if _PLAIN_LITERALS.fullmatch(line) else []
            if not literals or max(map(abs, literals)) > variables:
                literals = _checked_literals(words_of(line, offset, source), variables, limits)
            for literal in literals:
                if literal:
                    pending.append(literal)
                    continue
                found += 1
                if (clause := clause_of(pending)) is not None:
                    clauses.append(clause)
                pending = []
    if not header:
        raise InputError(f"the header {_HEADER} is missing", Place(source, 0))
    if pending:
        raise InputError("the last clause does not end in 0", Place(source, last_offset))
    if found != read_integer(*header[3], limits):
        message = f"the header declares {header[3].text} clauses, but the file has {found}"
        raise InputError(message, header[3].place)
    annotations.check_declared(variables)
    return GroundProblem(variables, clauses, weights=annotations.weights, shown=annotations.shown)


def _read_header(words: list[Word], limits: Limits) -> int:
    if len(words) != 4 or (words[0].text, words[1].text) != ("p", "cnf"):
        raise InputError(f"expected the header {_HEADER}", words[0].place)
    variables = read_integer(*words[2], limits)
    if variables < 0:
        raise InputError("the number of variables cannot be negative", words[2].place)
    limits.check("ground_size", variables, "this number of variables", words[2].place)
    return variables


def _read_comment(words: list[Word], annotations: Annotations) -> None:
    match [word.text for word in words[:3]]:
        case ["c", "p", "weight"]:
            annotations.read_weight(words[2], words[3:])
        case ["c", "p", "show"]:
            annotations.read_shown(words[2], words[3:])
        case ["c", "ind", first] if first.isdecimal():
            annotations.read_shown(words[1], words[2:])


def _checked_literals(words: list[Word], variables: int, limits: Limits) -> list[int]:
    if words[0].text in ("p", "w"):
        fix = "a second header" if words[0].text == "p" else "write 'c p weight LITERAL WEIGHT 0'"
        raise InputError(f"expected a clause; {fix}", words[0].place)
    literals = [read_integer(*word, limits) for word in words]
    for literal, word in zip(literals, words, strict=True):
        if abs(literal) > variables:
            raise InputError(f"the header declares only {variables} variables", word.place)
    return literals


def dimacs_lines(cnf: GroundProblem, domain: Domain | None = None) -> Iterator[str]:
    """Precondition: there are no linear constraints and no factors."""
    weights = list(weight_lines(cnf))
    yield f"p cnf {cnf.variables} {len(cnf.clauses)}\n"
    yield f"c t {'' if cnf.shown is None else 'p'}{'w' if weights else ''}mc\n"
    yield from (f"c {comment}\n" for comment in comments(cnf, domain))
    if cnf.shown is not None:
        yield f"c p show {' '.join(map(str, [*sorted(cnf.shown), 0]))}\n"
    yield from (f"c p weight {literal} {weight} 0\n" for literal, weight in weights)
    yield from clause_lines(cnf)


def clause_lines(cnf: GroundProblem) -> Iterator[str]:
    return (" ".join(map(str, clause)) + " 0\n" if clause else "0\n" for clause in cnf.clauses)
