"""What a problem can use beyond a plain sentence. Every pass declares which of these it knows."""

from enum import Flag, auto


class Feature(Flag):
    WEIGHTS = auto()
    CARDINALITY_CONSTRAINTS = auto()
    EVIDENCE = auto()
    NAMED_ELEMENTS = auto()  # in the sentence, or in evidence with several arguments
    FIXED_ELEMENTS = auto()  # that no isomorphism moves, whatever names them: the field `named`
    ORDER = auto()
    SOFT_RULES = auto()
    FUNCTIONS = auto()
    SEVERAL_DOMAINS = auto()
    GROWING_BOUNDS = auto()  # of counting quantifiers
    GRAPH_AXIOMS = auto()
    UNLABELLED = auto()
    A_PERMUTATION = auto()  # that the models must be fixed by
    A_CUT = auto()  # of a domain into blocks and layers, which forbids some arcs
    ATOM_WEIGHTS = auto()  # of single ground atoms, in the place of their predicates' weights
    ARITHMETIC = auto()  # any comparison of numbers
    NESTED_ARITHMETIC = auto()  # one that is not linear in truth values, as with a function's value
    FIXED_DOMAINS = auto()  # ranges in a count up to isomorphism, which moves no number
    SECOND_ORDER = auto()
    DATA = auto()  # symbols that are given whole. Only `race/data.py` and `groundable` take them

    def where(self, is_present: bool) -> "Feature":
        return self if is_present else Feature(0)

    def __str__(self) -> str:
        names = ((member.name or "").lower().replace("_", " ") for member in self)
        better = {"order": "a linear order", "second order": "second-order quantifiers"}
        return ", ".join(better.get(name, name) for name in names)


# Relations over some domains.
RELATIONAL = (
    Feature.WEIGHTS
    | Feature.CARDINALITY_CONSTRAINTS
    | Feature.EVIDENCE
    | Feature.NAMED_ELEMENTS
    | Feature.FIXED_ELEMENTS
    | Feature.ORDER
    | Feature.SEVERAL_DOMAINS
    | Feature.GROWING_BOUNDS
)
NUMBERS = Feature.ARITHMETIC | Feature.NESTED_ARITHMETIC
# All that a .wfomcs file can state in first-order logic.
STATED = RELATIONAL | NUMBERS | Feature.ATOM_WEIGHTS | Feature.FUNCTIONS | Feature.GRAPH_AXIOMS
UP_TO_ISOMORPHISM = Feature.UNLABELLED | Feature.FIXED_DOMAINS
# What the grounder takes.
GROUNDABLE = (
    STATED & ~Feature.FUNCTIONS & ~Feature.NESTED_ARITHMETIC | Feature.A_PERMUTATION | Feature.A_CUT
)
