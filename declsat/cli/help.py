"""Click commands made from functions, with help in sections."""

import inspect
from collections.abc import Callable, Sequence
from importlib import import_module

import click

from declsat.cli.options.groups import with_option_groups
from declsat.cli.parameters import click_parameter, declaration_of
from declsat.errors import suggestion


class Command(click.Command):
    def __init__(self, function: Callable[..., None]) -> None:
        flat = with_option_groups(function)
        parameters = inspect.signature(flat).parameters
        self._declared = {name: declaration_of(parameter) for name, parameter in parameters.items()}
        params = list(map(click_parameter, parameters.values()))
        super().__init__(function.__name__, callback=flat, params=params, help=function.__doc__)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": []}
        for parameter in self.get_params(ctx):
            declared = self._declared.get(parameter.name or "")
            record = parameter.get_help_record(ctx) if isinstance(parameter, click.Option) else None
            if declared and not record:
                record = (declared.metavar or "", declared.help)
            sections.setdefault(declared.section if declared else "Options", []).extend([record] if record else [])
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


class CommandGroup(click.Group):
    """Each command is a function in the module of its name, which is imported only when it is asked for."""

    names: Sequence[str] = ()

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.names)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.names:
            ctx.fail(f"No such command {cmd_name!r}.{suggestion(cmd_name, self.names)}")
        return Command(getattr(import_module(f"declsat.cli.commands.{cmd_name}"), cmd_name))

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """With each one's whole first sentence, which Click would cut to fit a line."""
        commands = [command for name in self.names if (command := self.get_command(ctx, name))]
        with formatter.section("Commands"):
            formatter.write_dl([(command.name or "", command.get_short_help_str(limit=200)) for command in commands])
