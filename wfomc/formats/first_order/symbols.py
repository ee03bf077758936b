"""What a sentence declares of its symbols and ranges. That is read before the rest."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from lark import Token

from wfomc.errors import InputError
from wfomc.formats.first_order.syntax import (
    BINDING,
    Node,
    application,
    as_written,
    bare_word,
    binders,
    nodes_in,
    operands,
)
from wfomc.formats.first_order.vocabulary import VALUE, Vocabulary
from wfomc.formats.numbers import read_integer

# In a declaration: any domain, but the same one each time.
ANY_DOMAIN = "_"
# The kinds of nodes for `Constant`, `Function` and `Predicate`.
DECLARATIONS = ("constants", "values", "signature")
# The kinds of nodes whose parts are formulas.
_OF_FORMULAS = ("conjunction", "disjunction", "implication", "equivalence", "negation", "fact")


def constants_of(sentences: Iterable[Node]) -> list[Token]:
    """The names in `Constant[...]` conjuncts."""
    parts = (part for sentence in sentences for part in operands(sentence, "conjunction"))
    declarations = (part.children[1] for part in parts if part.data == "constants")
    return [name for declaration in declarations for name, _ in binders(declaration)]


def declared_positions(node: Any) -> Iterator[tuple[Token, int, Any]]:
    """Of a `Constant`, a `Function` or a `Predicate`: each symbol, position and span."""
    for name, span in binders(node.children[1]):
        if node.data == "signature":
            arguments, *value = node.children[2:]
            yield from ((name, i, each) for i, each in enumerate(arguments.children))
            yield from ((name, VALUE, each) for each in value)
        elif span is not None:
            yield name, VALUE, span


def is_only_a_link(node: Any) -> bool:
    """Whether a declaration names no domain. It then holds, and may be a subformula."""
    spans = [span for _, _, span in declared_positions(node)]
    return node.data == "signature" and all(bare_word(s.children[0]) == ANY_DOMAIN for s in spans)


def declare(vocabulary: Vocabulary, sentences: Sequence[Node], facts: Sequence[Node] = ()) -> None:
    """The constants, the symbols whose arity is needed ahead of their use, and all ranges."""
    for name in constants_of(sentences):
        if vocabulary.homes(name):
            message = f"'{name}' is an element already; give the constant another name"
            raise InputError(message, vocabulary.place(name))
        vocabulary.use(name, 0, is_function=True)
    for node in nodes_in(sentences, "second_order"):
        _declare_bound(vocabulary, node)
    has_sizes = False
    for node in nodes_in(sentences, "span", "signature", "size"):
        if node.data == "signature":
            _declare_signature(vocabulary, node)
        elif node.data == "size":
            has_sizes = True
        elif bare_word(node.children[0]) != ANY_DOMAIN or node.children[1:]:
            vocabulary.domain_in(node)
    for tree in [*sentences, *facts] if has_sizes else ():
        for name, arity in _predicates(tree):
            vocabulary.arities.setdefault(str(name), arity)


def _declare_bound(vocabulary: Vocabulary, node: Any) -> None:
    """It is a function if it is used, and never as a predicate."""
    _, name, arity, *spans, body = node.children
    place, shown = vocabulary.place(name), as_written(name)
    vocabulary.bound.add(str(name))
    if not any(body.scan_values(lambda part: isinstance(part, Token) and str(part) == name)):
        cure = "a definition sees it only if it is passed in square brackets"
        vocabulary.context.warn(f"'{shown}' is not used within its quantifier; {cure}", place)
        return
    as_predicates = [str(used) for used, _ in _predicates(body)]
    as_predicates += [str(size.children[0]) for size in nodes_in([body], "size")]
    number = read_integer(arity, vocabulary.place(arity), vocabulary.context.limits)
    vocabulary.context.limits.check("nesting", number, "this arity", place)
    if str(name) in as_predicates and any(span.data == "span" for span in spans):
        message = f"'{shown}' is a predicate, and 'in' gives the values of a function"
        cure = f"for its arguments, put a conjunct such as 'Predicate[{shown}: …]' in the body"
        raise InputError(message, place, cure)
    vocabulary.use(name, number, is_function=str(name) not in as_predicates)


def _declare_signature(vocabulary: Vocabulary, node: Any) -> None:
    keyword, names, arguments, *value = node.children
    for name, span in binders(names):
        if span is not None:
            message = f"after ':' come the domains, so {keyword.rstrip('[ ')}[...] takes no 'in'"
            raise InputError(message, vocabulary.place(name))
        vocabulary.use(name, len(arguments.children), is_function=bool(value))


def _predicates(node: Any, is_a_formula: bool = True) -> Iterator[tuple[Token, int]]:
    """Each with its number of arguments. A term looks like an atom, so its place must tell."""
    parts = node.children
    if node.data == "atom" and is_a_formula:
        yield parts[0], len(application(node)[1])
    elif node.data == "signature" and node.children[0].type == "SIGNATURE":
        yield from ((name, len(parts[2].children)) for name, _ in binders(parts[1]))
    elif node.data == "axiom":
        yield parts[1], 2
    elif node.data == "exactly_one":
        yield from ((name, 1) for name in parts[1].children)
    for part in (part for part in parts if not isinstance(part, Token)):
        is_a_body = node.data in (*BINDING, "second_order") and (
            node.data != "sum" or part is not parts[-1]
        )
        yield from _predicates(part, is_a_body or node.data in _OF_FORMULAS)
