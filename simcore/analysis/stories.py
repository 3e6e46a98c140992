"""The story of a request in plain sentences: what happened to it, and why."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import attrgetter

from simcore.deadlines import on_time
from simcore.errors import InputError, suggest
from simcore.names import abridge, count
from simcore.trace.events import Decision, Decode, Frame, Link, Outcome, Reception, Release, Report, Timeout
from simcore.trace.trace import Trace
from simcore.units import format_rate, format_time

_TIME = attrgetter("time")
_FRAMES_NAMED = 5
_CAUSES: dict[str | None, str] = {
    "out_of_range": "it was sent too fast for this link, so it was out of range",
    "erased": "it was erased",
    "undecodable": "it was undecodable",
}


def describe_frame(frame: Frame) -> str:
    """A frame's content, such as ``p2 ⊕ p3``."""
    if frame.coefficients:
        return f"a combination of {abridge(frame.packets, most=4)}"
    return abridge(frame.packets, " ⊕ ", most=5)


def explain(trace: Trace, packet: str, destination: str | None = None) -> str:
    """What happened to ``packet`` at ``destination``, or at each destination that wanted it."""
    narrator = Narrator(trace)
    if destination is not None and destination not in trace.header.has:
        raise InputError(f"unknown destination {destination!r}; {suggest(destination, trace.header.has)}")
    releases = trace.of(Release)
    known = dict.fromkeys([*(r.packet for r in releases), *(p for has in trace.header.has.values() for p in has)])
    if packet not in known:
        raise InputError(f"unknown packet {packet!r}; {suggest(packet, known)}")
    stories = [narrator.story(r) for r in releases if r.packet == packet and destination in (None, r.destination)]
    if stories:
        return "\n\n".join(map("\n".join, stories))
    if destination is not None and packet in trace.header.has[destination]:
        return f"{destination} held {packet} from the start."
    return f"{destination} never wanted {packet}." if destination else f"No destination wanted {packet}."


