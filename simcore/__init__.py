"""The vocabulary of xorcast, its clock, its trace, and all that is derived from a trace."""

from simcore.analysis.results import Result
from simcore.deadlines import on_time
from simcore.errors import InputError, InputWarning, OutputError, PluginError, XorcastError
from simcore.model import Claim, Request, Transmission
from simcore.scheduler import Scheduler
from simcore.trace import events
from simcore.trace.trace import Trace
from simcore.view import View

__all__ = [
    "Claim",
    "InputError",
    "InputWarning",
    "OutputError",
    "PluginError",
    "Request",
    "Result",
    "Scheduler",
    "Trace",
    "Transmission",
    "View",
    "XorcastError",
    "events",
    "on_time",
]
