"""`--against`: comparing terms with a b-file, or with a list of them."""

import re

from wfomc.errors import InputError, Place, Source

_TERM = r"-?[0-9]+"
_FURTHEST_SHIFT, _FEWEST_SHIFTED = 3, 4


class Published:
    """A b-file's indices are sizes. The terms of a list, or of a triangle, are taken in order."""

    def __init__(self, source: Source, by: str | None) -> None:
        self.differences: list[str] = []
        self._name = source.name
        self._ours: dict[int, str] = {}
        text = re.sub(r"#.*|\bA[0-9]{6,}\b", lambda match: " " * len(match[0]), source.text)
        if stray := re.search(r"[^\s0-9,-]|-(?![0-9])|(?<=[0-9])-", text):
            message = "expected a b-file, or whole numbers with commas between them"
            raise InputError(message, Place(source, stray.start()))
        lines = [line for line in text.split("\n") if line.strip()]
        if not lines:
            raise InputError(f"{source.name} has no terms")
        is_bfile = all(re.fullmatch(rf"\s*-?[0-9]{{1,18}}\s+{_TERM}\s*", line) for line in lines)
        numbers = [re.sub("^(-?)0+(?=.)", r"\1", term) for term in re.findall(_TERM, text)]
        self._is_by_size = is_bfile and by is None
        self._terms = dict(enumerate(numbers[1::2] if is_bfile else numbers))
        if self._is_by_size:
            self._terms = dict(zip(map(int, numbers[::2]), numbers[1::2], strict=True))
            if len(self._terms) < len(lines):
                raise InputError(f"{source.name} has an index twice")
        self._has_rows = by is not None

    def compare(self, n: int, row: list[str]) -> list[str]:
        """The differences that this size adds."""
        before = len(self.differences)
        for k, term in enumerate(row):
            index = n if self._is_by_size else len(self._ours)
            self._ours[index] = term
            if (theirs := self._terms.get(index, term)) != term:
                where = f"n = {n}, k = {k}" if self._has_rows else f"n = {n}"
                self.differences.append(
                    f"{where}: {self._name} has {theirs}, but the count is {term}"
                )
        return self.differences[before:]

    def summary(self) -> str:
        compared = len(self._ours.keys() & self._terms.keys())
        text = (
            f"against {self._name}: {compared - len(self.differences)} terms agree, "
            f"{len(self.differences)} differ, and {len(self._ours) - compared} are not in the file"
        )
        for shift in range(-_FURTHEST_SHIFT, _FURTHEST_SHIFT + 1) if self.differences else ():
            pairs = [
                (t, self._terms[i + shift])
                for i, t in self._ours.items()
                if i + shift in self._terms
            ]
            if len(pairs) >= _FEWEST_SHIFTED and all(ours == theirs for ours, theirs in pairs):
                return f"{text}; all agree if the file is shifted by {-shift:+}"
        return text
