"""Libraries that only some file formats need."""

from importlib import import_module
from types import ModuleType

from declsat.errors import DeclsatError


def import_extra(module: str, extra: str, error: type[DeclsatError], file: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise error(f"this format needs {package}. Install it, or declsat with the extra [{extra}].", file) from None
