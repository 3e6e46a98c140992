"""Lookahead: a beam search over whole schedules."""

from operator import attrgetter

from schedulers.dsf import DSF
from schedulers.planning.forecast import Forecast, Step, benefit_of
from schedulers.planning.planner import Plan, Planner
from schedulers.planning.search import WORD, ScheduleSearch
from schedulers.rsnc import RSNC
from schedulers.sin1 import SIN1
from simcore import View
from simcore.options import quantity
from simcore.units import NUMBER

HORIZON = 1500
_WORK = 100_000_000
_OVERRUN = 100
# A run that needs more plans than this is likely to need one for every frame, so they have to be cheap.
_THOROUGH_PLANS = 16
_CHEAP_HORIZON = 128
_CHEAP_WORK = 1_000_000


def best_greedy(view: View) -> list[Step]:
    """The best of the schedules that RSNC, DSF and SIN-1 would make."""
    return max((Forecast(view).follow(rule()) for rule in (RSNC, DSF, SIN1)), key=benefit_of)


def look_ahead(view: View, effort: float, earlier_plans: int) -> list[Step]:
    """A greedy schedule, or a better one for the most urgent requests if the beam finds it."""
    thorough = earlier_plans < _THOROUGH_PLANS
    if not thorough and len(view.pending) > _CHEAP_HORIZON:
        transmission = RSNC().choose(view)
        return [Step(transmission, Forecast(view).send(transmission))]
    steps = Forecast(view).follow(RSNC()) if earlier_plans else best_greedy(view)
    if sum(len(step.requests) for step in steps) == len(view.pending):
        return steps
    urgent = sorted(view.pending, key=attrgetter("deadline"))[:HORIZON]
    search = ScheduleSearch(view, urgent)
    work = _WORK // (earlier_plans + 1) if thorough else _CHEAP_WORK
    width = search.width_for(int(work * min(effort, 1e6)))
    limit = int(_OVERRUN * work * min(max(effort, 1), 1e6))
    found = search.run(benefit_of(steps), width, limit, selective=len(urgent) > WORD).steps
    # Under lasting traffic, time is worth something too: it belongs to the requests that are yet to come.
    return found if found and (thorough or _pace(view, found) >= _pace(view, steps)) else steps


def _pace(view: View, steps: list[Step]) -> float:
    return benefit_of(steps) / sum(view.airtime(step.transmission.rate) + view.gap for step in steps)


class Lookahead(Planner):
    """Plans past the next frame with a beam search. In the ideal model it never trails rsnc, dsf or sin1.

    The width of the beam, and so the time that a plan takes, is proportional to ``effort``.
    """

    _proves = False

    def __init__(self, effort: float = 1.0) -> None:
        self.effort = quantity("effort", effort, NUMBER)

    def plan(self, view: View) -> Plan:
        return Plan(look_ahead(view, self.effort, self._plans))
