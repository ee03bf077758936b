"""The names of elements. One that is neither a word nor a numeral is written in double quotes.

A domain holds its names as they are written, so no name can ever be mistaken for syntax.
"""

import json
import re

QUOTED = r'"(?:\\.|[^"\\\n])*"'
NUMERAL = re.compile("0|-?[1-9][0-9]*")
_BARE = re.compile(r"[^\W\d]\w*|[0-9]+|-[1-9][0-9]*")


def written(name: str) -> str:
    """The escapes are those of JSON."""
    return name if _BARE.fullmatch(name) else json.dumps(name, ensure_ascii=not name.isprintable())


def unquoted(name: str) -> str:
    """The inverse of `written`. A backslash that starts no escape stands for itself."""
    if not name.startswith('"'):
        return name
    try:
        return str(json.loads(name, strict=False))
    except ValueError:
        return name[1:-1]
