"""From classes to their weighted count."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from wfomc import _native
from wfomc.arithmetic.exact import Exact, power, product
from wfomc.backends.classes.listing import Listing
from wfomc.backends.weighing import constant_factor
from wfomc.grounding.ground_problem import FALSE, TRUE
from wfomc.jobs import Job


def count_of(batches: Iterable[_native.ClassBatch], listing: Listing, job: Job) -> Exact:
    """A class has as many labelled models as its group has cosets among all renamings."""
    ground, is_labelled = listing.ground, not job.sentence.unlabelled
    groups: dict[tuple[Exact, Exact], list[int]] = defaultdict(list)  # literals, by their weights
    factors = [constant_factor(ground, job.options.limits)]
    for variable, pair in ground.weights.items():
        if (literal := listing.literal_of(ground.atoms[variable - 1])) in (TRUE, FALSE):
            factors.append(pair[literal == FALSE])
        else:
            groups[pair].append(literal)
    models: Counter[tuple[int, ...]] = Counter()  # by the number of true literals in each group
    for batch in batches:
        for (high, low, *sizes), classes in batch.census([*groups.values()], is_labelled):
            copies = listing.elements.renamings // (high << 64 | low) if is_labelled else 1
            models[tuple(sizes)] += classes * copies
    total: Exact = 0
    for key, number in models.items():
        weights = (
            product([power(true, size), power(false, len(literals) - size)])
            for ((true, false), literals), size in zip(groups.items(), key, strict=True)
        )
        total = total + product([number, *weights])
    return product([total, *factors])
