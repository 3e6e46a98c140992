"""The source: at each free moment it asks the scheduler for a frame and sends it."""

import math
from collections.abc import Generator
from typing import Any

import simpy

from channel.medium import Medium
from nodes.belief import Belief
from nodes.decisions import decide, plain
from nodes.feedback import Feedback
from nodes.watchdog import Watchdog
from simcore.clock import Clock, Phase
from simcore.deadlines import on_time
from simcore.gf256 import add_multiple
from simcore.model import Request, Transmission
from simcore.scheduler import Scheduler
from simcore.trace.events import Decision, Frame
from simcore.trace.recorder import Recorder


class Source:
    """The sender. ``packets`` holds the bytes of every packet that exists so far."""

    def __init__(
        self,
        clock: Clock,
        recorder: Recorder,
        medium: Medium,
        belief: Belief,
        feedback: Feedback,
        scheduler: Scheduler,
        packets: dict[str, bytes],
    ) -> None:
        self.packets = packets
        self.frames = 0
        self.decisions = 0
        self.last_awake = 0.0
        self._clock = clock
        self._recorder = recorder
        self._medium = medium
        self._belief = belief
        self._feedback = feedback
        self._scheduler = scheduler
        self._name = recorder.trace.header.scheduler
        self._watchdog = Watchdog(self._name)
        self._asleep: simpy.Event | None = None
        self._watching = False
        self._last_pending: set[int] = set()
        feedback.on_news = self.wake

    def wake(self) -> None:
        """Tell the source that something has changed."""
        self._watch_if_in_doubt()
        if self._asleep is not None:
            self._clock.trigger(self._asleep, self._clock.now, Phase.DECISION)
            self._asleep = None

    def run(self) -> Generator[simpy.Event, Any, None]:
        """The SimPy process."""
        clock, medium, feedback = self._clock, self._medium, self._feedback
        yield clock.at(0.0, Phase.DECISION)
        while True:
            # Reports may have claimed the medium, and more may be due at this instant, give or take rounding.
            while (ready := max(medium.free_at, clock.now)) > clock.now or self._more_is_due():
                yield clock.at(ready if ready > clock.now else clock.peek(), Phase.DECISION)
            self.last_awake = clock.now
            medium.refresh()
            next_timeout = feedback.check_timeouts()
            pending = self._belief.pending()
            choice = self._decide(pending) if pending else None
            if choice is None:
                medium.source_waits(False)
                yield self._sleep(min(next_timeout, self._next_chance(pending)))
                medium.source_waits(True)
                continue
            self._send(choice)
            medium.source_waits(True)
            self._watch_if_in_doubt()
            yield clock.at(medium.free_at, Phase.DECISION)
            if feedback.policy.size:  # Reports can only queue for the medium once the frame has passed.
                yield clock.at(medium.last_arrival, Phase.DECISION)

    def _watch_if_in_doubt(self) -> None:
        if self._belief.in_doubt_until > self._clock.now and not self._watching:
            self._watching = True
            self._clock.process(self._watch_links())

    def _watch_links(self) -> Generator[simpy.Event, Any, None]:
        """A link may recover while the source is busy. A request missed then was passed over, not out of reach."""
        clock, belief, medium = self._clock, self._belief, self._medium
        while belief.never_in_reach and clock.now < medium.free_at:
            if (change := medium.next_change()) >= min(belief.in_doubt_until, medium.free_at):
                break
            yield clock.at(change, Phase.RELEASE)
            medium.refresh()
            belief.pending()
        self._watching = False

    def _more_is_due(self) -> bool:
        upcoming = self._clock.peek()
        return upcoming > self._clock.now and on_time(upcoming, self._clock.now)

    def _decide(self, pending: tuple[Request, ...]) -> Transmission | None:
        self._recorder.flush()
        choice = decide(self._scheduler, self._name, self._belief.view(pending), self.packets)
        self.decisions += 1
        if self._recorder.full:
            self._record_decision(pending, choice)
        if choice is not None:
            airtime = self._medium.phy.airtime(choice.rate)
            self._watchdog.frame(self._clock.now, airtime, pending, self._feedback.confirmed + len(self.packets))
        return choice

    def _send(self, choice: Transmission) -> None:
        packets = tuple(choice.packets)
        coefficients = None if choice.coefficients is None else tuple(choice.coefficients.values())
        data = b""
        for position, packet in enumerate(packets):
            data = add_multiple(data, coefficients[position] if coefficients else 1, self.packets[packet])
        start, end = self._medium.reserve(self._medium.phy.airtime(choice.rate))
        frame = Frame(self.frames, start, end, choice.rate, packets, coefficients, choice.exact)
        self.frames += 1
        self._recorder.record(frame)
        self._medium.broadcast(frame, data)
        self._feedback.frame_sent(frame)

    def _next_chance(self, pending: tuple[Request, ...]) -> float:
        """When the view changes by the passing of time alone: a request expires, or a link changes."""
        time = min([request.deadline for request in pending if request.deadline > self._clock.now], default=math.inf)
        if self._belief.hopes_for_a_link() and self._watchdog.may_keep_waiting():
            time = min(time, self._medium.next_change())
        return time

    def _sleep(self, until: float) -> simpy.Event:
        asleep = self._asleep = simpy.Event(self._clock)
        if until < math.inf:
            alarm = self._clock.at(until, Phase.DECISION)
            alarm.callbacks.append(lambda _: self.wake() if self._asleep is asleep else None)
        return asleep

    def _record_decision(self, pending: tuple[Request, ...], choice: Transmission | None) -> None:
        before, self._last_pending = self._last_pending, {request.id for request in pending}
        changes: dict[bool, dict[str, tuple[str, ...]]] = {True: {}, False: {}}
        for name, known in self._belief.of.items():
            if known.changes:
                for held in set(known.changes.values()):
                    changes[held][name] = tuple(p for p, state in known.changes.items() if state == held)
                known.changes.clear()
        decision = Decision(
            self._clock.now,
            None if choice is None else self.frames,
            entered=tuple(sorted(self._last_pending - before)),
            left=tuple(sorted(before - self._last_pending)),
            held=changes[True],
            withdrawn=changes[False],
            notes=plain(choice.notes) if choice is not None and choice.notes else None,
        )
        self._recorder.record(decision)
