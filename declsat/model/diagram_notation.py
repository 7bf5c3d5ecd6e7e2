"""Declare's graphical notation (Pesic and van der Aalst), written in Graphviz's language, DOT.

Activities are boxes, with their counts on top. A relation is a line with a dot at the activation and an arrow in the
direction of time: double for alternate, triple for chain, and crossed by two bars if it forbids.
"""

import html
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from declsat.model.conditions import ALWAYS
from declsat.model.constraints import Constraint, FormulaConstraint, TemplateConstraint
from declsat.model.model import Model
from declsat.model.syntax.printing import condition_text, formula_text, window_text
from declsat.model.templates import Direction, Kind, Scope

_INK, _FAINT, _RED, _FILL = "#24292f", "#6e7781", "#cf222e", "#eef3f8"
_STROKES = {Scope.TRACE: 1, Scope.ALTERNATE: 2, Scope.CHAIN: 3}
_DIAMONDS = {Kind.CHOICE: "◇", Kind.EXCLUSIVE_CHOICE: "◆"}
_LINE_WIDTH, _MOST_LINES = 30, 8


def dot_text(model: Model, shown: Sequence[int], marks: Mapping[int, str]) -> str:
    """The diagram of the rules at the `shown` positions. Those in `marks` are red, and carry that label."""
    drawing, is_whole = _Drawing(marks), len(shown) == len(model)
    for position in shown:
        drawing.add(position, model[position])
    for name in model.activities if is_whole else ():
        drawing.node_of((name,))
    caption = "" if is_whole else f"The {len(shown):,} main rules of {len(model):,}"
    font = f'fontname="Helvetica" fontcolor="{_INK}"'
    statements = [
        f'graph [{font} label="{caption}" tooltip=" " bgcolor=white nodesep=0.45 ranksep=0.55 pad=0.2]',
        f"node [{font} fontsize=12 shape=plain]",
        f"edge [{font} fontsize=10 dir=both arrowsize=0.9 penwidth=0.8]",
        *drawing.boxes(),
        *drawing.statements,
    ]
    return "digraph Declare {\n" + "".join(f"  {statement}\n" for statement in statements) + "}\n"


class _Drawing:
    """Nodes are numbered, so that a name appears only inside labels."""

    def __init__(self, marks: Mapping[int, str]) -> None:
        self._marks = marks
        self._nodes: dict[tuple[str, ...], str] = {}
        self._counts: defaultdict[str, list[str]] = defaultdict(list)
        self.statements: list[str] = []

    def node_of(self, activities: tuple[str, ...]) -> str:
        """The box of an activity, or the point where the branches `{a, b}` meet."""
        if activities not in self._nodes:
            node = self._nodes[activities] = f"n{len(self._nodes)}"
            for name in activities if len(activities) > 1 else ():
                self.statements.append(f'{node} -> {self.node_of((name,))} [dir=none style=dotted tooltip="or"]')
        return self._nodes[activities]

    def add(self, position: int, rule: Constraint) -> None:
        is_marked = position in self._marks
        colour, tooltip = _RED if is_marked else _INK, _escaped(rule.sentence())
        lines = [*filter(None, [rule.name]), *_fields(rule), *filter(None, [self._marks.get(position)])]
        common = f'id="rule-{position}" class="rule{" violated" * is_marked}" tooltip="{tooltip}" fontcolor="{colour}"'
        if isinstance(rule, FormulaConstraint):
            note = f'shape=note fontsize=10 color="{colour}" label=<{_text(*lines)}>'
            self.statements.append(f"formula{position} [{common} {note}]")
        elif rule.template.arity == 1:
            words = f'<font point-size="10" color="{colour}">{_text(_count(rule), *lines)}</font>'
            self._counts[self.node_of(rule.first)].append(f'<td color="{colour}" tooltip="{tooltip}">{words}</td>')
        else:
            edge, style = _line(rule, (self.node_of(rule.first), self.node_of(rule.second)), colour, lines)
            self.statements.append(f'{edge} [{common} labeltooltip="{tooltip}" {style}]')

    def boxes(self) -> Iterator[str]:
        for activities, node in self._nodes.items():
            counts, is_branch = self._counts[node], len(activities) > 1
            top = f"<tr>{''.join(counts)}</tr>" if counts else ""
            name, look = (
                ("or", 'style="rounded"') if is_branch else (activities[0], f'cellpadding="8" bgcolor="{_FILL}"')
            )
            table = f'<table border="0" cellborder="1" cellspacing="0" color="{_INK}">'
            label = f"{table}{top}<tr><td colspan='{len(counts) or 1}' {look}>{_text(name)}</td></tr></table>"
            yield f'{node} [tooltip=" " label=<{label}>]'


