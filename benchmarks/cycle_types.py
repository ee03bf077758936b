"""Checks the terms of Burnside's sum that a division by n! would not check.

python -m benchmarks.cycle_types examples/oeis/A000112.wfomcs 18

An error in one term leaves the sum divisible by n! only if it is a multiple of the number of
permutations that commute with that term's. Where those are few, the cycles are few too, and the
term is quick to count. So each such term is counted by `pairs` and by `symmetric`, which share no
code, and all other terms are left to the division.
"""

import argparse
import time
from math import factorial

import wfomc
from wfomc.arithmetic.partitions import partitions, permutations_of_type
from wfomc.backends.registry import find_backend
from wfomc.budgets import Budget
from wfomc.jobs import Job
from wfomc.logic.problem import Problem
from wfomc.logic.restrictions import FixedBy
from wfomc.options import Options
from wfomc.rewrites.pipeline import prepare


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", help="a sentence with one domain, which names no element")
    parser.add_argument("n", type=int)
    parser.add_argument("--most", type=int, default=10**6, help="commuting permutations")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    loaded, n, options = wfomc.load(arguments.file), arguments.n, Options(jobs=arguments.jobs)
    assert isinstance(loaded, Problem)
    problem, types = loaded.at_size(n), list(partitions(n))
    chosen = [own for own in types if factorial(n) // permutations_of_type(own) <= arguments.most]
    terms = [problem.restricted(FixedBy(((problem.domains[0].name, own),))) for own in chosen]
    counts = []
    for name in ("pairs", "symmetric"):
        start, route = time.perf_counter(), prepare(terms[0], find_backend(name), options)
        counts.append(list(route.count_each((Job(term, options) for term in terms), Budget())))
        print(f"{name}: {time.perf_counter() - start:.0f} s", flush=True)
    wrong = [own for own, first, second in zip(chosen, *counts, strict=True) if first != second]
    assert not wrong, wrong
    print(f"They agree on {len(chosen)} of the {len(types)} cycle types.")


if __name__ == "__main__":
    main()
