"""Reading the checkpoints of wfomc 0.2.0.

That format names a problem by a digest of its Python `repr`, which `_text` writes again as it was
then, whatever the classes are now.

Nor does it hold the formulas that an unfinished sweep's paths lead through, but only their digest.
So such a sweep is inherited as it is, until a count grounds the same formulas and takes it over.
For that, the rewrites and the grounder must give what they gave in 0.2.0, generated names included.
Whoever changes them keeps the old ones for this purpose; tests/format-1/checkpoints/ will tell.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from hashlib import sha256
from typing import Any

from wfomc import notices
from wfomc.arithmetic.decimals import Rounded
from wfomc.arithmetic.exact import Polynomial, Rational, polynomial, text_of
from wfomc.errors import WfomcWarning
from wfomc.formats.results.corrections import once_miscounted
from wfomc.formats.results.fingerprints import digest
from wfomc.grounding.clauses import Clauses
from wfomc.grounding.ground_problem import GroundProblem
from wfomc.logic.axioms import Shape
from wfomc.logic.problem import Problem
from wfomc.logic.restrictions import Cut, Restriction
from wfomc.running.checkpoints.questions import Question, restricted_in, sizes_text
from wfomc.running.checkpoints.values import as_json

# The fields that each class printed.
_FIELDS = {
    "Problem": "sentence domains predicates functions axioms weighted constraints evidence closed "
    "soft named unlabelled",
    "Domain": "name size listed cycles blocks joined first",
    "Predicate": "name domains",
    "Function": "name domains codomain",
    "Order": "domain roles keyword",
    "Role": "distance wraps",
    "GraphAxiom": "domain predicate shape bound keyword",
    "Cardinality": "terms bound",
    "Bound": "condition growth scale",
    "Condition": "comparison bound modulus",
    "Fact": "predicate elements value",
    "Atom": "predicate terms",
    "Equals": "terms",
    "Not": "operand",
    "And": "operands",
    "Or": "operands",
    "Iff": "operands",
    "ForAll": "variable domain body",
    "Exists": "variable domain body bound",
    "Variable": "name",
    "Element": "domain index",
    "Application": "function terms",
    "GroundProblem": "variables clauses constraints weights factors orders shown defined atoms "
    "synonyms sorts signature accuracy declares_weights",
    "Constraint": "literals coefficients condition tie is_global",
}
_SHAPES = {
    Shape.COMPONENTS: "<Shape.COMPONENTS: 'a number of components'>",
    Shape.FOREST: "<Shape.FOREST: 'a forest'>",
    Shape.BIPARTITE: "<Shape.BIPARTITE: 'a bipartite graph'>",
    Shape.ACYCLIC: "<Shape.ACYCLIC: 'an acyclic graph'>",
    Shape.STRONG: "<Shape.STRONG: 'a strongly connected graph'>",
    Shape.ALTERNATING: "<Shape.ALTERNATING: 'signed strong components'>",
}
# A cut was a graph axiom of one of these shapes. The key is whether it is strict.
_CUT_SHAPES = {
    False: "<Shape.BLOCKS: 'blocks'>",
    True: "<Shape.STRICT_LAYERS: 'strict layers'>",
}


@dataclass(frozen=True)
class _Printed:
    """A part that is text already."""

    text: str

    def __repr__(self) -> str:
        return self.text


def _object(value: Any, **then: object) -> _Printed:
    """`then` has the fields that the object no longer has, or has in another form."""
    name = type(value).__name__
    fields = ((f, then[f] if f in then else getattr(value, f)) for f in _FIELDS[name].split())
    return _Printed(f"{name}({', '.join(f'{field}={_text(part)}' for field, part in fields)})")


def _domains(problem: Problem) -> tuple[_Printed, ...]:
    """Each held its share of the problem's restriction."""
    shares = ((domain, *restricted_in(problem, domain.name)) for domain in problem.domains)
    return tuple(_object(domain, cycles=c, blocks=b) for domain, c, b in shares)


def _problem(problem: Problem, restriction: Restriction | None) -> _Printed:
    """The restriction is that of its terms, if it was searched for a sum."""
    axioms: tuple[object, ...] = problem.axioms
    if isinstance(cut := restriction, Cut):
        axioms += (_object(cut.axiom, shape=_Printed(_CUT_SHAPES[cut.is_strict])),)
    return _object(problem, domains=_domains(problem), axioms=axioms)


