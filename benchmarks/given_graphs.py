"""Counting on given graphs: a stream of small ones, large sparse ones, and large groups.

python -m benchmarks.given_graphs --geng PATH [--baseline PATH]

Times are of whole processes with their default options. The baseline gets each graph as evidence.
"""

import argparse
import random
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import networkx

from benchmarks.measuring import (
    Timed,
    example,
    for_a_baseline,
    heading,
    row,
    time_process,
    time_wfomc,
)

_BASELINE_SECONDS, _BASELINE_GRAPHS = 60, 20


def independent_sets(graph: Any) -> int:
    """Those without the first vertex, and those with it."""
    around = [sum(1 << other for other in (vertex, *graph[vertex])) for vertex in graph]

    @cache
    def within(left: int) -> int:
        first = left.bit_length() - 1
        return within(left ^ 1 << first) + within(left & ~around[first]) if left else 1

    return within((1 << len(graph)) - 1)


def by_baseline(baseline: str | None, name: str, graph: Any, folder: Path) -> Timed:
    if baseline is None:
        return Timed(None, 0)
    lines = [Path(for_a_baseline(name)).read_text(), f"V = {len(graph)}", "Closed[E]"]
    lines += [f"E(V{x},V{y}), E(V{y},V{x})" for x, y in graph.edges]
    (path := folder / "evidence.wfomcs").write_text("\n".join(lines))
    return time_process([baseline, "count", path, "--timeout", _BASELINE_SECONDS], 600)


def stream(geng: str, baseline: str | None, folder: Path) -> None:
    heading(
        "A stream", "Graphs", "Seconds", "Milliseconds a graph", "The baseline's, a process each"
    )
    (path := folder / "all.g6").write_bytes(subprocess.check_output([geng, "-q", "8"]))
    graphs = networkx.read_graph6(path)
    script = '"$0" -q 8 | "$1" -m wfomc count "$2" --graph E=-'
    ours = time_process(
        ["sh", "-c", script, geng, sys.executable, example("independent-sets")], 600
    )
    assert ours.result.split() == [str(independent_sets(graph)) for graph in graphs]
    sample = random.Random(1).sample(graphs, _BASELINE_GRAPHS)
    theirs = sum(by_baseline(baseline, "independent-sets", g, folder).seconds for g in sample)
    each = (f"{1000 * ours.seconds / len(graphs):.2g}", f"{1000 * theirs / len(sample):.0f}")
    row(f"{len(graphs):,}", ours, *each)


def two_tree(n: int) -> Any:
    """Each vertex is joined to both ends of an earlier edge."""
    rng, edges = random.Random(1), [(0, 1)]
    for vertex in range(2, n):
        edges += [(vertex, end) for end in rng.choice(edges)]
    return networkx.Graph(edges)


def shuffled(graph: Any) -> Any:
    numbers = random.Random(1).sample(range(len(graph)), len(graph))
    return networkx.relabel_nodes(graph, dict(zip(graph, numbers, strict=True)))


def written(graph: Any, folder: Path) -> str:
    networkx.write_edgelist(graph, path := folder / "edges.txt", data=False)
    return f"E={path}"


def large(baseline: str | None, folder: Path) -> None:
    heading("10,000 vertices", "Graph", "Count", "Baseline", "This")
    graphs = {
        "A random tree": networkx.barabasi_albert_graph(10_000, 1, seed=1),
        "A random 2-tree": two_tree(10_000),
        "A grid of 4 by 2,500": networkx.grid_2d_graph(4, 2500),
    }
    for title, graph in ((title, shuffled(graph)) for title, graph in graphs.items()):
        for name in ("independent-sets", "matchings", "proper-colourings"):
            ours = time_wfomc("count", example(name), "--graph", written(graph, folder))
            theirs = by_baseline(None if "colour" in name else baseline, name, graph, folder)
            assert theirs.result in (None, ours.result)
            row(title, name, theirs, ours)


def grounding(folder: Path) -> None:
    heading("Grounding the matchings of a 2-tree", "Vertices", "Seconds")
    for n in (10_000, 20_000, 40_000, 80_000):
        graph = written(two_tree(n), folder)
        row(f"{n:,}", time_wfomc("ground", example("matchings"), "--graph", graph, "--to", "opb"))


def groups(folder: Path) -> None:
    heading("Colourings in two colours, up to symmetry", "Graph", "Seconds")
    graphs = {
        "The cube of dimension 6": (networkx.hypercube_graph(6), 400507806843728),
        "The complete graph on 20 vertices": (networkx.complete_graph(20), 21),
        "A cycle of 360": (networkx.cycle_graph(360), None),
    }
    for title, (graph, known) in graphs.items():
        edges = written(shuffled(graph), folder)
        ours = time_wfomc("count", example("given/colourings"), "--graph", edges, "--unlabelled")
        assert known is None or ours.result == str(known)
        row(title, ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--geng", required=True, help="the path of nauty's geng")
    parser.add_argument("--baseline", help="the path of its wfomc command")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        stream(arguments.geng, arguments.baseline, folder := Path(name))
        large(arguments.baseline, folder)
        grounding(folder)
        groups(folder)


if __name__ == "__main__":
    main()
