"""The true optimum over XOR schedules, with side information that grows."""

from schedulers.lookahead import HORIZON, look_ahead
from schedulers.planning.forecast import benefit_of
from schedulers.planning.planner import Plan, Planner
from schedulers.planning.search import ScheduleSearch
from simcore import View
from simcore.options import whole_number

# Each round widens the beam and sharpens the bounds: (beam width, requests in the largest group).
_ROUNDS = ((2_000, 12), (20_000, 16), (100_000, 20), (10**9, 22))
_WORK_PER_TABLE_ROW = 2_000


class Optimal(Planner):
    """The best of all XOR schedules, proven by exhaustive search within ``budget`` steps of work."""

    def __init__(self, budget: int = 20_000_000_000) -> None:
        self.budget = whole_number("budget", budget, 0)

    def plan(self, view: View) -> Plan:
        replanning = self._is_replanning(view)
        steps = look_ahead(view, min(0.2, self.budget / 1e9), cheaply=replanning)
        bound = sum(request.benefit for request in view.pending)
        if benefit_of(steps) >= bound * (1 - 1e-12):
            return Plan(steps, True)
        if len(view.pending) > HORIZON or (replanning and len(view.pending) > 32):
            return Plan(steps, False, bound)
        search = ScheduleSearch(view, view.pending)
        work = self.budget // 2000 if replanning else self.budget
        for width, group_size in _ROUNDS:
            if work > 2 * _WORK_PER_TABLE_ROW << group_size:
                work -= search.tighten(group_size)
            found = search.run(benefit_of(steps), width, work, selective=False)
            print(width, group_size, benefit_of(found.steps or steps), found.upper_bound, found.work/1e9, work/1e9, __import__("time").process_time()) if DEBUG else None
            steps, bound, work = found.steps or steps, min(bound, found.upper_bound), work - found.work
            if found.exhaustive or work <= 0:
                break
        return Plan(steps, found.exhaustive, bound)
DEBUG = False
