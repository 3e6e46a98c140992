"""Fresh first: coding for separate flows, after Georgiadis and Tassiulas."""

from schedulers import heaviest_clique
from simcore import Scheduler, Transmission, View


class FreshFirst(Scheduler):
    """Each packet uncoded until anyone holds it, and then the largest cliques.

    With ``overhear``, a packet that only the wrong destination has heard waits until it can be combined.
    """

    def choose(self, view: View) -> Transmission | None:
        live = {name for name, rate in view.max_rate.items() if rate and view.chance(name, rate) > 0}
        requests = [request for request in view.pending if request.destination in live]
        fresh = {request.packet for request in requests}
        for name in {request.destination for request in requests}:
            fresh -= view.has[name].intersection(fresh)
        if fresh:
            packet = min((r for r in requests if r.packet in fresh), key=lambda request: request.id).packet
            return Transmission([packet], min(view.max_rate[r.destination] for r in requests if r.packet == packet))
        clique = heaviest_clique(view, lambda request: 1, requests=requests)
        return Transmission(clique.packets, clique.rate, exact=clique.exact) if clique.packets else None
