"""The 28 families that yuanhong-wang/WFOMC measures for its paper, in our own sentences.

python -m benchmarks.two_variables --baseline PATH

Each family has the largest size of that paper's grid, its top. The target is to count it there in
10 s as a whole process, or else to reach twice the size that the baseline reaches in that time.
"""

import argparse
import re
import sys
import tempfile
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise
from pathlib import Path
from typing import NamedTuple

from benchmarks.measuring import Timed, example, heading, row, time_process

# Both builds also count at this size, so that every family has a count to compare.
_SMALL = 8


class Family(NamedTuple):
    name: str
    top: int
    text: str
    format: str = "wfomcs"


def sentence(*conjuncts: str) -> str:
    return " &\n".join(conjuncts) + "\n\nV = 2\n"


def always(formula: str) -> str:
    return rf"\forall X: (\forall Y: ({formula}))"


def simple(edge: str = "Edge") -> str:
    return always(f"~{edge}(X,X) & ({edge}(X,Y) <-> {edge}(Y,X))")


def degree(k: int, atom: str = "Edge(X,Y)") -> str:
    return rf"\forall X: (\exists_{{={k}}} Y: ({atom}))"


def one_of(names: Iterable[str]) -> str:
    return f"ExactlyOne[{', '.join(names)}]"


def coloured(k: int, *conjuncts: str) -> str:
    colours = [f"Colour{i}" for i in range(k)]
    alike = " | ".join(f"({colour}(X) & {colour}(Y))" for colour in colours)
    return sentence(simple(), one_of(colours), always(f"({alike}) -> ~Edge(X,Y)"), *conjuncts)


def matchings(k: int) -> str:
    rounds = [f"Round{i}" for i in range(k)]
    return sentence(
        *(f"{simple(name)} & {degree(1, f'{name}(X,Y)')}" for name in rounds),
        *(always(f"{a}(X,Y) -> ~{b}(X,Y)") for a, b in combinations(rounds, 2)),
    )


def typed(pairs: Iterable[Sequence[object]]) -> str:
    """Graphs whose vertices have one of eight types. Only these pairs of types can be adjacent."""
    both_ways = [(a, b) for one, other in pairs for a, b in ((one, other), (other, one))]
    fitting = " | ".join(f"(Type{a}(X) & Type{b}(Y))" for a, b in both_ways)
    types = one_of(f"Type{i}" for i in range(8))
    return sentence(simple(), types, always(f"Edge(X,Y) -> ({fitting})"))


def network(*rules: str) -> str:
    return "\n".join(rules) + "\n\nV = 2\n"


def classes(**priors: float) -> list[str]:
    """The rules that put each element into one class, and weigh the classes."""
    return [f"{one_of(priors)}.", *(f"{weight} {name}(X)" for name, weight in priors.items())]


def leads(relation: str, *rules: tuple[float, str, str]) -> list[str]:
    """Soft rules that the relation leads from one class to another."""
    return [f"{weight} {a}(X) & ~{b}(Y) -> ~{relation}(X,Y)" for weight, a, b in rules]


