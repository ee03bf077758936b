"""Turning a syntax error into its likely cause, and the fix."""

import re

from lark import Token

from wfomc.errors import Place, Source, suggestion
from wfomc.formats.numbers import decimal_comma
from wfomc.logic.axioms import KEYWORDS

_DOMAIN_LINE = re.compile(r"^[ \t]*\w+[ \t]*=[ \t]*([-0-9{]|[^\n{\[:]*\.\.)", re.MULTILINE)
_DECLARATION = re.compile(
    r"\s*([-+]?[\w./]+[ \t]+[-+]?[\w./]+[ \t]+\w+\s*$|[-\d ]*\|\w+\||Closed\[)"
)
_WEIGHTED_VALUE = re.compile(r"\s*([-+]?[\w./]+[ \t]+){2}\w+(\([^()]*\))?\s*=")
_NO_WEIGHT = (
    "a function's value has no weights; define a predicate by the equation, and weigh its atom"
)
_FORMULA_START = re.compile(r"[\\∀∃(~¬]|[^\W\d]")
_COMMENT = re.compile(r"#[^\n]*")
_MISSING_DOMAIN = "the domain line is missing; add one such as 'V = 10' after the {}"

# What other languages write, and the fix.
_FOREIGN = {
    r"<=>|<==>": "write '<->'",
    r"==?>": "write '->'",
    r"==": "write '='",
    r"<>|~=|/=": "write '!='",
    r"!(?!=)|\\(?:neg|lnot)\b": "write '~'",
    r"\^(?=\s*[0-9])|\*\*": "write a power as a product",
    r"\^|/\\|\\(?:land|wedge)\b": "write '&'",
    r"\\/|\\(?:lor|vee)\b": "write '|'",
    r"\|\|": "write '|'",
    r"(?<=[\w)] )%(?= ?[\w(])|(?<=[\w)])%(?=[\w(])": "write 'mod'; a comment starts with '#'",
    r"//|/\*|%": "a comment starts with '#'",
}
_FOREIGN_IN_LISTS = {
    r"<->": "write '<=>'",
    r"->|(?<![<=])=>": "write '==>'",
    r"!(?!=)": "write '~'",
    r"//|/\*|%": "a comment starts with '#'",
}
# The words that take square brackets, and are no definitions.
BUILT_IN = [*KEYWORDS, "ExactlyOne", "Constant", "Function", "Predicate", "Closed"]
_ORDER = re.compile(r"(\w+)[ \t]*(<=|>=|<|>|≤|≥)[ \t]*(\w+)")

# A set whose elements are to be counted: #{Y: E(X,Y)}, or #{E(X,Y)} before a comparison.
_COUNTED_SET = re.compile(
    r"#\{(\s*\(?\w+(\s*,\s*\w+)*\)?(\s*(\\?in\b|∈)\s*\w+)?\s*[:|]|[^{}]*\}\s*[=<>≠≤≥])"
)
COUNTED_SET = (
    "'#' starts a comment, so '#{…}' counts nothing; write a count between bars, as in "
    "'|{Y: E(X,Y)}| >= 2'"
)
# A counting quantifier, up to its colon, whose subscript is not well formed.
_ODD_SUBSCRIPT = re.compile(r"(\\exists|∃)(?!_\s*\{)\s*[_^=<>≠≤≥][^:\n]*|(\\exists|∃)_\{\w+\}")
# Lines that are meant as definitions or as domains, and the fix.
_NEAR_MISSES = {
    r"let[ \t]+\w+[^\n:=]*=.*": "a definition has ':=', as in 'let k := 3;'",
    r"\w+(\[[^\n]*\])?(\([^\n]*\))?[ \t]*:=": "a definition starts with 'let', as in 'let k := 3;'",
    r"let[ \t]+\w+[^\n]*:=|include[ \t]*\"": "a definition goes before the sentence",
    r"\w+[ \t]*=[ \t]*([{\[].*\.\.|.*\.\.(\.|[ \t]*$)).*": (
        "a range has two ends, two dots and no brackets, as in 'V = 1..n'"
    ),
    r"\w+[ \t]*=[ \t]*[^\W\d]\w*[ \t]*$": (
        "write a size such as 10, which -n replaces, or a range such as 1..n"
    ),
}

