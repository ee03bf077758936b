"""The reader of a network: declarations, domains, rules, axioms and cardinality constraints."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from lark import Token

from wfomc.arithmetic.exact import Exact, simplest
from wfomc.errors import InputError, Place
from wfomc.formats.alchemy.database import Database, symbols_of
from wfomc.formats.alchemy.rules import Rule, declared
from wfomc.formats.alchemy.slips import check_constants, check_variables
from wfomc.formats.alchemy.statements import statements
from wfomc.formats.alchemy.weights import Weight, read_weight
from wfomc.formats.compression import inner_name
from wfomc.formats.context import Context
from wfomc.formats.first_order.domains import Domains
from wfomc.formats.first_order.linear_forms import read_bound, with_constraint
from wfomc.formats.first_order.syntax import application, first_token, parse_tree, place_of
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.formats.numbers import read_number
from wfomc.logic.axioms import LEQ, stated
from wfomc.logic.bounds import AT_MOST_ONE, EXACTLY_ONE
from wfomc.logic.formula import Atom, Exists, Formula, Iff, conjunction, for_all
from wfomc.logic.problem import Problem
from wfomc.logic.signature import RULE, Domain, Function, Predicate
from wfomc.logic.terms import variables


def read_alchemy(context: Context, n: int | None, database: Database) -> Problem:
    network = _Network()
    for own, statement in statements(context):
        if own.source is not context.source and network.is_evidence(statement, own):
            database.include(statement, own)
        else:
            network.add(statement, own)
    return network.problem(context, n, database)


def read_query(problem: Problem, context: Context) -> Formula:
    parts = [part for _, line in statements(context) for part in getattr(line, "children", [line])]
    formulas = [part for part in parts if getattr(part, "type", None) != "STOP"]
    if len(formulas) != 1 or isinstance(formulas[0], Token):
        raise InputError("expected one formula, without a weight", Place(context.source, 0))
    rule = Rule(formulas[0], context, symbols_of(problem), is_query=True)
    try:
        return rule.formula(Vocabulary(context, problem.domains))
    except InputError as error:
        note = "a variable needs 'forall' or 'exist' here; 'wfomc marginals' asks about every atom"
        is_lower = error.place is not None and context.source.text[error.place.offset].islower()
        raise InputError(error.message, error.place, note * is_lower) from None


class _Network:
    def __init__(self) -> None:
        self._domains = Domains()
        self._symbols: dict[str, Predicate | Function] = {}
        self._places: dict[str, Place] = {}  # where each type is first named
        self._closed: list[str] = []
        self._weights: dict[str, tuple[Exact, Exact]] = {}
        self._uniqueness: list[Formula] = []
        self._rules: list[tuple[Any, Weight | None, Context]] = []
        self._own_lines: list[tuple[Token, Context]] = []

    def is_evidence(self, statement: Any, context: Context) -> bool:
        """For a statement of an included file. Those of a .db file are evidence where they can be.

        That leaves out domain lines, rules with a weight or a full stop, and declarations.
        """
        is_database = inner_name(context.source.name).lower().endswith(".db")
        if not is_database or getattr(statement, "data", None) != "rule" or statement.children[1:]:
            return False
        (node,) = statement.children
        if node.data != "atom":
            return not (node.data == "marked" and node.children[0] == "*")
        names = [first_token(argument) for argument in application(node)[1]]
        are_types = all(name[0].islower() or str(name) in self._places for name in names)
        return not (are_types and self._can_declare(node))

    def add(self, statement: Any, context: Context) -> None:
        if isinstance(statement, Token):
            self._own_lines.append((statement, context))
            return
        parts = statement.children
        if statement.data == "function":
            self._declare(parts[1], context, codomain=parts[0])
        elif statement.data == "weights":
            true, false = (
                read_number(w, place_of(context.source, w), context.limits) for w in parts[1:]
            )
            self._weights[self._declare(parts[0], context)] = true, false
        elif statement.data == "rule":
            self._add_rule(parts, context)
        else:
            self._places.setdefault(str(parts[0]), place_of(context.source, parts[0]))
            self._domains.read(statement, context)

    def _add_rule(self, parts: list[Any], context: Context) -> None:
        is_hard, is_soft = isinstance(parts[-1], Token), parts[0].data == "weight"
        if is_hard and is_soft:
            message = "a rule with a weight is soft, and takes no '.'; remove one of them"
            raise InputError(message, place_of(context.source, parts[-1]))
        if is_hard or is_soft:
            weight = read_weight(parts[0], context) if is_soft else None
            self._rules.append((parts[is_soft], weight, context))
            return
        is_closed = parts[0].data == "marked" and parts[0].children[0] == "*"
        atom = parts[0].children[1] if is_closed else parts[0]
        if atom.data != "atom" or not self._can_declare(atom):
            raise InputError(
                "a rule with neither weight nor full stop is for learning; "
                "give it a weight, or end it in '.' to make it hard",
                place_of(context.source, first_token(parts[0])),
            )
        name = self._declare(atom, context)
        self._closed += [name] * is_closed

    def _can_declare(self, atom: Any) -> bool:
        """A declaration may be repeated."""
        name, arguments = application(atom)
        types = tuple(str(first_token(argument)) for argument in arguments)
        return name not in self._symbols or (self._symbols[name].domains == types and bool(types))

    def _declare(self, atom: Any, context: Context, codomain: Token | None = None) -> str:
        token, arguments = application(atom)
        name, place = str(token), place_of(context.source, token)
        marks = [a.children[1] if a.data == "unique" else None for a in arguments]
        types: list[Any] = [a.children[0] if a.data == "unique" else a for a in arguments]
        for node in types:
            if node.data != "atom" or node.children[0].type != "NAME":
                message = "expected the name of a type"
                raise InputError(message, place_of(context.source, first_token(node)))
        for domain in (*map(first_token, types), *filter(None, [codomain])):
            self._places.setdefault(str(domain), place_of(context.source, domain))
            self._domains.join(domain)
        domains = tuple(str(first_token(node)) for node in types)
        symbol = Function(name, domains, str(codomain)) if codomain else Predicate(name, domains)
        if self._symbols.setdefault(name, symbol) != symbol:
            raise InputError(f"'{name}' is declared twice, with other types", place)
        if any(marks) and codomain:
            raise InputError("a function has one value already; remove the mark", place)
        self._uniqueness += _uniqueness(name, domains, marks, place)
        return name

    def problem(self, context: Context, n: int | None, database: Database) -> Problem:
        rules = [(Rule(node, own, self._symbols), weight) for node, weight, own in self._rules]
        database.declare(self._domains, self._places)
        listed, literals = self._domains.names(), list(database.literals(self._symbols))
        constants = [constant for rule, _ in rules for constant in rule.constants]
        constants += [constant for literal in literals for constant in literal.constants]
        for token, domain in constants:
            self._domains.join(domain, [token])
        # Without any type, there is still a domain for `-n` to resize.
        domains = (
            self._domains.at_size(n, context.options.sizes) if self._places else [Domain("V", 0)]
        )
        if n is None:
            lacking = self._domains.undeclared - dict(context.options.sizes).keys()
            context.open_domains += [domain for domain in domains if domain.name in lacking]
        is_final = n is None and context.is_final and not context.has_data
        for name in self._domains.unknown if is_final else ():
            if name not in dict(context.options.sizes):
                message = f"'{name}' has no elements; add '{name} = 10', or pass -n or --evidence"
                context.warn(message, self._places[name])
        symbols = self._symbols.values()
        problem = Problem(
            conjunction(self._uniqueness),
            tuple(domains),
            tuple(symbol for symbol in symbols if isinstance(symbol, Predicate)),
            tuple(symbol for symbol in symbols if isinstance(symbol, Function)),
            closed=tuple(dict.fromkeys(self._closed)),
        ).with_weights(self._weights)
        for line, own in self._own_lines:
            problem = _with_own_line(problem, line, own)
        vocabulary, plain = Vocabulary(context, domains), [rule for rule, _ in rules]
        check_variables(plain, vocabulary)
        check_constants(literals, listed, plain, vocabulary)
        return _with_rules(problem, rules, vocabulary)


def _uniqueness(
    name: str, domains: tuple[str, ...], marks: list[Any], place: Place
) -> list[Formula]:
    """The marked arguments have exactly one combination of values; with '?', at most one."""
    names = [f"x{i + 1}" for i in range(len(domains))]
    marked = [i for i, mark in enumerate(marks) if mark]
    formulas = []
    for rank, i in enumerate(marked):
        body: Formula = Atom(name, variables(names), place)
        for later in marked[rank + 1 :]:
            body = Exists(names[later], domains[later], body, place=place)
        bound = AT_MOST_ONE if rank or "?" in marks else EXACTLY_ONE
        outer = {names[j]: domains[j] for j in range(len(names)) if j not in marked[rank:]}
        formulas.append(for_all(outer, Exists(names[i], domains[i], body, bound, place)))
    return formulas


def _with_rules(
    problem: Problem, rules: list[tuple[Rule, Weight | None]], vocabulary: Vocabulary
) -> Problem:
    """Each soft rule gets a predicate that is true where the rule holds, and carries its weight."""
    formulas, supply = [], problem.name_supply()
    marks: list[Predicate] = []
    soft: list[tuple[str, Fraction]] = []
    exact: dict[str, tuple[Exact, Exact]] = {}
    for rule, weight in rules:
        formula = rule.formula(vocabulary)
        if weight is not None:
            marks.append(Predicate(name := supply.numbered(RULE), (*rule.free.values(),)))
            formula = Iff((Atom(name, variables(rule.free)), formula))
            if weight.is_exact:
                exact[name] = simplest(weight.value), 1
            else:
                soft.append((name, weight.value))
        formulas.append(for_all(rule.free, formula))
    return replace(problem.extended(formulas, marks), soft=tuple(soft)).with_weights(exact)


def _with_own_line(problem: Problem, line: Token, context: Context) -> Problem:
    node: Any = parse_tree("own-line", context, " " * (line.start_pos or 0) + line).children[0]
    vocabulary = Vocabulary(context, problem.domains)
    vocabulary.adopt(problem)
    if node.data == "constraint":
        return with_constraint(problem, node, vocabulary)
    keyword, name, *condition = node.children
    place = vocabulary.place(keyword)
    symbol = declared(name, 2, symbols_of(problem), vocabulary.place(name))
    if isinstance(symbol, Function) or len(set(symbol.domains)) != 1:
        raise InputError("an axiom is about a predicate with two arguments of one type", place)
    bound = read_bound(condition[0], vocabulary) if condition else EXACTLY_ONE
    for axiom in stated(keyword.rstrip("[ "), str(name), symbol.domains[0], bound, place):
        # Here LEQ is no order until this line makes it one.
        is_built_in = (axiom.keyword, name) == ("Linear", LEQ)
        if (axiom := replace(axiom, keyword="") if is_built_in else axiom) not in problem.axioms:
            problem = problem.with_axiom(axiom)
    return problem
