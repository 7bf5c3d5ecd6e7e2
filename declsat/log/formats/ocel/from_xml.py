"""OCEL 1.0 and 2.0 as XML."""

from collections.abc import Iterator

from declsat.log.formats.assembly import Assembler
from declsat.log.formats.byte_streams import ByteSource
from declsat.log.formats.objects import list_text
from declsat.log.formats.ocel.flattening import Assignment, Ocel, OcelEvent, OcelObject, ocel_table
from declsat.log.formats.tabular.table import Table
from declsat.log.formats.text_lines import loadable
from declsat.log.formats.xml_elements import Element, xml_chunks, xml_elements


def xml_table(source: ByteSource, assembler: Assembler) -> Table:
    ocel = Ocel()
    for element in xml_elements(loadable(xml_chunks(source, assembler), source.name), ("event", "object"), source.name):
        is_second = "id" in element.attributes
        assembler.notes.record("format", f"OCEL {2 if is_second else 1}.0 as XML")
        fields, assignments, objects = (_second_version if is_second else _first_version)(element)
        name, kind = fields.get("id", ""), fields.get("activity") or fields.get("type", "")
        if element.name == "object":
            ocel.objects.append(OcelObject(name, kind, assignments))
        else:
            time, attributes = (
                fields.get("time") or fields.get("timestamp"),
                {each.key: each.value for each in assignments},
            )
            ocel.events.append(OcelEvent(name, kind or None, time, attributes, objects))
    return ocel_table(ocel, assembler)


def _second_version(element: Element) -> tuple[dict[str, str], list[Assignment], list[str]]:
    """The fields of an event or object, its attributes, and the objects that it names."""
    assignments = [
        Assignment(each.attributes.get("name", ""), each.text, each.attributes.get("time"))
        for each in element.within("attributes")
    ]
    return element.attributes, assignments, [each.attributes.get("object-id", "") for each in element.within("objects")]


def _first_version(element: Element) -> tuple[dict[str, str], list[Assignment], list[str]]:
    """As in XES, each child has a key, and a value or children."""
    members = {child.attributes.get("key", "").removeprefix("ocel:"): child for child in element.children}

    def items(key: str) -> Iterator[Element]:
        return iter(members[key].children if key in members else ())

    assignments = [
        Assignment(each.attributes.get("key", ""), _value(each), each.attributes.get("timestamp"))
        for each in items("vmap" if element.name == "event" else "ovmap")
    ]
    fields = {key: child.attributes.get("value", "") for key, child in members.items()}
    return fields, assignments, [each.attributes.get("value", "") for each in items("omap")]


def _value(element: Element) -> str | None:
    return element.attributes.get("value") or list_text(map(_value, element.children))
