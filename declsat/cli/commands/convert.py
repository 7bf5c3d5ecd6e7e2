"""`declsat convert`"""

from typing import Annotated

from declsat.cli.options.inputs import ModelOptions, ModelPath
from declsat.cli.options.outputs import OutputPath, check_writable, emit_model
from declsat.cli.parameters import Option
from declsat.errors import warn


def convert(
    model: ModelPath,
    *,
    output: OutputPath = None,
    ltlf: Annotated[bool, Option("--ltlf", help="Write each constraint as its LTLf translation.")] = False,
    modelling: ModelOptions,
) -> None:
    """Write a model of any known format as tidy .decl."""
    from dataclasses import replace

    from declsat.model.constraints import FormulaConstraint
    from declsat.model.translation import translate

    check_writable(output)
    read = modelling.read(model)
    if ltlf:
        formulas = (
            FormulaConstraint(translate(each), each.weight, each.line, each.name, each.description) for each in read
        )
        read = replace(read, constraints=tuple(formulas))
    for error in list(read.doubtful_keys.values())[:1]:
        warn(f"{error} It is written as a key.")
    emit_model(output, read)
