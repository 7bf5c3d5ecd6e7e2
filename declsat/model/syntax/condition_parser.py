"""Reads a condition, and settles which of its words are keys and which are values."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from declsat.model import conditions as c
from declsat.model.conditions import ACTIVATION, ALWAYS, SELF, TARGET, Condition, Term, all_of, any_of
from declsat.model.syntax.aggregate_parser import parse_aggregate, scopeless_error
from declsat.model.syntax.condition_tokens import Tokeniser, Word
from declsat.model.syntax.context import PREFIXES, ConditionContext, warn_if_null
from declsat.model.syntax.parsing import CLOSE, END, OPEN, ParseNode, Parser, Precedences, Token, ungrouped
from declsat.model.syntax.spans import Span, excerpt
from declsat.model.syntax.time_parser import looks_like_duration, parse_duration
from declsat.values import Comparator

_LOGIC: Precedences = {"OR": ("disjunction", "flat"), "AND": ("conjunction", "flat")}
_ARITHMETIC: Precedences = {"PLUS": ("arithmetic", "left"), "TIMES": ("arithmetic", "left")}
_UNKNOWN_PREFIX = re.compile(r"[A-Za-z]\.(?!\d)")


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
        sides = _Sides(self._context, subject, None, Comparator.EQ)
        return c.Membership(sides.left(subject), tuple(map(sides.constant, members)), negated)

    def comparison(self, left: ParseNode | Token, sign: Token, right: ParseNode | Token) -> Condition:
        sides = _Sides(self._context, left, right, sign.meaning)
        if not (isinstance(left, ParseNode) and isinstance(right, ParseNode) and left.rule == "tuple"):
            return c.Comparison(sides.left(left), sign.meaning, sides.right(right))
        lefts, rights = left.children[1::2], right.children[1::2]
        if len(lefts) != len(rights):
            raise sign.span.error(f"this compares {len(lefts)} values with {len(rights)}.")
        return c.ProductComparison(tuple(map(sides.left, lefts)), sign.meaning, tuple(map(sides.right, rights)))


class _Sides:
    """The terms of one comparison. As a rule, a word on the left is a key and a word on the right is a value."""

    def __init__(
        self, context: ConditionContext, left: ParseNode | Token, right: ParseNode | Token | None, sign: Comparator
    ) -> None:
        self._context, self._ordered = context, sign not in (Comparator.EQ, Comparator.NE)
        self._on_left = on_left = list(_operands(left))
        operands = (*on_left, *_operands(right))
        prefixed = [each for each in operands if isinstance(each, c.Attribute)]
        has_aggregate = any(isinstance(each, c.Aggregate) for each in operands)
        self._may_be_seconds = has_aggregate or _subtracts(left) or _subtracts(right)
        self._has_prefix = bool(prefixed)
        self._keys = {read.key for read in prefixed}
        self._left_reads_own = any(
            isinstance(each, Word) or (isinstance(each, c.Attribute) and each.event == context.own) for each in on_left
        )

    def left(self, part: ParseNode | Token) -> Term:
        return self._term(part, self._is_key_on_left, in_sum=False)

    def right(self, part: ParseNode | Token) -> Term:
        return self._term(part, self._is_key_on_right, in_sum=False)

    def constant(self, token: Token) -> c.Constant:
        """After `is` and in a list all is taken for a value, but beside a difference `2h` is still a duration."""
        written = token.span.text
        is_duration = self._may_be_seconds and looks_like_duration(written) and written not in self._context.declared
        constant: c.Constant = (is_duration and parse_duration(token.span)) or token.meaning
        return constant

    def _term(self, part: ParseNode | Token, is_key: Callable[[Word], bool], in_sum: bool) -> Term:
        part = ungrouped(part)
        if isinstance(part, Token):
            operand: Term | Word = self.constant(part) if isinstance(part.meaning, c.Constant) else part.meaning
            return self._settle(operand, is_key(operand), in_sum) if isinstance(operand, Word) else operand
        if part.rule == "negative":
            return c.Arithmetic(c.Constant(0), "-", self._term(part.children[1], is_key, True))
        left, sign, right = part.children
        return c.Arithmetic(self._term(left, is_key, True), sign.span.text, self._term(right, is_key, True))

    def _settle(self, word: Word, is_key: bool, in_sum: bool) -> Term:
        bare, context = not word.span.is_quoted, self._context
        known = word.text in context.declared
        if bare and not known and _UNKNOWN_PREFIX.match(word.text):
            raise word.span.error(
                f"{excerpt(word.text)} reads no key: write A.key for the activation and T.key for the target. "
                "Quote a name that holds a dot."
            )
        is_key = is_key or (bare and in_sum and context.in_atom)
        may_be_duration = bare and (in_sum or self._may_be_seconds) and word.text not in context.declared.keys
        if (
            may_be_duration
            and (looks_like_duration(word.text) or not is_key)
            and (duration := parse_duration(word.span))
        ):
            return duration
        if not known and (error := scopeless_error(word.span)):
            if not is_key:
                raise error
            context.declared.doubtful_keys.setdefault(word.text, error)
        if is_key:
            return c.Attribute(context.own, word.text)
        as_key = f"{context.own}.{word.text}"
        if bare and in_sum:
            raise word.span.error(f"{excerpt(word.text)} is text, which has no arithmetic. Is {excerpt(as_key)} meant?")
        warn_if_null(word.span, context.declared)
        if bare and word.text not in context.declared.values and self._is_doubtful(word):
            advice = f"a key would be {excerpt(as_key)}"
            if is_duration := looks_like_duration(word.text):
                advice = "it is a duration only beside a date or a difference of dates, as in A.end - A.start > 2h"
            doubt = f"{excerpt(word.text)} is read as text. Quote it to say so; {advice}."
            word.span.warn(doubt, cause="duration" if is_duration else "text")
        return c.Constant(word.text)

    def _is_doubtful(self, word: Word) -> bool:
        is_out_of_place = self._names_key(word) or word in self._on_left
        return is_out_of_place or (self._ordered and (self._context.in_atom or not word.text[0].isalpha()))

    def _names_key(self, word: Word) -> bool:
        return not word.span.is_quoted and (word.text in self._keys or word.text in self._context.declared.keys)

    def _is_key_on_left(self, word: Word) -> bool:
        if not self._has_prefix or self._names_key(word):
            return True
        is_text = word.span.text[0] == "'" or (not word.span.is_quoted and word.text in self._context.declared.values)
        return self._context.in_atom and not is_text

    def _is_key_on_right(self, word: Word) -> bool:
        if self._left_reads_own or word.span.is_quoted:
            return False
        return not self._has_prefix or (self._context.in_atom and self._names_key(word))


def _subtracts(part: ParseNode | Token | None) -> bool:
    if isinstance(part, ParseNode):
        return any(map(_subtracts, part.children))
    return part is not None and part.terminal == "PLUS" and part.span.text == "-"


def _operands(part: ParseNode | Token | None) -> Iterator[Term | Word]:
    if isinstance(part, ParseNode):
        for child in part.children:
            yield from _operands(child)
    elif part is not None and part.terminal == "OPERAND":
        yield part.meaning
