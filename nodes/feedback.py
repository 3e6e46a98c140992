"""The way back: reports from the destinations to the source's belief, and time-outs where none come."""

import math
from collections.abc import Callable, Generator
from typing import Any

import simpy

from channel.medium import Medium
from nodes.belief import Belief
from nodes.receiver import Receiver
from nodes.report_policies import InstantReports, ReportPolicy
from simcore.clock import Clock, Phase
from simcore.deadlines import on_time
from simcore.errors import PluginError, quote
from simcore.plugins import call_plugin, fresh_copy
from simcore.randomness import random_stream
from simcore.trace.events import Frame, Report, Timeout
from simcore.trace.recorder import Recorder

# The source counts on a frame that is sent too fast for a link only if it is more likely heard than not.
_LIKELY = 0.5


class Feedback:
    """Carries reports as ``policy`` prescribes, and calls ``on_news`` when one has changed the belief."""

    def __init__(self, clock: Clock, recorder: Recorder, medium: Medium, belief: Belief, policy: ReportPolicy) -> None:
        self.policy = fresh_copy(policy)
        self.instant = isinstance(policy, InstantReports)
        self.on_news: Callable[[], None] = lambda: None
        self.confirmed = 0
        """How many packets reports have confirmed so far."""
        self.last_report = 0.0
        self._clock = clock
        self._recorder = recorder
        self._medium = medium
        self._belief = belief
        self._silence = self.policy.longest_silence()
        self._times_out = not self.instant and (policy.timeout is not None or self._silence < math.inf)
        self._longest_frame = 0.0
        self._longest_report = 0.0
        self._known = dict.fromkeys(medium.ports, 0)
        self._due: dict[str, float] = {}
        seed = recorder.trace.header.seed
        self._rng = {name: random_stream(seed, "reports", name) for name in medium.ports if policy.loss}

    @property
    def waiting(self) -> bool:
        """Whether a report or a time-out is still to settle some guess."""
        return self._times_out and any(known.awaited for known in self._belief.of.values())

    def frame_sent(self, frame: Frame) -> None:
        """Let the belief run ahead of the reports on ``frame``."""
        self._longest_frame = max(self._longest_frame, frame.end - frame.start)
        next_decision = self._medium.free_at
        final = not self.instant and not self._times_out and self._never_reports(frame.end)
        for name, port in self._medium.ports.items():
            if self.instant and port.last_arrival <= next_decision:
                continue
            if frame.rate <= port.max_rate or port.success(frame.rate) >= _LIKELY:
                # Instant reports promise a true belief, so they build only on frames that cannot be lost.
                trust = port.certain or not self.instant
                self._belief.of[name].expect(frame, port.last_arrival, trust=trust, final=final)

    def _never_reports(self, now: float) -> bool:
        return self._ask(self.policy.after_frame, now) is None

    def after_frame(self, destination: Receiver) -> None:
        """A frame has just passed ``destination``."""
        if not self.instant:
            self._plan(destination, self._ask(self.policy.after_frame, self._clock.now), repeat=False)
            return
        name, gained = destination.name, destination.gained
        if self._recorder.full and gained:
            now = self._clock.now
            self._recorder.record(Report(now, name, destination.last_frame, now, now))
        self._belief.of[name].learn(destination.last_frame, gained, destination.equations)
        self.confirmed += len(gained)
        gained.clear()
        self.on_news()

    def _ask(self, method: Callable[[float], float | None], now: float) -> float | None:
        time = call_plugin(now, method, now)
        if time is None or (isinstance(time, int | float) and now <= time < math.inf):
            return time
        raise PluginError(f"{method.__qualname__} at t = {now:g} s returned {quote(time)}, not a time from now on")

    def _plan(self, destination: Receiver, time: float | None, *, repeat: bool) -> None:
        name = destination.name
        if time is not None and time < self._due.get(name, math.inf):
            self._due[name] = time
            self._clock.process(self._report(destination, time, repeat))

    def _report(self, destination: Receiver, time: float, repeat: bool) -> Generator[simpy.Event, Any, None]:
        name, port, clock, policy = destination.name, destination.port, self._clock, self.policy
        reported = destination.last_frame
        yield clock.at(time, Phase.REPORT_SENT)
        # A frame that arrives at this very instant, give or take rounding, is still covered.
        while on_time(port.last_arrival, time) and port.last_arrival > clock.now:
            yield clock.at(port.last_arrival, Phase.REPORT_SENT)
        if self._due.get(name) != time:
            return
        del self._due[name]
        if repeat and destination.last_frame == reported and not self._belief.of[name].awaited:
            return
        again = self._ask(policy.after_report, clock.now)
        self._plan(destination, again if again != clock.now else None, repeat=True)
        self._medium.refresh()
        if not port.max_rate:
            return
        end = clock.now
        if policy.size:
            slot = self._medium.reserve_for_report(name, self._medium.phy.duration(policy.size, port.max_rate))
            if slot is None:
                return
            start, end = slot
            self._longest_report = max(self._longest_report, end - start + self._medium.gap)
            yield clock.at(start, Phase.REPORT_SENT)
        yield from self._carry(destination, end)

    def _carry(self, destination: Receiver, end: float) -> Generator[simpy.Event, Any, None]:
        """A report on what ``destination`` holds now, which is on the air until ``end``."""
        name, policy = destination.name, self.policy
        self.last_report = now = self._clock.now
        lost = bool(policy.loss) and self._rng[name].random() < policy.loss
        arrival = end + destination.port.delay + policy.delay
        through, count, equations = destination.last_frame, len(destination.gained), destination.equations.copy()
        if self._recorder.full or policy.size:
            self._recorder.record(Report(now, name, through, end, None if lost else arrival))
        if lost:
            return
        yield self._clock.at(arrival, Phase.REPORT_RECEIVED)
        if count >= self._known[name]:
            self._belief.of[name].learn(through, destination.gained[self._known[name] : count], equations)
            self.confirmed += count - self._known[name]
            self._known[name] = count
            self.on_news()

    def check_timeouts(self) -> float:
        """Reopen the requests whose report is overdue, and return the time at which the next one will be."""
        if not self._times_out:
            return math.inf
        now, soonest = self._clock.now, math.inf
        for name, known in self._belief.of.items():
            patience = self._patience(name) if known.awaited else 0.0
            while known.awaited:
                packet, frame = next(iter(known.awaited.items()))
                if not on_time(frame.end + patience, now):
                    soonest = min(soonest, frame.end + patience)
                    break
                gave_up = known.time_out(packet, self.policy.retries)
                if self._recorder.full:
                    self._recorder.record(Timeout(now, frame.index, name, packet, gave_up))
        return soonest

    def _patience(self, name: str) -> float:
        """By default: long enough for the report that is due and for one more, which would repair its loss."""
        if self.policy.timeout is not None:
            return self.policy.timeout
        ports = self._medium.ports
        round_of_traffic = self._longest_frame + self._medium.gap + len(ports) * self._longest_report
        return self._silence + 2 * round_of_traffic + 2 * ports[name].delay + self.policy.delay
