"""Read a log with r4pm: `read.py LOG`. It prints the seconds and the number of events, as JSON."""

import json
import sys
import time

import polars  # noqa: F401  r4pm would import it during the call.
import r4pm

if __name__ == "__main__":
    started = time.perf_counter()
    frame, _ = r4pm.df.import_xes(sys.argv[1])
    print(json.dumps([time.perf_counter() - started, len(frame)]))
