"""Chooses the command, runs it, and turns whatever goes wrong into a message and an exit status."""

import os
import shlex
import sys
from collections.abc import Sequence

import click

from declsat import __version__
from declsat.cli.help import CommandGroup
from declsat.cli.statuses import ExitStatus
from declsat.cli.streams import prepare_streams, print_result, tell, warnings_told_once
from declsat.errors import CrossCheckError, DeclsatError, collected_warnings

# Each is a function in the module of the same name.
COMMANDS = (
    "describe",
    "align",
    "explain",
    "repair",
    "monitor",
    "similarity",
    "discover",
    "query",
    "diagnose",
    "compare",
    "generate",
    "draw",
    "convert",
    "encode",
    "bench",
    "example",
)


def run(arguments: Sequence[str] | None) -> int:
    given = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    prepare_streams()
    try:
        with warnings_told_once(), collected_warnings(), _declsat.make_context("declsat", list(given)) as context:
            _declsat.invoke(context)
    except click.exceptions.Exit as end:
        return int(end.exit_code)
    except KeyboardInterrupt:
        tell("interrupted")
        return ExitStatus.INTERRUPTED
    except click.ClickException as error:
        asked = f"declsat {given[0]}" if given[0] in COMMANDS else "declsat"
        tell(f"error: {error.format_message().rstrip('.')} (see `{asked} --help`)")
        return ExitStatus.BAD_INPUT
    except DeclsatError as error:
        tell(f"error: {error}")
        if error.flags:
            tell(f"try: {_command_line(['declsat', *given, *error.flags])}")
        return ExitStatus.CROSS_CHECK_FAILED if isinstance(error, CrossCheckError) else ExitStatus.BAD_INPUT
    except MemoryError:
        tell("error: out of memory")
        return ExitStatus.BAD_INPUT
    except Exception:
        import traceback

        # Python's own status for a crash is 1, which here would read as "below --fail-under".
        tell(f"{traceback.format_exc()}error: this is a fault of declsat; please report it with the lines above")
        return ExitStatus.INTERNAL_FAULT
    return ExitStatus.DONE


def _command_line(words: Sequence[str]) -> str:
    from subprocess import list2cmdline

    return list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _print_version(context: click.Context, _parameter: click.Parameter, wanted: bool) -> None:
    if wanted:
        print_result(f"declsat {__version__}\n")
        context.exit()


@click.group(cls=CommandGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120})
@click.option("--version", is_flag=True, callback=_print_version, expose_value=False, help="Print the version.")
def _declsat() -> None:
    """Check event logs against data-aware Declare models, and repair the cases that deviate.

    Start with `declsat align LOG MODEL`. `declsat example` writes out a log and a model to try.
    """


_declsat.names = COMMANDS
