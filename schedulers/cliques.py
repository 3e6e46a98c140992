"""Heaviest cliques of the coding graph: the one door to the search kernel."""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from schedulers.kernel.compiler import compiled
from schedulers.kernel.rate_options import search_requests
from schedulers.table import RequestTable
from simcore import InputError, Request, View
from simcore.errors import quote
from simcore.options import whole_number

DEFAULT_BUDGET = 4_000_000_000
_BACK_OFF = 16

# Loading the compiled kernel takes longer than a few hundred tiny searches take in the interpreter.
_TINY = 12
_tiny_searches = itertools.count()


class Option(Struct, frozen=True, gc=False):
    """The heaviest clique at one rate."""

    row: int
    rate: float
    gain: float
    loss: float
    """The weight of the other requests that cannot wait until its frame is over."""


class Cliques(Struct, frozen=True):
    table: RequestTable
    options: list[Option]
    """Each needs a lower rate than the one before it, and weighs more."""
    members: NDArray[np.int64]
    exact: bool
    greedy: bool
    """Whether adding the best packet again and again found them. If so, the first of equal packets is chosen."""

    def requests(self, option: Option) -> list[Request]:
        requests = self.table.requests
        return [requests[member] for member in self.members[option.row].tolist() if member >= 0]


class CliqueSearch:
    """Exact within ``budget`` steps of work for each decision.

    After a search that was cut, the next ones get a sixteenth of the budget until one ends, so that a
    scenario far out of reach does not pay in full at every frame.
    """

    def __init__(self, budget: int) -> None:
        self.budget = whole_number("budget", budget, 0)
        self._was_cut = False

    def heaviest(self, table: RequestTable, weights: NDArray[np.float64], *, by_rate: bool) -> Cliques:
        """The heaviest clique for each lowest rate, or else the one of the graph without condition (c).

        A rate is left out if its heaviest clique is that of a faster rate.
        """
        tiny = len(weights) <= _TINY and next(_tiny_searches) < 200
        budget = self.budget // _BACK_OFF if self._was_cut else self.budget
        search = search_requests if tiny else compiled(search_requests)
        rates = table.rates
        members, figures, exact, greedy = search(
            table.held(), table.packet, table.destination, weights, table.time_left, np.array(rates, np.float64),
            table.airtime, float(table.view.gap), by_rate, budget,
        )  # fmt: skip
        self._was_cut = not exact
        options = [
            Option(row, rates[int(slowest)], gain, loss)
            for row, (gain, loss, slowest) in enumerate(figures.tolist())
            if slowest >= 0
        ]
        return Cliques(table, options, members, bool(exact), bool(greedy))


@dataclass(frozen=True)
class Clique:
    """Requests that one frame serves together: the XOR of ``packets`` at ``rate``. It is empty if there are none."""

    requests: tuple[Request, ...]
    packets: frozenset[str]
    rate: float
    weight: float
    exact: bool
    """False if the budget cut the search short."""


def heaviest_clique(
    view: View,
    weight: Callable[[Request], float],
    *,
    rate: float | None = None,
    requests: Iterable[Request] | None = None,
    budget: int = DEFAULT_BUDGET,
) -> Clique:
    """The requests of the greatest total ``weight`` that one XOR serves in time, by the compiled search.

    Without a ``rate`` it tries every link's, and answers with the fastest that reaches the whole clique. With one,
    it takes the destinations that can hear that rate at all. ``requests`` replaces ``view.pending``.
    """
    rates = {
        name: own if rate is None else rate * (view.success(name, rate) > 0) for name, own in view.max_rate.items()
    }
    airtime = {name: view.airtime(own) for name, own in rates.items() if own}
    fitting = (
        list(view.pending)
        if requests is None and rate is None
        else [
            request
            for request in (view.pending if requests is None else requests)
            if request.destination in airtime and airtime[request.destination] <= view.time_left(request)
        ]
    )
    if not fitting:
        return Clique((), frozenset(), rate or 0.0, 0.0, True)
    weights = [float(weight(request)) for request in fitting]
    for request, value in zip(fitting, weights, strict=True):
        if not 0 <= value < math.inf:
            place = f"the request of {request.destination} for {request.packet}"
            raise InputError(f"weight: must be finite and not negative, but is {quote(value)} for {place}")
    table = RequestTable(view, fitting, rates)
    found = CliqueSearch(budget).heaviest(table, np.array(weights), by_rate=rate is None)
    best = found.options[-1]
    clique = tuple(found.requests(best))
    return Clique(clique, frozenset(request.packet for request in clique), best.rate, best.gain, found.exact)
