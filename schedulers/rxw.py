"""R x W: requests times wait, a rule of on-demand broadcast."""

from collections import Counter

from schedulers import heaviest_clique
from simcore import Scheduler, Transmission, View, options


class RxW(Scheduler):
    """The packet with the largest number of requests x longest wait.

    With ``coded=True`` it is the heaviest clique, where a request weighs the longest wait for its packet.
    """

    def __init__(self, coded: bool = False) -> None:
        self.coded = options.flag("coded", coded)

    def choose(self, view: View) -> Transmission:
        count = Counter(request.packet for request in view.pending)
        wait: dict[str, float] = {}
        for request in view.pending:  # The nanosecond lets the number of requests decide where nobody has waited.
            wait[request.packet] = max(wait.get(request.packet, 1e-9), view.now - request.release)
        if self.coded:
            clique = heaviest_clique(view, lambda request: wait[request.packet])
            return Transmission(clique.packets, clique.rate, exact=clique.exact)
        packet = max(count, key=lambda packet: count[packet] * wait[packet])
        return Transmission([packet], min(view.max_rate[r.destination] for r in view.pending if r.packet == packet))
