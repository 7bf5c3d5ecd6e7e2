"""Reads an LTLf formula, and gives each `as` its scope."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, assert_never

from declsat.model.conditions import SELF
from declsat.model.formulas import Apply, AtLeast, Atom, Bind, Formula, Operator, Truth, apply
from declsat.model.syntax.condition_parser import parse_condition
from declsat.model.syntax.context import ConditionContext, Declared
from declsat.model.syntax.parsing import (
    CLOSE,
    END,
    OPEN,
    ParseNode,
    Parser,
    Precedences,
    Token,
    check_nesting,
    ungrouped,
)
from declsat.model.syntax.spans import Span, excerpt
from declsat.model.templates import parse_count

_PRECEDENCES: Precedences = {
    "IFF": ("infix", "right"),
    "IMPLIES": ("implication", "right"),
    "OR": ("disjunction", "flat"),
    "AND": ("conjunction", "flat"),
    "INFIX": ("infix", "right"),
}
_TOKEN = re.compile(
    r"""\s*(?:(?P<IFF><->|<=>|↔)|(?P<IMPLIES>->|=>|→)|(?P<OR>\|\|?|∨)|(?P<AND>&&?|∧)|(?P<PREFIX>[!~¬])
    |(?P<OPEN>\()|(?P<CLOSE>\))|(?P<COUNT>F\[[^\[\]]*\])|(?P<BRACES>\{(?:[^{}]|\{[^{}]*+\})*+\})
    |(?P<NAME>"_*"|[\w?$@](?:[^\s(){}\[\]!~&|<>=,;"¬∧∨→↔-]|-(?!>))*)|(?P<STRAY>\S))""",
    re.VERBOSE,
)
_CASELESS_KEYWORDS = {"true": "TRUTH", "false": "TRUTH", "as": "AS", "and": "AND", "or": "OR", "not": "PREFIX"}
_KEYWORDS = dict.fromkeys(("X", "WX", "F", "G", "Y", "O", "H"), "PREFIX") | dict.fromkeys("URWS", "INFIX")
_OPERATORS = {operator.value: operator for operator in Operator}
_RUN_OF_PREFIXES = re.compile(r"[XFGYOH]{2,}")
_BEFORE_OPERAND = re.compile(r"""\s*(?:[(!"]|(?!(?:[URWS]|(?i:as|and|or))\b)\w)""")


def parse_formula(span: Span, declared: Declared) -> Formula:
    if not span:
        raise span.error("a formula is missing here, such as G(a -> F b).")
    formula = _FormulaBuilder(declared).build(_FormulaParser(_tokens(span), span, _complaint).formula(END))
    check_nesting(_depth(formula), span)  # Each `as` nests what follows it, without any bracket.
    return formula


class _FormulaParser(Parser):
    def formula(self, closing: str) -> ParseNode:
        tree: ParseNode = self.infix(self._unary(), self._unary, _PRECEDENCES)
        self.expect(closing)
        return tree

    def _unary(self) -> ParseNode:
        signs, token = self.prefixes("PREFIX", "COUNT"), self.expect(OPEN, "TRUTH", "NAME", "BRACES")
        if token.terminal == OPEN:
            node = ParseNode("group", token, self.formula(CLOSE))
        elif token.terminal == "TRUTH":
            node = ParseNode("truth", token)
        else:
            atom = [token, *filter(None, [self.accept("BRACES")])]
            binds = self.accept("AS")
            node = ParseNode("binder", *atom, binds, self.expect("NAME")) if binds else ParseNode("atom", *atom)
        for sign in signs:
            node = ParseNode("prefix" if sign.terminal == "PREFIX" else "at_least", sign, node)
        return node


def is_keyword(word: str) -> bool:
    return word in _KEYWORDS or word.lower() in _CASELESS_KEYWORDS


def _tokens(span: Span) -> Iterator[Token]:
    for match in _TOKEN.finditer(span.masked):
        terminal = str(match.lastgroup)
        piece = span.group(match, terminal)
        if _RUN_OF_PREFIXES.fullmatch(piece.text) and _BEFORE_OPERAND.match(span.masked, match.end()):
            yield from (Token("PREFIX", piece[at : at + 1]) for at in range(len(piece.text)))
        else:
            yield Token(_KEYWORDS.get(piece.text) or _CASELESS_KEYWORDS.get(piece.text.lower(), terminal), piece)


def _complaint(previous: Token | None, token: Token) -> str:
    text = token.span.text
    if text in ("{", '"', "'"):
        return f"this {text} is never closed."
    after = f"after {excerpt(previous.span.text)}" if previous else "at the start of a formula"
    cause = f"{excerpt(text)} cannot stand {after}."
    if token.terminal == END:
        cause = f"the formula ends too early: something must come {after}."
    if previous and previous.terminal == "NAME" and token.terminal in ("NAME", "PREFIX", "OPEN"):
        return f"{cause} Put an operator between them (X WX F G U R W Y O H S & | ->), or quote a name with spaces."
    for suspect in (token, previous):
        if suspect and suspect.span.text in _KEYWORDS:
            return f'{cause} {suspect.span.text} is an operator; an activity of that name is "{suspect.span.text}".'
    return cause


@dataclass(frozen=True)
class _FormulaBuilder:
    """Has one method for each rule of the grammar. `bound` names the events in scope, outermost first."""

    declared: Declared
    bound: tuple[str, ...] = ()

    def build(self, node: ParseNode) -> Formula:
        node = ungrouped(node)
        formula: Formula = getattr(self, node.rule)(*node.children)
        return formula

    def truth(self, token: Token) -> Formula:
        return Truth(token.span.text.lower() == "true")

    def prefix(self, sign: Token, operand: ParseNode) -> Formula:
        return apply(_OPERATORS.get(sign.span.text, Operator.NOT), self.build(operand))

    def at_least(self, sign: Token, operand: ParseNode) -> Formula:
        # One spare, because the translation of ExactlyN counts to N + 1.
        count = parse_count(sign.span[2:-1].strip(), spare=1)
        formula = self.build(operand)
        return AtLeast(count, formula) if count else Truth(True)

    def infix(self, left: ParseNode, sign: Token, right: ParseNode) -> Formula:
        return apply(_OPERATORS.get(sign.span.text, Operator.IFF), self.build(left), self.build(right))

    def disjunction(self, *parts: Any) -> Formula:
        return Apply(Operator.OR, tuple(map(self.build, parts[::2])))

    def conjunction(self, *parts: Any) -> Formula:
        return self._conjoin(parts[::2])

    def implication(self, premise: ParseNode, _sign: Token, conclusion: ParseNode) -> Formula:
        return self._imply(premise.children[::2] if premise.rule == "conjunction" else (premise,), conclusion)

    def atom(self, name: Token, condition: Token | None = None) -> Atom:
        names = name.span[1:-1].split(",") if name.terminal == "BRACES" else [name.span]
        if name.terminal == "BRACES" and re.search(r"[<>=]|\sis\s", name.span.masked):
            raise name.span.error('a condition needs an activity before it. Quote one named like an operator: "X".')
        context = ConditionContext({bound: bound for bound in self.bound}, SELF, self.declared)
        test = parse_condition(condition.span[1:-1].strip() if condition else Span(""), context)
        return Atom(tuple(dict.fromkeys(each.name("an activity") for each in names)), test)

    def binder(self, *parts: Token) -> Formula:
        raise parts[-2].span.error(
            "'as' binds an event for the right side of an '&' or '->' that follows directly, "
            "as in G(a as p -> F b{x = p.x})."
        )

    def _conjoin(self, parts: Sequence[ParseNode]) -> Formula:
        formulas: list[Formula] = []
        for at, part in enumerate(parts, start=1):
            if ungrouped(part).rule == "binder" and at < len(parts):
                atom, name, inside = self._bind(ungrouped(part))
                formulas.append(Bind(atom, name, Operator.AND, inside._conjoin(parts[at:])))
                break
            formulas.append(self.build(part))
        return formulas[0] if len(formulas) == 1 else Apply(Operator.AND, tuple(formulas))

    def _imply(self, premises: Sequence[ParseNode], conclusion: ParseNode) -> Formula:
        """`c & a as p -> d` is read as `c -> (a as p -> d)`, which says the same and lets d read p."""
        for at, premise in enumerate(premises):
            if ungrouped(premise).rule == "binder":
                atom, name, inside = self._bind(ungrouped(premise))
                bind = Bind(atom, name, Operator.IMPLIES, inside._imply(premises[at + 1 :], conclusion))
                return apply(Operator.IMPLIES, self._conjoin(premises[:at]), bind) if at else bind
        if not premises:
            return self.build(conclusion)
        return apply(Operator.IMPLIES, self._conjoin(premises), self.build(conclusion))

    def _bind(self, binder: ParseNode) -> tuple[Atom, str, _FormulaBuilder]:
        *atom, _as, token = binder.children
        name = token.span.text
        if not re.fullmatch(r"[^\W\d]\w*", name):
            raise token.span.error(f"an event is bound to a single word, such as p, not to {excerpt(name)}.")
        check_nesting(len(self.bound) + 1, token.span)
        return self.atom(*atom), name, replace(self, bound=(*self.bound, name))


def _depth(formula: Formula) -> int:
    match formula:
        case Apply(_, operands):
            return 1 + max(map(_depth, operands))
        case Bind(body=inner) | AtLeast(operand=inner):
            return 1 + _depth(inner)
        case Truth() | Atom():
            return 0
        case _:
            assert_never(formula)
