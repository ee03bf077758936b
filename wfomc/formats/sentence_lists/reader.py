"""Reading a sentence list: one sentence to a line, over one domain that has no size yet."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from wfomc.errors import InputError, Source
from wfomc.formats.alchemy.database import Database
from wfomc.formats.context import Context
from wfomc.formats.first_order.domains import Domains
from wfomc.formats.first_order.sentences import SentenceReader
from wfomc.formats.first_order.syntax import parse_tree
from wfomc.formats.first_order.vocabulary import Vocabulary
from wfomc.formats.sentence_lists.grouping import check_grouping
from wfomc.logic.formula import (
    conjunction,
    conjuncts,
    for_all,
    free_variables,
)
from wfomc.logic.problem import Problem
from wfomc.logic.signature import Domain


def sentence_lines(source: Source) -> Iterator[Source]:
    """The lines of a sentence list that hold a sentence, without their comments."""
    for number, line in enumerate(source.text.split("\n"), 1):
        if text := line.partition("#")[0].rstrip():
            yield Source(source.name, text, number)


def read_listed_sentence(line: Context) -> Problem:
    """Free variables are universal, in each conjunct by itself."""
    parts: list[Any] = parse_tree("sentence-list", line).children
    vocabulary = Vocabulary(line, [Domain("V", None)], has_names=False)
    sentence, free = SentenceReader(vocabulary).rule(parts[0], is_hard=True)
    if free:
        sentence = conjunction(
            for_all(dict.fromkeys(sorted(free_variables(c)), "V"), c) for c in conjuncts(sentence)
        )
    check_grouping(line)
    return vocabulary.problem(sentence, ())


def read_only_sentence(context: Context, n: int | None, database: Database) -> Problem:
    database.declare(Domains(), [])
    lines = list(sentence_lines(context.source))
    if len(lines) != 1:
        raise InputError(
            f"{context.source.name} lists {len(lines)} sentences, where one is needed; "
            "'wfomc sequence' counts a whole list"
        )
    problem = read_listed_sentence(replace(context, source=lines[0]))
    problem = problem.at_size(n, dict(context.options.sizes))
    context.open_domains += [domain for domain in problem.domains if domain.size is None]
    return problem
