"""Chooses the command, runs it, and turns whatever goes wrong into a message and an exit status."""

import sys
import traceback
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from declsat.cli.help import Command, CommandGroup
from declsat.cli.options.groups import with_option_groups
from declsat.cli.statuses import ExitStatus
from declsat.cli.streams import prepare_streams, print_result, tell, warnings_told_once
from declsat.errors import CrossCheckError, DeclsatError

# Each is a function in the module of the same name.
COMMANDS = (
    "align",
    "explain",
    "repair",
    "similarity",
    "discover",
    "query",
    "diagnose",
    "convert",
    "encode",
    "bench",
    "example",
)


def run(arguments: Sequence[str] | None) -> int:
    given = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    prepare_streams()
    try:
        with warnings_told_once():
            status = _app(given[0])(given, prog_name="declsat", standalone_mode=False)
    except typer.TyperException as error:
        asked = f"declsat {given[0]}" if given[0] in COMMANDS else "declsat"
        tell(f"error: {error.format_message().rstrip('.')} (see `{asked} --help`)")
        return ExitStatus.BAD_INPUT
    except DeclsatError as error:
        tell(f"error: {error}")
        return ExitStatus.CROSS_CHECK_FAILED if isinstance(error, CrossCheckError) else ExitStatus.BAD_INPUT
    except MemoryError:
        tell("error: out of memory")
        return ExitStatus.BAD_INPUT
    except Exception:
        # Python's own status for a crash is 1, which here would read as "below --fail-under".
        tell(f"{traceback.format_exc()}error: this is a fault of declsat; please report it with the lines above")
        return ExitStatus.INTERNAL_FAULT
    if status == ExitStatus.INTERRUPTED:
        tell("interrupted")
    return int(status or ExitStatus.DONE)


def _app(first_argument: str) -> typer.Typer:
    """Typer builds every command it is given, which is slow, so it gets only the one asked for."""
    app = typer.Typer(
        cls=CommandGroup,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_declsat)
    for name in [first_argument] if first_argument in COMMANDS else COMMANDS:
        app.command(name, cls=Command)(with_option_groups(getattr(import_module(f"declsat.cli.commands.{name}"), name)))
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print_result(f"declsat {version('declsat')}\n")
        raise typer.Exit


def _declsat(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Check event logs against data-aware Declare models, and repair the cases that deviate.

    Start with `declsat align LOG MODEL`. `declsat example` writes out a log and a model to try.
    """
