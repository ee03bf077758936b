"""A symbol with two arguments as a board, or as the table of an operation."""

from typing import Any

from matplotlib.patches import Rectangle

from wfomc.pictures.content import Content
from wfomc.pictures.graphs import colour

_MOST_LABELLED = 32  # rows or columns


def draw_grid(content: Content, name: str, axes: Any) -> None:
    domains = content.symbols[name].domains
    rows, columns = map(content.positions, domains[:2])
    has_labels = max(len(rows), len(columns)) <= _MOST_LABELLED

    def write(x: float, y: float, text: object, **style: Any) -> None:
        style = {"ha": "center", "va": "center", "fontsize": 8, "parse_math": False} | style
        if has_labels:
            axes.text(x, y, str(text), **style)

    def fill(row: object, column: object, shade: Any) -> None:
        axes.add_patch(Rectangle((columns[column], rows[row]), 1, 1, facecolor=shade))

    if domains[2:]:
        values = content.positions(domains[2])
        for (row, column), value in content.functions[name].items():
            fill(row, column, colour(values[value]))
            write(columns[column] + 0.5, rows[row] + 0.5, value)
    else:
        for row, column in content.pairs_of(name):
            fill(row, column, "0.25")
    for element, row in rows.items():
        write(-0.2, row + 0.5, element, ha="right", color="0.4")
    for element, column in columns.items():
        turn = 90 * (len(str(element)) > 3)
        write(column + 0.5, -0.2, element, va="bottom", color="0.4", rotation=turn)
    axes.hlines(range(len(rows) + 1), 0, len(columns), "0.6", linewidth=0.6)
    axes.vlines(range(len(columns) + 1), 0, len(rows), "0.6", linewidth=0.6)
    axes.set(xlim=(-0.1, len(columns) + 0.1), ylim=(len(rows) + 0.1, -0.1), aspect="equal")
    axes.set_title(name, fontsize=10, parse_math=False, y=0, pad=-14)
