"""What each command must answer, by the truth table, and what it does answer."""

import json
import math
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction

import sympy
from brute_force import FUNCTIONS, Case, definitions_text, text_of
from brute_force_numbers import outcomes

import wfomc
from wfomc.evaluation.census import Census
from wfomc.studies.values import public

NO_PROBABILITY = "nothing has a probability"


@dataclass
class Question:
    """`command` is a key of COMMANDS. `spelling` has other names for symbols and variables."""

    command: str
    case: Case
    options: dict = field(default_factory=dict)
    by: str | tuple | None = None
    term: tuple | None = None  # to count by
    query: Case | None = None
    given: Case | None = None
    spelling: dict = field(default_factory=dict)
    # With this predicate, the problem is written as a network: a soft rule gives it e^(1/2).
    soft: str | None = None
    is_eager: bool = False  # to take the routes that are meant for large domains

    @property
    def unlabelled(self):
        return self.options.get("unlabelled", False)

    def spelled(self, text):
        return re.sub(r"(?<![\\\w])\w+", lambda word: self.spelling.get(word[0], word[0]), text)

    def text(self):
        if self.soft is None:
            return self.spelled(self.case.text())
        weights = {name: pair for name, pair in self.case.weights.items() if name != self.soft}
        sentence, _, rest = replace(self.case, weights=weights).text().partition("\nV = ")
        arguments = list(map(str.__add__, self.case.signature()[self.soft], "ABC"))
        rules = [f"{rule}." for rule in sentence.split(" &\n")]
        rules.append(f"0.5 {text_of(('atom', self.soft, arguments))}")
        return self.spelled("\n".join([*rules, f"V = {rest}"]))

    def problem(self):
        """One with data is read back from its own text."""
        data = {self.spelled(name): [] for name in self.case.data}
        for name, elements in sorted(self.case.given_facts()):
            data[self.spelled(name)].append(tuple(self.case.element_text(*e) for e in elements))
        problem = wfomc.parse(self.text(), "wfomcs" if self.soft is None else "mln", data=data)
        return wfomc.parse(str(problem)) if data else problem

    def text_of(self, sentence):
        if sentence is None:
            return None
        several = self.case.m is not None
        parts = [text_of(part, several) for part in sentence.conjuncts] + sentence.axiom_texts()
        text = definitions_text(sentence.conjuncts, several) + " & ".join(parts)
        return self.spelled(self.case.with_numerals(text))

    def term_text(self):
        return self.term and self.text_of(Case([self.term], 0))

    def __str__(self):
        sentences = {"query": self.text_of(self.query), "given": self.text_of(self.given)}
        asked = self.options | sentences | {"by": self.by and self.spelled(str(self.by))}
        asked |= {"term": self.term_text(), "is_eager": self.is_eager, "data": self.case.data}
        settings = ", ".join(f"{key}={value!r}" for key, value in asked.items() if value)
        return f"{self.command}: {settings}\n{self.text()}"


def _joined(case, sentence):
    if sentence is None:
        return case
    fields = ("conjuncts", "axioms", "linear")
    return replace(case, **{f: getattr(case, f) + getattr(sentence, f) for f in fields})


def _count(case, unlabelled):
    return sum(world.weigh(models) for world, models in case.worlds(unlabelled))


def _ratio(part, whole):
    if isinstance(part, sympy.Expr) or isinstance(whole, sympy.Expr):
        return sympy.sympify(part) / whole
    return Fraction(part) / whole


def _is_zero(value):
    return sympy.cancel(value) == 0 if isinstance(value, sympy.Expr) else value == 0


def are_equal(first, second):
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(are_equal(first[k], second[k]) for k in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(are_equal, first, second))
    if isinstance(first, str | list | dict) or isinstance(second, str | list | dict):
        return first == second
    if isinstance(first, float | sympy.Float):  # of a network, to 15 digits
        return math.isclose(first, second, rel_tol=1e-13, abs_tol=1e-20)
    return _is_zero(first - second)


class Count:
    def expected(self, question):
        return _count(question.case, question.unlabelled)

    def found(self, question):
        return wfomc.count(question.problem(), **question.options)


class Ground(Count):
    def found(self, question):
        to = "opb" if question.case.n % 2 else "cnf"
        return wfomc.count(wfomc.parse(wfomc.ground(question.problem(), to=to), to))


class PlainEvaluation(Count):
    """What `--verify` compares with."""

    def found(self, question):
        problem = replace(question.problem(), unlabelled=question.unlabelled)
        return public(Census(problem).counts(problem).get((), 0))


class CountBy:
    def values(self, question, world):
        return world.tables.sums((1, table) for table in world.atoms_of(question.by))

    def text(self, question):
        return question.spelled(question.by)

    def expected(self, question):
        row = Counter()
        for world, models in question.case.worlds(question.unlabelled):
            sizes = self.values(question, world)
            row.update({size: world.weigh(models & where) for size, where in sizes.items()})
        last = max((size for size in row if not _is_zero(row[size])), default=0)
        return [row[size] for size in range(last + 1)]

    def found(self, question):
        row = wfomc.count(question.problem(), by=self.text(question), **question.options)
        # Where a network's weights cancel, a 0 cannot be certified, so it stays in the row.
        while question.soft is not None and row[1:] and row[-1] == 0:
            row.pop()
        return row


class CountByTerm(CountBy):
    def values(self, question, world):
        return outcomes(world, question.term, {})

    def text(self, question):
        return question.term_text()


