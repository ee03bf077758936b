"""The domains that a file's lines, its evidence files and its constants make together."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from wfomc.errors import InputError
from wfomc.formats.context import Context
from wfomc.formats.first_order.syntax import place_of
from wfomc.formats.numbers import read_integer
from wfomc.logic.resizing import resizing
from wfomc.logic.signature import Domain


class Domains:
    """Names join a domain. A number or a range takes the place of an earlier one."""

    def __init__(self, declared: Iterable[Domain] = ()) -> None:
        self._names: dict[str, dict[str, None]] = {}
        self._numbered: dict[str, Domain] = {}
        self._declared: set[str] = set()
        for domain in declared:
            self._declared.add(domain.name)
            self.join(domain.name, domain.names)
            if domain.listed is None:
                self._numbered[domain.name] = domain

    def join(self, domain: str, names: Iterable[str] = ()) -> None:
        self._names.setdefault(str(domain), {}).update(dict.fromkeys(map(str, names)))

    def read(self, line: Any, context: Context) -> None:
        """A domain line of Alchemy's dialect."""

        def number(token: Any) -> int:
            return read_integer(token, place_of(context.source, token), context.limits)

        name, (_, _, *members) = str(line.children[0]), line.children
        self._declared.add(name)
        if line.data == "numbered_domain":
            self._numbered[name], members = Domain(name, number(members[0])), []
        gaps = [i for i, member in enumerate(members) if member.type == "ELLIPSIS"]
        for i in gaps:
            ends = members[max(i - 1, 0) : i + 2 : 2] if i else []
            if gaps[1:] or not re.fullmatch(r"-?[0-9]+ -?[0-9]+", " ".join(ends)):
                message = "a domain can have one range of whole numbers, as in {1,...,10}"
                raise InputError(message, place_of(context.source, members[i]))
            first, last = map(number, ends)
            if last < first - 1:
                raise InputError("this range runs backwards", place_of(context.source, ends[0]))
            members, after = members[: i - 1], members[i + 2 :]
            while members and re.fullmatch("-?[0-9]+", members[-1]):
                if number(members.pop()) != (first := first - 1):
                    message = "a range goes in steps of 1"
                    raise InputError(message, place_of(context.source, ends[0]))
            members += after
            self._numbered[name] = Domain(name, last - first + 1, first=first)
        self.join(name, members)

    def names(self) -> dict[str, list[str]]:
        """For each domain, the names that have joined it so far."""
        return {domain: list(names) for domain, names in self._names.items()}

    @property
    def undeclared(self) -> set[str]:
        """The types that have no line."""
        return self._names.keys() - self._declared

    @property
    def unknown(self) -> list[str]:
        """The types that have neither a line nor a constant. They are numbered, and empty."""
        return [d for d, names in self._names.items() if not names and d not in self._declared]

    def at_size(self, n: int | None, fixed: Iterable[tuple[str, int]]) -> list[Domain]:
        """`n` and `fixed` resize them before the names are looked up among the numbered."""
        return self.resized(resizing(self.bare(), n, dict(fixed)))

    def resized(self, sizes: Mapping[str, int]) -> list[Domain]:
        return [self._joined(domain, sizes.get(domain.name, domain.size)) for domain in self.bare()]

    def bare(self) -> list[Domain]:
        """Without the names that have joined them."""
        numbered = self._numbered | {name: Domain(name, 0) for name in self.unknown}
        return [numbered.get(name, Domain(name, 0, ())) for name in self._names]

    def _joined(self, domain: Domain, size: int | None) -> Domain:
        names = tuple(self._names[domain.name])
        if domain.listed is not None:
            return Domain(domain.name, len(names), names)
        if size is None:
            return domain
        most = max(size, domain.size or 0)
        joined = tuple(x for x in names if (i := domain.numbered(x)) is None or i >= most)
        return domain._replace(size=size + len(joined), joined=joined)
