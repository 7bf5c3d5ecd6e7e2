"""The command keeps up with the library."""

import inspect
from importlib import import_module

import pytest

import declsat
from declsat.cli.app import COMMANDS
from declsat.cli.options.groups import with_option_groups
from declsat.cli.options.inputs import LogOptions
from declsat.log.formats.read_options import ReadArguments

ONLY_IN_PYTHON = {"executor", "progress", "hierarchies"}
GIVEN_AS_LISTS = {"insert", "delete", "modify", "shift", "condition_keys"}


@pytest.mark.parametrize("name", ["align", "repair", "similarity", "discover", "query", "diagnose", "encode"])
def test_every_option_is_a_flag_with_the_same_default(name):
    command = with_option_groups(getattr(import_module(f"declsat.cli.commands.{name}"), name))
    flags = inspect.signature(command).parameters
    for option in inspect.signature(getattr(declsat, name)).parameters.values():
        if option.kind is option.KEYWORD_ONLY and option.name not in ONLY_IN_PYTHON:
            assert flags[option.name].default == (None if option.name in GIVEN_AS_LISTS else option.default)


def test_every_reading_option_is_a_flag():
    assert LogOptions().arguments().keys() == ReadArguments.__annotations__.keys()


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_shows_no_value_after_a_switch(declsat, command):
    shown = declsat(f"{command} --help").out
    assert "--help" in shown
    assert "bool" not in shown
