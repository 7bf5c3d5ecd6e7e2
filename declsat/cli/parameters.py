"""The parameters of a command, declared as `name: Annotated[type, Option(...)] = default` and parsed by Click."""

import inspect
from enum import Enum
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import click


class Option:
    """Without `flags`, the parameter's name gives the flag: `--a-b`, and for a switch also `--no-a-b`."""

    def __init__(
        self,
        *flags: str,
        help: str,
        metavar: str | None = None,
        section: str = "Options",
        min: float | None = None,
        case_sensitive: bool = True,
    ) -> None:
        self.flags, self.help, self.metavar, self.section = flags, help, metavar, section
        self.min, self.case_sensitive = min, case_sensitive


class Argument(Option):
    """A parameter that is given by its position."""

    def __init__(self, *, metavar: str, help: str) -> None:
        super().__init__(metavar=metavar, help=help, section="Arguments")


def declaration_of(parameter: inspect.Parameter) -> Option:
    declared: Option = get_args(parameter.annotation)[1]
    return declared


def click_parameter(parameter: inspect.Parameter) -> click.Parameter:
    declared, kind = declaration_of(parameter), get_args(parameter.annotation)[0]
    if get_origin(kind) in (Union, UnionType):
        (kind,) = set(get_args(kind)) - {NoneType}
    is_list, is_required = get_origin(kind) is list, parameter.default is parameter.empty
    settings: dict[str, Any] = {
        "type": _click_type(get_args(kind)[0] if is_list else kind, declared),
        "metavar": declared.metavar,
        "required": is_required,
        "callback": (lambda _context, _parameter, values: list(values) or None) if is_list else None,
        **({} if is_required else {"default": parameter.default}),
    }
    if isinstance(declared, Argument):
        return click.Argument([parameter.name], nargs=-1 if is_list else 1, **settings)
    word = parameter.name.replace("_", "-")
    flags = declared.flags or [f"--{word}/--no-{word}" if kind is bool else f"--{word}"]
    settings |= {"is_flag": True} if kind is bool else {"multiple": is_list}
    return click.Option([parameter.name, *flags], help=declared.help, show_default=True, **settings)


def _click_type(kind: Any, declared: Option) -> Any:
    if get_origin(kind) is Literal:
        return click.Choice(get_args(kind), declared.case_sensitive)
    if issubclass(kind, Enum):
        return _Members(kind, declared.case_sensitive)
    if declared.min is not None:
        return (click.IntRange if kind is int else click.FloatRange)(min=declared.min)  # type: ignore[arg-type]
    return click.Path(readable=False, path_type=Path) if kind is Path else kind


class _Members(click.Choice[Enum]):
    """The members of an enumeration by their values, where Click would take their names."""

    def normalize_choice(self, choice: Any, ctx: click.Context | None) -> str:
        return super().normalize_choice(getattr(choice, "value", choice), ctx)
