"""MXML, the format of ProM 5. Its elements get the keys that XES has for them."""

from declsat.errors import LogError
from declsat.log.events import NAME_KEY, TIME_KEY
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.byte_streams import ByteSource
from declsat.log.formats.objects import Record
from declsat.log.formats.roles import TRANSITION
from declsat.log.formats.tabular.keyed_rows import KeyedTrace, table_of_traces
from declsat.log.formats.tabular.row_faults import RowFaults
from declsat.log.formats.tabular.table import Table
from declsat.log.formats.xml_elements import Element, xml_chunks, xml_elements

_KEYS = {
    "WorkflowModelElement": NAME_KEY,
    "Timestamp": TIME_KEY,
    "EventType": TRANSITION.standard,
    "Originator": "org:resource",
}


def mxml_table(source: ByteSource, assembler: Assembler) -> Table:
    elements = xml_elements(xml_chunks(source, assembler), ("ProcessInstance", "AuditTrailEntry"), source.name)
    assembler.notes.record("case", assembler.options.case or "ProcessInstance")
    traces = (_trace(element, source.name) for element in elements)
    return table_of_traces(traces, RowFaults(assembler.options, assembler.notes), assembler)


def _trace(instance: Element, file: str) -> KeyedTrace:
    if instance.name != "ProcessInstance":
        raise LogError("an <AuditTrailEntry> stands outside every <ProcessInstance>", file, instance.line)
    for child in instance.children:
        if child.name not in ("Data", "AuditTrailEntry"):
            raise LogError(f"<{child.name}> has no place in a <ProcessInstance>", file, child.line)
    events = [(entry.line, _event(entry, file)) for entry in instance.children if entry.name == "AuditTrailEntry"]
    attributes = {"description": instance.attributes.get("description") or None} | _data(instance, file)
    return KeyedTrace(instance.line, instance.attributes.get("id"), attributes, events)


def _event(entry: Element, file: str) -> Record:
    record: Record = {NAME_KEY: None, TIME_KEY: None} | _data(entry, file)
    for child in entry.children:
        if child.name != "Data" and (text := child.attributes.get("unknowntype") or child.text):
            record[_KEYS.get(child.name, child.name)] = text
    return record


def _data(owner: Element, file: str) -> Record:
    record: Record = {}
    for attribute in owner.within("Data"):
        if not (key := attribute.attributes.get("name")):
            raise LogError(
                f"<{attribute.name}> stands where an attribute belongs, but has no name", file, attribute.line
            )
        record[key] = attribute.text
    return record
