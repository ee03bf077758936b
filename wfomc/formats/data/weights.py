"""The keyword `weights`: from Python's numbers and SymPy's polynomials to a problem's weights."""

import re
import sys
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from wfomc.arithmetic.exact import Exact, from_sympy, simplest
from wfomc.errors import InputError, Place, expect
from wfomc.formats.context import Context
from wfomc.formats.data.binding import finder
from wfomc.formats.data.objects import Names
from wfomc.formats.names import QUOTED, unquoted, written
from wfomc.formats.numbers import read_number
from wfomc.formats.propositional import Word
from wfomc.formats.text import source_of
from wfomc.formats.wfomcs.weights import read_weight
from wfomc.logic.problem import AtomWeight, Problem

_ARGUMENT = rf'{QUOTED}|[^\s,()"]+'
_ATOM = re.compile(rf"\s*([^\s(]+)\s*\(((?:\s*(?:{_ARGUMENT})\s*,)*\s*(?:{_ARGUMENT}))\s*\)\s*")


class WeightReader:
    def __init__(self, names: Names, context: Context) -> None:
        self._names, self._context = names, context
        # The user's own SymPy symbols, by their names here. They may have assumptions.
        self.symbols: dict[str, Any] = {}

    def added_to(self, problem: Problem, weights: Mapping[Any, Any]) -> Problem:
        """Each pair takes the place of the one that the problem has for that predicate or atom."""
        expect("weights", weights, Mapping, 'a dict such as {"P": (2, 1)}')
        finders = {domain.name: finder(domain) for domain in problem.domains}
        of_predicates, of_atoms = {}, {}
        for key, pair in weights.items():
            name, *arguments = self._atom(key)
            problem.check_predicate(name, "weights: ")
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise InputError(f"weights: '{name}' needs a pair, for true and for false")
            true, false = map(self._weight, pair)
            if not arguments:
                of_predicates[name] = true, false
                continue
            if len(arguments) != len(domains := problem.signature[name]):
                raise InputError(
                    f"weights: '{name}' has arity {len(domains)}, not {len(arguments)}"
                )
            found = [finders[domain](x) for domain, x in zip(domains, arguments, strict=True)]
            if None in found:
                raise InputError(f"weights: unknown element '{arguments[found.index(None)]}'")
            row = tuple(index for index in found if index is not None)
            of_atoms[name, row] = AtomWeight(name, row, true, false)
        atoms = {(atom.predicate, atom.elements): atom for atom in problem.atom_weights} | of_atoms
        problem = replace(problem, atom_weights=tuple(atoms.values())).with_weights(of_predicates)
        return problem.fixing((), of_atoms.values())

    def _atom(self, key: object) -> list[str]:
        """The predicate, and the names of any arguments."""
        if isinstance(key, tuple) and key and isinstance(key[0], str):
            return [key[0], *map(self._names.name_of, key[1:])]
        if not isinstance(key, str):
            raise InputError('a key of weights is "P", an atom "P(a)", or a tuple ("P", element)')
        if (match := _ATOM.fullmatch(key)) is None:
            return [key]
        return [match[1], *(written(unquoted(x)) for x in re.findall(_ARGUMENT, match[2]))]

    def _weight(self, value: Any) -> Exact:
        if (sympy := sys.modules.get("sympy")) and isinstance(value, sympy.Expr | sympy.Poly):
            return self._polynomial(value.as_expr(), sympy)
        if isinstance(value, Rational) and isinstance(value.numerator, Rational):
            return simplest(Fraction(int(value.numerator), int(value.denominator)))
        wanted = "an int, a Fraction, a Decimal, a float, a text or a SymPy polynomial"
        expect("a weight", value, str | Decimal | Real, wanted)
        place = Place(source := source_of("<weights>", str(value).strip()), 0)
        if isinstance(value, str):
            return read_weight(Word(source.text, place), self._context)
        return read_number(source.text, place, self._context.limits)

    def _polynomial(self, expression: Any, sympy: Any) -> Exact:
        decimals = {x: sympy.Rational(str(x)) for x in expression.atoms(sympy.Float)}
        plain = {own: sympy.Symbol(self._name(own)) for own in expression.free_symbols}
        result = expression.xreplace(decimals | plain)
        for part in sympy.preorder_traversal(result):
            if part.is_Pow and part.exp.is_Integer and part.exp >= 0:
                self._context.limits.check("number_digits", int(part.exp), "this power")
            elif not (part.is_Add or part.is_Mul or part.is_Symbol or part.is_Rational):
                message = "is no polynomial with rational coefficients"
                raise InputError(f"the weight {str(expression)[:60]} {message}")
        return from_sympy(result)

    def _name(self, symbol: Any) -> str:
        """Its own, unless that is no word or another symbol has it."""
        name = str(symbol) if str(symbol).isidentifier() else "_symbol"
        while self.symbols.setdefault(name, symbol) != symbol:
            name += "_"
        return name
