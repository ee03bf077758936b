"""Names in double quotes, which the grammars never see.

Several terminals look ahead over a whole line, and would take a `#` or a `|` within quotes for
syntax. So each such name is masked by a plain one of the same length, and put back in its token.
"""

import re
from collections import deque

from lark import Token

from wfomc.errors import InputError, Place, Source
from wfomc.formats.names import QUOTED

_QUOTED_NAME = re.compile(rf'#.*|\binclude\s*"[^"\n]*"|({QUOTED})')


class QuotedNames:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._waiting: deque[re.Match[str]] = deque()

    def masked(self, text: str) -> str:
        return _QUOTED_NAME.sub(self._mask, text) if '"' in text else text

    def _mask(self, match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        self._waiting.append(match)
        return "_" * len(match[0])

    def restored(self, token: Token) -> Token:
        """For each token of the masked text, in turn."""
        if not self._waiting or self._waiting[0].start() >= (token.end_pos or 0):
            return token
        name = self._waiting.popleft()
        if (token.type, token.start_pos, token.end_pos) != ("NAME", *name.span()):
            place = Place(self._source, name.start())
            raise InputError("only an element can have its name in quotes", place)
        return token.update(value=name[0])
