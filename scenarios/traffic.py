"""Who takes part in a run, and which requests appear when."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from scenarios.spec.destination import Destination
from scenarios.spec.stream import Stream
from simcore.randomness import random_stream
from simcore.trace.events import Picture

if TYPE_CHECKING:
    from scenarios.scenario import Scenario


class Member(NamedTuple):
    """A destination with its wants spelled out as (packet, deadline, benefit, release)."""

    name: str
    link: Destination | float
    """The table that describes its link, or just a maximum rate."""
    has: Sequence[str]
    wants: list[tuple[str, float, float, float]]


class Batch(NamedTuple):
    """The requests, as (destination, packet, deadline, benefit), that appear at one time."""

    time: float
    requests: list[tuple[str, str, float, float]]
    picture: Picture | None = None


def cast_of(scenario: Scenario, seed: int) -> list[Member]:
    if scenario.random is None:
        return [_listed(destination, scenario._packet_names) for destination in scenario.destinations]
    family, packets = scenario.random, scenario._packet_names
    # One stream for each quantity, so that varying one range leaves the other draws as they were.
    shape = (family.destinations, family.packets)
    rates = random_stream(seed, "scenario", "rates").uniform(*family.rates, family.destinations).tolist()
    roles = random_stream(seed, "scenario", "roles").random(shape)
    deadlines = random_stream(seed, "scenario", "deadlines").uniform(*family.deadlines, shape)
    benefits = random_stream(seed, "scenario", "benefits").uniform(*family.benefits, shape)
    members = []
    for row, name in enumerate(family._names()):
        drawn = list(zip(packets, roles[row].tolist(), deadlines[row].tolist(), benefits[row].tolist(), strict=True))
        has = [packet for packet, role, _, _ in drawn if role >= max(family.want, 1 - family.has)]
        wants = [(packet, deadline, benefit, 0.0) for packet, role, deadline, benefit in drawn if role < family.want]
        members.append(Member(name, rates[row], has, wants))
    return members


def _listed(destination: Destination, packets: Sequence[str]) -> Member:
    deadline, benefit = destination.deadline, destination.benefit
    if destination._wants_rest:
        held = set(destination.has)
        wants = [(packet, deadline, benefit, 0.0) for packet in packets if packet not in held]
    else:
        wants = [
            (
                w.packet,
                deadline if w.deadline is None else w.deadline,
                benefit if w.benefit is None else w.benefit,
                w.release,
            )
            for w in destination.wants
        ]
    return Member(destination.name, destination, destination.has, wants)


def batches(scenario: Scenario, cast: Sequence[Member], seed: int) -> Iterator[Batch]:
    """All traffic in order of time. Streams are generated as the run goes."""
    listed: dict[float, Batch] = {}
    for member in cast:
        for packet, deadline, benefit, release in member.wants:
            if release not in listed:
                listed[release] = Batch(release, [])
            listed[release].requests.append((member.name, packet, deadline, benefit))
    everyone = tuple(member.name for member in cast)
    streams = [
        _video(stream, name, stream.to or everyone, scenario.packet_size)
        if stream.video
        else _single_packets(stream, name, stream.to or everyone, seed)
        for stream, name in zip(scenario.streams, scenario._stream_names, strict=True)
    ]
    return heapq.merge([listed[time] for time in sorted(listed)], *streams, key=attrgetter("time"))


def _single_packets(stream: Stream, name: str, to: tuple[str, ...], seed: int) -> Iterator[Batch]:
    offsets: Iterator[float]
    if stream.poisson:
        rng, mean = random_stream(seed, "stream", name), 1 / stream.poisson
        offsets = itertools.accumulate(rng.exponential(mean) for _ in itertools.count())
    else:
        offsets = (number * (stream.period or 0) for number in itertools.count())
    benefit, end = stream.benefit, stream._end
    assert isinstance(benefit, float)
    for number, offset in enumerate(offsets, 1):
        if offset >= end or number > (stream.count or math.inf):
            return
        time, packet = stream.start + offset, f"{name}.{number}"
        deadline = time + stream.playout_delay
        yield Batch(time, [(destination, packet, deadline, benefit) for destination in to])


def _video(stream: Stream, name: str, to: tuple[str, ...], packet_size: float) -> Iterator[Batch]:
    """A frame appears at its display time. P frames refer to the anchor before them, B frames to both sides."""
    frames = stream._frames
    anchors = [number for number, frame in enumerate(frames, 1) if frame.type in ("I", "P")]
    passed = 0
    for number, frame in enumerate(frames, 1):
        sides = {"P": anchors[max(passed - 1, 0) : passed], "B": anchors[max(passed - 1, 0) : passed + 1]}
        passed += frame.type in ("I", "P")
        time = stream.start + frame.time
        packets = tuple(f"{name}.{number}.{part + 1}" for part in range(math.ceil(frame.bits / packet_size)))
        benefit = stream.benefit.get(frame.type, 1.0) if isinstance(stream.benefit, dict) else stream.benefit
        deadline = time + stream.playout_delay
        yield Batch(
            time,
            [(destination, packet, deadline, benefit) for packet in packets for destination in to],
            Picture(time, name, number, frame.type, packets, to, tuple(sides.get(frame.type, ()))),
        )
