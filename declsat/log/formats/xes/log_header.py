"""What a written XES file holds beside its traces: extensions, globals, classifiers and attributes of the log."""

from collections.abc import Collection, Sequence

from declsat.log.formats.xes.blocks import Block
from declsat.log.formats.xes.markup import element_text
from declsat.log.formats.xes.tags import Tags

_EXTENSIONS = {"concept": "Concept", "time": "Time", "lifecycle": "Lifecycle", "org": "Organizational"}
_STANDARD = [
    f'<extension name="{name}" prefix="{prefix}" uri="http://www.xes-standard.org/{prefix}.xesext"/>'.encode()
    for prefix, name in _EXTENSIONS.items()
]
_ORDER = {"extension": 0, "global": 1, "classifier": 2}
_NAMED_BY = {"extension": "prefix", "classifier": "name"}


def header_text(header: Sequence[bytes], dropped: Collection[tuple[str, str]]) -> str:
    """The log's own elements, and the standard extensions. `dropped` has the scope and key of globals to leave out.

    Logs that were joined may state the same thing twice. The first is taken.
    """
    tags = Tags(Block.of([b"<log>", *header, *_STANDARD, b"</log>"]), "")
    texts: dict[tuple[str, str, str], str] = {}
    for row in sorted(tags.children(0), key=lambda row: _ORDER.get(tags[row].name, len(_ORDER))):
        name, _, _, attributes = tags[row]
        scope, children = attributes.get("scope", "event"), None
        if name == "global":
            keys = [f"{key}." for of, key in dropped if of == scope]
            starts = {child: f"{tags[child].attributes['key']}." for child in tags.children(row)}
            children = [child for child, start in starts.items() if not any(key.startswith(start) for key in keys)]
        text = element_text(tags, row, children=children)
        texts.setdefault((name, scope, attributes.get(_NAMED_BY.get(name, "key"), text)), text)
    return "".join(texts.values())
