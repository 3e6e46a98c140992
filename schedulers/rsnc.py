"""RSNC: joint rate selection and network coding, the paper's Algorithm 1.

Algorithm 2 is the simulator itself, which asks again with the current graph until no request is left.
"""

from operator import attrgetter
from typing import Any, NamedTuple

from schedulers.cliques import DEFAULT_BUDGET, CliqueSearch
from schedulers.table import RequestTable
from simcore import Request, Scheduler, Transmission, View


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
        # Urgent requests come first, so that they win among cliques of equal weight.
        table = RequestTable(view, sorted(view.pending, key=attrgetter("deadline")))
        cliques, exact = self._search.heaviest(table, table.benefit, by_rate=True)
        can_wait = table.time_left - table.airtime[table.destination] - view.gap
        options = []
        for members in cliques:
            slowest = table.destination[members[-1]]
            doomed = can_wait < table.airtime[slowest]
            doomed[members] = False
            clique = [table.requests[member] for member in members.tolist()]
            gain, loss = sum(request.benefit for request in clique), float(table.benefit[doomed].sum())
            options.append(_Option(clique, table.rates[slowest], gain, loss))
        best = max(options, key=_Option.merit)
        notes = _notes(options, best) if view.tracing else None
        return Transmission({request.packet for request in best.clique}, best.rate, notes=notes, exact=exact)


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
