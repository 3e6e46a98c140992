"""What every form of timeline shows, laid out in lanes and rows."""

import heapq
from typing import NamedTuple

from simcore.names import count
from simcore.trace.events import Frame, Outcome, Reception, Release, Report
from simcore.trace.trace import Trace


class Bar(NamedTuple):
    """A request from its release to its deadline or arrival, whichever is later."""

    request: Release
    outcome: str
    """``on_time``, ``late`` or ``missed``; ``open`` if the trace was cut off first."""
    mark: float
    """When the outcome became plain: the arrival, or else the deadline."""
    end: float
    row: int


class Failure(NamedTuple):
    """A frame with the packet of ``bar`` was erased or undecodable there."""

    time: float
    bar: Bar


class Lane(NamedTuple):
    destination: str
    bars: list[Bar]
    rows: int
    failures: list[Failure]


class Chart:
    def __init__(self, trace: Trace) -> None:
        trace.require_full("a timeline")
        self.trace = trace
        self.frames = trace.of(Frame)
        self.reports = [report for report in trace.of(Report) if report.end > report.time]
        self.end = max([event.time for event in trace.events[-1:]] + [frame.end for frame in self.frames[-1:]] + [0.0])
        outcomes = {outcome.request: outcome for outcome in trace.of(Outcome)}
        served = [outcome.benefit for outcome in outcomes.values() if outcome.outcome == "on_time"]
        releases = trace.of(Release)
        offered = [release.benefit for release in releases]
        self.title = trace.header.scheduler
        self.summary = (
            f"benefit {sum(served):.6g} of {sum(offered):.6g}, {len(served):,} of {len(offered):,} on time, "
            f"{count(len(self.frames), 'frame')}{'' if trace.complete else ' (cut off)'}"
        )
        requests: dict[str, list[Release]] = {name: [] for name in trace.header.has}
        for release in releases:
            requests[release.destination].append(release)
        self.lanes = [self._lane(name, own, outcomes) for name, own in requests.items()]
        self._add_failures()
        self.end = max([self.end, *(bar.end for lane in self.lanes for bar in lane.bars)]) or 1.0

    def _lane(self, name: str, releases: list[Release], outcomes: dict[int, Outcome]) -> Lane:
        bars: list[Bar] = []
        busy: list[tuple[float, int]] = []
        free: list[int] = []
        for release in releases:
            outcome = outcomes.get(release.request)
            arrival = outcome.arrival if outcome else None
            mark = next(time for time in (arrival, release.deadline, self.end) if time is not None)
            end = max(release.time, mark, release.deadline or 0.0)
            while busy and busy[0][0] < release.time:
                heapq.heappush(free, heapq.heappop(busy)[1])
            row = heapq.heappop(free) if free else len(busy)
            heapq.heappush(busy, (end, row))
            bars.append(Bar(release, outcome.outcome if outcome else "open", mark, end, row))
        return Lane(name, bars, max(1, len(busy) + len(free)), [])

    def _add_failures(self) -> None:
        lanes = {lane.destination: lane for lane in self.lanes}
        bars = {(lane.destination, bar.request.packet): bar for lane in self.lanes for bar in lane.bars}
        frames = {frame.index: frame for frame in self.frames}
        for reception in self.trace.of(Reception):
            if reception.fate in ("erased", "undecodable") and reception.frame in frames:
                for packet in frames[reception.frame].packets:
                    bar = bars.get((reception.destination, packet))
                    if bar and bar.request.time <= reception.time < bar.mark:
                        lanes[reception.destination].failures.append(Failure(reception.time, bar))
