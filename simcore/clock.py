"""The SimPy clock, and the order of events that fall on one instant."""

import math
from collections.abc import Iterator
from enum import IntEnum
from heapq import heappush
from typing import Any

import simpy
from simpy.events import EventPriority

# Scheduling at absolute times, and cheaply, takes SimPy's internals.
# ruff: noqa: SLF001


class Phase(IntEnum):
    """What goes first at one instant. A script's own events, at SimPy's priorities 0 and 1, fall in between."""

    ANSWER = -5
    ARRIVAL = -4
    RELEASE = -3
    REPORT_SENT = -2
    REPORT_RECEIVED = -1
    DECISION = 2
    AFTER_DECISION = 3


class Inbox(simpy.Event):
    """An event that can succeed again and again, for one process that waits on nothing else."""

    def __init__(self, clock: simpy.Environment) -> None:
        super().__init__(clock)
        self._ok = True
        self.time = 0.0
        """Of the latest delivery."""


Delivery = tuple[float, Inbox, Any]


class Clock(simpy.Environment):
    """A SimPy environment that schedules at absolute times, since ``now + (time - now)`` need not be ``time``."""

    pause_at = math.inf
    """No step goes on past this time by itself."""

    def trigger(self, event: simpy.Event, time: float, phase: Phase, value: Any = None) -> None:
        """Make ``event`` succeed with ``value`` at ``time``, which must not lie in the past."""
        event._ok, event._value = True, value
        priority: EventPriority = phase  # type: ignore[assignment]
        heappush(self._queue, (time, priority, next(self._eid), event))

    def at(self, time: float, phase: Phase, value: Any = None) -> simpy.Event:
        """A new event that succeeds at ``time``, or now if that has passed."""
        event = simpy.Event(self)
        self.trigger(event, time if time > self._now else self._now, phase, value)
        return event

    def deliver(self, deliveries: list[Delivery]) -> None:
        """Hand each value to its inbox at its time. The list must be in order of time.

        It acts like an event for each, but takes one place in the queue for as long as nothing else comes between.
        """
        self._queue_deliveries(deliveries[0][0], next(self._eid), iter(deliveries))

    def _queue_deliveries(self, time: float, number: int, deliveries: Iterator[Delivery]) -> None:
        event = simpy.Event(self)
        event._ok, event._value = True, (number, deliveries)
        event.callbacks.append(self._hand_out)
        priority: EventPriority = Phase.ARRIVAL  # type: ignore[assignment]
        heappush(self._queue, (time, priority, number, event))

    def _hand_out(self, event: simpy.Event) -> None:
        number, deliveries = event._value
        queue, pause_at = self._queue, max(self.pause_at, self._now)
        for time, inbox, value in deliveries:
            if time > pause_at or (queue and queue[0][0] <= time and queue[0] < (time, Phase.ARRIVAL, number)):
                self._queue_deliveries(time, number, iter([(time, inbox, value), *deliveries]))
                return
            self._now = inbox.time = time
            inbox._value = value
            inbox.callbacks.pop()(inbox)
