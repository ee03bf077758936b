"""DIMACS CNF: the header and the clauses. Its weights and projections are in `dialects`."""

import re

from wfomc.errors import InputError, Place
from wfomc.formats.context import Context
from wfomc.formats.dimacs.dialects import Directives, Header
from wfomc.formats.numbers import read_integer
from wfomc.formats.propositional import Word, lines_of, words_of
from wfomc.grounding.clauses import Clause, Clauses
from wfomc.grounding.ground_problem import GroundProblem, clause_of
from wfomc.limits import Limits

_PLAIN_LITERALS = re.compile(r"(?:-?[0-9]{1,18}(?:[ \t]+|$))+")
_HEADER = "'p cnf VARIABLES CLAUSES'"
_KINDS = ("cnf", "wcnf", "pcnf", "pwcnf", "wpcnf")
_XOR_LINE = re.compile(r"[xX]\s*-?[0-9]")
_NO_XOR = "XOR lines are not supported; write each parity constraint as clauses"


def read_dimacs(context: Context) -> GroundProblem:
    source, limits = context.source, context.limits
    directives = Directives(context)
    header = None
    found = 0
    clauses: list[Clause] = []
    pending: list[int] = []
    last_offset = 0
    for line, offset in lines_of(source):
        if line[0] == "c" or (line[0] in "wv" and line.split()[0] in ("w", "vp")):
            directives.read(words_of(line, offset, source))
        elif line[0] == "%":  # as the SATLIB files end
            break
        elif line[0] in "xX" and _XOR_LINE.match(line):
            raise InputError(_NO_XOR, Place(source, offset))
        elif line[0] == "p" and header is None:
            header = _read_header(words_of(line, offset, source), limits)
        elif header is None:
            raise InputError(f"expected the header {_HEADER} first", Place(source, offset))
        else:
            last_offset = offset
            literals = list(map(int, line.split())) if _PLAIN_LITERALS.fullmatch(line) else []
            if not literals or max(map(abs, literals)) > header.variables:
                words = words_of(line, offset, source)
                literals = _checked_literals(words, header.variables, limits)
            for literal in literals:
                if literal:
                    pending.append(literal)
                    continue
                found += 1
                if (clause := clause_of(pending)) is not None:
                    clauses.append(clause)
                pending = []
    if header is None:
        raise InputError(f"the header {_HEADER} is missing", Place(source, 0))
    if pending:
        raise InputError("the last clause does not end in 0", Place(source, last_offset))
    declared = read_integer(*header.clauses, limits)
    directives.annotations.check_found(found, declared, "clauses", header.clauses.place)
    return directives.applied_to(GroundProblem(header.variables, Clauses(clauses)), header)


def _read_header(words: list[Word], limits: Limits) -> Header:
    if [word.text for word in words[1:2]] in (["xnf"], ["xcnf"]):
        raise InputError(_NO_XOR, words[1].place)
    if len(words) not in (4, 5) or words[0].text != "p" or words[1].text not in _KINDS:
        raise InputError(f"expected the header {_HEADER}", words[0].place)
    if words[1].text == "wcnf" and words[4:]:
        raise InputError(
            "this is the header of a MaxSAT file, which weighs clauses; a count weighs literals",
            words[4].place,
        )
    variables = read_integer(*words[2], limits)
    if variables < 0:
        raise InputError("the number of variables cannot be negative", words[2].place)
    limits.check("ground_size", variables, "this number of variables", words[2].place)
    return Header(words[1], variables, words[3], words[4] if words[4:] else None)


def _checked_literals(words: list[Word], variables: int, limits: Limits) -> list[int]:
    if words[0].text == "p":
        raise InputError("expected a clause, found a second header", words[0].place)
    literals = [read_integer(*word, limits) for word in words]
    for literal, word in zip(literals, words, strict=True):
        if abs(literal) > variables:
            raise InputError(f"the header declares only {variables} variables", word.place)
    return literals
