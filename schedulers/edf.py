"""EDF: earliest deadline first."""

from operator import attrgetter

from schedulers.baseline import Baseline
from simcore import Transmission, View

_DEADLINE = attrgetter("deadline")


class EDF(Baseline):
    """Uncoded: the packet with the earliest deadline, for all who want it."""

    def choose(self, view: View) -> Transmission:
        return self._send_uncoded(view, min(view.pending, key=_DEADLINE).packet)
