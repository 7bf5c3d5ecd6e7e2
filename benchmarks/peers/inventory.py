"""Print which peers this Python has, as JSON."""

import json
from contextlib import suppress
from importlib import metadata


def main() -> None:
    found = {}
    for name in ("Declare4Py", "pm4py", "r4pm", "up-symk", "up-fast-downward"):
        with suppress(metadata.PackageNotFoundError):
            package = metadata.distribution(name)
            found[name] = {"version": package.version, "folder": str(package.locate_file(name.replace("-", "_")))}
    print(json.dumps(found))


if __name__ == "__main__":
    main()
