"""The top-level keys of a scenario, and the checks that span its tables."""

import math
import warnings
from collections import Counter
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from nodes import InstantReports
from scenarios import fields
from scenarios.fields import File, Names, Table, check_limit, positive
from scenarios.spec.channel import Channel
from scenarios.spec.destination import Destination, listed_wants, wants_rest
from scenarios.spec.idle import idle_settings
from scenarios.spec.plugin_fields import Reports
from scenarios.spec.random_family import RandomFamily, drawn_names
from scenarios.spec.stream import Stream, expected_packets
from simcore import InputError, InputWarning, units
from simcore.errors import suggest
from simcore.files.text import MAX_FILE_BYTES, read_bytes
from simcore.names import abridge, natural_order


def _numbered(count: float) -> tuple[str, ...]:
    check_limit(count, fields.MAX_PACKETS, "packets")
    return tuple(f"p{number}" for number in range(1, int(count) + 1))


class Description(Table):
    """What a scenario says. ``Scenario`` adds what can be done with it."""

    packet_size: Annotated[float, positive(units.SIZE)]
    destinations: tuple[Destination, ...] = ()
    random: RandomFamily | None = None
    packets: Annotated[Names, BeforeValidator(lambda n: _numbered(min(n, 10**18)) if type(n) is int else n)] | None = (
        None
    )
    payload: File | None = None
    overhear: bool = False
    buffer: bool = False
    channel: Channel = Channel.model_construct()
    reports: Reports = InstantReports()
    streams: tuple[Stream, ...] = ()
    link_knowledge: Literal["statistics", "reports"] = "statistics"
    _content: bytes = b""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.destinations) == (self.random is not None):
            raise InputError(
                "give either [[destinations]] or a [random] table" + ", not both" * bool(self.destinations)
            )
        check_limit(len(self.destinations), fields.MAX_DESTINATIONS, "destinations")
        if self.payload is not None and not self._content:
            self._content = self._read_payload(self.payload)
        _check_unique("destinations", [destination.name for destination in self.destinations])
        _check_unique("packets", list(self.packets or ()))
        _check_unique("streams", stream_names(self))
        for doubt in idle_settings(self.channel, self.destinations, self.random, self.packet_size):
            warnings.warn(f"channel: {doubt}", InputWarning, stacklevel=2)
        self._check_packets()
        self._check_streams()
        return self

    def _read_payload(self, path: Path) -> bytes:
        if self.packets is not None:
            raise InputError("give either packets or a payload, not both")
        if self.streams:
            raise InputError("payload: streams carry no real bytes, so they cannot be mixed with a payload")
        if self.packet_size % 8:
            raise InputError(f"packet_size: a payload needs whole bytes, but this is {self.packet_size:g} bits")
        if self.packet_size > 8 * MAX_FILE_BYTES:
            raise InputError("packet_size: is larger than any payload may be")
        try:
            content = read_bytes(path)
        except InputError as error:
            raise InputError(f"payload: {error}") from None
        if not content:
            raise InputError(f"payload: {path}: the file is empty")
        return content

    @cached_property
    def _packet_names(self) -> tuple[str, ...]:
        if self.payload is not None:
            return _numbered(math.ceil(8 * len(self._content) / self.packet_size))
        if self.packets is not None:
            return self.packets
        if self.random is not None:
            return _numbered(self.random.packets)
        named = (p for d in self.destinations for p in (*d.has, *(want.packet for want in listed_wants(d))))
        return tuple(sorted(set(named), key=natural_order))

    def _check_packets(self) -> None:
        known = set(self._packet_names)
        if self.random is not None and self.random.packets != len(known):
            raise InputError(f"random: packets: is {self.random.packets}, but the scenario has {len(known)} packets")
        for position, destination in enumerate(self.destinations):
            for packet in (*destination.has, *(want.packet for want in listed_wants(destination))):
                if packet not in known:
                    raise InputError(
                        f"destinations[{position}] ({destination.name}): unknown packet {packet!r}; "
                        f"the packets are {abridge(self._packet_names)}"
                    )

    def _check_streams(self) -> None:
        names = [d.name for d in self.destinations] if self.random is None else drawn_names(self.random)
        packets = float(len(self._packet_names))
        requests = sum(packets - len(d.has) if wants_rest(d) else len(d.wants) for d in self.destinations)
        requests += len(names) * packets * self.random.want if self.random else 0
        for position, (stream, prefix) in enumerate(zip(self.streams, stream_names(self), strict=True)):
            for name in set(stream.to or ()).difference(names):
                raise InputError(f"streams[{position}]: to: unknown destination {name!r}; {suggest(name, names)}")
            if any(other.startswith(prefix + ".") for other in (*self._packet_names, *stream_names(self))):
                raise InputError(
                    f"streams[{position}]: its packets are named {prefix}.1 and so on; give it another name"
                )
            packets += (expected := expected_packets(stream, self.packet_size))
            requests += expected * len(stream.to or names)
        check_limit(packets, fields.MAX_PACKETS, "packets")
        check_limit(requests, fields.MAX_REQUESTS, "requests")
        check_limit(len(self._content) * len(names), fields.MAX_PAYLOAD_COPIES, "payload bytes over all destinations")


def _check_unique(key: str, names: list[str]) -> None:
    if len(set(names)) < len(names):
        raise InputError(f"{key}: duplicate name {Counter(names).most_common(1)[0][0]!r}")


def packet_names(scenario: Description) -> tuple[str, ...]:
    """The packets outside the streams: as declared, or else all that the destinations name."""
    return scenario._packet_names  # noqa: SLF001


def payload_content(scenario: Description) -> bytes:
    return scenario._content  # noqa: SLF001


def stream_names(scenario: Description) -> list[str]:
    return [stream.name or f"s{number}" for number, stream in enumerate(scenario.streams, 1)]
