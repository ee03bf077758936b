"""The readers of first-order formats: .wfomcs, .mln, sentence lists, and queries."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from wfomc.errors import InputError, Source, suggestion
from wfomc.formats.context import Context
from wfomc.formats.declarations import Declarations
from wfomc.formats.inference import infer_domains
from wfomc.formats.list_grouping import check_grouping
from wfomc.formats.numbers import read_number
from wfomc.formats.sentences import SentenceReader, constants_of, declare_constants
from wfomc.formats.syntax import Node, parse_tree
from wfomc.formats.vocabulary import Vocabulary
from wfomc.logic.axioms import built_in_role
from wfomc.logic.formula import (
    Atom,
    Formula,
    Iff,
    Not,
    conjunction,
    conjuncts,
    for_all,
    free_variables,
)
from wfomc.logic.problem import Fact, Problem
from wfomc.logic.signature import INTERNAL, Domain, Predicate
from wfomc.logic.terms import Element, variables


def read_wfomcs(context: Context, n: int | None = None) -> Problem:
    parts: list[Any] = parse_tree("wfomcs", context).children
    declarations, vocabulary = _names(parts[:1], parts[1], context, n)
    reader = SentenceReader(vocabulary, declarations.predicates)
    return declarations.problem(reader.sentence(parts[0]), reader.axioms, vocabulary)


def _names(
    formulas: Sequence[Node], lines: Node, context: Context, n: int | None
) -> tuple[Declarations, Vocabulary]:
    """What must be known before a formula can be read."""
    constants = constants_of(formulas)
    declarations = Declarations(lines, context, {str(name) for name, _ in constants})
    if not (domains := declarations.domains(n)):
        raise InputError("the domain has the name of a constant; rename one of them")
    vocabulary = Vocabulary(context, domains)
    declare_constants(vocabulary, constants)
    infer_domains(vocabulary, [*formulas, *declarations.facts])
    return declarations, vocabulary


def read_mln(context: Context, n: int | None = None) -> Problem:
    """Each soft rule gets a predicate that is true where the rule holds, and carries its weight."""
    parts: list[Any] = parse_tree("mln", context).children
    *rules, lines = parts
    declarations, vocabulary = _names([rule.children[-1] for rule in rules], lines, context, n)
    reader = SentenceReader(vocabulary, declarations.predicates)
    formulas = []
    soft: list[tuple[str, Fraction]] = []
    for rule in rules:
        formula, free = reader.rule(rule.children[-1], is_hard=rule.data == "hard_rule")
        if rule.data == "soft_rule":
            *signed, _ = rule.children
            place, name = vocabulary.place(signed[0]), f"{INTERNAL}rule{len(soft) + 1}"
            weight = read_number("".join(signed), place, context.limits)
            context.limits.check("number_digits", abs(int(weight)) // 2, "e to this power", place)
            vocabulary.add(Predicate(name, tuple(free.values())))
            soft.append((name, Fraction(weight)))
            formula = Iff((Atom(name, variables(free), place), formula))
        formulas.append(for_all(free, formula))
    problem = declarations.problem(conjunction(formulas), reader.axioms, vocabulary)
    return replace(problem, soft=tuple(soft))


def sentence_lines(source: Source) -> Iterator[Source]:
    """The lines of a sentence list that hold a sentence, without their comments."""
    for number, line in enumerate(source.text.split("\n"), 1):
        if text := line.partition("#")[0].rstrip():
            yield Source(source.name, text, number)


def read_listed_sentence(line: Context) -> Problem:
    """Free variables are universal, in each conjunct by itself."""
    parts: list[Any] = parse_tree("sentence-list", line).children
    vocabulary = Vocabulary(line, [Domain("V", None)])
    sentence, free = SentenceReader(vocabulary).rule(parts[0], is_hard=True)
    if free:
        sentence = conjunction(
            for_all(dict.fromkeys(sorted(free_variables(c)), "V"), c) for c in conjuncts(sentence)
        )
    check_grouping(line)
    return vocabulary.problem(sentence, ())


def read_only_sentence(context: Context, n: int | None = None) -> Problem:
    lines = list(sentence_lines(context.source))
    if len(lines) != 1:
        raise InputError(
            f"{context.source.name} lists {len(lines)} sentences, where one is needed; "
            "'wfomc sequence' counts a whole list"
        )
    return read_listed_sentence(replace(context, source=lines[0])).at_size(
        n, dict(context.options.sizes)
    )


def with_query(problem: Problem, context: Context) -> Problem:
    """The problem with the query as one more conjunct. The query may add no symbol."""
    parts: list[Any] = parse_tree("query", context).children
    vocabulary = Vocabulary(context, problem.domains)
    vocabulary.adopt(problem)
    declare_constants(vocabulary, constants_of(parts))
    infer_domains(vocabulary, parts)
    reader = SentenceReader(vocabulary, problem.signature.keys())
    query = reader.sentence(parts[0])
    has_order = any(map(built_in_role, problem.signature))
    for name, symbol in vocabulary.symbols.items():
        # The order's predicates are functions of it, so where it exists they add no models.
        if name not in problem.signature and not (has_order and built_in_role(name)):
            known = [other for other in problem.signature if not other.startswith(INTERNAL)]
            message = f"unknown {symbol.kind[2:]} '{name}'{suggestion(name, known)}"
            raise InputError(message, symbol.place)
    # As evidence, a literal about one element keeps the problem liftable.
    facts = {part: fact for part in conjuncts(query) if (fact := _as_unary_fact(part)) is not None}
    # More evidence on a closed predicate would open that atom again.
    if any(fact.predicate in problem.closed for fact in facts.values()):
        facts = {}
    read = vocabulary.problem(query, [*(a for a in problem.axioms if a.keyword), *reader.axioms])
    extended = problem.extended([p for p in conjuncts(query) if p not in facts], read.predicates)
    evidence = (*problem.evidence, *facts.values())
    return replace(extended, evidence=evidence, axioms=read.axioms).with_named_afresh()


def _as_unary_fact(formula: Formula) -> Fact | None:
    atom = formula.operand if isinstance(formula, Not) else formula
    if not isinstance(atom, Atom) or len(atom.terms) != 1 or not isinstance(atom.terms[0], Element):
        return None
    return Fact(atom.predicate, (atom.terms[0].index,), atom is formula, atom.place)
