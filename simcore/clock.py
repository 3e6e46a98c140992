"""The SimPy clock, and the order of events that fall on one instant."""

from enum import IntEnum
from heapq import heappush
from typing import Any

import simpy
from simpy.events import EventPriority


class Phase(IntEnum):
    """What goes first at one instant. A script's own events, at SimPy's priorities 0 and 1, fall in between."""

    ARRIVAL = -4
    RELEASE = -3
    REPORT_SENT = -2
    REPORT_RECEIVED = -1
    DECISION = 2


class Clock(simpy.Environment):
    """A SimPy environment that schedules at absolute times, since ``now + (time - now)`` need not be ``time``."""

    def trigger(self, event: simpy.Event, time: float, phase: Phase, value: Any = None) -> None:
        """Make ``event`` succeed with ``value`` at ``time``, which must not lie in the past."""
        event._ok, event._value = True, value  # noqa: SLF001 (as SimPy's own Timeout does)
        priority: EventPriority = phase  # type: ignore[assignment]
        heappush(self._queue, (time, priority, next(self._eid), event))

    def at(self, time: float, phase: Phase, value: Any = None) -> simpy.Event:
        """A new event that succeeds at ``time``, or now if that has passed."""
        event = simpy.Event(self)
        self.trigger(event, max(time, self._now), phase, value)
        return event
