"""OCEL 2.0 as an SQLite database, and OCEL 1.0 in the three tables that pm4py writes."""

import sqlite3
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from declsat.errors import LogError
from declsat.log.formats.assembly import Assembler
from declsat.log.formats.byte_streams import ByteSource
from declsat.log.formats.objects import Record, name_text, record_of
from declsat.log.formats.ocel.flattening import Assignment, Ocel, OcelEvent, OcelObject, ocel_table
from declsat.log.formats.roles import listing
from declsat.log.formats.tabular.table import Table
from declsat.log.formats.text_lines import check_loadable


def sqlite_table(source: ByteSource, assembler: Assembler) -> Table:
    try:
        with _unpacked(source) as path, closing(_connected(path)) as connection:
            return ocel_table(_Database(connection, assembler).ocel(), assembler)
    except (sqlite3.Error, UnicodeDecodeError) as fault:
        raise LogError(f"cannot read the database: {fault}", source.name) from None


@contextmanager
def _unpacked(source: ByteSource) -> Iterator[Path]:
    with source.faults_explained():
        with source.path.open("rb") as file:
            is_plain = file.read(6) == b"SQLite"
        if is_plain:
            check_loadable(source.path.stat().st_size, source.name)
            yield source.path
            return
        with tempfile.TemporaryDirectory() as folder:
            with (path := Path(folder, "log")).open("wb") as copy:
                for chunk in source.chunks():
                    check_loadable(copy.tell() + len(chunk), source.name)
                    copy.write(chunk)
            yield path


def _connected(path: Path) -> sqlite3.Connection:
    # `immutable` leaves no file beside the database, but would overlook changes that wait in a write-ahead log.
    mode = "mode=ro" if Path(f"{path}-wal").exists() else "immutable=1"
    connection = sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)
    connection.execute("PRAGMA trusted_schema = OFF")
    return connection


class _Database:
    def __init__(self, connection: sqlite3.Connection, assembler: Assembler) -> None:
        self._connection, self._assembler = connection, assembler
        # Views and virtual tables are left out, since they run what the file says.
        query = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
        self._tables = {str(name).lower(): str(name) for (name,) in connection.execute(query)}

    def ocel(self) -> Ocel:
        if self._tables.keys() >= {"event", "object", "event_object"}:
            self._assembler.notes.record("format", "OCEL 2.0 as SQLite")
            return Ocel(list(self._events()), list(self._objects()))
        if self._tables.keys() >= {"events", "objects", "relations"}:
            self._assembler.notes.record("format", "OCEL 1.0 as SQLite")
            return self._first_version()
        cause = "this is a database, but not an OCEL log. Export its events as CSV. Its tables are"
        raise LogError(f"{cause} {listing(self._tables.values())}", self._assembler.source)

    def _events(self) -> Iterator[OcelEvent]:
        related = self._related("event_object", "ocel_event_id", "ocel_object_id")
        details = {name_text(row["ocel_id"]): row for row in self._rows_of_types("event")}
        for row in self._rows("event", "ocel_id", "ocel_type"):
            own = details.get(name := name_text(row["ocel_id"]), {})
            yield OcelEvent(name, row["ocel_type"], own.get("ocel_time"), _attributes(own), related[name])

    def _objects(self) -> Iterator[OcelObject]:
        assignments = defaultdict[str, list[Assignment]](list)
        for row in self._rows_of_types("object"):
            changed = row.get("ocel_changed_field")
            values = {key: value for key, value in _attributes(row).items() if value is not None or key == changed}
            assignments[name_text(row["ocel_id"])] += (
                Assignment(*pair, row.get("ocel_time")) for pair in values.items()
            )
        for row in self._rows("object", "ocel_id", "ocel_type"):
            yield OcelObject(name := name_text(row["ocel_id"]), name_text(row["ocel_type"]), assignments[name])

    def _first_version(self) -> Ocel:
        ocel, related = Ocel(), self._related("relations", "ocel:eid", "ocel:oid")
        for row in self._rows("events", "ocel:eid", "ocel:activity", "ocel:timestamp"):
            name = name_text(row["ocel:eid"])
            ocel.events.append(
                OcelEvent(name, row["ocel:activity"], row["ocel:timestamp"], _attributes(row), related[name])
            )
        for row in self._rows("objects", "ocel:oid", "ocel:type"):
            assignments = [Assignment(*pair) for pair in _attributes(row).items()]
            ocel.objects.append(OcelObject(name_text(row["ocel:oid"]), name_text(row["ocel:type"]), assignments))
        return ocel

    def _related(self, table: str, event: str, thing: str) -> defaultdict[str, list[str]]:
        related = defaultdict[str, list[str]](list)
        for row in self._rows(table, event, thing):
            related[name_text(row[event])].append(name_text(row[thing]))
        return related

    def _rows_of_types(self, kind: str) -> Iterator[Record]:
        """Each type of event or object has a table of its own."""
        for name in dict.fromkeys(row["ocel_type_map"] for row in self._rows(f"{kind}_map_type", "ocel_type_map")):
            yield from self._rows(f"{kind}_{name_text(name)}", "ocel_id")

    def _rows(self, table: str, *required: str) -> Iterator[Record]:
        if table.lower() not in self._tables:
            raise LogError(f"the database lacks OCEL's table {table!r}", self._assembler.source)
        quoted = self._tables[table.lower()].replace('"', '""')
        cursor = self._connection.execute(f'SELECT * FROM "{quoted}"')
        names = [column[0] for column in cursor.description]
        for name in required:
            if name not in names:
                raise LogError(f"the table {table!r} lacks OCEL's column {name!r}", self._assembler.source)
        return (record_of(dict(zip(names, row, strict=True)), self._assembler.clock) for row in cursor)


def _attributes(row: Record) -> Record:
    return {key: value for key, value in row.items() if not key.startswith(("ocel_", "ocel:"))}
