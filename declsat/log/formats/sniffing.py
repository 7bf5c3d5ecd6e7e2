"""What a file is, by its first bytes. If it is no log, the error says what it is instead."""

import re
from enum import StrEnum

from declsat.errors import LogError
from declsat.runtime.decoding import opening_text


class LogFormat(StrEnum):
    XES = "XES"
    MXML = "MXML"
    OCEL_XML = "OCEL as XML"
    SQLITE = "SQLite"
    JSON = "JSON"
    JSON_LINES = "JSON Lines"
    PARQUET = "Parquet"
    WORKBOOK = "xlsx"
    DELIMITED = "CSV"


_BINARY_LOGS = {b"PAR1": LogFormat.PARQUET, b"PK\x03\x04": LogFormat.WORKBOOK, b"SQLite format": LogFormat.SQLITE}
_MODEL = "a model, not a log. The log comes first, then the model."
_WEB_PAGE = "a web page, not a log. Download the file itself, not the page that shows it or asks you to sign in."
_BY_FIRST_BYTES = {
    (b"\xd0\xcf\x11\xe0",): "an old or encrypted Excel file. Save it as plain .xlsx or .csv.",
    (b"version https://git-lfs",): "a Git LFS pointer, not the log. Fetch the log with `git lfs pull`.",
    (b"%PDF",): "a PDF file, not a log",
    (b"{\\rtf",): "a text document, not a log",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a"): "a picture, not a log",
    (b"7z\xbc\xaf", b"Rar!\x1a", b"\x28\xb5\x2f\xfd", b"\x1f\x8b"): "an archive. Unpack it and name the log.",
    (b"ARROW1", b"FEA1\0"): "an Arrow file. Load it as a frame, or save it as Parquet.",
    (b"\x80\x04\x95", b"\x80\x05\x95"): "a Python pickle, which could run code. Save the log as CSV or Parquet.",
    (b"RDX2\n", b"RDX3\n", b"X\n\0\0\0"): "a data file of R. Save the log as CSV or XES.",
    (b"\x7fELF", b"MZ\x90\0"): "a program, not a log",
}
_BY_XML_ROOT = {
    "html": _WEB_PAGE,
    "pnml": "a Petri net, not a log",
    "ptml": "a process tree, not a log",
    "definitions": "a BPMN model, not a log",
    "model": _MODEL,
    "svg": "a picture, not a log",
    "workbook": "a workbook in the XML of Excel 2003. Save it as .xlsx or .csv.",
    "error": "a server's error message, not a log. Download the file again.",
}
_XML_START = r"[\s\0]*<(?:[?!]|[\w:]+(?:[\s/]|>(?![,;|])|$))"
# JSON has no comments, but saying so is better than reading it as a table.
_JSON_START = r'(?:\s*(?:```|//|/\*|#).*\n)*+\s*(?:\{\s*(?:"[^"]*"\s*:|\})|\[\s*(?:[\[{\]]|"[^"]*"\s*[,\]]\s*["\]]))'
_MODEL_LINE = r"[A-Za-z][\w -]*\[[^\]]+\] *(?:\|.*)?|activity [^,;|\t]+|bind [^:]+:.*|LTLf: .*"


def log_format(head: bytes, name: str) -> LogFormat:
    if not head:
        raise LogError("the file is empty", name)
    for start, binary in _BINARY_LOGS.items():
        if head.startswith(start):
            return binary
    text = opening_text(head)
    if other := _other_file(head, text, name.lower()):
        raise LogError(f"this is {other}", name)
    if re.match(_XML_START, text):
        return _xml_format(text, name)
    if re.match(_JSON_START, text) or (".json" in name[-12:].lower() and re.match(r"\s*[\[{]", text)):
        return LogFormat.JSON_LINES if _is_json_lines(text, name) else LogFormat.JSON
    if name.lower().endswith((".xes", ".xes.gz")) and "," not in text.partition("\n")[0]:
        raise LogError("this is not an XES log: it does not start with an XML tag", name, 1)
    return LogFormat.DELIMITED


def _other_file(head: bytes, text: str, name: str) -> str | None:
    for starts, other in _BY_FIRST_BYTES.items():
        if head.startswith(starts):
            return other
    if head[257:262] == b"ustar":
        return "a tar archive. Unpack it and name the log."
    if name.endswith((".decl", ".powerdecl")) or _is_model(text):
        return _MODEL
    # A log may have control characters, or be in a code page, but hardly has much of both.
    if all(50 * len(re.findall(odd, text)) > len(text) for odd in ("[\0-\10\16-\31]", "\ufffd")):
        return "a binary file, not a log in any format that declsat reads"
    return None


def _is_model(text: str) -> bool:
    """Two lines are asked for where there are two, since the title above a table may look like one."""
    lines = [line for line in map(str.strip, text[:4096].splitlines()) if line and not line.startswith("#")][:2]
    return bool(lines) and all(re.fullmatch(_MODEL_LINE, line) for line in lines)


def _xml_format(text: str, name: str) -> LogFormat:
    tags = re.findall(r"<(?:[\w.-]+:)?([\w.-]+)", re.sub(r"(?s)<!--.*?(?:-->|\Z)", "", text))
    root = tags[0].lower() if tags else ""
    if (
        other := _WEB_PAGE
        if re.match(r"(?i)\s*<(!doctype html|head|body|script|meta)\b", text)
        else _BY_XML_ROOT.get(root)
    ):
        raise LogError(f"this is {other}", name)
    if root == "workflowlog":
        return LogFormat.MXML
    content = next(
        (tag for tag in tags if tag in ("trace", "object-types", "event-types", "events", "objects")), "trace"
    )
    return LogFormat.OCEL_XML if root in ("log", "ocel") and content != "trace" else LogFormat.XES


def _is_json_lines(text: str, name: str) -> bool:
    """Whether the first line is a whole object and more follow. A damaged first line leaves only the name to tell."""
    if re.match(r"\s*\{[^\r\n]*\}[ \t]*[\r\n]\s*[^\s,}\]]", text):
        return True
    return (
        re.search(r"(?i)\.(jsonl|ndjson)(\.\w+)?$", name) is not None and re.match(r"\s*\{.*\s*\n\{", text) is not None
    )
