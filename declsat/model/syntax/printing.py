"""Conditions and formulas as text that reads back as an equal tree."""

import re
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from typing import assert_never

from declsat.model import conditions as c
from declsat.model.conditions import ACTIVATION, SELF, TARGET, Condition, Term
from declsat.model.formulas import Apply, AtLeast, Atom, Bind, Formula, Operator, Truth
from declsat.model.syntax.context import NULL_WORDS
from declsat.model.syntax.formula_parser import is_keyword
from declsat.model.syntax.spans import is_writable, quote
from declsat.model.windows import Window
from declsat.values import Comparator, Value, spelled

_PLAIN_WORDS = re.compile(r"[^\W\d]\w*(:\w+)*( \w+)*")
_CONDITION_KEYWORDS = {"and", "or", "not", "is", "in", "same", "different", "exist", "exists", "within"}
_AGGREGATE_KEYWORDS = re.compile(r"\b(?:of|where|all|earlier|later)\b", re.IGNORECASE)
_PLAIN_NAME = re.compile(r"""(?![\s:]|.*(?:::|//))(?:[^,|\[\]{};#"'“‘<>\\]|(?<=\w)')+(?<!\s)""")
_PLAIN_ATOM = re.compile(r"\??\w+")
_STRENGTH = {"+": 1, "-": 1, "*": 2, "/": 2}


@lru_cache(maxsize=4096)
def name_text(name: str) -> str:
    """An activity or a hierarchy member, quoted if it has to be."""
    return name if _PLAIN_NAME.fullmatch(name) and is_writable(name) else quote(name)


def branches_text(names: tuple[str, ...]) -> str:
    return name_text(names[0]) if len(names) == 1 else "{" + ", ".join(map(name_text, names)) + "}"


def words_text(words: str) -> str:
    """A key or a text value, quoted unless it is plain words."""
    is_plain = (
        _PLAIN_WORDS.fullmatch(words)
        and is_writable(words)
        and _CONDITION_KEYWORDS.isdisjoint(re.split("[ :]", words.casefold()))
        and isinstance(spelled(words), str)
        and words.lower() not in NULL_WORDS
    )
    return words if is_plain else quote(words)


def value_text(value: Value) -> str:
    match value:
        case str():
            return words_text(value)
        case bool():
            return str(value).lower()
        case datetime():
            return value.isoformat().removesuffix("T00:00:00+00:00")
    return repr(value)


def window_text(window: Window) -> str:
    return f"{window.minimum},{window.maximum},{window.unit}"


def condition_text(condition: Condition, *, in_atom: bool = False) -> str:
    """The condition as it stands in a template's field, or in a formula's atom."""
    match condition:
        case c.And(()) | c.Or(()):
            return value_text(isinstance(condition, c.And))
        case c.And(operands) | c.Or(operands):
            joiner = " and " if isinstance(condition, c.And) else " or "
            return joiner.join([_operand_text(operand, in_atom) for operand in operands])
        case c.Not(operand):
            return f"not {_operand_text(operand, in_atom)}"
        case c.Within(anchor, window):
            return f"within({anchor + ', ' if anchor else ''}{window_text(window).replace(',', ', ')})"
        case c.Membership(term, members, negated):
            listed = ", ".join(_constant_text(member) for member in members)
            return f"{_left_text([term])} {'not in' if negated else 'in'} ({listed})"
        case c.ProductComparison(lefts, comparator, rights):
            return f"({_left_text(lefts)}) {comparator.value} ({_right_text(lefts, rights, in_atom)})"
        case c.Comparison():
            return _comparison_text(condition, in_atom)
        case _:
            assert_never(condition)


def _operand_text(condition: Condition, in_atom: bool) -> str:
    text = condition_text(condition, in_atom=in_atom)
    return f"({text})" if isinstance(condition, c.And | c.Or) and condition.operands else text


def _comparison_text(comparison: c.Comparison, in_atom: bool) -> str:
    left, comparator, right = comparison.left, comparison.comparator, comparison.right
    if comparator in (Comparator.EQ, Comparator.NE) and isinstance(left, c.Attribute):
        equal = comparator is Comparator.EQ
        if not in_atom and left.event == ACTIVATION and right == c.Attribute(TARGET, left.key):
            return f"{'same' if equal else 'different'} {words_text(left.key)}"
        if isinstance(right, c.Constant) and isinstance(right.value, str | bool):
            return f"{_left_text([left])} {'is' if equal else 'is not'} {value_text(right.value)}"
    return f"{_left_text([left])} {comparator.value} {_right_text([left], [right], in_atom)}"


