"""Reads a condition: its tokens as a syntax tree, and that tree as a Condition."""

import re
from functools import partial
from typing import Any

from declsat.model import conditions as c
from declsat.model.conditions import ACTIVATION, ALWAYS, SELF, TARGET, Condition, all_of, any_of
from declsat.model.syntax.aggregate_parser import parse_aggregate
from declsat.model.syntax.condition_tokens import Tokeniser
from declsat.model.syntax.context import PREFIXES, ConditionContext
from declsat.model.syntax.parsing import CLOSE, END, OPEN, ParseNode, Parser, Precedences, Token, ungrouped
from declsat.model.syntax.sides import Sides
from declsat.model.syntax.spans import Span, excerpt
from declsat.values import Comparator

_LOGIC: Precedences = {"OR": ("disjunction", "flat"), "AND": ("conjunction", "flat")}
_ARITHMETIC: Precedences = {"PLUS": ("arithmetic", "left"), "TIMES": ("arithmetic", "left")}


def parse_condition(span: Span, context: ConditionContext) -> Condition:
    """The condition that the span holds. An empty one always holds."""
    if not span:
        return ALWAYS
    parser = _ConditionParser(Tokeniser(span, context, partial(_aggregate, context)), span, _complaint)
    tree = parser.infix(parser.test(), parser.test, _LOGIC)
    parser.expect(END)
    return _ConditionBuilder(context).build(tree)


def _aggregate(context: ConditionContext, text: Span) -> c.Aggregate:
    if context.no_aggregate:
        raise text.error(context.no_aggregate)
    nested = "aggregates do not nest. Compare the two in the condition around them, or write two constraints."
    inside = ConditionContext(PREFIXES if context.in_atom else context.events, TARGET, context.declared, nested)

    def parse_where(where: Span) -> Condition:
        for prefix in re.finditer(r"(?<![\w.])(\w*)\.[^\W\d]", where.masked) if context.in_atom else ():
            if prefix[1] not in PREFIXES and prefix[1] in ("", *context.events):
                raise where[prefix.start() :].error(
                    "inside an aggregate, write A.key for the event under test and T.key for the one counted. "
                    "Bound events cannot be read here."
                )
        return parse_condition(where, inside)

    return parse_aggregate(text, context.own, parse_where)


class _ConditionParser(Parser):
    def test(self, may_be_term: bool = False) -> Any:
        """A bracket may open a condition, a term or a tuple, so what comes first in it `may_be_term`."""
        negations = self.prefixes("NOT")
        test = self._plain_test(may_be_term and not negations)
        for sign in negations:
            test = ParseNode("negation", sign, test)
        return test

    def _plain_test(self, may_be_term: bool) -> Any:
        if token := self.accept("SAME", "DIFFERENT", "EXIST", "TEST"):
            return ParseNode("whole_test", token)
        left = None
        if opening := self.accept(OPEN):
            inner = self.test(may_be_term=True)
            if isinstance(core := ungrouped(inner), ParseNode) and core.rule not in ("arithmetic", "negative"):
                return ParseNode("group", opening, self.infix(inner, self.test, _LOGIC), self.expect(CLOSE))
            if self.next.terminal == "COMMA":
                left, sign = self._tuple(opening, inner), self.expect("COMPARE", "IS")
                return ParseNode("comparison", left, sign, self._tuple(self.expect(OPEN), self._term()))
            left = ParseNode("group", opening, inner, self.expect(CLOSE))
        left = self._term(left)
        if may_be_term and self.next.terminal in (CLOSE, "COMMA"):
            return left
        if members := self.accept("IN"):
            return ParseNode("membership", left, members)
        return ParseNode("comparison", left, self.expect("COMPARE", "IS"), self._term())

    def _tuple(self, opening: Token, first: Any) -> ParseNode:
        parts = [opening, first, self.expect("COMMA"), self._term()]
        while comma := self.accept("COMMA"):
            parts += [comma, self._term()]
        return ParseNode("tuple", *parts, self.expect(CLOSE))

    def _term(self, first: Any = None) -> Any:
        return self.infix(first or self._factor(), self._factor, _ARITHMETIC)

    def _factor(self) -> Any:
        signs, token = self.prefixes("MINUS"), self.expect("OPERAND", OPEN)
        factor: Any = ParseNode("group", token, self._term(), self.expect(CLOSE)) if token.terminal == OPEN else token
        for sign in signs:
            factor = ParseNode("negative", sign, factor)
        return factor


def _complaint(previous: Token | None, token: Token) -> str:
    if previous and previous.terminal == "OPERAND" and token.terminal in (END, "AND", "OR", "CLOSE"):
        return (
            f"{excerpt(previous.span.text)} is not compared with anything. A test looks like A.amount > 5 or "
            "A.paid is true. Quote a key or value that holds 'and' or 'or'."
        )
    after = f" after {excerpt(previous.span.text)}" if previous else ""
    if token.terminal == END:
        return f"the condition ends too early: something must come{after}."
    advice = " Join two tests with 'and'." if token.terminal in ("COMPARE", "IS") and previous else ""
    if previous and previous.terminal == token.terminal == "COMPARE":
        advice = " The comparisons are = != < <= > >=."
    if token.terminal == "COMMA":
        advice = " Write numbers like 1000.5 and lists like A.x in (u, v), and quote a value that holds a comma."
    return f"{excerpt(token.span.text)} cannot stand{after or ' at the start of a condition'}.{advice}"


class _ConditionBuilder:
    """Has one method for each rule of the grammar that yields a condition."""

    def __init__(self, context: ConditionContext) -> None:
        self._context = context

    def build(self, node: ParseNode) -> Condition:
        node = ungrouped(node)
        condition: Condition = getattr(self, node.rule)(*node.children)
        return condition

    def disjunction(self, *parts: Any) -> Condition:
        return any_of(*map(self.build, parts[::2]))

    def conjunction(self, *parts: Any) -> Condition:
        return all_of(*map(self.build, parts[::2]))

    def negation(self, _not: Token, operand: ParseNode) -> Condition:
        return c.Not(self.build(operand))

    def whole_test(self, token: Token) -> Condition:
        read, context = token.meaning, self._context
        if isinstance(read, Condition):
            return read
        events = (*context.events, SELF) if context.in_atom else (ACTIVATION, TARGET)
        if token.terminal == "EXIST":
            events = (read.event or context.own,) * 2
        if len(events) != 2:
            raise token.span.error("in a formula this needs exactly one bound event. Write it out, as in key = p.key.")
        left, right = (c.Attribute(event, read.key) for event in events)
        return c.Comparison(left, Comparator.NE if token.terminal == "DIFFERENT" else Comparator.EQ, right)

    def membership(self, subject: ParseNode | Token, token: Token) -> Condition:
        negated, members = token.meaning
        sides = Sides(self._context, subject, None, Comparator.EQ)
        return c.Membership(sides.left(subject), tuple(map(sides.constant, members)), negated)

    def comparison(self, left: ParseNode | Token, sign: Token, right: ParseNode | Token) -> Condition:
        sides = Sides(self._context, left, right, sign.meaning)
        if not (isinstance(left, ParseNode) and isinstance(right, ParseNode) and left.rule == "tuple"):
            return c.Comparison(sides.left(left), sign.meaning, sides.right(right))
        lefts, rights = left.children[1::2], right.children[1::2]
        if len(lefts) != len(rights):
            raise sign.span.error(f"this compares {len(lefts)} values with {len(rights)}.")
        return c.ProductComparison(tuple(map(sides.left, lefts)), sign.meaning, tuple(map(sides.right, rights)))
