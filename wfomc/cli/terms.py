"""Where the terms of `sequence` go, and what is said about them."""

import re
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from wfomc.cli.inputs import data_paths
from wfomc.cli.terminal import Terminal
from wfomc.formats.files import check_writable
from wfomc.formats.results.fingerprints import digest
from wfomc.formats.results.result_file import Layout, ResultFile
from wfomc.logic.resizing import Sizes
from wfomc.options import Options
from wfomc.studies.oeis import Oeis, search_url

_MOST_MATCHES = 5


class _Stream:
    """Standard output, with the interface of a ResultFile."""

    def __init__(self, layout: Layout, first: int, terminal: Terminal) -> None:
        self.items: list[str] = []
        self.first = first
        self._layout = layout
        self._terminal = terminal
        self._is_open = False

    def append(self, item: str) -> None:
        layout = self._layout
        if layout.separator == layout.closing:  # whole lines, which a pipe can use at once
            self._terminal.write(item and item + layout.closing)
            return
        self._terminal.write((layout.separator if self._is_open else layout.opening) + item)
        self._is_open = True

    def close(self) -> None:
        if self._is_open:
            with suppress(BrokenPipeError):
                self._terminal.write(self._layout.closing)


@contextmanager
def sink_for(
    arguments: Namespace, layout: Layout, identity: str, terminal: Terminal
) -> Iterator[_Stream | ResultFile]:
    first = arguments.n.first
    sink: _Stream | ResultFile
    if arguments.output in (None, "-"):
        sink = _Stream(layout, first, terminal)
    else:
        inputs = [
            arguments.file,
            arguments.oeis,
            arguments.against,
            *getattr(arguments, "evidence", ()),
            *data_paths(arguments),
        ]
        check_writable(arguments.output, *filter(None, inputs))
        sink = ResultFile(arguments.output, layout, identity, first, arguments.overwrite)
    try:
        yield sink
    finally:
        sink.close()


def variant(identity: str, sizes: Sizes, options: Options) -> str:
    """The flags that change which terms there are, or their form, belong to the fingerprint."""
    flags = [f"step {sizes.step}"] * (sizes.step > 1) + [
        f"digits {options.digits}"
    ] * options.decimal
    return digest(", ".join([identity, *flags])) if flags else identity


def look_up(
    texts: list[str], sizes: Sizes | None, oeis: Oeis | None, where: str, terminal: Terminal
) -> None:
    """The terms of a triangle have no sizes of their own."""
    if not texts or not all(re.fullmatch("-?[0-9]+", text) for text in texts):
        if oeis is not None:
            terminal.note(f"{where}no OEIS look-up, which needs integer terms")
    elif oeis is None:
        terminal.note(where + search_url(texts))
    else:
        matches = oeis.matches(texts)
        for entry, length, ours, theirs in matches[:_MOST_MATCHES]:
            start = f"term {ours + 1}" if sizes is None else f"n = {sizes.after(ours).first}"
            terminal.note(
                f"{where}{entry}: {length} terms agree, from {start}, "
                f"which is its term {theirs + 1}"
            )
        if len(matches) > _MOST_MATCHES or not matches:
            terminal.note(
                where
                + (
                    f"and {len(matches) - _MOST_MATCHES} more entries"
                    if matches
                    else "no OEIS entry matches"
                )
            )
