"""The pending requests of a view as arrays, which is how the kernels read them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from simcore import InputError, Request, View
from simcore.deadlines import tightest_deadline

MAX_CELLS = 50_000_000


class RequestTable:
    """Destinations are numbered fastest first, and packets in the order in which ``requests`` names them."""

    def __init__(self, view: View, requests: Sequence[Request]) -> None:
        self.view = view
        self.requests = requests
        names = [request.destination for request in requests]
        wanted = [request.packet for request in requests]
        self.destinations = sorted(dict.fromkeys(names), key=view.max_rate.__getitem__, reverse=True)
        self.rates = [view.max_rate[name] for name in self.destinations]
        self.airtime = np.array([view.airtime(rate) for rate in self.rates])
        """For each destination, the airtime at its own rate."""
        self._columns = {packet: column for column, packet in enumerate(dict.fromkeys(wanted))}
        self.packets = len(self._columns)
        if self.packets * len(self.destinations) > MAX_CELLS:
            raise InputError(
                f"{self.packets:,} packets are pending at {len(self.destinations):,} destinations, but a search "
                f"takes at most {MAX_CELLS:,} such pairs; edf and sin1 have no such limit"
            )
        rows = {name: row for row, name in enumerate(self.destinations)}
        self.destination = np.fromiter(map(rows.__getitem__, names), np.int64, len(names))
        self.packet = np.fromiter(map(self._columns.__getitem__, wanted), np.int64, len(wanted))
        self.benefit = np.array([request.benefit for request in requests], np.float64)
        origin = np.array([tightest_deadline(view.now + view.delay[name]) for name in self.destinations])
        self.time_left = np.array([request.deadline for request in requests]) - origin[self.destination]
        # A pending request fits its own link by definition, whatever the last digit of the subtraction says.
        np.maximum(self.time_left, self.airtime[self.destination], out=self.time_left)

    def held(self) -> NDArray[np.bool_]:
        """Whether each packet (row) is held by each destination (column)."""
        held = np.zeros((self.packets, len(self.destinations)), np.bool_)
        wanted = set(self._columns)
        shares = [self.view.has[name].intersection(wanted) for name in self.destinations]
        packets = [self._columns[packet] for share in shares for packet in share]
        held[packets, np.arange(len(shares)).repeat([len(share) for share in shares])] = True
        return held
