"""The `d4` back end (Lagniez and Marquis 2017). It drops some weights, so we weigh its circuit."""

import json
from collections import defaultdict
from importlib.util import find_spec

from wfomc.arithmetic.exact import Exact
from wfomc.backends.external import CnfBackend
from wfomc.backends.nnf import Piece, Smoother
from wfomc.encodings.cnf import Cnf
from wfomc.options import OF_ENCODING, OF_GROUNDING, Options

# By default d4 reserves 4 GiB for its cache at the start.
_PAGE_BYTES = 1 << 26


class D4(CnfBackend):
    summary = "d4's circuit, evaluated exactly"
    reads = OF_GROUNDING | OF_ENCODING

    def missing(self) -> str | None:
        remedy = "run 'pip install \".[d4]\"' in the wfomc folder (Linux on x86-64 only)"
        return None if find_spec("py_d4") else remedy

    def count_cnf(self, cnf: Cnf, options: Options) -> Exact:
        import py_d4

        settings = json.loads(py_d4.dump_options_to_json(py_d4.OptionDpllStyleMethod()))
        settings["cache"]["bucket"] |= dict.fromkeys(
            ("sizeFirstPage", "sizeAdditionalPage"), str(_PAGE_BYTES)
        )
        solver = py_d4.Solver(
            cnf.clauses, cnf.variables, py_d4.load_options_from_json(json.dumps(settings))
        )
        smoother = Smoother(cnf, "d4")
        return smoother.count(
            read_circuit(solver.compile().getNNFString(), smoother), options.limits
        )


def read_circuit(text: str, smoother: Smoother) -> Piece:
    """d4's format: nodes `o|a|t|f ID 0`, and arcs `FROM TO LITERALS 0`. Node 1 is the root.

    A node's arcs all come before the first arc to it, and one of the root's comes last.
    """
    kinds: dict[str, str] = {}
    arcs: dict[str, list[Piece]] = defaultdict(list)
    finished: dict[str, Piece] = {}

    def piece(node: str) -> Piece:
        if node not in finished:
            if kinds[node] == "o" and not arcs[node]:
                raise smoother.broken("cut short")
            join = smoother.conjunction if kinds[node] in "at" else smoother.disjunction
            finished[node] = join(arcs.pop(node, []))
        return finished[node]

    try:
        for first, second, *literals, end in map(str.split, text.splitlines()):
            if end != "0" or first in finished:
                raise smoother.broken("malformed")
            if first in ("o", "a", "t", "f"):
                kinds[second] = first
            else:
                parts = [piece(second), *map(smoother.literal, map(int, literals))]
                arcs[first].append(smoother.conjunction(parts))
        root = piece("1")
    except (ValueError, KeyError):
        raise smoother.broken("malformed") from None
    if len(finished) != len(kinds):
        raise smoother.broken("cut short")
    return root
