"""The parsers of the grammars in grammar/.

Making the LALR tables takes a third of a small count's time, so the build runs this file as a
script to make them in advance. That is why it imports nothing from wfomc.
"""

import os
import re
import sys

import lark

# Each grammar is these files, read as one.
GRAMMARS = {
    "wfomcs": ("wfomcs", "formula", "operators", "declarations"),
    "mln": ("mln", "formula", "declarations"),
    "alchemy": ("alchemy",),
    "own-line": ("own-line", "formula", "operators", "declarations"),
    "mace4": ("mace4",),
    "tptp": ("tptp",),
    "polynomial": ("polynomial",),
    "sentence-list": ("sentence-list",),
}


def make_parser(folder: str, name: str, debug: bool = False) -> lark.Lark:
    parts = []
    for part in GRAMMARS[name]:
        with open(os.path.join(folder, f"{part}.lark"), encoding="utf-8") as file:
            parts.append(file.read())
    starts = re.findall(r"(?m)^start\w*", text := "\n".join(parts)) or ["start"]
    return lark.Lark(text, parser="lalr", start=starts, maybe_placeholders=False, debug=debug)


def load_parser(folder: str, name: str) -> lark.Lark:
    """From the build's tables, if they are for this version of Lark."""
    try:
        with open(_tables(folder, name), "rb") as file:
            return lark.Lark.load(file)
    except FileNotFoundError:
        return make_parser(folder, name)


def _tables(folder: str, name: str) -> str:
    return os.path.join(folder, f"{name}-{lark.__version__}.tables")


if __name__ == "__main__":
    source, target = sys.argv[1:]
    os.makedirs(target, exist_ok=True)
    for grammar in GRAMMARS:
        with open(_tables(target, grammar), "wb") as tables:
            make_parser(source, grammar).save(tables)
