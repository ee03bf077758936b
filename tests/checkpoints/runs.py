"""By name: the command, in the folder `problems`, and in which of its sweeps it was killed.

A format has those of the runs that were listed, and took such a route, when it was the latest.
"""

RUNS = {
    "labelled": ("count posets.wfomcs", 1),
    "unlabelled": ("count posets.wfomcs --unlabelled", 1),
    "sequence": ("sequence posets.wfomcs -n 6..8", 3),
    "triangle": ("sequence posets.wfomcs -n 6..7 --by R --unlabelled", 2),
    "components": ("count connected.wfomcs", 8),
    "layers": ("count acyclic.wfomcs", 1),
    "weighted": ("count weighted.wfomcs --backend symmetric", 1),
    "function": ("count function.wfomcs --backend symmetric", 1),
    "ordered": ("count ordered.wfomcs --unlabelled --backend symmetric", 1),
    "two-parts": ("count two-parts.wfomcs", 2),
    "network": ("count network.mln --backend symmetric", 1),
    "four-cycles": ("count no-4-cycle.wfomcs", 1),
    "four-cycles-unlabelled": ("count no-4-cycle.wfomcs --unlabelled", 1),
    "pattern": ("count pattern.wfomcs --unlabelled", 1),
    "rooted": ("count rooted.wfomcs", 1),
    "two-orders": ("count two-orders.wfomcs --unlabelled --backend symmetric", 1),
    "total-order": ("count total-order.wfomcs --unlabelled", 1),
    "general-search": ("count posets.wfomcs --unlabelled --backend symmetric", 1),
    "pairs-weighted": ("count transitive.wfomcs --unlabelled --backend pairs", 1),
    "pairs-ordered": ("count ordered.wfomcs --backend pairs", 1),
    "pairs-wide": ("count equivalences.wfomcs --unlabelled --backend pairs", 1),
    "board": ("count board.wfomcs --backend layers", 1),
    "sums": ("count sums.wfomcs --backend layers", 1),
    "subtrees": ("count semirings.wfomcs --unlabelled --backend tables", 1),
    "finished-ranges": ("sequence sums.wfomcs -n 0..4 -c gap=3 --by 2*|S|", None),
    "finished-count": ("count posets.wfomcs", None),
    "finished-network": ("sequence network.mln -n 1..3 --digits 20", None),
    "finished-domains": ("sequence keys.wfomcs -n 0..2 --size Slots=3", None),
    "finished-clauses": ("count clauses.cnf", None),
    "finished-linear": ("count linear.opb", None),
    "miscounted": ("count miscounted.wfomcs", None),
}