def _count(rule: TemplateConstraint) -> str:
    """As in UML, the numbers of times that the activity may occur."""
    most = {0: "none", 1: "0"}.get(rule.count, f"0..{rule.count - 1}")
    words = {Kind.EXISTENCE: f"{rule.count}..*", Kind.EXACTLY: str(rule.count), Kind.ABSENCE: most}
    return words.get(rule.template.kind, rule.template.name.lower())


def _fields(rule: Constraint) -> Iterator[str]:
    if isinstance(rule, FormulaConstraint):
        yield formula_text(rule.formula)
        return
    yield from (condition_text(each) for each in (rule.activation, rule.correlation) if each != ALWAYS)
    if rule.window:
        yield window_text(rule.window)


def _line(rule: TemplateConstraint, ends: tuple[str, str], colour: str, lines: Sequence[str]) -> tuple[str, str]:
    """The edge and its attributes. Boxes are ranked by the order that the model demands, or leaves."""
    template = rule.template
    is_ordered, looks_back = template.direction is not Direction.ANYWHERE, template.direction is Direction.EARLIER
    # The notation draws Not Co-Existence and Not Succession as their positive forms, with a dot at each end.
    both = template.two_sided or template.name.endswith(("Co-Existence", "Succession"))
    at_first = template.kind is Kind.RELATION and (both or not looks_back)
    tips = "dot" * at_first or "none", "dot" * (both or looks_back) + "normal" * is_ordered or "none"
    # Unordered boxes may stand side by side, unless the line has text, for which Graphviz leaves no room there.
    stroke, ranking = colour if colour == _RED else _FAINT, f"minlen={int(bool(lines))}"
    if is_ordered and not template.forbids:
        stroke, ranking = colour, f"weight={4 * _STROKES[template.scope]}"
    elif is_ordered:
        ends, tips = (ends[1], ends[0]), (tips[1], tips[0])
        ranking = "weight=1" if template.scope is Scope.TRACE else "constraint=false"
    strokes = ":".join([stroke] * _STROKES[template.scope])
    style = f'arrowtail={tips[0]} arrowhead={tips[1]} color="{strokes}" {ranking}'
    symbol = "‖" if template.forbids else _DIAMONDS.get(template.kind)
    cells = [f'<td><font point-size="15">{symbol}</font></td>'] * bool(symbol)
    cells += [f'<td cellpadding="3">{_text(*lines)}</td>'] * bool(lines)
    # Graphviz keeps lines between the same boxes apart only by the width of their labels.
    cells = cells or ['<td width="24"></td>']
    style += f' label=<<table border="0" cellpadding="0" cellspacing="0"><tr>{"".join(cells)}</tr></table>>'
    return " -> ".join(ends), style


def _text(*paragraphs: str) -> str:
    """The content of an HTML-like label."""
    wrapped = (textwrap.wrap(each, _LINE_WIDTH, max_lines=_MOST_LINES, placeholder=" …") for each in paragraphs)
    return "<br/>".join(_escaped(line) for lines in wrapped for line in lines) or " "


def _escaped(text: str) -> str:
    """Text in which neither Graphviz nor XML finds markup. Graphviz would read `\\N` as the name of the node."""
    visible = "".join(each if each.isprintable() else each.encode("unicode_escape").decode() for each in text[:1000])
    return html.escape(visible).replace("\\", "\\\\")
