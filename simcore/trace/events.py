"""The events of a trace. Their fields are the file format, which docs/traces.md describes."""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from simcore.model import Claim

FORMAT = "xorcast-trace"
VERSION = 1

Detail = Literal["full", "summary"]
Passage = Literal["heard", "out_of_range", "erased"]
Fate = Literal["decoded", "redundant", "undecodable", "stored", "out_of_range", "erased"]
Verdict = Literal["on_time", "late", "missed"]
Reason = Literal["arrived_late", "link_too_slow", "passed_over", "out_of_range", "erased", "undecodable"]
Seconds = Annotated[float, Meta(ge=-1e100, le=1e100)]
Coefficient = Annotated[int, Meta(ge=1, le=255)]


class Header(Struct, frozen=True, kw_only=True):
    """The first line of a trace: all that is needed to read the rest without the scenario."""

    format: str = FORMAT
    version: int = VERSION
    scheduler: str
    seed: int
    detail: Detail
    packet_size: float
    gap: float
    overhear: bool
    buffer: bool
    has: dict[str, tuple[str, ...]]
    """Every destination, in order, with the packets that it holds at the start."""


class _Event(Struct, frozen=True, gc=False, omit_defaults=True, tag_field="event", tag=str.lower):
    pass


class Release(_Event, frozen=True):
    """A destination starts to want a packet."""

    time: Seconds
    request: int
    destination: str
    packet: str
    deadline: Seconds | None
    benefit: float


class Picture(_Event, frozen=True):
    """A video frame, with the packets that hold it and the earlier or later pictures that it needs."""

    time: Seconds
    stream: str
    index: int
    type: str
    packets: tuple[str, ...]
    destinations: tuple[str, ...]
    references: tuple[int, ...]


class Link(_Event, frozen=True):
    """The source sees a link's first or changed maximum rate. ``airtime`` is None in an outage."""

    time: Seconds
    destination: str
    max_rate: float
    airtime: float | None
    delay: float
    hard_limit: bool = False
    """Whether no faster frame can be heard."""


class Decision(_Event, frozen=True):
    """The scheduler was asked. ``frame`` is None if it chose to wait.

    The other fields are the changes to its view since the previous decision.
    """

    time: Seconds
    frame: int | None
    entered: tuple[int, ...] = ()
    left: tuple[int, ...] = ()
    held: dict[str, tuple[str, ...]] = {}
    withdrawn: dict[str, tuple[str, ...]] = {}
    notes: dict[str, Any] | None = None


class Frame(_Event, frozen=True):
    """A data frame on the air: the XOR of ``packets``, or their combination with ``coefficients``."""

    index: int
    start: Seconds
    end: Seconds
    rate: float
    packets: tuple[str, ...]
    coefficients: tuple[Coefficient, ...] | None = None
    exact: bool = True

    @property
    def time(self) -> float:
        return self.start


class Reception(_Event, frozen=True):
    """What became of a frame at a destination. ``lacking`` names the packets that kept it from decoding."""

    time: Seconds
    frame: int
    destination: str
    fate: Fate
    lacking: tuple[str, ...] = ()


class Decode(_Event, frozen=True):
    """A destination got ``packet`` out of ``frame`` with the help of the packets in ``used``."""

    time: Seconds
    frame: int
    destination: str
    packet: str
    used: tuple[str, ...]
    kept: bool


class Report(_Event, frozen=True):
    """A report on all frames up to ``through``, on the air until ``end``. ``arrival`` is None if it was lost."""

    time: Seconds
    destination: str
    through: int
    end: Seconds
    arrival: Seconds | None


class Timeout(_Event, frozen=True):
    """No report confirmed ``packet`` in time. The source sends it again unless it ``gave_up``."""

    time: Seconds
    frame: int
    destination: str
    packet: str
    gave_up: bool = False


class Expiry(_Event, frozen=True):
    """The deadline of an unserved request passed."""

    time: Seconds
    request: int


class Outcome(_Event, frozen=True):
    """How a request ended. A miss is recorded when the run ends, since until then it could turn up late."""

    time: Seconds
    request: int
    destination: str
    packet: str
    release: Seconds
    deadline: Seconds | None
    benefit: float
    outcome: Verdict
    arrival: Seconds | None
    frame: int | None
    reason: Reason | None


class End(_Event, frozen=True):
    """The run is over. A trace without this event was cut off."""

    time: Seconds
    claim: Claim


Event = Release | Picture | Link | Decision | Frame | Reception | Decode | Report | Timeout | Expiry | Outcome | End

IN_A_SUMMARY = (Picture, Frame, Outcome, End)
"""The events of which a summary has all. It also has the reports that take airtime."""