_TERMINALS = {
    "NAME": "a name",
    "PREDICATE": "a name",
    "NUMERAL": "a name",
    "DOMAIN": "a name",
    "NUMBER": "a number",
    "SIGN": "a sign",
    "EQUALS": "'='",
    "INEQUALITY": "a comparison",
    "_AND": "a connective",
    "_OR": "'|'",
    "_MOD": "'mod'",
    "LPAR": "'('",
    "RPAR": "')'",
    "RSQB": "']'",
    "LBRACE": "'{'",
    "RBRACE": "'}'",
    "COMMA": "','",
    "COLON": "':'",
    "DOT": "'.'",
    "SEMICOLON": "';'",
    "_LINE_END": "the end of the line",
}


def diagnose(
    grammar: str, source: Source, offset: int | None, last: Token | None, accepted: set[str]
) -> tuple[str, int]:
    """The message and its offset.

    The parser took `last`, would have taken `accepted`, and failed at `offset`, or at the end.
    """
    code = _COMMENT.sub(lambda comment: " " * len(comment[0]), source.text)
    at = len(code.rstrip()) if offset is None else offset
    place = Place(source._replace(text=code), at)
    cause = (
        _missing_count(source, code, at)
        or _quantifier(grammar, place)
        or _foreign(grammar, place, accepted)
        or _misspelling(grammar, place, accepted)
        or _near_miss(grammar, place, accepted)
    )
    if cause is None and grammar in ("wfomcs", "mln"):
        cause = _layout(grammar, place, last, accepted)
    return cause or (f"expected {_expectation(accepted)}, found {found_at(code[at:])}", at)


def has_a_domain_line(text: str) -> bool:
    return _DOMAIN_LINE.search(_COMMENT.sub("", text)) is not None


def counted_sets(text: str) -> list[int]:
    """The offsets of the comments that start like `#{Y: …}`."""
    comments = _COMMENT.finditer(text) if "#{" in text else ()
    return [comment.start() for comment in comments if _COUNTED_SET.match(comment[0])]


def no_arithmetic(term: str) -> str:
    """For Alchemy's dialect."""
    return (
        f"'{term}' is arithmetic, which this dialect does not have; relate the elements by a "
        "closed predicate such as Next(x, y), or use the other dialect, with 'day = 1..n'"
    )


def _missing_count(source: Source, code: str, at: int) -> tuple[str, int] | None:
    """A comment has swallowed an operand. The parser notices that only on a later line."""
    for start in counted_sets(source.text):
        before = code[:start].rstrip()[-1:]
        if not re.match(r"[\w)\]}.]", before) and (start <= at or not code[at:].strip()):
            return COUNTED_SET, start
    return None


def _quantifier(grammar: str, place: Place) -> tuple[str, int] | None:
    """Other ways to write a counting quantifier."""
    code, at = place.source.text, place.offset
    exists, fix = ("E", "E=1") if grammar == "sentence-list" else (r"\\exists|∃", "\\exists_{=1}")
    line = at - place.column + 1, at - place.column + 1 + len(place.line_text)
    for match in re.compile(rf"(?<!\w)({exists})\s*!(?!=)").finditer(code, *line):
        if match.start() <= at < match.end():
            message = f"'{match[0]}' is not part of this language; for exactly one, write '{fix}'"
            return message, match.start()
    for match in _ODD_SUBSCRIPT.finditer(code, *line):
        if match.start() <= at < match.end():
            examples = "'\\exists_{=3} X:' or '\\exists_{<=n-1} X:'"
            return f"expected a comparison and a bound in braces, as in {examples}", match.start()
    return None


