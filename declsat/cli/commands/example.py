"""`declsat example`"""

import shlex
from importlib.resources import files
from pathlib import Path
from typing import Annotated

from declsat.cli.parameters import Argument
from declsat.cli.streams import print_result
from declsat.errors import OutputError
from declsat.runtime.files import expanded, whole_file


def example(
    folder: Annotated[Path, Argument(metavar="[FOLDER]", help="Where the files go.")] = Path("examples"),
) -> None:
    """Write out the example logs and models, to try the other commands on."""
    folder = expanded(folder)
    shipped = (file for file in (files("declsat") / "examples").iterdir() if file.is_file())
    contents = {folder / file.name: file.read_bytes() for file in shipped}
    try:
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise OutputError("this file is there already, and differs. Name another folder.", str(path))
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"cannot write to the folder: {error.strerror or error}", str(folder)) from error
    for path, content in contents.items():
        with whole_file(path) as draft:
            draft.write_bytes(content)
    command = shlex.join(["declsat", "align", *((folder / name).as_posix() for name in ("orders.xes", "orders.decl"))])
    print_result(f"Wrote {len(contents)} files to {folder}. Try:\n  {command}\n")
