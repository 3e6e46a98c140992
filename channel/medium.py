"""The shared broadcast medium: one frame on the air at a time."""

import math
from collections.abc import Mapping
from types import MappingProxyType

import simpy

from channel.links import Link
from channel.port import Port
from simcore.clock import Clock, Phase
from simcore.deadlines import on_time
from simcore.phy.layers import Phy
from simcore.trace import events
from simcore.trace.recorder import Recorder


class Medium:
    """Hands out airtime to data frames and reports, and carries data frames to every port."""

    def __init__(self, clock: Clock, recorder: Recorder, phy: Phy, gap: float, ports: list[Port]) -> None:
        self.phy = phy
        self.gap = gap
        self.ports = {port.name: port for port in ports}
        self.free_at = 0.0
        self.max_rate: Mapping[str, float] = {}
        self.delay: Mapping[str, float] = {}
        self._clock = clock
        self._recorder = recorder
        self._changing = [port for port in ports if not port.constant]
        self._had_turn: set[str] | None = None
        self._reporting: dict[str, float] = {}
        self._rounding = 0.0
        self._refreshed = 0.0
        self._refresh(ports)

    @property
    def ideal(self) -> bool:
        """Whether every link is the paper's: constant and free of loss."""
        return all(port.constant and port.certain for port in self.ports.values())

    @property
    def last_arrival(self) -> float:
        """When all frames sent so far have passed every destination."""
        return max(port.last_arrival for port in self.ports.values())

    def set_link(self, destination: str, link: Link) -> None:
        self.ports[destination].connect(link)
        self._changing = [port for port in self.ports.values() if not port.constant]
        self._refresh([self.ports[destination]])

    def refresh(self) -> None:
        """Bring ``max_rate``, ``delay`` and the ports up to the present."""
        if self._changing and self._refreshed != self._clock.now:
            self._refreshed = self._clock.now
            self._refresh(self._changing)

    def _refresh(self, ports: list[Port]) -> None:
        for port in ports:
            if port.refresh() and self._recorder.full:
                airtime = port.airtime if port.max_rate else None
                self._recorder.record(
                    events.Link(self._clock.now, port.name, port.max_rate, airtime, port.delay, port.hard_limit)
                )
        self.max_rate = MappingProxyType({name: port.max_rate for name, port in self.ports.items()})
        self.delay = MappingProxyType({name: port.delay for name, port in self.ports.items()})

    def next_change(self) -> float:
        """When some link may next change its rate."""
        return min((port.next_change() for port in self._changing), default=math.inf)

    def reserve(self, airtime: float) -> tuple[float, float]:
        """The start and end of the next free stretch of ``airtime`` seconds."""
        if self._clock.now > self.free_at:
            self.free_at, self._rounding = self._clock.now, 0.0
        start = self.free_at
        end = self._extend(airtime)
        if self.gap:
            self._extend(self.gap)
        return start, end

    def source_waits(self, waits: bool) -> None:
        """While the source waits for the medium, each destination gets one turn, so reports cannot starve it."""
        self._had_turn = set() if waits else None

    def reserve_for_report(self, destination: str, airtime: float) -> tuple[float, float] | None:
        """As ``reserve``, but None if the destination's last report is still waiting, or it has had its turn."""
        if destination in (self._had_turn or ()) or not on_time(self._reporting.get(destination, 0), self._clock.now):
            return None
        if self._had_turn is not None:
            self._had_turn.add(destination)
        start, self._reporting[destination] = self.reserve(airtime)
        return start, self._reporting[destination]

    def _extend(self, seconds: float) -> float:
        # Compensated summation: a day of back-to-back frames ends within one rounding step of the truth.
        seconds -= self._rounding
        end = self.free_at + seconds
        self._rounding = (end - self.free_at) - seconds
        self.free_at = end
        return end

    def broadcast(self, frame: events.Frame, data: bytes) -> None:
        """Let ``frame`` pass every destination, whether that hears it or not."""
        clock, trigger, arrival_phase = self._clock, self._clock.trigger, Phase.ARRIVAL
        start, end, rate = frame.start, frame.end, frame.rate
        for port in self.ports.values():
            time = end + port.delay
            if time > port.last_arrival:  # A frame never overtakes another.
                port.last_arrival = time
            arrival, port.next_arrival = port.next_arrival, simpy.Event(clock)
            value = (frame, data, port.carry(start, rate), port.next_arrival)
            trigger(arrival, port.last_arrival, arrival_phase, value)
