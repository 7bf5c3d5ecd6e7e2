"""A model as a picture: which rules to show, and their layout by Graphviz. `diagram_notation` has the symbols."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

from declsat.errors import OutputError, check_whole, warn
from declsat.model.constraints import Constraint, FormulaConstraint
from declsat.model.diagram_notation import dot_text
from declsat.model.model import Model
from declsat.model.templates import Direction, Kind
from declsat.runtime.files import whole_file

READABLE_RULES = 40

# Kinds of rule, from those that tell a reader most.
_PRESENCE, _ORDER, _OTHER, _COMPANY, _SHORTCUT, _CHOICE, _PROHIBITION = range(7)

_DOTS_PER_INCH = 144
_FORMATS = {".svg": "svg", ".png": "png", ".dot": "dot", ".gv": "dot"}


def write_diagram(model: Model, path: str | os.PathLike[str], max_rules: int = READABLE_RULES) -> None:
    """The ending of the name gives the format. DOT needs no Graphviz."""
    file = os.fspath(path)
    if (kind := _FORMATS.get(Path(file).suffix.lower())) is None:
        raise OutputError(f"the name of a diagram must end in one of {', '.join(_FORMATS)}", file)
    if kind != "dot" and not has_graphviz():
        raise OutputError("a picture needs Graphviz: install declsat with its extra 'draw', or write .dot", file)
    source = diagram_dot(model, max_rules)
    content = source.encode() if kind == "dot" else _rendered(source, kind)
    with whole_file(path) as draft:
        draft.write_bytes(content)


def diagram_dot(model: Model, max_rules: int = READABLE_RULES) -> str:
    """The diagram in Graphviz's language, with a warning if rules are left out."""
    shown = main_rules(model, max_rules, {})
    if len(shown) < len(model):
        warn(f"the diagram shows the {len(shown):,} main rules of {len(model):,}; max_rules (--max-rules) sets that")
    return dot_text(model, shown, {})


def diagram_svg(
    model: Model, marks: Mapping[int, str] | None = None, max_rules: int = READABLE_RULES
) -> tuple[str, list[int]] | None:
    """An <svg> element for a web page, and the positions of the rules in it. None without Graphviz or without rules.

    The rules in `marks` are drawn in red with that label. Where rules must be left out, they go first, in their order.
    """
    if not len(model) or not has_graphviz():
        return None
    shown = main_rules(model, max_rules, marks or {})
    svg = _rendered(dot_text(model, shown, marks or {}), "svg").decode()
    return svg[svg.index("<svg") :].replace("<svg", '<svg style="max-width:100%;height:auto"', 1), shown


def has_graphviz() -> bool:
    return find_spec("pygraphviz") is not None


def main_rules(model: Model, max_rules: int, marks: Mapping[int, str]) -> list[int]:
    """The marked, heavy and named rules first; then those that say most, among the best connected activities."""
    check_whole("max_rules", max_rules, 1)
    links = Counter(name for rule in model if _vagueness(rule) <= _ORDER for name in _arguments(rule))
    place_of_mark, shortcuts = {position: place for place, position in enumerate(marks)}, _shortcuts(model)

    def priority(position: int) -> tuple[float, ...]:
        rule = model[position]
        connected = min((links[name] for name in _arguments(rule)), default=0)
        vagueness = _SHORTCUT if position in shortcuts else _vagueness(rule)
        return place_of_mark.get(position, len(marks)), -rule.weight, not rule.name, vagueness, -connected

    return sorted(sorted(range(len(model)), key=priority)[:max_rules])


def _arguments(rule: Constraint) -> tuple[str, ...]:
    return () if isinstance(rule, FormulaConstraint) else rule.first + rule.second


def _shortcuts(model: Model) -> set[int]:
    """The orders from a to c where the model also has orders from a to some b, and from b to c."""
    orders = {
        at: names for at, rule in enumerate(model) if _vagueness(rule) == _ORDER and len(names := _arguments(rule)) == 2
    }
    later, earlier = defaultdict(set), defaultdict(set)
    for first, second in orders.values():
        later[first].add(second)
        earlier[second].add(first)
    return {at for at, (first, second) in orders.items() if later[first] & earlier[second]}


def _vagueness(rule: Constraint) -> int:
    if isinstance(rule, FormulaConstraint):
        return _OTHER
    template = rule.template
    if template.forbids:
        return _PROHIBITION
    if template.kind is Kind.RELATION:
        return _COMPANY if template.direction is Direction.ANYWHERE else _ORDER
    if template.arity == 2:
        return _CHOICE
    return _OTHER if template.kind is Kind.ABSENCE else _PRESENCE


def _rendered(source: str, kind: str) -> bytes:
    import pygraphviz

    graph = pygraphviz.AGraph(string=source)
    if kind == "png":
        graph.graph_attr["dpi"] = _DOTS_PER_INCH
    with _silenced():
        return bytes(graph.draw(format=kind, prog="dot"))


@contextmanager
def _silenced() -> Iterator[None]:
    """The font library that Graphviz brings writes complaints about the system's font settings to standard error."""
    with ExitStack() as undo:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            undo.callback(os.close, kept := os.dup(2))
            undo.callback(os.dup2, kept, 2)
            os.dup2(nowhere.fileno(), 2)
        yield