def _left_text(terms: Sequence[Term]) -> str:
    """A word on the left is taken for a key, so text needs single quotes there, and keys beside it their dot."""
    dotted = any(map(_holds_text, terms))
    return ", ".join(_term_text(term, "'", dotted) for term in terms)


def _right_text(lefts: Sequence[Term], terms: Sequence[Term], in_atom: bool) -> str:
    """Text stays bare only opposite prefixed keys, where it cannot be taken for a key."""
    is_clear = not in_atom and all(isinstance(left, c.Attribute) for left in lefts)
    return ", ".join(
        _constant_text(term) if is_clear and isinstance(term, c.Constant) else _term_text(term, '"', dotted=True)
        for term in terms
    )


def _constant_text(constant: c.Constant) -> str:
    return f"{constant.amount}{constant.unit}" if isinstance(constant, c.Duration) else value_text(constant.value)


def _holds_text(term: Term) -> bool:
    if isinstance(term, c.Arithmetic):
        return _holds_text(term.left) or _holds_text(term.right)
    return isinstance(term, c.Constant) and isinstance(term.value, str)


def _term_text(term: Term, mark: str, dotted: bool, least_strength: int = 0) -> str:
    match term:
        case c.Aggregate():
            return aggregate_text(term)
        case c.Constant(value):
            return quote(value, mark) if isinstance(value, str) else _constant_text(term)
        case c.Attribute(event, key):
            return f"{event}.{words_text(key)}" if dotted or event != SELF else words_text(key)
        case c.Arithmetic(left, sign, right):
            strength = _STRENGTH[sign]
            text = f"{_term_text(left, mark, dotted, strength)} {sign} {_term_text(right, mark, dotted, strength + 1)}"
            return f"({text})" if strength < least_strength else text
        case _:
            assert_never(term)


def aggregate_text(aggregate: c.Aggregate) -> str:
    def text(name: str) -> str:
        return quote(name) if _AGGREGATE_KEYWORDS.search(name) else words_text(name)

    names = ", ".join(map(text, aggregate.activities))
    words = [] if aggregate.key is None else [text(aggregate.key), "of"]
    words += [aggregate.scope, names if len(aggregate.activities) == 1 else f"{{{names}}}"]
    words += ["in log"] * aggregate.in_log
    words += [] if aggregate.where == c.ALWAYS else ["where", condition_text(aggregate.where)]
    return f"{aggregate.function}({' '.join(words)})"


def formula_text(formula: Formula) -> str:
    match formula:
        case Truth(value):
            return value_text(value)
        case Atom():
            return _atom_text(formula)
        case Bind(atom, name, operator, body):
            return f"{_atom_text(atom)} as {name} {operator.value} {_bracketed(body)}"
        case AtLeast(count, operand):
            return _prefixed(f"F[{count}]", operand)
        case Apply(Operator.NOT, (operand,)):
            return f"!{_bracketed(operand)}"
        case Apply(operator, (operand,)):
            return _prefixed(operator.value, operand)
        case Apply(operator, operands):
            return f" {operator.value} ".join(map(_bracketed, operands))
        case _:
            assert_never(formula)


def _atom_text(atom: Atom) -> str:
    names = [name if _is_plain_atom(name) else quote(name) for name in atom.activities]
    head = names[0] if len(names) == 1 else "{" + ", ".join(names) + "}"
    return head if atom.condition == c.And(()) else f"{head}{{{condition_text(atom.condition, in_atom=True)}}}"


def _is_plain_atom(name: str) -> bool:
    return bool(_PLAIN_ATOM.fullmatch(name)) and is_writable(name) and not is_keyword(name)


def _prefixed(sign: str, operand: Formula) -> str:
    text = _bracketed(operand)
    return sign + text if text.startswith("(") else f"{sign} {text}"


def _bracketed(formula: Formula) -> str:
    """Every infix formula inside another gets brackets, so that no reader has to know the precedences."""
    is_infix = isinstance(formula, Bind) or (isinstance(formula, Apply) and len(formula.operands) > 1)
    return f"({formula_text(formula)})" if is_infix else formula_text(formula)