def _near_miss(grammar: str, place: Place, accepted: set[str]) -> tuple[str, int] | None:
    """In arithmetic, definitions and ranges."""
    code, at, line = place.source.text, place.offset, place.line_text
    if not grammar.startswith(("wfomcs", "mln")):
        return None
    if code.startswith("/", at) and "DIVISION" in accepted:
        return "numbers are whole; write 'div' for a quotient that is rounded down", at
    if "NUMERAL" in accepted and (product := re.compile(r"([0-9]+)([^\W\d]\w*)").match(code, at)):
        return f"a product needs its '*'; write '{product[1]}*{product[2]}'", at
    if "SEMICOLON" in accepted and not line[: place.column - 1].strip():
        return "a definition ends in ';'; add it here", len(code[:at].rstrip())
    indent = len(line) - len(line.lstrip())
    for pattern, fix in _NEAR_MISSES.items():
        if (match := re.match(pattern, line[indent:])) and place.column - 1 - indent <= match.end():
            return fix, at - place.column + 1 + indent
    return None


def _foreign(grammar: str, place: Place, accepted: set[str]) -> tuple[str, int] | None:
    """The parser may have taken the first character or two, as an equals sign or a comparison."""
    code, at = place.source.text, place.offset
    for pattern, fix in (_FOREIGN_IN_LISTS if grammar == "sentence-list" else _FOREIGN).items():
        for start in range(max(at - 2, 0), at + 1):
            if (match := re.compile(pattern).match(code, start)) and match.end() > at:
                return f"'{match[0]}' is not part of this language; {fix}", start
    for match in _ORDER.finditer(code, max(at - 60, at - place.column + 1), at + 60):
        if match.start(2) == at and "DIFFERS" in accepted:
            low, high = (match[1], match[3]) if match[2][0] in "<≤" else (match[3], match[1])
            strictly = f" & {low} != {high}" if match[2] in "<>" else ""
            return f"elements are compared by the order; write 'LEQ({low},{high}){strictly}'", at
    return None


def _misspelling(grammar: str, place: Place, accepted: set[str]) -> tuple[str, int] | None:
    code, at = place.source.text, place.offset
    start = max(0, at - 60, at - place.column + 1)
    line_end = min(at + 60, at - place.column + 1 + len(place.line_text))
    for match in re.compile(r"(?<![\w.])[0-9]+,[0-9]+").finditer(code, start, line_end):
        if match.start() <= at < match.end():
            return decimal_comma(match[0]), match.start()
    if grammar != "sentence-list":
        quantifier = re.compile(r"(?<![\\\w])(forall|exists)(?=_\{|\s+\w+\s*[:,])", re.IGNORECASE)
        for match in quantifier.finditer(code, start, line_end):
            if match.start() <= at:
                fix = match[1].lower()
                return f"'{match[1]}' needs its backslash; write '\\{fix}'", match.start()
    if (axiom := re.search(r"([^\W\d]\w*)\s*$", code[start:at])) and code.startswith("[", at):
        hint = suggestion(axiom[1], BUILT_IN) or f"; the known ones are {', '.join(BUILT_IN)}"
        if axiom[1] not in BUILT_IN:
            return f"unknown axiom '{axiom[1]}'{hint}", start + axiom.start()
    arrows = re.compile(r"<->|->|↔|→" if grammar != "sentence-list" else "<=>|==>")
    # After a bare name, the first character of "==>" is taken for an equals sign.
    arrow = arrows.match(code, at) or arrows.match(code, max(at - 1, 0))
    if arrow and arrow.end() > at and ("_AND" in accepted or arrow.start() < at):
        a, at = arrow[0], arrow.start()
        message = (
            f"a chain of '{a}' needs parentheses: write 'A {a} (B {a} C)' or '(A {a} B) {a} C'"
        )
        return message, at
    return None


