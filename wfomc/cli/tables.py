"""Tables, and the `backends` command."""

import io
from argparse import Namespace
from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from wfomc.backends.registry import backend_names, find_backend
from wfomc.cli.terminal import Terminal
from wfomc.errors import BackendError, printable
from wfomc.options import Options


def table_text(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Cells are plain text, never markup, and no row is wrapped."""
    table = Table(box=None, pad_edge=False)
    for heading in headings:
        table.add_column(Text(printable(heading)), no_wrap=True)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    text = io.StringIO()
    Console(file=text, width=10_000, color_system=None).print(table)
    return "".join(line.rstrip() + "\n" for line in text.getvalue().splitlines())


def backends(_: Namespace, __: Options, terminal: Terminal) -> None:
    rows, remedies = [], []
    for name in backend_names():
        try:
            backend = find_backend(name)
            remedy = backend.missing()
            rows.append([name, "no" if remedy else "yes", backend.takes, backend.summary])
        except BackendError as error:
            remedy = error.message
            rows.append([name, "broken", "", ""])
        remedies += [printable(f"{name}: {remedy}\n")] if remedy else []
    terminal.write(table_text(["back end", "installed", "takes", "what it is"], rows))
    terminal.write("".join(["\n", *remedies]) if remedies else "")
