"""Weights on atoms, for a back end that has only those on predicates, and evidence."""

from wfomc.errors import UnsupportedError
from wfomc.jobs import Prepared
from wfomc.logic.atom_weights import MOST_CLASSES, number_of_classes, with_weights_as_evidence
from wfomc.logic.features import Feature
from wfomc.logic.problem import Problem
from wfomc.rewrites.base import Equivalent, Prepare, Target


def rewrite(problem: Problem, target: Target, prepare: Prepare) -> Prepared | None:
    if not problem.atom_weights or Feature.ATOM_WEIGHTS in target.accepts_in(problem):
        return None
    if number_of_classes(problem, problem.signature) > MOST_CLASSES:
        cause = f"atoms with more than {MOST_CLASSES} different weights"
        message = f"the {target.name} back end cannot count {cause}; use --backend symmetric"
        raise UnsupportedError.because_of(cause, message)
    return Equivalent(with_weights_as_evidence(problem, problem.signature), prepare)