class Narrator:
    """Indexes a trace once, and then tells any request's story."""

    def __init__(self, trace: Trace) -> None:
        trace.require_full("a story")
        self._outcomes = {outcome.request: outcome for outcome in trace.of(Outcome)}
        self._frames = trace.of(Frame)
        self._carrying: dict[str, list[Frame]] = defaultdict(list)
        for frame in self._frames:
            for packet in frame.packets:
                self._carrying[packet].append(frame)
        self._receptions = {(event.frame, event.destination): event for event in trace.of(Reception)}
        self._decodes = {(event.frame, event.destination, event.packet): event for event in trace.of(Decode)}
        self._timeouts = {(event.frame, event.destination, event.packet): event for event in trace.of(Timeout)}
        self._gap = trace.header.gap
        self._reports = [report for report in trace.of(Report) if report.end > report.time]
        self._decisions = trace.of(Decision)
        self._pending: dict[int, list[tuple[int, bool]]] = defaultdict(list)
        for position, decision in enumerate(self._decisions):
            for requests, pending in ((decision.entered, True), (decision.left, False)):
                for request in requests:
                    self._pending[request].append((position, pending))
        self._links: dict[str, list[Link]] = defaultdict(list)
        for link in trace.of(Link):
            self._links[link.destination].append(link)

    def story(self, request: Release, most_frames: int | None = None) -> list[str]:
        """The sentences. Beyond ``most_frames``, the earlier frames are only counted."""
        outcome = self._outcomes.get(request.request)
        deadline = "with no deadline" if request.deadline is None else f"by {format_time(request.deadline)}"
        lines = [
            f"{request.destination} wanted {request.packet} from {format_time(request.time)}, {deadline}, "
            f"for a benefit of {request.benefit:g}."
        ]
        until = outcome.arrival if outcome and outcome.arrival is not None else math.inf
        frames = [frame for frame in self._carrying[request.packet] if on_time(frame.end, until)]
        if most_frames is not None and len(frames) > most_frames:
            lines.append(f"{count(len(frames) - most_frames, 'earlier frame')} carried it too.")
        for frame in frames[-(most_frames or len(frames)) :]:
            lines += self._about_frame(request, frame)
        lines.append(self._verdict(request, outcome, frames) if outcome else "The trace ends before its outcome.")
        return lines

    def _about_frame(self, request: Release, frame: Frame) -> Iterator[str]:
        yield (
            f"Frame {frame.index} carried {describe_frame(frame)} at {format_rate(frame.rate)}, from "
            f"{format_time(frame.start)} to {format_time(frame.end)}: {self._fate(request, frame)}."
        )
        if timeout := self._timeouts.get((frame.index, request.destination, request.packet)):
            then = "gave up" if timeout.gave_up else "took it as lost"
            yield f"No report on it had come by {format_time(timeout.time)}, so the source {then}."

    def _fate(self, request: Release, frame: Frame) -> str:
        name = request.destination
        reception = self._receptions.get((frame.index, name))
        if reception is None:
            return "the trace ends before it arrives"
        if decode := self._decodes.get((frame.index, name, request.packet)):
            verb = "received" if len(frame.packets) == 1 else "decoded"
            helped = f" using {abridge(decode.used)}" if decode.used else ""
            later = f" from its buffer at {format_time(decode.time)}" if decode.time > reception.time else ""
            dropped = ", but dropped it as not yet wanted" if not decode.kept and decode.time <= request.time else ""
            return f"{name} {verb} {request.packet}{later}{helped}{dropped}"
        if reception.fate == "out_of_range":
            return f"{name} was out of range, as its link {self._link_state(name, frame.start)}"
        if reception.fate == "erased":
            return f"it was erased on the way to {name}"
        if frame.coefficients:
            return f"{name} heard it, but had too few equations to solve for {request.packet}"
        others = [packet for packet in reception.lacking if packet != request.packet]
        if not others:
            return f"{name} already held {request.packet}"
        return f"{name} heard it but could not decode it, for lack of {abridge(others)}"

    def _link(self, name: str, time: float) -> Link | None:
        links = self._links[name]
        return links[max(bisect_right(links, time, key=_TIME) - 1, 0)] if links else None

    def _link_state(self, name: str, time: float) -> str:
        link = self._link(name, time)
        return f"carried at most {format_rate(link.max_rate)}" if link and link.max_rate else "carried no rate at all"

    def _verdict(self, request: Release, outcome: Outcome, carrying: list[Frame]) -> str:
        if outcome.arrival is None:
            if outcome.reason == "link_too_slow":
                return f"Missed: {self._too_slow(request)}"
            return f"Missed: {_CAUSES.get(outcome.reason, 'it was passed over')}. {self._afterwards(request, carrying)}"
        arrived = f"It arrived at {format_time(outcome.arrival)}"
        if outcome.frame is None:
            arrived = f"{request.destination} already held it"
        if request.deadline is None:
            return f"On time. {arrived}."
        margin = request.deadline - outcome.arrival
        if outcome.outcome == "late":
            return f"Late by {format_time(-margin)}. {arrived}{self._why_late(request, carrying)}"
        if on_time(request.deadline, outcome.arrival):
            return f"On time. {arrived}, exactly at the deadline."
        return f"On time. {arrived}, with {format_time(margin)} to spare."

    def _why_late(self, request: Release, carrying: list[Frame]) -> str:
        last_start = self._last_start(request)
        if not on_time(request.time, last_start):
            return f": {self._too_slow(request)}"
        if carrying and on_time(carrying[-1].start, last_start):
            link = self._link(request.destination, carrying[-1].start)
            slow = link is not None and carrying[-1].rate < link.max_rate
            return ": the frame left in time, but at too low a rate." if slow else "."
        return f". {self._afterwards(request, carrying)}"

    def _too_slow(self, request: Release) -> str:
        link = self._link(request.destination, request.time)
        if _deadline(request) < request.time:
            return "its deadline had passed before its release. Deadlines are absolute times."
        if link is None or link.airtime is None:
            return f"the link was too slow from the start. No rate reached {request.destination} in time."
        return (
            f"the link was too slow from the start. At {format_rate(link.max_rate)} the packet "
            f"could not have arrived before {format_time(request.time + link.airtime + link.delay)}."
        )

    def _last_start(self, request: Release) -> float:
        """The latest moment at which a frame at the link's own rate could have left."""
        link = self._link(request.destination, _deadline(request))
        return _deadline(request) - (link.airtime + link.delay if link and link.airtime else 0.0)

    def _afterwards(self, request: Release, carrying: list[Frame]) -> str:
        """What the source did with the time in which it could still have served the request."""
        deadline, last_start = _deadline(request), self._last_start(request)
        tried = [frame.end for frame in carrying if frame.end >= request.time and on_time(frame.end, deadline)]
        since = max([request.time, *tried])
        if tried and not on_time(since, last_start):
            return "No time was left for another try."
        first = bisect_right(self._frames, since, key=attrgetter("end"))
        stop = bisect_left(self._frames, True, lo=first, key=lambda frame: not on_time(frame.start, last_start))
        named = self._frames[first : min(stop, first + _FRAMES_NAMED)]
        shown = [f"frame {frame.index} ({describe_frame(frame)})" for frame in named]
        more = f" and {count(stop - first - len(named), 'more frame')}" if stop - first > len(named) else ""
        text = f"the source sent {', '.join(shown)}{more} instead" if shown else "the source sent nothing"
        link = self._link(request.destination, deadline)
        if link is not None and link.time > request.time:
            text += f"; from {format_time(link.time)} on the link {self._link_state(request.destination, deadline)}"
        elif obstacle := self._obstacle(request, since, last_start, first):
            text += f"; {obstacle}"
        return f"{'After that' if tried else 'While there was time'}, {text}."

    def _obstacle(self, request: Release, since: float, until: float, next_frame: int) -> str | None:
        """What kept the request from the scheduler between two times, if anything did."""
        first, stop = _window(self._decisions, since, until)
        changes = self._pending[request.request]
        if first < stop:
            was_pending = next((pending for at, pending in reversed(changes) if at <= first), False)
            if was_pending or any(pending and first < at < stop for at, pending in changes):
                return None
        else:
            if any(frame.start < since for frame in self._frames[next_frame : next_frame + 1]):
                return None
            if next_frame and self._frames[next_frame - 1].end + self._gap > until:
                return "the pause after the previous frame was not over"
            begun = _window(self._reports, since, until)[1]
            if begun and self._reports[begun - 1].end + self._gap > until:
                return "reports held the medium"
        return f"it believed that {request.destination} had it, and no report said otherwise in time"


def _window(events: Sequence[Decision | Report], since: float, until: float) -> tuple[int, int]:
    """The range of positions of the events between two times."""
    first = bisect_left(events, True, key=lambda event: on_time(since, event.time))
    return first, bisect_left(events, True, key=lambda event: not on_time(event.time, until))


def _deadline(request: Release) -> float:
    return math.inf if request.deadline is None else request.deadline
