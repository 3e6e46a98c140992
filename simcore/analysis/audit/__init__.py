"""A second opinion on a trace.

The audit replays the frames and receptions with plain sets. It shares nothing with the nodes but the deadline rule
and the field's multiplication table.
"""

from simcore.analysis.audit.causes import false_causes
from simcore.analysis.audit.channel import impossible_receptions, overlaps
from simcore.analysis.audit.decoding import Decoding
from simcore.analysis.audit.outcomes import wrong_outcomes, wrong_waste
from simcore.deadlines import on_time as on_time
from simcore.trace.events import Frame as Frame
from simcore.trace.events import Report as Report
from simcore.trace.trace import Trace


def audit(trace: Trace) -> list[str]:
    """Everything in ``trace`` that cannot have happened, in words. An empty list means that it is sound."""
    trace.require_full("an audit")
    decoding = Decoding(trace)
    checks = (overlaps(trace), impossible_receptions(trace), decoding.run(), wrong_outcomes(trace, decoding))
    return [fault for check in (*checks, wrong_waste(trace, decoding), false_causes(trace)) for fault in check]
