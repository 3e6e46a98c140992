"""The timeline as Chrome trace events, which Perfetto opens."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from simcore.analysis.stories import describe_frame
from simcore.analysis.timeline.chart import Chart


def render_events(charts: Sequence[Chart]) -> str:
    events = [event for process, chart in enumerate(charts, 1) for event in _events(chart, process)]
    return json.dumps({"displayTimeUnit": "ms", "traceEvents": events})


def _events(chart: Chart, process: int) -> Iterator[dict[str, Any]]:
    """A run is a process. The medium is a thread, and so is each row of a lane, since slices must not overlap."""

    def name(kind: str, thread: int, text: str) -> dict[str, Any]:
        return {"ph": "M", "pid": process, "tid": thread, "name": f"{kind}_name", "args": {"name": text}}

    def piece(thread: int, category: str, text: str, start: float, end: float, **details: Any) -> dict[str, Any]:
        # Whole nanoseconds first, so that rounding cannot make neighbours overlap.
        first, last = round(start * 1e9), round(end * 1e9)
        shape = {"ph": "X", "dur": (last - first) / 1000} if last > first else {"ph": "i", "s": "t"}
        return {
            "pid": process,
            "tid": thread,
            "cat": category,
            "name": text,
            "ts": first / 1000,
            "args": details,
        } | shape

    medium = process * 10_000_000
    yield name("process", medium, chart.title)
    yield name("thread", medium, "medium")
    for frame in chart.frames:
        yield piece(medium, "frame", describe_frame(frame), frame.start, frame.end, frame=frame.index, rate=frame.rate)
    for report in chart.reports:
        yield piece(medium, "report", f"report of {report.destination}", report.time, report.end)
    first_row = medium + 1
    for lane in chart.lanes:
        for row in range(lane.rows):
            yield name("thread", first_row + row, lane.destination)
        for bar in lane.bars:
            request = bar.request
            details = {"outcome": bar.outcome, "benefit": request.benefit}
            details |= {} if request.deadline is None else {"deadline": request.deadline}
            yield piece(
                first_row + bar.row, "request", f"{request.packet} {bar.outcome}", request.time, bar.mark, **details
            )
        for time, bar in lane.failures:
            yield piece(first_row + bar.row, "failure", "erased or undecodable", time, time)
        first_row += lane.rows
