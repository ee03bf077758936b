"""Linear OPB, as in the pseudo-Boolean competition, with PBCount's weights and projections."""

import re
from collections.abc import Iterable, Iterator

from wfomc.arithmetic.condition import COMPARISONS, Condition
from wfomc.arithmetic.exact import text_of
from wfomc.errors import InputError, Place
from wfomc.formats.context import Context
from wfomc.formats.numbers import read_integer
from wfomc.formats.propositional import (
    Annotations,
    Word,
    comments,
    lines_of,
    weight_lines,
    words_of,
)
from wfomc.grounding.gates import Gates
from wfomc.grounding.ground_problem import TRUE, Constraint, GroundProblem
from wfomc.limits import Limits
from wfomc.logic.problem import Problem

_TOKEN = re.compile(r";|[<>!=]+|m(?:in|ax):|~?x[0-9]+\b|[-+]\s*[0-9][^\s;<>=x~*]*|[^\s;<>=x~]+|\S")
_LITERAL = re.compile(r"(~?)x([0-9]+)")
_HEADER_FIELD = re.compile(r"#(variable|constraint)=\s*(\S+)")


def read_opb(context: Context) -> GroundProblem:
    """Without a header, the variables are those up to the highest that is mentioned."""
    source, limits = context.source, context.limits
    annotations = Annotations(context)
    declared: dict[str, tuple[int, Place]] = {}
    result = Gates([])
    pending: list[Word] = []
    found = 0
    for line, offset in lines_of(source):
        if line[0] == "*":
            _read_comment(words_of(line, offset, source), annotations)
            for field in _HEADER_FIELD.finditer(line) if not found else ():
                place = Place(source, offset + field.start(2))
                declared.setdefault(field[1], (read_integer(field[2], place, limits), place))
            continue
        for match in _TOKEN.finditer(line):
            pending.append(Word(match[0], Place(source, offset + match.start())))
            if match[0] == ";":
                if pending[0].text in ("min:", "max:"):  # an objective does not change the models
                    _read_terms(pending[1:-1], annotations, limits)
                else:
                    result.add(_read_constraint(pending, annotations, limits))
                    found += 1
                pending = []
    if pending:
        raise InputError("the last constraint does not end in ';'", pending[-1].place)
    if not declared and not found:
        raise InputError("expected a header or a constraint", Place(source, 0))
    variables, place_of_variables = declared.get("variable", annotations.highest)
    limits.check("ground_size", variables, "this number of variables", place_of_variables)
    annotations.check_declared(variables)
    if "constraint" in declared:
        number, place = declared["constraint"]
        annotations.check_found(found, number, "constraints", place)
    return GroundProblem(
        variables,
        list(result.clauses),
        list(result.constraints),
        weights=annotations.weights(),
        shown=annotations.shown,
    )


def _read_comment(words: list[Word], annotations: Annotations) -> None:
    match [word.text for word in words[:3]]:
        case ["*", "w", first] if first.removeprefix("-").isdecimal():
            annotations.read_weight(words[1], words[2:])
        case ["*", "p", "show"]:
            annotations.read_shown(words[2], words[3:])
        case ["*", "ind", first] if first.isdecimal():
            annotations.read_shown(words[1], words[2:])
        case ["*", "p", "weight"]:
            annotations.read_weight(words[2], words[3:])
        case ["*", "p", _]:
            annotations.warn_unknown(words[2], "* p", ["show", "weight"])


def _read_constraint(words: list[Word], annotations: Annotations, limits: Limits) -> Constraint:
    position = next((i for i, word in enumerate(words) if word.text[0] in "<>!="), None)
    terms = _read_terms(words[: -1 if position is None else position], annotations, limits)
    if position is None or words[position].text not in COMPARISONS:
        raise InputError("expected '>=', '=' or '<='", words[position or -1].place)
    bound = _read_coefficient(words[position + 1], limits)
    if words[position + 2].text != ";":
        raise InputError("expected ';' after the bound", words[position + 2].place)
    return Constraint.linear(terms, Condition.compare(words[position].text, bound))


def _read_coefficient(word: Word, limits: Limits) -> int:
    return read_integer("".join(word.text.split()), word.place, limits)


def _read_terms(
    words: list[Word], annotations: Annotations, limits: Limits
) -> list[tuple[int, int]]:
    terms = []
    for i in range(0, len(words), 2):
        if _LITERAL.fullmatch(words[i].text):
            problem = "products of variables are not linear" if i else "write it as '+1 x1'"
            raise InputError(f"expected a coefficient; {problem}", words[i].place)
        coefficient = _read_coefficient(words[i], limits)
        word = words[min(i + 1, len(words) - 1)]
        if (match := _LITERAL.fullmatch(word.text)) is None:
            raise InputError("expected a variable such as x1 after the coefficient", word.place)
        variable = annotations.literal(Word(match[2], word.place))
        limits.check("ground_size", variable, "this number of variables", word.place)
        terms.append((coefficient, -variable if match[1] else variable))
    return terms


def fits_opb(constraint: Constraint) -> bool:
    """Whether it can be written as one or two linear constraints."""
    comparison, _, modulus = constraint.condition
    return not modulus and (
        comparison in ("<=", ">=") or (comparison, constraint.tie) == ("=", TRUE)
    )


def opb_lines(ground: GroundProblem, source: Problem | None = None) -> Iterator[str]:
    """Only >= and =, on positive literals, which is what every reader takes.

    Precondition: every constraint fits OPB, and there are no factors.
    """
    weights = list(weight_lines(ground))
    rows = [_row(((1, literal) for literal in clause), ">=", 1) for clause in ground.clauses]
    for constraint in ground.constraints:
        form = constraint.mirrored() if constraint.condition.comparison == "<=" else constraint
        comparison, bound, _ = form.condition
        if form.tie == TRUE:
            rows.append(_row(form.terms(), comparison, bound))
        else:  # each direction is switched off by the tie's other value
            shortfall = form.total - bound + 1
            rows.append(_row([*form.terms(), (bound, -form.tie)], ">=", bound))
            rows.append(_row([*form.mirrored().terms(), (shortfall, form.tie)], ">=", shortfall))
    yield f"* #variable= {ground.variables} #constraint= {len(rows)}\n"
    yield from (f"* {comment}\n" for comment in comments(ground, source))
    if ground.shown is not None:
        yield f"* p show {' '.join(map(str, [*sorted(ground.shown), 0]))}\n"
    yield from (f"* w {literal} {weight}\n" for literal, weight in weights)
    yield from rows


def _row(terms: Iterable[tuple[int, int]], comparison: str, bound: int) -> str:
    coefficients: dict[int, int] = {}
    for coefficient, literal in terms:
        signed = coefficient if literal > 0 else -coefficient
        coefficients[abs(literal)] = coefficients.get(abs(literal), 0) + signed
        bound += min(signed, 0)
    written = "".join(f"{'+' * (c >= 0)}{text_of(c)} x{v} " for v, c in coefficients.items())
    return f"{written}{comparison} {text_of(bound)} ;\n"
