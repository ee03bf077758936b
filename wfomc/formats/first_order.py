"""The readers of first-order formats: .wfomcs, .mln, sentence lists, and queries."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from wfomc.errors import InputError, Source, suggestion
from wfomc.formats.context import Context
from wfomc.formats.declarations import declared_names, read_declarations, read_domain
from wfomc.formats.list_grouping import check_grouping
from wfomc.formats.numbers import read_number
from wfomc.formats.sentences import SentenceReader
from wfomc.formats.syntax import Node, parse_tree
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
    subformulas,
)
from wfomc.logic.problem import Fact, Problem
from wfomc.logic.signature import INTERNAL, Domain
from wfomc.logic.terms import Element, variables


def read_wfomcs(context: Context, n: int | None = None) -> Problem:
    parts: list[Any] = parse_tree("wfomcs", context).children
    reader = _reader(context, parts[1], n)
    return read_declarations(parts[1], reader.sentence(parts[0]), reader)


def _reader(context: Context, declarations: Node, n: int | None) -> SentenceReader:
    domain = read_domain(declarations, context.source, context.limits, n)
    return SentenceReader(context, domain, declared_names(declarations))


def read_mln(context: Context, n: int | None = None) -> Problem:
    """Each soft rule gets a predicate that is true where the rule holds, and carries its weight."""
    parts: list[Any] = parse_tree("mln", context).children
    reader, limits = _reader(context, parts[-1], n), context.limits
    formulas = []
    soft: list[tuple[str, Fraction]] = []
    for rule in parts[:-1]:
        formula, free = reader.rule(rule.children[-1], is_hard=rule.data == "hard_rule")
        if rule.data == "soft_rule":
            *signed, _ = rule.children
            weight = read_number("".join(signed), reader.place(signed[0]), limits)
            limits.check(
                "number_digits", abs(int(weight)) // 2, "e to this power", reader.place(signed[0])
            )
            name = f"{INTERNAL}rule{len(soft) + 1}"
            reader.arities[name] = len(free)
            soft.append((name, Fraction(weight)))
            formula = Iff((Atom(name, variables(free), reader.place(signed[0])), formula))
        formulas.append(for_all(dict.fromkeys(free, reader.domain.name), formula))
    return replace(read_declarations(parts[-1], conjunction(formulas), reader), soft=tuple(soft))


def sentence_lines(source: Source) -> Iterator[Source]:
    """The lines of a sentence list that hold a sentence, without their comments."""
    for number, line in enumerate(source.text.split("\n"), 1):
        if text := line.partition("#")[0].rstrip():
            yield Source(source.name, text, number)


def read_listed_sentence(line: Context) -> Problem:
    """Free variables are universal, in each conjunct by itself."""
    parts: list[Any] = parse_tree("sentence-list", line).children
    reader = SentenceReader(line, Domain("V", None))
    sentence, free = reader.rule(parts[0], is_hard=True)
    if free:
        sentence = conjunction(
            for_all(dict.fromkeys(sorted(free_variables(c)), "V"), c) for c in conjuncts(sentence)
        )
    check_grouping(line)
    return reader.problem(sentence)


def read_only_sentence(context: Context, n: int | None = None) -> Problem:
    lines = list(sentence_lines(context.source))
    if len(lines) != 1:
        raise InputError(
            f"{context.source.name} lists {len(lines)} sentences, where one is needed; "
            "'wfomc sequence' counts a whole list"
        )
    return read_listed_sentence(replace(context, source=lines[0])).at_size(n)


def with_query(problem: Problem, context: Context) -> Problem:
    """The problem with the query as one more conjunct. The query may add no predicate."""
    parts: list[Any] = parse_tree("query", context).children
    reader = SentenceReader(context, problem.domains[0], problem.signature.keys())
    reader.arities = {name: len(domains) for name, domains in problem.predicates}
    reader.axioms = [axiom for axiom in problem.axioms if axiom.keyword]
    query = reader.sentence(parts[0])
    for name in reader.arities:
        # These are functions of the order, so where it exists they add no models.
        if name not in problem.signature and not (
            any(map(built_in_role, problem.signature)) and built_in_role(name)
        ):
            uses = (
                f.place for f in subformulas(query) if isinstance(f, Atom) and f.predicate == name
            )
            known = [other for other in problem.signature if not other.startswith(INTERNAL)]
            raise InputError(
                f"unknown predicate '{name}'{suggestion(name, known)}", next(uses, None)
            )
    # As evidence, a literal about one element keeps the problem liftable.
    facts = {part: fact for part in conjuncts(query) if (fact := _as_unary_fact(part)) is not None}
    # More evidence on a closed predicate would open that atom again.
    if any(fact.predicate in problem.closed for fact in facts.values()):
        facts = {}
    read = reader.problem(query)
    extended = problem.extended([p for p in conjuncts(query) if p not in facts], read.predicates)
    evidence = (*problem.evidence, *facts.values())
    return replace(extended, evidence=evidence, axioms=read.axioms).with_named_afresh()


def _as_unary_fact(formula: Formula) -> Fact | None:
    atom = formula.operand if isinstance(formula, Not) else formula
    if not isinstance(atom, Atom) or len(atom.terms) != 1 or not isinstance(atom.terms[0], Element):
        return None
    return Fact(atom.predicate, (atom.terms[0].index,), atom is formula, atom.place)