def _layout(
    grammar: str, place: Place, last: Token | None, accepted: set[str]
) -> tuple[str, int] | None:
    """Mistakes in how the lines follow each other."""
    code, at = place.source.text, place.offset
    line_start = at - place.column + 1
    before = code[:line_start].rstrip()
    at_end = not code[at:].strip()
    whole = "sentence" if grammar == "wfomcs" else "rules"
    if last is None:
        return (f"the file is empty; expected the {whole} and a domain line", 0) if at_end else None
    domain = _DOMAIN_LINE.search(code)
    # After a connective, the domain line passes for an equation, and the parser fails later.
    if domain is not None and last.type == "NUMERAL" and domain.end() - 1 == last.start_pos:
        at = line_start = domain.start()
        before, at_end = code[:at].rstrip(), False
    on_domain_line = domain is not None and domain.start() == line_start
    if domain is not None and domain.start() < line_start:
        return (_NO_WEIGHT, line_start) if _WEIGHTED_VALUE.match(place.line_text) else None

    dangling = code[:at].rstrip() if at_end else before if on_domain_line else ""
    if connective := re.search(r"(<->|->|[&|∧∨→↔])$", dangling[-3:]):
        message = f"nothing follows this '{connective[0]}'; remove it"
        return message, len(dangling) - len(connective[0])
    balanced = before.count("(") == before.count(")")
    if on_domain_line and not balanced and "RPAR" in accepted:
        return "a '(' is never closed; add ')' before the domain line", len(before)
    if on_domain_line and not before:
        return f"the domain line must come after the {whole}", line_start

    starts_line = not code[line_start:at].strip()
    declares = grammar == "wfomcs" and balanced and _DECLARATION.match(place.line_text)
    is_complete = "RPAR" not in accepted and bool({"DOMAIN"} & accepted)
    if "DOT" in accepted and (starts_line or at_end):
        return "a hard rule must end in '.'; add it here", at if at_end else len(before)
    if domain is None and (declares or (is_complete and (at_end or starts_line))):
        return _MISSING_DOMAIN.format(whole), at if at_end else len(before)
    if declares:
        return "the domain line must come first, right after the sentence", line_start
    if grammar == "mln" and code.startswith(".", at) and "_AND" in accepted:
        return "a rule with a weight is soft, and takes no '.'; remove one of them", at
    is_second = starts_line and "_AND" in accepted and bool(_FORMULA_START.match(code, at))
    if is_second and domain is None:
        return _MISSING_DOMAIN.format(whole), len(before)
    if is_second:
        return "two formulas follow each other; add '&' at the end of this line", len(before)
    return None


def _expectation(accepted: set[str]) -> str:
    if "FORALL" in accepted and "_AND" not in accepted:
        return "a formula"
    if "WEIGHT_LINE" in accepted:
        return "a weight, a cardinality constraint or evidence"
    if "_AND" in accepted:
        accepted = accepted - {"_OR", "PREDICATE", "NAME", "EQUALS", "NUMBER", "SIGN", "LPAR"}
        accepted -= {"DOMAIN", "NUMERAL", "DIFFERS", "INEQUALITY"}
    if "INEQUALITY" in accepted:
        accepted = accepted - {"EQUALS"}
    names = list(dict.fromkeys(text for key, text in _TERMINALS.items() if key in accepted))
    return ", ".join(names[:-1]) + " or " + names[-1] if names[1:] else "".join(names)


def found_at(rest: str) -> str:
    if not rest.strip():
        return "the end of the input"
    if rest.lstrip(" \t").startswith("\n"):
        return "the end of the line"
    match = re.match(r"\\?\w{1,30}|<->|->|.", rest.lstrip(), re.DOTALL)
    word = match[0] if match else ""
    return f"'{word}'" if word.isprintable() else f"the character U+{ord(word[0]):04X}"
