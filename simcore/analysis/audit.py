"""A second opinion on a trace.

The audit replays the frames and receptions with plain sets. It shares nothing with the destinations but
the deadline rule and the field's multiplication table.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from simcore.deadlines import on_time
from simcore.gf256 import products
from simcore.trace.events import Decode, Frame, Link, Outcome, Reception, Release, Report
from simcore.trace.trace import Trace

_HEARD = ("decoded", "redundant", "undecodable", "stored")


def audit(trace: Trace) -> list[str]:
    """Everything in ``trace`` that cannot have happened, in words. An empty list means that it is sound."""
    trace.require_full("an audit")
    replay = _Replay(trace)
    return [*_overlaps(trace), *replay.run(), *_outcomes(trace, replay)]


def _overlaps(trace: Trace) -> Iterator[str]:
    uses = [(frame.start, frame.end, f"frame {frame.index}") for frame in trace.of(Frame)]
    uses += [(r.time, r.end, f"a report of {r.destination}") for r in trace.of(Report) if r.end != r.time]
    free_at, holder = 0.0, "the start of the run"
    for frame in trace.of(Frame):
        if frame.rate <= 0 or not on_time(frame.start + trace.header.packet_size / frame.rate, frame.end):
            yield f"overlap: frame {frame.index} ends at {frame.end!r} s, before its bits can have been sent"
    for start, end, name in sorted(uses):
        if not on_time(free_at, start):
            yield f"overlap: {name} starts at {start!r} s, but {holder} holds the medium until {free_at!r} s"
        if end + trace.header.gap > free_at:
            free_at, holder = end + trace.header.gap, name


class _Replay:
    """What each destination held and could decode, event by event."""

    def __init__(self, trace: Trace) -> None:
        self.arrival: dict[int, tuple[float, int | None]] = {}
        """For each request that was served: when, and by which frame."""
        self._trace = trace
        self._frames: dict[int, Frame] = {}
        self._holds = {name: set(packets) for name, packets in trace.header.has.items()}
        self._wanted: dict[tuple[str, str], Release] = {}
        self._heard: dict[tuple[str, int], float] = {}
        self._limits: dict[str, float] = {}
        self._too_fast: set[tuple[str, int]] = set()
        self._latest: dict[str, float] = {}
        self._combinations: dict[str, _Span] = defaultdict(_Span)
        self._owed: dict[tuple[str, str], int] = {}

    def run(self) -> Iterator[str]:
        for event in self._trace:
            if isinstance(event, Frame):
                if self._frames.setdefault(event.index, event) is not event:
                    yield f"overlap: there are two frames with the number {event.index}"
                self._too_fast.update((name, event.index) for name, limit in self._limits.items() if event.rate > limit)
            elif isinstance(event, Link):
                self._limits[event.destination] = event.max_rate if event.hard_limit else math.inf
            elif isinstance(event, Release):
                if event.packet in self._holds[event.destination]:
                    self.arrival[event.request] = (event.time, None)
                else:
                    self._wanted[event.destination, event.packet] = event
            elif isinstance(event, Reception):
                yield from self._receive(event)
            elif isinstance(event, Decode):
                yield from self._decode(event)
        if self._trace.complete:
            for (name, packet), frame in self._owed.items():
                yield f"missing decode: {name} heard frame {frame} and lacked only {packet}, but did not decode it"

    def _receive(self, reception: Reception) -> Iterator[str]:
        name, frame = reception.destination, self._frames.get(reception.frame)
        if frame is None or not on_time(frame.end, reception.time):
            yield f"impossible reception: frame {reception.frame} reaches {name} before it is sent"
        elif reception.fate in _HEARD:
            if (name, frame.index) in self._too_fast:
                yield f"impossible reception: frame {frame.index} is too fast for the link to {name}"
            self._heard[name, frame.index] = self._latest[name] = reception.time
            lacking = set(frame.packets) - self._holds[name]
            if frame.coefficients:
                terms = zip(frame.packets, frame.coefficients, strict=True)
                self._combinations[name].add({packet: factor for packet, factor in terms if packet in lacking})
            elif len(lacking) == 1:
                self._owed[name, lacking.pop()] = frame.index

    def _decode(self, decode: Decode) -> Iterator[str]:
        name, packet, holds = decode.destination, decode.packet, self._holds[decode.destination]
        if fault := self._why_impossible(decode):
            yield f"impossible decode: {name} cannot get {packet} from frame {decode.frame}: {fault}"
            return
        if self._owed.get((name, packet)) == decode.frame:
            del self._owed[name, packet]
        request = self._wanted.pop((name, packet), None)
        if request:
            self.arrival[request.request] = (decode.time, decode.frame)
        keeps = self._trace.header.overhear or (request is not None and _meets(decode.time, request.deadline))
        if keeps != decode.kept:
            yield f"impossible decode: {name} must {'keep' if keeps else 'drop'} {packet} from frame {decode.frame}"
        if keeps:
            holds.add(packet)
            if name in self._combinations:
                self._combinations[name].add({packet: 1})

    def _why_impossible(self, decode: Decode) -> str | None:
        name, holds = decode.destination, self._holds[decode.destination]
        heard = self._heard.get((name, decode.frame))
        if heard is None:
            return "it did not hear that frame"
        frame = self._frames[decode.frame]
        stored = self._trace.header.buffer or frame.coefficients is not None
        if decode.time != (self._latest[name] if stored else heard):
            return f"the frame is not there at {decode.time!r} s"
        if absent := set(decode.used) - holds:
            return f"it does not hold {min(absent)}"
        if frame.coefficients is not None:
            return None if self._combinations[name].fixes(decode.packet) else "its equations do not determine it"
        if decode.packet not in frame.packets:
            return "the frame does not carry it"
        if lacking := set(frame.packets) - holds - {decode.packet}:
            return f"it also lacks {min(lacking)}"
        return None if {decode.packet, *decode.used} == set(frame.packets) else "it must use all the other packets"


class _Span:
    """Vectors over GF(256) in echelon form, by cross-multiplication so that no inverse is needed."""

    def __init__(self) -> None:
        self._rows: dict[str, dict[str, int]] = {}

    def _reduce(self, vector: dict[str, int]) -> dict[str, int]:
        while vector and (row := self._rows.get(lead := min(vector))):
            a, b = products(row[lead]), products(vector[lead])
            sums = ((p, a[vector.get(p, 0)] ^ b[row.get(p, 0)]) for p in vector.keys() | row.keys())
            vector = {packet: factor for packet, factor in sums if factor}
        return vector

    def add(self, vector: dict[str, int]) -> None:
        if vector := self._reduce(vector):
            self._rows[min(vector)] = vector

    def fixes(self, packet: str) -> bool:
        return not self._reduce({packet: 1})


def _meets(arrival: float, deadline: float | None) -> bool:
    return deadline is None or on_time(arrival, deadline)


def _outcomes(trace: Trace, replay: _Replay) -> Iterator[str]:
    releases = {release.request: release for release in trace.of(Release)}
    outcomes = trace.of(Outcome)
    counts = Counter(outcome.request for outcome in outcomes)
    if len(releases) < len(trace.of(Release)):
        yield "not exactly one outcome: two requests have the same number"
    for release in releases.values():
        if counts[release.request] != 1:
            yield f"not exactly one outcome: {_name(release)} has {counts[release.request]}"
    for outcome in outcomes:
        request = releases.get(outcome.request)
        terms = (outcome.destination, outcome.packet, outcome.release, outcome.deadline, outcome.benefit)
        if request is None or terms != (
            request.destination,
            request.packet,
            request.time,
            request.deadline,
            request.benefit,
        ):
            yield f"not exactly one outcome: the outcome for {_name(outcome)} matches no release"
            continue
        arrival, frame = replay.arrival.get(outcome.request, (None, None))
        verdict = "missed" if arrival is None else "on_time" if _meets(arrival, request.deadline) else "late"
        if (outcome.outcome, outcome.arrival, outcome.frame) != (verdict, arrival, frame):
            yield (
                f"wrong verdict: {_name(request)} is recorded as {outcome.outcome} (arrival {outcome.arrival!r}, "
                f"frame {outcome.frame}), but the frames make it {verdict} (arrival {arrival!r}, frame {frame})"
            )
        elif (outcome.reason is None) != (verdict == "on_time"):
            yield f"wrong verdict: {_name(request)} is {verdict} with the reason {outcome.reason}"


def _name(request: Release | Outcome) -> str:
    return f"the request of {request.destination} for {request.packet}"