_PERMUTATION = degree(1, "Maps(X,Y)"), degree(1, "Maps(Y,X)")
_IRREGULAR = "01 04 05 06 13 14 16 23 24 26 35 36 46 47 56 57 67"
_ADVISING = network(
    *classes(Teacher=0.18, Learner=-0.12),
    *classes(Area0=0.16, Area1=0.07, Area2=-0.04, Area3=-0.11),
    "Guides(X,Y) -> Teacher(X) & Learner(Y) & ~Guides(X,X).",
    "-0.4 Guides(X,Y)",
    *leads("Guides", *((w, f"Area{i}", f"Area{i}") for i, w in enumerate((1.45, 1.1, 0.85, 0.65)))),
)
_GENES = network(
    f"{one_of(['High', 'Low'])}.",
    "1 High(X) & ~Controls(X,Y) -> ~(High(Y) & Membrane(Y))",
    "1 Inhibitor(X) & ~Controls(X,Y) -> ~Grower(Y)",
)
_FILMS = network(
    "1.5 ~Directs(X) -> Acts(X)",
    "0.1 Directs(X) -> Credits(Y,X)",
    "1.3 Directs(X) -> ~ReportsTo(X,Y)",
)
_PAGES = network(
    *classes(
        Pupil=0.13,
        Prof=0.17,
        Clerk=-0.03,
        Unit=0.06,
        Class=0.21,
        Team=0.02,
        Paper=-0.08,
        Rest=-0.16,
    ),
    "~Cites(X,X).",
    "-0.3 Cites(X,Y)",
    *leads("Cites", (1.15, "Unit", "Prof"), (0.8, "Unit", "Clerk"), (1.2, "Unit", "Class")),
    *leads("Cites", (1.35, "Pupil", "Class"), (1.05, "Prof", "Paper"), (0.95, "Team", "Paper")),
)
FAMILIES = [
    Family("permutations", 125, sentence(*_PERMUTATION)),
    Family("derangements", 300, sentence(*_PERMUTATION, always("~Maps(X,X)"))),
    Family("functions", 240, sentence(degree(1, "Maps(X,Y)"))),
    Family(
        "digraphs without isolated vertices",
        600,
        sentence(always("~Arc(X,X)"), r"\forall X: (\exists Y: (Arc(Y,X) | Arc(X,Y)))"),
    ),
    *(
        Family(f"{k}-regular", top, sentence(simple(), degree(k)))
        for k, top in ((2, 200), (3, 100), (4, 60))
    ),
    *(
        Family(f"{k}-coloured", top, coloured(k))
        for k, top in ((2, 2000), (3, 300), (4, 150), (5, 75))
    ),
    *(
        Family(f"{colours}-coloured {k}-regular", 30, coloured(colours, degree(k)))
        for colours, k in ((4, 2), (3, 3), (4, 3), (5, 3), (4, 4))
    ),
    *(
        Family(f"{k} disjoint matchings", top, matchings(k))
        for k, top in ((2, 400), (3, 30), (4, 16))
    ),
    Family("typed path", 500, typed(pairwise(range(8)))),
    Family("typed tree", 500, typed((child, (child - 1) // 2) for child in range(1, 8))),
    Family("typed cycle", 200, typed((i, (i + 1) % 8) for i in range(8))),
    Family("typed asymmetric", 300, typed(_IRREGULAR.split())),
    Family("friends and smokers", 200, Path(example("friends-smokers")).read_text()),
    Family("network of advisers", 30, _ADVISING, "mln"),
    Family("network of genes", 22, _GENES, "mln"),
    Family("network of films", 160, _FILMS, "mln"),
    Family("network of web pages", 30, _PAGES, "mln"),
]


class Runs:
    """The runs of one build on one family."""

    def __init__(self, command: Sequence[str], file: Path, timeout: float) -> None:
        self._command, self._timeout = [*command, "count", file], timeout
        self.counts: dict[int, str] = {}

    def at(self, n: int) -> Timed:
        run = time_process([*self._command, "-n", n], self._timeout)
        if run.result is not None:
            self.counts[n] = run.result
        return run

    def reach(self, top: int) -> int:
        """The largest size that it finishes, by bisection. Odd sizes often have no models."""
        sizes = range(2, top + 1, 2)
        return 2 * bisect_left(sizes, True, key=lambda n: self.at(n).result is None)


def measure(family: Family, file: Path, baseline: str | None, timeout: float) -> bool:
    """Prints the family's row, and tells whether it meets the target."""
    ours = Runs([sys.executable, "-m", "wfomc"], file, timeout)
    at_top = ours.at(family.top)
    is_met, their_time, reaches = at_top.result is not None, "", ""
    if baseline is not None:
        theirs = Runs([baseline], file, timeout)
        their_time = str(theirs.at(family.top))
        if not is_met:
            their_reach, our_reach = theirs.reach(family.top), ours.reach(family.top)
            is_met, reaches = our_reach >= 2 * their_reach > 0, f"{their_reach}, {our_reach}"
        ours.at(_SMALL)
        theirs.at(_SMALL)
        for n in ours.counts.keys() & theirs.counts.keys():
            assert ours.counts[n] == theirs.counts[n], (family.name, n)
    row(family.name, family.top, their_time, at_top, reaches, "yes" if is_met else "no")
    return is_met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", help="the path of another build's wfomc command")
    parser.add_argument("--only", default="", help="a pattern for the names of the families")
    parser.add_argument("--timeout", type=float, default=10)
    arguments = parser.parse_args()
    families = [family for family in FAMILIES if re.search(arguments.only, family.name)]
    columns = "Family", "Top", "Baseline", "This", "Largest n: baseline, this", "Target met"
    heading("Seconds at the top of the grid", *columns)
    met = 0
    with tempfile.TemporaryDirectory() as folder:
        for family in families:
            file = Path(folder, f"problem.{family.format}")
            file.write_text(family.text)
            met += measure(family, file, arguments.baseline, arguments.timeout)
    print(f"\n{met} of {len(families)} families meet the target.")


if __name__ == "__main__":
    main()
