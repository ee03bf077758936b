"""The domain lines of .wfomcs and .mln files: sizes, lists, ranges, `...`, and the default of n."""

from collections.abc import Sequence
from typing import Any

from wfomc.errors import InputError
from wfomc.formats.alchemy.database import Database
from wfomc.formats.context import Context
from wfomc.formats.first_order.calculations import closed_number
from wfomc.formats.first_order.domains import Domains
from wfomc.formats.first_order.syntax import Node, bare_word, first_token, nodes_in, place_of
from wfomc.formats.names import unquoted, written
from wfomc.formats.numbers import read_integer
from wfomc.logic.formula import Parameter
from wfomc.logic.ranges import fitted, has_parameter, new_range
from wfomc.logic.resizing import resizing, waiting_for_data
from wfomc.logic.signature import Domain


def read_domains(
    lines: Sequence[Any],
    formulas: Sequence[Node],
    context: Context,
    n: int | None,
    database: Database,
) -> list[Domain]:
    """At the sizes that `n` and the options ask for. Without a line, there is `V = ...`."""
    declared: dict[str, Domain] = {} if lines else {"V": Domain("V", None)}
    for line in lines:
        if (name := line.children[0]) in declared:
            message = f"the domain '{name}' is declared twice; keep one line"
            raise InputError(message, place_of(context.source, name))
        declared[str(name)] = _domain(line, declared, context)
    default = _default_of_n(declared, formulas)
    plain = [domain for domain in declared.values() if not domain.ends]
    database.declare(joined := Domains(plain), [domain.name for domain in plain])
    declared |= {domain.name: domain for domain in joined.bare()}
    fixed = dict(context.options.sizes)
    wanted = resizing(list(declared.values()), n, fixed)
    waiting = waiting_for_data(list(declared.values()), n is not None, fixed)
    waiting *= context.has_data or n is None
    wanted = {name: size for name, size in wanted.items() if declared[name] not in waiting}
    declared |= {domain.name: domain for domain in joined.resized(wanted)}
    context.open_domains += waiting
    if names := context.data_names:
        declared |= {d.name: Domain(d.name, len(names), names) for d in waiting}
    is_given = default is not None or has_parameter(list(declared.values()))
    domains = fitted(list(declared.values()), (default if n is None else n) if is_given else None)
    for line, domain in (
        (line, d) for line in lines for d in domains if d.name == line.children[0]
    ):
        if domain.ends is not None:
            place = place_of(context.source, first_token(line))
            context.limits.check("ground_size", domain.size or 0, "this range", place)
    return list(domains)


def _default_of_n(declared: dict[str, Domain], formulas: Sequence[Node]) -> int | None:
    """Beside a range, `n = 8` is no domain, unless the sentence uses it as one. It is taken out."""
    if "n" not in declared or not declared["n"].is_numbered:
        return None
    names = {
        str(bare_word(s.children[0])) for s in nodes_in(formulas, "span") if not s.children[1:]
    }
    if "n" in names or not any(domain.ends for domain in declared.values()):
        return None
    return declared.pop("n").size


def _domain(line: Any, earlier: dict[str, Domain], context: Context) -> Domain:
    source = context.source
    name, _, *rest = line.children
    if line.data == "open_domain":
        return Domain(str(name), None)
    if line.data == "range":
        others = {key: domain for key, domain in earlier.items() if key != "n"}
        ends = (
            closed_number(end, lambda _: Parameter(), others, context) for end in rest[0].children
        )
        return new_range(str(name), *ends)
    if line.data == "numbered_domain":
        place = place_of(source, rest[0])
        if rest[0].type == "NEGATIVE":
            raise InputError("the size of a domain cannot be negative", place)
        if source.text[rest[0].end_pos : rest[0].end_pos + 1].strip().strip("#"):
            raise InputError("the size of a domain is one whole number", place)
        return Domain(str(name), read_integer(rest[0], place, context.limits))
    names: dict[str, None] = {}
    for element in rest:
        if (plain := written(unquoted(element)) if element[0] == '"' else str(element)) in names:
            raise InputError(f"'{element}' is listed twice", place_of(source, element))
        names[plain] = None
    return Domain(str(name), len(rest), tuple(names))
