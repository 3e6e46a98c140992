"""The source's belief about all destinations, and the view of it that a scheduler gets."""

from functools import cache
from types import MappingProxyType

from channel.medium import Medium
from nodes.knowledge import Knowledge
from simcore.clock import Clock
from simcore.deadlines import on_time, tightest_deadline
from simcore.model import Request
from simcore.randomness import random_stream
from simcore.trace.events import Header
from simcore.view import PacketSet, View


class Belief:
    """Releases and reports feed it; the destinations' true state never does."""

    def __init__(self, clock: Clock, medium: Medium, header: Header, ideal: bool) -> None:
        tracing = header.detail == "full"
        self.of = {name: Knowledge(has, header.overhear, tracing) for name, has in header.has.items()}
        self.ideal = ideal
        self.never_in_reach: set[int] = set()
        """The requests that their link could not have met at any moment so far."""
        self.in_doubt_until = 0.0
        """The last deadline of such a request on a link that changes."""
        self._clock = clock
        self._medium = medium
        self._tracing = tracing
        self._links = [(self.of[name], port) for name, port in medium.ports.items()]
        self._has = MappingProxyType({name: PacketSet(known.has) for name, known in self.of.items()})
        self._rng = cache(lambda: random_stream(header.seed, "scheduler"))
        # Plain functions, because a bound method would lead a plugin to the medium.
        self._airtime = lambda rate: medium.phy.airtime(rate)
        self._success = lambda destination, rate: medium.ports[destination].success(rate)

    def release(self, request: Request) -> None:
        self.of[request.destination].release(request)
        port = self._medium.ports[request.destination]
        if not (port.max_rate and on_time(request.release + port.airtime + port.delay, request.deadline)):
            self.never_in_reach.add(request.id)
            if not port.constant:
                self.in_doubt_until = max(self.in_doubt_until, request.deadline)

    def pending(self) -> tuple[Request, ...]:
        """The open requests that a frame starting now could still meet. Expired ones are dropped for good."""
        now = self._clock.now
        pending: list[Request] = []
        for known, port in self._links:
            if known.open and port.max_rate:
                cutoff = tightest_deadline(now + port.airtime + port.delay)
                feasible = [request for request in known.open.values() if request.deadline >= cutoff]
                if len(feasible) < len(known.open):
                    known.open = {packet: r for packet, r in known.open.items() if r.deadline > now}
                pending += feasible
        if self.never_in_reach:
            self.never_in_reach.difference_update([request.id for request in pending])
        return tuple(pending)

    def hopes_for_a_link(self) -> bool:
        """Whether a better link could still save a request."""
        now = self._clock.now
        for known, port in self._links:
            if not port.constant:
                known.open = known.open if _any_alive(known, now) else {}
                if known.open:
                    return True
        return False

    def view(self, pending: tuple[Request, ...]) -> View:
        medium = self._medium
        return View(
            now=self._clock.now,
            pending=pending,
            has=self._has,
            max_rate=medium.max_rate,
            delay=medium.delay,
            airtime=self._airtime,
            success=self._success,
            gap=medium.gap,
            rates=medium.phy.rates,
            ideal=self.ideal,
            tracing=self._tracing,
            _rng=self._rng,
        )


def _any_alive(known: Knowledge, now: float) -> bool:
    # Newest first: during a long outage the oldest have long expired.
    return any(request.deadline > now for request in reversed(known.open.values()))
