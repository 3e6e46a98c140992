"""Heaviest cliques of the coding graph: the one door to the search kernel."""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedulers.kernel.clique_search import search_cliques
from schedulers.kernel.compiler import compiled
from schedulers.table import RequestTable
from simcore.options import whole_number

DEFAULT_BUDGET = 4_000_000_000
_BACK_OFF = 16

# Loading the compiled kernel takes longer than a few hundred tiny searches take in the interpreter.
_TINY = 12
_tiny_searches = itertools.count()


class Cliques(NamedTuple):
    by_rate: list[NDArray[np.int64]]
    """Positions in the table. Each clique needs a lower rate than the one before it, and weighs more."""
    exact: bool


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
        destinations = len(table.destinations)
        if by_rate:
            rates = table.rates
            reach = np.array([d for d in range(1, destinations) if rates[d] != rates[d - 1]] + [destinations])
            airtime = table.airtime[reach - 1]
        else:
            reach, airtime = np.array([destinations]), np.zeros(1)
        request = np.full((table.packets, destinations), -1)
        request[table.packet, table.destination] = np.arange(len(weights))
        # A weight of zero becomes the smallest step, so that a worthless request is still served.
        scale = 2.0 ** (61 - destinations.bit_length())
        steps = np.maximum(weights / (weights.max() or 1.0) * scale, 1).astype(np.int64)
        tiny = len(weights) <= _TINY and next(_tiny_searches) < 200
        budget = self.budget // _BACK_OFF if self._was_cut else self.budget
        search = search_cliques if tiny else compiled(search_cliques)
        members, exact = search(table.held(), request, steps, table.time_left, reach, airtime, budget)
        self._was_cut = not exact
        return Cliques([row[row >= 0] for row in members[members.max(axis=1) >= 0]], bool(exact))
