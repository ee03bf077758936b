"""The elements that are counted one by one, and the graph of the links between them.

Two elements are linked if an atom about both has weights of its own, as binary evidence has.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from heapq import heapify, heappop, heappush

from wfomc.backends.lifted.cells import FAR, Class, Position
from wfomc.forking import cached_property

# Past this width, the order of the remaining elements is not worth finding.
WIDEST = 24


class Individuals:
    """They are numbered from 0. A link's position is that of its second element after its first.

    A probe is about an element or a link. Its coefficient is the count with another class or
    position there.
    """

    def __init__(
        self,
        classes: Sequence[Class],
        links: Mapping[tuple[int, ...], Position],
        probes: Sequence[tuple[str, tuple[int, ...], Class | Position]],
    ) -> None:
        self.links = links
        numbers: dict[Class, int] = {}
        # Each one's place in `classes`.
        self.class_of = [numbers.setdefault(of, len(numbers)) for of in classes]
        self.class_probes: dict[int, dict[str, int]] = defaultdict(dict)
        self.link_probes: dict[tuple[int, ...], dict[str, Position]] = defaultdict(dict)
        for probe, elements, other in probes:
            if isinstance(other, Class):
                self.class_probes[elements[0]][probe] = numbers.setdefault(other, len(numbers))
            else:
                self.link_probes[elements][probe] = other
        self.has_probes = bool(probes)
        self.classes = list(numbers)
        others = (other for *_, other in probes if isinstance(other, Position))
        self.positions = list(dict.fromkeys([FAR, *links.values(), *others]))
        self.neighbours: list[set[int]] = [set() for _ in classes]
        for first, second in links:
            self.neighbours[first].add(second)
            self.neighbours[second].add(first)

    def __len__(self) -> int:
        return len(self.class_of)

    @cached_property
    def bags(self) -> dict[int, set[int]]:
        """A tree decomposition: the elements as they are eliminated, each with its neighbours.

        One with the fewest neighbours goes first, and those then become each other's. That finds
        the least width if it is 1 or 2. The last bag is the first that is wider than `WIDEST`.
        """
        left = [set(neighbours) for neighbours in self.neighbours]
        queue = [(len(neighbours), element) for element, neighbours in enumerate(left)]
        heapify(queue)
        bags: dict[int, set[int]] = {}
        while queue:
            degree, element = heappop(queue)
            if element not in bags and degree == len(bag := left[element]):
                bags[element] = bag
                if degree > WIDEST:
                    break
                for other in bag:
                    left[other] |= bag
                    left[other] -= {element, other}
                    heappush(queue, (len(left[other]), other))
        return bags

    @property
    def width(self) -> int:
        return max(map(len, self.bags.values()), default=0)

    def in_a_line(self) -> list[int]:
        """An order in which few elements at a time have a neighbour still to come.

        It goes up the decomposition, through the largest branch of each node first. So only
        logarithmically many nodes have a branch that is done and one that is not.
        """
        ranks = {element: rank for rank, element in enumerate(self.bags)}
        sizes = dict.fromkeys([*ranks, None], 1)
        children: dict[int | None, list[int]] = {node: [] for node in sizes}
        for element, bag in self.bags.items():
            parent = min(bag, key=ranks.__getitem__, default=None)
            children[parent].append(element)
            sizes[parent] += sizes[element]
        backwards, stack = [], children[None]
        while stack:
            backwards.append(element := stack.pop())
            stack += sorted(children[element], key=sizes.__getitem__, reverse=True)
        line = (e for element in reversed(backwards) for e in (element, *self.neighbours[element]))
        return list(dict.fromkeys(line))
