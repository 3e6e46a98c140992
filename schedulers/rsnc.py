"""RSNC: joint rate selection and network coding, the paper's Algorithm 1.

Algorithm 2 is the simulator itself, which asks again with the current graph until no request is left.
"""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from schedulers.cliques import DEFAULT_BUDGET, Cliques, CliqueSearch
from schedulers.table import RequestTable
from simcore import Request, Scheduler, Transmission, View
from simcore.view import LongView, shortlist

_BENEFIT, _DEADLINE, _TERMS = attrgetter("benefit"), attrgetter("deadline"), attrgetter("destination", "benefit")


class _Option(NamedTuple):
    clique: list[Request]
    rate: float
    gain: float
    loss: float

    def merit(self) -> tuple[float, float]:
        """The paper's U, and the smaller loss where U ties. Rounding lets equal sums tie."""
        return float(f"{self.gain - self.loss:.12g}"), -self.loss


class RSNC(Scheduler):
    """The paper's greedy rule: the clique and rate with the most benefit gained minus benefit lost."""

    def __init__(self, budget: int = DEFAULT_BUDGET) -> None:
        self._search = CliqueSearch(budget)

    def choose(self, view: View) -> Transmission:
        table, (cliques, exact, _) = self._cliques(view)
        requests, airtime = table.requests, table.airtime.tolist()
        can_wait = table.time_left - table.airtime[table.destination] - view.gap
        at_risk = can_wait.min() < airtime[-1]
        options = []
        for members in cliques:
            clique, slowest, loss = [requests[member] for member in members], table.destination[members[-1]], 0.0
            if at_risk:
                doomed = can_wait < airtime[slowest]
                doomed[members] = False
                loss = float(table.benefit[doomed].sum())
            options.append(_Option(clique, table.rates[slowest], sum(map(_BENEFIT, clique)), loss))
        best = max(options, key=_Option.merit) if len(options) > 1 else options[0]
        notes = _notes(options, best) if view.tracing else None
        return Transmission({request.packet for request in best.clique}, best.rate, notes=notes, exact=exact)

    def _cliques(self, view: View) -> tuple[RequestTable, Cliques]:
        """Urgent requests come first, so that they win among cliques of equal weight.

        Of packets that are alike and in no hurry, one stands for all, unless the choice among them is left to chance.
        """
        if isinstance(view, LongView):
            longest = view.airtime(min(filter(None, view.max_rate.values())))
            unhurried = view.now + 3 * longest + view.gap + max(view.delay.values())
            table = RequestTable(view, sorted(few := shortlist(view, _ranking, unhurried), key=_DEADLINE))
            found = self._search.heaviest(table, table.benefit, by_rate=True)
            if found.greedy or len(few) == len(view.pending):
                return table, found
        table = RequestTable(view, sorted(view.pending, key=_DEADLINE))
        return table, self._search.heaviest(table, table.benefit, by_rate=True)


def _ranking(requests: Sequence[Request], holders: Callable[[], int]) -> tuple[object, tuple[float, int, int]]:
    place = min([(request.deadline, position, request.id) for position, request in enumerate(requests)])
    return (holders(), *map(_TERMS, requests)), place


def _notes(options: list[_Option], best: _Option) -> dict[str, Any]:
    return {
        "options": [
            {
                "rate": option.rate,
                "clique": [(request.destination, request.packet) for request in option.clique],
                "gain": option.gain,
                "loss": option.loss,
                "U": option.gain - option.loss,
                "chosen": option is best,
            }
            for option in options
        ]
    }
