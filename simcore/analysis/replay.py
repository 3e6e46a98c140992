"""The scheduler's view at a past decision, rebuilt from a trace."""

import math
from functools import cache

from simcore.errors import InputError
from simcore.model import Request
from simcore.names import count
from simcore.randomness import random_stream
from simcore.trace.events import Decision, Link, Release
from simcore.trace.trace import Trace
from simcore.view import PacketSet, View


def view_at(trace: Trace, frame: int) -> View:
    """What the source believed when it chose ``frame``. Its ``airtime`` knows only the links' maximum rates."""
    trace.require_full("a past view")
    has = {name: dict.fromkeys(packets) for name, packets in trace.header.has.items()}
    order = {name: position for position, name in enumerate(has)}
    requests: dict[int, Request] = {}
    pending: set[int] = set()
    links: dict[str, Link] = {}
    frames = 0
    for event in trace:
        if isinstance(event, Release):
            deadline = math.inf if event.deadline is None else event.deadline
            requests[event.request] = Request(
                event.destination, event.packet, deadline, event.benefit, event.time, event.request
            )
        elif isinstance(event, Link):
            links[event.destination] = event
        elif isinstance(event, Decision):
            pending.difference_update(event.left)
            pending.update(event.entered)
            for name, packets in event.held.items():
                has[name].update(dict.fromkeys(packets))
            for name, packets in event.withdrawn.items():
                for packet in packets:
                    has[name].pop(packet, None)
            frames += event.frame is not None
            if event.frame == frame:
                break
    else:
        raise InputError(f"there is no frame {frame}; the trace has {count(frames, 'frame')}, numbered from 0")
    if not (pending <= requests.keys() and links.keys() == has.keys()):
        raise InputError(f"the trace is damaged: the decision for frame {frame} refers to events that it lacks")
    airtimes = {link.max_rate: link.airtime or math.inf for link in links.values()}
    return View(
        now=event.time,
        pending=tuple(sorted(map(requests.__getitem__, pending), key=lambda r: (order[r.destination], r.id))),
        has={name: PacketSet(packets) for name, packets in has.items()},
        max_rate={name: link.max_rate for name, link in links.items()},
        delay={name: link.delay for name, link in links.items()},
        airtime=airtimes.__getitem__,
        success=lambda destination, rate: float(rate <= links[destination].max_rate),
        gap=trace.header.gap,
        _rng=cache(lambda: random_stream(trace.header.seed, "scheduler")),
    )
