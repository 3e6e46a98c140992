"""Which requests appear when."""

import heapq
import itertools
import math
from collections.abc import Iterator, Mapping
from operator import attrgetter

from nodes.desk import Batch, Order
from scenarios.readers.video import VideoFrame
from scenarios.setup import Flow, Setup
from simcore.randomness import random_stream
from simcore.trace.events import Picture


def batches(setup: Setup) -> Iterator[Batch]:
    """All traffic in order of time. Streams are generated as the run goes."""
    listed: dict[float, list[Order]] = {}
    for member in setup.members:
        for wish in member.wishes:
            listed.setdefault(wish.release, []).append(Order((member.name,), wish.packet, wish.deadline, wish.benefit))
    streams = [
        _single_packets(flow, setup.seed) if flow.frames is None else _video(flow, flow.frames, setup.phy.packet_size)
        for flow in setup.flows
    ]
    return heapq.merge([Batch(time, listed[time]) for time in sorted(listed)], *streams, key=attrgetter("time"))


def expected_requests(setup: Setup) -> float:
    """About how many requests the run will have."""
    total = float(sum(len(member.wishes) for member in setup.members))
    for flow in setup.flows:
        if flow.frames is None:
            packets = min(flow.count, flow.duration * (flow.poisson or 1 / (flow.period or 1)))
        else:
            packets = sum(math.ceil(frame.bits / setup.phy.packet_size) for frame in flow.frames)
        total += packets * len(flow.to)
    return total


def _benefit(flow: Flow, frame_type: str = "") -> float:
    return flow.benefit.get(frame_type, 1.0) if isinstance(flow.benefit, Mapping) else flow.benefit


def _single_packets(flow: Flow, seed: int) -> Iterator[Batch]:
    offsets: Iterator[float]
    if flow.poisson:
        rng, mean = random_stream(seed, "stream", flow.name), 1 / flow.poisson
        offsets = itertools.accumulate(rng.exponential(mean) for _ in itertools.count())
    else:
        offsets = (number * (flow.period or 0) for number in itertools.count())
    benefit = _benefit(flow)
    for number, offset in enumerate(offsets, 1):
        if offset >= flow.duration or number > flow.count:
            return
        time, packet = flow.start + offset, f"{flow.name}.{number}"
        deadline = time + flow.playout_delay
        yield Batch(time, [Order(flow.to, packet, deadline, benefit)])


def _video(flow: Flow, frames: tuple[VideoFrame, ...], packet_size: float) -> Iterator[Batch]:
    """A frame appears at its display time. P frames refer to the anchor before them, B frames to both sides."""
    anchors = [number for number, frame in enumerate(frames, 1) if frame.type in ("I", "P")]
    passed = 0
    for number, frame in enumerate(frames, 1):
        sides = {"P": anchors[max(passed - 1, 0) : passed], "B": anchors[max(passed - 1, 0) : passed + 1]}
        passed += frame.type in ("I", "P")
        time = flow.start + frame.time
        packets = tuple(f"{flow.name}.{number}.{part + 1}" for part in range(math.ceil(frame.bits / packet_size)))
        deadline, benefit = time + flow.playout_delay, _benefit(flow, frame.type)
        yield Batch(
            time,
            [Order(flow.to, packet, deadline, benefit) for packet in packets],
            Picture(time, flow.name, number, frame.type, packets, flow.to, tuple(sides.get(frame.type, ()))),
        )
