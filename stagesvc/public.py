"""All that `import stagesvc` offers."""

from stagesvc.api import analyze, anom, compare, describe, plan, simulate, table
from stagesvc.companions.results import Anom, Comparison, Description, TestResult
from stagesvc.connection import connect
from stagesvc.documents import to_dict
from stagesvc.errors import (
    AccuracyError,
    AuthenticationError,
    ConflictError,
    FileError,
    ForbiddenError,
    InputError,
    LimitError,
    NotFoundError,
    StagesvcError,
    StorageError,
    TooLargeError,
    UnavailableError,
)
from stagesvc.experiments.archive import Archive
from stagesvc.experiments.interface import Service
from stagesvc.experiments.results import ImportReceipt, Receipt, Status
from stagesvc.stats.design import TableRow
from stagesvc.stats.forecasts import Simulation
from stagesvc.stats.spread.results import Conclusion, Plan
from stagesvc.version import __version__

__all__ = [
    "AccuracyError",
    "Anom",
    "Archive",
    "AuthenticationError",
    "Comparison",
    "Conclusion",
    "ConflictError",
    "Description",
    "FileError",
    "ForbiddenError",
    "ImportReceipt",
    "InputError",
    "LimitError",
    "NotFoundError",
    "Plan",
    "Receipt",
    "Service",
    "Simulation",
    "StagesvcError",
    "Status",
    "StorageError",
    "TableRow",
    "TestResult",
    "TooLargeError",
    "UnavailableError",
    "__version__",
    "analyze",
    "anom",
    "compare",
    "connect",
    "describe",
    "plan",
    "simulate",
    "table",
    "to_dict",
]
