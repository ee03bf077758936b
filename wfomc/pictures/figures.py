"""Choosing how to draw each symbol, by what it is, and setting the panels side by side."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from wfomc.errors import LimitError
from wfomc.pictures.content import Content
from wfomc.pictures.graphs import draw_graph
from wfomc.pictures.grids import draw_grid

_MOST_ELEMENTS, _MOST_LINES, _PANELS_IN_A_ROW = 400, 16, 3


class _Panel(NamedTuple):
    draw: Callable[[Any], None]  # on some axes
    inches: float


def figure_of(content: Content) -> Figure:
    if any(len(elements) > _MOST_ELEMENTS for elements in content.domains.values()):
        raise LimitError(f"a picture can show {_MOST_ELEMENTS} elements of a domain at most")
    panels = list(_panels(content))
    columns, inches = min(len(panels), _PANELS_IN_A_ROW), max(panel.inches for panel in panels)
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(inches * columns, inches * rows), layout="constrained")
    for place, panel in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, place)
        axes.set_axis_off()
        panel.draw(axes)
    return figure


def _panels(content: Content) -> Iterator[_Panel]:
    grids = [name for name in content.symbols if _is_a_grid(name, content)]
    left = [name for name in content.symbols if name not in grids]
    for domain, elements in content.domains.items():
        own = [name for name in left if _is_about(domain, name, content)]
        left = [name for name in left if name not in own]
        if own or not content.symbols:
            inches = min(2 + 0.45 * len(elements) ** 0.6, 10)
            yield _Panel(partial(draw_graph, content, domain, own), inches)
    for name in grids:
        side = max(len(content.domains[domain]) for domain in content.symbols[name].domains[:2])
        yield _Panel(partial(draw_grid, content, name), min(1.2 + 0.3 * side, 10))
    if left:
        yield _Panel(partial(_draw_text, content, left), 2.5)


def _is_a_grid(name: str, content: Content) -> bool:
    """An operation's table, a board, or a relation between two domains."""
    domains, is_symmetric, is_given = content.symbols[name]
    if name in content.functions and len(domains) == 3:
        return True
    if len(domains) != 2:
        return False
    if name in content.relations and domains[0] != domains[1]:
        return True
    has_a_graph = any(s.is_given and s.domains == domains[:1] * 2 for s in content.symbols.values())
    are_numbers = all(isinstance(element, int) for element in content.domains[domains[0]])
    return (
        domains[0] == domains[1] and are_numbers and not (is_symmetric or is_given or has_a_graph)
    )


def _is_about(domain: str, name: str, content: Content) -> bool:
    """Whether it is a graph on that domain, or colours its elements."""
    domains = content.symbols[name].domains
    return len(domains) in (1, 2) and domains[0] == domain


def _draw_text(content: Content, names: list[str], axes: Any) -> None:
    """For the symbols that have no picture."""
    lines = []
    for name in names:
        if name in content.functions:
            table = content.functions[name].items()
            lines += [f"{name}({_listed(key)}) = {value}" for key, value in table]
        elif content.symbols[name].domains:
            lines += sorted(f"{name}({_listed(row)})" for row in content.relations[name])
        else:
            lines.append(f"{name} is {str(bool(content.relations[name])).lower()}")
    more = [f"and {len(lines) - _MOST_LINES:,} more"] * (len(lines) > _MOST_LINES)
    text = "\n".join([*lines[:_MOST_LINES], *more])
    axes.text(0, 0.5, text, va="center", fontsize=8, parse_math=False)


def _listed(row: tuple[Any, ...]) -> str:
    return ", ".join(map(str, row))
