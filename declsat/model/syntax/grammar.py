"""LALR parsing of tokens that were cut beforehand, since where a bare name ends depends on what precedes it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from declsat import limits
from declsat.errors import LimitError
from declsat.model.syntax.spans import Span

OPEN, CLOSE, END = "OPEN", "CLOSE", "$END"


@dataclass(frozen=True)
class Token:
    """`terminal` is its name in the grammar, and `meaning` whatever the tokeniser made of it."""

    terminal: str
    span: Span
    meaning: Any = None


@dataclass(frozen=True)
class ParseNode:
    """One use of a grammar rule. Its span is that of its first token."""

    rule: str
    children: tuple[Any, ...]
    span: Span
    depth: int


def parse(
    grammar: str, tokens: Iterable[Token], whole: Span, complain: Callable[[Token | None, Token], str]
) -> ParseNode:
    """The syntax tree. `complain` words the error, given the last token that fitted and the one that does not."""
    import lark

    parser = _parser(grammar).parse_interactive("")
    previous = None
    for token in _balanced(tokens, whole):
        try:
            carrier = lark.Token(token.terminal, "")
            carrier.value = token
            root = parser.feed_token(carrier)
        except lark.UnexpectedToken:
            raise token.span.error(complain(previous, token)) from None
        previous = token
    assert isinstance(root, ParseNode)
    return root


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


@cache
def _parser(grammar: str) -> Any:
    # Lark is imported late because most models have no condition, and it takes longer to load than they to read.
    import lark

    class NoLexer(lark.lexer.Lexer):
        def __init__(self, _configuration: object) -> None:
            pass

        def lex(self, *_state: object) -> Iterator[lark.Token]:
            return iter(())

    class Nodes(lark.Transformer[Any, Any]):
        def __default__(self, rule: str, parts: list[Any], meta: object) -> Any:
            if rule.startswith("_"):
                return lark.Tree(rule, parts)  # A repetition, which Lark splices into its parent.
            return _node(str(rule), [part.value if isinstance(part, lark.Token) else part for part in parts])

    return lark.Lark(grammar, parser="lalr", lexer=NoLexer, transformer=Nodes())


def _node(rule: str, children: list[ParseNode | Token]) -> ParseNode:
    below = max((child.depth for child in children if isinstance(child, ParseNode)), default=-1)
    # Brackets have their own count, so that adding some in print cannot push a tree over the limit.
    depth = below if rule == "group" else below + 1
    check_nesting(depth, children[0].span)
    return ParseNode(rule, tuple(children), children[0].span, depth)
