"""A universal sentence, however it is worded, as rules with all their quantifiers in front."""

from collections.abc import Iterator, Mapping
from itertools import combinations, count, product
from typing import NamedTuple

from wfomc.logic.formula import (
    And,
    Compare,
    Equals,
    Exists,
    ForAll,
    Formula,
    Iff,
    Not,
    Or,
    Quantifier,
    free_variables,
    subformulas,
    with_terms,
)
from wfomc.logic.terms import Term, Variable, substituted

_MOST_RULES_OF_A_DISJUNCTION = 256


class Rule(NamedTuple):
    """The body, which has no quantifier, holds for all values of the variables."""

    variables: tuple[tuple[str, str], ...]  # each with its domain
    body: Formula


class _NotUniversalError(Exception):
    pass


def rules_of(sentence: Formula, most_variables: int) -> list[Rule] | None:
    """None unless the sentence is universal, and no rule has numbers or too many variables."""
    if any(isinstance(part, Compare) for part in subformulas(sentence)):
        return None
    try:
        return _Prenexing(most_variables).rules(sentence, True, {})
    except _NotUniversalError:
        return None


class _Prenexing:
    def __init__(self, most_variables: int) -> None:
        self._most_variables = most_variables
        self._numbers = count()

    def rules(self, formula: Formula, positive: bool, names: Mapping[Variable, Term]) -> list[Rule]:
        """Of the formula or of its negation, with new names for its free variables."""
        if isinstance(formula, Not):
            return self.rules(formula.operand, not positive, names)
        if isinstance(formula, Quantifier):
            return [self._checked(rule) for rule in self._quantified(formula, positive, names)]
        if isinstance(formula, And | Or) and isinstance(formula, And) == positive:
            return [rule for part in formula.operands for rule in self.rules(part, positive, names)]
        if not _has_quantifier(formula):
            body = with_terms(formula, lambda term: substituted(term, names))
            return [Rule((), body if positive else Not(body))]
        if isinstance(formula, Iff):  # each side occurs with both signs
            raise _NotUniversalError
        assert isinstance(formula, And | Or)
        return self._either([self._part(part, positive, names) for part in formula.operands])

    def _part(self, formula: Formula, positive: bool, names: Mapping[Variable, Term]) -> list[Rule]:
        """Of a disjunction. Without a quantifier it stays whole, which keeps the product short."""
        rules = self.rules(formula, positive, names)
        if any(rule.variables for rule in rules):
            return rules
        return [Rule((), And(tuple(rule.body for rule in rules)))]

    def _either(self, parts: list[list[Rule]]) -> list[Rule]:
        rules: list[Rule] = []
        for choice in product(*parts):
            variables = tuple(variable for rule in choice for variable in rule.variables)
            rules.append(self._checked(Rule(variables, Or(tuple(rule.body for rule in choice)))))
            if len(rules) > _MOST_RULES_OF_A_DISJUNCTION:
                raise _NotUniversalError
        return rules

    def _quantified(
        self, formula: Quantifier, positive: bool, names: Mapping[Variable, Term]
    ) -> Iterator[Rule]:
        """It says that at most so many elements are exceptions. So of any more, one is none."""
        exceptions = _most_exceptions(formula, positive)
        if exceptions >= self._most_variables:
            raise _NotUniversalError
        own = [Variable(str(next(self._numbers))) for _ in range(exceptions + 1)]
        bound, sign = Variable(formula.variable), isinstance(formula, ForAll)
        parts = [self.rules(formula.body, sign, {**names, bound: new}) for new in own]
        parts += [[Rule((), Equals(pair))] for pair in combinations(own, 2)]
        for variables, body in parts[0] if len(parts) == 1 else self._either(parts):
            yield Rule((*((v.name, formula.domain) for v in own), *variables), body)

    def _checked(self, rule: Rule) -> Rule:
        """Without its idle variables. One stays, if only it says that its domain is not empty."""
        used = free_variables(rule.body)
        kept = [variable for variable in rule.variables if variable[0] in used]
        for name, domain in rule.variables:
            if all(domain != other for _, other in kept):
                kept.append((name, domain))
        if len(kept) > self._most_variables:
            raise _NotUniversalError
        return Rule(tuple(kept), rule.body)


def _most_exceptions(formula: Quantifier, positive: bool) -> int:
    """How many elements may falsify a universal's body, or satisfy an existential's."""
    if isinstance(formula, ForAll) and positive:
        return 0
    if isinstance(formula, Exists) and not formula.bound.growth:
        condition = formula.bound.condition if positive else formula.bound.condition.negated()
        is_upper = condition.comparison == "<=" or condition[:2] == ("=", 0)
        if is_upper and not condition.modulus and condition.bound >= 0:
            return condition.bound
    raise _NotUniversalError


def _has_quantifier(formula: Formula) -> bool:
    return any(isinstance(part, Quantifier) for part in subformulas(formula))
