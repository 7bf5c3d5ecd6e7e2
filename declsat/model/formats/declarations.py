"""The lines of a .decl file that declare activities, keys, domains and hierarchies."""

import re
from collections.abc import Callable, Iterable
from itertools import pairwise, product
from typing import TypeAlias

from declsat.model.calendars import Calendar
from declsat.model.conditions import Within
from declsat.model.constraints import Constraint
from declsat.model.formats.calendar_lines import CALENDAR_LINE, with_holidays, with_week
from declsat.model.formats.decl_lines import declaration_keyword, without_comment
from declsat.model.formats.stray_lines import advice_on, stray_line_error
from declsat.model.hierarchies import check_acyclic
from declsat.model.model import Enumeration, Model, Range
from declsat.model.syntax.context import Declared
from declsat.model.syntax.spans import Span, excerpt
from declsat.model.templates import is_template
from declsat.values import Value, identity

_Values: TypeAlias = dict[tuple[type, Value | None], Value]

_RANGE_START = re.compile(r"(?:integer|int|float)\s+(?:between|from)\b", re.IGNORECASE)
_RANGE = re.compile(r"(\w+)\s+\w+\s+(\S+)\s+(?:and|to)\s+(\S+)", re.IGNORECASE)


class Declarations:
    """Collects declarations line by line."""

    def __init__(self) -> None:
        self.activities: dict[str, None] = {}
        self._bindings: dict[str, dict[str, None]] = {}
        self._bound_keys: set[str] = set()
        self._domains: dict[str, Range | _Values] = {}
        self._hierarchies: dict[str, dict[tuple[str, str], None]] = {}
        self._is_a: dict[tuple[str, str], Span] = {}
        self._suspects: dict[str, Span] = {}
        self._named_like_keywords: dict[str, Span] = {}
        self._calendar: Calendar | None = None
        self._week: Span | None = None
        self._open_list: tuple[Span, Callable[[Span], None]] | None = None

    def read(self, line: Span) -> None:
        open_list, self._open_list = self._open_list, None
        declaration = declaration_keyword(line)
        if declaration and line.text.partition(": ")[0] not in self._bound_keys:
            keyword, rest = declaration
            {"activity": self._activity, "bind": self._bind, "hierarchy": self._hierarchy}[keyword](rest)
        elif (keyword_end := CALENDAR_LINE.match(bare := without_comment(line).text)) and not (
            open_list and _announces_more(open_list[0]) and _continues(open_list[0], line)
        ):
            self._working_time(keyword_end[1].lower(), line[keyword_end.end() : len(bare)])
        elif open_list and _continues(open_list[0], line):
            self._list(without_comment(line), open_list[1])
        else:
            self._domain(without_comment(line))

    def declared(self) -> Declared:
        listed = (domain.values() for domain in self._domains.values() if not isinstance(domain, Range))
        values = {value for values in (*listed, *self._is_a) for value in values if isinstance(value, str)}
        return Declared(frozenset({*self._domains, *self._bound_keys}), frozenset(values), self._calendar)

    def model(self, constraints: Iterable[Constraint], declared: Declared, file: str | None) -> Model:
        # Any line with a colon passes for a domain. One that looks like a faulty rule counts only for a bound key.
        for key, line in self._suspects.items():
            if key not in self._bound_keys:
                raise stray_line_error(line)
        check_acyclic(self._is_a)
        bindings = {activity: tuple(keys) for activity, keys in self._bindings.items()}
        domains = {
            key: domain if isinstance(domain, Range) else Enumeration(tuple(domain.values()))
            for key, domain in self._domains.items()
        }
        hierarchies = {name: tuple(pairs) for name, pairs in self._hierarchies.items()}
        model = Model(
            tuple(constraints),
            tuple(self.activities),
            bindings,
            domains,
            hierarchies,
            file,
            self._calendar,
            declared.doubtful_keys,
        )
        for key, line in self._named_like_keywords.items():
            if key in self._bound_keys or key in model.condition_keys:
                continue
            if is_template(key):
                line.warn("this is read as the values of a key. A constraint has square brackets.")
            elif any(isinstance(test, Within) and test.window.calendar for test in model.tests):
                raise line.error("working time is declared without a colon, as in 'calendar Mon-Fri' or 'holidays IT'.")
        return model

    def _activity(self, name: Span) -> None:
        self.activities[name.name("an activity")] = None

    def _working_time(self, keyword: str, rest: Span) -> None:
        if keyword == "calendar":
            if self._week is not None:
                raise rest.error(f"a model has one calendar, and there is one on line {self._week.line}. Keep one.")
            self._week = rest
        self._calendar = (with_week if keyword == "calendar" else with_holidays)(self._calendar or Calendar(), rest)

    def _bind(self, rest: Span) -> None:
        # Names hold colons on both sides, but a key never has one before a space.
        head, keys = _at_colon(without_comment(rest), "bind Order: amount, customer", last=True)
        whole = head.name("an activity")
        names = [each.name("an activity") for each in head.split(",")]
        is_list = whole not in self.activities and all(name in self.activities for name in names)

        def add(listed: Span) -> None:
            bound = dict.fromkeys(key.name("a key") for key in _items(listed))
            self._bound_keys.update(bound)
            for activity in names if is_list else [whole]:
                self._bindings.setdefault(activity, {}).update(bound)

        self._list(keys, add)

    def _hierarchy(self, rest: Span) -> None:
        example = "hierarchy role: Nurse < Clinician < Staff"
        name, chain = _at_colon(without_comment(rest), example)
        levels = [level.split(",") for level in chain.split("<")]
        if len(levels) < 2 or re.search("<=|>", chain.masked):
            raise chain.error(f"a hierarchy goes from child to parent with '<', as in '{example}'.")
        pairs = self._hierarchies.setdefault(name.name("the hierarchy's name"), {})
        for children, parents in pairwise(levels):
            for child, parent in product(children, parents):
                pair = child.name("a value"), parent.name("a value")
                pairs[pair] = None
                self._is_a.setdefault(pair, parent)

    def _domain(self, line: Span) -> None:
        if _colon_in(line) is None:
            raise stray_line_error(line)
        head, body = _at_colon(line, "amount: integer between 0 and 100")
        keys = [key.name("a key") for key in head.split(",")]
        if advice_on(line):
            self._suspects.setdefault(keys[0], line)
        if _RANGE_START.match(body.text):
            for key in keys:
                self._replace_domain(key, _range(body), line)
        else:
            if is_template(keys[0]) or CALENDAR_LINE.match(keys[0].partition(":")[0]):
                self._named_like_keywords.setdefault(keys[0], line)
            self._list(body, lambda listed: self._add_values(keys, listed))

    def _list(self, listed: Span, add: Callable[[Span], None]) -> None:
        add(listed)
        self._open_list = listed, add

    def _add_values(self, keys: list[str], listed: Span) -> None:
        values = {identity(value): value for value in (item.value() for item in _items(listed))}
        for key in keys if values else ():
            if isinstance(known := self._domains.get(key), dict):
                known.update(values)
            else:
                self._replace_domain(key, dict(values), listed)

    def _replace_domain(self, key: str, domain: Range | _Values, place: Span) -> None:
        if self._domains.get(key, domain) != domain:
            place.warn(f"{excerpt(key)} already has another domain; this one replaces it.", cause="domain")
        self._domains[key] = domain


