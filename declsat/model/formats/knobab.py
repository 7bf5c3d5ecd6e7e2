"""Reads KnoBAB's .powerdecl, such as `"Response"("a", var "x" > 1, "b", true) where var "x" = var "y"`."""

import re
from collections.abc import Iterator
from dataclasses import replace

from declsat.model import conditions as c
from declsat.model.conditions import ACTIVATION, ALWAYS, TARGET, Condition, all_of, any_of
from declsat.model.constraints import TemplateConstraint
from declsat.model.formats.fields import with_independent_choices
from declsat.model.model import Model
from declsat.model.syntax.parsing import CLOSE, END, OPEN, ParseNode, Parser, Precedences, Token
from declsat.model.syntax.spans import Span, excerpt, lines_of
from declsat.model.templates import Direction, Kind, Scope, find_template, parse_count
from declsat.values import Comparator

_LOGIC: Precedences = {"OR": ("any", "flat"), "AND": ("all", "flat")}
_TOKEN = re.compile(
    r"""(?P<OPEN>\()|(?P<CLOSE>\))|(?P<COMMA>,)|(?P<OR>\|\|)|(?P<AND>&&)|(?P<NOT>~)|(?P<COMPARE>[<>!]?=|[<>])
    |(?P<WHERE>where\b)|(?P<TRUE>true\b)|(?P<VAR>var\b)|(?P<WORD>"_*"|[\w.+-]+)|(?P<COMMENT>//.*|\#.*)|(?P<STRAY>\S)""",
    re.VERBOSE,
)
_CASE_EVENT = re.compile(r"__trace_+payload")


def read_knobab(text: str, file: str | None) -> Model:
    tokens = list(_tokens(text, file))
    clauses = list(_ClauseParser(tokens, tokens[-1].span, _complaint).clauses()) if tokens else []
    if case_event := next((token.span for token in tokens if _CASE_EVENT.search(token.span.text)), None):
        case_event.warn(
            f"KnoBAB puts case attributes on an extra first event, {case_event.text}. declsat adds no such event, so "
            "this is an ordinary activity. Test the attribute on a real activity instead: each event sees its case's."
        )
    return Model(tuple(map(_constraint, clauses)), source=file)


class _ClauseParser(Parser):
    def clauses(self) -> Iterator[ParseNode]:
        while self.next.terminal != END:
            parts: list[Token | ParseNode] = [self.expect("WORD"), self.expect(OPEN)]
            parts.append(self._argument(self.expect("WORD")))
            if comma := self.accept("COMMA"):
                word = self.expect("WORD")
                parts += [comma, word if self.next.terminal == CLOSE else self._argument(word)]
            self.expect(CLOSE)
            yield ParseNode("clause", *parts, *([self._condition()] if comma and self.accept("WHERE") else []))

    def _argument(self, activity: Token) -> ParseNode:
        return ParseNode("argument", activity, self.expect("COMMA"), self._condition())

    def _condition(self) -> ParseNode:
        truth = self.accept("TRUE")
        return ParseNode("true", truth) if truth else self.infix(self._test(), self._test, _LOGIC)

    def _test(self) -> ParseNode:
        left = [self.accept("NOT"), self.expect("VAR"), self.expect("WORD")]
        return ParseNode(
            "test", *filter(None, [*left, self.expect("COMPARE"), self.accept("VAR"), self.expect("WORD")])
        )


def _tokens(text: str, file: str | None) -> Iterator[Token]:
    for line in lines_of(text, file):
        for match in _TOKEN.finditer(line.masked):
            if not match["COMMENT"]:
                yield Token(str(match.lastgroup), line.group(match, 0))


def _complaint(_previous: Token | None, token: Token) -> str:
    fault = "the file ends too early" if token.terminal == END else f"{excerpt(token.span.text)} cannot stand here"
    return f'{fault}. A clause looks like "Response"("a", var "x" > 1, "b", true).'


def _constraint(clause: ParseNode) -> TemplateConstraint:
    name = replace(clause.span, text=clause.span.name("a template"))
    template, count = find_template(name)
    parts = [part for part in clause.children if isinstance(part, ParseNode)]
    arguments = [part for part in parts if part.rule == "argument"]
    where = parts[len(arguments) :]
    if len(arguments) != template.arity:
        raise name.error(f"{template.name} takes {'one activity' if template.arity == 1 else 'two activities'}.")
    if where and template.kind is not Kind.RELATION:
        raise name.error(f"{template.name} has no target, so it takes no 'where'.")
    if template.counts and len(clause.children) > 4:
        count = _count(name, count, clause.children[4].span)
    # In KnoBAB's Chain Precedence the first argument is the later event; in its other Precedences, the earlier.
    looks_back = template.direction is Direction.EARLIER
    is_reversed = looks_back and template.scope is Scope.CHAIN
    events = (TARGET, ACTIVATION) if looks_back and not is_reversed else (ACTIVATION, TARGET)
    tests = {event: _condition(each.children[2], event, event) for each, event in zip(arguments, events, strict=False)}
    correlation = all_of(tests.get(TARGET, ALWAYS), *(_condition(each, *events) for each in where))
    first, second = [*((each.span.name("an activity"),) for each in arguments), ()][:2]
    if is_reversed:
        first, second = second, first
    return with_independent_choices(
        TemplateConstraint(template, first, second, count, tests[ACTIVATION], correlation, line=name.line)
    )


def _count(name: Span, in_name: int, argument: Span) -> int:
    """KnoBAB's query plan decides which of the two counts holds; the one in the name is the better guess."""
    given = parse_count(argument)
    if not name.text[-1].isdigit():
        return find_template(name, given)[1]
    if given not in (1, in_name):
        argument.warn(f"the count {given} is ignored in favour of the one in the name {name.text}.")
    return in_name


def _condition(node: ParseNode, left_event: str, right_event: str) -> Condition:
    if node.rule == "true":
        return ALWAYS
    if node.rule != "test":
        operands = (_condition(each, left_event, right_event) for each in node.children[::2])
        return all_of(*operands) if node.rule == "all" else any_of(*operands)
    is_negated = node.children[0].terminal == "NOT"
    _var, key, sign, *right = (token.span for token in node.children[is_negated:])
    other = c.Attribute(right_event, right[1].name("a key")) if len(right) == 2 else c.Constant(right[0].value())
    comparison = c.Comparison(c.Attribute(left_event, key.name("a key")), Comparator(sign.text), other)
    return c.Not(comparison) if is_negated else comparison
