"""Lookahead: a beam search over whole schedules."""

from operator import attrgetter

from schedulers.dsf import DSF
from schedulers.planning.forecast import Forecast, Step, benefit_of, step_for
from schedulers.planning.planner import Plan, Planner
from schedulers.planning.search import WORD, ScheduleSearch
from schedulers.rsnc import RSNC
from schedulers.sin1 import SIN1
from simcore import View
from simcore.options import quantity
from simcore.units import NUMBER

HORIZON = 1500
_REPLANNING_HORIZON = 128
_WORK = 100_000_000
_REPLANNING_WORK = 1_000_000


def best_greedy(view: View) -> list[Step]:
    """The best of the schedules that RSNC, DSF and SIN-1 would make."""
    return max((Forecast(view).follow(rule()) for rule in (RSNC, DSF, SIN1)), key=benefit_of)


def look_ahead(view: View, effort: float, *, cheaply: bool) -> list[Step]:
    """A good schedule for the most urgent requests. Unless made ``cheaply``, no greedy scheduler beats it."""
    horizon, work = (_REPLANNING_HORIZON, _REPLANNING_WORK) if cheaply else (HORIZON, _WORK)
    steps = [] if cheaply else best_greedy(view)
    urgent = sorted(view.pending, key=attrgetter("deadline"))[:horizon]
    search = ScheduleSearch(view, urgent)
    width = search.width_for(int(work * min(effort, 1e9)))
    found = search.run(benefit_of(steps), width, 2**62, selective=len(urgent) > WORD)
    # The search sees no gain in requests without benefit, but they are served too.
    return found.steps or steps or [step_for(view, urgent[:1])]


class Lookahead(Planner):
    """Plans past the next frame with a beam search. In the ideal model it never trails rsnc, dsf or sin1.

    The width of the beam, and so the time that a plan takes, is proportional to ``effort``.
    """

    _proves = False

    def __init__(self, effort: float = 1.0) -> None:
        self.effort = quantity("effort", effort, NUMBER)

    def plan(self, view: View) -> Plan:
        return Plan(look_ahead(view, self.effort, cheaply=self._is_replanning(view)))
