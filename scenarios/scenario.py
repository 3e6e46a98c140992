"""A scenario: everything about a run except the scheduler and the seed."""

import math
import warnings
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from nodes import InstantReports
from scenarios import fields, settings
from scenarios.fields import File, Names, Table, check_limit, positive, relative_to
from scenarios.readers.document import read_document
from scenarios.saving import as_data, save
from scenarios.simulation import Simulation
from scenarios.spec.channel import Channel
from scenarios.spec.destination import Destination
from scenarios.spec.plugin_fields import Reports
from scenarios.spec.random_family import RandomFamily
from scenarios.spec.stream import Stream
from scenarios.traffic import cast_of
from schedulers.registry import SchedulerLike
from simcore import InputError, InputWarning, Result, units
from simcore.errors import suggest
from simcore.files.output import PathLike
from simcore.files.text import MAX_FILE_BYTES, read_bytes
from simcore.names import abridge, natural_order
from simcore.trace.events import Detail


def _numbered(count: float) -> tuple[str, ...]:
    check_limit(count, fields.MAX_PACKETS, "packets")
    return tuple(f"p{number}" for number in range(1, int(count) + 1))


class Scenario(Table):
    """Takes the keys of a scenario file; tables may be dicts, and quantities may be text such as ``"5 kb/s"``.

    It is checked once, reads its data files once, and can then be run any number of times.
    """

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
    _content: bytes = b""

    def run(
        self,
        scheduler: SchedulerLike = "rsnc",
        *,
        seed: int = 0,
        detail: Detail = "full",
        trace: PathLike | None = None,
    ) -> Result:
        """Simulate to the end. ``trace`` names a file that is written as the run goes."""
        return self.simulation(scheduler, seed=seed, detail=detail, trace=trace).run()

    def simulation(
        self,
        scheduler: SchedulerLike = "rsnc",
        *,
        seed: int = 0,
        detail: Detail = "full",
        trace: PathLike | None = None,
    ) -> Simulation:
        """A run that has not started, to step through or to add SimPy processes to."""
        return Simulation(self, scheduler, seed=seed, detail=detail, trace=trace)

    def draw(self, *, seed: int = 0) -> "Scenario":
        """This scenario with its ``random`` family replaced by the destinations that ``seed`` draws."""
        if self.random is None:
            return self
        destinations = [
            {
                "name": member.name,
                "max_rate": member.link,
                "has": member.has,
                "wants": [{"packet": p, "deadline": deadline, "benefit": b} for p, deadline, b, _ in member.wants],
            }
            for member in cast_of(self, seed)
        ]
        packets = None if self.payload else self.random.packets
        return self.replace({"random": None, "destinations": destinations, "packets": packets})

    def replace(self, changes: Mapping[str, Any] | None = None, /, **keys: Any) -> "Scenario":
        """A copy with some keys changed. Dotted keys reach into tables, as in ``{"random.packets": 20}``."""
        return Scenario(**settings.apply(as_data(self), {**(changes or {}), **keys}))

    def save(self, path: PathLike) -> None:
        """Write a TOML or JSON file, by extension, that ``load`` reads back."""
        save(self, Path(path))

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
        _check_unique("streams", self._stream_names)
        if self.channel.loss and self.destinations and all(destination.loss for destination in self.destinations):
            warnings.warn("channel: loss has no effect, as each destination has its own", InputWarning, stacklevel=2)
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
        """The packets outside the streams: as declared, or else all that the destinations name."""
        if self.payload is not None:
            return _numbered(math.ceil(8 * len(self._content) / self.packet_size))
        if self.packets is not None:
            return self.packets
        if self.random is not None:
            return _numbered(self.random.packets)
        named = (p for d in self.destinations for p in (*d.has, *(want.packet for want in d._listed_wants)))
        return tuple(sorted(set(named), key=natural_order))

    @property
    def _stream_names(self) -> list[str]:
        return [stream.name or f"s{number}" for number, stream in enumerate(self.streams, 1)]

    def _check_packets(self) -> None:
        known = set(self._packet_names)
        if self.random is not None and self.random.packets != len(known):
            raise InputError(f"random: packets: is {self.random.packets}, but the scenario has {len(known)} packets")
        for position, destination in enumerate(self.destinations):
            for packet in (*destination.has, *(want.packet for want in destination._listed_wants)):
                if packet not in known:
                    raise InputError(
                        f"destinations[{position}] ({destination.name}): unknown packet {packet!r}; "
                        f"the packets are {abridge(self._packet_names)}"
                    )

    def _check_streams(self) -> None:
        names = [d.name for d in self.destinations] if self.random is None else self.random._names()
        packets = float(len(self._packet_names))
        requests = sum(packets - len(d.has) if d._wants_rest else len(d.wants) for d in self.destinations)
        requests += len(names) * packets * self.random.want if self.random else 0
        for position, (stream, prefix) in enumerate(zip(self.streams, self._stream_names, strict=True)):
            for name in set(stream.to or ()).difference(names):
                raise InputError(f"streams[{position}]: to: unknown destination {name!r}; {suggest(name, names)}")
            if any(other.startswith(prefix + ".") for other in (*self._packet_names, *self._stream_names)):
                raise InputError(
                    f"streams[{position}]: its packets are named {prefix}.1 and so on; give it another name"
                )
            packets += (expected := stream._expected_packets(self.packet_size))
            requests += expected * len(stream.to or names)
        check_limit(packets, fields.MAX_PACKETS, "packets")
        check_limit(requests, fields.MAX_REQUESTS, "requests")
        check_limit(len(self._content) * len(names), fields.MAX_PAYLOAD_COPIES, "payload bytes over all destinations")


def _check_unique(key: str, names: list[str]) -> None:
    if len(set(names)) < len(names):
        raise InputError(f"{key}: duplicate name {Counter(names).most_common(1)[0][0]!r}")


def load(path: PathLike, changes: Mapping[str, Any] | None = None, /, **keys: Any) -> Scenario:
    """Read a TOML, JSON or CSV file. Keys are changed as in ``Scenario.replace``, before anything is checked."""
    path = Path(path)
    changes = {**(changes or {}), **keys}
    if path.suffix.lower() in (".csv", ".tsv", ".txt"):
        from scenarios.readers.requests_csv import read_requests

        data = read_requests(path)
        if "packet_size" not in changes:
            raise InputError(f"{path}: a CSV file has no packet_size; add it, as in --set packet_size='10 kb'")
    else:
        data = read_document(path)
    try:
        with relative_to(path.parent):
            return Scenario(**settings.apply(data, changes))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
