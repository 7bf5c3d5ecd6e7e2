"""A cactus plot: for each solver, how many instances it solves within a given time each."""

from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path

from declsat.errors import OptionError, check_choice
from declsat.report.wording import printable
from declsat.runtime.files import whole_file

_FORMATS = (".png", ".svg", ".pdf")


def check_plottable(path: Path) -> None:
    check_choice("the ending of the plot's file", path.suffix.lower(), _FORMATS)
    if find_spec("matplotlib") is None:
        raise OptionError("a plot needs matplotlib: install declsat with its extra 'plot'")


def write_cactus(times: Mapping[str, Sequence[float]], path: Path, solved: str = "instances solved") -> None:
    """`times` has the seconds of each solver's solved instances."""
    check_plottable(path)
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    lines = [
        axes.plot(range(1, len(seconds) + 1), sorted(seconds), marker=marker, markersize=4, linewidth=1)[0]
        for seconds, marker in zip(times.values(), cycle("os^vDPX*"))
    ]
    axes.set(xlabel=solved, ylabel="seconds for each", yscale="log" if any(times.values()) else "linear")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    for label in axes.legend(lines, [printable(name) for name in times], fontsize="small").get_texts():
        label.set_parse_math(False)
    with whole_file(path) as draft:
        figure.savefig(draft, format=path.suffix[1:].lower(), dpi=120)