def _text(value: Any) -> str:
    if isinstance(value, Problem):
        return _problem(value, value.restriction).text
    if type(value).__name__ in _FIELDS:
        return _object(value).text
    if isinstance(value, list | Clauses):
        return f"[{', '.join([_text(item) for item in value])}]"
    if isinstance(value, tuple):
        return f"({', '.join([_text(item) for item in value])}{',' * (len(value) == 1)})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_text(k)}: {_text(v)}" for k, v in value.items()) + "}"
    if isinstance(value, Fraction):
        return f"Fraction({text_of(value.numerator)}, {text_of(value.denominator)})"
    if isinstance(value, Shape):
        return _SHAPES[value]
    is_number = isinstance(value, int | Polynomial) and not isinstance(value, bool)
    return text_of(value) if is_number else repr(value)


def identity(question: Question) -> str:
    problem, growing, _, digits, decimal, approximate_backend = question
    by = question.stated_by
    if isinstance(problem, Problem):
        problem = problem.over(problem.domain(name)._replace(size=0) for name in growing or ())
    parts = [problem, growing is not None, by, digits, decimal, approximate_backend or True]
    if isinstance(problem, Problem) and problem.atom_weights:  # which no problem had then
        parts.append("atom weights")
    if isinstance(problem, Problem) and problem.ranges:  # nor these
        parts.append("ranges")
    return digest(_text(parts))


def sweep_name(problem: Problem | GroundProblem, terms: Sequence[tuple[Problem, Rational]]) -> str:
    """Of the problem that reached the search, and of the terms if it counted a sum."""
    whole: object = problem
    if isinstance(problem, Problem) and terms:
        whole = _problem(problem, terms[0][0].restriction)
    return digest(_text([whole, [(_domains(term), coefficient) for term, coefficient in terms]]))


def plan_digest(
    formulas: Sequence[object], inputs: Sequence[str], seed: int, coefficients: Sequence[int]
) -> str:
    plan = f"Plan(formulas={formulas!r}, inputs={inputs!r}, seed={seed})"
    return sha256(f"({plan}, {[f'{c:x}' for c in coefficients]!r})".encode()).hexdigest()


def migrated(old: dict[str, Any], question: Question) -> dict[str, Any]:
    """The content of a manifest of today. Precondition: it has the question's identity."""
    results, counts = {}, {}
    for name, stored in old["counts"].items():
        if not name.startswith("n = "):
            counts[name] = _value(stored)
            continue
        problem = question.problem
        if isinstance(problem, Problem) and name != "n = None":
            numbered = (d for d in problem.domains if d.listed is None)
            kept = (d for d in numbered if d.name not in (question.growing or ()))
            fixed = {domain.name: (domain.size or 0) - len(domain.joined) for domain in kept}
            problem = problem.at_size(int(name.removeprefix("n = ")), fixed)
        if isinstance(problem, Problem) and (cause := once_miscounted(problem)):
            message = f"wfomc 0.2.0 could miscount {cause}; its count at size {problem.size}"
            notices.emit(WfomcWarning(f"{message} is dropped from the checkpoint"))
        else:
            results[sizes_text(problem)] = [_value(stored)]
    sweeps = {name: _sweep(state) for name, state in old["unfinished"].items()}
    return {
        "question": question.as_json(),
        "results": results,
        "counts": {},
        "sweeps": {},
        "inherited": {"counts": counts, "sweeps": sweeps},
    }


def _value(stored: Any) -> Any:
    if isinstance(stored, dict):
        mantissa = int(stored["mantissa"], 16)
        return as_json(Rounded(mantissa, stored["exponent"], stored["certified"]))
    terms = (
        (tuple(map(tuple, monomial)), Fraction(int(top, 16), int(bottom, 16)))
        for monomial, top, bottom in stored
    )
    return as_json(polynomial(terms))


def _sweep(state: dict[str, Any]) -> dict[str, Any]:
    """As in later formats, but with the digest of its plan in the place of a recipe."""
    skolemises, carries, branching = state["notes"]
    return {
        "plan": state["plan"],
        "strategy": {"skolemises": skolemises, "carries": carries, "branching": branching},
        "total": text_of(int(state["total"], 16)),
        "work": state["work"],
        "top": state["top"],
        "files": {name: {"length": size, "crc32": crc} for name, size, crc in state["files"]},
        "pieces": [
            {"level": level, "low": low, "high": high, "span": span, "file": state["files"][i][0]}
            for level, low, high, span, i in state["pieces"]
        ],
    }
