"""Options that several commands share. A group is a dataclass whose fields are annotated with `Option`."""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with each parameter that is a group replaced by the group's fields."""
    groups: dict[str, tuple[type, list[str]]] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(command, eval_str=True).parameters.values():
        group = parameter.annotation
        if isinstance(group, type) and is_dataclass(group):
            fields = inspect.signature(group).parameters
            groups[parameter.name] = group, list(fields)
            flat += fields.values()
        else:
            flat.append(parameter)

    def grouped(**values: Any) -> None:
        built = {name: group(**{key: values.pop(key) for key in keys}) for name, (group, keys) in groups.items()}
        command(**values, **built)

    grouped.__doc__ = command.__doc__
    grouped.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    signature = inspect.Signature([parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in flat])
    grouped.__signature__ = signature  # type: ignore[attr-defined]
    return grouped
