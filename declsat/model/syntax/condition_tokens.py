"""Cuts a condition into tokens. The hard part is where a bare key or value ends."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime

from declsat.model.conditions import ALWAYS, SELF, Aggregate, Attribute, Constant, Or, Within
from declsat.model.syntax.aggregate_parser import aggregate_at
from declsat.model.syntax.context import ConditionContext, warn_if_null
from declsat.model.syntax.parsing import CLOSE, OPEN, Token
from declsat.model.syntax.spans import QUOTED, Span, excerpt
from declsat.model.syntax.time_parser import parse_window
from declsat.values import Comparator, spelled


@dataclass(frozen=True)
class Word:
    """A name without a prefix: a key or a piece of text, depending on the comparison around it."""

    text: str
    span: Span


def _pattern(source: str) -> re.Pattern[str]:
    return re.compile(source, re.IGNORECASE)


_COMPARATORS = {each.value: each for each in Comparator} | {
    "==": Comparator.EQ,
    "<>": Comparator.NE,
    "≠": Comparator.NE,
    "≤": Comparator.LE,
    "≥": Comparator.GE,
}
_SPACE = _pattern(r"\s*")
_WORD_END = r"(?![^\s(\"'])"
_JOINER = rf"(?:&&|\|\||(?<![^\s)])(?:and|or){_WORD_END})"
_TEST_END = rf"\s*(?:$|\)|{_JOINER})"
_LIST_START = r"(?:is\s+)?(not\s+)?in\s*(?=\()"
_OPERATOR = _pattern(
    rf"(?P<AND>&&?|and{_WORD_END})|(?P<OR>\|\|?|or{_WORD_END})|(?P<IN>{_LIST_START})"
    rf"|(?P<IS>is(?P<is_not>\s+not{_WORD_END})?{_WORD_END})|(?P<COMPARE>[<>=!]=|<>|[<>=≠≤≥])"
    r"|(?P<PLUS>[-+])|(?P<TIMES>[*/])|(?P<COMMA>,)|(?P<CLOSE>\))"
)
_NOT = _pattern(rf"not{_WORD_END}|!(?!=)")
_TRUTH = _pattern(rf"(true|false)(?={_TEST_END})")
_SHORTHAND = _pattern(r"(?:(?P<SAME>same)|(?P<DIFFERENT>different)|(?P<EXIST>exists?))\s+(?![\s=<>!]|is\s|in\s*\()")
_WITHIN = _pattern(r"within\s*\((?:\s*([^\W\d]\w*)\s*,)?([^()]*)\)")
_PREFIX = _pattern(r"([^\W\d]\w*|)\.(?=[^\s.,)=<>])")
_INNER_PREFIX = _pattern(r"[-+*/]\s*+\(*+([^\W\d]\w*+)\.\S")
_TERM_END = rf"(?=\s*(?:$|[-+*/,)<>=!≠≤≥&|]|{_JOINER})|\s+(?:is\s|{_LIST_START}))"
_NUMBER = _pattern(rf"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[-+]?[0-9]++)?+{_TERM_END}")
_CLOCK = r"[T ][0-9]{2}:[0-9:.]++(?:Z|[-+][0-9]{2}(?::?[0-9]{2}(?::[0-9.]++)?)?)?"
_DATE = _pattern(rf"[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}(?:{_CLOCK})?{_TERM_END}")
_OTHER_DATE = _pattern(r"(?:\d\d?([-/])\d\d?\1\d{4}|\d{4}([-/])\d\d?\2\d\d?|\d\d/\d\d/\d\d|\d{4}-[01]\d)" + _TERM_END)

# Each of these finds the next place at which a bare name may end.
_MEMBER_STOP = _pattern(r"[(),]")
_VALUE_STOP = _pattern(rf"[()]|{_JOINER}")
_NAME_STOP = _pattern(rf"[(),<>=≠≤≥+*/|-]|!=|{_JOINER}|(?<=\s)(?:&\s|is{_WORD_END}|{_LIST_START})")
_SECOND_TEST = _pattern(r"[<>=]|\sis\s")
_CALCULATION = _pattern(r"\(|-?[0-9.]++\s++[+*/]\s++[-0-9.(]")  # `is 18 - 25` is more often a label.
_PREFIX_INSIDE = _pattern(r"(?<=[\s(%^])(\w++)\.\w")
_FOREIGN_OPERATOR = _pattern(r"[%^]\s*+\d|\snot$|\smod\s++\d")
_CALL = _pattern(r"(?<!\w)\w++\s*+\(")
_NUMBER_AFTER_HYPHEN = _pattern(r"(.*)-[0-9.]+")


class Tokeniser:
    """Alternates between an operand and an operator, as the same characters mean different things in each place."""

    def __init__(self, span: Span, context: ConditionContext, read_aggregate: Callable[[Span], Aggregate]) -> None:
        self._span, self._text, self._context = span, span.text, context
        self._read_aggregate = read_aggregate
        self._at = 0

    def __iter__(self) -> Iterator[Token]:
        last = None
        while self._more():
            yield from self._openings(last)
            if not self._more():
                return
            yield self._operand(last)
            while self._more():
                last = self._operator()
                yield last
                if last.terminal not in (CLOSE, "IN"):
                    break

    def _more(self) -> bool:
        self._take(_SPACE)
        return self._at < len(self._text)

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self._text, self._at):
            self._at = match.end()
        return match

    def _up_to(self, end: int) -> Span:
        start, self._at = self._at, end
        return self._span[start:end].strip()

    def _openings(self, last: Token | None) -> Iterator[Token]:
        while self._more() and not self._starts_text(last):
            if self._text[self._at] == "(":
                yield Token(OPEN, self._up_to(self._at + 1))
            elif _starts_test(last) and (match := self._take(_NOT)):
                yield Token("NOT", self._span.group(match, 0))
            elif self._text[self._at] == "-" and not _NUMBER.match(self._text, self._at):
                yield Token("MINUS", self._up_to(self._at + 1))
            else:
                return

    def _operator(self) -> Token:
        match = self._take(_OPERATOR)
        if match is None:
            return Token("STRAY", self._up_to(len(self._text)))
        span = self._span.group(match, 0).strip()
        if match["IN"]:
            return Token("IN", span, ("not" in match[0].lower(), self._members()))
        if match["IS"]:
            return Token("IS", span, Comparator.NE if match["is_not"] else Comparator.EQ)
        return Token(str(match.lastgroup), span, _COMPARATORS.get(match[0]))

    def _members(self) -> tuple[Token, ...]:
        opening, members = self._up_to(self._at + 1), []
        while self._more():
            quoted = QUOTED.match(self._text, self._at)
            member = self._up_to(self._end_of(_MEMBER_STOP, quoted.end() if quoted else self._at))
            if (prefix := _PREFIX.match(member.text)) and prefix[1] in self._context.events:
                raise member.error("a list holds values, not keys. Compare with '=' and 'or', or quote the text.")
            self._refuse_hidden_aggregate(member)
            members.append(Token("OPERAND", member, self._constant(member)))
            if self._up_to(self._at + 1).text == ")":
                return tuple(members)
        raise opening.error("this '(' is never closed.")

    def _operand(self, last: Token | None) -> Token:
        start = self._at
        if _starts_test(last) and (token := self._whole_test()):
            return token
        meaning: Aggregate | Attribute | Constant | Word | None
        if aggregate := self._aggregate_at(start):
            meaning = self._read_aggregate(self._up_to(start + len(aggregate.text)))
        elif self._starts_text(last):
            meaning = self._constant(self._name(whole=True))
        else:
            meaning = self._literal() or self._attribute() or self._word(_starts_test(last))
        if meaning is None:
            return self._operator()
        return Token("OPERAND", self._span[start : self._at].strip(), meaning)

    def _aggregate_at(self, start: int) -> Span | None:
        found = aggregate_at(self._span, start)
        return None if found is None or found.text in self._context.declared else found

    def _constant(self, value: Span) -> Constant:
        warn_if_null(value, self._context.declared)
        return Constant(value.value())

    def _whole_test(self) -> Token | None:
        if match := self._take(_TRUTH):
            return Token("TEST", self._span.group(match, 0), ALWAYS if spelled(match[0]) else Or(()))
        if match := self._take(_SHORTHAND):
            read = self._attribute(whole=True)
            key = read.key if read else self._name(whole=True).name("a key")
            return Token(str(match.lastgroup), self._span.group(match, 0), Attribute(read.event if read else "", key))
        if self._context.in_atom and (match := self._take(_WITHIN)):
            anchor = match[1] and self._event(self._span.group(match, 1))
            window = parse_window(self._span.group(match, 2).strip(), self._context.declared.calendar)
            return Token("TEST", self._span.group(match, 0), Within(anchor or None, window))
        return None

    def _starts_text(self, last: Token | None) -> bool:
        """After `is`, signs and commas are part of the value, unless it is quoted, bracketed or a calculation."""
        if last is None or last.terminal != "IS" or QUOTED.match(self._text, self._at):
            return False
        value = self._text[self._at : self._end_of(_VALUE_STOP, self._at)]
        if value.strip() not in self._context.declared.values and _CALCULATION.match(value):
            return False
        inner = {match[1] for match in _INNER_PREFIX.finditer(value)}
        return self._event_at(value.lstrip("-"), 0) is None and inner.isdisjoint(self._context.events)

    def _literal(self) -> Constant | None:
        match = self._take(_DATE) or self._take(_OTHER_DATE)
        if match and not isinstance(spelled(match[0]), datetime):
            raise self._span.group(match, 0).error(
                f"{match[0]} is not a date of the form 2024-01-31. Quote it if it is text, or put spaces around "
                "the signs if it is arithmetic."
            )
        if match:
            return Constant(spelled(match[0]))
        match = self._take(_NUMBER)
        return Constant(self._span.group(match, 0).number("a constant")) if match else None

    def _event_at(self, text: str, start: int) -> re.Match[str] | None:
        """The event prefix that starts here. In an atom any name may be one, so that an unbound one is noticed."""
        match = _PREFIX.match(text, start)
        if match is None or (not match[1] and (not self._context.in_atom or text[match.end()].isdigit())):
            return None
        return match if self._context.in_atom or match[1] in self._context.events else None

    def _event(self, prefix: Span) -> str:
        if prefix and prefix.text not in self._context.events:
            raise prefix.error(
                f"no event is bound as {excerpt(prefix.text)} here. 'a as {prefix.text}' binds one for the right side "
                "of the '&' or '->' that follows. Quote a key or value that holds a dot."
            )
        return self._context.events.get(prefix.text, SELF)

    def _attribute(self, whole: bool = False) -> Attribute | None:
        match = self._event_at(self._text, self._at)
        if match is None:
            return None
        self._at = match.end()
        return Attribute(self._event(self._span.group(match, 1)), self._key(self._name(whole), whole))

    def _word(self, is_first: bool) -> Constant | Word | None:
        name = self._name(whole=False)
        if not name:
            return None
        value = name.value()
        if not isinstance(value, str):
            return Constant(value)
        is_key = is_first and value not in self._context.declared.values
        return Word(self._key(name, whole=False) if is_key else value, name)

    def _name(self, whole: bool) -> Span:
        """With `whole`, the name is the last thing in its test, so it runs on through signs and commas."""
        if quoted := QUOTED.match(self._text, self._at):
            return self._up_to(quoted.end())
        name = self._up_to(self._end_of(_VALUE_STOP if whole else _NAME_STOP, self._at))
        if whole and _SECOND_TEST.search(name.text):
            raise name.error(f"{excerpt(name.text)} is more than one name. Add 'and' or 'or', or quote it.")
        self._refuse_hidden_aggregate(name)
        self._refuse_hidden_calculation(name, whole)
        return name

    def _refuse_hidden_aggregate(self, name: Span) -> None:
        for call in () if name.text in self._context.declared else _CALL.finditer(name.masked):
            if hidden := aggregate_at(name, call.start()):
                raise hidden.error(
                    "an aggregate stands alone, without A. before it, on one side of a comparison or in a calculation "
                    "after '=', '<' or '>'. Quote it if it is part of a name."
                )

    def _refuse_hidden_calculation(self, name: Span, whole: bool) -> None:
        """`abs(A.x)` and `A.x % 2` would pass for names, which no event has."""
        reads_event = any(match[1] in self._context.events for match in _PREFIX_INSIDE.finditer(name.text))
        if name.text not in self._context.declared and (
            reads_event or (not whole and _FOREIGN_OPERATOR.search(name.text))
        ):
            raise name.error(
                f"{excerpt(name.text)} cannot be read: conditions have + - * /, comparisons, not, and, or, and no "
                "functions but aggregates such as sum(amount of all Invoice). Quote it if it is one name."
            )

    def _key(self, name: Span, whole: bool) -> str:
        """Settles `A.x-5`, by the declared keys if they can."""
        key, declared = name.name("a key"), self._context.declared.keys
        hyphenated = _NUMBER_AFTER_HYPHEN.fullmatch(name.text)
        operator = _OPERATOR.match(self._text, self._at)
        if whole or not hyphenated or key in declared or (operator and (operator["IS"] or operator["IN"])):
            return key
        stem = hyphenated[1]
        if stem not in declared:
            name.warn(
                f"{excerpt(key)} is read as a subtraction. Put spaces around the '-', or quote it if it is a key.",
                cause="subtraction",
            )
        self._at = self._text.rindex("-", 0, self._at)
        return stem

    def _end_of(self, stops: re.Pattern[str], start: int) -> int:
        """Where the bare name from `start` ends. Brackets that it opens itself are part of it."""
        depth = 0
        for stop in stops.finditer(self._text, start):
            if stop[0] == "(":
                depth += 1
            elif depth:
                depth -= stop[0] == ")"
            elif not self._is_inside_name(stop, start):
                return stop.start()
        if depth:
            raise self._span[self._text.index("(", start) :].error("this '(' is never closed.")
        return len(self._text)

    def _is_inside_name(self, stop: re.Match[str], start: int) -> bool:
        if stop.start() == start:
            return stop[0][0].isalpha()  # A first word is never a keyword: `A.state is OR`.
        before, after = self._text[stop.start() - 1], self._text[stop.end() : stop.end() + 1]
        joins = {"-": after.isalnum(), "/": after.isalpha()}.get(stop[0], False)
        starts_operand = self._event_at(self._text, stop.end()) or self._aggregate_at(stop.end())
        return joins and not before.isspace() and not starts_operand


def _starts_test(last: Token | None) -> bool:
    return last is None or last.terminal in ("AND", "OR")
