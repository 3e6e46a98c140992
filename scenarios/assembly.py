"""Builds a run's medium and packets from a scenario's tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from channel import IndependentLoss, Link
from channel.links import FixedLink, MeasuredLink
from channel.medium import Medium
from channel.motion import Track
from channel.port import Port
from channel.radio import GeometricLink, SnrLink
from channel.series import Series
from scenarios.spec.destination import Destination
from scenarios.traffic import Member
from simcore.clock import Clock
from simcore.trace.recorder import Recorder

if TYPE_CHECKING:
    from scenarios.scenario import Scenario


def build_medium(scenario: Scenario, cast: Sequence[Member], clock: Clock, recorder: Recorder) -> Medium:
    channel, seed = scenario.channel, recorder.trace.header.seed
    phy = channel._phy(scenario.packet_size)
    ports = []
    for member in cast:
        link: Link
        if isinstance(member.link, Destination):
            link, loss = _link(member.link, scenario), member.link.loss or channel.loss
        else:
            link, loss = FixedLink(member.link), channel.loss
        lossless = isinstance(loss, IndependentLoss) and not loss.probability
        ports.append(Port(clock, phy, member.name, link, None if lossless else loss, channel._delay, seed))
    return Medium(clock, recorder, phy, channel.gap, ports)


def _link(destination: Destination, scenario: Scenario) -> Link:
    if destination.link is not None:
        return destination.link
    if destination.max_rate is not None:
        return FixedLink(destination.max_rate)
    channel, recording = scenario.channel, destination._recording
    if isinstance(recording, Series) and destination.rate_trace is not None:
        return MeasuredLink(recording)
    radio = channel._radio(scenario.packet_size)
    if isinstance(recording, Series):
        return SnrLink(radio, recording)
    if destination.snr_db is not None:
        return SnrLink(radio, Series((0.0,), (destination.snr_db,)))
    if destination.distance is not None:
        return GeometricLink(radio, channel._snr_db_at(), (0, 0, 0), Track((0.0,), ((destination.distance, 0, 0),)))
    track = recording or Track((0.0,), (destination.position or (0, 0, 0),))
    return GeometricLink(radio, channel._snr_db_at(), channel.source_position, track)


def cut_payload(scenario: Scenario) -> dict[str, bytes]:
    """The bytes of each packet, the last one padded with zeros; all empty without a payload."""
    content = scenario._content
    size = int(scenario.packet_size // 8) if content else 0
    return {
        packet: content[number * size : (number + 1) * size].ljust(size, b"\0")
        for number, packet in enumerate(scenario._packet_names)
    }
