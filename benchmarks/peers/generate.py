"""Generate a log with Declare4Py's ASP generator: `generate.py MODEL CASES LEAST MOST LOG`. It prints its seconds."""

import logging
import sys
import time

from Declare4Py.ProcessMiningTasks.ASPLogGeneration.asp_generator import AspGenerator
from Declare4Py.ProcessModels.DeclareModel import DeclareModel

if __name__ == "__main__":
    model_file, *sizes, log_file = sys.argv[1:]
    logging.disable(logging.INFO)  # It would spend time on printing each trace.
    started = time.perf_counter()
    generator = AspGenerator(DeclareModel().parse_from_file(model_file), *map(int, sizes))
    generator.run()
    seconds = time.perf_counter() - started
    generator.to_xes(log_file)
    print(f"\n{seconds}")