def _items(listed: Span) -> list[Span]:
    return [item for item in listed.split(",") if item]


def _colon_in(span: Span, last: bool = False) -> int | None:
    """The colon that ends a declaration's head: one before a space if possible, as keys like org:group hold colons."""
    spaced = [colon.start() for colon in re.finditer(r":(?=\s|$)", span.masked)]
    at = spaced[-1 if last else 0] if spaced else re.split("[,<|]", span.masked)[0].rfind(":")
    return at if at >= 0 else None


def _at_colon(span: Span, example: str, last: bool = False) -> tuple[Span, Span]:
    at = _colon_in(span, last)
    if at is None:
        raise span.error(f"a ':' is missing, as in '{example}'.")
    return span[:at].strip(), span[at + 1 :].strip()


def _range(body: Span) -> Range:
    match = _RANGE.fullmatch(body.text)
    if match is None:
        raise body.error("a range is written like 'integer between 0 and 100'.")
    low, high = (body.group(match, end).number("the end of a range") for end in (2, 3))
    integer = match[1].lower() != "float"
    if low > high:
        raise body.error(f"this range starts at {low}, which is above its end at {high}.")
    if integer and (low != int(low) or high != int(high)):
        raise body.error("an integer range needs whole numbers. Is 'float' meant?")
    return Range(int(low), int(high), True) if integer else Range(low, high, False)


def _announces_more(listed: Span) -> bool:
    return not listed or listed.text.endswith(",")


def _continues(listed: Span, line: Span) -> bool:
    """Whether the line holds the rest of a list that was wrapped."""
    if listed.line is None or line.line != listed.line + 1 or re.search(r":(\s|$)|\|", line.masked):
        return False
    announced = _announces_more(listed)
    return not advice_on(line) and (announced or ("," in line.masked and not re.search(r"[\[\]]", line.masked)))
