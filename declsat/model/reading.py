"""Reads a model from a file, from text or from another library, in whichever format it has."""

import io
import os
import re
from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias

from declsat.errors import ModelError, OptionError, check_choice
from declsat.model.constraints import TemplateConstraint
from declsat.model.formats.minerful_csv import looks_like_minerful_csv
from declsat.model.hierarchies import Pairs
from declsat.model.model import Model
from declsat.model.source_text import path_text, stream_text
from declsat.model.syntax.spans import Span, composed, excerpt, one_warning_per_cause
from declsat.runtime.decoding import stream_name

ModelSource: TypeAlias = Model | str | os.PathLike[str] | io.IOBase | Mapping[str, Any]

# Each format is a module with a function `read_` and its name, imported when it is met.
DIALECTS = {
    "rum": "decl",
    "declare4py": "decl",
    "alloy": "alloy",
    "minerful": "minerful",
    "prom": "prom",
    "knobab": "knobab",
}
_BY_FIRST_CHARACTER = {"{": "minerful", "<": "prom"}
_BY_SUFFIX = {".json": "minerful", ".xml": "prom", ".powerdecl": "knobab"}
_KNOBAB_CLAUSE = re.compile(
    r"""\s*+(?:(?://|\#).*+\s*+)*+"?[\w -]++"?\s*+\(\s*+(?:"[^"]*+"|\w++)\s*+,\s*+(?:true\b|~|var\b)"""
)
_PATH = re.compile(r"[^\n#|\[]*\.(?:decl|powerdecl|json|xml)", re.IGNORECASE)


def read_model(
    source: ModelSource,
    *,
    dialect: str | None = None,
    hierarchies: Mapping[str, Pairs] | None = None,
    encoding: str | None = None,
) -> Model:
    """Read a model from a path, an open file, or the dict of `pm4py.discover_declare`. A Model passes through.

    The format is recognised from the content, unless `dialect` is one of rum, declare4py, alloy, minerful, prom and
    knobab. `hierarchies` adds (child, parent) pairs by the hierarchy's name. `encoding` is that of a file.
    """
    chosen = _chosen_format(dialect)
    if isinstance(source, Model):
        return _with_hierarchies(source, hierarchies)
    if isinstance(source, Mapping):
        from declsat.model.formats.minerful import from_minerful
        from declsat.model.formats.pm4py_dict import from_pm4py

        model = from_minerful(source) if "constraints" in source else from_pm4py(source)
    elif isinstance(source, str | os.PathLike | io.IOBase):
        file = stream_name(source) if isinstance(source, io.IOBase) else os.fspath(source)
        text = stream_text(source, file, encoding) if isinstance(source, io.IOBase) else path_text(file, encoding)
        model = _read(text, file, chosen)
        if not model.constraints:
            Span("", file).warn("the model has no constraints, so every case conforms to it.")
    else:
        raise ModelError(
            f"a model is a path, a Model or a dict from pm4py, not {type(source).__name__}. "
            "parse_model(text) makes one of lines of text, and Model(constraints) one of constraints."
        )
    _warn_of_self_targets(model)
    return _with_hierarchies(model, hierarchies)


def parse_model(text: str, *, dialect: str | None = None, hierarchies: Mapping[str, Pairs] | None = None) -> Model:
    """Read a model from text, with the options of `read_model`."""
    if not isinstance(text, str):
        raise ModelError(f"parse_model takes text, not {type(text).__name__}. For a path or a dict, use read_model.")
    if _PATH.fullmatch(text):
        raise ModelError(f"parse_model takes a model's text, but {excerpt(text)} is a path. Use read_model.")
    text = composed(text.removeprefix("\ufeff"))
    model = _read(text, None, _chosen_format(dialect))
    _warn_of_self_targets(model)
    return _with_hierarchies(model, hierarchies)


def _chosen_format(dialect: str | None) -> str | None:
    name = "auto" if dialect is None else str(dialect).lower()
    check_choice("dialect", name, ("auto", *DIALECTS))
    return DIALECTS.get(name)


def _read(text: str, file: str | None, chosen: str | None) -> Model:
    name = chosen or _recognised_format(text, file or "")
    reader: Callable[[str, str | None], Model] = getattr(import_module(f"declsat.model.formats.{name}"), f"read_{name}")
    return one_warning_per_cause(partial(reader, text, file))


def _recognised_format(text: str, file: str) -> str:
    if name := _BY_FIRST_CHARACTER.get(text.lstrip()[:1]):
        return name
    if looks_like_minerful_csv(text):
        return "minerful_csv"
    return "knobab" if _KNOBAB_CLAUSE.match(text) else _BY_SUFFIX.get(Path(file).suffix.lower(), "either_style")


def _with_hierarchies(model: Model, hierarchies: Mapping[str, Pairs] | None) -> Model:
    if hierarchies is not None and not isinstance(hierarchies, Mapping):
        raise OptionError("hierarchies maps names to (child, parent) pairs, such as {'role': [('Nurse', 'Staff')]}.")
    for name, pairs in (hierarchies or {}).items():
        model = model.with_hierarchy(name, pairs)
    return model


def _warn_of_self_targets(model: Model) -> None:
    templates = (each for each in model if isinstance(each, TemplateConstraint))
    alike = [each for each in templates if not set(each.first).isdisjoint(each.second) and each.obligations]
    if alike:
        others = f" (the first of {len(alike)} such constraints)" if len(alike) > 1 else ""
        Span("", model.source, alike[0].line).warn(
            f"{excerpt(str(alike[0]).rstrip(' |'))} has the same activity on both sides{others}. In declsat an event "
            "never matches itself, whereas in Declare4Py it does."
        )
