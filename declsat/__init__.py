"""Exact conformance checking and repair of event logs against data-aware Declare models."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from declsat.checking.alignment import align as align
    from declsat.checking.alignment import alignment_cost as alignment_cost
    from declsat.checking.encoding import encode as encode
    from declsat.checking.facts import ground_facts as ground_facts
    from declsat.checking.facts import herbrand_universe as herbrand_universe
    from declsat.checking.result import AlignResult as AlignResult
    from declsat.checking.similarity import SimilarityResult as SimilarityResult
    from declsat.checking.similarity import similarity as similarity
    from declsat.describing.description import Description as Description
    from declsat.describing.description import describe as describe
    from declsat.diagnosis.compare import ModelComparison as ModelComparison
    from declsat.diagnosis.compare import compare as compare
    from declsat.diagnosis.diagnose import Diagnosis as Diagnosis
    from declsat.diagnosis.diagnose import diagnose as diagnose
    from declsat.errors import CrossCheckError as CrossCheckError
    from declsat.errors import DeclsatError as DeclsatError
    from declsat.errors import DeclsatWarning as DeclsatWarning
    from declsat.errors import LimitError as LimitError
    from declsat.errors import LogError as LogError
    from declsat.errors import ModelError as ModelError
    from declsat.errors import OptionError as OptionError
    from declsat.errors import OutputError as OutputError
    from declsat.errors import SolverError as SolverError
    from declsat.generation.generate import generate as generate
    from declsat.log.events import Event as Event
    from declsat.log.events import Trace as Trace
    from declsat.log.log import Log as Log
    from declsat.log.reading import LogFile as LogFile
    from declsat.log.reading import read_batches as read_batches
    from declsat.log.reading import read_log as read_log
    from declsat.mining.discovery import discover as discover
    from declsat.mining.querying import query as query
    from declsat.model.model import Model as Model
    from declsat.model.reading import parse_model as parse_model
    from declsat.model.reading import read_model as read_model
    from declsat.monitoring.batch import monitor as monitor
    from declsat.monitoring.changes import ConflictChange as ConflictChange
    from declsat.monitoring.changes import StateChange as StateChange
    from declsat.monitoring.result import MonitorResult as MonitorResult
    from declsat.monitoring.states import State as State
    from declsat.monitoring.stream import Monitor as Monitor
    from declsat.relational.tables import tables as tables
    from declsat.repairing.repair import repair as repair
    from declsat.repairing.result import RepairResult as RepairResult

__version__ = "0.2.0"

# Each name is imported on first use, so that a command or a worker process pays only for what it needs.
_HOMES = {
    "checking.alignment": "align alignment_cost",
    "checking.encoding": "encode",
    "checking.facts": "ground_facts herbrand_universe",
    "checking.result": "AlignResult",
    "checking.similarity": "similarity SimilarityResult",
    "describing.description": "describe Description",
    "diagnosis.compare": "compare ModelComparison",
    "diagnosis.diagnose": "diagnose Diagnosis",
    "errors": "DeclsatError DeclsatWarning CrossCheckError LimitError LogError ModelError OptionError OutputError"
    " SolverError",
    "generation.generate": "generate",
    "log.events": "Event Trace",
    "log.log": "Log",
    "log.reading": "read_log read_batches LogFile",
    "mining.discovery": "discover",
    "mining.querying": "query",
    "model.model": "Model",
    "model.reading": "read_model parse_model",
    "monitoring.batch": "monitor",
    "monitoring.changes": "StateChange ConflictChange",
    "monitoring.result": "MonitorResult",
    "monitoring.states": "State",
    "monitoring.stream": "Monitor",
    "relational.tables": "tables",
    "repairing.repair": "repair",
    "repairing.result": "RepairResult",
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_HOME_OF)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)
