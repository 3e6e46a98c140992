"""A second opinion on a trace.

The audit replays the frames and receptions with plain sets. It shares nothing with the nodes but the deadline rule
and the field's multiplication table.
"""

from collections.abc import Iterator

from simcore.analysis.audit.causes import false_causes
from simcore.analysis.audit.decoding import Decoding
from simcore.analysis.audit.outcomes import wrong_outcomes
from simcore.deadlines import on_time
from simcore.trace.events import Frame, Report
from simcore.trace.trace import Trace

_DIFS = 34e-6


def audit(trace: Trace) -> list[str]:
    """Everything in ``trace`` that cannot have happened, in words. An empty list means that it is sound."""
    trace.require_full("an audit")
    decoding = Decoding(trace)
    return [*_overlaps(trace), *decoding.run(), *wrong_outcomes(trace, decoding), *false_causes(trace)]


def _overlaps(trace: Trace) -> Iterator[str]:
    uses = [(frame.start, frame.end, f"frame {frame.index}") for frame in trace.of(Frame)]
    uses += [(r.time, r.end, f"a report of {r.destination}") for r in trace.of(Report) if r.end != r.time]
    free_at, holder = 0.0, "the start of the run"
    for frame in trace.of(Frame):
        if frame.rate <= 0 or not on_time(frame.start + trace.header.packet_size / frame.rate, frame.end):
            yield f"overlap: frame {frame.index} ends at {frame.end!r} s, before its bits can have been sent"
    wait = _DIFS if trace.header.mean_backoff else 0.0
    for start, end, name in sorted(uses):
        if not on_time(free_at + wait, start):
            yield f"overlap: {name} starts at {start!r} s, but {holder} holds the medium until {free_at + wait!r} s"
        if end + trace.header.gap > free_at:
            free_at, holder = end + trace.header.gap, name
