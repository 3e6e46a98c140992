"""What each destination held and could decode, event by event."""

import math
from collections import defaultdict
from collections.abc import Iterator

from simcore.deadlines import on_time
from simcore.gf256 import TIMES
from simcore.trace.events import Decode, Eviction, Frame, Link, Receipt, Reception, Release
from simcore.trace.trace import Trace

_HEARD = ("decoded", "redundant", "undecodable", "stored")
_MOST_EQUATIONS = 2048


def meets(arrival: float, deadline: float | None) -> bool:
    return deadline is None or on_time(arrival, deadline)


class Decoding:
    def __init__(self, trace: Trace) -> None:
        self.arrival: dict[int, tuple[float, int | None]] = {}
        """For each request that was served: when, and by which frame."""
        self.setback: dict[int, str] = {}
        """For each request, what became of the last frame that carried it in time and did not bring it."""
        self.heard_at: dict[str, list[float]] = defaultdict(list)
        self._kept: dict[str, set[str]] = defaultdict(set)
        self._trace = trace
        self._frames: dict[int, Frame] = {}
        self._holds = {name: set(packets) for name, packets in trace.header.has.items()}
        self._wanted: dict[tuple[str, str], list[Release]] = defaultdict(list)
        self._heard: dict[tuple[str, int], float] = {}
        self._limits: dict[str, float] = {}
        self._too_fast: set[tuple[str, int]] = set()
        self._latest: dict[str, float] = {}
        self._combinations: dict[str, _Span] = defaultdict(_Span)
        self._buffered: dict[tuple[str, str], list[Frame]] = defaultdict(list)
        self._owed: dict[str, dict[str, int]] = defaultdict(dict)
        """For each destination, the packets that its latest frame has put within its reach."""

    def run(self) -> Iterator[str]:
        for event in self._trace:
            if isinstance(event, Frame):
                if self._frames.setdefault(event.index, event) is not event:
                    yield f"overlap: there are two frames with the number {event.index}"
                self._too_fast.update((name, event.index) for name, limit in self._limits.items() if event.rate > limit)
            elif isinstance(event, Link):
                hard = event.hard_limit or event.absent
                self._limits[event.destination] = event.max_rate if hard else math.inf
            elif isinstance(event, Release):
                yield from self._release(event)
            elif isinstance(event, Reception):
                if self._trace.header.caches:
                    self._combinations[event.destination].drop_fixed()
                yield from self._unpaid(event.destination)
                yield from self._receive(event)
            elif isinstance(event, Decode):
                yield from self._decode(event)
            elif isinstance(event, Eviction):
                if event.packet not in self._holds[event.destination]:
                    yield f"impossible eviction: {event.destination} does not hold {event.packet}"
                self._holds[event.destination].discard(event.packet)
                self._owed[event.destination].clear()  # What relied on it is out of reach again.
            elif isinstance(event, Receipt) and (invented := set(event.gained) - self._kept[event.destination]):
                yield f"impossible report: {event.destination} has not decoded {min(invented)}"
        for name in list(self._owed) if self._trace.complete else ():
            yield from self._unpaid(name)

    def _release(self, release: Release) -> Iterator[str]:
        held = release.packet in self._holds[release.destination]
        if release.cache == ("miss" if held else "hit"):
            yield f"wrong verdict: the request of {release.destination} for {release.packet} is no {release.cache}"
        if held:
            self.arrival[release.request] = (release.time, None)
        else:
            self._wanted[release.destination, release.packet].append(release)

    def _unpaid(self, name: str) -> Iterator[str]:
        for packet, frame in self._owed.pop(name, {}).items():
            yield f"missing decode: with frame {frame}, {name} had all it needs for {packet}, but did not decode it"

    def _receive(self, reception: Reception) -> Iterator[str]:
        name, frame = reception.destination, self._frames.get(reception.frame)
        if frame is None or not on_time(frame.end, reception.time):
            yield f"impossible reception: frame {reception.frame} reaches {name} before it is sent"
            return
        lacking = set(frame.packets) - self._holds[name]
        if reception.fate in _HEARD:
            if (name, frame.index) in self._too_fast:
                yield f"impossible reception: frame {frame.index} is too fast for the link to {name}"
            self._heard[name, frame.index] = self._latest[name] = reception.time
            self.heard_at[name].append(reception.time)
            fates = ("redundant", "decoded", "stored" if self._trace.header.buffer else "undecodable")
            if frame.coefficients is None and reception.fate != fates[min(len(lacking), 2)]:
                yield f"impossible reception: frame {frame.index} is not {reception.fate} at {name}"
            self._take_in(name, frame, lacking)
        for packet in lacking:
            for request in self._wanted.get((name, packet), ()):
                if meets(reception.time, request.deadline):
                    self.setback[request.request] = "undecodable" if reception.fate in _HEARD else reception.fate

    def _take_in(self, name: str, frame: Frame, lacking: set[str]) -> None:
        if frame.coefficients:
            span, terms = self._combinations[name], zip(frame.packets, frame.coefficients, strict=True)
            solved = span.add({packet: factor for packet, factor in terms if packet in lacking})
            solved += [packet for packet in lacking if self._is_wanted(name, packet) and span.fixes(packet)]
            self._owed[name].update(dict.fromkeys(() if span.overflowed else solved, frame.index))
        elif len(lacking) == 1:
            self._owed[name][min(lacking)] = frame.index
        elif self._trace.header.buffer:
            for packet in lacking:
                self._buffered[name, packet].append(frame)

    def _is_wanted(self, name: str, packet: str) -> bool:
        return any(
            r.cache is None or meets(self._latest[name], r.deadline) for r in self._wanted.get((name, packet), ())
        )

    def _decode(self, decode: Decode) -> Iterator[str]:
        name, packet, owed = decode.destination, decode.packet, self._owed[decode.destination]
        if fault := self._why_impossible(decode):
            yield f"impossible decode: {name} cannot get {packet} from frame {decode.frame}: {fault}"
            return
        owed.pop(packet, None)
        requests = self._wanted.pop((name, packet), [])
        for request in requests:
            if request.cache is None or meets(decode.time, request.deadline):  # Else it has been given up.
                self.arrival[request.request] = (decode.time, decode.frame)
        keeps = self._trace.header.overhear or any(meets(decode.time, request.deadline) for request in requests)
        if keeps != decode.kept:
            yield f"impossible decode: {name} must {'keep' if keeps else 'drop'} {packet} from frame {decode.frame}"
        if keeps:
            self._holds[name].add(packet)
            self._kept[name].add(packet)
            for frame in self._buffered.pop((name, packet), ()):
                if len(lacking := set(frame.packets) - self._holds[name]) == 1:
                    owed[lacking.pop()] = frame.index
            if (span := self._combinations.get(name)) is not None:
                solved = [other for other in span.know(packet) if other not in self._holds[name]]
                owed.update(dict.fromkeys(() if span.overflowed else solved, decode.frame))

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
    """Vectors over GF(256) in reduced echelon form, by cross-multiplication so that no inverse is needed."""

    def __init__(self) -> None:
        self.overflowed = False
        """Whether a destination may have forgotten equations, so that it need not solve all that these do."""
        self._rows: dict[str, dict[str, int]] = {}

    def add(self, vector: dict[str, int]) -> list[str]:
        """Returns the packets that are fixed from now on."""
        for lead in [packet for packet in vector if packet in self._rows]:
            vector = _eliminate(vector, self._rows[lead], lead)
        if not vector:
            return []
        lead = min(vector)
        changed = {key: _eliminate(row, vector, lead) for key, row in self._rows.items() if lead in row}
        self._rows |= changed | {lead: vector}
        self.overflowed |= len(self._rows) > _MOST_EQUATIONS
        return [key for key in (*changed, lead) if self.fixes(key)]

    def know(self, packet: str) -> list[str]:
        """Take ``packet`` out as no longer unknown, and return the packets that this fixes."""
        solved = self.add({packet: 1})
        self._rows.pop(packet, None)
        return solved

    def drop_fixed(self) -> None:
        self._rows = {lead: row for lead, row in self._rows.items() if len(row) > 1}

    def fixes(self, packet: str) -> bool:
        return len(self._rows.get(packet, ())) == 1


def _eliminate(vector: dict[str, int], row: dict[str, int], lead: str) -> dict[str, int]:
    a, b = TIMES[row[lead]], TIMES[vector[lead]]
    sums = ((p, a[vector.get(p, 0)] ^ b[row.get(p, 0)]) for p in vector.keys() | row.keys())
    return {packet: factor for packet, factor in sums if factor}
