"""SIN-1: slack time inverse number of pending requests."""

from collections import defaultdict

from schedulers.baseline import Baseline
from simcore import Transmission, View


class SIN1(Baseline):
    """Uncoded: the packet with the least time left to its most urgent request, per request."""

    def choose(self, view: View) -> Transmission:
        deadlines = defaultdict(list)
        for request in view.pending:
            deadlines[request.packet].append(request.deadline)

        def urgency(packet: str) -> tuple[float, int]:
            requests = len(deadlines[packet])
            return (min(deadlines[packet]) - view.now) / requests, -requests

        return self._send_uncoded(view, min(deadlines, key=urgency))
