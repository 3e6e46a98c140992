"""MRF: most requests first, a rule of on-demand broadcast."""

from collections import Counter

from schedulers import heaviest_clique
from simcore import Scheduler, Transmission, View, options


class MRF(Scheduler):
    """The packet with the most requests, or with ``coded=True`` the clique with the most."""

    def __init__(self, coded: bool = False) -> None:
        self.coded = options.flag("coded", coded)

    def choose(self, view: View) -> Transmission:
        requests = sorted(view.pending, key=lambda request: request.id)  # The oldest wins a tie.
        if self.coded:
            clique = heaviest_clique(view, lambda request: 1, requests=requests)
            return Transmission(clique.packets, clique.rate, exact=clique.exact)
        [(packet, _)] = Counter(request.packet for request in requests).most_common(1)
        return Transmission([packet], min(view.max_rate[r.destination] for r in requests if r.packet == packet))
