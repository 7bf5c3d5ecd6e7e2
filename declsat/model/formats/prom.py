"""Reads the Declare XML of ProM, RuM and MINERful."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from xml.parsers import expat

from declsat.errors import ModelError, warn
from declsat.model.constraints import TemplateConstraint
from declsat.model.formats.fields import with_fields
from declsat.model.model import Model
from declsat.model.syntax.context import Declared
from declsat.model.syntax.parsing import check_nesting
from declsat.model.syntax.spans import Span, composed, excerpt
from declsat.model.templates import find_template, is_template

_GROUP = r"\[((?:[^\[\]]|\[[^\[\]]*+\])*+)\]\s*"
_COUNT_SYMBOL = re.compile(r"[0-9]+(\.\.([0-9]+|\*))?")
_WITH_LIFECYCLE = re.compile(r".+-(complete|start|assign|schedule|suspend|resume)")


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str]
    place: Span
    children: list["_Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    def find(self, path: str) -> Iterator["_Element"]:
        tag, _, rest = path.partition("/")
        for child in self.children:
            if child.tag == tag:
                yield from child.find(rest) if rest else [child]

    def text(self, path: str) -> Span:
        """The text of the first element at the path, on one line; empty if there is none."""
        found = next(self.find(path), None)
        content = re.sub(r"[\r\n]+", " ", "".join(found.pieces)) if found else ""
        return replace((found or self).place, text=content).strip()

    def name(self) -> str:
        if not self.attributes.get("name"):
            raise self.place.error(f"this <{self.tag}> has no name.")
        return composed(self.attributes["name"])


def read_prom(text: str, file: str | None) -> Model:
    root = _root(text, file)
    assignment = root if root.tag == "assignment" else next(root.find("assignment"), None)
    if root.tag == "log":
        raise root.place.error("this is an XES event log, not a model. The log comes first and the model second.")
    if assignment is None:
        raise root.place.error(f"Declare XML has an <assignment> inside <model>, but {excerpt(root.tag)} has none.")
    activities = dict.fromkeys(each.name() for each in assignment.find("activitydefinitions/activity"))
    constraints = tuple(map(_constraint, assignment.find("constraintdefinitions/constraint")))
    model = Model(constraints, tuple(activities), source=file)
    if suffixed := next(filter(_WITH_LIFECYCLE.fullmatch, model.constrained_activities), None):
        warn(
            f"{f'{file}: ' if file else ''}names such as {excerpt(suffixed)} end in a lifecycle transition. Unless the "
            'log\'s names do too, read it with --classifier lifecycle (classifier="lifecycle" in Python).'
        )
    return model


def _constraint(element: _Element) -> TemplateConstraint:
    # The stored formulas are often wrong, and a constraint's own name is the user's to change.
    template, count = find_template(element.text("template/name") or element.text("name"))
    order = {each.attributes.get("id"): at for at, each in enumerate(element.find("template/parameters/parameter"))}

    def position(parameter: _Element) -> tuple[int, str]:
        identifier = parameter.attributes.get("templateparameter", "")
        return order.get(identifier, len(order)), identifier

    parameters = sorted(element.find("constraintparameters/parameter"), key=position)
    arguments = [tuple(dict.fromkeys(branch.name() for branch in each.find("branches/branch"))) for each in parameters]
    if len(arguments) != template.arity or not all(arguments):
        wanted = "one parameter" if template.arity == 1 else "two parameters"
        raise element.place.error(f"{template.name} needs {wanted}, each with an activity among its <branches>.")
    first, second = [*arguments, ()][:2]
    bare = TemplateConstraint(template, first, second, count, line=element.place.line)
    return with_fields(bare, _fields(element.text("condition")), Declared(), zero_is_no_limit=True)


def _fields(condition: Span) -> list[Span]:
    """`[activation][correlation][time]`, or the activation alone. Editors put the template's label here as well."""
    if not condition.text.startswith("["):
        return [] if is_template(condition.text) or _COUNT_SYMBOL.fullmatch(condition.text) else [condition]
    if not re.fullmatch(f"(?:{_GROUP})++", condition.masked):
        raise condition.error(f"a condition is [activation][correlation][time], not {excerpt(condition.text)}.")
    return [condition.group(match, 1).strip() for match in re.finditer(_GROUP, condition.masked)]


def _root(text: str, file: str | None) -> _Element:
    parser = expat.ParserCreate()
    trimmed = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(trimmed))
    stack = [_Element("", {}, Span(""))]

    def here() -> Span:
        return Span("", file, parser.CurrentLineNumber + skipped)

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = _Element(tag.rpartition(":")[2], attributes, here())
        check_nesting(len(stack), element.place)
        stack[-1].children.append(element)
        stack.append(element)

    def refuse_doctype(_name: str, system: str | None, _public: str | None, has_subset: int) -> None:
        if system or has_subset:
            raise here().error("a DOCTYPE that declares entities or points to another file is refused.")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _tag: stack.pop()
    parser.CharacterDataHandler = lambda piece: stack[-1].pieces.append(piece)
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(trimmed, True)
    except expat.ExpatError as fault:
        cause = f"this is not well-formed XML: {expat.ErrorString(fault.code)}."
        raise ModelError(cause, file, fault.lineno + skipped, fault.offset + 1) from None
    except UnicodeEncodeError:
        raise ModelError("this is not well-formed XML: it holds half of a surrogate pair.", file) from None
    return stack[0].children[0]
