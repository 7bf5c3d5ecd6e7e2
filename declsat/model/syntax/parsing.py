"""Recursive descent with operator precedence, over tokens that were cut beforehand."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, TypeAlias

from declsat import limits
from declsat.errors import LimitError
from declsat.model.syntax.spans import Span

OPEN, CLOSE, END = "OPEN", "CLOSE", "$END"

Precedences: TypeAlias = Mapping[str, tuple[str, Literal["left", "right", "flat"]]]
"""For each infix terminal, loosest first, the rule that it makes and how a run of it associates."""


@dataclass(frozen=True)
class Token:
    """`terminal` is its name in the grammar, and `meaning` whatever the tokeniser made of it."""

    terminal: str
    span: Span
    meaning: Any = None


class ParseNode:
    """One use of a grammar rule. Its span is that of its first token."""

    def __init__(self, rule: str, *children: Any) -> None:
        self.rule, self.children = rule, children
        self.span: Span = children[0].span
        below = max((child.depth for child in children if isinstance(child, ParseNode)), default=-1)
        # Brackets have their own count, so that adding some in print cannot push a tree over the limit.
        self.depth: int = below if rule == "group" else below + 1
        check_nesting(self.depth, self.span)


class Parser:
    """Looks one token ahead. `complain` words an error, given the last token that fitted and the one that does not."""

    def __init__(self, tokens: Iterable[Token], whole: Span, complain: Callable[[Token | None, Token], str]) -> None:
        self._tokens, self._complain = _balanced(tokens, whole), complain
        self._previous: Token | None = None
        self.next = next(self._tokens)

    def accept(self, *terminals: str) -> Token | None:
        return self.expect(*terminals) if self.next.terminal in terminals else None

    def expect(self, *terminals: str) -> Token:
        if self.next.terminal not in terminals:
            raise self.next.span.error(self._complain(self._previous, self.next))
        self._previous, self.next = self.next, next(self._tokens, self.next)
        return self._previous

    def prefixes(self, *terminals: str) -> list[Token]:
        """A run of prefix operators, innermost first."""
        return list(iter(lambda: self.accept(*terminals), None))[::-1]

    def infix(self, first: Any, operand: Callable[[], Any], precedences: Precedences) -> Any:
        """The tree of `first` and all the operators and operands that follow it."""
        parts = [first]
        while sign := self.accept(*precedences):
            parts += [sign, operand()]
        return _tree(parts, precedences)


def _tree(parts: list[Any], precedences: Precedences) -> Any:
    """Operands and signs alternate in `parts`. The loosest sign goes to the root."""
    if len(parts) == 1:
        return parts[0]
    loosest = min((sign.terminal for sign in parts[1::2]), key=list(precedences).index)
    rule, associativity = precedences[loosest]
    cuts = [at for at in range(1, len(parts), 2) if parts[at].terminal == loosest]
    row: list[Any] = []
    for start, stop in pairwise([-1, *cuts, len(parts)]):
        row += [_tree(parts[start + 1 : stop], precedences), *parts[stop : stop + 1]]
    while len(row) > 3 and associativity != "flat":
        three = slice(3) if associativity == "left" else slice(-3, None)
        row[three] = [ParseNode(rule, *row[three])]
    return ParseNode(rule, *row)


def ungrouped(part: Any) -> Any:
    """The node or token inside any brackets."""
    while isinstance(part, ParseNode) and part.rule == "group":
        part = part.children[1]
    return part


def check_nesting(depth: int, place: Span) -> None:
    if depth > limits.MAX_NESTING:
        raise place.error(
            f"this is nested more than {limits.MAX_NESTING} deep, which is the limit on nesting.", LimitError
        )


def _balanced(tokens: Iterable[Token], whole: Span) -> Iterator[Token]:
    opened: list[Token] = []
    for token in tokens:
        if token.terminal == OPEN:
            opened.append(token)
            check_nesting(len(opened), token.span)
        elif token.terminal == CLOSE:
            if not opened:
                raise token.span.error("this ')' closes nothing.")
            opened.pop()
        yield token
    if opened:
        raise opened[-1].span.error("this '(' is never closed.")
    yield Token(END, whole[len(whole.text) :])
