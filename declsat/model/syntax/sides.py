"""Settles which words of a comparison are keys, which are text and which are durations."""

import re
from collections.abc import Callable, Iterator

from declsat.model import conditions as c
from declsat.model.conditions import Term
from declsat.model.syntax.aggregate_parser import scopeless_error
from declsat.model.syntax.condition_tokens import Word
from declsat.model.syntax.context import ConditionContext, warn_if_null
from declsat.model.syntax.parsing import ParseNode, Token, ungrouped
from declsat.model.syntax.spans import excerpt
from declsat.model.syntax.time_parser import looks_like_duration, parse_duration
from declsat.values import Comparator

_UNKNOWN_PREFIX = re.compile(r"[A-Za-z]\.(?!\d)")


class Sides:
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
