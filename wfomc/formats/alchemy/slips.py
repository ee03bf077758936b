"""Warnings about names. Alchemy's dialect needs none declared, so a slip makes a new one."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from wfomc.errors import Place, suggestion
from wfomc.formats.alchemy.database import Literal
from wfomc.formats.alchemy.rules import Rule
from wfomc.formats.first_order.diagnosis import no_arithmetic
from wfomc.formats.first_order.syntax import place_of
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.logic.signature import Domain

# Among more names than this, some are alike by chance.
_MOST_COMPARED = 100
# The words of DoorOpen, or of door_open.
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")


def check_variables(rules: Iterable[Rule], vocabulary: Vocabulary) -> None:
    """A free name that starts in lower case is a variable, whatever else it looks like."""
    for rule in rules:
        for token in rule.free_names:
            name, domain = str(token), rule.free[token]
            difference = _as_difference(name, rule.free, vocabulary.domains[domain])
            if doubt := difference or _as_element(name, domain, vocabulary):
                rule.context.warn(doubt, place_of(rule.context.source, token))


def _as_difference(name: str, variables: Collection[str], domain: Domain) -> str | None:
    """A name may have hyphens, so `d-1` is one name."""
    first, *others = name.split("-")
    has_numbers = domain.first is not None or any(map(str.isdecimal, domain.names[:1]))
    operands = others if has_numbers else [first, *others]
    if others and all(part in variables or part.isdecimal() or len(part) == 1 for part in operands):
        return (
            f"{no_arithmetic(name)}. It is read as a variable that has nothing to do with "
            f"'{first}'; if that is meant, write '{name.replace('-', '_')}'"
        )
    return None


def _as_element(name: str, domain: str, vocabulary: Vocabulary) -> str | None:
    reading = f"'{name}' starts in lower case, so it is a variable and the rule holds for all"
    other = "if a variable is meant, rename it"
    capitalised = name[0].upper() + name[1:]
    if vocabulary.has_element(domain, name):
        cure = f"for the element '{name}', call it '{capitalised}' everywhere"
        return f"{reading}; {cure}, and {other}"
    is_a_word = len(name.rstrip("0123456789")) > 2 and name != domain
    if is_a_word and vocabulary.has_element(domain, capitalised):
        return f"{reading}; for the element, write '{capitalised}', and {other}"
    return None


def check_constants(
    literals: Iterable[Literal],
    listed: Mapping[str, Sequence[str]],
    rules: Sequence[Rule],
    vocabulary: Vocabulary,
) -> None:
    """A constant that only the evidence has joins its type, as it should unless it is misspelt.

    `listed` has, for each type, the names in its domain lines.
    """
    places: dict[str, dict[str, list[Place]]] = {}
    for literal in literals:
        for token, home in literal.constants:
            place = place_of(literal.place.source, token)
            places.setdefault(home, {}).setdefault(str(token), []).append(place)
    for home, uses in places.items():
        in_rules = [str(token) for rule in rules for token, d in rule.constants if d == home]
        known = dict.fromkeys([*listed[home], *in_rules])
        # Where rules go through a type's values one by one, they are as good as a list of them.
        has_variable = any(home in rule.variable_types for rule in rules)
        is_enumerated = bool(listed[home]) or (len(known) > 1 and not has_variable)
        counts = {name: len(each) for name, each in uses.items()}
        strays = _strays(vocabulary.domains[home], counts, known, is_enumerated)
        for name, hint in strays.items():
            vocabulary.context.warn(
                f"'{name}' stands only in the evidence, so it is one more element of '{home}'"
                f"{hint or '; correct it.'} If it is meant, list it in a line '{home} = {{…}}'",
                uses[name][0],
            )


def _strays(
    domain: Domain, uses: Mapping[str, int], known: Collection[str], is_enumerated: bool
) -> dict[str, str]:
    """The new names that are probably slips, each with a hint at what was meant, or nothing."""
    new = [name for name in domain.names if name in uses and name not in known]
    # If most names are new, the evidence is what fills the type.
    is_complete = is_enumerated and len(new) <= len(known)
    is_few = len(domain.names) <= _MOST_COMPARED
    repeated = [name for name in new if uses[name] > 1]
    strays = {}
    for name in new:
        trusted = [*known, *(repeated if uses[name] == 1 else ())] if is_few else []
        meant = [other for other in trusted if _is_misspelt(name, other)]
        meant += [other for other in trusted if other in known and _is_part(name, other)]
        if meant:
            strays[name] = f"; did you mean '{meant[0]}'?"
        elif is_complete:
            strays[name] = suggestion(name, trusted)
        elif domain.size and any(domain.numbered(x) is not None for x in (name, name.lower())):
            strays[name] = f", beside the numbered ones up to '{domain.element(domain.size - 1)}'."
    return strays


def _is_misspelt(name: str, other: str) -> bool:
    """Whether the two differ in case or quotes only, or by one slip of a finger in the middle.

    A difference at the end, or another letter in a short name, is no sign: think of Paul and Paula,
    Room1 and Room2, or Tim and Tom.
    """
    short, long = sorted((text.strip('"').casefold() for text in (name, other)), key=len)
    if len(long) < 4:
        return short == long
    inner = [i for i in range(1, len(long) - 1) if long[i].isalpha()]
    dropped = (long[:i] + long[i + 1 :] for i in inner)
    swapped = (long[:i] + long[i + 1] + long[i] + long[i + 2 :] for i in inner)
    changed = (long[:i] + short[i : i + 1] + long[i + 1 :] for i in inner if len(long) > 6)
    return short in (long, *dropped, *swapped, *changed)


def _is_part(name: str, other: str) -> bool:
    """Whether it is the last word of the other, as Open is of DoorOpen."""
    words = _WORD.findall(other)
    return (
        name.isalpha() and len(name) > 1 and bool(words[1:]) and words[-1].lower() == name.lower()
    )
