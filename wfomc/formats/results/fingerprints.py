"""A problem's fingerprint. Result files hold it, so its definition belongs to their format.

The first seven parts must stay as they are. A further part is added only for a problem that uses
what it describes, so that no earlier fingerprint changes.
"""

import json
from collections.abc import Collection
from hashlib import sha256

from wfomc.arithmetic.exact import text_of
from wfomc.formats.sentence_lists.printing import condition_text, formula_text, number_text
from wfomc.logic.axioms import Shape
from wfomc.logic.bounds import SOME, Bound
from wfomc.logic.features import Feature
from wfomc.logic.formula import Exists, Quantifier, elements_in, subformulas, symbols_in
from wfomc.logic.problem import Problem
from wfomc.logic.ranges import n_of
from wfomc.logic.restrictions import Cut
from wfomc.logic.second_order import Quantified
from wfomc.logic.signature import Function


def fingerprint(problem: Problem, digits: int, resized: Collection[str] | None = None) -> str:
    """Identifies a sequence. Comments, layout and the sizes that vary do not change it.

    `resized` are the domains whose sizes vary, by default all that are not listed.
    """
    parts: list[object] = [
        formula_text(problem.sentence),
        sorted([name, text_of(true), text_of(false)] for name, true, false in problem.weighted),
        sorted(
            [
                *(f"{text_of(c)} {name}" for c, name in terms),
                condition_text(bound.condition),
                text_of(sum(multiple for _, multiple in bound.growth)),
            ]
            for terms, bound in problem.constraints
        ),
        sorted([fact.predicate, list(fact.elements), fact.value] for fact in problem.evidence),
        sorted(problem.closed),
        sorted(axiom.predicates[0] for axiom in problem.axioms if axiom.keyword == "Linear"),
        [[text_of(weight), digits] for _, weight in problem.soft],
    ]
    numbers = {domain.name: number for number, domain in enumerate(problem.domains)}
    quantifiers = [part for part in subformulas(problem.sentence) if isinstance(part, Quantifier)]

    def growth(bound: Bound) -> list[str]:
        return [text_of(bound.scale), *(f"{text_of(m)} {numbers[d]}" for d, m in bound.growth)]

    if Feature.GROWING_BOUNDS in problem.features:
        parts.append(["bounds", [growth(q.bound) for q in quantifiers if isinstance(q, Exists)]])
    if Feature.FUNCTIONS in problem.features:
        parts.append(["functions", sorted([f.name, len(f.domains)] for f in problem.functions)])
    if Feature.SEVERAL_DOMAINS in problem.features:
        varying = (
            [d.name for d in problem.domains if d.listed is None] if resized is None else resized
        )
        parts.append(
            [
                [None if d.name in varying else text_of(d.size or 0) for d in problem.domains],
                [numbers[quantifier.domain] for quantifier in quantifiers],
                sorted([name, [numbers[d] for d in ds]] for name, ds in problem.signature.items()),
                [
                    [constraint.terms, growth(constraint.bound)]
                    for constraint in problem.constraints
                ],
                [numbers[element.domain] for element in elements_in(problem.sentence)],
            ]
        )
    axioms = [["Successor", o.predicates[0]] for o in problem.orders if o.keyword == "Successor"]
    for axiom in problem.graph_axioms:
        bound = axiom.bound if axiom.shape is Shape.COMPONENTS else SOME
        axioms.append(
            [axiom.shape.name, axiom.predicate, condition_text(bound.condition), *growth(bound)]
        )
    used = symbols_in(problem.sentence).union(
        (fact.predicate for fact in problem.evidence), *(a.predicates for a in problem.axioms)
    )
    if isinstance(cut := problem.restriction, Cut):
        shape, graph = "STRICT_LAYERS" if cut.is_strict else "BLOCKS", cut.axiom.predicate
        axioms.append([shape, graph, condition_text(SOME.condition), *growth(SOME)])
        used |= {graph}
    if axioms:
        parts.append(["axioms", sorted(axioms)])
    if idle := sorted([s, len(ds)] for s, ds in problem.signature.items() if s not in used):
        parts.append(["declared", idle])
    if any(domain.joined for domain in problem.domains):
        parts.append(["joined", [len(domain.joined) for domain in problem.domains]])
    if atoms := problem.atom_weights:
        rows = ([a.predicate, list(a.elements), text_of(a.true), text_of(a.false)] for a in atoms)
        parts.append(["atom weights", sorted(rows)])
    if ranges := [(d.name, d.ends) for d in problem.domains if d.ends]:
        ends = [[name, number_text(low), number_text(high)] for name, (low, high, _) in ranges]
        n = None if resized is None or resized else n_of(problem.domains)
        parts.append(["ranges", [domain.name for domain in problem.domains], ends, n])

    def of_quantified(each: Quantified) -> list[object]:
        own = [part for part in subformulas(each.body) if isinstance(part, Quantifier)]
        signatures = [
            each.predicate,
            *(s.graph if isinstance(s, Function) else s for s in each.bound),
        ]
        return [
            formula_text(each.atom),
            formula_text(each.body),
            [[name, [numbers[domain] for domain in domains]] for name, domains in signatures],
            [[numbers[q.domain], growth(q.bound) if isinstance(q, Exists) else []] for q in own],
            [numbers[element.domain] for element in elements_in(each.body)],
            [of_quantified(inner) for inner in each.inner],
        ]

    if problem.quantified:
        parts.append(["second order", [of_quantified(each) for each in problem.quantified]])
    if problem.data:
        parts.append(["data", problem.data])
    if problem.unlabelled:
        parts.append("unlabelled")
    return digest(json.dumps(parts))


def digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:32]
