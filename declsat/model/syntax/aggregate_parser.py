"""Reads an aggregate: `count(SCOPE ACTIVITY [in log] [where CONDITION])`, or `sum(KEY of SCOPE ...)` and its like."""

import re
from collections.abc import Callable
from typing import cast, get_args

from declsat.errors import DeclsatError, suggestion
from declsat.model.conditions import ACTIVATION, ALWAYS, Aggregate, AggregateScope, Condition, events_in
from declsat.model.syntax.spans import Span, excerpt
from declsat.values import AggregateFunction

_FUNCTIONS, _SCOPES = get_args(AggregateFunction), get_args(AggregateScope)
_OTHER_WORDS = {"total": "sum", "average": "avg", "mean": "avg", "minimum": "min", "maximum": "max", "number": "count"}
_OTHER_WORDS |= {"previous": "earlier", "prior": "earlier", "before": "earlier", "next": "later", "after": "later"}
_CALL = re.compile(r"([^\W\d]++)(\s*+)\(")
_BRACKET = re.compile("[()]")
_SCOPED = re.compile(rf"(?:^|\sof\s+)\s*(?:{'|'.join(_SCOPES)})\s", re.IGNORECASE)
_WORDY = re.compile(rf"(?:^|\s)(?:of|where|in\s+log|{'|'.join(_SCOPES)})(?:\s|$)", re.IGNORECASE)
_OF = re.compile(rf"\s+of\s+(?=(?:{'|'.join(_SCOPES)})\s)", re.IGNORECASE)
_ANY_OF = re.compile(r"(?:^|\s+)of(?:\s+|$)", re.IGNORECASE)
_WHERE = re.compile(r"(?:^|\s)where(?![^\s(])", re.IGNORECASE)
_IN_LOG = re.compile(r"(?:^|\s)in\s+log$", re.IGNORECASE)
_STRAY_CLAUSE = re.compile(r"\s(?:in\s+(?:the\s+)?(?:logs?|cases?)\b|same\s|different\s|[AT]\.\w)|[<>=]", re.IGNORECASE)


def aggregate_at(text: Span, start: int) -> Span | None:
    """What starts here, if that is meant as an aggregate. `sum(amount)` need not be: it may be a column's name."""
    call = _CALL.match(text.masked, start)
    if call is None:
        return None
    depth, end = 0, len(text.text)
    for bracket in _BRACKET.finditer(text.masked, start):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            end = bracket.end()
            break
    inside, is_function = text.masked[call.end() : end].removesuffix(")"), call[1].lower() in _FUNCTIONS
    # `Fee (all inclusive)` and `max (out of range)` are labels.
    is_meant = (
        (is_function and _SCOPED.search(inside)) if call[2] else (_WORDY if is_function else _SCOPED).search(inside)
    )
    return text[start:end] if is_meant else None


def scopeless_error(name: Span) -> DeclsatError | None:
    """What is wrong with a bare name such as `sum(amount)` or `count(Invoice)`, if it is meant as an aggregate."""
    call = _CALL.match(name.text)
    if call is None or call[2] or call[1].lower() not in _FUNCTIONS:
        return None
    return name.error(
        f"{excerpt(name.text)} does not say which events count. Write all, earlier or later and an activity, as in "
        f"{_example(call[1].lower())}. A key of that name is written A.{name.text}, and text is quoted."
    )


def parse_aggregate(text: Span, event: str, parse_where: Callable[[Span], Condition]) -> Aggregate:
    opening = text.text.index("(")
    if text.masked.count("(") != text.masked.count(")"):
        raise text[opening:].error("this '(' is never closed.")
    function = _one_of(text[:opening].strip(), _FUNCTIONS, "an aggregate is")
    head, condition = text[opening + 1 : -1].strip(), None
    if where := _WHERE.search(head.masked):
        head, condition = head[: where.start()].strip(), head[where.end() :].strip()
        if not condition:
            raise condition.error("a condition is missing after 'where', such as 'same item'.")
        if misplaced := _IN_LOG.search(condition.masked):
            raise condition[misplaced.start() :].strip().error("'in log' goes before 'where', after the activity.")
    key, head = _key_and_rest(function, head)
    in_log = _IN_LOG.search(head.masked)
    word = head.split(r"\s+")[0]
    scope = _one_of(word, _SCOPES, f"as in {_example(function)}, the word before the activity is")
    names = head[len(word.text) : in_log.start() if in_log else None].strip()
    test = ALWAYS if condition is None else parse_where(condition)
    aggregate = Aggregate(
        cast(AggregateFunction, function),
        key,
        cast(AggregateScope, scope),
        _activities(names),
        test,
        bool(in_log),
        event,
    )
    if in_log and scope != "all":
        raise word.error(f"events of different cases have no order, so 'in log' goes with 'all', not with {scope!r}.")
    if in_log and condition and ACTIVATION in events_in(aggregate.filter):
        raise condition.error(
            "with 'in log', the condition joins 'same KEY' and tests on T. alone with 'and', "
            "as in 'where same number and T.amount > 0'."
        )
    return aggregate


def _example(function: str) -> str:
    return "count(all Invoice)" if function == "count" else f"{function}(amount of all Invoice)"


def _one_of(word: Span, choices: tuple[str, ...], lead: str) -> str:
    if (lowered := word.text.lower()) in choices:
        return lowered
    advice = suggestion(_OTHER_WORDS.get(lowered, lowered), choices)
    raise word.error(
        f"{lead} {', '.join(choices[:-1])} or {choices[-1]}, not {excerpt(word.text)}.{advice} "
        "Quote a key or value that only looks like an aggregate."
    )


def _key_and_rest(function: str, head: Span) -> tuple[str | None, Span]:
    of = _OF.search(head.masked)
    if function == "count":
        if of and head.split(r"\s+")[0].text.lower() not in _SCOPES:
            raise head.error(f"count takes no key. Write {_example(function)}, with 'where exist KEY' if need be.")
        return None, head
    if not (of := of or _ANY_OF.search(head.masked)):
        raise head.error(f"{function} needs a key and the word 'of', as in {_example(function)}.")
    key = head[: of.start()]
    if key.text.startswith("A.") or re.search(r"\s[-+/]\s|\*", key.masked):
        raise key.error(
            f"{function} takes one key of the events counted, as in {_example(function)}. Quote a strange key."
        )
    return key[2 * key.text.startswith("T.") :].name("a key"), head[of.end() :]


def _activities(names: Span) -> tuple[str, ...]:
    if stray := _STRAY_CLAUSE.search(names.masked):
        raise (
            names[stray.start() :]
            .strip()
            .error(
                "after the activity come 'in log', and then 'where' with a condition, as in "
                "count(all Invoice in log where same number). Quote an activity that has such words in its name."
            )
        )
    is_set = names.text.startswith("{") and names.text.endswith("}")
    if not is_set and re.search("[{},]", names.masked):
        raise names.error("several activities are written {a, b}. Quote a name that holds a comma or a brace.")
    return tuple(dict.fromkeys(each.name("an activity") for each in (names[1:-1].split(",") if is_set else [names])))
