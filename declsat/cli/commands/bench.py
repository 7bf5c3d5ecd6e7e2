"""`declsat bench`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import islice, product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from declsat.cli.options.inputs import LogOptions, ModelOptions
from declsat.cli.options.outputs import OUTPUT_PANEL, OutputOptions, check_writable
from declsat.cli.parameters import Argument, Option
from declsat.cli.progress_bar import progress_bar
from declsat.cli.streams import tell
from declsat.errors import OptionError

if TYPE_CHECKING:
    from declsat.bench.instances import Instance
    from declsat.model.model import Model

Number = TypeVar("Number", int, float)

_CASES_BY_DEFAULT = 20


class BenchTask(StrEnum):
    ALIGN = "align"
    REPAIR = "repair"


def _option(panel: str, metavar: str, help: str, *flags: str, **settings: Any) -> Any:
    return Option(*flags, metavar=metavar, help=help, section=panel, **settings)


_RUNS, _GENERATED = "Runs", "Generated instances (with no log or WCNF file)"


@dataclass(frozen=True)
class RunOptions:
    solver: Annotated[
        list[str] | None,
        _option(_RUNS, "NAME", "Repeat it: rc2, rc2:cadical195,exhaust, rc2-stratified, fm, lsu, external:COMMAND."),
    ] = None
    timeout: Annotated[float, _option(_RUNS, "SECONDS", "The time cap of each run.")] = 10
    memory: Annotated[float, _option(_RUNS, "MB", "The memory cap of each run.")] = 4096

    def solver_names(self) -> list[str]:
        """After a colon, commas belong to the one name. Without one, they make a list."""
        return [name for given in self.solver or () for name in ([given] if ":" in given else given.split(","))]


@dataclass(frozen=True)
class GeneratorOptions:
    lengths: Annotated[str, _option(_GENERATED, "LIST", "Events per trace.")] = "30,100"
    constraints: Annotated[str, _option(_GENERATED, "LIST", "Constraints per model.")] = "10,20"
    noise: Annotated[str, _option(_GENERATED, "LIST", "Shares of disturbed events.")] = "0.25"
    seed: Annotated[str, _option(_GENERATED, "LIST", "Each seed gives one instance of every shape.")] = "1"

    def instances(self, task: BenchTask | None, model: "Model | None") -> "Iterator[Instance]":
        from declsat.bench.generators import InstanceShape, played_out, synthetic
        from declsat.bench.instances import from_log

        if model is not None and self.constraints != GeneratorOptions.constraints:
            raise OptionError("--constraints is the size of a generated model; give no model with it")
        counts = _numbers("--constraints", self.constraints, int) if model is None else [len(model)]
        sizes = _numbers("--lengths", self.lengths, int), counts
        noises, seeds = _numbers("--noise", self.noise, float), _numbers("--seed", self.seed, int)
        shapes = [InstanceShape(*values) for values in product(*sizes, noises, seeds)]
        tasks = [task] if task else list(BenchTask)
        pairs = (synthetic(shape) if model is None else played_out(model, shape) for shape in shapes)
        return (found for pair in pairs for each in tasks for found in from_log(*pair, each))


def bench(
    running: RunOptions,
    generating: GeneratorOptions,
    output: OutputOptions,
    reading: LogOptions,
    modelling: ModelOptions,
    inputs: Annotated[
        list[Path] | None,
        Argument(
            metavar="[[LOG] MODEL | WCNF...]",
            help="A log and a model, a .decl alone, or WCNF files or folders of them.",
        ),
    ] = None,
    task: Annotated[
        BenchTask | None,
        Option(help="Whose problems to solve. By default align for a log, and both if generated."),
    ] = None,
    limit: Annotated[
        int | None,
        Option(min=0, metavar="N", help=f"Only the first N instances; 0 for all. {_CASES_BY_DEFAULT} for a log."),
    ] = None,
    plot: Annotated[Path | None, _option(OUTPUT_PANEL, "FILE", "Draw a cactus plot: .png, .svg or .pdf.")] = None,
    export: Annotated[Path | None, _option(OUTPUT_PANEL, "FOLDER", "Also write the instances as WCNF files.")] = None,
) -> None:
    """Compare MaxSAT solvers, and check that their optima agree.

    With no files, it runs a small suite of generated instances. With a model alone, cases are generated from it. Each
    run has a process of its own, so a crash or a timeout is only a row in the results.
    """
    from declsat.bench.cactus import check_plottable, write_cactus
    from declsat.bench.comparison import DEFAULT_SOLVERS, compare
    from declsat.bench.instances import exported
    from declsat.bench.runs import Caps
    from declsat.cli.views.bench import comparison_view
    from declsat.solvers.registry import get_solver

    solvers = {name: get_solver(name) for name in running.solver_names() or DEFAULT_SOLVERS}
    caps = Caps(running.timeout, running.memory)
    check_writable(output.path, plot, inputs=inputs or ())
    if plot:
        check_plottable(plot)
    if not inputs or [path.suffix.lower() for path in inputs] == [".decl"]:
        instances = _first(limit, generating.instances(task, modelling.read(inputs[0]) if inputs else None))
    elif generating != GeneratorOptions():
        raise OptionError(
            "--lengths, --constraints, --noise and --seed make their own instances; give no file, or only a .decl"
        )
    elif _are_log_and_model(inputs):
        of_log = _of_log(inputs[0], inputs[1], task, reading, modelling)
        instances = _first(_CASES_BY_DEFAULT if limit is None else limit, of_log)
    else:
        instances = _first(limit, _of_files(inputs, task, export))
    with progress_bar("Runs") as progress:
        comparison = compare(exported(instances, export) if export else instances, solvers, caps, progress)
    output.emit(document=comparison.to_dict, frame=comparison.to_frame, view=lambda: comparison_view(comparison))
    if plot:
        write_cactus({solver: comparison.solving_times(solver) for solver in solvers}, plot)
    comparison.check_agreement()


def _are_log_and_model(inputs: list[Path]) -> bool:
    from declsat.bench.instances import is_wcnf

    others = [path for path in inputs if not is_wcnf(path) and not path.is_dir()]
    if others and not len(others) == len(inputs) == 2:
        raise OptionError("not a .wcnf file or a folder of them. Give those, or a log and a model", str(others[0]))
    return bool(others)


def _of_log(
    log: Path, model: Path, task: BenchTask | None, reading: LogOptions, modelling: ModelOptions
) -> "Iterator[Instance]":
    from declsat.bench.instances import from_log
    from declsat.inputs.fitting import fitted
    from declsat.log.reading import read_log

    constraints, cases = modelling.read(model), read_log(reading.log_file(log))
    return from_log(cases, fitted(constraints, cases), task or BenchTask.ALIGN)


def _of_files(inputs: list[Path], task: BenchTask | None, export: Path | None) -> "Iterator[Instance]":
    from declsat.bench.instances import from_files, wcnf_files

    if task:
        raise OptionError("--task says how to encode a log, and WCNF files are encoded already")
    files = list(wcnf_files(inputs))
    if export and any(file.resolve().parent == export.resolve() for file in files):
        raise OptionError("--export would overwrite the instances that are read from there", str(export))
    return from_files(files)


def _first(limit: int | None, instances: "Iterator[Instance]") -> "Iterator[Instance]":
    yield from islice(instances, limit or None)
    if next(instances, None) is not None:
        tell(f"note: only the first {limit} of the instances were run; --limit 0 runs all")


def _numbers(flag: str, listed: str, kind: Callable[[str], Number]) -> list[Number]:
    try:
        return [kind(item) for item in listed.split(",")]
    except ValueError:
        wanted = "whole numbers" if kind is int else "numbers"
        raise OptionError(f"{flag} takes {wanted} with commas between them, not {listed!r}") from None
