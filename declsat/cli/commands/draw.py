"""`declsat draw`"""

from pathlib import Path
from typing import Annotated

from declsat.cli.options.inputs import ModelOptions, ModelPath
from declsat.cli.options.outputs import check_writable
from declsat.cli.parameters import Option
from declsat.cli.streams import print_result


def draw(
    model: ModelPath,
    *,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="A .svg, .png or .dot file. Without one, DOT is printed."),
    ] = None,
    max_rules: Annotated[int, Option(metavar="N", min=1, help="Of a larger model, draw this many main rules.")] = 40,
    modelling: ModelOptions,
) -> None:
    """Draw a model in Declare's graphical notation."""
    from declsat.model.diagram import diagram_dot, write_diagram

    check_writable(output, inputs=[model])
    if output in (None, Path("-")):
        print_result(diagram_dot(modelling.read(model), max_rules))
    elif output:
        write_diagram(modelling.read(model), output, max_rules)
