"""Inferring the domains of arguments, values and names from their use, where there are several.

Positions that hold the same term are joined, as in unification. Quantifiers and elements fix them.
"""

from collections.abc import Hashable, Iterable
from typing import Any

from lark import Token

from wfomc.errors import InputError, Place
from wfomc.formats.first_order.syntax import Node, application, binders, first_token
from wfomc.formats.first_order.vocabulary import VALUE, Vocabulary
from wfomc.logic.axioms import built_in_role
from wfomc.logic.partition import Partition

# What each variable in scope stands for. A free name of a rule gets an entry at its first use.
_Scope = dict[str, Hashable]
# The key for the domain of the built-in order.
_ORDER = "order"


def infer_domains(vocabulary: Vocabulary, trees: Iterable[Node]) -> None:
    """Each tree has its own free variables. Precondition: the constants are in the vocabulary."""
    if len(vocabulary.domains) > 1:
        inference = _Inference(vocabulary)
        for tree in trees:
            inference.free = {}
            inference.formula(tree, {})
        vocabulary.inferred = inference.result()


def _position(symbol: Token, position: int) -> tuple[str, int]:
    """As text, since tokens of different types are never equal."""
    return str(symbol), position


class _Inference:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.free: _Scope = {}
        self._vocabulary = vocabulary
        self._classes = Partition()
        self._keys: set[Hashable] = set()
        # By class: its domain, and the place that says so.
        self._known: dict[Hashable, tuple[str, Place | None]] = {}
        for key, domain in vocabulary.inferred.items():
            self._fix(key, domain, None)
            if isinstance(key, tuple) and built_in_role(key[0]) is not None:
                self._fix(_ORDER, domain, None)

    def result(self) -> dict[Hashable, str]:
        roots = ((key, self._classes.find(key)) for key in self._keys)
        return {key: self._known[root][0] for key, root in roots if root in self._known}

    def formula(self, node: Any, scope: _Scope) -> None:
        parts = node.children
        match node.data:
            case "atom":
                name, arguments = application(node)
                self._arguments(name, arguments, scope)
                if built_in_role(name) is not None:
                    self._join([_position(name, 0), _position(name, 1), _ORDER], name)
            case "equality" | "value":
                sides = [self._term(side, scope) for side in parts[::2]]
                self._join(sides, parts[1])
            case "universal" | "existential" | "counting":
                self.formula(parts[-1], scope | self._bound(parts[-2]))
            case "constants":
                for name, domain in binders(parts[1]):
                    if domain is not None:
                        self._declare(_position(name, VALUE), domain)
            case "exactly_one":
                self._join([_position(name, 0) for name in parts[1].children], parts[0])
            case "axiom":
                self._join([_position(parts[1], 0), _position(parts[1], 1)], parts[1])
            case _:
                for part in parts:
                    if not isinstance(part, Token):
                        self.formula(part, scope)

    def _bound(self, node: Any) -> _Scope:
        for name, domain in binders(node):
            if domain is None:
                example = f"{name} in {next(iter(self._vocabulary.domains))}"
                raise InputError(
                    f"there are several domains, so say which '{name}' is in, as in '{example}'",
                    self._vocabulary.place(name),
                )
            self._declare(name.start_pos, domain)
        return {name: name.start_pos for name, _ in binders(node)}

    def _arguments(self, name: Token, arguments: list[Node], scope: _Scope) -> None:
        for position, argument in enumerate(arguments):
            self._join(
                [self._term(argument, scope), _position(name, position)], first_token(argument)
            )

    def _term(self, node: Any, scope: _Scope) -> Hashable:
        """The key that stands for the term's domain."""
        if not isinstance(node, Token) and node.data not in ("atom", "operation"):
            return object()  # the reader refuses it
        name, arguments = (node, []) if isinstance(node, Token) else application(node)
        if arguments or (name not in scope and self._vocabulary.is_constant(name)):
            self._arguments(name, arguments, scope)
            return _position(name, VALUE)
        key = name.start_pos
        if name in scope:
            self._join([key, scope[name]], name)
        elif len(homes := self._vocabulary.homes(name)) == 1:
            self._fix(key, homes[0], self._vocabulary.place(name))
        elif not homes:
            self._join([key, self.free.setdefault(name, key)], name)
        return key

    def _declare(self, key: Hashable, domain: Token) -> None:
        self._fix(key, self._vocabulary.known_domain(domain), self._vocabulary.place(domain))

    def _fix(self, key: Hashable, domain: str, place: Place | None) -> None:
        self._known[fixed := object()] = domain, place
        self._merge([fixed, key], place)

    def _join(self, keys: list[Hashable], token: Token) -> None:
        self._merge(keys, self._vocabulary.place(token))

    def _merge(self, keys: list[Hashable], place: Place | None) -> None:
        self._keys.update(keys)
        roots = [self._classes.find(key) for key in keys]
        known = [self._known[root] for root in roots if root in self._known]
        for domain, other in known:
            if domain != known[0][0]:
                raise InputError(
                    f"a clash of domains: this is in {known[0][0]}, but must be in {domain}",
                    place,
                    f"the problem has {domain} there"
                    if other is None
                    else f"{other}: {domain} comes from here\n{other.excerpt()}",
                )
        self._classes.join(keys)
        if known:
            # An argument remembers the use that fixed it, which is what a clash should show.
            is_new = len(known) < len(keys) and any(isinstance(key, tuple) for key in keys)
            self._known[self._classes.find(keys[0])] = (known[0][0], place) if is_new else known[-1]