class JointCount:
    def expected(self, question):
        counts = Counter()
        for world, models in question.case.worlds(question.unlabelled):
            parts = {(): models}
            for name in question.by:
                sums = world.tables.sums((1, table) for table in world.atoms_of(name))
                parts = {
                    (*sizes, size): both
                    for sizes, where in parts.items()
                    for size, exactly in sums.items()
                    if (both := where & exactly)
                }
            counts.update({sizes: world.weigh(where) for sizes, where in parts.items()})
        return {sizes: count for sizes, count in counts.items() if not _is_zero(count)}

    def found(self, question):
        by = tuple(map(question.spelled, question.by))
        counts = wfomc.count(question.problem(), by=by, **question.options)
        # As in a row, a network's 0 stays where it cannot be certified.
        return {sizes: c for sizes, c in counts.items() if question.soft is None or c != 0}


class Sequence:
    """Sizes share their work, so they go down as well as up."""

    def _sizes(self, case):
        used = [*case.named(), *(e for _, elements in case.given_facts() for e in elements)]
        least = max((e + 1 for domain, e in used if domain == "V"), default=0)
        return [*range(least, case.n + 1), least]

    def expected(self, question):
        case = question.case
        return [_count(replace(case, n=n), question.unlabelled) for n in self._sizes(case)]

    def found(self, question):
        case, problem = question.case, question.problem()
        fixed = {} if case.m is None or "K" in case.ranges else {"K": case.m}
        return list(wfomc.sequence(problem, self._sizes(case), sizes=fixed, **question.options))


class Query:
    def expected(self, question):
        known = _joined(question.case, question.given)
        narrowed = _joined(known, question.query)
        # Up to isomorphism, the elements that the query names stay fixed in the whole count too.
        terms = [e if domain == "V" else (domain, e) for domain, e in narrowed.named()]
        whole = replace(known, conjuncts=known.conjuncts + [("=", term, term) for term in terms])
        if _is_zero(total := _count(whole, question.unlabelled)):
            return NO_PROBABILITY
        return _ratio(_count(narrowed, question.unlabelled), total)

    def found(self, question):
        query, given = question.text_of(question.query), question.text_of(question.given)
        return wfomc.query(question.problem(), query, given=given, **question.options)


class Marginals:
    def expected(self, question):
        case = _joined(question.case, question.given)
        known = {(name, terms) for name, terms, _ in case.evidence}
        # A condition that is a literal counts as evidence.
        for part in question.given.conjuncts if question.given else ():
            while part[0] == "~":
                part = part[1]
            known.add(part[1:] if part[0] == "atom" and part[2] else None)
        shares, total = Counter(), 0
        for world, models in case.worlds():
            total += world.weigh(models)
            for (name, elements), table in world.facts().items():
                terms = tuple(e if domain == "V" else (domain, e) for domain, e in elements)
                if (
                    name not in (*FUNCTIONS, *case.closed, *case.data)
                    and (name, terms) not in known
                ):
                    text = question.spelled(case.with_numerals(text_of(("atom", name, terms))))
                    shares.update({text: world.weigh(models & table)})
        if _is_zero(total):
            return NO_PROBABILITY
        return {atom: _ratio(share, total) for atom, share in shares.items()}

    def found(self, question):
        given = question.text_of(question.given)
        return wfomc.marginals(question.problem(), given=given, **question.options)


class Models:
    """Each model is compared as a sorted list of texts. Up to isomorphism, the least copy is."""

    def _least_copy(self, question, facts):
        renamings = question.case.renamings() if question.unlabelled else [{}]
        return min(
            str(sorted((name, [r.get(e, e) for e in elements]) for name, elements in facts))
            for r in renamings
        )

    def expected(self, question):
        case = question.case
        listed = (min(c, key=repr) for c in case.classes()) if question.unlabelled else None
        return sorted(
            self._least_copy(question, [fact for fact in model if isinstance(fact[0], str)])
            for model in listed or case.structures()
        )

    def found(self, question):
        """The two forms of output must hold the same."""
        problem, options = question.problem(), question.options
        names = {question.spelled(name): name for name in question.case.symbols()}
        found = []
        records = wfomc.models(problem, json=True, **options)
        for texts, record in zip(wfomc.models(problem, **options), records, strict=True):
            facts = [
                (names[symbol], row)
                for symbol, value in record.items()
                for row in self._rows(question.case, names[symbol], value)
            ]
            assert sorted(texts) == sorted(self._texts(record, names)), (texts, record)
            found.append(self._least_copy(question, facts))
        return sorted(found)

    def _rows(self, case, name, value):
        """Of a predicate's true atoms, or of a function's graph."""
        domains = case.symbols()[name]

        def element(domain, text):
            texts = [case.element_text(domain, index) for index in range(case.size(domain))]
            return domain, texts.index(text)

        def graph(table, rest):
            if len(rest) == 1:
                return [[element(rest, table)]]
            return [[(rest[0], i), *row] for i, x in enumerate(table) for row in graph(x, rest[1:])]

        if name in FUNCTIONS:
            return graph(value, domains)
        rows = [[]] * value if isinstance(value, bool) else value
        return [list(map(element, domains, row)) for row in rows]

    def _texts(self, record, names):
        for symbol, value in record.items():
            if names[symbol] in FUNCTIONS:
                yield f"{symbol} = " + json.dumps(value).replace('"', "")
            elif isinstance(value, bool):
                yield from [symbol] * value
            else:
                yield from (f"{symbol}({','.join(row)})" for row in value)


COMMANDS = {
    "count": Count(),
    "plain evaluation": PlainEvaluation(),
    "ground": Ground(),
    "count --by": CountBy(),
    "count --by TERM": CountByTerm(),
    "count --by --by": JointCount(),
    "sequence": Sequence(),
    "query": Query(),
    "marginals": Marginals(),
    "models": Models(),
}
